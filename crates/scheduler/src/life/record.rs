//! What is known of one broadcast. The fields are named as the columns of `broadcasts` are.

use egc::{Priority, Repetition, Spelt};
use gateway::{Network, Programme};
use serde::{Deserialize, Deserializer, Serialize, de};
use time::serde::rfc3339;
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::State;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
    /// It is owed to ships.
    Main,
    /// It waits on a standby network, with nothing to do until it is called.
    Reserve,
    /// An earlier copy that may still be at a gateway. It is looked for and stopped, never sent.
    Surplus,
}

/// What was planned, and does not change.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize)]
pub(crate) struct Terms {
    #[serde(deserialize_with = "priority_of_code")]
    pub priority: Priority,
    #[serde(rename = "header", deserialize_with = "repetition_in_header")]
    pub repetition: Repetition,
    pub network: Network,
    /// It belongs to a published time.
    pub keeps_slot: bool,
    #[serde(rename = "gateways")]
    pub route: Vec<Uuid>,
    pub standby_group: Option<i16>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Life {
    #[serde(flatten, skip_serializing)]
    pub terms: Terms,
    pub role: Role,
    pub state: State,
    #[serde(rename = "gateway_id")]
    pub gateway: Uuid,
    #[serde(rename = "gateway_reference")]
    pub reference: Option<String>,
    /// The reference came from a person or a receiver, and not from the gateway.
    pub hearsay: bool,
    /// Set while a lane is speaking to the gateway about it.
    pub claim: Option<Uuid>,
    /// The claim under which it was last submitted, while the outcome of that is open.
    pub submission: Option<Uuid>,
    pub attempts: i32,
    pub refusals: i32,
    pub losses: i32,
    pub fault: Option<String>,
    pub possible_duplicate: bool,
    /// NAVTEX alone.
    pub airings: i32,
    #[serde(with = "rfc3339::option")]
    pub aired_at: Option<OffsetDateTime>,
    #[serde(with = "rfc3339")]
    pub start_at: OffsetDateTime,
    /// When a lane next has something to do for it.
    #[serde(with = "rfc3339::option")]
    pub due_at: Option<OffsetDateTime>,
    #[serde(with = "rfc3339::option")]
    pub sent_at: Option<OffsetDateTime>,
    /// When its repeats end by themselves.
    #[serde(with = "rfc3339::option")]
    pub ends_at: Option<OffsetDateTime>,
    /// When a network that counts repeats will have used them up.
    #[serde(with = "rfc3339::option")]
    pub renew_at: Option<OffsetDateTime>,
    #[serde(with = "rfc3339::option")]
    pub cancel_at: Option<OffsetDateTime>,
    #[serde(with = "rfc3339::option")]
    pub cancelled_at: Option<OffsetDateTime>,
    /// Since when ships have been waiting for it.
    #[serde(with = "rfc3339::option")]
    pub owed_since: Option<OffsetDateTime>,
    /// From then on it rings the alarm.
    #[serde(with = "rfc3339::option")]
    pub overdue_at: Option<OffsetDateTime>,
}

impl Terms {
    pub fn is_endless(&self) -> bool {
        self.repetition.is_endless()
    }

    pub fn is_distress(&self) -> bool {
        self.priority == Priority::Distress
    }

    /// The portal drives it slot by slot, so no gateway ever holds it.
    pub fn is_navtex(&self) -> bool {
        self.network == Network::Navtex
    }

    pub fn has_another_way(&self) -> bool {
        self.route.len() > 1 || self.standby_group.is_some()
    }

    pub fn renewal(&self) -> Option<Duration> {
        Programme::renewal(self.repetition, self.network)
    }
}

impl Life {
    /// Before its first event, which is `Issued` unless it is a reserve.
    pub fn new(terms: Terms, start_at: OffsetDateTime, cancel_at: Option<OffsetDateTime>) -> Self {
        Self {
            gateway: terms.route[0],
            terms,
            role: Role::Reserve,
            state: State::Finished,
            reference: None,
            hearsay: false,
            claim: None,
            submission: None,
            attempts: 0,
            refusals: 0,
            losses: 0,
            fault: None,
            possible_duplicate: false,
            airings: 0,
            aired_at: None,
            start_at,
            due_at: None,
            sent_at: None,
            ends_at: None,
            renew_at: None,
            cancel_at,
            cancelled_at: None,
            owed_since: None,
            overdue_at: None,
        }
    }

    pub fn is_over(&self) -> bool {
        matches!(self.state, State::Finished | State::Cancelled)
    }

    /// No gateway can have it.
    pub fn is_unsent(&self) -> bool {
        matches!(self.state, State::Queued | State::Held | State::Failed)
    }

    /// A crash leaves all that a lane has claimed in doubt. So it claims several at once only of
    /// those that can simply go again, and that can wait a moment.
    pub fn may_share_a_claim(&self) -> bool {
        self.state == State::Queued
            && self.role == Role::Main
            && self.terms.priority == Priority::Safety
            && !self.terms.is_endless()
    }

    pub fn is_cancelled_by(&self, now: OffsetDateTime) -> bool {
        self.cancel_at.is_some_and(|at| at <= now)
    }

    pub fn has_ended_by(&self, now: OffsetDateTime) -> bool {
        self.ends_at.is_some_and(|at| at <= now)
    }

    pub fn is_last_of_route(&self) -> bool {
        self.terms.route.last() == Some(&self.gateway)
    }

    /// After the last comes the first again.
    pub fn next_gateway(&self) -> Uuid {
        let route = &self.terms.route;
        let place = route.iter().position(|gateway| *gateway == self.gateway);
        route[place.map_or(0, |place| (place + 1) % route.len())]
    }
}

fn priority_of_code<'de, D: Deserializer<'de>>(stored: D) -> Result<Priority, D::Error> {
    let code = u8::deserialize(stored)?;
    Priority::from_code(&code.to_string()).map_err(de::Error::custom)
}

fn repetition_in_header<'de, D: Deserializer<'de>>(stored: D) -> Result<Repetition, D::Error> {
    let header = String::deserialize(stored)?;
    Spelt::read(&header)
        .and_then(|spelt| Repetition::from_code(&spelt.codes[3]))
        .map_err(de::Error::custom)
}
