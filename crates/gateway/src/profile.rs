use std::sync::Arc;

use egc::{Header, Problem, Repetition};
use regex::{Regex, RegexBuilder};
use serde::Deserialize;

use crate::{Fault, Network, http, les, mail, navtex};

/// The profiles that come with Allships, by file name.
pub const SHIPPED: &[(&str, &str)] = &[
    (
        "one-stage",
        include_str!("../../../profiles/one-stage.toml"),
    ),
    (
        "two-stage",
        include_str!("../../../profiles/two-stage.toml"),
    ),
    (
        "mail-drop",
        include_str!("../../../profiles/mail-drop.toml"),
    ),
    (
        "safetynet2",
        include_str!("../../../profiles/safetynet2.toml"),
    ),
    ("iridium", include_str!("../../../profiles/iridium.toml")),
    ("navtex", include_str!("../../../profiles/navtex.toml")),
    ("tt6000", include_str!("../../../profiles/tt6000.toml")),
];

const LONGEST: usize = 20_000;

/// What one operator's gateway takes, and how it is spoken to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Profile {
    pub name: String,
    pub network: Network,
    /// In bytes of text, with two to a line end. Any such text fits, whatever the wire adds to it.
    pub size_limit: usize,
    pub repetitions: Vec<Repetition>,
    pub way: Way,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Way {
    Les(Arc<les::Syntax>),
    Http(Arc<http::Settings>),
    Mail(Arc<mail::Settings>),
    Navtex(Arc<navtex::Station>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    name: String,
    network: Network,
    size_limit: usize,
    repetitions: Option<Vec<String>>,
    les: Option<les::Syntax>,
    http: Option<http::Settings>,
    mail: Option<mail::Settings>,
    navtex: Option<navtex::Station>,
}

impl Profile {
    pub fn read(text: &str) -> Result<Self, Problem> {
        Self::parse(text).map_err(|fault| {
            Problem::error(
                "bad-profile",
                "profile",
                format!("The profile cannot be used: {fault}"),
            )
        })
    }

    fn parse(text: &str) -> Result<Self, String> {
        if text.len() > LONGEST {
            return Err(format!("it is longer than {LONGEST} bytes."));
        }
        let written: Written =
            toml::from_str(text.trim_start_matches('\u{feff}')).map_err(|fault| {
                let line = fault.span().map_or(0, |span| {
                    text.bytes()
                        .take(span.start)
                        .filter(|byte| *byte == b'\n')
                        .count()
                });
                format!("line {}: {}.", line + 1, fault.message())
            })?;
        let mut repetitions: Vec<Repetition> = match written.repetitions {
            Some(codes) => codes
                .iter()
                .map(|code| Repetition::from_code(code).map_err(|p| p.message))
                .collect::<Result<_, _>>()?,
            None => Repetition::all().collect(),
        };
        if written.size_limit < 200 {
            return Err("size_limit must be 200 bytes or more.".into());
        }
        let way =
            match (
                written.network,
                written.les,
                written.http,
                written.mail,
                written.navtex,
            ) {
                (Network::InmarsatC, Some(syntax), None, None, None) => {
                    Way::Les(Arc::new(syntax.checked()?))
                }
                (Network::InmarsatC, None, None, Some(settings), None) => {
                    // Nothing may be left to repeat for ever where it cannot be stopped.
                    repetitions.retain(|code| !code.is_endless() || settings.cancel.is_some());
                    Way::Mail(Arc::new(settings.checked()?))
                }
                (Network::SafetyNet2 | Network::Iridium, None, Some(settings), None, None) => {
                    Way::Http(Arc::new(settings.checked()?))
                }
                (Network::Navtex, None, None, None, Some(station)) => {
                    Way::Navtex(Arc::new(station.checked()?))
                }
                _ => return Err(
                    "it needs the one section for its network: [les] or [mail] for inmarsat-c, \
                     [http], or [navtex]."
                        .into(),
                ),
            };
        let size_limit = match &way {
            Way::Les(syntax) => syntax
                .room()
                .map_or(written.size_limit, |room| room.min(written.size_limit)),
            _ => written.size_limit,
        };
        Ok(Self {
            name: written.name,
            network: written.network,
            size_limit,
            repetitions,
            way,
        })
    }

    /// How this gateway's address is written.
    pub fn address_form(&self) -> &'static str {
        match &self.way {
            Way::Les(_) => "tls://host:port, or tcp://host:port without encryption",
            Way::Http(_) => http::ADDRESS_FORM,
            Way::Mail(_) => crate::smtp::ADDRESS_FORM,
            Way::Navtex(_) => navtex::ADDRESS_FORM,
        }
    }

    pub fn navtex(&self) -> Option<&navtex::Station> {
        if let Way::Navtex(station) = &self.way {
            Some(station)
        } else {
            None
        }
    }

    /// It takes echoes and, on SafetyNET II, named areas and 8-bit text.
    pub fn has_extensions(&self) -> bool {
        matches!(&self.way, Way::Http(settings) if settings.extensions)
    }

    /// The header with a C4 that this gateway offers and that yields the same times.
    pub fn fit(&self, header: Header) -> Option<Header> {
        header.with_offered(|code| self.repetitions.contains(&code))
    }

    /// The first line of the text that this gateway would take for a command.
    pub fn command_in<'a>(&self, text: &'a str) -> Option<&'a str> {
        match &self.way {
            Way::Les(syntax) => text.lines().find(|line| syntax.is_command(line)),
            Way::Mail(settings) => text.lines().find(|line| settings.is_command(line)),
            Way::Http(_) | Way::Navtex(_) => None,
        }
    }

    /// The last check before the wire: the profile may have changed since the message was planned.
    pub(crate) fn admit(&self, header: Header, text: &str) -> Result<Header, Fault> {
        let refuse = |why: String| Err(Fault::Refused(format!("Not sent: {why}")));
        if let Some(line) = self.command_in(text) {
            return refuse(format!(
                "this gateway would take the line \"{line}\" for a command."
            ));
        }
        if !self.has_room_for(text) {
            return refuse(format!(
                "this gateway takes {} bytes at most.",
                self.size_limit
            ));
        }
        self.fit(header).map_or_else(
            || {
                refuse(format!(
                    "this gateway does not offer C4 {}.",
                    header.repetition()
                ))
            },
            Ok,
        )
    }

    fn has_room_for(&self, text: &str) -> bool {
        let is_within_limit = text.chars().count() + text.matches('\n').count() <= self.size_limit;
        let Way::Les(syntax) = &self.way else {
            return is_within_limit;
        };
        let Some(capacity) = syntax.capacity() else {
            return is_within_limit;
        };
        // A limit that was lowered for the worst case must not stop a text that was planned before,
        // and fits.
        let was_lowered = syntax.room() == Some(self.size_limit);
        (is_within_limit || was_lowered) && syntax.size_on_wire(text) <= capacity
    }
}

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
