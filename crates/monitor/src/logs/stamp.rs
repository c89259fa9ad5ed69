//! The line that a land earth station puts above a text: `NAME CSAT 4000 01-MAR-2026 09:15:00
//! 204101`.
//!
//! It ends with the station's own reference. Its time is that of submission, on every repeat.

use std::sync::LazyLock;

use regex::Regex;

use super::Logged;

static STAMP: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?ix-u)
        (?: \bCSAT (?:\s+\w+)? | \d{5} ) \s+  # the service or the sender's account
        \w{1,2}-[A-Z]{3}-\w{2,4} \s+ \d{1,2}:\d\d(?::\d\d)? \s+
        (\d{1,12}) \s* $";
    Regex::new(pattern).expect("a fixed pattern")
});

/// As it is printed: a station wants its leading zeros back.
pub(super) fn reference_in(line: &str) -> Option<String> {
    STAMP.captures(line).map(|found| found[1].to_owned())
}

/// Moves a stamp from the top of the text, which is compared with what was sent.
pub(super) fn lift(logged: &mut Logged) {
    let Some(text) = logged
        .text
        .as_deref()
        .filter(|_| logged.reference.is_none())
    else {
        return;
    };
    let Some((first, rest)) = text.trim_start().split_once('\n') else {
        return;
    };
    if let Some(reference) = reference_in(first) {
        logged.text = Some(rest.trim().to_owned());
        logged.reference = Some(reference);
    }
}
