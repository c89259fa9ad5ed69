//! Bytes from a socket or a device, which is opened again whenever it is lost.

use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use tokio::io::AsyncReadExt;
use tokio::net::{TcpStream, UdpSocket};
use tokio::sync::mpsc::Sender;
use tokio::sync::oneshot;

const LARGEST_PIECE: usize = 65_536;
/// A connection can die without a word, so a silent one is made afresh.
const SILENCE: Duration = Duration::from_secs(600);

/// It ends only with standard input.
pub async fn read(source: &str, pieces: Sender<Vec<u8>>, connected: &AtomicBool) -> Result<()> {
    if source == "-" {
        return from_thread(|| Ok(std::io::stdin()), pieces).await;
    }
    if let Some(address) = source.strip_prefix("udp://") {
        let socket = UdpSocket::bind(address)
            .await
            .with_context(|| format!("{source} cannot be used"))?;
        return from_datagrams(&socket, &pieces).await;
    }
    ensure!(
        source.starts_with("tcp://") || std::path::Path::new(source).exists(),
        "there is no {source}. Name tcp://host:port, udp://address:port, a device, a folder or \
         a file."
    );
    loop {
        let outcome = if let Some(address) = source.strip_prefix("tcp://") {
            from_socket(address, &pieces, connected).await
        } else {
            let device = source.to_owned();
            connected.store(true, Ordering::Relaxed);
            from_thread(|| std::fs::File::open(device), pieces.clone()).await
        };
        connected.store(false, Ordering::Relaxed);
        let why = outcome
            .err()
            .map_or("it closed".into(), |fault| fault.to_string());
        eprintln!("{source}: {why}. Trying again.");
        // What comes next is not the rest of the line that was cut.
        pieces.send(b"\n".into()).await?;
        tokio::time::sleep(Duration::from_secs(2)).await;
    }
}

async fn from_datagrams(socket: &UdpSocket, pieces: &Sender<Vec<u8>>) -> Result<()> {
    let mut datagram = vec![0; LARGEST_PIECE];
    loop {
        let length = socket.recv(&mut datagram).await?;
        let mut piece = datagram[..length].to_vec();
        // Many senders put no line break after a datagram's last sentence.
        let text = String::from_utf8_lossy(&piece);
        let last_line = text.rsplit('\n').next().unwrap_or_default();
        let checksum = last_line.rsplit_once('*').map(|(_, checksum)| checksum);
        let is_summed = checksum.is_some_and(|sum| sum.len() >= 2 && !sum.contains('\\'));
        if is_summed && monitor::logs::marks::is_nmea(last_line) {
            piece.push(b'\n');
        }
        pieces.send(piece).await?;
    }
}

async fn from_socket(
    address: &str,
    pieces: &Sender<Vec<u8>>,
    connected: &AtomicBool,
) -> Result<()> {
    let mut stream = TcpStream::connect(address).await?;
    connected.store(true, Ordering::Relaxed);
    let mut piece = vec![0; LARGEST_PIECE];
    loop {
        let read = tokio::time::timeout(SILENCE, stream.read(&mut piece)).await;
        match read.context("it is silent")?? {
            0 => return Ok(()),
            length => pieces.send(piece[..length].to_vec()).await?,
        }
    }
}

/// A read from a device cannot be interrupted, and on one of the runtime's threads it would keep
/// the program from stopping.
async fn from_thread<R: Read>(
    open: impl FnOnce() -> std::io::Result<R> + Send + 'static,
    pieces: Sender<Vec<u8>>,
) -> Result<()> {
    let pass_on = move || -> Result<()> {
        let mut device = open()?;
        let mut piece = vec![0; LARGEST_PIECE];
        loop {
            match device.read(&mut piece)? {
                0 => return Ok(()),
                length => pieces.blocking_send(piece[..length].to_vec())?,
            }
        }
    };
    let (sender, outcome) = oneshot::channel();
    std::thread::spawn(move || sender.send(pass_on()).ok());
    outcome.await?
}
