//! Taking work, and keeping it.

use egc::{Header, Kind};
use gateway::Detail;
use sqlx::types::Json;
use store::{Error, Result, Store, read};
use time::OffsetDateTime;
use tokio::time::Instant;
use uuid::Uuid;

use super::rows::{self, Changed, Row};
use super::settle::follow_up;
use crate::lease::LEASE;
use crate::life::{Answer, Event, Task};

#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub row: Row,
    pub claim: Uuid,
    /// Its lease began then or later.
    pub claimed_at: Instant,
    pub task: Task,
    /// Its place in the queue.
    pub was_due_at: OffsetDateTime,
    pub may_share_a_claim: bool,
    pub header: Header,
    pub text: String,
    pub detail: Detail,
    /// The gateway has since given its reference to another broadcast, so it holds this one no
    /// more.
    pub is_reused: bool,
    /// Of the settings, so that a lane knows when its connection is out of date.
    pub revision: i64,
}

impl Job {
    pub fn answered(&self, gateway: &str, answer: &Answer) -> Event {
        Event::Answered {
            claim: self.claim,
            gateway: gateway.into(),
            answer: answer.clone(),
        }
    }
}

struct Due {
    row: Json<Row>,
    header: String,
    detail: Option<Json<Detail>>,
    text: String,
    kind: String,
    is_reused: bool,
    provider_is_active: bool,
    gateway_is_enabled: bool,
    revision: i64,
}

impl Due {
    fn claimed(&self, now: OffsetDateTime) -> Option<Changed> {
        let claimed = Event::Claimed {
            claim: Uuid::new_v4(),
            provider_is_active: self.provider_is_active,
            gateway_is_enabled: self.gateway_is_enabled,
        };
        self.row.after(&claimed, now).ok()
    }

    /// None if the claim left nothing to say to the gateway.
    fn into_job(self, changed: &Changed, claimed_at: Instant) -> Result<Option<Job>> {
        let (Some(task), Some(claim), Some(was_due_at)) =
            (changed.task(), changed.row.life.claim, self.row.life.due_at)
        else {
            return Ok(None);
        };
        let kind = read::<Kind>(&self.kind)?;
        Ok(Some(Job {
            header: Header::read(&changed.row.header, Some(kind)).map_err(Error::Refused)?,
            row: changed.row.clone(),
            claim,
            claimed_at,
            task,
            was_due_at,
            may_share_a_claim: self.row.life.may_share_a_claim(),
            text: self.text,
            detail: self.detail.map(|detail| detail.0).unwrap_or_default(),
            is_reused: self.is_reused,
            revision: self.revision,
        }))
    }
}

/// What a lane asks the queue for.
pub(crate) struct Wanted {
    pub gateway: Uuid,
    pub is_express: bool,
    pub due_by: OffsetDateTime,
    pub most: usize,
}

/// The most pressing jobs first. "Sending" is committed here, before the first byte goes out.
pub(crate) async fn claim(store: &Store, wanted: &Wanted) -> Result<Vec<Job>> {
    let priorities: &[i16] = if wanted.is_express { &[3] } else { &[3, 2, 1] };
    let mut taken_by_others = Vec::new();
    let mut jobs = Vec::new();
    while jobs.is_empty() {
        let claimed_at = Instant::now();
        let now = store.clock.now();
        let next = sqlx::query_file_as!(
            Due,
            "src/queue/next.sql",
            wanted.gateway,
            priorities,
            wanted.due_by,
            &taken_by_others,
            wanted.is_express,
            wanted.most as i64
        );
        let mut next = next.fetch_all(&store.pool).await?;
        if next.is_empty() {
            break;
        }
        for due in &mut next {
            due.row.header = std::mem::take(&mut due.header);
        }
        let together = next
            .iter()
            .take_while(|due| due.row.life.may_share_a_claim());
        next.truncate(together.count().max(1));
        let changes = next.iter().filter_map(|due| due.claimed(now)).collect();
        let mut changes = rows::save(&store.pool, changes, now).await?;
        for due in next {
            match changes.iter().find(|changed| changed.row.id == due.row.id) {
                Some(changed) => jobs.extend(due.into_job(changed, claimed_at)?),
                None => taken_by_others.push(due.row.id),
            }
        }
        changes.retain(|changed| changed.task().is_none());
        follow_up(store, &changes).await?;
    }
    Ok(jobs)
}

/// Puts jobs that were claimed and not begun back in their places.
pub(crate) async fn hand_back(store: &Store, jobs: &[Job]) -> Result<()> {
    if jobs.is_empty() {
        return Ok(());
    }
    let now = store.clock.now();
    let ids: Vec<_> = jobs.iter().map(|job| job.row.id).collect();
    let mut tx = store.pool.begin().await?;
    let locked = rows::lock(&mut tx, &ids).await?;
    let changes = jobs.iter().filter_map(|job| {
        let handed_back = Event::HandedBack {
            claim: job.claim,
            due_at: job.was_due_at,
        };
        let row = locked.iter().find(|row| row.id == job.row.id)?;
        row.after(&handed_back, now).ok()
    });
    let changes = rows::save(&mut *tx, changes.collect(), now).await?;
    tx.commit().await?;
    follow_up(store, &changes).await
}

/// False if the job has been taken back.
pub(crate) async fn renew(store: &Store, broadcast: Uuid, claim: Uuid) -> Result<bool> {
    let renewed = sqlx::query!(
        "update broadcasts
         set lease_until = now() + make_interval(secs => $3)
         where id = $1 and claim = $2",
        broadcast,
        claim,
        LEASE.as_secs_f64()
    );
    Ok(renewed.execute(&store.pool).await?.rows_affected() == 1)
}

pub(crate) struct DueLane {
    pub gateway: Uuid,
    pub is_express: bool,
}

pub(crate) async fn due_gateways(store: &Store) -> Result<Vec<DueLane>> {
    let lanes = sqlx::query_as!(
        DueLane,
        r#"select g.id as gateway, lane.is_express as "is_express!"
           from gateways g
           cross join (values (3, true), (3, false), (2, false), (1, false))
               lane (priority, is_express)
           cross join lateral (
               select
               from broadcasts
               where gateway_id = g.id
                 and priority = lane.priority
                 and due_at <= $1
                 and (priority < 3 or lane.is_express = (role = 'main'))
               order by due_at
               limit 1
           ) due
           order by lane.priority desc"#,
        store.clock.now()
    );
    Ok(lanes.fetch_all(&store.pool).await?)
}

/// For an exercise, which does not stop at every retry of a gateway that stays down.
pub(crate) async fn next_due(store: &Store) -> Result<Option<OffsetDateTime>> {
    let next = sqlx::query_scalar!(
        "select min(case when attempts > 5 and refusals not between 1 and 20
                         then greatest(due_at, $1::timestamptz + interval '30 minutes')
                         else due_at end)
         from broadcasts
         where due_at is not null",
        store.clock.now()
    );
    Ok(next.fetch_one(&store.pool).await?)
}
