//! What the adapters' sections of a profile have in common.

use regex::{Regex, RegexBuilder};
use serde::Deserialize;

/// A regular expression in a profile.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Pattern(pub(crate) Regex);

impl TryFrom<String> for Pattern {
    type Error = regex::Error;

    fn try_from(pattern: String) -> Result<Self, regex::Error> {
        RegexBuilder::new(&pattern)
            .size_limit(1 << 20)
            .build()
            .map(Self)
    }
}

impl Pattern {
    pub(crate) fn is_in(&self, text: &str) -> bool {
        self.0.is_match(text)
    }

    pub(crate) fn needs_group(&self, key: &str, group: &str) -> Result<(), String> {
        let found = self.0.capture_names().flatten().any(|name| name == group);
        found
            .then_some(())
            .ok_or_else(|| format!("{key} needs a group (?<{group}>...)."))
    }
}

pub(crate) fn patience(seconds: f64) -> Result<std::time::Duration, String> {
    (0.1..=3600.0)
        .contains(&seconds)
        .then(|| std::time::Duration::from_secs_f64(seconds))
        .ok_or_else(|| "seconds must be from 0.1 to 3600.".into())
}

pub(crate) fn usual_seconds() -> f64 {
    20.0
}

pub(crate) fn needs_places(key: &str, template: &str, places: &[&str]) -> Result<(), String> {
    places
        .iter()
        .find(|place| !template.contains(*place))
        .map_or(Ok(()), |place| Err(format!("{key} needs {place}.")))
}
