//! An issued message, with the state of its broadcasts.

use accounts::{Actor, Right};
use egc::{Kind, Priority, Problem, named};
use futures_util::future::BoxFuture;
use msi::{Elements, Reference, Translation};
use scheduler::trouble::{self, Cause, Trouble};
use scheduler::{Area, Broadcast};
use serde::Serialize;
use sqlx::types::Json;
use store::{Error, Result, Store, read};
use time::OffsetDateTime;
use time::serde::rfc3339;
use uuid::Uuid;

named! {
    /// The state of a message as a whole: the worst news first.
    #[schema(as = MessageState)]
    pub enum State {
        Preview = "preview", "Not sent";
        Unconfirmed = "unconfirmed", "Unconfirmed";
        Failed = "failed", "Failed";
        Held = "held", "Held";
        Cancelling = "cancelling", "Cancelling";
        Cancelled = "cancelled", "Cancelled";
        Queued = "queued", "Queued";
        OnAir = "on-air", "On the air";
        Scheduled = "scheduled", "Scheduled";
        Finished = "finished", "Sent";
        /// Imported, and never sent from here.
        NotBroadcast = "not-broadcast", "Not broadcast";
    }
}

#[derive(Clone, Debug, Serialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct Message {
    pub id: Uuid,
    #[serde(skip)]
    pub provider_id: Uuid,
    pub state: State,
    /// One of its broadcasts has a `trouble`, whether or not the alarm is acknowledged.
    pub in_trouble: bool,
    pub kind: Kind,
    pub priority: Priority,
    pub area: Area,
    /// As ships print it, with the reference on its first line.
    pub text: String,
    pub translation: Option<Translation>,
    #[serde(flatten)]
    pub elements: Elements,
    pub series: Option<String>,
    pub reference: Option<Reference>,
    pub author: String,
    #[serde(with = "rfc3339")]
    pub issued_at: OffsetDateTime,
    #[serde(with = "rfc3339")]
    pub start_at: OffsetDateTime,
    #[serde(with = "rfc3339::option")]
    pub cancel_at: Option<OffsetDateTime>,
    /// It has started, and has not ended.
    pub in_force: bool,
    #[serde(skip)]
    pub has_ended: bool,
    /// Kept off the public pages.
    pub unlisted: bool,
    /// The advice that it was issued with.
    pub problems: Vec<Problem>,
    pub broadcasts: Vec<Broadcast>,
}

impl Message {
    /// Its provider's people see it, and an administrator, who decides on a suspended provider's
    /// traffic.
    pub async fn get(store: &Store, actor: &Actor, id: Uuid) -> Result<Self> {
        let provider = if actor.may(Right::Administer) {
            None
        } else {
            Some(actor.provider_for(Right::Read)?.id)
        };
        let found = Self::load(store, &[id]).await?.pop();
        found
            .filter(|message| provider.is_none_or(|provider| provider == message.provider_id))
            .ok_or(Error::NotFound("message"))
    }

    /// In the order of the ids. The caller has checked who may see them.
    pub async fn load(store: &Store, ids: &[Uuid]) -> Result<Vec<Self>> {
        if ids.is_empty() {
            return Ok(vec![]);
        }
        Self::load_boxed(store, ids).await
    }

    /// Without the box, every crate that awaits it compiles it again.
    fn load_boxed<'a>(store: &'a Store, ids: &'a [Uuid]) -> BoxFuture<'a, Result<Vec<Self>>> {
        Box::pin(Self::read_rows(store, ids))
    }

    async fn read_rows(store: &Store, ids: &[Uuid]) -> Result<Vec<Self>> {
        let now = store.clock.now();
        let rows = sqlx::query_file!("src/message.sql", ids, now)
            .fetch_all(&store.pool)
            .await?;
        let mut all = Broadcast::of_messages(store, ids).await?;
        rows.into_iter()
            .map(|row| {
                let broadcasts: Vec<_> = all
                    .extract_if(.., |broadcast| broadcast.message_id == row.id)
                    .collect();
                let kind = read(&row.kind)?;
                let unread = || crate::elements::of_old(kind, &row.text, row.issued_at);
                Ok(Self {
                    elements: row.elements.map_or_else(unread, |stored| stored.0),
                    translation: row.translation.map(|stored| stored.0),
                    state: state_of(&broadcasts, row.cancel_at, now),
                    in_trouble: broadcasts
                        .iter()
                        .any(|broadcast| broadcast.trouble.is_some()),
                    kind,
                    priority: read(&row.priority)?,
                    area: serde_json::from_value(row.area).map_err(Error::caused_by)?,
                    problems: serde_json::from_value(row.advice).map_err(Error::caused_by)?,
                    reference: row
                        .series
                        .as_ref()
                        .zip(row.number.zip(row.year))
                        .map(|(series, (number, year))| Reference::new(series, number, year)),
                    id: row.id,
                    provider_id: row.provider_id,
                    text: row.text,
                    series: row.series,
                    author: row.author,
                    issued_at: row.issued_at,
                    start_at: row.start_at,
                    cancel_at: row.cancel_at,
                    in_force: row.start_at <= now && !row.has_ended,
                    has_ended: row.has_ended,
                    unlisted: !row.published,
                    broadcasts,
                })
            })
            .collect()
    }

    /// Its reference, or else its kind.
    pub fn title(&self) -> String {
        self.reference
            .as_ref()
            .map_or_else(|| self.kind.label().into(), Reference::to_string)
    }

    /// The text without the reference that the portal put on it.
    pub fn body(&self) -> &str {
        let heading = self
            .reference
            .as_ref()
            .map(|reference| format!("{reference}\n"));
        heading
            .and_then(|heading| self.text.strip_prefix(&heading))
            .unwrap_or(&self.text)
    }

    pub fn opening(&self) -> String {
        let mut words = self
            .body()
            .split_whitespace()
            .take(40)
            .collect::<Vec<_>>()
            .join(" ");
        if words.chars().count() > 110 {
            words = words.chars().take(109).collect();
            // Between words, so that no position is shown in part.
            words.truncate(words.rfind(' ').unwrap_or(words.len()));
            words.push('…');
        }
        words
    }

    /// Ships must be told of its end by another numbered message.
    pub fn is_numbered_warning(&self) -> bool {
        self.reference.is_some()
            && matches!(
                self.kind.allocation().traffic,
                egc::Traffic::Navigational | egc::Traffic::Piracy
            )
    }

    pub fn troubles(&self) -> impl Iterator<Item = &Trouble> {
        self.broadcasts
            .iter()
            .filter_map(|broadcast| broadcast.trouble.as_ref())
    }

    /// The worst of them.
    pub fn trouble(&self) -> Option<Cause> {
        self.troubles().map(|trouble| trouble.cause).min()
    }

    /// The words on the button that puts it right, if sending can.
    pub fn resend_offer(&self) -> Option<String> {
        trouble::offer(self.troubles())
    }

    pub fn repeats_without_end(&self) -> bool {
        self.broadcasts.iter().any(Broadcast::is_endless)
    }

    /// Whether cancelling would still change anything.
    pub fn can_be_cancelled(&self, now: OffsetDateTime) -> bool {
        self.cancel_at.is_none_or(|at| at > now)
            && (!self.has_ended || self.state < State::Finished)
    }

    pub fn next_on_air(&self, now: OffsetDateTime) -> Option<OffsetDateTime> {
        self.broadcasts
            .iter()
            .filter_map(|broadcast| broadcast.times_from(now).next())
            .min()
    }
}

pub(crate) fn state_of(
    broadcasts: &[Broadcast],
    cancel_at: Option<OffsetDateTime>,
    now: OffsetDateTime,
) -> State {
    use scheduler::State as Is;
    let cancelled = cancel_at.is_some_and(|at| at <= now);
    let each = broadcasts.iter().map(|broadcast| match broadcast.state {
        // An earlier copy that may still be on the air.
        _ if broadcast.is_surplus && cancelled => State::Cancelling,
        Is::Unconfirmed => State::Unconfirmed,
        Is::Failed => State::Failed,
        Is::Held => State::Held,
        Is::Finished | Is::Cancelled => State::Finished,
        _ if cancelled => State::Cancelling,
        Is::Queued if broadcast.start_at > now || broadcast.network == gateway::Network::Navtex => {
            State::Scheduled
        }
        Is::Queued | Is::Sending => State::Queued,
        Is::Accepted | Is::Cancelling => State::OnAir,
    });
    let worst = each
        .chain(cancelled.then_some(State::Cancelled))
        .min()
        .unwrap_or(State::NotBroadcast);
    // Between its first broadcast and its scheduled ones.
    let has_gone = broadcasts
        .iter()
        .any(|broadcast| broadcast.sent_at.is_some());
    if worst == State::Scheduled && has_gone {
        State::OnAir
    } else {
        worst
    }
}

#[cfg(test)]
mod tests {
    use scheduler::State as Is;
    use time::Duration;

    use super::*;
    use crate::fixtures::{NOW, prepared};

    fn broadcast(state: Is) -> Broadcast {
        let plan = prepared(Kind::MetWarning, "GALE.", egc::Repetition::ONCE).plan;
        let mut broadcast = Broadcast::queued(&plan.broadcasts[0], Uuid::nil(), None);
        broadcast.state = state;
        broadcast
    }

    fn scheduled() -> Broadcast {
        let mut later = broadcast(Is::Queued);
        later.start_at = NOW + Duration::HOUR;
        later
    }

    #[test]
    fn a_message_with_no_broadcasts_is_not_broadcast() {
        assert_eq!(state_of(&[], None, NOW), State::NotBroadcast);
    }

    #[test]
    fn the_worst_news_is_the_state() {
        let broadcasts = [broadcast(Is::Accepted), broadcast(Is::Failed)];
        assert_eq!(state_of(&broadcasts, None, NOW), State::Failed);
    }

    #[test]
    fn a_message_is_cancelling_while_a_station_holds_it() {
        assert_eq!(
            state_of(&[broadcast(Is::Accepted)], Some(NOW), NOW),
            State::Cancelling
        );
    }

    #[test]
    fn a_message_is_cancelled_once_no_station_holds_it() {
        assert_eq!(
            state_of(&[broadcast(Is::Cancelled)], Some(NOW), NOW),
            State::Cancelled
        );
    }

    #[test]
    fn a_message_that_starts_later_is_scheduled() {
        assert_eq!(state_of(&[scheduled()], None, NOW), State::Scheduled);
    }

    #[test]
    fn a_message_is_on_the_air_between_its_broadcasts() {
        let mut first = broadcast(Is::Finished);
        first.sent_at = Some(NOW);
        assert_eq!(state_of(&[first, scheduled()], None, NOW), State::OnAir);
    }
}
