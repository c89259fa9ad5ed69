//! What a sender asks for.

use egc::{Kind, Priority, Problem, Region};
use gateway::Network;
use msi::{Detail, Period, Subject, Translation};
use scheduler::Area;
use serde::{Deserialize, Serialize};
use time::OffsetDateTime;
use time::serde::rfc3339;

/// A message as its sender asks for it.
#[derive(Clone, Debug, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Order {
    pub kind: Kind,
    pub area: Area,
    #[schema(max_length = 64000)]
    pub text: String,
    /// The kind's usual one if left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub priority: Option<Priority>,
    /// The portal takes its next number, and puts the reference on the first line.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub series: Option<String>,
    /// One C4. Without it, the portal plans what the manual prescribes for the kind.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub repetition: Option<String>,
    #[serde(
        default,
        with = "rfc3339::option",
        skip_serializing_if = "Option::is_none"
    )]
    pub start_at: Option<OffsetDateTime>,
    #[serde(
        default,
        with = "rfc3339::option",
        skip_serializing_if = "Option::is_none"
    )]
    pub cancel_at: Option<OffsetDateTime>,
    /// When the information reached the office, for the report. The time of issue if left out.
    #[serde(
        default,
        with = "rfc3339::option",
        skip_serializing_if = "Option::is_none"
    )]
    pub received_at: Option<OffsetDateTime>,
    /// Wait for the area's next scheduled time. For safety priority alone.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub wait_for_slot: bool,
    /// Every network on the provider's route if left out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub networks: Vec<Network>,
    /// Inmarsat C's ocean regions, in place of those that the rules choose. To distress and to
    /// a rescue centre's safety traffic they can only add.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub regions: Vec<Region>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub navtex: Option<scheduler::navtex::NavtexWish>,
    /// SafetyNET II carries the text as typed, with small letters and accents.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub eight_bit: bool,
    /// Keep it off the provider's public pages.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unlisted: bool,
    /// A message that is cancelled when this one starts.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replaces: Option<uuid::Uuid>,
    /// S-124's `navwarnTypeGeneral`. This and the next five are read from the text if left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub subject: Option<Subject>,
    /// S-124's `navwarnTypeDetails`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub detail: Option<Detail>,
    /// Empty for none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 200)]
    pub general_area: Option<String>,
    /// Empty for none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 200)]
    pub locality: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 50)]
    pub charts: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 200)]
    pub periods: Option<Vec<Period>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub translation: Option<Translation>,
    /// The messages that it cancels, in place of those that the reader finds. An empty list
    /// cancels none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 200)]
    pub cancels: Option<Vec<uuid::Uuid>>,
    /// More messages that it cancels, each at a time of its own.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schema(max_items = 200)]
    pub also_cancels: Vec<AlsoCancelled>,
    /// Keep the route's standby, although `networks` names both Inmarsat C and SafetyNET II.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub standby: bool,
    /// Relays that share it are about one distress, and only the first goes on NAVTEX.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub incident: Option<uuid::Uuid>,
    /// About the file that it was read from.
    #[serde(skip)]
    pub(crate) advice: Vec<Problem>,
}

#[derive(Clone, Debug, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct AlsoCancelled {
    pub message: uuid::Uuid,
    /// When this one starts, if left out.
    #[serde(default, with = "rfc3339::option")]
    pub at: Option<OffsetDateTime>,
}

impl Order {
    pub(crate) fn names_both_inmarsat_networks(&self) -> bool {
        self.networks.contains(&Network::InmarsatC) && self.networks.contains(&Network::SafetyNet2)
    }

    pub fn new(kind: Kind, area: Area, text: impl Into<String>) -> Self {
        Self {
            kind,
            area,
            text: text.into(),
            priority: None,
            series: None,
            repetition: None,
            start_at: None,
            cancel_at: None,
            wait_for_slot: false,
            networks: vec![],
            regions: vec![],
            unlisted: false,
            replaces: None,
            subject: None,
            detail: None,
            general_area: None,
            locality: None,
            charts: None,
            periods: None,
            translation: None,
            cancels: None,
            also_cancels: vec![],
            advice: vec![],
            standby: false,
            incident: None,
            navtex: None,
            eight_bit: false,
            received_at: None,
        }
    }
}
