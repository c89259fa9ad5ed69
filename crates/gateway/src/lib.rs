//! The ways into a network. The scheduler sees only [`Gateway`]; whatever differs between operators
//! is a [`Profile`].
//!
//! Start at [`Gateway`] and [`Fault`], then [`open`]. The adapters are `les`, `http`, `mail` and
//! `navtex`. `profile` imports them; they import only `section` and `terms`, never `profile`.

mod http;
pub mod les;
mod line;
mod mail;
pub mod navtex;
mod out_of_order;
mod profile;
mod satellite;
mod section;
mod ship;
mod smtp;
mod terms;
mod transcript;

use std::collections::BTreeMap;

use egc::{Header, Problem, named};
use serde::{Deserialize, Serialize};
use time::OffsetDateTime;
use uuid::Uuid;

pub use out_of_order::out_of_order;
pub use profile::{Profile, SHIPPED, Way};
pub use satellite::Programme;
pub use section::Pattern;
pub use ship::{Handover, Mobile, Progress, Search, ShipCall, Trace};

named! {
    pub enum Network {
        InmarsatC = "inmarsat-c", "Inmarsat C";
        SafetyNet2 = "safetynet2", "SafetyNET II";
        Iridium = "iridium", "Iridium";
        Navtex = "navtex", "NAVTEX";
    }
}

/// Where a gateway is, and how to get in.
#[derive(Clone, Default)]
pub struct Access {
    pub address: String,
    /// PEM certificates to trust beside the system's.
    pub trusted_ca: String,
    pub credentials: Credentials,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Credentials {
    pub username: String,
    pub password: String,
}

/// One broadcast, as a gateway needs it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Submission {
    pub header: Header,
    pub text: String,
    /// Ours, and the same on every attempt.
    pub id: Uuid,
    pub at: OffsetDateTime,
    pub detail: Detail,
    /// What `reserve` gave.
    pub reservation: Option<String>,
    /// For `find`: references at this gateway that belong to other broadcasts, and so need no
    /// looking into.
    pub known: Vec<String>,
}

/// What a network can be told beside the C codes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Detail {
    /// As drawn, in decimal degrees.
    pub figure: Option<chart::Figure>,
    /// `sub-area` or `fixed-area`, and its name.
    pub named: Option<(String, String)>,
    pub eight_bit: bool,
    pub navtex: Option<navtex::Carriage>,
    /// For people, on a network that has no C codes.
    pub summary: Option<String>,
}

impl Submission {
    pub fn new(header: Header, text: impl Into<String>) -> Self {
        Self {
            header,
            text: text.into(),
            id: Uuid::new_v4(),
            at: OffsetDateTime::now_utc(),
            detail: Detail::default(),
            reservation: None,
            known: Vec::new(),
        }
    }

    #[must_use]
    pub fn with_id(self, id: Uuid) -> Self {
        Self { id, ..self }
    }

    #[must_use]
    pub fn with_time(self, at: OffsetDateTime) -> Self {
        Self { at, ..self }
    }

    #[must_use]
    pub fn with_detail(self, detail: Detail) -> Self {
        Self { detail, ..self }
    }

    #[must_use]
    pub fn with_reservation(self, reservation: Option<String>) -> Self {
        Self {
            reservation,
            ..self
        }
    }
}

/// A gateway has taken a submission.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Receipt {
    pub reference: Option<String>,
}

/// What a gateway knows of a submission whose answer was lost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Finding {
    /// The references of all that it holds which look like the submission. None at all is an answer
    /// too.
    Holds(Vec<String>),
    /// It was never sent, and now never will be.
    Absent,
    CannotSay,
}

/// What a gateway says has become of a reference that it gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fate {
    /// It is still to go out, or to go out again.
    Live,
    /// It has run its course.
    Finished,
    /// Somebody stopped it.
    Cancelled,
    /// The gateway has dropped it, or knows it no more.
    Lost,
}

/// Why a gateway did not do what was asked. What matters is whether ships may hear the message
/// anyway.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// Nothing was taken, and trying again is safe.
    #[error("{0}")]
    Unreachable(String),
    /// Nothing was taken, and trying again will not help. It holds the station's own words.
    #[error("{0}")]
    Refused(String),
    /// It may have been taken.
    #[error("{0}")]
    Unknown(String),
}

/// A connection to one gateway, opened when it is first needed and then reused. Every wait has a
/// time limit.
#[async_trait::async_trait]
pub trait Gateway: Send + Sync {
    /// Where a gateway can, it names the submission first and sends nothing, so that sending can be
    /// tried twice.
    async fn reserve(&mut self, _: &Submission) -> Result<Option<String>, Fault> {
        Ok(None)
    }

    async fn submit(&mut self, submission: &Submission) -> Result<Receipt, Fault>;

    /// For a submission that got no reference. False if this gateway has no way to stop one.
    async fn recall(&mut self, _: &Submission) -> Result<bool, Fault> {
        Ok(false)
    }

    /// Those of these references that it no longer repeats. One that cannot be asked only shows
    /// that it is up.
    async fn missing(&mut self, _references: &[String]) -> Result<Vec<String>, Fault> {
        self.test().await.map(|()| vec![])
    }

    /// The fate of each of these references, and `Live` for all else that the gateway lists as
    /// live. A reference on which there is no evidence is left out.
    async fn fates(&mut self, references: &[String]) -> Result<BTreeMap<String, Fate>, Fault> {
        let missing = self.missing(references).await?;
        Ok(missing
            .into_iter()
            .map(|reference| (reference, Fate::Lost))
            .collect())
    }

    /// The fate of one reference, by the shortest way. None if the gateway cannot say.
    async fn fate(&mut self, _reference: &str) -> Result<Option<Fate>, Fault> {
        Ok(None)
    }

    /// Succeeds only when the gateway says that this reference is off the air. The gateway itself
    /// gave the reference, so "unknown" says that too, and it can be tried twice.
    async fn cancel(&mut self, reference: &str) -> Result<(), Fault>;

    /// For a reference that came from a person or a receiver. It may be wrong, so "unknown" is a
    /// refusal.
    async fn cancel_hearsay(&mut self, reference: &str) -> Result<(), Fault> {
        self.cancel(reference).await
    }

    /// Whether `find` can tell two broadcasts of one text apart by their headers.
    fn shows_headers(&self) -> bool {
        true
    }

    async fn find(&mut self, submission: &Submission) -> Result<Finding, Fault>;

    /// Only where the profile [reaches ships](Profile::reaches_ships).
    async fn send_to_ship(&mut self, _: &ShipCall) -> Result<Handover, Fault> {
        Err(ship::not_offered())
    }

    /// None if the gateway lists no such message to this ship.
    async fn progress(&mut self, _: &Mobile, _reference: &str) -> Result<Option<Progress>, Fault> {
        Err(ship::not_offered())
    }

    async fn find_for_ship(&mut self, _: &ShipCall, _: &Search) -> Result<Trace, Fault> {
        Err(ship::not_offered())
    }

    /// Gets in, and sends nothing.
    async fn test(&mut self) -> Result<(), Fault>;

    /// What was said in the last call, with secrets masked.
    fn exchange(&self) -> String;
}

/// The adapter for a profile. It checks the address, and connects to nothing yet.
pub fn open(profile: &Profile, access: Access) -> Result<Box<dyn Gateway>, Problem> {
    Ok(match &profile.way {
        Way::Les(syntax) => Box::new(les::Station::new(profile.terms(), syntax.clone(), access)?),
        Way::Http(settings) => Box::new(http::Service::new(
            profile.terms(),
            settings.clone(),
            access,
        )?),
        Way::Mail(settings) => Box::new(mail::MailDrop::new(
            profile.terms(),
            settings.clone(),
            &access,
        )?),
        Way::Navtex(station) => Box::new(navtex::Transmitter::new(station.clone(), &access)?),
    })
}
