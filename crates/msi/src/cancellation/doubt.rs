//! Words for cancelling that were not understood, and seem to be about a warning.

use std::ops::Range;

use super::HOW_TO_WRITE_A_TIME;
use super::list::is_series_word;
use super::order::{CANCEL, ITSELF, Order, THIS};
use super::sentence::{around, numbers, words};
use crate::Reading;
use crate::purport::is_among;

const STEMS: [&str; 4] = ["CANCEL", "ANNUL", "ANUL", "CNL"];
const SHORT_FORMS: &str = "CANX CANC CNX CXL CNCL CANCL";
const LOOKALIKES: &str = "CANCER CHANCEL ANNULAR CANDEL";
/// These are as often said of a buoy as of a warning, so they count only close to its number.
const LOOSE_WORDS: &str = "REVOKE REVOKES REVOKED RESCIND RESCINDS RESCINDED WITHDRAW WITHDRAWS \
    WITHDRAWN SUPERSEDE SUPERSEDES SUPERSEDED SUPERCEDES SUPERCEDED REPLACE REPLACES REPLACED \
    REPLACING EXPIRE EXPIRES EXPIRED VOID DELETE DELETED DISREGARD IGNORE TERMINATED REMPLACE \
    ABROGE REEMPLAZA SUSTITUYE SUBSTITUI REVOGADO DEROGADO";
/// Of all those above.
const SHORTEST_WORD: usize = 3;
const CLOSE: usize = 7;
const THINGS: &str = "EXERCISE EXERCISES OPERATION OPERATIONS FIRING FIRINGS LAUNCH SURVEY WORK \
    WORKS BUOY BUOYS LIGHTBUOY LIGHT LIGHTS BEACON RACON ROUTE RESTRICTION RESTRICTIONS SEARCH \
    EVENT RACE REGATTA MAYDAY DISTRESS EXERCICE EXERCICES TIRS EJERCICIO EJERCICIOS EXERCICIO";
const LINKS: &str = "IS ARE WAS WERE HAS HAVE BEEN NOW HEREBY IT TEMPORARILY PERMANENTLY";

/// A word for cancelling, spelt rightly or nearly so.
pub(super) fn is_cancelling(word: &str) -> bool {
    let is_misspelt = || {
        ["CANCEL", "CANCELS", "CANCELED", "CANCELLED"]
            .iter()
            .any(|right| is_one_edit(word, right))
    };
    (STEMS.iter().any(|stem| word.starts_with(stem))
        || is_among(SHORT_FORMS, word)
        || is_misspelt())
        && !is_among(LOOKALIKES, word)
}

/// One letter is added, left out or changed, or two have changed places.
fn is_one_edit(one: &str, other: &str) -> bool {
    let same = one
        .bytes()
        .zip(other.bytes())
        .take_while(|(a, b)| a == b)
        .count();
    let one = &one.as_bytes()[same..];
    let other = &other.as_bytes()[same..];
    match (one, other) {
        ([a, b, rest @ ..], [c, d, others @ ..]) if a == d && b == c && rest == others => true,
        _ => {
            one.get(1..) == other.get(1..)
                || one.get(1..) == Some(other)
                || other.get(1..) == Some(one)
        }
    }
}

impl Reading {
    pub(super) fn ask_about_doubts(&mut self, text: &str, orders: &[Order]) {
        let mut ahead = orders.iter().peekable();
        let mut settled_to = 0;
        let mut end = 0;
        for word in text.split(|c: char| !c.is_ascii_uppercase()) {
            let span = end..end + word.len();
            end = span.end + 1;
            while let Some(order) = ahead.next_if(|order| order.span.start <= span.start) {
                settled_to = settled_to.max(order.end);
            }
            if word.len() < SHORTEST_WORD || span.start < settled_to {
                continue;
            }
            let unsettled = settled_to..ahead.peek().map_or(text.len(), |order| order.span.start);
            if let Some(sentence) = doubtful_sentence(text, span.clone(), unsettled) {
                settled_to = sentence.end;
                let is_bad_time = has_unread_time(&text[span.start..sentence.end]);
                self.ask(sentence, is_bad_time);
            }
        }
    }

    pub(super) fn ask_about_addition(&mut self, sentence: Range<usize>) {
        self.advise(
            "unsure-cancellation",
            sentence,
            "is outside the sentence that cancels, so nothing will be cancelled by it. To cancel, \
             name every warning in one sentence: CANCEL NAVAREA IV 7/26 AND 8/26.",
        );
    }

    pub(super) fn ask(&mut self, sentence: Range<usize>, is_bad_time: bool) {
        if is_bad_time {
            let predicate = format!(
                "gives no clear time, so this message will not cancel itself. \
                 {HOW_TO_WRITE_A_TIME} Then end the sentence."
            );
            self.advise("unreadable-time", sentence, &predicate);
        } else {
            self.advise(
                "unsure-cancellation",
                sentence,
                "is not a clear cancellation, so nothing will be cancelled by it. To cancel, write \
                 a separate sentence: CANCEL NAVAREA IV 7/26. Or: CANCEL THIS MSG 251256 UTC JUN \
                 26.",
            );
        }
    }
}

/// "CANCEL THIS MSG", and then figures that are no warning's number.
fn has_unread_time(from_verb: &str) -> bool {
    let mut all = words(from_verb);
    let is_filler =
        |word: &&str| is_among(THIS, word) || is_among(ITSELF, word) || is_among("ON AT LE", word);
    let is_itself = words(from_verb)
        .nth(1)
        .is_some_and(|word| is_among(THIS, word));
    all.next().is_some_and(|verb| is_among(CANCEL, verb))
        && all.find(|word| !is_filler(word)).is_some_and(|word| {
            let figures = word.bytes().take_while(u8::is_ascii_digit).count();
            figures >= 6 || is_itself && figures > 0
        })
}

fn doubtful_sentence(text: &str, span: Range<usize>, within: Range<usize>) -> Option<Range<usize>> {
    let word = &text[span.clone()];
    let is_plain = is_cancelling(word);
    if !is_plain && !is_among(LOOSE_WORDS, word) && !is_among("CAN LONGER NOT", word) {
        return None;
    }
    let sentence = around(text, span.clone());
    let sentence = sentence.start.max(within.start)..sentence.end.min(within.end).max(span.end);
    let before = &text[sentence.start..span.start];
    let after = &text[span.end..sentence.end];
    let next: Vec<&str> = words(after).take(4).collect();
    let names_next = |word: &&str| is_among(THIS, word) || is_series_word(word);
    let is_doubtful = match word {
        "CAN" => next.first().is_some_and(names_next) || numbers(after).next() == Some(1),
        "LONGER" | "NOT" => {
            let is_over = matches!(
                next[..],
                ["IN", "FORCE" | "EFFECT", ..]
                    | ["VALID" | "APPLIES" | "APPLICABLE" | "EFFECTIVE", ..]
            );
            is_over && is_close_to_a_warning(before, after)
        }
        _ if is_about_something_else(before, after) => false,
        _ if is_plain => {
            let is_order = !word.ends_with('D')
                && (next.iter().any(names_next)
                    || next
                        .first()
                        .is_some_and(|word| word.starts_with(|c: char| c.is_ascii_digit()))
                    || next
                        .iter()
                        .any(|word| is_among("FOLLOWING ALL PREVIOUS ABOVE", word)));
            is_order || names_a_warning(&text[widened(text, &sentence)])
        }
        _ => is_close_to_a_warning(before, after),
    };
    is_doubtful.then_some(sentence)
}

/// A sentence as bare as "IT IS CANCELLED" is about its neighbours.
fn widened(text: &str, sentence: &Range<usize>) -> Range<usize> {
    let is_bare =
        words(&text[sentence.clone()]).all(|word| is_among(LINKS, word) || is_cancelling(word));
    let reach = if is_bare { 40 } else { 0 };
    sentence.start.saturating_sub(reach)..text.len().min(sentence.end + reach)
}

/// "UNTIL CANCELLED", or "EXERCISE CANCELLED".
fn is_about_something_else(before: &str, after: &str) -> bool {
    let own_line = before.rsplit('\n').next().unwrap_or_default();
    let subject = words(before).rev().find(|word| !is_among(LINKS, word));
    let rest_of_line = after.split(['\n', ',', ';']).next().unwrap_or_default();
    let has_object =
        names_a_warning(rest_of_line) || words(after).next().is_some_and(is_series_word);
    let is_thing = subject.is_some_and(|word| is_among(THINGS, word))
        && (!own_line.trim().is_empty() || words(rest_of_line).next().is_none());
    subject.is_some_and(|word| is_among("UNTIL UNLESS TILL", word)) || is_thing && !has_object
}

fn is_close_to_a_warning(before: &str, after: &str) -> bool {
    // What stands before the last thing that is named is not the subject.
    let mut near: Vec<&str> = before
        .split_whitespace()
        .rev()
        .take(CLOSE)
        .take_while(|word| !is_among(THINGS, word))
        .collect();
    near.reverse();
    let following: Vec<&str> = after.split_whitespace().take(CLOSE).collect();
    names_a_warning(&near.join(" ")) || names_a_warning(&following.join(" "))
}

/// By its number, with or without a year, or as "this message".
pub(super) fn names_a_warning(text: &str) -> bool {
    let is_filler =
        |word: &&str| is_among("NO NR NUMBER", word) || word.chars().all(|c| "IVX".contains(c));
    let all: Vec<&str> = words(text).filter(|word| !is_filler(word)).collect();
    numbers(text).next().is_some()
        || all.windows(2).any(|pair| {
            let is_number = pair[1].len() <= 5 && pair[1].bytes().all(|byte| byte.is_ascii_digit());
            is_among(THIS, pair[0]) && is_among(ITSELF, pair[1])
                || is_series_word(pair[0]) && is_number
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_word_for_cancelling_is_passed_over_as_too_short() {
        let listed = [SHORT_FORMS, LOOSE_WORDS].map(str::split_whitespace);
        let words = listed.into_iter().flatten().chain(STEMS);
        assert_eq!(words.map(str::len).min(), Some(SHORTEST_WORD));
    }
}
