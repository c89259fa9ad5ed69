//! Where a sentence starts and ends. Lines wrap and full stops are often left out, so the end of
//! a line ends a sentence only if the words on both sides of it allow that.

use std::ops::Range;

use winnow::Parser;
use winnow::combinator::{alt, not, opt};
use winnow::error::EmptyError;
use winnow::token::one_of;

use super::list::{AREAS, is_series_word};
use super::order::{CANCEL, Order};
use crate::grammar::number::number_and_year;
use crate::grammar::time_group::any_time;
use crate::grammar::{Parsed, digits, letters};
use crate::purport::is_among;

/// No sentence is followed further than this, which keeps the time linear.
const REACH: usize = 240;

pub(super) const CONDITIONS: &str = "IF WHEN WHENEVER ONCE UNLESS AFTER BEFORE UPON COMPLETION \
    PROVIDED PROVIDING ASSUMING PENDING WHETHER OTHERWISE RECEIPT SOON EVENT CASE TOMORROW SI \
    QUAND LORSQUE APRES CUANDO QUANDO CASO APOS DESPUES FINALIZAR TERMINO";
const AUXILIARIES: &str = "DO DOES DID WILL SHALL MUST SHOULD WOULD COULD MIGHT MAY CAN";
const ADVERBS: &str = "NOT YET NOW THEN ALSO EVER LATER UNDER IN AT FOR ON BY AS";
/// A sentence does not end with one of these.
const UNFINISHED: &str = "NOT NEVER DONT T CANNOT NO NE PAS JAMAIS NAO NUNCA TO AND OR NOR BUT \
    THEN YET OF THE WHICH THAT EXCEPT PLEASE WE YOU THEY IT SAYS SAID READ READS READING WORDS \
    EXAMPLE REQUEST IGNORE DISREGARD DELETE DE DU DEL PARA POUR";
/// Nor before the name of a warning, with one of these.
const PREPOSITIONS: &str = "IN BY FROM FOR WITH ON AT UNDER PER SEE REF DANS PAR EN EM POR DO DA";
pub(super) const PARTS: &str = "PARA PARAS PARAGRAPH PARAGRAPHS PARAGRAPHE PARRAFO PARAGRAFO PART PARTS \
    PARTLY PARTIALLY ITEM ITEMS SUBPARA SECTION ONLY EXCEPT EXCLUDING SAUF SALVO EXCEPTO EXCETO";
/// A sentence does not start with one of these.
const CONTINUING: &str = "ON AT IN FOR AS BY OF TO THRU THROUGH FROM WITH WITHIN UNTIL AND OR BUT \
    NOT IS ARE WAS WERE HAS HAVE WILL SHALL SHOULD MAY MUST REMAINS REMAIN STAYS STILL REFERS \
    REFER SUBJECT EFFECTIVE FOLLOWS FOLLOWING LATER NEXT TODAY TONIGHT REGARDING CONCERNING LT \
    LOCAL LOC UTC CET CEST EET EEST BST EST EDT MSK JST IST HORA HEURE A AL AO EN EM LE EL DES ET \
    Y";
/// Words that report what has happened, beside those that end in ED.
const OUTCOMES: &str = "COMPLETE SAFE SAFELY ALERT ALARM SUNK SANK FOUND STATION NORMAL \
    OPERATIONAL LIT RELIT USABLE PORT TOW LONGER ERROR DUPLICATE CLEAR OPEN OVER WITHDRAWN \
    UNDERWAY AFLOAT SERVICE TERMINE TERMINES TERMINEE TERMINEES RETABLI RETABLIE";
const OUTCOME_ENDINGS: [&str; 9] = [
    "ED", "ADO", "ADA", "ADOS", "ADAS", "IDO", "IDA", "IDOS", "IDAS",
];
const NOT_YET: &str = "BE BEING UNTIL YET EXPECTED PROPOSED PLANNED REQUESTED INTENDED AWAITED \
    UNCONFIRMED REJECTED REFUSED DENIED REMAINS REMAIN STILL CANCELLATION";
/// After these, CANCEL starts a sentence even on the same line.
const CLOSING: &str = "RESTORED COMPLETED COMPLETE CAUTIONED REMOVED RECOVERED RELIT ENDED \
    CANCELLED CANCELED REESTABLISHED NORMAL UNLIT";
const POINTERS: &str = "SEE REF NTM NM";

/// The text without the marks that look like the end of a sentence and are not, byte for byte.
pub(super) fn tidy(plain: &str) -> String {
    [
        ("(.)", " . "),
        ("(T)/", "   /"),
        ("(P)/", "   /"),
        (" N*", "   "),
        ("NAV. WARN. ", "NAV  WARN  "),
        ("NAV.WARN. ", "NAV WARN  "),
        ("NAV. WARN", "NAV  WARN"),
        ("NAV.WARN", "NAV WARN"),
    ]
    .iter()
    .fold(plain.to_owned(), |text, (mark, blank)| {
        // Looking for a mark is several times quicker than replacing none.
        if text.contains(mark) {
            text.replace(mark, blank)
        } else {
            text
        }
    })
}

pub(super) fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
}

/// One of these whole words.
pub(super) fn one_among<'a>(list: &'static str) -> impl Parser<&'a str, &'a str, EmptyError> {
    letters.verify(move |found: &str| is_among(list, found))
}

/// `2.`, `2.-`, `2.1.`, `B)`, `(B)` or a dash, before a paragraph or an item.
pub(super) fn label(input: &mut &str) -> Parsed<()> {
    let numbered = (digits(1..=2), opt(('.', digits(1..=2)))).void();
    let name = alt((numbered, one_of('A'..='Z').void()));
    alt((
        (opt('('), name, alt((".-", ".", ")")), not(digits(1..=1))).void(),
        (one_of(['-', '*']), ' ').void(),
    ))
    .parse_next(input)
}

fn starts_with_label(text: &str) -> bool {
    label.parse_peek(text).is_ok()
}

pub(super) fn is_stop(text: &str, at: usize) -> bool {
    let (before, rest) = text.split_at(at);
    let after = &rest[1..];
    let is_digit = |c: char| c.is_ascii_digit();
    match rest.as_bytes()[0] {
        b'.' => {
            let is_decimal = before.ends_with(is_digit) && after.starts_with(is_digit);
            let is_abbreviation = [" NO", " NR", " NOS", "\nNO", "\nNR"]
                .iter()
                .any(|short| before.ends_with(short));
            let is_ellipsis = before.ends_with('.') || after.starts_with("..");
            !(is_decimal || is_abbreviation || is_ellipsis)
        }
        b'!' => true,
        _ => false,
    }
}

/// The words of the same sentence that come before.
pub(super) fn lead(before: &str) -> &str {
    let limit = before.len().saturating_sub(REACH);
    let start = (limit..before.len()).rfind(|at| is_stop(before, *at));
    &before[start.map_or(limit, |stop| stop + 1)..]
}

/// The words of the same sentence that follow.
pub(super) fn tail(after: &str) -> &str {
    let after = &after[..after.len().min(REACH)];
    let ends = |at: &usize| {
        is_stop(after, *at)
            || after.as_bytes()[*at] == b'\n' && {
                let next = after[*at..].trim_start();
                starts_with_label(next) && !before_is_open(&after[..*at])
            }
    };
    &after[..(0..after.len()).find(ends).unwrap_or(after.len())]
}

/// After a colon, items belong to the sentence.
fn before_is_open(before: &str) -> bool {
    before.trim_end().ends_with(':')
}

/// The sentence round these characters, as far as full stops and paragraphs show it.
pub(super) fn around(text: &str, word: Range<usize>) -> Range<usize> {
    let lead = lead(&text[..word.start]).trim_start();
    let tail = tail(&text[word.end..]).trim_end();
    word.start - lead.len()..word.end + tail.len()
}

fn last_line(text: &str) -> &str {
    text.rsplit('\n').next().unwrap_or_default()
}

fn is_only_label(line: &str) -> bool {
    let line = line.trim();
    let is_number = line.len() <= 2 && line.bytes().all(|byte| byte.is_ascii_digit());
    let is_subparagraph = (digits(1..=2), '.', digits(1..=2)).parse(line).is_ok();
    is_number || is_subparagraph || line == "-" || line == "*" || label.parse(line).is_ok()
}

/// A quick test that spares most words the reading of a list.
pub(super) fn may_start_subject(before: &str) -> bool {
    let near = &before[before.len().saturating_sub(REACH)..];
    let near = near.trim_end_matches(' ');
    near.is_empty() || near.ends_with(['\n', '.', ')', '-', '!'])
}

/// Whether a sentence may start with this order.
pub(super) fn opens(text: &str, order: &Order) -> bool {
    let (before, own_words) = text.split_at(order.span.start);
    let near = &before[before.len().saturating_sub(REACH)..];
    let own_line = last_line(near);
    if !own_line.trim().is_empty() && is_only_label(own_line) {
        // "ON COMPLETION:" governs the items below it.
        let above = near[..near.len() - own_line.len()].trim_end();
        let is_open = [":", " NOT", " TO"].iter().any(|end| above.ends_with(end));
        return !is_open || is_finished(lead(above), order);
    }
    let lead = lead(near);
    let own_line = last_line(lead);
    if is_only_label(own_line) {
        return is_finished(lead, order)
            && !(order.is_passive && may_split_a_name(lead, own_words));
    }
    let last = words(own_line).next_back().unwrap_or_default();
    let only_ends_itself = order.runs.is_empty() && order.time.is_some();
    !order.is_passive
        && !own_line.contains(['"', '?'])
        && !words(own_line).any(|word| word == "NOT")
        && (is_among(CLOSING, last) || is_longitude(last) || only_ends_itself)
        && is_finished(lead, order)
}

fn is_longitude(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit()) && word.ends_with(['E', 'W'])
}

/// The line may have wrapped inside the name, as in "FIRING IN COASTAL / WARNING 3/26 CANCELLED".
fn may_split_a_name(lead: &str, subject: &str) -> bool {
    let Some(last) = words(lead).next_back() else {
        return false;
    };
    let starts_a_name = words(subject)
        .next()
        .is_some_and(|first| is_among(AREAS, first) || is_among("THIS THE SELF", first));
    let ends_a_heading = lead
        .split_whitespace()
        .next_back()
        .is_some_and(|end| numbers(end).next().is_some());
    is_series_word(last)
        || !(starts_a_name || ends_a_heading || is_among(CLOSING, last) || is_longitude(last))
}

/// Whether words that no full stop ends can stand alone, and set no condition on what follows.
fn is_finished(lead: &str, order: &Order) -> bool {
    let all: Vec<&str> = words(lead).collect();
    let Some(last) = all.last() else {
        return true;
    };
    let is_conditional = all[0] == "SHOULD" || all.iter().any(|word| is_among(CONDITIONS, word));
    let lacks_its_verb = (0..all.len()).any(|at| {
        let is_month = all[at] == "MAY" && at > 0 && is_time_word(all[at - 1]);
        let mut following = all[at + 1..].iter().skip_while(|word| **word == "NOT");
        is_among(AUXILIARIES, all[at])
            && !is_month
            && following
                .next()
                .is_none_or(|word| is_among(ADVERBS, word) || word.ends_with("LY"))
    });
    let is_cut = lead.trim_end().ends_with([',', '"', '(']) && !is_among(CLOSING, last);
    let line_above = last_line(lead.trim_end());
    // "AT 251200 UTC JUN" above CANCEL is when to do it.
    let is_time = words(line_above)
        .next()
        .is_some_and(|word| is_among("AT ON FROM", word))
        && words(line_above).nth(1).is_some_and(is_time_word)
        && line_above.len() == lead.trim().len();
    let names_a_part = order.is_passive
        && (is_among(PREPOSITIONS, last) || all.iter().any(|word| is_among(PARTS, word)));
    !(is_conditional
        || lacks_its_verb
        || is_cut
        || is_time && !order.runs.is_empty()
        || names_a_part
        || is_among(UNFINISHED, last))
}

fn is_time_word(word: &str) -> bool {
    word == "UTC" || word.starts_with(|c: char| c.is_ascii_digit())
}

/// Where a number with its year starts.
pub(super) fn numbers(text: &str) -> impl Iterator<Item = usize> {
    text.match_indices(|c: char| c.is_ascii_digit())
        .map(|(at, _)| at)
        .filter(|at| {
            !text[..*at].ends_with(|c: char| c.is_ascii_digit() || c == '/')
                && number_and_year.parse_peek(&text[*at..]).is_ok()
        })
}

/// The rest of the sentence after this order, if that is nothing, or only a reason.
pub(super) fn close<'a>(after: &'a str, order: &Order) -> Option<&'a str> {
    let tail = tail(after);
    let rest = &after[tail.len()..];
    if order.has_items && list_goes_on(rest) || is_afterthought(rest, order) {
        return None;
    }
    let own_line = tail.split('\n').next().unwrap_or_default().trim();
    if own_line
        .trim_end_matches("NNNN")
        .trim_matches(['=', ' ', '+', '/'])
        .is_empty()
    {
        return (!own_line.is_empty() || starts_afresh(tail.trim_start())).then_some("");
    }
    let has_separator = own_line.starts_with([',', ';', ':', '(', '-']);
    let next_order = ["CANCEL ", "CANCEL\n"]
        .iter()
        .filter_map(|verb| tail.find(verb))
        .min();
    let reason = &tail[..next_order.unwrap_or(tail.len())];
    ((has_separator || own_line.starts_with("DUE TO ")) && is_reason(reason)).then_some(reason)
}

/// A full stop that came too soon: "CANCEL 3-9/26. EXCEPT 4/26."
fn is_afterthought(rest: &str, order: &Order) -> bool {
    let Some(next) = rest.strip_prefix('.').map(|next| tail(next).trim_start()) else {
        return false;
    };
    let is_its_time = order.time.is_none() && any_time.parse(next.trim_end()).is_ok();
    let is_fragment =
        words(next).count() <= 3 && words(next).any(|word| is_among(CONDITIONS, word));
    is_its_time
        || is_fragment
        || words(next)
            .next()
            .is_some_and(|first| is_among("EXCEPT EXCLUDING SAUF EXCEPTO EXCETO", first))
}

/// An item that could not be read is not to be dropped in silence.
fn list_goes_on(rest: &str) -> bool {
    let rest = &rest[..rest.len().min(REACH)];
    let next = rest
        .trim_start_matches(['.', ' ', '\n'])
        .lines()
        .next()
        .unwrap_or_default();
    names_another(next)
}

/// It names a warning, and neither cancels it by a verb of its own nor merely points to it.
fn names_another(line: &str) -> bool {
    let explains = |word: &str| {
        is_among(CANCEL, word)
            || is_among(POINTERS, word)
            || is_among("REFERS CANCELLED CANCELED", word)
    };
    numbers(line).next().is_some() && !words(line).any(explains)
}

/// Whether the line after one with no full stop is a new sentence.
fn starts_afresh(next: &str) -> bool {
    let line = next.lines().next().unwrap_or_default();
    let Some(first) = words(line).next() else {
        return !line.contains('?');
    };
    if is_among(CANCEL, first) {
        return true;
    }
    let limits = |word: &str| is_among(CONDITIONS, word) || is_among(PARTS, word);
    let is_stray_number =
        is_time_word(first) && !line.contains("REFERS") && !line.contains("SERIES");
    !(is_among(CONTINUING, first)
        || words(next).take(4).any(limits)
        || is_stray_number
        || names_another(line)
        || next.contains('?'))
}

/// "AID RESTORED", "874/26 REFERS" or "SEE NAVAREA IV 9/26".
fn is_reason(reason: &str) -> bool {
    let all: Vec<&str> = words(reason).collect();
    let [first, _, ..] = all[..] else {
        return false;
    };
    let is_hedge = |word: &&str| {
        [CONDITIONS, PARTS, AUXILIARIES, NOT_YET]
            .iter()
            .any(|list| is_among(list, word))
    };
    if reason.contains('?') || is_among(CONTINUING, first) || all.iter().any(is_hedge) {
        return false;
    }
    let is_outcome = |word: &&str| {
        is_among(OUTCOMES, word)
            || word.len() > 4 && OUTCOME_ENDINGS.iter().any(|ending| word.ends_with(ending))
    };
    match numbers(reason).next() {
        Some(at) => {
            let points = |word: &str| is_among(POINTERS, word) || word == "BY";
            words(&reason[..at]).any(points) || all.last() == Some(&"REFERS")
        }
        None => first == "DUE" || all.iter().any(is_outcome),
    }
}
