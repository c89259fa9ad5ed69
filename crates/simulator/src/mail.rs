//! A land earth station's e-mail drop: just enough SMTP to take a message.

use std::io::Result;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

use crate::call::Call;
use crate::{Simulator, Station, Step};

pub(crate) async fn talk(simulator: Simulator, station: &'static Station, stream: TcpStream) -> Result<()> {
    let (reader, mut line) = stream.into_split();
    let mut lines = BufReader::new(reader.take(1 << 20)).lines();
    if simulator.suffer(station, Step::Connect, &mut line).await?.is_some() {
        return line.write_all(b"421 BUSY\r\n").await;
    }
    line.write_all(b"220 simulated LES\r\n").await?;
    while let Some(command) = lines.next_line().await? {
        let answer = match command.get(..4).unwrap_or_default() {
            "EHLO" => "250-simulated LES\r\n250 AUTH PLAIN".into(),
            "AUTH" => "235 welcome".into(),
            "QUIT" => return line.write_all(b"221 goodbye\r\n").await,
            "DATA" => {
                line.write_all(b"354 go on\r\n").await?;
                let mut mail = String::new();
                while let Some(next) =
                    Some(lines.next_line().await?.ok_or(std::io::ErrorKind::UnexpectedEof)?).filter(|next| next != ".")
                {
                    mail.extend([next.strip_prefix('.').unwrap_or(&next), "\n"]);
                }
                let cancels = mail.contains("\n\nCANCEL ");
                match simulator.suffer(station, if cancels { Step::Cancel } else { Step::Text }, &mut line).await? {
                    Some(words) => format!("554 {words}"),
                    None => {
                        obey(&simulator, station, &mail);
                        simulator
                            .suffer(station, if cancels { Step::CancelAnswer } else { Step::Answer }, &mut line)
                            .await?;
                        "250 queued".into()
                    }
                }
            }
            _ => "250 ok".to_owned(),
        };
        line.write_all(format!("{answer}\r\n").as_bytes()).await?;
    }
    Ok(())
}

/// The last word of the subject names the message, and `CANCEL` with that name stops it.
fn obey(simulator: &Simulator, station: &Station, mail: &str) -> Option<()> {
    let (head, body) = mail.split_once("\n\n")?;
    let body = if head.contains("quoted-printable") {
        body.replace("=\n", "").replace("=20", " ").replace("=3D", "=")
    } else {
        body.into()
    };
    let ((command, text), mut air) = (body.split_once('\n')?, simulator.air());
    if let Some(alias) = command.strip_prefix("CANCEL ") {
        let sequence = *air.aliases.get(alias)?;
        air.cancel(simulator.now(), station.id, sequence);
    } else {
        let call = Call::of_codes(
            station.id,
            command,
            &command.split(':').collect::<Vec<_>>(),
            text.split("NNNN").next()?.trim_end().into(),
        )?;
        let alias = head.lines().find(|line| line.starts_with("Subject:"))?.rsplit(' ').next()?.into();
        air.accept(simulator.now(), Call { alias, ..call });
    }
    Some(())
}
