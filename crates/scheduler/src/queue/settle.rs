//! Writing down how a job ended.

use egc::Priority;
use gateway::Programme;
use store::{Result, Signal, Store};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use super::Job;
use crate::State;

#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub state: State,
    pub due_at: Option<OffsetDateTime>,
    pub gateway: Option<Uuid>,
    pub start_at: Option<OffsetDateTime>,
    pub sent_at: Option<OffsetDateTime>,
    pub reference: Option<String>,
    pub fault: Option<String>,
    pub possible_duplicate: bool,
    /// For the timeline, unless it only repeats the last fault.
    pub detail: String,
}

impl Outcome {
    pub fn new(state: State, detail: impl Into<String>) -> Self {
        Self {
            state,
            due_at: None,
            gateway: None,
            start_at: None,
            sent_at: None,
            reference: None,
            fault: None,
            possible_duplicate: false,
            detail: detail.into(),
        }
    }

    pub fn faulty(state: State, fault: String) -> Self {
        Self { fault: Some(fault.clone()), ..Self::new(state, fault) }
    }

    pub fn due(self, at: OffsetDateTime) -> Self {
        Self { due_at: Some(at), ..self }
    }
}

impl Job {
    /// Each gateway of the route is tried at once, and then the waits double.
    pub fn retry_at(&self, now: OffsetDateTime, fails_over: bool) -> OffsetDateTime {
        let choices = if fails_over { self.gateways.len().max(1) as i32 } else { 1 };
        let longest = if self.header.priority() == Priority::Distress { 5 } else { 300 };
        let round_is_over = (self.attempts + 1) % choices == 0;
        now + Duration::seconds(if round_is_over { (1 << (self.attempts / choices).min(9)).min(longest) } else { 0 })
    }

    pub fn next_gateway(&self) -> Uuid {
        let place = self.gateways.iter().position(|gateway| *gateway == self.gateway);
        place.map_or(self.gateway, |place| self.gateways[(place + 1) % self.gateways.len()])
    }
}

/// False if the job had been taken back. A cancellation that came meanwhile falls due in the same statement.
pub(crate) async fn settle(store: &Store, job: &Job, outcome: &Outcome) -> Result<bool> {
    let ends_at = outcome.sent_at.zip(job.header.repetition().length()).map(|(sent_at, length)| sent_at + length);
    let state =
        if outcome.state == State::Accepted && ends_at == outcome.sent_at { State::Finished } else { outcome.state };
    let event = if outcome.fault.is_some() && state == State::Queued { "retrying" } else { outcome.state.name() };
    let settled = sqlx::query_scalar!(
        r#"with settled as (
               update broadcasts set claim = null, lease_until = null, state = $3, fault = $4,
                   due_at = case when $3 <> 'accepted' then $5
                                 else least($16, case when cancel_at < coalesce($6::timestamptz, 'infinity') then cancel_at end) end,
                   renew_at = $16,
                   ends_at = coalesce($6, ends_at), start_at = coalesce($8, start_at),
                   sent_at = case when $3 <> 'queued' then coalesce($7, sent_at) end,
                   gateway_id = coalesce($9, gateway_id), gateway_reference = case when $3 <> 'queued' then coalesce($10, gateway_reference) end,
                   possible_duplicate = possible_duplicate or $11,
                   attempts = case when $3 = 'accepted' then 0 when $4::text is null then attempts else attempts + 1 end,
                   cancelled_at = case when $3 = 'cancelled' then $12::timestamptz end
               where id = $1 and claim = $2 returning id, message_id),
           noted as (
               insert into events (message_id, broadcast_id, at, kind, detail)
               select message_id, id, $12, $13, $14 from settled where $15)
           select count(*) as "count!" from settled"#,
        job.id, job.claim, state.name(), outcome.fault, outcome.due_at, ends_at, outcome.sent_at, outcome.start_at, outcome.gateway,
        outcome.reference, outcome.possible_duplicate, store.clock.now(), event, outcome.detail,
        outcome.fault.is_none() || outcome.due_at.is_none() || (outcome.fault != job.fault && job.attempts < 10),
        outcome.sent_at.zip(Programme::renewal(job.header.repetition(), job.network)).map(|(sent_at, after)| sent_at + after)
    ).fetch_one(&store.pool).await?;
    store.signal(Signal::Watch(job.provider));
    if let Some(gateway) = outcome.gateway.filter(|gateway| *gateway != job.gateway) {
        store.signal(if job.header.priority() == Priority::Distress {
            Signal::Distress(gateway)
        } else {
            Signal::Due(gateway)
        });
    }
    Ok(settled == 1)
}

/// Before anything is sent, so that whoever takes the job over can ask after it. False if the job has been taken back.
pub(crate) async fn note_reservation(store: &Store, job: &Job, reservation: &str) -> Result<bool> {
    let noted = sqlx::query!(
        "update broadcasts set gateway_reference = $3 where id = $1 and claim = $2",
        job.id,
        job.claim,
        reservation
    );
    Ok(noted.execute(&store.pool).await?.rows_affected() == 1)
}

/// What waits behind a job whose gateway is down goes with it, so that each need not find that out by itself.
pub(crate) async fn postpone_others(store: &Store, job: &Job, fault: &str, until: OffsetDateTime) -> Result<()> {
    sqlx::query!(
        "update broadcasts set fault = $3, attempts = attempts + 1,
             due_at = case when cardinality(gateways) > 1 and attempts = 0 then due_at else greatest($4, due_at) end,
             gateway_id = coalesce(gateways[array_position(gateways, $1) + 1], gateways[1])
         where id in (select id from broadcasts where gateway_id = $1 and priority = $5 and state = 'queued' and due_at <= $2
                      for update skip locked)",
        job.gateway, store.clock.now(), fault, until, i16::from(job.header.priority().code())
    ).execute(&store.pool).await?;
    Ok(())
}

/// One of these references that no other live broadcast at the gateway answers for.
pub(crate) async fn unused_reference(store: &Store, gateway: Uuid, references: &[String]) -> Result<Option<String>> {
    let unused = sqlx::query_scalar!(
        r#"select found as "found!" from unnest($2::text[]) found where not exists (
               select from broadcasts where gateway_id = $1 and gateway_reference = found
               and state in ('accepted', 'cancelling')) limit 1"#,
        gateway,
        references
    );
    Ok(unused.fetch_optional(&store.pool).await?)
}

/// A reference that came after the job was taken back. False if the broadcast has moved on, which makes this copy a stray.
pub(crate) async fn adopt_late(store: &Store, job: &Job, reference: &str, sent_at: OffsetDateTime) -> Result<bool> {
    let ends_at = job.header.repetition().length().map(|length| sent_at + length);
    let adopted =
        sqlx::query!(
        "update broadcasts set state = 'accepted', gateway_id = $2, gateway_reference = $3, sent_at = $4, ends_at = $5,
             fault = null, attempts = 0, due_at = cancel_at
         where id = $1 and claim is null and state in ('queued', 'unconfirmed', 'held')",
        job.id, job.gateway, reference, sent_at, ends_at
    )
        .execute(&store.pool)
        .await?;
    let known = sqlx::query_scalar!(
        "select gateway_id = $2 and gateway_reference = $3 or claim is not null and state = 'unconfirmed' from broadcasts where id = $1",
        job.id, job.gateway, reference
    ).fetch_one(&store.pool).await?;
    Ok(adopted.rows_affected() == 1 || known == Some(true))
}
