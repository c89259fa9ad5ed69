//! Which of our broadcasts a reception is, and how it differs. No I/O.

use similar::{ChangeTag, TextDiff};
use time::{Duration, OffsetDateTime};

use crate::logs::{Logged, number};
use crate::sent::Sent;

/// Two warnings can share most of their words, so without a number a text must be very like ours.
const LIKE: f32 = 0.85;
/// Under our own number, anything but a wholly other text is ours. Stations use their numbers
/// again.
const LIKE_UNDER_NUMBER: f32 = 0.35;
/// NAVTEX receivers take a message with fewer lost characters than this for a good one.
const TOLERATED_LOSS: f64 = 0.04;
const DIFF_PATIENCE: std::time::Duration = std::time::Duration::from_millis(50);

fn squeezed(text: &str) -> String {
    text.to_uppercase().split_whitespace().collect()
}

/// A receiver prints `*` or `_` for a character that it has lost.
fn is_lost(c: char) -> bool {
    "*_".contains(c)
}

fn likeness(sent: &str, heard: &str) -> f32 {
    if sent.len() == heard.len()
        && sent
            .chars()
            .zip(heard.chars())
            .all(|(sent, heard)| sent == heard || is_lost(heard))
        && !heard.chars().all(is_lost)
    {
        return 1.0;
    }
    TextDiff::configure()
        .timeout(DIFF_PATIENCE)
        .diff_chars(sent, heard)
        .ratio()
}

/// A receiver's `MSG` number has 16 bits, so it cannot show a longer reference.
fn could_be_a_msg_number(reference: &str) -> bool {
    reference
        .parse::<u64>()
        .ok()
        .is_none_or(|number| number <= u64::from(u16::MAX))
}

/// By station and number, or else by text. The number is the stamp line's, or else the receiver's.
pub(crate) fn find<'a>(
    logged: &Logged,
    at: OffsetDateTime,
    candidates: &[&'a Sent],
) -> Option<&'a Sent> {
    let heard = logged.text.as_deref().map(squeezed);
    let heading = logged.text.as_deref().and_then(heading_of);
    let same_station = |sent: &Sent| {
        number(&sent.station_id)
            .zip(logged.station.as_deref().and_then(number))
            .is_none_or(|(ours, heard)| ours == heard)
    };
    let possible = || {
        candidates.iter().copied().filter(|sent| {
            same_station(sent) && sent.sent_at.unwrap_or(sent.start_at) < at + Duration::minutes(5)
        })
    };
    let heard_number = logged
        .reference
        .as_deref()
        .and_then(number)
        .or(logged.sequence.clone());
    let same_number = |sent: &&Sent| {
        sent.reference
            .as_ref()
            .is_some_and(|ours| Some(number(ours).unwrap_or(ours.clone())) == heard_number)
    };
    let like = |sent: &Sent| {
        heard
            .as_ref()
            .map_or(1.0, |heard| likeness(&squeezed(&sent.text), heard))
    };
    // Of two broadcasts of one text, it is the one that was due nearest to the time.
    let off_time = |sent: &Sent| {
        sent.airings(at - Duration::days(3), at + Duration::minutes(5))
            .into_iter()
            .map(|due| (at - due).abs())
            .min()
            .unwrap_or(Duration::WEEK)
    };
    let by_number = possible()
        .filter(same_number)
        .filter(|sent| like(sent) >= LIKE_UNDER_NUMBER)
        .min_by_key(|sent| (-(like(sent) * 100.0) as i32, off_time(sent)));
    // A receiver's number can be another message's reference, so there a better text wins.
    if by_number.is_some_and(|sent| logged.reference.is_some() || like(sent) >= 1.0) {
        return by_number;
    }
    let Some(heard) = &heard else {
        // A log table has no text. A lone broadcast of that size with no number to compare, due
        // just then, is still clear enough.
        let fits = |sent: &&Sent| {
            !sent.reference.as_deref().is_some_and(could_be_a_msg_number)
                && logged.size.is_some_and(|size| {
                    (size as usize).abs_diff(sent.text.len()) <= 10 + sent.text.lines().count()
                })
                && off_time(sent) < Duration::minutes(10)
        };
        let mut fitting = possible()
            .filter(|sent| {
                sent.sent_at.is_some() && logged.priority == Some(sent.header.priority())
            })
            .filter(fits);
        return fitting.next().filter(|_| fitting.next().is_none());
    };
    let went = |sent: &&Sent| {
        sent.sent_at.is_some()
            || matches!(
                sent.state,
                scheduler::State::Sending | scheduler::State::Unconfirmed
            )
    };
    let other_number = |sent: &Sent| {
        heading
            .as_ref()
            .zip(heading_of(&sent.text))
            .is_some_and(|(heard, ours)| *heard != ours)
    };
    let near_size = |sent: &&Sent| {
        squeezed(&sent.text).len().abs_diff(heard.len()) * 3 <= heard.len() && !other_number(sent)
    };
    let scored = possible()
        .filter(went)
        .filter(near_size)
        .map(|sent| (like(sent), sent))
        .filter(|(score, _)| *score >= LIKE);
    scored
        .filter(|(score, _)| by_number.is_none_or(|sent| *score > like(sent)))
        .min_by_key(|(score, sent)| {
            (
                -(score * 1000.0) as i32,
                off_time(sent).whole_minutes(),
                sent.is_surplus,
                off_time(sent),
            )
        })
        .map(|(_, sent)| sent)
        .or(by_number)
}

/// Whether it is surely this text from this station, so that its number may be used there.
pub(crate) fn is_certain(logged: &Logged, sent: &Sent, candidates: &[&Sent]) -> bool {
    let names_its_station = number(&sent.station_id).is_some() && logged.station.is_some();
    let could_be_it = |other: &&Sent| {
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
    heard != sent && (gone > lost || added > 0 || lost as f64 > TOLERATED_LOSS * sent.len() as f64)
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
