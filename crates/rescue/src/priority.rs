//! Priority messages between a centre and one ship, with sent, delivered and read states.
//!
//! Start at [`send_to_ship`]. `address` finds the ship's mobile number, and the [`Courier`] takes
//! the message through the centre's stations, as `life` decides. What no station has, a network
//! may collect with [`of_ship`].

mod address;
mod courier;
mod delivery;
mod distress;
mod from_ship;
mod lane;
mod life;
mod lists;
mod queue;
mod receipts;
mod record;
mod to_ship;

use egc::Priority;
use serde::{Deserialize, Serialize};
use time::OffsetDateTime;
use time::serde::rfc3339;
use uuid::Uuid;

pub use courier::Courier;
pub use delivery::Delivery;
pub use from_ship::send_from_ship;
pub use lists::{count_unread, of_centre, of_incident, of_ship};
pub use receipts::{mark_read, receipt_from_ship};
pub use to_ship::{send_again, send_to_ship};

#[derive(Clone, Debug, Serialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct PriorityMessage {
    pub id: Uuid,
    pub centre: String,
    pub incident: Option<Uuid>,
    pub ship: String,
    pub ship_name: Option<String>,
    pub from_ship: bool,
    pub priority: String,
    pub text: String,
    /// `sent`, `delivered` or `read`.
    pub state: String,
    #[serde(with = "rfc3339")]
    pub sent_at: OffsetDateTime,
    /// For the officer, on a message to a ship.
    #[serde(skip)]
    pub delivery: Option<Delivery>,
}

#[derive(Clone, Debug, Default, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ShipMessage {
    pub text: String,
    /// Urgency if left out.
    pub priority: Option<Priority>,
    /// Without it, the ship's own open incident, or else the nearest one.
    pub incident: Option<Uuid>,
}

impl PriorityMessage {
    /// How a message to a ship stands, until the ship has it.
    pub fn undelivered(&self) -> Option<&Delivery> {
        self.delivery.as_ref().filter(|_| self.state == "sent")
    }
}

impl ShipMessage {
    pub fn new(text: &str) -> Self {
        Self {
            text: text.into(),
            ..Self::default()
        }
    }

    #[must_use]
    pub fn with_priority(mut self, priority: Option<Priority>) -> Self {
        self.priority = priority;
        self
    }

    #[must_use]
    pub fn about(mut self, incident: Option<Uuid>) -> Self {
        self.incident = incident;
        self
    }
}
