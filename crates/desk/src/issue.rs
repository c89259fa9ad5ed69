//! Issuing: the number, the message, its broadcasts and the audit entry, or none of them.

use accounts::{Actor, Right, audit};
use egc::Traffic;
use scheduler::queue;
use serde_json::json;
use sqlx::PgConnection;
use store::{Error, Result, Store, digest};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::{Message, Order, Prepared, prepare};

/// With a key, the same order is issued only once, however often it is asked for.
pub async fn issue(store: &Store, actor: &Actor, order: &Order, key: Option<&str>) -> Result<Message> {
    let provider = actor.provider_for(Right::Send)?.id;
    if key.is_some_and(|key| key.is_empty() || key.len() > 200) {
        return Err(Error::refuse("bad-value", "Idempotency-Key", "An idempotency key has 1 to 200 characters."));
    }
    let once = key.map(|key| (key, digest(json!(order).to_string())));
    let attempt = async {
        let prepared = prepare(store, actor, order).await?.checked()?;
        let message = insert(&mut *store.pool.acquire().await?, actor, &prepared, once.as_ref()).await?;
        queue::announce(store, &prepared.plan.broadcasts);
        Ok(message)
    };
    // A repeated request fails on its key, or because time has moved on. Either way the first answer stands.
    match (attempt.await, &once) {
        (Err(fault), Some((key, hash))) => {
            let first = sqlx::query!(
                "select id, order_hash from messages where provider_id = $1 and idempotency_key = $2",
                provider,
                key
            );
            match first.fetch_optional(&store.pool).await? {
                Some(first) if first.order_hash.as_ref() == Some(hash) => {
                    Message::load(store, &[first.id]).await?.pop().ok_or(fault)
                }
                Some(_) => Err(Error::refuse(
                    "key-reused",
                    "Idempotency-Key",
                    "This key was used for a different message. Use a new key for each.",
                )),
                None => Err(fault),
            }
        }
        (outcome, _) => outcome,
    }
}

/// One statement, so that the series and the audit chain are locked for no longer than the commit takes.
async fn insert(
    connection: &mut PgConnection,
    actor: &Actor,
    prepared: &Prepared,
    once: Option<&(&str, Vec<u8>)>,
) -> Result<Message> {
    let mut message = prepared.to_message(actor, Uuid::now_v7());
    let headers: Vec<_> = message.broadcasts.iter().map(|broadcast| broadcast.header.as_str()).collect();
    let detail = format!("{} {}; text SHA-256 {}", message.id, headers.join(" "), hex::encode(digest(&message.text)));
    let number = sqlx::query_scalar!(
        r#"with numbered as (
               insert into series_numbers as n select $1::uuid, $2::int, 1 where $1 is not null
               on conflict (series_id, year) do update set last = n.last + 1
               returning last, $3::text || ' ' || last || '/' || to_char($2 % 100, 'FM00') as heading),
           message as (
               insert into messages (id, provider_id, author_id, kind, priority, area, text, series, number, year, advice,
                                     issued_at, start_at, expires_at, cancel_at, lapses_at, idempotency_key, order_hash)
               select $4, $5, $6, $7, $8, $9, concat(heading || E'\n', $10::text), $3, last, case when last > 0 then $2 end, $11,
                      $12, $13, $14, $14, $15, $16, $17
               from (select) one left join numbered on true returning id, provider_id, number),
           queued as materialized (select number, enqueue(id, provider_id, $18) from message),
           audited as materialized (
               select number, append_audit(unnest($19::uuid[]), $20, $21, 'message.issue',
                                           coalesce((select heading from numbered), $7), $22) from queued)
           select max(number) from audited"#,
        prepared.series.as_ref().map(|series| series.id), prepared.now.year(), message.series,
        message.id, message.provider_id, actor.user, message.kind.name(), message.priority.name(), json!(message.area), message.text,
        json!(message.problems), message.issued_at, message.start_at, message.cancel_at, lapses_at(prepared),
        once.map(|once| once.0), once.map(|once| once.1.as_slice()), queue::rows(&prepared.plan.broadcasts, &message.broadcasts),
        &audit::chains(actor), actor.signature(), actor.source, detail
    ).fetch_one(connection).await?;
    if let Some(number) = number {
        prepared.number(&mut message, number);
    }
    Ok(message)
}

/// A numbered warning, and whatever repeats without end, is in force until it is cancelled. Anything else runs out
/// with its last repeat, but is listed for a day at least.
fn lapses_at(prepared: &Prepared) -> Option<OffsetDateTime> {
    if prepared.series.is_some()
        && matches!(prepared.order.kind.allocation().traffic, Traffic::Navigational | Traffic::Piracy)
    {
        return None;
    }
    let ends = prepared
        .plan
        .broadcasts
        .iter()
        .map(|planned| Some(planned.start_at + planned.header.repetition().length()?.max(Duration::DAY)));
    ends.collect::<Option<Vec<_>>>()?.into_iter().max()
}

/// Whether a message has been issued under this key.
pub async fn was_issued(store: &Store, actor: &Actor, key: &str) -> Result<bool> {
    let found = sqlx::query_scalar!(
        "select id from messages where provider_id = $1 and idempotency_key = $2",
        actor.provider_for(Right::Send)?.id,
        key
    );
    Ok(found.fetch_optional(&store.pool).await?.is_some())
}
