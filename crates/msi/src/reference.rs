use std::fmt;

use serde::{Deserialize, Serialize};

/// A warning's number in its series: `NAVAREA IV 418/26`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, utoipa::ToSchema)]
pub struct Reference {
    /// Empty where a text gives only the number, and has no series of its own.
    pub series: String,
    pub number: i32,
    pub year: i32,
}

impl Reference {
    pub fn new(series: &str, number: i32, year: i32) -> Self {
        Self {
            series: series.into(),
            number,
            year,
        }
    }

    /// `418/26`, with or without a series before it.
    pub fn read(typed: &str) -> Option<Self> {
        crate::grammar::read_heading(&crate::grammar::plain(typed), true)
    }

    /// The NAVAREA that its series is named after.
    pub fn navarea(&self) -> Option<chart::Navarea> {
        let rest = self
            .series
            .strip_prefix("NAVAREA ")
            .or(self.series.strip_prefix("METAREA "))?;
        chart::Navarea::read(rest.split(' ').next()?)
    }

    /// Whether it may mean a warning of this series: offices leave out the end of their own series'
    /// name, or all of it.
    pub fn may_be_of(&self, series: &str) -> bool {
        self.series.is_empty()
            || series == self.series
            || series
                .strip_prefix(&self.series)
                .is_some_and(|rest| rest.starts_with(' '))
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(format!("{} {}/{:02}", self.series, self.number, self.year % 100).trim_start())
    }
}
