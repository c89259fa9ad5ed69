//! Checking a header, or a whole message as it is typed to a station.

use serde::Serialize;

use crate::{Conversion, Converted, Explanation, Header, Kind, Problem, Spelt, has_error};

/// The verdict on a header or a message.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Checked {
    pub ok: bool,
    /// The input spelt with colons, if it could be split into codes.
    pub header: Option<String>,
    pub problems: Vec<Problem>,
    /// Every kind that allows the header, or only the one asked for.
    pub kinds: Vec<Kind>,
    pub codes: Vec<Explanation>,
    /// The text as ships will print it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub conversions: Vec<Conversion>,
    #[serde(skip)]
    pub parsed: Option<Header>,
}

impl From<Problem> for Checked {
    fn from(problem: Problem) -> Self {
        Self {
            problems: vec![problem],
            ..Self::default()
        }
    }
}

pub fn check_header(typed: &str, kind: Option<Kind>) -> Checked {
    Spelt::read(typed).map_or_else(Checked::from, |spelt| check_spelt(&spelt, kind))
}

fn check_spelt(spelt: &Spelt, kind: Option<Kind>) -> Checked {
    let checked = Checked {
        header: Some(spelt.to_string()),
        ..Checked::default()
    };
    match Header::from_spelt(spelt, kind) {
        Err(problems) => Checked {
            problems,
            ..checked
        },
        Ok(header) => {
            let allows = |one: &Kind| {
                kind.is_none_or(|kind| kind == *one)
                    && Header::from_spelt(spelt, Some(*one)).is_ok()
            };
            let kinds = Kind::ALL.iter().copied().filter(allows).collect();
            Checked {
                ok: true,
                problems: header.advice(),
                kinds,
                codes: header.explain(),
                parsed: Some(header),
                ..checked
            }
        }
    }
}

/// A header alone, or a header, the text and `NNNN`. Lines above the header, such as a WMO heading,
/// are passed over.
pub fn check_message(typed: &str, kind: Option<Kind>) -> Checked {
    let typed = typed.replace("\r\n", "\n").replace('\r', "\n");
    let lines: Vec<&str> = typed.lines().collect();
    let first = lines
        .iter()
        .position(|line| !line.trim().is_empty())
        .unwrap_or(0);
    let at = lines
        .iter()
        .position(|line| Spelt::resembles(line))
        .unwrap_or(first);
    let mut checked = match Spelt::read(lines.get(at).unwrap_or(&"")) {
        Err(problem) => problem.into(),
        Ok(mut spelt) => {
            // Under a heading, two digits in front are the station's number, as Hong Kong writes
            // it.
            spelt.c0.take_if(|c0| at > first && c0.len() > 1);
            check_spelt(&spelt, kind)
        }
    };
    let mut body = lines.get(at + 1..).unwrap_or_default();
    if body.iter().all(|line| line.trim().is_empty()) {
        return checked;
    }
    let end = body
        .iter()
        .rposition(|line| line.trim().eq_ignore_ascii_case("NNNN"));
    // One short line may follow NNNN: the end-of-transmission code of a two-stage station.
    match end.filter(|end| body[end + 1..].concat().trim().len() <= 8) {
        Some(end) => body = &body[..end],
        None if end.is_some() => {}
        None => {
            let message = "The message does not end with NNNN. Add it on a line of its own before \
                 it goes to a station.";
            checked.problems.push(
                Problem::advice("no-end-of-message", "text", message)
                    .citing("annex 2, paragraph 4"),
            );
        }
    }
    let converted = Converted::from_typed(&body.join("\n"));
    checked.problems.extend(converted.problems);
    Checked {
        ok: !has_error(&checked.problems),
        text: Some(converted.text),
        conversions: converted.conversions,
        ..checked
    }
}
