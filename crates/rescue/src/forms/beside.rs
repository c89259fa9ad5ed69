//! What stands beside the alerts of a text: an envelope, or words that may be another alert.

use std::sync::LazyLock;

use regex::Regex;
use serde_json::{Deserializer, Value};

use super::{nmea, sit185};

/// Further ones stay in the text, where they ring as words.
const MOST_OBJECTS: usize = 100;
const MOST_TRIES: usize = 1000;
const ALERT_FIELDS: [&str; 10] = [
    "mmsi",
    "mobile",
    "imo",
    "beacon",
    "name",
    "call_sign",
    "lat",
    "position",
    "nature",
    "words",
];

pattern!(
    ENVELOPE,
    r"(?i)^[>\s]*(?:",
    // A mail's headers.
    r"(?:FROM|TO|CC|DATE|SENT|SUBJECT|RECEIVED|REPLY-TO|RETURN-PATH|MESSAGE-ID|MIME-VERSION",
    r"|CONTENT-[A-Z-]+|X-[A-Z-]+) ?:.*",
    r"|-* ?(?:FORWARDED|ORIGINAL) MESSAGE ?-*",
    // A mission control centre's network, telex and AFTN.
    r"|/[0-9 /]+|/LASSIT|/ENDMSG|QQQQ|NNNN|BT|ZCZC(?: \S+){0,2}|(?:FM|FROM|TO)(?: \S+){1,3}",
    r"|(?:SS|DD|FF|GG|[0-9]{6})(?: [A-Z]{8})+",
    // A time.
    r"|[0-9]{2,4}[-/.][0-9]{2}[-/.][0-9]{2,4}[ T][0-9:]{4,8} ?(?:Z|UTC)?",
    r")$"
);
pattern!(
    SIGNAL,
    r#"(?i)\b(?:MAY ?DAY|SOS|PAN[ -]PAN)\b|"(?:mmsi|nature|lat)"\s*:"#
);
pattern!(
    TROUBLE,
    r"(?i)\b(?:SINK|SUNK|FLOOD|FIRE\b|AGROUND|OVERBOARD|CAPSIZ|ABANDON|ADRIFT|COLLI[DS]|HELP\b",
    r"|TAKING (?:ON )?WATER)"
);
pattern!(
    POSITION,
    r"(?i)[0-9][ °']*[NS][ ,/-]*[0-9][0-9 .,°'-]*[EW]\b"
);

/// A text, parted into its JSON alerts and the rest.
pub struct Lifted<'a> {
    pub objects: Vec<Object<'a>>,
    pub rest: String,
}

pub struct Object<'a> {
    pub alert: Value,
    pub whole: &'a str,
}

pub fn lift_json(text: &str) -> Lifted<'_> {
    let mut objects = Vec::new();
    let mut rest = String::new();
    let mut from = 0;
    for (start, _) in text.match_indices('{').take(MOST_TRIES) {
        // One that follows a key is a part of another.
        let is_inner = || text[..start].trim_end().ends_with("\":");
        if start < from || objects.len() == MOST_OBJECTS || is_inner() {
            continue;
        }
        let mut values = Deserializer::from_str(&text[start..]).into_iter::<Value>();
        let Some(Ok(alert)) = values.next() else {
            continue;
        };
        if ALERT_FIELDS.iter().any(|name| alert.get(name).is_some()) {
            rest.push_str(&text[from..start]);
            rest.push('\n');
            from = start + values.byte_offset();
            let whole = &text[start..from];
            objects.push(Object { alert, whole });
        }
    }
    rest.push_str(&text[from..]);
    Lifted { objects, rest }
}

/// Those that are in no SIT 185, and are no part of an envelope.
pub fn lines(text: &str) -> Vec<&str> {
    let is_envelope =
        |line: &str| ENVELOPE.is_match(line) && !asks_for_help(line) && !POSITION.is_match(line);
    let outside = sit185::lines_outside(text).into_iter().map(str::trim);
    outside
        .filter(|line| line.contains(char::is_alphanumeric) && !is_envelope(line))
        .collect()
}

pub fn is_sentence(line: &str) -> bool {
    let sentences = nmea::sentences(line);
    !sentences.is_empty() && sentences.iter().all(|one| !one.has_other_words)
}

/// Whether the words are an alert in themselves, and no mere note on another.
pub fn is_call(words: &str) -> bool {
    SIGNAL.is_match(words) || (TROUBLE.is_match(words) && POSITION.is_match(words))
}

pub fn asks_for_help(words: &str) -> bool {
    SIGNAL.is_match(words) || TROUBLE.is_match(words)
}
