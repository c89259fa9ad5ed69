//! A message to one ship's terminal, as a gateway needs it.

use std::fmt;

use egc::Text;
use time::OffsetDateTime;

use crate::{Fate, Fault};

/// An Inmarsat C mobile number: a 4 and eight more digits. It can hold nothing that a station
/// would obey.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mobile(String);

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShipCall {
    pub mobile: Mobile,
    pub text: Text,
    pub is_distress: bool,
}

/// A station's answer to a message for one ship.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Handover {
    Taken {
        reference: String,
    },
    /// The station works, and says that this ship cannot be reached. Nothing was taken.
    Declined {
        words: String,
    },
}

/// What a station's list says of one message to a ship.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// `Finished` is delivered, and `Lost` is aborted.
    pub fate: Fate,
    /// The status, with any reason.
    pub words: String,
}

/// What a station knows of a message to a ship whose answer was lost.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trace {
    /// It holds this very text for this ship.
    Found { reference: String },
    /// It lists a message to this ship, and can no longer show the text.
    Perhaps { row: String },
    /// It lists nothing that could be this message.
    Absent,
}

impl Mobile {
    /// People write it in groups, and sometimes after Inmarsat's dialling code.
    pub fn read(typed: &str) -> Option<Self> {
        let digits: String = typed.chars().filter(|c| !" +-()".contains(*c)).collect();
        let number = ["00870", "870"]
            .iter()
            .find_map(|code| digits.strip_prefix(code))
            .unwrap_or(&digits);
        let is_number = number.len() == 9 && number.bytes().all(|byte| byte.is_ascii_digit());
        (is_number && number.starts_with('4')).then(|| Self(number.into()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Mobile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl ShipCall {
    pub fn new(mobile: Mobile, text: Text) -> Self {
        Self {
            mobile,
            text,
            is_distress: false,
        }
    }

    #[must_use]
    pub fn with_distress(self, is_distress: bool) -> Self {
        Self {
            is_distress,
            ..self
        }
    }
}

/// When a message with a lost answer was sent, and what it cannot be.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Search {
    pub sent_at: OffsetDateTime,
    /// References that belong to other messages.
    pub known: Vec<String>,
}

impl Search {
    pub fn new(sent_at: OffsetDateTime, known: Vec<String>) -> Self {
        Self { sent_at, known }
    }
}

pub(crate) fn not_offered() -> Fault {
    Fault::Refused("This gateway cannot send to one ship.".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mobile_number_is_read_as_people_write_it() {
        for typed in [
            "423456710",
            "4 234 567-10",
            "+870 423456710",
            "00870423456710",
        ] {
            assert_eq!(Mobile::read(typed).unwrap().as_str(), "423456710");
        }
    }

    #[test]
    fn nothing_else_is_a_mobile_number() {
        let others = [
            "",
            "234567100",
            "42345671",
            "423456710\rQUIT",
            "423456710,423456711",
        ];
        for typed in others {
            assert_eq!(Mobile::read(typed), None, "{typed}");
        }
    }
}
