//! A mail server that takes everything.

use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

/// Its URL, and each mail that it takes.
pub async fn mail_server() -> (String, UnboundedReceiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("smtp://{}", listener.local_addr().unwrap());
    let (sender, mails) = unbounded_channel();
    tokio::spawn(async move {
        while let Ok((call, _)) = listener.accept().await {
            tokio::spawn(take_mails(call, sender.clone()));
        }
    });
    (url, mails)
}

async fn take_mails(call: TcpStream, sender: UnboundedSender<String>) -> std::io::Result<()> {
    let (reader, mut writer) = call.into_split();
    let mut lines = BufReader::new(reader).lines();
    writer.write_all(b"220 ready\r\n").await?;
    while let Some(command) = lines.next_line().await? {
        if command == "DATA" {
            writer.write_all(b"354 go on\r\n").await?;
            let mut mail = String::new();
            while let Some(line) = lines.next_line().await?.filter(|line| line != ".") {
                mail.extend([&line, "\n"]);
            }
            sender.send(mail).ok();
        }
        writer.write_all(b"250 ok\r\n").await?;
    }
    Ok(())
}
