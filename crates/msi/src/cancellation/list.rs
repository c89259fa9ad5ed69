//! The warnings that a cancellation names: `NAVAREA IV 3, 4 AND 7/26, HYDROLANT 33/26 TO 36/26`.

use std::ops::RangeInclusive;

use winnow::Parser;
use winnow::ascii::{multispace0, space0};
use winnow::combinator::{alt, not, opt, preceded, terminated};
use winnow::error::EmptyError;
use winnow::token::one_of;

use super::sentence::{CONDITIONS, label, one_among, words};
use crate::Reference;
use crate::grammar::number::{number_and_year, series};
use crate::grammar::{Parsed, digits, gap};
use crate::purport::is_among;

/// The words that start the name of a worldwide series.
pub(super) const AREAS: &str = "NAVAREA NAVAREAS METAREA HYDROLANT HYDROPAC HYDROARC";
const OTHER_SERIES: &str = "WARNING WARNINGS WARN WNG NAVWARN NAVTEX NAV NAVIGATIONAL COASTAL \
    LOCAL SAR AVURNAV AVINAV AVISO AVISOS RADIOAVISO AVIS COSTERO COSTEIRO MSG MESSAGE MESSAGES \
    MENSAJE WZ NW";
/// These are in no series' name: they deny, limit, or speak of something else.
const NO_NAME: &str = "ALL EXCEPT EXCLUDING BUT NOT NEVER NEITHER NOR OR NONE NOTHING ONLY PART \
    PARTS PARTLY PARTIALLY PARA PARAS PARAGRAPH ITEM LINE SECTION POSITION POSITIONS AMENDMENT \
    CORRECTION EXERCISE OPERATIONS CHART CHARTS REQUEST KEEP RETAIN IS ARE WAS WILL BE FOR WITH \
    PER SEE REF EVERYTHING OTHER OTHERS SINCE PRIOR TO THRU THROUGH BETWEEN PERHAPS MAYBE LATER \
    SAUF TOUS PAS SALVO EXCEPTO EXCETO TODOS PARTE PARRAFO PARAGRAFO PARAGRAPHE CE CET ESTE ESTA";
const THROUGH: &str = "TO THRU THROUGH AU AL ATE HASTA";
/// In `125, 1/26` the first is more likely of the year before.
const MOST_OUT_OF_ORDER: i32 = 50;

/// Numbers that follow one another. It is counted before it is unfolded.
#[derive(Clone, Debug)]
pub(super) struct Run {
    series: String,
    numbers: RangeInclusive<i32>,
    year: i32,
}

impl Run {
    pub fn count(&self) -> usize {
        self.numbers.size_hint().0
    }

    pub fn references(&self) -> impl Iterator<Item = Reference> {
        self.numbers
            .clone()
            .map(|number| Reference::new(&self.series, number, self.year))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// Before its verb, where a heading may stand above it: only commas and AND join it.
    Subject,
    /// After its verb, where a space joins it too.
    Object,
    /// After THE FOLLOWING, where it may be in labelled items.
    Items,
}

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub layout: Layout,
    /// In English, `A`, `E` and `Y` are the letters of series, and not "to" and "and".
    pub is_english: bool,
}

/// One entry as it is written, which may leave its series and its year to its neighbours.
struct Entry {
    series: String,
    first: i32,
    last: i32,
    year: Option<i32>,
}

pub(super) fn is_series_word(word: &str) -> bool {
    is_among(AREAS, word) || is_among(OTHER_SERIES, word)
}

/// If the list is at fault, `input` is still left at its end, so that it is not read again.
pub(super) fn list(input: &mut &str, style: Style) -> Parsed<Vec<Run>> {
    let first = |input: &mut &str| entry(input, None, style);
    let mut entries = Vec::from_iter(opt(first).parse_next(input)?);
    while let Some(last) = entries.last() {
        let next = opt(|input: &mut &str| next_entry(input, last, style)).parse_next(input)?;
        let Some(next) = next else { break };
        entries.push(next);
    }
    runs(entries).ok_or(EmptyError)
}

fn runs(entries: Vec<Entry>) -> Option<Vec<Run>> {
    let mut runs: Vec<Run> = Vec::new();
    for entry in entries.into_iter().rev() {
        let after = runs.last().filter(|after| {
            after.series == entry.series && entry.last <= after.numbers.end() + MOST_OUT_OF_ORDER
        });
        let year = entry.year.or(after.map(|after| after.year))?;
        if entry.last < entry.first {
            return None;
        }
        runs.push(Run {
            series: entry.series,
            numbers: entry.first..=entry.last,
            year,
        });
    }
    runs.reverse();
    (!runs.is_empty()).then_some(runs)
}

fn next_entry(input: &mut &str, last: &Entry, style: Style) -> Parsed<Entry> {
    let and = if style.is_english {
        "AND"
    } else {
        "AND ET Y E"
    };
    let joined = alt((
        (gap, alt((one_among(and).void(), '&'.void()))).void(),
        (multispace0, one_of([',', ';'])).void(),
    ));
    let follows = |input: &mut &str| {
        let refers = (multispace0, one_among("REFERS"));
        terminated(
            |input: &mut &str| entry(input, Some(last), style),
            not(refers),
        )
        .parse_next(input)
    };
    let dated = || follows.verify(|next: &Entry| last.year.is_some() && next.year.is_some());
    let item = (gap, opt('.'), multispace0, opt(label), multispace0);
    alt((
        preceded(item, dated()).verify(|_| style.layout == Layout::Items),
        preceded((joined, multispace0, not(label)), follows),
        preceded(multispace0, dated()).verify(|_| style.layout != Layout::Subject),
    ))
    .parse_next(input)
}

fn entry(input: &mut &str, before: Option<&Entry>, style: Style) -> Parsed<Entry> {
    opt(one_among("THE LE LES EL LOS OS FROM")).parse_next(input)?;
    opt(alt(("L'", "O "))).parse_next(input)?;
    multispace0.parse_next(input)?;
    let (name, written) = series.with_taken().parse_next(input)?;
    let series = full_name(name, written, before, style).ok_or(EmptyError)?;
    if before.is_none() && style.layout != Layout::Subject {
        opt((':', multispace0, opt(label), multispace0)).parse_next(input)?;
    }
    // `NAVAREA 4-21/26` may be one warning of area 4.
    let may_be_area = is_among(AREAS, &series);
    let dashed = (number, '-', dated_number).map(|(first, _, (last, year))| (first, last, year));
    if let Some((first, last, year)) = opt(dashed).parse_next(input)? {
        let entry = Entry {
            series,
            first,
            last,
            year: Some(year),
        };
        return if may_be_area {
            Err(EmptyError)
        } else {
            Ok(entry)
        };
    }
    let (first, year) = alt((
        alt((dated_number, preceded('(', terminated(dated_number, ')'))))
            .map(|(number, year)| (number, Some(year))),
        number.map(|number| (number, None)),
    ))
    .parse_next(input)?;
    let mut entry = Entry {
        series,
        first,
        last: first,
        year,
    };
    let end = opt(|input: &mut &str| range_end(input, &entry, style)).parse_next(input)?;
    if let Some((last, year)) = end {
        // A range across years is marked as a backward one: neither can be counted.
        entry.last = if entry.year.is_none_or(|from| from == year) {
            last
        } else {
            -1
        };
        entry.year = Some(year);
    }
    Ok(entry)
}

/// Chart subregions in brackets belong to the number. `(PARA 2)` does not, and is left unread.
fn dated_number(input: &mut &str) -> Parsed<(i32, i32)> {
    let start = *input;
    let (found, written) = number_and_year.with_taken().parse_next(input)?;
    let is_region = |word: &str| word == "GEN" || word.bytes().all(|byte| byte.is_ascii_digit());
    if let Some(bracket) = written.find('(')
        && !words(&written[bracket..]).all(is_region)
    {
        *input = &start[bracket..];
    }
    Ok(found)
}

fn number(input: &mut &str) -> Parsed<i32> {
    terminated(
        digits(1..=5).parse_to(),
        not(one_of(('0'..='9', 'A'..='Z', '/'))),
    )
    .parse_next(input)
}

fn range_end(input: &mut &str, from: &Entry, style: Style) -> Parsed<(i32, i32)> {
    let through = alt((
        one_among(THROUGH),
        one_among("A").verify(|_: &str| !style.is_english && !from.series.ends_with(" A")),
    ));
    let same_series = series.verify(|name: &String| name.is_empty() || *name == from.series);
    let inclusive = opt((space0, one_among("INCLUSIVE INCL INCLUS")));
    preceded(
        (
            alt(('-'.void(), (multispace0, through, multispace0).void())),
            same_series,
        ),
        terminated(dated_number, inclusive),
    )
    .parse_next(input)
}

/// The series that is meant, if the words can be the name of one.
fn full_name(name: String, written: &str, before: Option<&Entry>, style: Style) -> Option<String> {
    let is_other_word = |word: &str| {
        is_among(NO_NAME, word) || is_among(CONDITIONS, word) || super::doubt::is_cancelling(word)
    };
    // NO is "number" only just before one.
    let is_denied = words(written).next() == Some("NO") && !name.is_empty();
    let has_words_before_area = words(&name).skip(1).any(|word| is_among(AREAS, word));
    if words(written).any(is_other_word) || is_denied || has_words_before_area {
        return None;
    }
    let is_known = match (before, style.layout) {
        // In "LOCAL S 1/25, S 2/25" the second leaves out what is already known.
        (Some(before), _)
            if name.is_empty()
                || before.series == name
                || before.series.ends_with(&format!(" {name}")) =>
        {
            return Some(before.series.clone());
        }
        (Some(_), _) => words(&name).next().is_some_and(is_series_word),
        (None, Layout::Subject) => {
            !written.trim_end().contains('\n') && words(written).any(is_series_word)
                || name.is_empty()
                || words(&name).next().is_some_and(is_series_word)
        }
        (None, _) => true,
    };
    is_known.then_some(name)
}
