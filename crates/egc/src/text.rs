//! The text of a message: upper-case IA5 that no station can take for anything else.

mod commands;
mod convert;

use std::fmt;

pub use convert::{Conversion, Converted};

use crate::{Problem, has_error};

/// Upper-case IA5, with `\n` between lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text(String);

impl Text {
    /// In characters, as typed. A gateway may take less.
    pub const LIMIT: usize = 64_000;

    pub fn new(typed: &str) -> Result<Self, Vec<Problem>> {
        let converted = Converted::from_typed(typed);
        converted.to_text().ok_or(converted.problems)
    }

    /// The same text under a first line.
    pub fn headed(&self, heading: &str) -> Result<Self, Vec<Problem>> {
        let whole = format!("{}\n{}", Self::new(heading)?, self.0);
        Ok(Self(whole))
    }

    /// Checks a text that was converted before, such as a stored one, which its heading may have
    /// taken past the limit.
    pub fn reread(stored: &str) -> Result<Self, Vec<Problem>> {
        let converted = Converted::unlimited(stored);
        converted.to_text().ok_or(converted.problems)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Bytes on the air, where a line ends in CR LF.
    pub fn size(&self) -> usize {
        self.0.len() + self.0.matches('\n').count()
    }
}

impl Converted {
    /// The text, unless it has an error.
    pub fn to_text(&self) -> Option<Text> {
        (!has_error(&self.problems)).then(|| Text(self.text.clone()))
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
