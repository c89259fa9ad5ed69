//! A line that has the form of a heading. Whether it is one depends on the lines around it.

use winnow::Parser;
use winnow::combinator::alt;

use super::issue::Issue;
use super::slip::mended;
use crate::grammar::digits;
use crate::grammar::number::{names_a_chart, number_and_year, series};

/// The names of the worldwide series. Each is the first word of its heading.
pub(super) const WORLDWIDE: [&str; 5] = ["NAVAREA", "METAREA", "HYDROLANT", "HYDROPAC", "HYDROARC"];
/// A series with none of these in its name needs more proof that it is one.
const SERIES_WORDS: [&str; 13] = [
    "NAVAREA", "METAREA", "HYDRO", "COAST", "LOCAL", "NAVTEX", "NAV ", "WZ", "AVURNAV", "SAR",
    "WARN", "AVISO", "PRIP",
];
/// The starts of words that point to another warning.
const POINTING: [&str; 10] = [
    "CANCEL",
    "ANNUL",
    "ANUL",
    "REFER",
    "REPLAC",
    "SUPERSED",
    "AMEND",
    "REVOK",
    "CORRECTION",
    "VOIR",
];
/// After a number, these show that it is the subject of a sentence or the start of a list.
const GOES_ON: [&str; 22] = [
    "AND",
    "OR",
    "TO",
    "THRU",
    "IS",
    "ARE",
    "WAS",
    "HAS",
    "HAVE",
    "WILL",
    "REFERS",
    "REFER",
    "REMAINS",
    "APPLIES",
    "CANCELLED",
    "CANCELED",
    "PARA",
    "PARAGRAPH",
    "FOR",
    "HEREBY",
    "NOW",
    "STILL",
];

#[derive(Clone, Debug)]
pub(super) struct Heading {
    pub series: String,
    pub number: i32,
    pub year: Option<i32>,
    pub issue: Option<Issue>,
    /// The count of characters before the text that shares its line.
    pub text_from: Option<usize>,
    /// Not even `NO.` stands before the number.
    pub is_bare: bool,
    /// False if its series or number could only be guessed.
    pub is_sure: bool,
}

impl Heading {
    pub fn read(plain: &str) -> Option<Self> {
        let mut rest = plain.trim_start();
        let is_bare = rest.starts_with(|c: char| c.is_ascii_digit());
        let series = series(&mut rest).ok().filter(|name| may_be_series(name))?;
        let series = mended(series);
        let with_year = number_and_year.map(|(number, year)| (number, Some(year)));
        let alone = digits(1..=5).parse_to().map(|number| (number, None));
        let from_number = rest;
        let ((number, year), written) = alt((with_year, alone))
            .with_taken()
            .parse_next(&mut rest)
            .ok()?;
        if let Some(bracket) = written.find('(').filter(|at| !are_regions(&written[*at..])) {
            rest = &from_number[bracket..];
        }
        let text = rest.trim_start_matches([' ', '.', ':', '-']);
        let issue = Issue::read(text);
        let has_text = issue.is_none() && !text.is_empty();
        if has_text && (year.is_none() || continues_a_sentence(rest, text)) {
            return None;
        }
        let ends_its_name = is_whole_area(&series) || series.ends_with("WARNING");
        if year.is_none() && (!ends_its_name || number >= 1900) {
            return None;
        }
        Some(Self {
            series,
            number,
            year,
            issue,
            text_from: has_text.then_some(plain.len() - text.len()),
            is_bare,
            is_sure: true,
        })
    }

    pub fn unsure() -> Self {
        Self {
            series: String::new(),
            number: 0,
            year: None,
            issue: None,
            text_from: None,
            is_bare: false,
            is_sure: false,
        }
    }

    pub fn is_of_known_series(&self) -> bool {
        is_known(&self.series)
    }

    pub fn repeats(&self, first: &Self) -> bool {
        let years = self.year.zip(first.year);
        self.number == first.number && years.is_none_or(|(own, other)| own == other)
    }
}

/// A line that names a series and no number: `NAVAREA XI`.
pub(super) fn read_series(plain: &str) -> Option<String> {
    let name = series.parse(plain.trim_matches([' ', '.', ':'])).ok()?;
    let is_named = is_whole_area(&name)
        || WORLDWIDE[2..].contains(&name.as_str())
        || (name.contains("NAV") && (name.ends_with(" WARNING") || name.ends_with(" WARN")));
    (is_named && may_be_series(&name)).then_some(name)
}

pub(super) fn points_elsewhere(word: &str) -> bool {
    ["SEE", "REF"].contains(&word) || POINTING.iter().any(|start| word.starts_with(start))
}

/// NGA's chart subregions, and not a date or a subject in brackets.
fn are_regions(bracketed: &str) -> bool {
    bracketed.split(['(', ')', ',', ' ']).all(|region| {
        ["GEN", "NULL"].contains(&region) || region.bytes().all(|byte| byte.is_ascii_digit())
    })
}

fn is_known(series: &str) -> bool {
    SERIES_WORDS.iter().any(|word| series.contains(word))
}

fn is_whole_area(series: &str) -> bool {
    series.split_once(' ').is_some_and(|(name, area)| {
        WORLDWIDE.contains(&name) && chart::Navarea::read(area).is_some()
    })
}

fn may_be_series(name: &str) -> bool {
    let mut later_words = name.split(' ').skip(1);
    !names_a_chart(name)
        && !name.split(' ').any(points_elsewhere)
        && !later_words.any(|word| WORLDWIDE.contains(&word))
}

fn continues_a_sentence(after_number: &str, mut text: &str) -> bool {
    let first_word = text.split(|c: char| !c.is_ascii_alphabetic()).next();
    !after_number.starts_with([' ', '.', ':', '('])
        || text.starts_with([',', ';', '&', ')'])
        || first_word.is_some_and(|word| GOES_ON.contains(&word))
        || number_and_year(&mut text).is_ok()
}
