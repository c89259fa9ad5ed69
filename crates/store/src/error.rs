use std::fmt::Display;
use std::str::FromStr;

use egc::Problem;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an action was not done. All but the last two are for the user to read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("{}", .0.iter().filter(|p| p.is_error()).map(|p| p.message.as_str()).collect::<Vec<_>>().join("\n"))]
    Refused(Vec<Problem>),
    #[error("{0}")]
    Unauthenticated(&'static str),
    #[error("{0}")]
    Forbidden(String),
    #[error("There is no such {0}. Check the address.")]
    NotFound(&'static str),
    #[error("{0}")]
    Conflict(String),
    #[error("Too many attempts. Try again in {seconds} seconds.")]
    TooMany { seconds: u64 },
    #[error("database: {0}")]
    Database(sqlx::Error),
    #[error("{0}")]
    Internal(String),
}

impl Error {
    pub fn refuse(code: &str, field: &str, message: impl Into<String>) -> Self {
        Problem::error(code, field, message).into()
    }

    pub fn internal(cause: impl Display) -> Self {
        Self::Internal(cause.to_string())
    }

    /// For `map_err` on a statement that may meet a name already in use.
    pub fn if_taken(field: &'static str, message: &'static str) -> impl Fn(sqlx::Error) -> Self {
        move |error| match error.as_database_error() {
            Some(fault) if fault.is_unique_violation() => Self::refuse("taken", field, message),
            _ => error.into(),
        }
    }

    /// The database is away, read-only or out of room, so the same request may work later.
    pub fn is_outage(&self) -> bool {
        let Self::Database(error) = self else {
            return false;
        };
        match error.as_database_error().and_then(|fault| fault.code()) {
            Some(code) => ["08", "25006", "40", "53", "57", "58"]
                .iter()
                .any(|class| code.starts_with(class)),
            None => {
                use sqlx::Error::{Io, PoolClosed, PoolTimedOut, Protocol, Tls};
                matches!(
                    error,
                    Io(_) | Tls(_) | Protocol(_) | PoolTimedOut | PoolClosed
                )
            }
        }
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        match error
            .as_database_error()
            .and_then(|fault| fault.code())
            .as_deref()
        {
            Some("22021" | "22P05") => Self::refuse(
                "control-character",
                "request",
                "The input holds a NUL character. Remove it.",
            ),
            _ => Self::Database(error),
        }
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::Refused(vec![problem])
    }
}

impl From<Vec<Problem>> for Error {
    fn from(problems: Vec<Problem>) -> Self {
        Self::Refused(problems)
    }
}

/// Reads back a name that the portal itself stored.
pub fn read<T: FromStr<Err: Display>>(stored: &str) -> Result<T> {
    stored
        .parse()
        .map_err(|fault| Error::Internal(format!("a stored value cannot be read: {fault}")))
}
