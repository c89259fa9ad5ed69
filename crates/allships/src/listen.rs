//! Forwards what a distant receiver hears, and keeps it on disk while the portal cannot be reached.

mod source;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result};
use tokio::sync::mpsc;

use crate::client::{Client, Refusal, Remote};

/// A batch ends at a pause, so that a message is not cut in two; a feed that never pauses is cut by
/// age or size.
const PAUSE: Duration = Duration::from_millis(700);
const OLDEST_BATCH: Duration = Duration::from_secs(20);
const LARGEST_BATCH: usize = 400_000;
const HEARTBEAT: Duration = Duration::from_secs(60);
const MOST_BATCHES: usize = 50_000;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("what").required(true))]
pub struct Arguments {
    #[command(flatten)]
    remote: Remote,
    /// The source is an AIS feed
    #[arg(long, group = "what")]
    ais: bool,
    /// The source is the receiver of this name
    #[arg(long, group = "what")]
    receiver: Option<String>,
    /// Where a stream waits while the portal cannot be reached
    #[arg(long, default_value = "allships-spool")]
    spool: PathBuf,
    /// tcp://host:port, udp://address:port, a serial device, a folder to watch, a file, or `-`
    source: String,
}

pub async fn run(arguments: Arguments) -> Result<bool> {
    let client = Client::new(arguments.remote)?;
    let name = |receiver: &String| {
        receiver
            .bytes()
            .map(|byte| format!("%{byte:02X}"))
            .collect::<String>()
    };
    let path = arguments
        .receiver
        .as_ref()
        .map_or("/ais".into(), |receiver| {
            format!("/receivers/{}/log", name(receiver))
        });
    let deliver = async |batch| Ok(client.post(&path, "text/plain", batch).await?.to_string());
    let source = Path::new(&arguments.source);
    if source.is_dir() {
        return crate::folder::watch(source, deliver).await;
    } else if source.is_file() || arguments.source == "-" {
        let file = crate::input::bytes(source)?;
        let lines: Vec<&[u8]> = file.split_inclusive(|byte| *byte == b'\n').collect();
        let batches = lines.chunks(if arguments.ais { 4000 } else { usize::MAX });
        for (batch, n) in batches.clone().zip(1..) {
            println!(
                "{n} of {}: {}",
                batches.len(),
                deliver(batch.concat()).await?
            );
        }
        return Ok(true);
    }
    std::fs::create_dir_all(&arguments.spool).with_context(|| {
        format!(
            "{} cannot be made. Name another --spool",
            arguments.spool.display()
        )
    })?;
    let stop = crate::asked_to_stop()?;
    let (sender, mut lines) = mpsc::channel(1000);
    let mut batch = Vec::new();
    let connected = AtomicBool::new(false);
    println!("Listening to {}", arguments.source);
    let heartbeat = (!arguments.ais).then_some(&connected);
    tokio::select! {
        failed = source::read(&arguments.source, sender, &connected) => failed?,
        failed = gather(&mut lines, &mut batch, &arguments.spool, arguments.ais) => failed?,
        failed = forward(&arguments.spool, deliver, heartbeat) => failed?,
        () = stop => {}
    }
    spool(&mut batch, &arguments.spool).map(|()| true)
}

async fn gather(
    lines: &mut mpsc::Receiver<Vec<u8>>,
    batch: &mut Vec<u8>,
    folder: &Path,
    stamp: bool,
) -> Result<()> {
    let mut started = std::time::Instant::now();
    loop {
        let line = tokio::time::timeout(PAUSE, lines.recv())
            .await
            .ok()
            .flatten();
        if batch.is_empty() {
            started = std::time::Instant::now();
        }
        if !stamp && batch.is_empty() && line.is_some() {
            writeln!(
                batch,
                "{}{}",
                monitor::logs::HEARD_AT,
                sheet::show_time(time::OffsetDateTime::now_utc())
            )?;
        }
        // A position that has waited in the spool must not arrive looking fresh.
        if line
            .as_ref()
            .is_some_and(|line| stamp && line.starts_with(b"!"))
        {
            let tag = format!("c:{}", time::OffsetDateTime::now_utc().unix_timestamp());
            write!(
                batch,
                "\\{tag}*{:02X}\\",
                tag.bytes().fold(0, |sum, byte| sum ^ byte)
            )?;
        }
        batch.extend(line.iter().flatten());
        if line.is_none()
            || batch.len() > LARGEST_BATCH
            || (stamp && started.elapsed() > OLDEST_BATCH)
        {
            spool(batch, folder)?;
        }
    }
}

fn spool(batch: &mut Vec<u8>, folder: &Path) -> Result<()> {
    if !batch.is_empty() {
        let unfinished = folder.join(".unfinished");
        let mut file = std::fs::File::create(&unfinished)?;
        file.write_all(&std::mem::take(batch))
            .and_then(|()| file.sync_all())?;
        std::fs::rename(
            unfinished,
            folder.join(format!(
                "{}.batch",
                time::OffsetDateTime::now_utc().unix_timestamp_nanos()
            )),
        )?;
    }
    Ok(())
}

/// The oldest first. Past the spool's limit, the oldest are let go. While a receiver is connected
/// and nothing waits, an empty log each minute says that it is listening.
async fn forward(
    folder: &Path,
    deliver: impl AsyncFn(Vec<u8>) -> Result<String>,
    connected: Option<&AtomicBool>,
) -> Result<()> {
    let mut beat_at = std::time::Instant::now();
    loop {
        let mut waiting: Vec<_> = std::fs::read_dir(folder)?
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| path.extension().is_some_and(|end| end == "batch"))
            .collect();
        waiting.sort();
        waiting
            .drain(..waiting.len().saturating_sub(MOST_BATCHES))
            .try_for_each(std::fs::remove_file)?;
        if waiting.is_empty()
            && beat_at.elapsed() > HEARTBEAT
            && connected.is_some_and(|connected| connected.load(Ordering::Relaxed))
        {
            beat_at = std::time::Instant::now();
            deliver(vec![]).await.ok();
        }
        for path in &waiting {
            match deliver(std::fs::read(path)?).await {
                Ok(_) => {}
                Err(fault) if fault.is::<Refusal>() => eprintln!("A batch was refused: {fault}"),
                Err(fault) => {
                    eprintln!(
                        "{fault}. Batches waiting: {}.",
                        waiting.len(),
                        fault = crate::causes::told(&fault)
                    );
                    tokio::time::sleep(Duration::from_secs(3)).await;
                    break;
                }
            }
            std::fs::remove_file(path)?;
        }
        tokio::time::sleep(Duration::from_millis(200)).await;
    }
}
