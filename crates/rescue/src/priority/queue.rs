//! The rows of `priority_deliveries`: taking work, keeping it, and storing what `life` decided.

use std::time::Duration;

use egc::Text;
use gateway::{Mobile, Search, ShipCall};
use scheduler::gateways;
use scheduler::lease::LEASE;
use sqlx::PgConnection;
use store::{Error, Result, Signal, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use super::delivery::Facts;
use super::life::{Life, Setting, Stage};
use crate::log::Change;

/// How a message sets out.
pub(super) struct Start {
    pub stage: Stage,
    pub mobile: Option<Mobile>,
    pub text: Option<Text>,
    pub gateway: Option<Uuid>,
}

/// Each station has a line for each sort of work, so that none waits for another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct LaneKey {
    pub gateway: Uuid,
    /// `distress`, `routine` or `asking`.
    pub lane: String,
}

pub(super) struct Job {
    pub id: Uuid,
    pub claim: Uuid,
    pub centre: Uuid,
    pub call: ShipCall,
    pub life: Life,
    pub setting: Setting,
    pub sent_at: Option<OffsetDateTime>,
}

pub(super) async fn begin(tx: &mut PgConnection, id: Uuid, start: &Start) -> Result<()> {
    sqlx::query!(
        "insert into priority_deliveries (
             message_id, stage, is_distress, mobile, text, gateway_id, due_at
         )
         select id, $2, priority = 'distress', $3, $4, $5,
                case when $5::uuid is not null then now() end
         from priority_messages
         where id = $1",
        id,
        start.stage as Stage,
        start.mobile.as_ref().map(Mobile::as_str),
        start.text.as_ref().map(Text::as_str),
        start.gateway
    )
    .execute(tx)
    .await?;
    Ok(())
}

/// False if it is no longer at the stage that the officer saw.
pub(super) async fn begin_again(
    tx: &mut PgConnection,
    id: Uuid,
    from: Stage,
    start: &Start,
) -> Result<bool> {
    let changed = sqlx::query!(
        "update priority_deliveries
         set stage = $3, mobile = $4, text = $5, gateway_id = $6,
             past_references = array_remove(past_references || reference, null),
             reference = null, words = '', claim = null, queued_at = now(),
             rounds = 0, refusals = 0, losses = 0, looks = 0, silences = 0,
             due_at = case when $6::uuid is not null then now() end
         where message_id = $1 and stage = $2",
        id,
        from as Stage,
        start.stage as Stage,
        start.mobile.as_ref().map(Mobile::as_str),
        start.text.as_ref().map(Text::as_str),
        start.gateway
    );
    Ok(changed.execute(tx).await?.rows_affected() == 1)
}

pub(super) async fn due_lanes(store: &Store) -> Result<Vec<LaneKey>> {
    let lanes = sqlx::query_as!(
        LaneKey,
        r#"select distinct gateway_id as "gateway!", lane
           from priority_deliveries
           where due_at <= now()"#
    );
    Ok(lanes.fetch_all(&store.pool).await?)
}

pub(super) async fn claim(store: &Store, key: &LaneKey) -> Result<Option<Job>> {
    let claim = Uuid::new_v4();
    let row = sqlx::query_file!(
        "src/priority/claim.sql",
        key.gateway,
        key.lane,
        claim,
        LEASE.as_secs_f64()
    );
    let Some(row) = row.fetch_optional(&store.pool).await? else {
        return Ok(None);
    };
    let mobile = Mobile::read(&row.mobile).ok_or(Error::NotFound("mobile number"))?;
    let route = gateways::reaching_ships(store, row.centre_id).await?;
    Ok(Some(Job {
        id: row.id,
        claim,
        centre: row.centre_id,
        call: ShipCall::new(mobile, Text::reread(&row.text)?).with_distress(row.is_distress),
        life: Life {
            stage: row.stage,
            gateway: key.gateway,
            reference: row.reference,
            words: row.words,
            rounds: row.rounds,
            refusals: row.refusals,
            losses: row.losses,
            looks: row.looks,
            silences: row.silences,
            due_in: Some(Duration::ZERO),
        },
        setting: Setting {
            route: route.iter().map(|station| station.id).collect(),
            is_distress: row.is_distress,
            age: Duration::try_from_secs_f64(row.age).unwrap_or_default(),
            is_received: row.is_received,
        },
        sent_at: row.sent_at,
    }))
}

/// False if another node has taken the job over.
pub(super) async fn renew(store: &Store, job: &Job) -> Result<bool> {
    let renewed = sqlx::query!(
        "update priority_deliveries
         set due_at = now() + make_interval(secs => $3)
         where message_id = $1 and claim = $2",
        job.id,
        job.claim,
        LEASE.as_secs_f64()
    );
    Ok(renewed.execute(&store.pool).await?.rows_affected() == 1)
}

/// Nothing may be sent unless this returns true.
pub(super) async fn mark_sending(store: &Store, job: &Job) -> Result<bool> {
    let marked = sqlx::query!(
        "update priority_deliveries
         set stage = 'sending', sent_at = $3
         where message_id = $1 and claim = $2",
        job.id,
        job.claim,
        store.clock.now()
    );
    Ok(marked.execute(&store.pool).await?.rows_affected() == 1)
}

pub(super) async fn search_for(store: &Store, job: &Job) -> Result<Search> {
    let known = sqlx::query_scalar!(
        r#"select known as "known!"
           from priority_deliveries, unnest(past_references || reference) as known
           where mobile = $1 and gateway_id = $2 and known is not null"#,
        job.call.mobile.as_str(),
        job.life.gateway
    );
    let sent_at = job.sent_at.unwrap_or_else(|| store.clock.now());
    Ok(Search::new(sent_at, known.fetch_all(&store.pool).await?))
}

/// Stores the next life and gives the job up. An outcome goes into the incident's log with it.
pub(super) async fn settle(store: &Store, job: &Job, next: &Life) -> Result<()> {
    let about = sqlx::query!(
        "select m.incident_id, m.ship, g.name as station
         from priority_messages m, gateways g
         where m.id = $1 and g.id = $2",
        job.id,
        next.gateway
    );
    let about = about.fetch_one(&store.pool).await?;
    let is_new_stage = next.stage != job.life.stage;
    let is_news = is_new_stage || next.words != job.life.words;
    let is_outcome = next.stage == Stage::Delivered || next.stage.waits_for_officer();
    let mut tx = store.pool.begin().await?;
    if let Some(incident) = about.incident_id.filter(|_| is_news) {
        let mut change = Change::within(store, tx, incident, "Allships".into()).await?;
        if save(store, &mut change.tx, job, next).await? && is_new_stage && is_outcome {
            let facts = Facts {
                stage: Some(next.stage),
                is_received: false,
                mobile: job.call.mobile.to_string(),
                station: about.station,
                reference: next.reference.clone().unwrap_or_default(),
                words: next.words.clone(),
            };
            let entry = format!("Priority message to {}: {}", about.ship, facts.told().news);
            change.log("message", &entry).await?;
        }
        change.commit().await?;
    } else {
        save(store, &mut tx, job, next).await?;
        tx.commit().await?;
    }
    if is_news {
        store.signal(Signal::Watch(job.centre));
    }
    if is_news || next.gateway != job.life.gateway {
        store.signal(Signal::Ships);
    }
    Ok(())
}

/// False if another node has taken the job over.
async fn save(store: &Store, tx: &mut PgConnection, job: &Job, next: &Life) -> Result<bool> {
    let saved = sqlx::query_file!(
        "src/priority/save.sql",
        job.id,
        job.claim,
        next.stage as Stage,
        next.gateway,
        next.reference,
        next.words,
        next.rounds,
        next.refusals,
        next.losses,
        next.looks,
        next.silences,
        next.due_in.map(|pause| pause.as_secs_f64())
    );
    let is_saved = saved.execute(&mut *tx).await?.rows_affected() == 1;
    if is_saved && next.stage == Stage::Delivered {
        sqlx::query!(
            "update priority_messages
             set delivered_at = coalesce(delivered_at, $2)
             where id = $1",
            job.id,
            store.clock.now()
        )
        .execute(tx)
        .await?;
    }
    Ok(is_saved)
}
