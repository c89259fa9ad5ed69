//! Writing down what a gateway answered.

use gateway::Finding;
use sqlx::PgConnection;
use store::{Result, Store};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use super::Job;
use super::rows::{self, Changed};
use crate::life::{self, Answer, Event, Twins};

/// A station uses its references again, so only the recent ones of broadcasts that are over count
/// as theirs.
const REFERENCES_KEPT: Duration = Duration::days(3);
const MOST_POSTPONED: i64 = 1000;

/// None if the job had been taken back.
pub(crate) async fn settle(
    store: &Store,
    job: &Job,
    gateway: &str,
    answer: &Answer,
) -> Result<Option<Changed>> {
    let now = store.clock.now();
    let event = job.answered(gateway, answer);
    // As a rule nothing has changed since the claim, and one statement will do.
    let mut changes = rows::save(
        &store.pool,
        job.row.after(&event, now).into_iter().collect(),
        now,
    )
    .await?;
    if changes.is_empty() {
        let mut tx = store.pool.begin().await?;
        changes = rows::apply(&mut tx, &[job.row.id], &event, now).await?;
        tx.commit().await?;
    }
    follow_up(store, &changes).await?;
    Ok(changes.pop())
}

/// Stores the changes whose rows nothing else has touched, and returns their ids.
pub(crate) async fn settle_unchanged(store: &Store, changes: Vec<Changed>) -> Result<Vec<Uuid>> {
    let changes = rows::save(&store.pool, changes, store.clock.now()).await?;
    follow_up(store, &changes).await?;
    Ok(changes.iter().map(|changed| changed.row.id).collect())
}

/// After the commit.
pub(crate) async fn follow_up(store: &Store, changes: &[Changed]) -> Result<()> {
    for changed in changes.iter().filter(|changed| changed.calls_standby()) {
        let mut tx = store.pool.begin().await?;
        let handed_over = rows::call_standby(&mut tx, &changed.row, store.clock.now()).await?;
        tx.commit().await?;
        rows::signal(store, &handed_over);
    }
    rows::signal(store, changes);
    Ok(())
}

/// Sets what a gateway holds against what other broadcasts answer for, and settles the job by that.
pub(crate) async fn settle_enquiry(
    store: &Store,
    job: &Job,
    gateway: &str,
    finding: &Finding,
    shows_headers: bool,
) -> Result<Option<Changed>> {
    let now = store.clock.now();
    let mut tx = store.pool.begin().await?;
    let answer = match finding {
        Finding::Absent => Answer::NeverTaken,
        Finding::CannotSay => Answer::CannotBeAsked,
        Finding::Holds(found) => whose(&mut tx, job, found, shows_headers, now).await?,
    };
    let event = job.answered(gateway, &answer);
    let mut changes = rows::apply(&mut tx, &[job.row.id], &event, now).await?;
    tx.commit().await?;
    follow_up(store, &changes).await?;
    Ok(changes.pop())
}

async fn whose(
    tx: &mut PgConnection,
    job: &Job,
    found: &[String],
    shows_headers: bool,
    now: OffsetDateTime,
) -> Result<Answer> {
    let life = &job.row.life;
    if let Some(reservation) = life
        .reference
        .as_ref()
        .filter(|reservation| found.contains(reservation))
    {
        return Ok(Answer::Found(reservation.clone()));
    }
    lock_references(tx, life.gateway).await?;
    // Before the references: a twin that is settled between the two statements is then seen by one
    // of them.
    let twins = sqlx::query_file_as!(
        Twins,
        "src/queue/twins.sql",
        life.gateway,
        job.row.id,
        job.text,
        job.row.header
    );
    let twins = twins.fetch_one(&mut *tx).await?;
    let known = known_references(tx, life.gateway, now).await?;
    let unclaimed = found
        .iter()
        .filter(|found| !known.contains(found))
        .cloned()
        .collect();
    Ok(life::whose(life, unclaimed, twins, shows_headers))
}

/// So that two broadcasts cannot both take one reference for their own.
pub(super) async fn lock_references(tx: &mut PgConnection, gateway: Uuid) -> Result<()> {
    sqlx::query!(
        "select pg_advisory_xact_lock(hashtextextended($1::uuid::text, 0))",
        gateway
    )
    .execute(tx)
    .await?;
    Ok(())
}

/// The references at a gateway that some broadcast answers for.
pub(crate) async fn known_references(
    connection: &mut PgConnection,
    gateway: Uuid,
    now: OffsetDateTime,
) -> Result<Vec<String>> {
    let references = sqlx::query_scalar!(
        r#"select gateway_reference as "reference!"
           from broadcasts
           where gateway_id = $1
             and gateway_reference is not null
             and (state in ('accepted', 'cancelling') or greatest(sent_at, cancelled_at) > $2)"#,
        gateway,
        now - REFERENCES_KEPT
    );
    Ok(references.fetch_all(connection).await?)
}

/// A reference that came after the job was taken back. Some broadcast must answer for it, or it
/// would repeat for ever.
pub(crate) async fn late_receipt(
    store: &Store,
    job: &Job,
    reference: &str,
    sent_at: OffsetDateTime,
) -> Result<()> {
    let now = store.clock.now();
    let gateway = job.row.life.gateway;
    let mut tx = store.pool.begin().await?;
    lock_references(&mut tx, gateway).await?;
    if known_references(&mut tx, gateway, now)
        .await?
        .iter()
        .any(|known| known == reference)
    {
        return Ok(());
    }
    // The doubt about this submission may have been left to an earlier copy meanwhile.
    let in_doubt = sqlx::query_scalar!(
        "select id
         from broadcasts
         where message_id = $1 and submission = $2 and state = 'unconfirmed'",
        job.row.message_id,
        job.claim
    );
    let heir = in_doubt
        .fetch_optional(&mut *tx)
        .await?
        .unwrap_or(job.row.id);
    let event = Event::LateReceipt {
        claim: job.claim,
        gateway,
        reference: reference.into(),
        sent_at,
    };
    let changes = rows::apply(&mut tx, &[heir], &event, now).await?;
    tx.commit().await?;
    follow_up(store, &changes).await
}

/// What waits behind a job whose gateway is down goes with it, so that each need not find that out
/// by itself.
pub(crate) async fn postpone_others(
    store: &Store,
    job: &Job,
    why: String,
    until: OffsetDateTime,
) -> Result<()> {
    let now = store.clock.now();
    let mut tx = store.pool.begin().await?;
    let waiting = sqlx::query_scalar!(
        "select id
         from broadcasts
         where gateway_id = $1
           and priority = $2
           and state = 'queued'
           and due_at <= $3
           and id <> $4
         limit $5
         for no key update skip locked",
        job.row.life.gateway,
        i16::from(job.header.priority().code()),
        now,
        job.row.id,
        MOST_POSTPONED
    );
    let waiting = waiting.fetch_all(&mut *tx).await?;
    let changes = rows::apply(&mut tx, &waiting, &Event::GatewayDown { why, until }, now).await?;
    tx.commit().await?;
    follow_up(store, &changes).await
}
