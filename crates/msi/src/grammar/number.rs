//! References: a series, a number and a year.

use winnow::Parser;
use winnow::ascii::multispace0;
use winnow::combinator::{alt, not, opt, peek, repeat, terminated};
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
const FILLERS: &[&str] = &["NO", "NR", "NUMBER", "NOS", "MSG", "MESSAGE", "MESSAGES"];

/// `418/26`, and the chart subregions that NGA puts after it.
pub(crate) fn number_and_year(input: &mut &str) -> Parsed<(i32, i32)> {
    let regions = (
        take_while(0..=1, ' '),
        '(',
        take_while(0..=60, ('0'..='9', 'A'..='Z', ',', ' ')),
        ')',
    );
    (
        digits(1..=5).parse_to(),
        (multispace0, '/', multispace0),
        year,
        not('/'),
        opt(regions),
    )
        .map(|(number, _, year, ..)| (number, year))
        .parse_next(input)
}

pub(crate) fn series(input: &mut &str) -> Parsed<String> {
    let name = (
        one_of('A'..='Z'),
        take_while(0..=24, ('A'..='Z', '0'..='9', '-')),
    )
        .take()
        .verify(|name: &str| !NO_SERIES.contains(&name));
    let area_number = terminated(digits(1..=2), peek((' ', number_and_year)));
    let part = alt((terminated(word(FILLERS), opt('.')), name, area_number));
    let parts: Vec<&str> = repeat(0..=5, terminated(part, multispace0)).parse_next(input)?;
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

/// A line that holds only a reference.
pub(crate) fn read_heading(plain: &str, bare_too: bool) -> Option<Reference> {
    let (series, (number, year)) = (series, number_and_year)
        .parse(plain.trim().trim_end_matches(['.', ':', ' ']))
        .ok()?;
    let is_chart = ["CHART", "DNC", "INT ", "CARTA"]
        .iter()
        .any(|word| series.starts_with(word));
    (!is_chart && (bare_too || !series.is_empty())).then_some(Reference {
        series,
        number,
        year,
    })
}
