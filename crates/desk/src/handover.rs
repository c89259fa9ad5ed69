//! The change of a watch: a note for the next one, who took over, and what has happened.

mod happenings;

use accounts::{Actor, Right, audit};
use store::field::{Checks, one_line, printable, tidied};
use store::{Error, Result, Signal, Store};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;
use validator::Validate;

pub use happenings::{Happening, MOST_HAPPENINGS, Subject, happenings};

/// How far the first handover looks back.
const LONGEST_WATCH: Duration = Duration::hours(12);

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Handover {
    pub id: Uuid,
    pub given_at: OffsetDateTime,
    pub given_by: String,
    /// A name as it was typed: a watch room may share one account.
    pub given_to: String,
    pub note: String,
    /// When the next watch confirmed it.
    pub taken_at: Option<OffsetDateTime>,
    /// The account that confirmed it.
    pub taken_by: Option<String>,
}

/// The newest first.
pub async fn latest(store: &Store, actor: &Actor, most: i64) -> Result<Vec<Handover>> {
    let handovers = sqlx::query_as!(
        Handover,
        "select id, given_at, given_by, given_to, note, taken_at, taken_by
         from handovers
         where provider_id = $1
         order by given_at desc
         limit $2",
        actor.provider_for(Right::Read)?.id,
        most
    );
    Ok(handovers.fetch_all(&store.pool).await?)
}

pub fn start_of_watch(last: Option<&Handover>, now: OffsetDateTime) -> OffsetDateTime {
    last.map_or(now - LONGEST_WATCH, |last| last.given_at)
}

#[derive(Validate)]
struct Shape<'a> {
    #[validate(length(min = 1, max = 100), custom(function = "one_line"))]
    to: &'a str,
    #[validate(length(max = 4000), custom(function = "printable"))]
    note: &'a str,
}

/// `open` says what is left open, for the audit trail. The same `id` is recorded once.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn give(
    store: &Store,
    actor: &Actor,
    id: Uuid,
    to: &str,
    note: &str,
    open: &str,
) -> Result<()> {
    let provider = actor.provider_for(Right::Send)?.id;
    let to = tidied(to);
    let note = tidied(note);
    let shape = Shape {
        to: &to,
        note: &note,
    };
    Checks::of(&shape).in_order(&["to", "note"]).finish()?;

    let mut tx = store.pool.begin().await?;
    let stored = sqlx::query!(
        "insert into handovers (id, provider_id, given_at, given_by, given_to, note)
         values ($1, $2, $3, $4, $5, $6)
         on conflict do nothing",
        id,
        provider,
        store.clock.now(),
        actor.signature(),
        to,
        note
    )
    .execute(&mut *tx)
    .await?;
    if stored.rows_affected() == 0 {
        return need_same(&mut tx, provider, id, &shape).await;
    }
    let mut detail = format!("Open: {open}.");
    if !note.is_empty() {
        detail += &format!(" Note: {note}");
    }
    audit::record(&mut tx, actor, "watch.hand-over", &to, &detail).await?;
    tx.commit().await?;
    store.signal(Signal::Watch(provider));
    Ok(())
}

/// A form that was sent twice passes. One that was changed in between must not be lost in silence.
async fn need_same(
    tx: &mut sqlx::PgConnection,
    provider: Uuid,
    id: Uuid,
    shape: &Shape<'_>,
) -> Result<()> {
    let same = sqlx::query_scalar!(
        "select id
         from handovers
         where id = $1 and provider_id = $2 and given_to = $3 and note = $4",
        id,
        provider,
        shape.to,
        shape.note
    );
    if same.fetch_optional(tx).await?.is_some() {
        return Ok(());
    }
    let why = "This handover is already recorded with other words. Press the button again to \
               record a new one.";
    Err(Error::refuse("taken", "note", why))
}

/// The first confirmation counts.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn take(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
    let provider = actor.provider_for(Right::Send)?.id;
    let mut tx = store.pool.begin().await?;
    let handover = sqlx::query!(
        "select given_at, given_by, given_to, taken_at
         from handovers
         where id = $1 and provider_id = $2
         for update",
        id,
        provider
    )
    .fetch_optional(&mut *tx)
    .await?
    .ok_or(Error::NotFound("handover"))?;
    if handover.taken_at.is_some() {
        return Ok(());
    }
    sqlx::query!(
        "update handovers
         set taken_at = $2, taken_by = $3
         where id = $1",
        id,
        store.clock.now(),
        actor.signature()
    )
    .execute(&mut *tx)
    .await?;
    let detail = format!(
        "Handed over by {} at {} UTC.",
        handover.given_by,
        sheet::show_time(handover.given_at)
    );
    audit::record(
        &mut tx,
        actor,
        "watch.take-over",
        &handover.given_to,
        &detail,
    )
    .await?;
    tx.commit().await?;
    store.signal(Signal::Watch(provider));
    Ok(())
}
