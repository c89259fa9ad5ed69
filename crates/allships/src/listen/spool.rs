//! Batches wait here, on disk and in order, until the portal has taken them.

use std::cell::Cell;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use time::OffsetDateTime;
use tokio::sync::Notify;

use super::framer::Feed;

const MOST_WAITING: usize = 50_000;
const MOST_REFUSED: usize = 1000;

pub struct Spool {
    folder: PathBuf,
    feed: Feed,
    /// The newest batch's name. The next is later, even if the clock is set back.
    newest: Cell<i128>,
    pub added: Notify,
}

impl Spool {
    pub fn open(folder: &Path, feed: Feed) -> Result<Self> {
        fs::create_dir_all(folder).with_context(|| {
            format!("{} cannot be made. Name another --spool", folder.display())
        })?;
        let spool = Self {
            folder: folder.into(),
            feed,
            newest: Cell::new(0),
            added: Notify::new(),
        };
        let waiting = spool.waiting()?;
        let name = waiting.last().and_then(|path| path.file_stem()?.to_str());
        let newest = name.and_then(|name| name.parse().ok());
        spool.newest.set(newest.unwrap_or_default());
        Ok(spool)
    }

    /// Alerts have their own, so that a listener of another sort never takes one.
    fn extension(&self) -> &'static str {
        match self.feed {
            Feed::Alerts => "alert",
            Feed::Receiver | Feed::Ais => "batch",
        }
    }

    pub fn add(&self, batch: &[u8]) -> Result<()> {
        let now = OffsetDateTime::now_utc().unix_timestamp_nanos();
        let name = now.max(self.newest.get() + 1);
        self.newest.set(name);
        let unfinished = self.folder.join(format!(".{}", std::process::id()));
        let write = || {
            let mut file = fs::File::create(&unfinished)?;
            file.write_all(batch)?;
            file.sync_all()?;
            let path = self.folder.join(format!("{name}.{}", self.extension()));
            fs::rename(&unfinished, path)?;
            fs::File::open(&self.folder)?.sync_all()
        };
        write().with_context(|| format!("{} cannot be written to", self.folder.display()))?;
        self.added.notify_one();
        Ok(())
    }

    /// The oldest first.
    pub fn waiting(&self) -> Result<Vec<PathBuf>> {
        self.newest_in(&self.folder, MOST_WAITING)
    }

    /// Keeps a refused batch, with the reason, where it holds up no other.
    pub fn set_aside(&self, path: &Path, why: &str) -> Result<PathBuf> {
        let folder = self.folder.join("refused");
        fs::create_dir_all(&folder)?;
        let kept = folder.join(path.file_name().unwrap_or_default());
        fs::write(kept.with_extension("why"), format!("{why}\n"))?;
        fs::rename(path, &kept)?;
        self.newest_in(&folder, MOST_REFUSED)?;
        Ok(kept)
    }

    /// Past the limit the oldest are let go, but never an alert.
    fn newest_in(&self, folder: &Path, most: usize) -> Result<Vec<PathBuf>> {
        let mut batches: Vec<_> = fs::read_dir(folder)?
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| path.extension().is_some_and(|end| end == self.extension()))
            .collect();
        batches.sort();
        if self.feed != Feed::Alerts && batches.len() > most {
            let folder = folder.display();
            eprintln!("{folder} keeps {most} batches at most. The oldest are removed.");
            for path in batches.drain(..batches.len() - most) {
                fs::remove_file(path.with_extension("why")).ok();
                fs::remove_file(path)?;
            }
        }
        Ok(batches)
    }
}
