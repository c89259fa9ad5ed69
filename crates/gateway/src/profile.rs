use std::sync::Arc;

use egc::{Header, Problem, Repetition};
use regex::{Regex, RegexBuilder};
use serde::Deserialize;

use crate::{Fault, Network, les};

/// The profiles that come with Allships, by file name.
pub const SHIPPED: &[(&str, &str)] = &[
    ("one-stage", include_str!("../../../profiles/one-stage.toml")),
    ("two-stage", include_str!("../../../profiles/two-stage.toml")),
];

const LONGEST: usize = 20_000;

/// What one operator's gateway takes, and how it is spoken to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Profile {
    pub name: String,
    pub network: Network,
    /// In bytes of text.
    pub size_limit: usize,
    pub repetitions: Vec<Repetition>,
    pub way: Way,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Way {
    Les(Arc<les::Syntax>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    name: String,
    network: Network,
    size_limit: usize,
    repetitions: Option<Vec<String>>,
    les: Option<les::Syntax>,
}

impl Profile {
    pub fn read(text: &str) -> Result<Self, Problem> {
        Self::parse(text)
            .map_err(|fault| Problem::error("bad-profile", "profile", format!("The profile cannot be used: {fault}")))
    }

    fn parse(text: &str) -> Result<Self, String> {
        if text.len() > LONGEST {
            return Err(format!("it is longer than {LONGEST} bytes."));
        }
        let written: Written = toml::from_str(text.trim_start_matches('\u{feff}')).map_err(|fault| {
            let line =
                fault.span().map_or(0, |span| text.bytes().take(span.start).filter(|byte| *byte == b'\n').count());
            format!("line {}: {}.", line + 1, fault.message())
        })?;
        let repetitions = match written.repetitions {
            Some(codes) => {
                codes.iter().map(|code| Repetition::from_code(code).map_err(|p| p.message)).collect::<Result<_, _>>()?
            }
            None => Repetition::all().collect(),
        };
        if written.size_limit < 200 {
            return Err("size_limit must be 200 bytes or more.".into());
        }
        let way = match written.les {
            Some(syntax) => Way::Les(Arc::new(syntax.checked()?)),
            None => return Err("it needs a [les] section.".into()),
        };
        Ok(Self { name: written.name, network: written.network, size_limit: written.size_limit, repetitions, way })
    }

    /// How this gateway's address is written.
    pub fn address_form(&self) -> &'static str {
        match &self.way {
            Way::Les(_) => "tls://host:port, or tcp://host:port without encryption",
        }
    }

    /// The header with a C4 that this gateway offers and that yields the same times.
    pub fn fit(&self, header: Header) -> Option<Header> {
        header.with_offered(|code| self.repetitions.contains(&code))
    }

    /// The first line of the text that this gateway would take for a command.
    pub fn command_in<'a>(&self, text: &'a str) -> Option<&'a str> {
        match &self.way {
            Way::Les(syntax) => text.lines().find(|line| syntax.is_command(line)),
        }
    }

    /// The last check before the wire: the profile may have changed since the message was planned.
    pub(crate) fn admit(&self, header: Header, text: &str) -> Result<Header, Fault> {
        let refuse = |why: String| Err(Fault::Refused(format!("Not sent: {why}")));
        if let Some(line) = self.command_in(text) {
            return refuse(format!("this gateway would take the line \"{line}\" for a command."));
        }
        if text.len() + text.matches('\n').count() > self.size_limit {
            return refuse(format!("this gateway takes {} bytes at most.", self.size_limit));
        }
        self.fit(header).map_or_else(|| refuse(format!("this gateway does not offer C4 {}.", header.repetition())), Ok)
    }
}

/// A regular expression in a profile.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Pattern(pub(crate) Regex);

impl TryFrom<String> for Pattern {
    type Error = regex::Error;

    fn try_from(pattern: String) -> Result<Self, regex::Error> {
        RegexBuilder::new(&pattern).size_limit(1 << 20).build().map(Self)
    }
}

impl Pattern {
    pub(crate) fn is_in(&self, text: &str) -> bool {
        self.0.is_match(text)
    }

    pub(crate) fn needs_group(&self, key: &str, group: &str) -> Result<(), String> {
        let found = self.0.capture_names().flatten().any(|name| name == group);
        found.then_some(()).ok_or_else(|| format!("{key} needs a group (?<{group}>...)."))
    }
}

pub(crate) fn needs_places(key: &str, template: &str, places: &[&str]) -> Result<(), String> {
    places.iter().find(|place| !template.contains(*place)).map_or(Ok(()), |place| Err(format!("{key} needs {place}.")))
}
