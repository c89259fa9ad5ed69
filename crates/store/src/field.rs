//! Checks that every typed field needs.

use egc::Problem;

use crate::{Error, Result};

/// Gathers the problems of a whole form, so that the user sees them all at once.
#[derive(Debug, Default)]
pub struct Checks {
    pub problems: Vec<Problem>,
}

impl Checks {
    pub fn refuse(&mut self, field: &str, message: impl Into<String>) {
        self.problems
            .push(Problem::error("bad-value", field, message));
    }

    /// The value, or else its complaint is noted against the field.
    pub fn take<T>(&mut self, field: &str, value: Result<T, impl ToString>) -> Option<T> {
        value
            .map_err(|complaint| self.refuse(field, complaint.to_string()))
            .ok()
    }

    /// One line that must be there, trimmed.
    pub fn line(&mut self, field: &str, value: &str, most: usize) -> String {
        if value.trim().is_empty() {
            self.problems.push(Problem::error(
                "missing",
                field,
                "This is needed. Fill it in.",
            ));
        }
        self.optional_line(field, value, most)
    }

    pub fn optional_line(&mut self, field: &str, value: &str, most: usize) -> String {
        if value.trim().contains(['\n', '\r']) {
            self.refuse(field, "This takes one line. Remove the line break.");
        }
        self.lines(field, value, most)
    }

    /// Any number of lines, or none.
    pub fn lines(&mut self, field: &str, value: &str, most: usize) -> String {
        let value = value.trim().replace("\r\n", "\n");
        let length = value.chars().count();
        if length > most {
            self.refuse(
                field,
                format!("This has {length} characters, and the limit is {most}. Shorten it."),
            );
        } else if value.contains(|c: char| c.is_control() && !c.is_ascii_whitespace()) {
            self.refuse(
                field,
                "This holds a hidden control character. Type it again rather than pasting.",
            );
        }
        value
    }

    pub fn finish(self) -> Result<()> {
        if egc::has_error(&self.problems) {
            Err(Error::Refused(self.problems))
        } else {
            Ok(())
        }
    }

    /// For a value built from several `take`s, which is missing only if one of them was refused.
    pub fn finish_with<T>(self, value: Option<T>) -> Result<T> {
        value
            .filter(|_| !egc::has_error(&self.problems))
            .ok_or(Error::Refused(self.problems))
    }
}

/// A `LIKE` pattern that finds the words as typed, with no wildcards of their own.
pub fn containing(words: &str) -> String {
    format!(
        "%{}%",
        words
            .trim()
            .replace('\\', "\\\\")
            .replace('%', "\\%")
            .replace('_', "\\_")
    )
}
