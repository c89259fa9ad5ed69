//! Taking work, keeping it, and taking it back from a node that has gone.

use std::time::Duration;

use egc::{Header, Kind};
use gateway::{Detail, Network};
use sqlx::types::Json;
use store::{Error, Result, Signal, Store, read};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::State;

/// Real time, by the database's clock. The holder renews it while the dialogue lasts.
pub(crate) const LEASE: Duration = Duration::from_secs(12);

#[derive(Debug)]
pub(crate) struct Job {
    pub id: Uuid,
    pub claim: Uuid,
    pub message: Uuid,
    pub provider: Uuid,
    pub gateway: Uuid,
    pub gateways: Vec<Uuid>,
    /// `Sending`, `Unconfirmed` or `Cancelling`.
    pub state: State,
    pub header: Header,
    pub text: String,
    pub network: Network,
    pub detail: Detail,
    pub keeps_slot: bool,
    pub start_at: OffsetDateTime,
    pub sent_at: Option<OffsetDateTime>,
    pub cancel_at: Option<OffsetDateTime>,
    pub attempts: i32,
    pub fault: Option<String>,
    pub reference: Option<String>,
    pub provider_is_active: bool,
    pub gateway_is_enabled: bool,
    pub revision: i64,
}

/// The most pressing job of a gateway. "Sending" is committed here, before the first byte goes out.
pub(crate) async fn claim(store: &Store, gateway: Uuid, priorities: &[i16]) -> Result<Option<Job>> {
    let claim = Uuid::new_v4();
    let row = sqlx::query!(
        r#"with next as (
               select due.id from unnest($2::smallint[]) wanted, lateral (
                   select id from broadcasts where gateway_id = $1 and priority = wanted and due_at <= $3
                   order by due_at, start_at, message_id desc, id limit 1 for update skip locked) due
               limit 1),
           claimed as (
               update broadcasts set claim = $4, lease_until = now() + make_interval(secs => $5), due_at = null,
                   state = case state when 'queued' then 'sending' when 'accepted' then 'cancelling' else state end
               where id = (select id from next) returning *)
           select b.id, message_id, b.provider_id, gateways, state as "state: State", header, keeps_slot, b.start_at,
                  network, detail as "detail: Json<Detail>",
                  sent_at, b.cancel_at, attempts, fault, gateway_reference, m.kind, standing, revision,
                  text_on_air(m.text, m.number, b.text) as "text!",
                  (select enabled from gateways where id = $1)
           from claimed b join messages m on m.id = message_id join providers p on p.id = b.provider_id, installation"#,
        gateway,
        priorities,
        store.clock.now(),
        claim,
        LEASE.as_secs_f64()
    )
    .fetch_optional(&store.pool)
    .await?;
    let Some(row) = row else { return Ok(None) };
    Ok(Some(Job {
        header: Header::read(&row.header, Some(read::<Kind>(&row.kind)?)).map_err(Error::Refused)?,
        network: read(&row.network)?,
        detail: row.detail.map(|detail| detail.0).unwrap_or_default(),
        provider_is_active: row.standing == "active",
        gateway_is_enabled: row.enabled == Some(true),
        id: row.id,
        claim,
        message: row.message_id,
        provider: row.provider_id,
        gateway,
        gateways: row.gateways,
        state: row.state,
        text: row.text,
        keeps_slot: row.keeps_slot,
        start_at: row.start_at,
        sent_at: row.sent_at,
        cancel_at: row.cancel_at,
        attempts: row.attempts,
        fault: row.fault,
        reference: row.gateway_reference,
        revision: row.revision,
    }))
}

/// False if the job has been taken back.
pub(crate) async fn renew(store: &Store, job: &Job) -> Result<bool> {
    let renewed = sqlx::query!(
        "update broadcasts set lease_until = now() + make_interval(secs => $3) where id = $1 and claim = $2",
        job.id,
        job.claim,
        LEASE.as_secs_f64()
    );
    Ok(renewed.execute(&store.pool).await?.rows_affected() == 1)
}

/// The changes that need no gateway: leases that ran out, repeats that ended, and what was cancelled before it went.
pub(crate) async fn sweep(store: &Store) -> Result<()> {
    let providers = sqlx::query_scalar!(
        r#"with lost as (
               update broadcasts set claim = null, lease_until = null, due_at = $1,
                   possible_duplicate = possible_duplicate or state = 'sending',
                   state = case state when 'sending' then 'unconfirmed' else state end
               where id in (select id from broadcasts where lease_until < now() for update skip locked)
               returning id, message_id, provider_id),
           ended as (
               update broadcasts set state = 'finished', due_at = null
               where id in (select id from broadcasts where state = 'accepted' and ends_at <= $1
                            and (cancel_at is null or cancel_at >= ends_at) for update skip locked)
               returning provider_id),
           withdrawn as (
               update broadcasts set state = 'cancelled', due_at = null, fault = null, cancelled_at = cancel_at
               where id in (select id from broadcasts where state in ('queued', 'held', 'failed') and cancel_at <= $1
                            for update skip locked)
               returning id, message_id, provider_id),
           noted as (
               insert into events (message_id, broadcast_id, at, kind, detail)
               select message_id, id, $1, 'interrupted', 'The node that was speaking to the gateway stopped.' from lost
               union all select message_id, id, $1, 'cancelled', 'Withdrawn before it was sent.' from withdrawn)
           select provider_id as "id!" from lost union select provider_id from ended union select provider_id from withdrawn"#,
        store.clock.now()
    ).fetch_all(&store.pool).await?;
    providers.into_iter().for_each(|provider| store.signal(Signal::Watch(provider)));
    Ok(())
}

/// The gateways that have work due, each with whether it is distress.
pub(crate) async fn due_gateways(store: &Store) -> Result<Vec<(Uuid, bool)>> {
    let rows = sqlx::query!(
        r#"select g.id, wanted = 3 as "distress!" from gateways g, generate_series(1, 3) wanted, lateral (
               select from broadcasts where gateway_id = g.id and priority = wanted and due_at <= $1
               order by due_at limit 1) due
           order by wanted desc"#,
        store.clock.now()
    )
    .fetch_all(&store.pool)
    .await?;
    Ok(rows.into_iter().map(|row| (row.id, row.distress)).collect())
}

/// For an exercise, which does not stop at every retry of a gateway that stays down.
pub(crate) async fn next_due(store: &Store) -> Result<Option<OffsetDateTime>> {
    let next = sqlx::query_scalar!(
        "select min(case when attempts > 5 then greatest(due_at, $1::timestamptz + interval '30 minutes') else due_at end)
         from broadcasts where due_at is not null", store.clock.now());
    Ok(next.fetch_one(&store.pool).await?)
}
