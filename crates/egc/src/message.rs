//! Checking a header, or a whole message as it is typed to a station.

use serde::Serialize;

use crate::envelope::Envelope;
use crate::{Conversion, Converted, Explanation, Header, Kind, Problem, Spelt, has_error};

/// The code of the error that a message has no header. Its text is read all the same.
pub const NO_HEADER: &str = "no-header";
/// The code of the advice that lines above the header are not sent.
pub const ABOVE_HEADER: &str = "above-header";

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
    /// The `CANCEL` lines after `NNNN`, which are for the station and not for ships.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub instructions: Vec<String>,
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

/// A header alone, or a header, the text and `NNNN`. A title above the header belongs to the text,
/// and a WMO heading does not.
pub fn check_message(typed: &str, kind: Option<Kind>) -> Checked {
    let typed = typed
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    let envelope = Envelope::open(&typed);
    let Some(line) = envelope.header else {
        let message = "There is no header. Put the C codes on a line above the text, such as \
                       1:31:04:11:00.";
        let mut checked = Checked::from(Problem::error(NO_HEADER, "header", message));
        checked.take_text(&envelope);
        return checked;
    };
    let mut checked = match Spelt::read(line) {
        Err(problem) => problem.into(),
        Ok(mut spelt) => {
            // Under a heading, two digits in front are the station's number, as Hong Kong writes
            // it.
            spelt.c0.take_if(|c0| envelope.has_heading && c0.len() > 1);
            check_spelt(&spelt, kind)
        }
    };
    if envelope.is_header_alone {
        return checked;
    }
    if !envelope.has_end {
        let message = "The message does not end with NNNN. Add it on a separate line before it \
                       goes to a station.";
        let advice = Problem::advice("no-end-of-message", "text", message);
        checked.problems.push(advice.citing("annex 2, paragraph 4"));
    }
    checked.take_text(&envelope);
    checked
}

impl Checked {
    fn take_text(&mut self, envelope: &Envelope) {
        if envelope.passed_over > 0 {
            let message = format!(
                "The text above the header ({} lines) is not sent, because it may be a login. If \
                 ships must read it, put it below the header.",
                envelope.passed_over
            );
            self.problems
                .push(Problem::advice(ABOVE_HEADER, "text", message));
        }
        let converted = Converted::from_typed(&envelope.text.join("\n"));
        self.problems.extend(converted.problems);
        self.ok = !has_error(&self.problems);
        self.text = Some(converted.text);
        self.conversions = converted.conversions;
        self.instructions = envelope
            .instructions
            .iter()
            .map(|line| line.trim().to_uppercase())
            .collect();
    }
}
