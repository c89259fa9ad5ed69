//! The sentences that cancel.

use std::ops::Range;

use serde::Serialize;
use time::OffsetDateTime;
use winnow::Parser;
use winnow::ascii::multispace0;
use winnow::combinator::{alt, opt, peek, preceded, repeat, terminated};
use winnow::token::{one_of, take_while};

use crate::grammar::number::{number_and_year, series};
use crate::grammar::time_group::time_group;
use crate::grammar::{Parsed, TimeGroup, digits, gap, word};
use crate::{Mark, Reading, Reference};

/// `CANCEL NAVAREA IV 7/26 AT 251256 UTC JUN 26`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LaterCancellation {
    pub reference: Reference,
    #[serde(with = "time::serde::rfc3339")]
    pub at: OffsetDateTime,
}

#[derive(Clone)]
enum Phrase {
    Cancel(Vec<Reference>),
    /// These, and the message itself at once.
    CancelWithThis(Vec<Reference>),
    CancelThis(Option<TimeGroup>),
}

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

fn cancellation(input: &mut &str) -> Parsed<Phrase> {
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

impl Reading {
    pub(crate) fn read_cancellations(&mut self, near: Option<OffsetDateTime>) {
        let plain = self.plain.clone();
        let mut input = plain.as_str();
        while !input.is_empty() {
            input = input.trim_start_matches(|c: char| !c.is_ascii_alphabetic());
            let start = plain.len() - input.len();
            let Ok(Some(phrase)) = opt(cancellation).parse_next(&mut input) else {
                input = input.trim_start_matches(|c: char| c.is_ascii_alphabetic());
                continue;
            };
            let span = start..plain[..plain.len() - input.len()].trim_end().len();
            let marked = |value| Mark {
                value,
                span: span.clone(),
            };
            match phrase {
                Phrase::Cancel(references) => {
                    self.cancels.extend(references.into_iter().map(marked))
                }
                Phrase::CancelWithThis(references) => {
                    self.cancels.extend(references.into_iter().map(marked));
                    self.note_bare_end(span);
                }
                Phrase::CancelThis(Some(time)) if !time.is_possible() => {}
                Phrase::CancelThis(Some(time)) => self.note_end(time.moment(near), span),
                Phrase::CancelThis(None) => self.note_bare_end(span),
            }
        }
    }

    fn note_end(&mut self, at: Option<OffsetDateTime>, span: Range<usize>) {
        match (at, &self.cancel_at) {
            (None, _) => self.advise(
                "unreadable-time",
                span,
                "gives no month and year. Write it as 251256 UTC JUN 26.",
            ),
            (Some(at), Some(first)) if first.value != at => self.advise(
                "two-cancel-times",
                span,
                "is a second time of cancellation. Keep one.",
            ),
            (Some(value), _) => self.cancel_at = Some(Mark { value, span }),
        }
    }

    /// Only if the sentence ends there: "CANCEL THIS MSG ON COMPLETION" is no order to cancel now.
    fn note_bare_end(&mut self, span: Range<usize>) {
        let rest = self.plain[span.end..].trim_start();
        if rest.is_empty() || rest.starts_with('.') {
            self.cancels_itself = true;
        } else if rest.bytes().take(12).any(|byte| byte.is_ascii_digit()) {
            self.advise(
                "unreadable-time",
                span,
                "is followed by no time that can be read, so it will not cancel itself. Write \
                 it as 251256 UTC JUN 26.",
            );
        }
    }
}
