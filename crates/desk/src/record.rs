//! Storing what is issued. Numbers, messages, broadcasts and audit entries go in one statement, so
//! that a series and an audit chain are locked for no longer than the commit takes.

mod together;

use accounts::{Actor, Standing, audit};
use egc::{Kind, Priority, Problem, Traffic};
use msi::{Elements, Translation};
use scheduler::Area;
use scheduler::queue::{Intake, NewBroadcasts};
use serde::Serialize;
use sqlx::PgExecutor;
use sqlx::types::Json;
use store::{Result, Stamp, Store, digest};
use uuid::Uuid;

use crate::lapse::lapses_at;
use crate::origin::Origin;
use crate::{Message, Prepared};

/// A message as the statement reads it. Hashes are in hex.
#[derive(Serialize)]
pub(crate) struct Record {
    id: Uuid,
    provider_id: Uuid,
    author_id: Uuid,
    kind: Kind,
    priority: Priority,
    area: Area,
    text: String,
    translation: Option<Translation>,
    elements: Elements,
    series_id: Option<Uuid>,
    series: Option<String>,
    /// Only for an imported one.
    own_number: Option<i32>,
    year: i32,
    advice: Vec<Problem>,
    issued_at: Stamp,
    start_at: Stamp,
    cancel_at: Option<Stamp>,
    lapses_at: Option<Stamp>,
    received_at: Option<Stamp>,
    idempotency_key: Option<String>,
    order_hash: Option<String>,
    body_hash: String,
    incident: Option<Uuid>,
    published: bool,
    bounds: Option<String>,
    chains: Vec<Uuid>,
    actor: String,
    source: String,
    detail: String,
    /// It is left out if the same text is in force to the same area.
    unless_twin: bool,
    #[serde(skip)]
    broadcasts: NewBroadcasts,
    /// The revision of the settings by which it may be sent at once. None for a provider whose
    /// broadcasts are held.
    #[serde(skip)]
    cleared_by: Option<i64>,
}

/// What the statement made of a record.
#[derive(Clone)]
pub(crate) struct Stored {
    id: Uuid,
    /// If it is in a series.
    pub number: Option<i32>,
    heading: Option<String>,
    revision: i64,
}

impl Record {
    /// With the message, as yet unnumbered.
    pub fn of(actor: &Actor, prepared: &Prepared, origin: &Origin) -> (Self, Message) {
        let mut message = prepared.to_message(actor, Uuid::now_v7());
        if let Some(imported) = origin.imported {
            message.issued_at = imported.issued_at;
            message.start_at = imported.issued_at;
        }
        message.unlisted |= message.kind.allocation().traffic == Traffic::Rescue;
        let mut outline = prepared.reading.outline();
        if outline.is_empty()
            && let Some(figure) = prepared.place.as_ref().and_then(|place| place.figure)
        {
            outline = figure.zone().boundary().collect();
        }
        let headers: Vec<_> = message
            .broadcasts
            .iter()
            .map(|broadcast| broadcast.header.as_str())
            .collect();
        let record = Self {
            id: message.id,
            provider_id: message.provider_id,
            author_id: actor.user,
            kind: message.kind,
            priority: message.priority,
            area: message.area.clone(),
            text: message.text.clone(),
            translation: message.translation.clone(),
            elements: message.elements.clone(),
            series_id: prepared.series.as_ref().map(|series| series.id),
            series: message.series.clone(),
            own_number: origin.imported.map(|imported| imported.number),
            year: origin
                .imported
                .map_or(prepared.now.year(), |imported| imported.year),
            advice: message.problems.clone(),
            issued_at: Stamp(message.issued_at),
            start_at: Stamp(message.start_at),
            cancel_at: message.cancel_at.map(Stamp),
            lapses_at: lapses_at(prepared).map(Stamp),
            received_at: prepared.order.received_at.map(Stamp),
            idempotency_key: origin.once.as_ref().map(|once| once.key.into()),
            order_hash: origin
                .once
                .as_ref()
                .map(|once| hex::encode(&once.order_hash)),
            body_hash: hex::encode(prepared.body_hash()),
            incident: prepared.order.incident,
            published: !message.unlisted,
            bounds: crate::list::box_round(&outline),
            chains: audit::chains(actor),
            actor: actor.signature(),
            source: actor.source.clone(),
            detail: format!(
                "{} {}; text SHA-256 {}",
                message.id,
                headers.join(" "),
                hex::encode(digest(&message.text))
            ),
            unless_twin: false,
            broadcasts: NewBroadcasts::new(
                message.provider_id,
                message.id,
                &prepared.plan,
                &message.broadcasts,
            ),
            cleared_by: actor
                .provider
                .as_ref()
                .filter(|provider| provider.standing == Standing::Active)
                .map(|_| actor.revision),
        };
        (record, message)
    }

    pub fn unless_twin(self) -> Self {
        Self {
            unless_twin: true,
            ..self
        }
    }

    /// None only if it was left out for its twin.
    pub async fn write(&self, connection: impl PgExecutor<'_>) -> Result<Option<Stored>> {
        Ok(write_all(connection, &[self]).await?.pop())
    }

    /// The same in one commit with whatever else is being issued at this moment, after which its
    /// broadcasts are on their way. Distress waits for no other.
    pub async fn commit(self, store: &Store) -> Result<Option<Stored>> {
        if self.priority == Priority::Distress {
            self.commit_alone(store).await
        } else {
            together::commit(self, store).await
        }
    }

    async fn commit_alone(&self, store: &Store) -> Result<Option<Stored>> {
        let stored = self.write(&store.pool).await?;
        if stored.is_some() {
            self.broadcasts.announce(store);
        }
        Ok(stored)
    }
}

/// Either all are imported or none is. Their broadcasts go into the queue.
pub(crate) async fn write_all(
    connection: impl PgExecutor<'_>,
    records: &[&Record],
) -> sqlx::Result<Vec<Stored>> {
    let mut intake = Intake::default();
    for record in records {
        intake.add(&record.broadcasts);
    }
    run_statement(connection, records, &intake, None).await
}

async fn run_statement(
    connection: impl PgExecutor<'_>,
    records: &[&Record],
    intake: &Intake<'_>,
    lock_timeout: Option<&str>,
) -> sqlx::Result<Vec<Stored>> {
    let imported = records.iter().any(|record| record.own_number.is_some());
    let statement = sqlx::query_file_as!(
        Stored,
        "src/record.sql",
        Json(records) as _,
        Json(intake.rows()) as _,
        imported,
        lock_timeout
    );
    statement.fetch_all(connection).await
}
