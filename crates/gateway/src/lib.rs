//! The ways into a network. The scheduler sees only [`Gateway`]; whatever differs between operators is a [`Profile`].

pub mod les;
mod line;
mod out_of_order;
mod profile;
mod transcript;

use egc::{Header, Problem, named};
use serde::{Deserialize, Serialize};

pub use out_of_order::out_of_order;
pub use profile::{Pattern, Profile, SHIPPED, Way};

named! {
    pub enum Network {
        InmarsatC = "inmarsat-c", "Inmarsat C";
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
}

impl Submission {
    pub fn new(header: Header, text: impl Into<String>) -> Self {
        Self { header, text: text.into() }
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
    /// The references of all that it holds which look like the submission. None at all is an answer too.
    Holds(Vec<String>),
    CannotSay,
}

/// Why a gateway did not do what was asked. What matters is whether ships may hear the message anyway.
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

/// A connection to one gateway, opened when it is first needed and then reused. Every wait has a time limit.
#[async_trait::async_trait]
pub trait Gateway: Send + Sync {
    async fn submit(&mut self, submission: &Submission) -> Result<Receipt, Fault>;

    /// Also succeeds when the gateway no longer knows the reference, so that it can be tried twice.
    async fn cancel(&mut self, reference: &str) -> Result<(), Fault>;

    async fn find(&mut self, submission: &Submission) -> Result<Finding, Fault>;

    /// Gets in, and sends nothing.
    async fn test(&mut self) -> Result<(), Fault>;

    /// What was said in the last call, with secrets masked.
    fn exchange(&self) -> String;
}

/// The adapter for a profile. It checks the address, and connects to nothing yet.
pub fn open(profile: &Profile, access: Access) -> Result<Box<dyn Gateway>, Problem> {
    Ok(match &profile.way {
        Way::Les(syntax) => Box::new(les::Station::new(profile.clone(), syntax.clone(), access)?),
    })
}
