use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};

const LIMIT: u64 = 32 << 20;

/// A file, or standard input for `-`.
pub fn bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = || format!("{} cannot be read", path.display());
    let may_be_text = path.to_string_lossy().contains(' ') && !path.exists();
    ensure!(
        !may_be_text,
        "{} cannot be read: there is no such file. To give a text itself, write - for the file, \
         and the text on standard input.",
        path.display()
    );
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(std::io::stdin())
    } else {
        Box::new(std::fs::File::open(path).with_context(unreadable)?)
    };
    let mut bytes = Vec::new();
    source
        .take(LIMIT + 1)
        .read_to_end(&mut bytes)
        .with_context(unreadable)?;
    ensure!(
        bytes.len() as u64 <= LIMIT,
        "{} is over the limit of {} MB. Split it.",
        path.display(),
        LIMIT >> 20
    );
    Ok(bytes)
}
