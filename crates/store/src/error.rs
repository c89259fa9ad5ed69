use std::fmt::Display;
use std::str::FromStr;

use egc::Problem;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The starts of the SQLSTATE codes that blame the server and not the statement.
const OUTAGE_CLASSES: [&str; 6] = ["08", "25006", "40", "53", "57", "58"];

/// Why an action was not done. All but the last three are for the user to read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("{}", errors_among(.0))]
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
    Database(#[source] sqlx::Error),
    #[error("{0}")]
    Internal(String),
    /// An internal fault that keeps the error behind it.
    #[error("{0}")]
    Caused(#[source] Box<dyn std::error::Error + Send + Sync>),
}

fn errors_among(problems: &[Problem]) -> String {
    let errors = problems.iter().filter(|problem| problem.is_error());
    let messages: Vec<_> = errors.map(|problem| problem.message.as_str()).collect();
    messages.join("\n")
}

impl Error {
    pub fn refuse(code: &str, field: &str, message: impl Into<String>) -> Self {
        Problem::error(code, field, message).into()
    }

    pub fn internal(cause: impl Display) -> Self {
        Self::Internal(cause.to_string())
    }

    /// Like [`Self::internal`], and the error stays as the source.
    pub fn caused_by(error: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self::Caused(Box::new(error))
    }

    /// The portal is at fault and not the request, so the words are for the log.
    pub fn is_internal(&self) -> bool {
        matches!(
            self,
            Self::Database(_) | Self::Internal(_) | Self::Caused(_)
        )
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
        if let Some(code) = error.as_database_error().and_then(|fault| fault.code()) {
            return OUTAGE_CLASSES.iter().any(|class| code.starts_with(class));
        }
        matches!(
            error,
            sqlx::Error::Io(_)
                | sqlx::Error::Tls(_)
                | sqlx::Error::Protocol(_)
                | sqlx::Error::PoolTimedOut
                | sqlx::Error::PoolClosed
        )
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
                "The input contains a NUL character. Remove it.",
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

#[cfg(test)]
mod tests {
    use super::*;

    use std::error::Error as _;

    #[test]
    fn a_cause_stays_as_the_source() {
        let error = Error::caused_by(std::io::Error::other("disk full"));
        assert!(error.source().unwrap().is::<std::io::Error>());
    }

    #[test]
    fn a_cause_is_shown_in_its_own_words() {
        let error = Error::caused_by(std::io::Error::other("disk full"));
        assert_eq!(error.to_string(), "disk full");
    }

    #[test]
    fn a_closed_pool_is_an_outage() {
        assert!(Error::from(sqlx::Error::PoolClosed).is_outage());
    }
}
