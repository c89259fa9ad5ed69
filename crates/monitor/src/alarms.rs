//! Alarms: each trouble rings once, and stays until someone acknowledges it.

use accounts::{Actor, Right, audit};
use desk::decisions::{Decision, decide};
use egc::named;
use scheduler::Setup;
use serde::Serialize;
use sqlx::PgConnection;
use store::{Error, Result, Signal, Store};
use time::serde::rfc3339;
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::receivers::Receiver;

const FORECAST_GRACE: Duration = Duration::minutes(15);

named! {
    #[schema(as = AlarmKind)]
    pub enum Kind {
        NotHeard = "not-heard", "Not heard in time";
        Corrupted = "corrupted", "Corrupted on the air";
        StillOnAir = "still-on-air", "Still on the air";
        NotOurs = "not-ours", "Heard in our name";
        ReceiverQuiet = "receiver-quiet", "Receiver quiet";
        GatewayDown = "gateway-down", "Gateway down";
        Failed = "failed", "Broadcast failed";
        Unconfirmed = "unconfirmed", "Broadcast unconfirmed";
        ForecastMissing = "forecast-missing", "Forecast not submitted";
    }
}

#[derive(Clone, Debug, Serialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct Alarm {
    pub id: Uuid,
    pub kind: Kind,
    pub detail: String,
    pub message_id: Option<Uuid>,
    #[serde(with = "rfc3339")]
    pub raised_at: OffsetDateTime,
    /// When its cause went away by itself.
    #[serde(with = "rfc3339::option")]
    pub cleared_at: Option<OffsetDateTime>,
    pub acknowledged_by: Option<String>,
    /// Why it could not be mailed or posted.
    pub send_fault: Option<String>,
}

pub(crate) struct Trouble {
    pub provider: Uuid,
    pub kind: Kind,
    pub subject: String,
    /// With its message first.
    pub broadcast: Option<(Uuid, Uuid)>,
    pub detail: String,
}

impl Kind {
    pub fn remedy(self) -> &'static str {
        match self {
            Self::NotHeard => "Ask the station whether it went out. If it did not, replace the message.",
            Self::Corrupted => {
                "Compare the texts on its page. If the fault is not the receiver’s, replace the message."
            }
            Self::StillOnAir => "Cancel it again. If it is heard once more, telephone the station.",
            Self::NotOurs => "Ask the station who sent it, and warn ships if it is false.",
            Self::ReceiverQuiet => "Check its power, antenna and link. Until then nobody is watching these broadcasts.",
            Self::GatewayDown => {
                "Its traffic takes the next gateway of the route, if there is one. Tell the administrator."
            }
            Self::Failed => "Read the gateway’s words on the message’s page, and send it again from there.",
            Self::Unconfirmed => "Ask the station for its reference, and enter it on the message’s page.",
            Self::ForecastMissing => "Send the forecast now.",
        }
    }
}

impl Trouble {
    /// False if it is already ringing, or has rung.
    pub async fn raise(&self, connection: &mut PgConnection, now: OffsetDateTime) -> Result<bool> {
        let (message, broadcast) = self.broadcast.unzip();
        let raised = sqlx::query!(
            "insert into alarms (provider_id, kind, subject, message_id, broadcast_id, detail, raised_at)
             values ($1, $2, $3, $4, $5, $6, $7) on conflict do nothing",
            self.provider,
            self.kind.name(),
            self.subject,
            message,
            broadcast,
            self.detail,
            now
        );
        Ok(raised.execute(connection).await?.rows_affected() == 1)
    }
}

/// Raises an alarm for each trouble that lasts, and clears those whose trouble is over.
pub(crate) async fn review(store: &Store, receivers: &[Receiver], revision: i64) -> Result<()> {
    let now = store.clock.now();
    let quiet: Vec<_> = receivers
        .iter()
        .filter(|receiver| now - receiver.alive_at > receiver.settings.quiet_after())
        .map(|receiver| receiver.id)
        .collect();
    let providers = sqlx::query_scalar!(
        r#"with lasting (provider_id, kind, subject, message_id, broadcast_id, detail) as (
               select provider_id, 'receiver-quiet', id::text, null::uuid, null::uuid,
                      name || ' has given no sign of life since ' || to_char(alive_at at time zone 'UTC', 'YYYY-MM-DD HH24:MI') || ' UTC.'
               from receivers where id = any($2)
               union all
               select provider_id, 'gateway-down', id::text, null, null, name || ': ' || fault
               from gateway_health join gateways on id = gateway_id join routes using (gateway_id)
               where enabled and down_since < $1::timestamptz - interval '1 minute'
               union all
               select b.provider_id, case when state = 'unconfirmed' then 'unconfirmed' else 'failed' end, b.id::text, message_id, b.id,
                      case when number is null then '' else split_part(m.text, E'\n', 1) || ': ' end || fault
               from broadcasts b join messages m on m.id = message_id
               where fault is not null and (state in ('failed', 'held') or network = 'navtex' and airings = 0
                   or state in ('unconfirmed', 'cancelling') and (attempts > 3 or due_at is null and claim is null)
                   or b.priority = 3 and attempts > 3)),
           raised as (
               insert into alarms (provider_id, kind, subject, message_id, broadcast_id, detail, raised_at)
               select *, $1 from lasting on conflict do nothing returning provider_id),
           cleared as (
               update alarms set cleared_at = $1 where cleared_at is null and kind in ('receiver-quiet', 'gateway-down', 'failed', 'unconfirmed')
               and (provider_id, kind, subject) not in (select provider_id, kind, subject from lasting) returning provider_id)
           select provider_id as "id!" from raised union select provider_id from cleared
           union select provider_id from alarms where acknowledged_at is null and raised_at > $1 - interval '5 seconds'"#, now, &quiet
    ).fetch_all(&store.pool).await?;
    providers.into_iter().for_each(|provider| store.signal(Signal::Watch(provider)));
    miss_forecasts(store, revision, now - FORECAST_GRACE).await
}

async fn miss_forecasts(store: &Store, revision: i64, until: OffsetDateTime) -> Result<()> {
    let expecting = sqlx::query!(
        r#"select provider_id, forecasts_checked_until as "from!" from alarm_settings where forecasts_checked_until < $1"#,
        until
    );
    for row in expecting.fetch_all(&store.pool).await? {
        let (setup, mut tx) = (Setup::of(store, row.provider_id, revision).await?, store.pool.begin().await?);
        for (area, slot) in setup
            .schedules
            .iter()
            .flat_map(|schedule| {
                schedule.slots_after(row.from.max(until - Duration::DAY)).into_iter().map(|slot| (schedule.area, slot))
            })
            .filter(|(_, slot)| *slot <= until)
        {
            let submitted = sqlx::query_scalar!(
                "select true from messages m join broadcasts b on message_id = m.id
                 where m.provider_id = $1 and kind = 'met-forecast' and coalesce((area->>'number')::int, $2) = $2
                 and issued_at > $3::timestamptz - interval '2 days' and b.start_at between $3 - interval '1 hour' and $4
                 and coalesce(m.cancel_at > b.start_at, true) limit 1", row.provider_id, i32::from(area.number()), slot, slot + FORECAST_GRACE
            ).fetch_optional(&mut *tx).await?;
            let detail = format!("No forecast for area {area} was submitted for {} UTC.", sheet::show_time(slot));
            let trouble = Trouble {
                provider: row.provider_id,
                kind: Kind::ForecastMissing,
                subject: format!("{area} {slot}"),
                broadcast: None,
                detail,
            };
            if submitted.is_none() {
                trouble.raise(&mut tx, store.clock.now()).await?;
            }
        }
        sqlx::query!("update alarm_settings set forecasts_checked_until = $2 where provider_id = $1 and forecasts_checked_until < $2", row.provider_id, until).execute(&mut *tx).await?;
        tx.commit().await?;
    }
    Ok(())
}

/// Up to 200 that are not acknowledged, and then so many that are; the newest first.
pub async fn list(store: &Store, actor: &Actor, acknowledged: i64) -> Result<Vec<Alarm>> {
    let alarms = sqlx::query_as!(
        Alarm,
        r#"select id as "id!", kind as "kind!: Kind", detail as "detail!", message_id, raised_at as "raised_at!", cleared_at, acknowledged_by, send_fault
           from ((select * from alarms where provider_id = $1 and acknowledged_at is null order by raised_at desc limit 200)
                 union all (select * from alarms where provider_id = $1 and acknowledged_at is not null order by raised_at desc limit $2)) found"#,
        actor.provider_for(Right::Read)?.id,
        acknowledged
    );
    Ok(alarms.fetch_all(&store.pool).await?)
}

pub async fn acknowledge(store: &Store, actor: &Actor, ids: &[Uuid]) -> Result<()> {
    let (provider, mut tx) = (actor.provider_for(Right::Send)?.id, store.pool.begin().await?);
    let kinds = sqlx::query_scalar!(
        "update alarms set acknowledged_at = coalesce(acknowledged_at, $3), acknowledged_by = coalesce(acknowledged_by, $4)
         where id = any($1) and provider_id = $2 returning kind", ids, provider, store.clock.now(), actor.signature()
    ).fetch_all(&mut *tx).await?;
    if kinds.len() < ids.len() {
        return Err(Error::NotFound("alarm"));
    }
    audit::record(&mut tx, actor, "alarm.acknowledge", &ids.len().to_string(), &kinds.join(" ")).await?;
    tx.commit().await?;
    store.signal(Signal::Watch(provider));
    Ok(())
}

/// The remedy for a broadcast that is still on the air: cancels it under the number that it was last heard with.
pub async fn cancel_again(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
    let found = sqlx::query!(
        r#"select b.id, b.message_id, (select logged->>'sequence' from receptions where broadcast_id = b.id and network = 'inmarsat-c'
                                       and gateway_reference is not null order by at desc limit 1) as sequence
           from alarms a join broadcasts b on b.id = broadcast_id where a.id = $1 and a.provider_id = $2"#, id, actor.provider_for(Right::Send)?.id
    ).fetch_optional(&store.pool).await?.ok_or(Error::NotFound("alarm"))?;
    decide(
        store,
        actor,
        found.message_id,
        found.id,
        Decision::CancelAgain(found.sequence.as_deref().and_then(crate::logs::number).as_deref()),
    )
    .await?;
    acknowledge(store, actor, &[id]).await
}
