//! Storing what is issued. Numbers, messages, broadcasts and audit entries go in one statement, so
//! that a series and an audit chain are locked for no longer than the commit takes.

use std::sync::Arc;

use accounts::{Actor, audit};
use egc::{Kind, Priority, Problem, Traffic};
use msi::{Elements, Translation};
use scheduler::{Area, queue};
use serde::Serialize;
use serde_json::Value;
use sqlx::PgExecutor;
use sqlx::types::Json;
use store::{Batch, Error, Result, Stamp, Store, digest};
use uuid::Uuid;

use crate::lapse::lapses_at;
use crate::origin::Origin;
use crate::{Message, Prepared};

/// Past this wait for a lock, a batch breaks up, so that one provider's lock holds no other's
/// message.
const BATCH_PATIENCE: &str = "100ms";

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
    #[serde(skip)]
    broadcasts: Vec<Value>,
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
            broadcasts: [
                queue::rows(
                    message.provider_id,
                    &prepared.plan.broadcasts,
                    &message.broadcasts,
                ),
                queue::reserve_rows(message.provider_id, message.id, &prepared.plan.reserves),
            ]
            .concat(),
        };
        (record, message)
    }

    /// Returns its number, if it is in a series.
    pub async fn write(&self, connection: impl PgExecutor<'_>) -> Result<Option<i32>> {
        Ok(write_all(connection, &[self], None).await?.pop().flatten())
    }

    /// In one commit with whatever else is being issued at this moment. Distress waits for no
    /// other.
    pub async fn commit(self, store: &Store) -> Result<Option<i32>> {
        if self.priority == Priority::Distress {
            return self.write(&store.pool).await;
        }
        // Always the same connection, whose server process then has all that it needs in the
        // processor's cache.
        let shared = store
            .cached(Uuid::nil(), 0, async {
                Ok(Together {
                    batch: Batch::default(),
                    store: store.apart_by_index(1),
                })
            })
            .await?;
        let record = Arc::new(self);
        let commit = |records| commit_together(&shared.store, records);
        match shared.batch.join(record.clone(), commit).await? {
            Fate::Stored(number) => Ok(number),
            Fate::RolledBack => record.write(&store.pool).await,
            Fate::Unknown(why) => Err(Error::Database(sqlx::Error::Protocol(why))),
        }
    }
}

/// The records that wait for one commit, and the connection that makes it.
struct Together {
    batch: Batch<Arc<Record>, Fate>,
    store: Store,
}

#[derive(Clone)]
enum Fate {
    Stored(Option<i32>),
    /// The fault may be another's, so each tries again alone.
    RolledBack,
    Unknown(String),
}

async fn commit_together(store: &Store, records: Vec<Arc<Record>>) -> Vec<Fate> {
    let records: Vec<_> = records.iter().map(AsRef::as_ref).collect();
    match write_all(&store.pool, &records, Some(BATCH_PATIENCE)).await {
        Ok(numbers) => numbers.into_iter().map(Fate::Stored).collect(),
        Err(sqlx::Error::Database(_)) => vec![Fate::RolledBack; records.len()],
        Err(fault) => vec![Fate::Unknown(fault.to_string()); records.len()],
    }
}

/// Either all are imported or none is. Returns their numbers, in order.
pub(crate) async fn write_all(
    connection: impl PgExecutor<'_>,
    records: &[&Record],
    lock_timeout: Option<&str>,
) -> sqlx::Result<Vec<Option<i32>>> {
    let broadcasts: Vec<_> = records
        .iter()
        .flat_map(|record| &record.broadcasts)
        .collect();
    let imported = records.iter().any(|record| record.own_number.is_some());
    let statement = sqlx::query_file_scalar!(
        "src/record.sql",
        Json(records) as _,
        Json(broadcasts) as _,
        imported,
        lock_timeout
    );
    statement.fetch_all(connection).await
}
