//! Checks that every typed field needs.

use egc::Problem;
use validator::{Validate, ValidationError, ValidationErrors};

use crate::{Error, Result};

pub const MISSING: &str = "This is needed. Fill it in.";

/// Checks the shape of a form or a body: what is required, lengths, ranges, e-mail addresses and
/// URLs.
pub fn validate(input: &impl Validate) -> Result<()> {
    Checks::of(input).finish()
}

/// For `#[validate(custom(function = "one_line"))]`.
pub fn one_line(value: &str) -> Result<(), ValidationError> {
    if value.trim().contains(['\n', '\r']) {
        return Err(ValidationError::new("one-line").with_message(ONE_LINE.into()));
    }
    printable(value)
}

/// The same, for any number of lines.
pub fn printable(value: &str) -> Result<(), ValidationError> {
    if value.contains(|c: char| c.is_control() && !c.is_ascii_whitespace()) {
        return Err(ValidationError::new("printable").with_message(CONTROL_CHARACTER.into()));
    }
    Ok(())
}

/// Typed lines as they are checked and stored: trimmed, and with plain line ends.
pub fn tidied(value: &str) -> String {
    value.trim().replace("\r\n", "\n")
}

const ONE_LINE: &str = "This must be one line. Remove the line break.";
const CONTROL_CHARACTER: &str =
    "This contains a hidden control character. Type it again, and do not paste it.";

fn too_long(length: usize, most: impl std::fmt::Display) -> String {
    format!("This has {length} characters, and the limit is {most}. Shorten it.")
}

/// In the rule's own words if it has any. Otherwise it names the cause and the remedy.
fn problem_of(field: &str, fault: &ValidationError) -> Problem {
    let value = fault.params.get("value");
    let text = value.and_then(|value| value.as_str());
    let least = fault.params.get("min");
    let most = fault.params.get("max");
    let is_missing = fault.code == "required" || (fault.code == "length" && text == Some(""));
    let words = match (&fault.message, fault.code.as_ref(), least, most) {
        _ if is_missing => {
            return Problem::error(
                "missing",
                field,
                fault.message.as_deref().unwrap_or(MISSING),
            );
        }
        (Some(words), ..) => words.to_string(),
        (_, "length", _, Some(most)) if text.is_some() => {
            too_long(text.unwrap_or_default().chars().count(), most)
        }
        (_, "length", _, Some(most)) => format!("Give {most} at most."),
        (_, "range", Some(least), Some(most)) => format!("Give a number from {least} to {most}."),
        (_, "range", None, Some(most)) => format!("Give a number up to {most}."),
        (_, "email", ..) => "This is not an e-mail address. Write it as watch@example.org.".into(),
        (_, "url", ..) => "This is not a web address. Write it as https://host/path.".into(),
        _ => "This cannot be used. Check it.".into(),
    };
    Problem::error("bad-value", field, words)
}

/// Gathers the problems of a whole form, so that the user sees them all at once.
#[derive(Debug, Default)]
pub struct Checks {
    pub problems: Vec<Problem>,
}

impl Checks {
    /// Starts from what is wrong with the input's shape, so that the trade's own rules can be
    /// added.
    pub fn of(input: &impl Validate) -> Self {
        input
            .validate()
            .err()
            .map(Self::of_faults)
            .unwrap_or_default()
    }

    /// Not generic, or the sort would be compiled again for each of a hundred forms.
    fn of_faults(faults: ValidationErrors) -> Self {
        let mut problems = Vec::new();
        for (field, faults) in faults.field_errors() {
            problems.extend(faults.iter().map(|fault| problem_of(&field, fault)));
        }
        problems.sort_by(|one, other| one.field.cmp(&other.field));
        Self { problems }
    }

    /// Lists the problems in the order of the form's fields.
    #[must_use]
    pub fn in_order(mut self, fields: &[&str]) -> Self {
        self.problems
            .sort_by_key(|problem| fields.iter().position(|field| *field == problem.field));
        self
    }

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
            self.problems
                .push(Problem::error("missing", field, MISSING));
        }
        self.optional_line(field, value, most)
    }

    pub fn optional_line(&mut self, field: &str, value: &str, most: usize) -> String {
        if value.trim().contains(['\n', '\r']) {
            self.refuse(field, ONE_LINE);
        }
        self.lines(field, value, most)
    }

    /// Any number of lines, or none.
    pub fn lines(&mut self, field: &str, value: &str, most: usize) -> String {
        let value = tidied(value);
        let length = value.chars().count();
        if length > most {
            self.refuse(field, too_long(length, most));
        } else if value.contains(|c: char| c.is_control() && !c.is_ascii_whitespace()) {
            self.refuse(field, CONTROL_CHARACTER);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Validate)]
    struct Named<'a> {
        #[validate(length(min = 1, max = 5), custom(function = "one_line"))]
        name: &'a str,
    }

    #[test]
    fn a_declared_line_is_refused_as_a_line_checked_by_hand_is() {
        for name in ["", "fits", "ååååå", "too long", "a\nb", "a\u{7}"] {
            let mut by_hand = Checks::default();
            by_hand.line("name", name, 5);
            assert_eq!(Checks::of(&Named { name }).problems, by_hand.problems);
        }
    }

    #[test]
    fn typed_wildcards_are_searched_for_as_text() {
        assert_eq!(containing(" 5%_ "), r"%5\%\_%");
    }
}
