//! Issuing: the number, the message, its broadcasts and the audit entry, or none of them.

use accounts::{Actor, Right, audit};
use egc::Traffic;
use scheduler::queue;
use serde_json::json;
use sqlx::PgConnection;
use store::{Error, Result, Signal, Store, digest};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::cancel::{note, withdraw};
use crate::{Message, Order, Prepared, prepare};

/// Where a message comes from, if not straight from its sender.
#[derive(Default)]
pub(crate) struct Origin<'a> {
    pub once: Option<(&'a str, Vec<u8>)>,
    /// The draft that a second person is approving, as it was when saved, and who wrote it.
    pub approves: Option<(Uuid, OffsetDateTime, &'a str)>,
    /// A manager's standing order needs no approval.
    pub standing: bool,
    /// Its number and year, and when its office first issued it.
    pub imported: Option<(i32, i32, OffsetDateTime)>,
}

impl<'a> Origin<'a> {
    pub fn keyed(key: Option<&'a str>, order: &Order) -> Result<Self> {
        if key.is_some_and(|key| key.is_empty() || key.len() > 200) {
            return Err(Error::refuse("bad-value", "Idempotency-Key", "An idempotency key has 1 to 200 characters."));
        }
        Ok(Self { once: key.map(|key| (key, digest(json!(order).to_string()))), ..Self::default() })
    }
}

pub(crate) const NEEDS_APPROVAL: &str = "needs-approval";

/// With a key, the same order is issued only once, however often it is asked for. Where the provider wants a second
/// person's approval this refuses, and `submit` asks for it.
pub async fn issue(store: &Store, actor: &Actor, order: &Order, key: Option<&str>) -> Result<Message> {
    issue_from(store, actor, order, &Origin::keyed(key, order)?).await
}

pub(crate) async fn issue_from(store: &Store, actor: &Actor, order: &Order, origin: &Origin<'_>) -> Result<Message> {
    let provider = actor.provider_for(Right::Send)?.id;
    let attempt = async {
        let prepared = prepare(store, actor, order).await?.checked()?;
        if prepared.needs_approval(actor) && origin.approves.is_none() && !origin.standing {
            return Err(Error::refuse(
                NEEDS_APPROVAL,
                "request",
                "A second person must approve this. Submit it for review.",
            ));
        }
        let message = if prepared.ends.is_empty() && origin.approves.is_none() {
            insert(&mut *store.pool.acquire().await?, actor, &prepared, origin).await?
        } else {
            insert_with_effects(store, actor, &prepared, origin).await?
        };
        queue::announce(store, &prepared.plan.broadcasts);
        store.signal(Signal::Watch(provider));
        Ok(message)
    };
    // A repeated request fails on its key, or because time has moved on. Either way the first answer stands.
    match (attempt.await, &origin.once) {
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

async fn insert_with_effects(
    store: &Store,
    actor: &Actor,
    prepared: &Prepared,
    origin: &Origin<'_>,
) -> Result<Message> {
    let ids: Vec<_> = prepared.ends.iter().map(|ended| ended.id).collect();
    let ended = Message::load(store, &ids).await?;
    let (mut tx, mut signals) = (store.pool.begin().await?, Vec::new());
    // Rows first and the audit chain last, in the order that a plain cancellation locks them.
    sqlx::query!("select id from messages where id = any($1) order by id for no key update", &ids)
        .fetch_all(&mut *tx)
        .await?;
    if let Some((draft, saved_at, _)) = origin.approves {
        let taken = sqlx::query!(
            "delete from drafts where id = $1 and saved_at = $2 and for_review is not null",
            draft,
            saved_at
        )
        .execute(&mut *tx)
        .await?;
        if taken.rows_affected() == 0 {
            return Err(Error::Conflict(
                "The draft has been changed, returned or approved meanwhile. Look at it again.".into(),
            ));
        }
    }
    let message = insert(&mut tx, actor, prepared, origin).await?;
    if let Some((.., writer)) = origin.approves {
        note(&mut tx, actor, &message, None, prepared.now, "approve", &format!("approved, as {writer} wrote it"))
            .await?;
    }
    for old in ended.iter().filter(|old| old.cancel_at.is_none_or(|at| at > message.start_at)) {
        signals.extend(
            withdraw(&mut tx, actor, old, message.start_at, prepared.now, &format!(" by {}", message.title())).await?,
        );
    }
    sqlx::query!("update messages set cancelled_by = $2 where id = any($1)", &ids, message.id)
        .execute(&mut *tx)
        .await?;
    sqlx::query!(
        "delete from drafts where id = any($1) and provider_id = $2 and for_review is null",
        &ids,
        message.provider_id
    )
    .execute(&mut *tx)
    .await?;
    tx.commit().await?;
    signals.into_iter().for_each(|signal| store.signal(signal));
    Ok(message)
}

/// One statement, so that the series and the audit chain are locked for no longer than the commit takes.
pub(crate) async fn insert(
    connection: &mut PgConnection,
    actor: &Actor,
    prepared: &Prepared,
    origin: &Origin<'_>,
) -> Result<Message> {
    let (mut message, once) = (prepared.to_message(actor, Uuid::now_v7()), origin.once.as_ref());
    let (given, year) = origin.imported.map_or((None, prepared.now.year()), |(number, year, _)| (Some(number), year));
    if let Some((.., issued_at)) = origin.imported {
        (message.issued_at, message.start_at) = (issued_at, issued_at);
    }
    message.unlisted |= message.kind.allocation().traffic == Traffic::Rescue;
    let outline = Some(prepared.reading.outline()).filter(|outline| !outline.is_empty());
    let outline =
        outline.or_else(|| Some(prepared.place.as_ref()?.figure?.zone().boundary().collect())).unwrap_or_default();
    let headers: Vec<_> = message.broadcasts.iter().map(|broadcast| broadcast.header.as_str()).collect();
    let detail = format!("{} {}; text SHA-256 {}", message.id, headers.join(" "), hex::encode(digest(&message.text)));
    let number = sqlx::query_scalar!(
        r#"with numbered as (
               insert into series_numbers as n select $1::uuid, $2::int, coalesce($23, 1) where $1 is not null
               on conflict (series_id, year) do update set last = greatest(n.last, coalesce($23, n.last + 1))
               returning coalesce($23, last) as last,
                   $3::text || ' ' || coalesce($23, last) || '/' || to_char($2 % 100, 'FM00') as heading),
           message as (
               insert into messages (id, provider_id, author_id, kind, priority, area, text, series, number, year, advice,
                                     issued_at, start_at, expires_at, cancel_at, lapses_at, idempotency_key, order_hash,
                                     published, imported, bounds, body_hash, received_at)
               select $4, $5, $6, $7, $8, $9, concat(heading || E'\n', $10::text), $3, last, case when last > 0 then $2 end, $11,
                      $12, $13, $14, $14, $15, $16, $17, $24, $23 is not null, $25::text::box, $26, $27
               from (select) one left join numbered on true returning id, provider_id, number),
           queued as materialized (select number, enqueue(id, provider_id, $18) from message),
           audited as materialized (
               select number, append_audit(unnest($19::uuid[]), $20, $21,
                                           case when $23 is null then 'message.issue' else 'message.import' end,
                                           coalesce((select heading from numbered), $7), $22) from queued)
           select max(number) from audited"#,
        prepared.series.as_ref().map(|series| series.id), year, message.series,
        message.id, message.provider_id, actor.user, message.kind.name(), message.priority.name(), json!(message.area), message.text,
        json!(message.problems), message.issued_at, message.start_at, message.cancel_at, lapses_at(prepared),
        once.map(|once| once.0), once.map(|once| once.1.as_slice()), queue::rows(&prepared.plan.broadcasts, &message.broadcasts),
        &audit::chains(actor), actor.signature(), actor.source, detail, given, !message.unlisted, crate::list::box_round(&outline), prepared.body_hash(), prepared.order.received_at
    ).fetch_one(connection).await?;
    if let Some(number) = number {
        prepared.number(&mut message, number, year);
    }
    Ok(message)
}

/// A numbered warning, and whatever repeats without end, is in force until it is cancelled. Anything else runs out
/// with its last repeat, but is listed for a day at least.
fn lapses_at(prepared: &Prepared) -> Option<OffsetDateTime> {
    if prepared.reading.cancels_itself {
        return Some(prepared.start_at);
    } else if prepared.series.is_some()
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
