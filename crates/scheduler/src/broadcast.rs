//! A broadcast and its history, as they are shown.

use egc::{Region, Repetition, Spelt, named};
use gateway::navtex::{self, Carriage, Rhythm};
use gateway::{Detail, Network};
use serde::Serialize;
use store::{Result, Store, read};
use time::OffsetDateTime;
use time::serde::rfc3339;
use uuid::Uuid;

use crate::Planned;
use crate::trouble::Trouble;

named! {
    #[schema(as = BroadcastState)]
    pub enum State {
        Queued = "queued", "Queued";
        Sending = "sending", "Sending";
        /// The gateway has it, and repeats are to come.
        Accepted = "accepted", "Accepted";
        Finished = "finished", "Finished";
        Cancelling = "cancelling", "Cancelling";
        Cancelled = "cancelled", "Cancelled";
        Failed = "failed", "Failed";
        /// The answer was lost: it may or may not be on the air.
        Unconfirmed = "unconfirmed", "Unconfirmed";
        /// It waits for an operator's decision.
        Held = "held", "Held";
    }
}

/// One submission to one gateway. The station does the repeats.
#[derive(Clone, Debug, Serialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct Broadcast {
    pub id: Uuid,
    #[serde(skip)]
    pub message_id: Uuid,
    pub gateway: String,
    pub network: Network,
    pub region: Option<Region>,
    pub header: String,
    #[serde(with = "rfc3339")]
    pub start_at: OffsetDateTime,
    pub state: State,
    pub gateway_reference: Option<String>,
    #[serde(with = "rfc3339::option")]
    pub sent_at: Option<OffsetDateTime>,
    /// When it was, or is to be, taken off the air.
    #[serde(with = "rfc3339::option")]
    pub cancel_at: Option<OffsetDateTime>,
    /// The gateway's own words, or why it could not be reached.
    pub fault: Option<String>,
    /// Set until it is put right, whether or not its alarm is acknowledged.
    pub trouble: Option<Trouble>,
    pub possible_duplicate: bool,
    /// `1 of 3`, where the text was too long for the gateway.
    pub part: Option<String>,
    /// How it is sent, on a network that has no C codes.
    pub sent_as: Option<String>,
    /// An earlier copy that a gateway may still hold. It is shown only until it is stopped.
    pub is_surplus: bool,
    /// The deadline by which it must be sent, stopped or confirmed. Past it, the alarm rings.
    #[serde(with = "rfc3339::option")]
    pub overdue_at: Option<OffsetDateTime>,
    #[serde(skip)]
    navtex: Option<OnNavtex>,
}

#[derive(Clone, Debug)]
struct OnNavtex {
    carriage: Carriage,
    aired_at: Option<OffsetDateTime>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Event {
    pub at: OffsetDateTime,
    pub broadcast_id: Option<Uuid>,
    pub kind: String,
    pub detail: String,
}

impl Broadcast {
    pub fn queued(planned: &Planned, message_id: Uuid, cancel_at: Option<OffsetDateTime>) -> Self {
        Self {
            id: Uuid::now_v7(),
            message_id,
            gateway: planned.gateway.clone(),
            network: planned.network,
            region: planned.region,
            header: planned.header.to_string(),
            start_at: planned.start_at,
            state: State::Queued,
            gateway_reference: None,
            sent_at: None,
            cancel_at,
            fault: None,
            trouble: None,
            possible_duplicate: false,
            is_surplus: false,
            overdue_at: None,
            part: planned.part.clone(),
            sent_as: planned
                .detail
                .as_ref()
                .and_then(|detail| detail.summary.clone()),
            navtex: planned
                .detail
                .as_ref()
                .and_then(|detail| detail.navtex.clone())
                .map(|carriage| OnNavtex {
                    carriage,
                    aired_at: None,
                }),
        }
    }

    pub async fn of_messages(store: &Store, messages: &[Uuid]) -> Result<Vec<Self>> {
        let rows = sqlx::query_file!("src/broadcast.sql", messages, store.clock.now());
        let rows = rows.fetch_all(&store.pool).await?;
        let troubles = Trouble::of_messages(store, messages).await?;
        rows.into_iter()
            .map(|row| {
                Ok(Self {
                    network: read(&row.network)?,
                    region: row.region.as_deref().map(read).transpose()?,
                    id: row.id,
                    message_id: row.message_id,
                    gateway: row.name,
                    header: row.header,
                    start_at: row.start_at,
                    state: row.state,
                    gateway_reference: row.gateway_reference,
                    sent_at: row.sent_at,
                    cancel_at: row.cancel_at,
                    fault: row.fault,
                    trouble: troubles
                        .iter()
                        .find(|trouble| trouble.broadcast_id == row.id)
                        .cloned(),
                    possible_duplicate: row.possible_duplicate,
                    is_surplus: row.is_surplus,
                    overdue_at: row.overdue_at,
                    part: row.part,
                    sent_as: row
                        .detail
                        .as_ref()
                        .and_then(|detail| detail.summary.clone()),
                    navtex: row
                        .detail
                        .and_then(|detail| detail.0.navtex)
                        .map(|carriage| OnNavtex {
                            carriage,
                            aired_at: row.aired_at,
                        }),
                })
            })
            .collect()
    }

    /// `Inmarsat C AOR-W`.
    pub fn way(&self) -> String {
        let mut way = self.network.label().to_owned();
        if let Some(region) = self.region {
            way += &format!(" {region}");
        }
        if let Some(part) = &self.part {
            way += &format!(", part {part}");
        }
        way
    }

    pub fn repetition(&self) -> Repetition {
        Spelt::read(&self.header)
            .and_then(|spelt| Repetition::from_code(&spelt.codes[3]))
            .unwrap_or(Repetition::ONCE)
    }

    /// When it has gone or is expected to go on the air, from a moment on. There may be no end to
    /// them.
    pub fn times_from(&self, from: OffsetDateTime) -> impl Iterator<Item = OffsetDateTime> + use<> {
        let expected =
            self.sent_at.is_some() || matches!(self.state, State::Queued | State::Sending);
        let end = self.cancel_at.filter(|_| self.state != State::Cancelling);
        let times: Box<dyn Iterator<Item = OffsetDateTime>> = match &self.navtex {
            Some(_) if self.state == State::Finished => Box::new(std::iter::empty()),
            Some(OnNavtex { carriage, aired_at }) => Box::new(
                navtex_times(carriage, *aired_at, self.start_at).skip_while(move |at| *at < from),
            ),
            None => Box::new(
                self.repetition()
                    .times_from(self.sent_at.unwrap_or(self.start_at), from),
            ),
        };
        times.take_while(move |at| expected && end.is_none_or(|end| *at < end))
    }

    /// A gateway that gives no reference has not said that it took the message.
    pub fn state_label(&self) -> &'static str {
        let unanswered = matches!(self.state, State::Accepted | State::Finished)
            && self.gateway_reference.is_none();
        if unanswered {
            "Handed over"
        } else if self.navtex.is_some() && self.state == State::Accepted {
            "Scheduled on NAVTEX"
        } else {
            self.state.label()
        }
    }

    /// The header, or what stands for it on a network without C codes.
    pub fn codes(&self) -> &str {
        self.sent_as.as_ref().unwrap_or(&self.header)
    }

    pub fn is_endless(&self) -> bool {
        self.navtex.as_ref().map_or(
            self.repetition().is_endless(),
            |OnNavtex { carriage, .. }| carriage.rhythm != Rhythm::Once && carriage.subject != 'E',
        )
    }

    /// Whether a person may settle it, from what the station tells them.
    pub fn takes_a_decision(&self) -> bool {
        let is_stuck = self.fault.is_some() || self.trouble.is_some();
        is_stuck && (self.needs_decision() || self.state == State::Cancelling)
    }

    pub fn needs_decision(&self) -> bool {
        matches!(self.state, State::Failed | State::Unconfirmed | State::Held)
    }
}

/// The coming airings, if every slot has room.
pub fn navtex_times(
    carriage: &Carriage,
    aired_at: Option<OffsetDateTime>,
    start_at: OffsetDateTime,
) -> impl Iterator<Item = OffsetDateTime> + use<> {
    let pause = carriage.rhythm.pause();
    let from = aired_at.unwrap_or(start_at);
    let early =
        (aired_at.is_none() && carriage.priority != navtex::Priority::Routine).then_some(start_at);
    let mut last = aired_at.filter(|_| carriage.rhythm != Rhythm::Once);
    let slots = navtex::slots_from(&carriage.slots, from).filter(move |at| {
        let is_due = *at > from && last.is_none_or(|last| *at - last >= pause);
        if is_due {
            last = Some(*at);
        }
        is_due
    });
    let most = if carriage.rhythm == Rhythm::Once {
        1
    } else if carriage.subject == 'E' {
        2
    } else {
        usize::MAX
    };
    early.into_iter().chain(slots.take(most))
}

impl Event {
    pub async fn of_message(store: &Store, message: Uuid) -> Result<Vec<Self>> {
        let events = sqlx::query_as!(
            Self,
            "select at, broadcast_id, kind, detail
             from events
             where message_id = $1
             order by id",
            message
        );
        Ok(events.fetch_all(&store.pool).await?)
    }
}
