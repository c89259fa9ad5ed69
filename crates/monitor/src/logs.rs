//! What receivers write down, in any of its forms. No I/O and no clock.

mod printout;
mod sentences;
mod stamp;
mod table;

use std::sync::LazyLock;

use egc::{Priority, Problem};
use regex::Regex;
use serde::{Deserialize, Serialize};
use sheet::DateOrder;
use time::OffsetDateTime;

const MOST: usize = 20_000;
/// `allships listen` puts this and the time above each batch, for messages that carry no time of
/// their own.
pub const HEARD_AT: &str = "HEARD AT ";

/// Colours and cursor moves, in a capture of a terminal's screen.
static SCREEN_CODES: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\x1b\[[0-9;?]*[A-Za-z]").expect("a fixed pattern"));

/// One message in a log, with as much as that log tells.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Logged {
    #[serde(with = "time::serde::rfc3339::option")]
    pub at: Option<OffsetDateTime>,
    pub station: Option<String>,
    /// The receiver's `MSG` number, or NAVTEX's B1B2B3B4.
    pub sequence: Option<String>,
    /// The station's own reference, from its stamp line.
    // Left out when there is none, because a stored log's fingerprint is that of its JSON.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reference: Option<String>,
    pub priority: Option<Priority>,
    /// C2, and C3.
    pub service: Option<String>,
    pub address: Option<String>,
    pub size: Option<u32>,
    pub text: Option<String>,
    /// The receiver says that characters were lost.
    pub damaged: bool,
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Log {
    pub messages: Vec<Logged>,
    /// Sentences with a wrong checksum or a form that is not known.
    pub unreadable: usize,
}

/// `order` is how the receiver is set to write dates, if that is known.
pub fn read(file: &[u8], order: Option<DateOrder>) -> Result<Log, Vec<Problem>> {
    let is_sentence = |text: &str| text.lines().any(sentences::is_one);
    // Noise on a serial line must not cost the sentences round it.
    let noisy =
        || Some(String::from_utf8_lossy(file).replace('\0', "")).filter(|text| is_sentence(text));
    let text = sheet::decode(file).or_else(|problem| noisy().ok_or(vec![problem]))?;
    let text = SCREEN_CODES.replace_all(&text, "");
    let mut log = match printout::read(&text, order) {
        _ if is_sentence(&text) => sentences::read(&text),
        messages if !messages.is_empty() => Log {
            messages,
            unreadable: 0,
        },
        _ if table::is_one(&text) => Log {
            messages: table::read(&text, order)?,
            unreadable: 0,
        },
        _ => Log {
            messages: printout::saved_file(&text).into_iter().collect(),
            unreadable: 0,
        },
    };
    if log.messages.len() > MOST {
        return Err(vec![Problem::error(
            "too-many",
            "file",
            format!("A log holds {MOST} messages at most. Send it in parts."),
        )]);
    }
    log.messages.iter_mut().for_each(stamp::lift);
    Ok(log)
}

/// Without leading zeros, so that `0321` and `321` are one.
pub(crate) fn number(typed: &str) -> Option<String> {
    sheet::read_whole(typed)
        .ok()
        .map(|number| number.to_string())
}

/// C2 from a terminal's title for it, where the title leaves no doubt.
fn service_of(title: &str) -> Option<String> {
    let title = title.to_uppercase();
    let known = [
        ("DISTRESS", "14"),
        ("SAR", "44"),
        ("COASTAL", "13"),
        ("GENERAL", "00"),
        ("ALL SHIPS", "00"),
        ("NAV", "31"),
        ("MET", "31"),
    ];
    known
        .iter()
        .find(|(word, _)| title.contains(word))
        .map(|(_, code)| (*code).into())
}
