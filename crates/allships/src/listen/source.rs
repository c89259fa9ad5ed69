//! Lines from a socket or a device, which is opened again whenever it is lost.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, BufReader};
use tokio::net::{TcpStream, UdpSocket};
use tokio::sync::mpsc::Sender;

const LONGEST_LINE: u64 = 4000;
/// A connection can die without a word, so a silent one is made afresh.
const SILENCE: Duration = Duration::from_secs(600);

pub async fn read(source: &str, lines: Sender<Vec<u8>>, connected: &AtomicBool) -> Result<()> {
    if let Some(address) = source.strip_prefix("udp://") {
        let socket = UdpSocket::bind(address)
            .await
            .with_context(|| format!("{source} cannot be used"))?;
        let mut datagram = vec![0; 65_536];
        loop {
            let length = socket.recv(&mut datagram).await?;
            for line in datagram[..length]
                .split(|byte| *byte == b'\n')
                .filter(|line| !line.is_empty())
            {
                lines.send([line, b"\n"].concat()).await?;
            }
        }
    }
    ensure!(
        source.starts_with("tcp://") || std::path::Path::new(source).exists(),
        "there is no {source}. Name tcp://host:port, udp://address:port, a device, a folder or \
         a file."
    );
    loop {
        let outcome = match source.strip_prefix("tcp://") {
            Some(address) => {
                async { pass_on(TcpStream::connect(address).await?, &lines, connected).await }.await
            }
            None => {
                async { pass_on(tokio::fs::File::open(source).await?, &lines, connected).await }
                    .await
            }
        };
        connected.store(false, Ordering::Relaxed);
        eprintln!(
            "{source}: {}. Trying again.",
            outcome
                .err()
                .map_or("it closed".into(), |fault| fault.to_string())
        );
        tokio::time::sleep(Duration::from_secs(2)).await;
    }
}

async fn pass_on(
    stream: impl AsyncRead + Unpin,
    lines: &Sender<Vec<u8>>,
    connected: &AtomicBool,
) -> Result<()> {
    connected.store(true, Ordering::Relaxed);
    let mut reader = BufReader::new(stream);
    loop {
        let mut line = Vec::new();
        if tokio::time::timeout(
            SILENCE,
            (&mut reader)
                .take(LONGEST_LINE)
                .read_until(b'\n', &mut line),
        )
        .await
        .context("it is silent")??
            == 0
        {
            return Ok(());
        }
        lines.send(line).await?;
    }
}
