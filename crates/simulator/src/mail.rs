//! A land earth station's e-mail drop: just enough SMTP to take a message.

use std::io::Result;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;
use tokio::net::tcp::OwnedWriteHalf;

use crate::call::Call;
use crate::{Mishap, Simulator, Station, Step};

/// RFC 5321, section 4.5.3.1.6, without the line end.
const LONGEST_LINE: usize = 998;

pub(crate) async fn talk(
    simulator: Simulator,
    station: &'static Station,
    stream: TcpStream,
) -> Result<()> {
    let (reader, mut line) = stream.into_split();
    let mut lines = BufReader::new(reader.take(1 << 20)).lines();
    if simulator
        .suffer(station, Step::Connect, &mut line)
        .await?
        .is_some()
    {
        return line.write_all(b"421 BUSY\r\n").await;
    }
    line.write_all(b"220 simulated LES\r\n").await?;
    while let Some(command) = lines.next_line().await? {
        let answer = match command.get(..4).unwrap_or_default() {
            "EHLO" => "250-simulated LES\r\n250 AUTH PLAIN".into(),
            "AUTH" => match simulator.suffer(station, Step::Login, &mut line).await? {
                Some(words) => format!("535 {words}"),
                None => "235 welcome".into(),
            },
            "RCPT" => match simulator.suffer(station, Step::Header, &mut line).await? {
                Some(words) => format!("550 {words}"),
                None => "250 ok".into(),
            },
            "QUIT" => return line.write_all(b"221 goodbye\r\n").await,
            "DATA" => {
                line.write_all(b"354 go on\r\n").await?;
                let mut mail = String::new();
                while let Some(next) = Some(
                    lines
                        .next_line()
                        .await?
                        .ok_or(std::io::ErrorKind::UnexpectedEof)?,
                )
                .filter(|next| next != ".")
                {
                    mail.extend([next.strip_prefix('.').unwrap_or(&next), "\n"]);
                }
                take(&simulator, station, &mail, &mut line).await?
            }
            _ => "250 ok".to_owned(),
        };
        line.write_all(format!("{answer}\r\n").as_bytes()).await?;
    }
    Ok(())
}

/// Gives the answer to the final dot.
async fn take(
    simulator: &Simulator,
    station: &Station,
    mail: &str,
    line: &mut OwnedWriteHalf,
) -> Result<String> {
    if mail.lines().any(|line| line.len() > LONGEST_LINE) {
        return Ok("500 line too long".into());
    }
    let cancels = mail
        .split_once("\n\n")
        .is_some_and(|(_, body)| body.starts_with("CANCEL "));
    let [before, after] = if cancels {
        [Step::Cancel, Step::CancelAnswer]
    } else {
        [Step::Text, Step::Answer]
    };
    let ignores = simulator
        .fault(station.name)
        .is_some_and(|fault| fault.mishap == Mishap::Ignore);
    if cancels
        && ignores
        && simulator
            .strike(station, before)
            .or_else(|| simulator.strike(station, after))
            .is_some()
    {
        return Ok("250 queued".into());
    }
    if let Some(words) = simulator.suffer(station, before, line).await? {
        return Ok(format!("554 {words}"));
    }
    obey(simulator, station, mail);
    simulator.suffer(station, after, line).await?;
    Ok("250 queued".into())
}

/// The last word of the subject names the message, and `CANCEL` with that name stops it.
/// The body is read as it came: a station knows no transfer encoding.
fn obey(simulator: &Simulator, station: &Station, mail: &str) -> Option<()> {
    let (head, body) = mail.split_once("\n\n")?;
    let (command, text) = body.split_once('\n')?;
    let mut air = simulator.air();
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
        let alias = head
            .lines()
            .find(|line| line.starts_with("Subject:"))?
            .rsplit(' ')
            .next()?
            .into();
        air.accept(
            simulator.now(),
            simulator.spoil(station, Call { alias, ..call }),
        );
    }
    Some(())
}
