//! Which of our broadcasts a reception is, and how it differs. No I/O.

mod grams;
mod index;
mod letters;

use std::sync::Arc;

use similar::{ChangeTag, TextDiff};

use crate::logs::{Logged, number};
use crate::sent::Sent;
pub(crate) use index::Index;

/// NAVTEX receivers take a message with fewer lost characters than this for a good one.
const TOLERATED_LOSS: f64 = 0.04;
const DIFF_PATIENCE: std::time::Duration = std::time::Duration::from_millis(50);

fn squeezed(text: &str) -> String {
    text.to_uppercase().split_whitespace().collect()
}

/// A receiver prints `*` or `_` for a character that it has lost.
fn is_lost(c: char) -> bool {
    matches!(c, '*' | '_')
}

/// Whether it is surely this text from this station, so that its number may be used there.
pub(crate) fn is_certain(logged: &Logged, sent: &Sent, candidates: &[Arc<Sent>]) -> bool {
    let names_its_station = number(&sent.station_id).is_some() && logged.station.is_some();
    let could_be_it = |other: &Arc<Sent>| {
        other.id != sent.id
            && other.text == sent.text
            && other.gateway != sent.gateway
            && (other.sent_at.is_some() || other.state == scheduler::State::Unconfirmed)
    };
    !is_corrupted(&sent.text, logged) && (names_its_station || !candidates.iter().any(could_be_it))
}

pub(crate) fn heading_of(text: &str) -> Option<msi::Reference> {
    text.lines()
        .take(3)
        .find_map(msi::Reference::read)
        .filter(|reference| !reference.series.is_empty())
}

pub(crate) fn differs(sent: &str, logged: &Logged) -> bool {
    logged
        .text
        .as_deref()
        .map_or(logged.damaged, |heard| squeezed(heard) != squeezed(sent))
}

/// Worse than the few lost characters that any radio path costs.
pub(crate) fn is_corrupted(sent: &str, logged: &Logged) -> bool {
    let Some(heard) = logged.text.as_deref().map(squeezed) else {
        return logged.damaged;
    };
    let sent = squeezed(sent);
    if heard == sent {
        return false;
    }
    let lost = heard.chars().filter(|c| is_lost(*c)).count();
    // A lost space shows as one more character.
    let diff = TextDiff::configure()
        .timeout(DIFF_PATIENCE)
        .diff_chars(&sent, &heard);
    let mut gone = 0;
    let mut added = 0;
    for change in diff.iter_all_changes() {
        match change.tag() {
            ChangeTag::Delete => gone += 1,
            ChangeTag::Insert if !change.value().chars().all(is_lost) => added += 1,
            _ => {}
        }
    }
    gone > lost || added > 0 || lost as f64 > TOLERATED_LOSS * sent.len() as f64
}

/// The text as it was heard, in stretches: `same`, `missing` (sent and not heard) or `added`.
pub fn marked(sent: &str, heard: &str) -> Vec<(&'static str, String)> {
    let spaced = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let sent = spaced(sent);
    let heard = spaced(heard);
    let diff = TextDiff::configure()
        .timeout(DIFF_PATIENCE)
        .diff_words(&sent, &heard);
    let name = |tag| match tag {
        ChangeTag::Equal => "same",
        ChangeTag::Delete => "missing",
        ChangeTag::Insert => "added",
    };
    diff.iter_all_changes()
        .map(|change| (name(change.tag()), change.value().to_owned()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const SENT: &str = "DANGEROUS WRECK REPORTED IN 39-30N 059-15W.";

    fn heard(text: String) -> Logged {
        Logged {
            text: Some(text),
            ..Logged::default()
        }
    }

    #[test]
    fn one_lost_character_is_no_corruption() {
        assert!(!is_corrupted(SENT, &heard(SENT.replace("WRECK", "WR*CK"))));
    }

    #[test]
    fn one_wrong_digit_is_corruption() {
        assert!(is_corrupted(SENT, &heard(SENT.replace("39", "38"))));
    }

    #[test]
    fn other_line_breaks_are_no_difference() {
        assert!(!differs(SENT, &heard(SENT.replace(' ', "\n"))));
    }
}
