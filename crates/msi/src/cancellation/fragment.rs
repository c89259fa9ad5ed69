//! Words that a full stop cuts off from the order that they belong to: "CANCEL 3/26. PARA 2 ONLY."

use std::ops::Range;

use winnow::Parser;

use super::doubt::{is_cancelling, names_a_warning};
use super::list::is_series_word;
use super::order::{ITSELF, Order, THIS};
use super::sentence::{CONDITIONS, PARTS, label, lead, numbers, tail, words};
use crate::grammar::time_group::{Clock, is_month};
use crate::purport::is_among;

/// These may stand before a time or a condition.
const OPENERS: &str = "ON AT IN AS FROM OF THE ONLY NOT BUT OR AND WITH EFFECT EFFECTIVE WEF TO \
    TAKE TAKES THIS APPLIES VALID STARTING TIME DATE BY A LE EL LAS AL EN EM PARTIR DE DU DEL";
const TIME_WORDS: &str = "UTC GMT Z LT LOCAL HRS HOURS NOON MIDNIGHT SUNSET SUNRISE TOMORROW \
    TONIGHT LATER NEXT WEEK MONTH DAY DAYS END MONDAY TUESDAY WEDNESDAY THURSDAY FRIDAY SATURDAY \
    SUNDAY";
const UNITS: &str = "Z UTC LT H HRS ST ND RD TH";
/// With one of these, a condition has a main clause of its own.
const INSTRUCTIONS: &str = "REPORT REPORTS CONTACT CALL INFORM ADVISE KEEP NAVIGATE PROCEED USE \
    ASSIST AVOID REQUESTED ADVISED CAUTION WILL SHALL MUST";
const DIVISIONS: &str = "PARA PARAS PARAGRAPH PARAGRAPHS PARAGRAPHE PARRAFO PARAGRAFO SUBPARA \
    ITEM ITEMS";
const ADDING: &str = "ALSO AND SAME LIKEWISE SIMILARLY DITTO IDEM PLUS TOO WELL ADDITIONALLY ET Y \
    AUSSI TAMBIEN TAMBEM";
const JOINING: &str = "FOR AS TO THRU THE APPLIES GOES WITH IN ADDITION NO NR";
const SHORT: usize = 5;

/// Whether the sentence before these orders or the one after them limits or delays them.
pub(super) fn qualifies(text: &str, first: &Order, last: &Order) -> bool {
    is_qualified_by_previous(&text[..first.span.start], first)
        || names_an_item(&text[last.end..])
        || is_qualified_by_next(&text[next_sentence(text, last.end)], last)
}

/// "ALSO 49/26", or a number alone, in the sentence after an order.
pub(super) fn addition(text: &str, order: &Order) -> Option<Range<usize>> {
    let span = next_sentence(text, order.end);
    let next = &text[span.clone()];
    let is_adding = |word: &str| is_among(ADDING, word);
    let is_figure = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    let is_of_a_list = |word: &str| {
        is_figure(word)
            || is_series_word(word)
            || word.chars().all(|c| "IVX".contains(c))
            || [ADDING, JOINING, THIS, ITSELF]
                .iter()
                .any(|list| is_among(list, word))
    };
    let explains = |word: &str| is_cancelling(word) || is_among("SEE REF REFERS REMAINS", word);
    let adds =
        words(next).next().is_some_and(is_adding) || words(next).next_back().is_some_and(is_adding);
    let first_line = next.lines().next().unwrap_or_default();
    let is_list = |part: &str| {
        words(part).all(is_of_a_list)
            && (names_a_warning(part) || adds && words(part).any(is_figure))
    };
    let is_added = is_list(next) || is_list(first_line) || adds && names_a_warning(next);
    (is_added && !words(next).any(explains)).then_some(span)
}

/// Without its label.
fn next_sentence(text: &str, end: usize) -> Range<usize> {
    let rest = text[end..].trim_start_matches(['.', '!', ' ', '\n']);
    let rest = label.parse_peek(rest).map_or(rest, |(rest, ())| rest);
    let rest = rest.trim_start();
    let start = text.len() - rest.len();
    start..start + tail(rest).trim_end().len()
}

/// The `A` of `3/26.A.`, or of `3/26. A.` where it labels nothing.
fn names_an_item(after: &str) -> bool {
    let Some(rest) = after.strip_prefix('.') else {
        return false;
    };
    let mut on_the_line = words(rest.split('\n').next().unwrap_or_default());
    on_the_line.next().is_some_and(|word| word.len() == 1)
        && (!rest.starts_with(' ') || on_the_line.next().is_none())
}

fn is_qualified_by_next(next: &str, order: &Order) -> bool {
    if words(next).any(|word| is_among("CANCEL CANCELLED CANCELED", word)) && names_a_warning(next)
    {
        return false;
    }
    let first_line = next.lines().next().unwrap_or_default();
    let has_whole_time = order
        .time
        .is_some_and(|time| time.clock() == Clock::Utc && time.has_month());
    let delays = match words(next).collect::<Vec<_>>()[..] {
        [.., "IMMEDIATELY" | "NOW"] | [.., "IMMEDIATE", "EFFECT"] => false,
        // This is how long the warning itself stands.
        ["UNTIL", "FURTHER", ..] => false,
        ["EFFECTIVE" | "WEF" | "UNTIL" | "NOT" | "BUT", ref rest @ ..] if rest.len() < SHORT => {
            true
        }
        _ => !has_whole_time && (is_time(next) || is_time(first_line)),
    };
    let starts_with_division = words(next)
        .next()
        .is_some_and(|word| is_among(DIVISIONS, word));
    let is_short_limit =
        words(next).count() <= SHORT && words(next).any(|word| is_among(PARTS, word));
    let limits =
        (starts_with_division || is_short_limit || words(next).next_back() == Some("ONLY"))
            && numbers(next).next().is_none();
    delays || limits || is_bare_condition(next)
}

fn is_qualified_by_previous(before: &str, order: &Order) -> bool {
    let mut before = before.trim_end();
    let last_token = before.rsplit([' ', '\n']).next().unwrap_or_default();
    let mut starts_paragraph = false;
    if label.parse(last_token).is_ok() {
        let unlabelled = &before[..before.len() - last_token.len()];
        starts_paragraph = unlabelled.trim_end_matches(' ').ends_with('\n');
        before = unlabelled.trim_end();
    }
    let previous = lead(before.strip_suffix('.').unwrap_or(before));
    let line = previous.lines().next_back().unwrap_or_default();
    let is_short = |word: &str| word.len() <= 2 || word == "AND";
    let ends_with_division = words(line)
        .next_back()
        .is_some_and(|word| is_among(DIVISIONS, word));
    // The full stops of `PARA. 2. A.` cut it into several sentences.
    let is_part = |line: &str| {
        words(line).any(|word| is_among(PARTS, word))
            && words(line).all(|word| is_among(PARTS, word) || is_short(word))
    };
    let whole_line = before.rsplit('\n').next().unwrap_or_default();
    let has_label = before.len() > 2 && words(line).all(is_short);
    let names_a_part = is_part(line) || has_label && is_part(whole_line);
    let is_denial = matches!(
        words(line).collect::<Vec<_>>()[..],
        ["DO", "NOT"] | ["NOT", "YET"] | ["NOT" | "NEVER"]
    );
    let delays = order.time.is_none() && sets_a_time(line) && !line.contains(" TO ");
    let is_own_line = line.len() == previous.len() || previous.starts_with('\n');
    let is_conditional = is_bare_condition(previous) || !is_own_line && is_bare_condition(line);
    let is_cut_off = names_a_part || is_denial || delays || is_conditional;
    ends_with_division && !line.contains("THIS PARA") || is_cut_off && !starts_paragraph
}

/// "IF ...", "ON COMPLETION ..." or "SUBJECT TO ...".
pub(super) fn starts_with_condition(text: &str) -> bool {
    let mut rest = words(text).skip_while(|word| is_among(OPENERS, word));
    match rest.next() {
        Some("SUBJECT") => rest.next() == Some("TO"),
        Some("EVENT" | "CASE") => words(text).next() == Some("IN"),
        Some(word) => word == "SHOULD" || is_among(CONDITIONS, word),
        None => false,
    }
}

fn is_bare_condition(sentence: &str) -> bool {
    starts_with_condition(sentence)
        && !sentence.contains(',')
        && !words(sentence).any(|word| is_among(INSTRUCTIONS, word))
}

/// "EFFECTIVE 291200 UTC DEC 26". A time with no word before it is that of issue.
pub(super) fn sets_a_time(text: &str) -> bool {
    let first = words(text).next().unwrap_or_default();
    is_among("EFFECTIVE WEF WITH AS AT ON FROM", first) && is_time(text)
}

/// Nothing but a time or a part of one, however it is written.
fn is_time(text: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    let is_named = |word: &str| is_among(TIME_WORDS, word) || is_month(word);
    let is_figure = |word: &str| {
        let unit = word.trim_matches(is_digit);
        word.starts_with(is_digit) && (unit.is_empty() || is_among(UNITS, unit))
    };
    let is_hour = |word: &str| is_figure(word) && word.len() >= 4;
    numbers(text).next().is_none()
        && words(text).all(|word| is_named(word) || is_figure(word) || is_among(OPENERS, word))
        && (words(text).any(|word| word != "END" && is_named(word) || is_hour(word))
            || text.contains(':') && words(text).any(is_figure))
}
