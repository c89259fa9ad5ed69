//! Where what ships are owed differs from the evidence, and what a person can do about it.

use egc::{Kind, Priority, named};
use gateway::Network;
use serde::Serialize;
use store::{Result, Store, read};
use time::OffsetDateTime;
use time::serde::rfc3339;
use uuid::Uuid;

use crate::State;

named! {
    #[schema(as = TroubleCause)]
    #[non_exhaustive]
    pub enum Cause {
        NotSent = "not-sent", "Not sent in time";
        NotStopped = "not-stopped", "Not stopped";
        NotConfirmed = "not-confirmed", "Not confirmed";
        NotHeard = "not-heard", "Not heard";
        Corrupted = "corrupted", "Heard corrupted";
    }
}

/// A broadcast that is past its deadline, or that a receiver did not hear whole.
#[derive(Clone, Debug, Serialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct Trouble {
    pub cause: Cause,
    #[serde(with = "rfc3339")]
    pub since: OffsetDateTime,
    /// The gateway's last words, or what the receiver reported.
    pub words: Option<String>,
    /// Of the station that has it now.
    pub telephone: Option<String>,
    /// The gateway that it can be sent through now, under the same number.
    pub resend_through: Option<String>,
    /// That is another gateway than the one that has it.
    #[serde(skip)]
    pub can_be_rerouted: bool,
    #[serde(skip)]
    pub broadcast_id: Uuid,
    #[serde(skip)]
    pub message_id: Uuid,
    #[serde(skip)]
    pub provider_id: Uuid,
    /// The gateway whose alarm it belongs to.
    #[serde(skip)]
    pub gateway_id: Uuid,
    #[serde(skip)]
    pub title: String,
    #[serde(skip)]
    pub priority: Priority,
    /// It has been heard, sent again or cancelled since a receiver missed it.
    #[serde(skip)]
    pub is_over: bool,
}

struct Row {
    broadcast_id: Uuid,
    message_id: Uuid,
    provider_id: Uuid,
    miss: Option<String>,
    words: Option<String>,
    since: OffsetDateTime,
    is_over: bool,
    state: State,
    network: String,
    is_unwanted: bool,
    is_being_tried: bool,
    was_heard: bool,
    first_gateway_id: Option<Uuid>,
    gateway_id: Uuid,
    gateway: String,
    telephone: String,
    gateway_is_down: bool,
    next_gateway: Option<String>,
    kind: String,
    priority: String,
    heading: Option<String>,
}

impl Cause {
    /// What to do where sending it again is not offered.
    pub fn advice(self) -> &'static str {
        match self {
            Self::NotSent => {
                "The portal keeps trying. Telephone the station, and ask it to send the message."
            }
            Self::NotStopped => {
                "Ships may still receive it. Telephone the station, and ask it to stop the \
                 message. The station's reference, if it is known, is on the message's page."
            }
            Self::NotConfirmed => {
                "Telephone the station, and ask for its reference. Enter that on the message's \
                 page."
            }
            Self::NotHeard => "Telephone the station, and ask whether the message was broadcast.",
            Self::Corrupted => {
                "Compare the texts on the message's page. If the receiver is not the cause, \
                 telephone the station."
            }
        }
    }
}

impl Row {
    fn cause(&self) -> Result<Cause> {
        Ok(match (&self.miss, self.state) {
            (Some(miss), _) => read(miss)?,
            (None, State::Cancelling) => Cause::NotStopped,
            (None, _) if self.is_unwanted => Cause::NotStopped,
            (None, State::Unconfirmed) => Cause::NotConfirmed,
            (None, _) => Cause::NotSent,
        })
    }

    /// One that is going round its route counts at the first gateway, so that its alarm stays put.
    fn alarm_gateway(&self, cause: Cause) -> Uuid {
        let is_going_round = match cause {
            Cause::NotSent => matches!(self.state, State::Queued | State::Sending),
            Cause::NotConfirmed => self.is_being_tried && !self.gateway_is_down,
            _ => false,
        };
        self.first_gateway_id
            .filter(|_| is_going_round)
            .unwrap_or(self.gateway_id)
    }

    fn into_trouble(self) -> Result<Trouble> {
        let cause = self.cause()?;
        let is_navtex = read::<Network>(&self.network)? == Network::Navtex;
        let is_owed =
            cause != Cause::NotStopped && !self.is_unwanted && !self.is_over && !self.was_heard;
        let next_gateway = self.next_gateway.clone().filter(|_| is_owed && !is_navtex);
        // What is queued is being tried already, and what is unconfirmed could go out twice.
        let can_go_again = match self.state {
            State::Failed | State::Held => is_owed,
            State::Accepted | State::Finished => is_owed && !is_navtex,
            _ => false,
        };
        Ok(Trouble {
            cause,
            gateway_id: self.alarm_gateway(cause),
            can_be_rerouted: next_gateway.is_some(),
            resend_through: next_gateway.or(can_go_again.then_some(self.gateway)),
            telephone: Some(self.telephone).filter(|number| !number.is_empty()),
            title: self
                .heading
                .unwrap_or(read::<Kind>(&self.kind)?.label().into()),
            priority: read(&self.priority)?,
            since: self.since,
            words: self.words,
            broadcast_id: self.broadcast_id,
            message_id: self.message_id,
            provider_id: self.provider_id,
            is_over: self.is_over,
        })
    }
}

impl Trouble {
    /// Of every provider, the worst first, with misses that are over and not yet forgotten.
    pub async fn all(store: &Store) -> Result<Vec<Self>> {
        let messages = sqlx::query_scalar!(
            r#"select distinct message_id as "id!"
               from troubles
               where since <= (select $1::timestamptz)"#,
            store.clock.now()
        );
        Self::load(store, &messages.fetch_all(&store.pool).await?).await
    }

    /// The worst first. The caller has checked who may see them.
    pub async fn of_messages(store: &Store, messages: &[Uuid]) -> Result<Vec<Self>> {
        // Postgres keeps its plan if it cannot see the values.
        let troubled = sqlx::query_scalar!(
            r#"select distinct message_id as "id!"
               from troubles
               where message_id = any((select $1::uuid[])::uuid[])
                 and since <= (select $2::timestamptz)"#,
            messages,
            store.clock.now()
        );
        let mut troubles = Self::load(store, &troubled.fetch_all(&store.pool).await?).await?;
        troubles.retain(|trouble| !trouble.is_over);
        Ok(troubles)
    }

    /// The messages are found first, because as a rule there are none, and planning this statement
    /// takes some milliseconds.
    async fn load(store: &Store, messages: &[Uuid]) -> Result<Vec<Self>> {
        if messages.is_empty() {
            return Ok(Vec::new());
        }
        let rows = sqlx::query_file_as!(Row, "src/trouble/load.sql", store.clock.now(), messages)
            .fetch_all(&store.pool)
            .await?;
        rows.into_iter().map(Row::into_trouble).collect()
    }
}

/// The words on the button that sends these again, if any of them can go.
pub fn offer<'a>(troubles: impl IntoIterator<Item = &'a Trouble>) -> Option<String> {
    let mut gateways = Vec::new();
    let mut takes_another_gateway = false;
    for trouble in troubles {
        takes_another_gateway |= trouble.can_be_rerouted;
        if let Some(name) = trouble
            .resend_through
            .as_deref()
            .filter(|name| !gateways.contains(name))
        {
            gateways.push(name);
        }
    }
    let verb = if takes_another_gateway {
        "Send"
    } else {
        "Send again"
    };
    (!gateways.is_empty()).then(|| format!("{verb} through {}", gateways.join(" and ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIRST: Uuid = Uuid::from_u128(1);
    const SECOND: Uuid = Uuid::from_u128(2);

    fn overdue_at_the_second_gateway(state: State) -> Row {
        Row {
            broadcast_id: Uuid::nil(),
            message_id: Uuid::nil(),
            provider_id: Uuid::nil(),
            miss: None,
            words: None,
            since: OffsetDateTime::UNIX_EPOCH,
            is_over: false,
            state,
            network: "inmarsat-c".into(),
            is_unwanted: false,
            is_being_tried: false,
            was_heard: false,
            first_gateway_id: Some(FIRST),
            gateway_id: SECOND,
            gateway: "Bravo".into(),
            telephone: String::new(),
            gateway_is_down: false,
            next_gateway: Some("Charlie".into()),
            kind: "met-warning".into(),
            priority: "safety".into(),
            heading: None,
        }
    }

    fn offer_for(row: Row) -> Option<String> {
        offer([&row.into_trouble().unwrap()])
    }

    #[test]
    fn a_broadcast_going_round_its_route_counts_at_the_first_gateway() {
        let gateway = |state| {
            overdue_at_the_second_gateway(state)
                .into_trouble()
                .unwrap()
                .gateway_id
        };
        assert_eq!(gateway(State::Queued), FIRST);
        assert_eq!(gateway(State::Sending), FIRST);
        assert_eq!(gateway(State::Cancelling), SECOND);
    }

    #[test]
    fn a_copy_that_must_be_stopped_is_never_offered_for_sending() {
        for state in [State::Accepted, State::Unconfirmed, State::Cancelling] {
            assert_eq!(
                offer_for(Row {
                    is_unwanted: true,
                    ..overdue_at_the_second_gateway(state)
                }),
                None
            );
        }
    }

    #[test]
    fn with_no_next_gateway_only_what_is_not_being_tried_goes_again() {
        let alone = |state| Row {
            next_gateway: None,
            ..overdue_at_the_second_gateway(state)
        };
        assert_eq!(
            offer_for(alone(State::Failed)).unwrap(),
            "Send again through Bravo"
        );
        assert_eq!(offer_for(alone(State::Queued)), None);
        assert_eq!(offer_for(alone(State::Unconfirmed)), None);
    }
}
