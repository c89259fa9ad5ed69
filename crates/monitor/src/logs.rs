//! What receivers write down, in any of its forms. No I/O and no clock.

mod decoder;
mod forms;
mod heading;
pub mod marks;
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
const LONGEST_TEXT: usize = 100_000;
const MOST_QUOTED: usize = 5;
const LONGEST_QUOTE: usize = 80;
/// `allships listen` puts this and the time above each batch, for messages that carry no time of
/// their own.
pub const HEARD_AT: &str = "HEARD AT ";

/// Colours and cursor moves in a capture of a screen, a printer's control characters, the byte
/// order marks of joined files, and the bold type of a copied table.
static NOT_TEXT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"\x1b\[[0-9;?]*[A-Za-z]|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u{feff}]|</?b>")
        .expect("a fixed pattern")
});
static LINE_BREAK: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\r+\n\r*|\n\r+|\r").expect("a fixed pattern"));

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
    /// Sentences with a wrong checksum or a form that is not known, and broken JSON.
    pub unreadable: usize,
    /// Lines that belong to no message.
    pub left_out: usize,
    /// The beginnings of the first few of those.
    pub first_left_out: Vec<String>,
}

impl Log {
    /// No network carries more, so the end of such a message was lost.
    fn cut_long_texts(&mut self) {
        let mut ends = Vec::new();
        for logged in &mut self.messages {
            let long = logged
                .text
                .as_mut()
                .filter(|text| text.len() > LONGEST_TEXT);
            if let Some(text) = long {
                ends.push(text.split_off(text.floor_char_boundary(LONGEST_TEXT)));
                logged.damaged = true;
            }
        }
        for line in ends.iter().flat_map(|end| end.lines()) {
            self.leave_out(line);
        }
    }

    fn leave_out(&mut self, line: &str) {
        if !line.contains(char::is_alphanumeric) {
            return;
        }
        self.left_out += 1;
        if self.first_left_out.len() < MOST_QUOTED {
            let quote = line.trim().chars().take(LONGEST_QUOTE).collect();
            self.first_left_out.push(quote);
        }
    }
}

/// `order` is how the receiver is set to write dates, if that is known.
pub fn read(file: &[u8], order: Option<DateOrder>) -> Result<Log, Vec<Problem>> {
    // Noise on a serial line must not cost the messages round it.
    let has_message = |line: &str| sentences::is_one(line) || marks::opening_at(line).is_some();
    let noisy = |problem: Problem| {
        let text = tidy(&String::from_utf8_lossy(file));
        let is_log = text.lines().any(has_message);
        is_log.then_some(text).ok_or(vec![problem])
    };
    let text = sheet::decode(file).map(|text| tidy(&text)).or_else(noisy)?;
    let mut log = forms::read(&text, order)?;
    if log.messages.len() > MOST {
        return Err(vec![Problem::error(
            "too-many",
            "file",
            format!("A log can have {MOST} messages at most. Send it in parts."),
        )]);
    }
    for logged in &mut log.messages {
        stamp::lift(logged);
    }
    log.cut_long_texts();
    Ok(log)
}

fn tidy(text: &str) -> String {
    let text = NOT_TEXT.replace_all(text, "");
    LINE_BREAK.replace_all(&text, "\n").into_owned()
}

/// Printouts spell urgency `Urgent`.
fn priority_of(word: &str) -> Option<Priority> {
    if word.trim().eq_ignore_ascii_case("urgent") {
        return Some(Priority::Urgency);
    }
    word.parse().ok()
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
    // As COMSAR.1/Circ.41 lists them. A longer title with these words is C2 31.
    match title.trim_matches(|c: char| !c.is_alphabetic()) {
        "NAV WARNING" => return Some("04".into()),
        "MET WARNING" => return Some("24".into()),
        _ => {}
    }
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
