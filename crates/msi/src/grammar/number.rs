//! References, and the sentences that cancel.

use winnow::Parser;
use winnow::ascii::multispace0;
use winnow::combinator::{alt, not, opt, peek, preceded, repeat, terminated};
use winnow::token::{one_of, take_while};

use super::time_group::{time_group, year};
use super::{Parsed, Phrase, digits, gap, word};
use crate::Reference;

const CANCEL: &[&str] = &["CANCEL", "CANCELS", "CANCELAR", "CANCELA", "ANNULER"];
const CANCELLED: &[&str] = &["CANCELLED", "CANCELED"];
const THIS: &[&str] = &["THIS", "ESTE", "CE"];
const ITSELF: &[&str] = &[
    "MSG",
    "MESSAGE",
    "WARNING",
    "NAVWARN",
    "NAVAREA",
    "NAVTEX",
    "BULLETIN",
    "NOTICE",
    "MENSAJE",
    "AVISO",
    "RADIOAVISO",
];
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
fn number_and_year(input: &mut &str) -> Parsed<(i32, i32)> {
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

fn series(input: &mut &str) -> Parsed<String> {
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

/// `NAVAREA IV 12/26, 14/26 AND HYDROLANT 3, 4 AND 7/26`.
fn references(input: &mut &str) -> Parsed<Vec<Reference>> {
    let and = || {
        (
            gap,
            opt(alt((word(&["AND", "Y"]).void(), ('&', multispace0).void()))),
        )
    };
    let mut found: Vec<Reference> = Vec::new();
    let bare = || {
        terminated(
            digits(1..=5).parse_to::<i32>(),
            (peek((multispace0, one_of([',', 'A', '&']))), and()),
        )
    };
    while let Some((_, name, earlier, (number, year))) = opt((
        and(),
        series,
        repeat::<_, _, Vec<_>, _, _>(0..=30, bare()),
        number_and_year,
    ))
    .parse_next(input)?
    {
        // In "LOCAL S 1/25, S 2/25" the second leaves out what is already known.
        let inherited = found
            .last()
            .map(|last| last.series.clone())
            .filter(|last| name.is_empty() || last.ends_with(&format!(" {name}")));
        let name = inherited.unwrap_or(name);
        found.extend(
            earlier
                .into_iter()
                .chain([number])
                .map(|number| Reference::new(&name, number, year)),
        );
    }
    if found.is_empty() {
        Err(winnow::error::EmptyError)
    } else {
        Ok(found)
    }
}

pub(super) fn cancellation(input: &mut &str) -> Parsed<Phrase> {
    let this = || (word(THIS), word(ITSELF), opt(word(ITSELF)));
    let when = || {
        preceded(
            (
                take_while(0.., [' ', '\n', ',', ':']),
                opt(word(&["ON", "AT", "EL", "EM", "LE", "AFTER", "BY"])),
            ),
            time_group,
        )
    };
    let is = || repeat(0..=3, word(&["IS", "ARE", "WILL", "BE", "HEREBY", "NOW"])).map(|()| ());
    let named = || {
        (
            word(&["NAVAREA", "METAREA", "HYDROLANT", "HYDROPAC", "HYDROARC"]),
            series,
            number_and_year,
        )
            .take()
    };
    alt((
        preceded((word(CANCEL), this(), word(&["AND"])), references).map(Phrase::CancelWithThis),
        preceded((word(CANCEL), this()), opt(when())).map(Phrase::CancelThis),
        preceded(
            (word(&["AND"]), this()),
            alt((
                when().map(Some),
                peek(alt((".", winnow::combinator::eof))).value(None),
            )),
        )
        .map(Phrase::CancelThis),
        preceded(
            (
                this(),
                is(),
                alt((word(CANCELLED), word(&["EXPIRES", "CANCELS"]))),
            ),
            when(),
        )
        .map(|at| Phrase::CancelThis(Some(at))),
        (
            "SELF",
            one_of([' ', '-']),
            word(&["CANCELLING", "CANCELING"]),
        )
            .value(Phrase::CancelThis(None)),
        preceded(word(CANCEL), references).map(Phrase::Cancel),
        terminated(
            named().and_then(references),
            (multispace0, is(), word(CANCELLED)),
        )
        .map(Phrase::Cancel),
    ))
    .parse_next(input)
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
