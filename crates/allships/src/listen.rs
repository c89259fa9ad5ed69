//! Forwards what a distant receiver hears, and keeps it on disk while the portal cannot be reached.

mod ais;
mod framer;
mod json;
mod source;
mod spool;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::Result;
use time::OffsetDateTime;
use tokio::sync::mpsc;

use crate::client::{Client, Refusal, Remote};
use framer::{Feed, Frame, Framer};
use spool::Spool;

/// How often the framer is asked for frames whose time is up.
const TICK: Duration = Duration::from_millis(100);
/// AIS messages are many, and go together: at a pause, or else by age or size.
const AIS_PAUSE: Duration = Duration::from_millis(700);
const OLDEST_AIS: Duration = Duration::from_secs(5);
const LARGEST_BATCH: usize = 400_000;
const AIS_MESSAGES_AT_ONCE: usize = 4000;
const HEARTBEAT: Duration = Duration::from_secs(60);
const RETRY: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("what").required(true))]
pub struct Arguments {
    #[command(flatten)]
    remote: Remote,
    /// The source is an AIS feed
    #[arg(long, group = "what")]
    ais: bool,
    /// The source gives distress alerts: SIT 185 messages, DSC sentences or JSON
    #[arg(long, group = "what")]
    alerts: bool,
    /// The source is the receiver of this name
    #[arg(long, group = "what")]
    receiver: Option<String>,
    /// Where a stream waits while the portal cannot be reached. Give each listener its own
    #[arg(long, default_value = "allships-spool")]
    spool: PathBuf,
    /// tcp://host:port, udp://address:port, a serial device, a folder to watch, a file, or `-`
    source: String,
}

struct Outlet {
    client: Client,
    feed: Feed,
    path: String,
}

impl Outlet {
    async fn deliver(&self, batch: Vec<u8>) -> Result<String> {
        let answer = self
            .client
            .post(&self.path, "text/plain", batch)
            .await?
            .body;
        if let Some(first) = answer["first_left_out"].get(0) {
            let count = &answer["left_out"];
            eprintln!("Lines that belong to no message: {count}. The first is {first}.");
        }
        Ok(answer.to_string())
    }

    /// A part that is refused does not keep back the others. The first refusal is the outcome.
    async fn deliver_file(&self, file: Vec<u8>) -> Result<String> {
        let parts = self.parts_of(file);
        let count = parts.len();
        let mut answers = Vec::new();
        let mut refusal = None;
        for (part, place) in parts.into_iter().zip(1..) {
            match self.deliver(part).await {
                Ok(answer) => answers.push(format!("{place} of {count}: {answer}")),
                Err(fault) if fault.is::<Refusal>() && count > 1 => {
                    eprintln!("{place} of {count} was refused: {fault}");
                    refusal.get_or_insert(fault);
                }
                Err(fault) => return Err(fault),
            }
        }
        refusal.map_or_else(|| Ok(answers.join("\n")), Err)
    }

    fn parts_of(&self, file: Vec<u8>) -> Vec<Vec<u8>> {
        // The framer does not know UTF-16. What is no text at all is for the portal to refuse.
        let text = sheet::decode(&file).ok();
        let bytes = text.as_ref().map_or(&file[..], |text| text.as_bytes());
        let is_nmea = || bytes.windows(4).any(|part| part == b"VDM,");
        let at_once = match self.feed {
            Feed::Alerts => 1,
            Feed::Ais if is_nmea() => AIS_MESSAGES_AT_ONCE,
            // A table's rows need their heading.
            Feed::Ais | Feed::Receiver => return vec![file],
        };
        let join = |frames: &[Frame]| frames.iter().flat_map(|one| &one.bytes).copied().collect();
        let frames = Framer::all(self.feed, bytes);
        frames.chunks(at_once).map(join).collect()
    }
}

pub async fn run(arguments: Arguments) -> Result<bool> {
    let (feed, path) = match &arguments.receiver {
        Some(name) => {
            let escaped: Vec<_> = name.bytes().map(|byte| format!("%{byte:02X}")).collect();
            (
                Feed::Receiver,
                format!("/receivers/{}/log", escaped.concat()),
            )
        }
        None if arguments.alerts => (Feed::Alerts, "/alerts".into()),
        None => (Feed::Ais, "/ais".into()),
    };
    let outlet = Outlet {
        client: Client::new(arguments.remote)?,
        feed,
        path,
    };
    let source = Path::new(&arguments.source);
    if source.is_dir() {
        return crate::folder::watch(source, async |file| outlet.deliver_file(file).await).await;
    }
    // An alert in a pipe cannot wait for the pipe's end.
    if source.is_file() || (arguments.source == "-" && feed != Feed::Alerts) {
        println!(
            "{}",
            outlet.deliver_file(crate::input::bytes(source)?).await?
        );
        return Ok(true);
    }
    follow(
        &arguments.source,
        &Spool::open(&arguments.spool, feed)?,
        &outlet,
    )
    .await
}

async fn follow(source: &str, spool: &Spool, outlet: &Outlet) -> Result<bool> {
    let stop = crate::asked_to_stop()?;
    let (sender, mut pieces) = mpsc::channel(100);
    let mut gatherer = Gatherer::new(outlet.feed, spool);
    let connected = AtomicBool::new(false);
    let is_over = AtomicBool::new(false);
    println!("Listening to {source}");
    let take_in = async {
        let reading = source::read(source, sender, &connected);
        tokio::try_join!(reading, gatherer.gather(&mut pieces))?;
        is_over.store(true, Ordering::Relaxed);
        anyhow::Ok(())
    };
    let send_on = forward(spool, outlet, &connected, &is_over);
    let outcome = tokio::select! {
        both = async { tokio::try_join!(take_in, send_on) } => both.map(|((), taken)| taken),
        () = stop => Ok(true),
    };
    while let Ok(piece) = pieces.try_recv() {
        gatherer.take(&piece)?;
    }
    gatherer.finish()?;
    outcome
}

/// Puts whole messages in the spool.
struct Gatherer<'a> {
    feed: Feed,
    spool: &'a Spool,
    framer: Framer,
    /// AIS messages that will go together.
    batch: Vec<u8>,
    first_at: Instant,
    last_at: Instant,
}

impl<'a> Gatherer<'a> {
    fn new(feed: Feed, spool: &'a Spool) -> Self {
        Self {
            feed,
            spool,
            framer: Framer::new(feed),
            batch: Vec::new(),
            first_at: Instant::now(),
            last_at: Instant::now(),
        }
    }

    /// Until the source has ended.
    async fn gather(&mut self, pieces: &mut mpsc::Receiver<Vec<u8>>) -> Result<()> {
        loop {
            match tokio::time::timeout(TICK, pieces.recv()).await {
                Ok(Some(piece)) => self.take(&piece)?,
                Ok(None) => return self.finish(),
                Err(_) => self.take(&[])?,
            }
        }
    }

    fn take(&mut self, piece: &[u8]) -> Result<()> {
        for frame in self.framer.push(piece, OffsetDateTime::now_utc()) {
            self.keep(&frame)?;
        }
        let is_due = self.last_at.elapsed() > AIS_PAUSE
            || self.first_at.elapsed() > OLDEST_AIS
            || self.batch.len() > LARGEST_BATCH;
        if is_due { self.end_batch() } else { Ok(()) }
    }

    fn finish(&mut self) -> Result<()> {
        for frame in self.framer.finish() {
            self.keep(&frame)?;
        }
        self.end_batch()
    }

    fn keep(&mut self, frame: &Frame) -> Result<()> {
        match self.feed {
            Feed::Alerts => self.spool.add(&frame.bytes),
            Feed::Receiver => {
                let time = sheet::show_time(frame.began);
                let heard_at = format!("{}{time}\n", monitor::logs::HEARD_AT);
                self.spool
                    .add(&[heard_at.as_bytes(), &frame.bytes].concat())
            }
            Feed::Ais => {
                self.last_at = Instant::now();
                if self.batch.is_empty() {
                    self.first_at = self.last_at;
                }
                let message = ais::dated(&String::from_utf8_lossy(&frame.bytes), frame.began);
                self.batch.extend(message.as_bytes());
                Ok(())
            }
        }
    }

    fn end_batch(&mut self) -> Result<()> {
        if self.batch.is_empty() {
            return Ok(());
        }
        self.spool.add(&std::mem::take(&mut self.batch))
    }
}

/// The oldest first, until the source is over and nothing waits. False if any was refused.
///
/// While a receiver is connected and nothing waits, an empty log each minute says that it is
/// listening.
async fn forward(
    spool: &Spool,
    outlet: &Outlet,
    connected: &AtomicBool,
    is_over: &AtomicBool,
) -> Result<bool> {
    let mut beat_at = Instant::now();
    let mut all_taken = true;
    loop {
        let waiting = spool.waiting()?;
        if waiting.is_empty() {
            if is_over.load(Ordering::Relaxed) {
                return Ok(all_taken);
            }
            let is_listening = outlet.feed == Feed::Receiver && connected.load(Ordering::Relaxed);
            if is_listening && beat_at.elapsed() > HEARTBEAT {
                beat_at = Instant::now();
                outlet.deliver(Vec::new()).await.ok();
            }
            tokio::time::timeout(5 * TICK, spool.added.notified())
                .await
                .ok();
        }
        for path in &waiting {
            match outlet.deliver(std::fs::read(path)?).await {
                Ok(_) => std::fs::remove_file(path)?,
                Err(fault) if fault.is::<Refusal>() => {
                    all_taken = false;
                    let kept = spool.set_aside(path, &fault.to_string())?;
                    eprintln!(
                        "A batch was refused, and is kept as {}: {fault}",
                        kept.display()
                    );
                }
                Err(fault) => {
                    let fault = crate::causes::told(&fault);
                    eprintln!("{fault}. Batches waiting: {}.", waiting.len());
                    tokio::time::sleep(RETRY).await;
                    break;
                }
            }
        }
    }
}
