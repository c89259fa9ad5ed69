//! Reading a profile, and choosing the adapter that it describes.

use std::sync::Arc;

use egc::{Header, Problem, Repetition};

use serde::Deserialize;

use crate::terms::{Framing, Terms};
use crate::{Network, http, les, mail, navtex};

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

    /// It can send a message to one ship, by its mobile number.
    pub fn reaches_ships(&self) -> bool {
        matches!(&self.way, Way::Les(syntax) if syntax.reaches_ships())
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
            Way::Les(syntax) => syntax.command_in(text),
            Way::Mail(settings) => settings.command_in(text),
            Way::Http(_) | Way::Navtex(_) => None,
        }
    }

    pub(crate) fn terms(&self) -> Terms {
        Terms {
            network: self.network,
            size_limit: self.size_limit,
            repetitions: self.repetitions.clone(),
            has_extensions: self.has_extensions(),
        }
    }
}
