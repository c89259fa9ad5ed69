use std::fmt::{self, Display};
use std::ops::Range;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

crate::named! {
    /// An error stops a message. Advice is shown to the sender, who may go on.
    pub enum Severity {
        Error = "error", "Error";
        Advice = "advice", "Advice";
    }
}

/// Something wrong or doubtful in an input: where it is, why, and what to do about it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Problem {
    pub severity: Severity,
    /// Stable, for programs.
    pub code: String,
    pub field: String,
    pub message: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<Span>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fix: Option<Fix>,
}

/// A stretch of the text as it was given, counted in Unicode characters from 0; `end` is outside
/// it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

/// What to put in place of the problem's span or, when it has none, of its whole field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Fix {
    pub label: String,
    pub value: String,
}

impl Problem {
    pub fn error(code: &str, field: &str, message: impl Into<String>) -> Self {
        let code = code.into();
        let field = field.into();
        let message = message.into();
        Self {
            severity: Severity::Error,
            code,
            field,
            message,
            span: None,
            fix: None,
        }
    }

    pub fn advice(code: &str, field: &str, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Advice,
            ..Self::error(code, field, message)
        }
    }

    pub fn at(self, span: Range<usize>) -> Self {
        Self {
            span: Some(Span {
                start: span.start,
                end: span.end,
            }),
            ..self
        }
    }

    pub fn fix(self, label: impl Into<String>, value: impl Into<String>) -> Self {
        Self {
            fix: Some(Fix {
                label: label.into(),
                value: value.into(),
            }),
            ..self
        }
    }

    /// The same problem, under the name that another form gives its field.
    pub fn in_field(self, field: &str) -> Self {
        Self {
            field: field.into(),
            ..self
        }
    }

    /// Adds the section of the SafetyNET manual that holds the rule.
    pub fn citing(self, section: impl Display) -> Self {
        Self {
            message: format!("{} (SafetyNET manual, {section})", self.message),
            ..self
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Problem {}

pub fn has_error(problems: &[Problem]) -> bool {
    problems.iter().any(Problem::is_error)
}

/// `a, b or c`.
pub fn or_list(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} or {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}
