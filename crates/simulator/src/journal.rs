//! All that the stations were told, one JSON object a line. Replaying it rebuilds the air and the
//! ships' printers.

use std::fs::{File, OpenOptions};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use time::OffsetDateTime;

use crate::air::Air;
use crate::call::Call;

#[derive(Serialize, Deserialize)]
pub(crate) enum Entry {
    Accepted {
        at: OffsetDateTime,
        call: Box<Call>,
    },
    Cancelled {
        at: OffsetDateTime,
        station: String,
        sequence: u32,
    },
    Forgot {
        station: String,
    },
}

pub(crate) fn replay(path: &Path) -> std::io::Result<Air> {
    let file = OpenOptions::new()
        .read(true)
        .append(true)
        .create(true)
        .open(path)?;
    let mut air = Air::new();
    for line in BufReader::new(&file).split(b'\n') {
        match serde_json::from_slice(&line?) {
            Ok(Entry::Accepted { at, call }) => {
                air.catch_up(at);
                air.accept(at, *call);
            }
            Ok(Entry::Cancelled {
                at,
                station,
                sequence,
            }) => {
                air.catch_up(at);
                air.cancel(at, &station, sequence);
            }
            Ok(Entry::Forgot { station }) => air.forget(&station),
            // A line that a crash cut short.
            Err(_) => {}
        }
    }
    air.journal = Some(file);
    Ok(air)
}

pub(crate) fn append(journal: &mut Option<File>, entry: impl FnOnce() -> Entry) {
    let Some(file) = journal else { return };
    // The line break goes first, so that a line cut short never swallows the next.
    let line = serde_json::to_string(&entry())
        .map_err(std::io::Error::other)
        .map(|json| format!("\n{json}"));
    if let Err(fault) = line.and_then(|line| file.write_all(line.as_bytes())) {
        tracing::warn!("the simulator's journal cannot be written: {fault}");
    }
}
