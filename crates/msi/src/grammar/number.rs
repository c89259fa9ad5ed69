//! References: a series, a number and a year.

use winnow::Parser;
use winnow::ascii::{multispace0, multispace1};
use winnow::combinator::{alt, not, opt, peek, preceded, repeat, separated_pair, terminated};
use winnow::error::EmptyError;
use winnow::token::{one_of, take_while};

use super::time_group::year;
use super::{Parsed, digits, word};
use crate::Reference;

const NO_SERIES: &[&str] = &[
    "THIS",
    "ESTE",
    "AND",
    "CANCEL",
    "PARA",
    "PARAGRAPH",
    "ON",
    "AT",
    "OF",
    "IN",
    "SEE",
    "REF",
    "BY",
    "TO",
    "FROM",
];
const FILLERS: &[&str] = &[
    "NO", "NR", "NRO", "NUMBER", "NOS", "MSG", "MESSAGE", "MESSAGES",
];

/// `418/26`, `118 OF 2026`, `0107-2025` or `26-0071`, and the chart subregions that NGA puts after
/// it.
pub(crate) fn number_and_year(input: &mut &str) -> Parsed<(i32, i32)> {
    let regions = (
        take_while(0..=1, ' '),
        '(',
        take_while(0..=60, ('0'..='9', 'A'..='Z', ',', ' ')),
        ')',
    );
    terminated(alt((with_slash, with_of, with_dash)), opt(regions)).parse_next(input)
}

fn with_slash(input: &mut &str) -> Parsed<(i32, i32)> {
    let slash = (multispace0, '/', multispace0);
    terminated(
        separated_pair(digits(1..=5).parse_to(), slash, year),
        not('/'),
    )
    .parse_next(input)
}

/// `1 OF 20` counts parts, so a short year needs a long number.
fn with_of(input: &mut &str) -> Parsed<(i32, i32)> {
    let number = terminated(digits(1..=5), (multispace1, "OF", multispace1)).parse_next(input)?;
    let (year, _) = terminated(year.with_taken(), not('/'))
        .verify(|(_, written): &(i32, &str)| written.len() == 4 || number.len() >= 3)
        .parse_next(input)?;
    Ok((number.parse().map_err(|_| EmptyError)?, year))
}

/// The lengths show which half is the year. A range of years, a date, a time and an angle are not
/// taken.
fn with_dash(input: &mut &str) -> Parsed<(i32, i32)> {
    let number = |length| {
        digits(length)
            .parse_to::<i32>()
            .verify(|number| (1..1900).contains(number))
    };
    let long_year = year
        .with_taken()
        .verify(|(_, written): &(i32, &str)| written.len() == 4);
    let year_last = separated_pair(number(3..=4), '-', long_year.map(|(year, _)| year));
    let year_first = separated_pair(year, '-', number(4..=4)).map(|(year, number)| (number, year));
    let goes_on = alt((
        one_of(('0'..='9', 'A'..='Z', '/')).void(),
        (one_of(['-', '.', ',']), digits(1..=1)).void(),
        (
            ' ',
            word(&["UTC", "Z", "GMT", "LT", "HRS", "N", "S", "E", "W"]),
        )
            .void(),
    ));
    terminated(alt((year_last, year_first)), not(goes_on)).parse_next(input)
}

/// The dash in `VIII-215/26` and `III - 0045/26`.
fn dash_before_number(input: &mut &str) -> Parsed<()> {
    ('-', multispace0, peek(number_and_year))
        .void()
        .parse_next(input)
}

pub(crate) fn series(input: &mut &str) -> Parsed<String> {
    let name_goes_on = preceded(not(dash_before_number), one_of(('A'..='Z', '0'..='9', '-')));
    let name = (
        one_of('A'..='Z'),
        repeat::<_, _, (), _, _>(0..=24, name_goes_on),
    )
        .take()
        .verify(|name: &str| !NO_SERIES.contains(&name));
    let area_number = terminated(digits(1..=2), peek((' ', number_and_year)));
    let filler = terminated(word(FILLERS), opt(one_of(['.', ':'])));
    let part = alt((filler, name, area_number));
    let space = (multispace0, opt(dash_before_number));
    let parts: Vec<&str> = repeat(0..=6, terminated(part, space)).parse_next(input)?;
    let kept = parts.iter().enumerate().filter(|(at, part)| {
        !(FILLERS.contains(part)
            || part.starts_with("WARNING") && (*at == 0 || parts[0].ends_with("AREA")))
    });
    let words: Vec<&str> = kept.map(|(_, part)| *part).collect();
    Ok(
        match (
            words.as_slice(),
            words.get(1).and_then(|area| chart::Navarea::read(area)),
        ) {
            (["NAVAREA" | "METAREA", _], Some(area)) => format!("{} {area}", words[0]),
            _ => words.join(" "),
        },
    )
}

pub(crate) fn names_a_chart(series: &str) -> bool {
    ["CHART", "DNC", "INT ", "CARTA", "CARTE"]
        .iter()
        .any(|word| series.starts_with(word))
}

/// A line that holds only a reference.
pub(crate) fn read_heading(plain: &str, bare_too: bool) -> Option<Reference> {
    let (series, (number, year)) = (series, number_and_year)
        .parse(plain.trim().trim_end_matches(['.', ':', ' ']))
        .ok()?;
    (!names_a_chart(&series) && (bare_too || !series.is_empty())).then_some(Reference {
        series,
        number,
        year,
    })
}
