//! A watched folder: each file is taken once it has stopped changing, and is then moved aside.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};

use crate::client::Refusal;

const PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// Until it is told to stop. A file that cannot be delivered yet stays where it is.
pub async fn watch(
    folder: &Path,
    deliver: impl AsyncFn(Vec<u8>) -> Result<String>,
) -> Result<bool> {
    let mut stop = std::pin::pin!(crate::asked_to_stop()?);
    let mut before = HashMap::new();
    let mut pause = PAUSE;
    println!("Watching {}", folder.display());
    loop {
        let entries = std::fs::read_dir(folder)
            .with_context(|| format!("{} cannot be read", folder.display()))?
            .flatten();
        let unfinished = |name: &str| {
            name.starts_with(['.', '~'])
                || [".tmp", ".part", ".filepart"]
                    .iter()
                    .any(|end| name.ends_with(end))
        };
        let files = entries
            .filter(|entry| !unfinished(&entry.file_name().to_string_lossy()))
            .filter_map(|entry| {
                let facts = entry
                    .metadata()
                    .ok()
                    .filter(|facts| facts.is_file() && facts.len() > 0)?;
                Some((entry.path(), (facts.modified().ok()?, facts.len())))
            });
        let now: HashMap<_, _> = files.collect();
        let mut settled: Vec<_> = now
            .iter()
            .filter(|(path, facts)| before.get(*path) == Some(*facts))
            .collect();
        settled.sort_by_key(|(path, facts)| (**facts, *path));
        let mut failed = false;
        for (path, _) in settled {
            match async { deliver(crate::input::bytes(path)?).await }.await {
                Ok(outcome) => move_aside(path, "done", &outcome)?,
                Err(fault) if fault.is::<Refusal>() => {
                    move_aside(path, "refused", &fault.to_string())?;
                }
                Err(fault) => {
                    eprintln!(
                        "{}: {fault}. It will be tried again.",
                        path.display(),
                        fault = crate::causes::told(&fault)
                    );
                    failed = true;
                }
            }
        }
        before = now;
        pause = if failed {
            (pause * 2).min(LONGEST_PAUSE)
        } else {
            PAUSE
        };
        if tokio::time::timeout(pause, &mut stop).await.is_ok() {
            return Ok(true);
        }
    }
}

fn move_aside(path: &Path, into: &str, outcome: &str) -> Result<()> {
    println!("{}: {into}: {outcome}", path.display());
    let folder = path.with_file_name(into);
    let name = format!(
        "{}-{}",
        time::OffsetDateTime::now_utc().unix_timestamp(),
        path.file_name().unwrap_or_default().to_string_lossy()
    );
    std::fs::create_dir_all(&folder)?;
    if into == "refused" {
        std::fs::write(folder.join(format!("{name}.why")), format!("{outcome}\n"))?;
    }
    std::fs::rename(path, folder.join(name))
        .with_context(|| format!("{} cannot be moved to its folder", path.display()))
}
