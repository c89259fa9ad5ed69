//! The stretches of a text that give no order of their own: what is quoted, and what stands under
//! a lead-in that sets a condition or denies, such as "ON COMPLETION OF SALVAGE:".

use std::ops::Range;

use winnow::Parser;

use super::fragment::{sets_a_time, starts_with_condition};
use super::sentence::{is_stop, label, words};
use crate::purport::is_among;

const SURE_CONDITIONS: &str = "IF WHEN ONCE UNLESS COMPLETION RECEIPT";
const DENIALS: &str = "DISREGARD DISREGARDED IGNORE IGNORED NEVER ERROR ERRONEOUS ERRONEOUSLY \
    MISTAKE WRONG INCORRECT INVALID VOID DRAFT PROPOSED PROPOSAL EXAMPLE SAMPLE IGNORER IGNORAR";
const DENIED: &str = "APPLY APPLIES APPLICABLE VALID YET ACT OBEY EFFECTIVE FORCE EFFECT FOLLOWING";
const REPORTS: &str = "READS SAID SAYS STATED STATES QUOTED WORDING DELETE DELETED WITHDRAWN \
    SUSPENDED POSTPONED";
/// A lead-in that ends with one of these is followed by places, and not by orders.
const BEFORE_PLACES: &str = "IN BY AT JOINING BETWEEN POSITION POSITIONS AREA AREAS COORDINATES";

/// The kinds of label, from the outermost to the innermost as they are commonly used.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Paragraph,
    Subparagraph,
    Letter,
    Bracketed,
    Dash,
}

impl Level {
    fn of(label: &str) -> Self {
        if label.starts_with(['-', '*']) {
            Self::Dash
        } else if label.ends_with(')') && label.contains(|c: char| c.is_ascii_digit()) {
            Self::Bracketed
        } else if label.contains(|c: char| c.is_ascii_uppercase()) {
            Self::Letter
        } else if words(label).count() > 1 {
            Self::Subparagraph
        } else {
            Self::Paragraph
        }
    }
}

/// A lead-in whose items have not yet ended.
struct Scope {
    start: usize,
    /// Of the paragraph that holds the lead-in.
    own: Option<Level>,
    items: Option<Level>,
    /// Nothing has followed its colon yet.
    awaits_item: bool,
}

impl Scope {
    fn takes(&mut self, level: Option<Level>) -> bool {
        let awaits_item = std::mem::take(&mut self.awaits_item);
        let Some(level) = level else { return true };
        let is_sibling = self.own == Some(level);
        if let Some(items) = self.items {
            return level == items || level > items && !is_sibling;
        }
        self.items = Some(level);
        let is_outer = self.own.is_some() && level == Level::Paragraph;
        awaits_item || !(is_sibling || is_outer)
    }
}

/// Whether each byte of the text is in such a stretch.
pub(super) fn governed(text: &str) -> Vec<bool> {
    let mut bytes = vec![false; text.len()];
    let stretches = under_lead_ins(text)
        .into_iter()
        .chain(between_quote_words(text))
        .chain(between_quote_marks(text));
    for stretch in stretches {
        bytes[stretch].fill(true);
    }
    bytes
}

fn under_lead_ins(text: &str) -> Vec<Range<usize>> {
    let mut stretches = Vec::new();
    let mut scope: Option<Scope> = None;
    let mut paragraph = None;
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let at = text.len() - rest.len();
        let level = label.take().parse_peek(rest).ok().map(|(after, written)| {
            rest = after;
            Level::of(written)
        });
        if let Some(ended) = scope.take_if(|scope| !scope.takes(level)) {
            stretches.push(ended.start..at);
        }
        paragraph = level.or(paragraph);
        let (clause, after) = rest.split_at(clause_length(rest));
        if scope.is_none() && governs(clause) {
            scope = Some(Scope {
                start: text.len() - after.len(),
                own: paragraph,
                items: None,
                awaits_item: clause.ends_with(':'),
            });
        }
        rest = after.trim_start();
    }
    stretches.extend(scope.map(|scope| scope.start..text.len()));
    stretches
}

/// Up to and with its full stop or colon, or the end of the line before a label.
fn clause_length(text: &str) -> usize {
    let ends = |(at, c): &(usize, char)| match c {
        ':' => !text[at + 1..].starts_with(|c: char| c.is_ascii_digit()),
        '\n' => label
            .parse_peek(text[at + 1..].trim_start_matches(' '))
            .is_ok(),
        '.' | '!' => is_stop(text, *at),
        _ => false,
    };
    text.char_indices()
        .find(ends)
        .map_or(text.len(), |(at, _)| at + 1)
}

fn governs(clause: &str) -> bool {
    let has = |list| words(clause).any(|word| is_among(list, word));
    let last = words(clause).next_back().unwrap_or_default();
    let last_line = clause.trim_end().lines().next_back().unwrap_or_default();
    let denies = || has(DENIALS) || has("NOT LONGER") && has(DENIED);
    let is_conditional = || starts_with_condition(clause) || starts_with_condition(last_line);
    if clause.ends_with(':') {
        let delays = || sets_a_time(last_line);
        return !is_among(BEFORE_PLACES, last)
            && (denies() || has(REPORTS) || has(SURE_CONDITIONS) || is_conditional() || delays());
    }
    let points_on = has("FOLLOWING FOLLOWS BELOW") && (denies() || has(SURE_CONDITIONS));
    points_on && !has("POSITION POSITIONS AREA AREAS DEPTH DEPTHS")
        || clause.ends_with('\n') && starts_with_condition(last_line)
}

fn between_quote_words(text: &str) -> Vec<Range<usize>> {
    let mut stretches = Vec::new();
    let mut open = None;
    for (at, word) in text.match_indices("QUOTE") {
        let before = text[..at].trim_end_matches([' ', '-']);
        if ["UN", "END", "END OF"]
            .iter()
            .any(|end| before.ends_with(end))
        {
            stretches.extend(open.take().map(|start| start..at));
        } else if !text[at + word.len()..].starts_with(|c: char| c.is_ascii_alphabetic()) {
            open = open.or(Some(at));
        }
    }
    stretches.extend(open.map(|start| start..text.len()));
    stretches
}

/// The mark for seconds of arc follows a figure, and so opens nothing.
fn between_quote_marks(text: &str) -> Vec<Range<usize>> {
    let mut stretches = Vec::new();
    let mut open = None;
    for (at, _) in text.match_indices('"') {
        if let Some(start) = open.take() {
            stretches.push(start..at);
        } else if text[..at].ends_with([' ', '\n', ':'])
            && text[at + 1..].starts_with(|c: char| c.is_ascii_alphanumeric())
        {
            open = Some(at);
        }
    }
    stretches
}
