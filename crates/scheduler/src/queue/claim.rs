//! Taking work, and keeping it.

use egc::{Header, Kind};
use gateway::Detail;
use sqlx::types::Json;
use store::{Error, Result, Store, read};
use time::OffsetDateTime;
use uuid::Uuid;

use super::rows::{self, Row};
use super::settle::follow_up;
use crate::lease::LEASE;
use crate::life::{Event, Task};

#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub row: Row,
    pub claim: Uuid,
    pub task: Task,
    pub header: Header,
    pub text: String,
    pub detail: Detail,
    /// The gateway has since given its reference to another broadcast, so it holds this one no
    /// more.
    pub is_reused: bool,
    /// Of the settings, so that a lane knows when its connection is out of date.
    pub revision: i64,
}

/// The most pressing job of a gateway. "Sending" is committed here, before the first byte goes out.
pub(crate) async fn claim(store: &Store, gateway: Uuid, is_express: bool) -> Result<Option<Job>> {
    let priorities: &[i16] = if is_express { &[3] } else { &[3, 2, 1] };
    let mut taken_by_others = Vec::new();
    loop {
        let now = store.clock.now();
        let next = sqlx::query_file!(
            "src/queue/next.sql",
            gateway,
            priorities,
            now,
            &taken_by_others,
            is_express
        );
        let Some(next) = next.fetch_optional(&store.pool).await? else {
            return Ok(None);
        };
        let claim = Uuid::new_v4();
        let claimed = Event::Claimed {
            claim,
            provider_is_active: next.provider_is_active,
            gateway_is_enabled: next.gateway_is_enabled,
        };
        let changes = next.row.after(&claimed, now).into_iter().collect();
        let Some(changed) = rows::save(&store.pool, changes, now).await?.pop() else {
            taken_by_others.push(next.row.id);
            continue;
        };
        let Some(task) = changed.task() else {
            follow_up(store, &[changed]).await?;
            continue;
        };
        return Ok(Some(Job {
            header: Header::read(&changed.row.header, Some(read::<Kind>(&next.kind)?))
                .map_err(Error::Refused)?,
            row: changed.row,
            claim,
            task,
            text: next.text,
            detail: next.detail.map(|detail| detail.0).unwrap_or_default(),
            is_reused: next.is_reused,
            revision: next.revision,
        }));
    }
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
