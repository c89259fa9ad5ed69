//! Alarms: each trouble rings once, and stays until someone acknowledges it.

mod forecasts;
mod rule;
mod summary;

use accounts::{Actor, Right, audit};
use desk::decisions::{self, Decision, Resent, decide};
use egc::{Priority, named};
use gateway::Way;
use scheduler::gateways;
use scheduler::trouble::{self, Cause};
use serde::{Deserialize, Serialize};
use sqlx::PgConnection;
use sqlx::types::Json;
use store::{Error, Result, Signal, Store};
use time::OffsetDateTime;
use time::serde::rfc3339;
use uuid::Uuid;

use crate::logs::Logged;
use crate::receivers::Receiver;

named! {
    #[schema(as = AlarmKind)]
    pub enum Kind {
        NotHeard = "not-heard", "Not heard in time";
        Corrupted = "corrupted", "Corrupted on the air";
        StillOnAir = "still-on-air", "Still on the air";
        NotOurs = "not-ours", "Heard in our name";
        ReceiverQuiet = "receiver-quiet", "Receiver quiet";
        GatewayDown = "gateway-down", "Gateway down";
        Failed = "failed", "Broadcast overdue";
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
    /// The worst of its messages.
    pub message_id: Option<Uuid>,
    #[serde(with = "rfc3339")]
    pub raised_at: OffsetDateTime,
    /// When its cause went away by itself.
    #[serde(with = "rfc3339::option")]
    pub cleared_at: Option<OffsetDateTime>,
    pub acknowledged_by: Option<String>,
    /// Why it could not be mailed or posted.
    pub send_fault: Option<String>,
    pub gateway: Option<String>,
    /// The station's.
    pub telephone: Option<String>,
    pub message_count: usize,
    /// The worst twenty, for a gateway's alarm.
    pub messages: Vec<Affected>,
    /// What to do.
    pub remedy: String,
    /// What a call to `resend` would do, if it can help.
    pub resend: Option<String>,
}

/// A message that an alarm covers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[schema(as = AlarmMessage)]
#[non_exhaustive]
pub struct Affected {
    pub id: Uuid,
    pub title: String,
    pub priority: Priority,
    pub cause: Cause,
}

/// What is stored with a gateway's alarm, so that every page can show it cheaply.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Facts {
    pub messages: Vec<Affected>,
    pub remedy: Option<String>,
    pub resend: Option<String>,
}

/// Something that happened once, and rings once.
pub(crate) struct Trouble {
    pub provider: Uuid,
    pub kind: Kind,
    pub subject: String,
    pub message: Option<Uuid>,
    pub broadcast: Option<Uuid>,
    pub detail: String,
}

impl Kind {
    pub fn remedy(self) -> &'static str {
        match self {
            Self::NotHeard => Cause::NotHeard.advice(),
            Self::Corrupted => Cause::Corrupted.advice(),
            Self::StillOnAir => "Cancel it again. If it is heard once more, telephone the station.",
            Self::NotOurs => "Ask the station who sent it, and warn ships if it is false.",
            Self::ReceiverQuiet => {
                "Check its power, antenna and link. Until it works again, these broadcasts are not \
                 monitored."
            }
            Self::GatewayDown => {
                "Messages use the next gateway of the route, if there is one. Tell the \
                 administrator."
            }
            Self::Failed => {
                "Read the gateway’s answer on the message’s page, and send it again from there."
            }
            Self::Unconfirmed => Cause::NotConfirmed.advice(),
            Self::ForecastMissing => "Send the forecast now.",
        }
    }
}

impl Trouble {
    /// False if it is already ringing, or has rung.
    pub async fn raise(&self, connection: &mut PgConnection, now: OffsetDateTime) -> Result<bool> {
        let raised = sqlx::query!(
            "insert into alarms (
                 provider_id, kind, subject, message_id, broadcast_id, detail, raised_at
             )
             values ($1, $2, $3, $4, $5, $6, $7)
             on conflict do nothing",
            self.provider,
            self.kind.name(),
            self.subject,
            self.message,
            self.broadcast,
            self.detail,
            now
        );
        Ok(raised.execute(connection).await?.rows_affected() == 1)
    }
}

/// Raises an alarm for each trouble that lasts, and clears those whose trouble is over.
pub(crate) async fn review(store: &Store, receivers: &[Receiver], revision: i64) -> Result<()> {
    rule::apply(store).await?;
    miss_receivers(store, receivers).await?;
    forecasts::review(store, revision).await
}

async fn miss_receivers(store: &Store, receivers: &[Receiver]) -> Result<()> {
    let now = store.clock.now();
    let quiet: Vec<_> = receivers
        .iter()
        .filter(|receiver| now - receiver.alive_at > receiver.settings.quiet_after())
        .map(|receiver| receiver.id)
        .collect();
    let providers = sqlx::query_file_scalar!("src/alarms/quiet_receivers.sql", now, &quiet)
        .fetch_all(&store.pool)
        .await?;
    for provider in providers {
        store.signal(Signal::Watch(provider));
    }
    Ok(())
}

/// Up to 200 that are not acknowledged, and then so many that are; the worst first, then the
/// newest.
/// With any acknowledged ones come all that a gateway still has.
pub async fn list(store: &Store, actor: &Actor, acknowledged: i64) -> Result<Vec<Alarm>> {
    let provider = actor.provider_for(Right::Read)?.id;
    let rows = sqlx::query_file!("src/alarms/list.sql", provider, acknowledged)
        .fetch_all(&store.pool)
        .await?;
    let alarms = rows.into_iter().map(|row| {
        let Json(facts) = row.facts;
        Alarm {
            id: row.id,
            kind: row.kind,
            detail: row.detail,
            message_id: row.message_id,
            raised_at: row.raised_at,
            cleared_at: row.cleared_at,
            acknowledged_by: row.acknowledged_by,
            send_fault: row.send_fault,
            gateway: row.gateway,
            telephone: row.telephone,
            message_count: row.message_count.unsigned_abs() as usize,
            messages: facts.messages,
            remedy: facts.remedy.unwrap_or_else(|| row.kind.remedy().into()),
            resend: facts.resend.filter(|_| row.cleared_at.is_none()),
        }
    });
    Ok(alarms.collect())
}

#[tracing::instrument(skip_all)]
pub async fn acknowledge(store: &Store, actor: &Actor, ids: &[Uuid]) -> Result<()> {
    let provider = actor.provider_for(Right::Send)?.id;
    let mut tx = store.pool.begin().await?;
    let kinds = sqlx::query_scalar!(
        "update alarms
         set
             acknowledged_at = coalesce(acknowledged_at, $3),
             acknowledged_by = coalesce(acknowledged_by, $4)
         where id = any($1) and provider_id = $2
         returning kind",
        ids,
        provider,
        store.clock.now(),
        actor.signature()
    )
    .fetch_all(&mut *tx)
    .await?;
    if kinds.len() < ids.len() {
        return Err(Error::NotFound("alarm"));
    }
    audit::record(
        &mut tx,
        actor,
        "alarm.acknowledge",
        &ids.len().to_string(),
        &kinds.join(" "),
    )
    .await?;
    tx.commit().await?;
    store.signal(Signal::Watch(provider));
    Ok(())
}

/// Sends each of the alarm's broadcasts through its next gateway, or else again through its own.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn resend(store: &Store, actor: &Actor, id: Uuid) -> Result<Resent> {
    let alarm = sqlx::query!(
        "select message_ids, broadcast_ids
         from alarms
         where id = $1 and provider_id = $2",
        id,
        actor.provider_for(Right::Send)?.id
    )
    .fetch_optional(&store.pool)
    .await?
    .ok_or(Error::NotFound("alarm"))?;
    let mut troubles = trouble::Trouble::of_messages(store, &alarm.message_ids).await?;
    troubles.retain(|trouble| alarm.broadcast_ids.contains(&trouble.broadcast_id));
    decisions::resend_all(store, actor, &troubles).await
}

/// The remedy for a broadcast that is still on the air. It is cancelled under the reference that it
/// was last heard with, if the reception shows one, and otherwise under its own.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn cancel_again(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
    let found = sqlx::query_file!(
        "src/alarms/cancel_again.sql",
        id,
        actor.provider_for(Right::Send)?.id
    )
    .fetch_optional(&store.pool)
    .await?
    .ok_or(Error::NotFound("alarm"))?;
    let is_les = matches!(
        gateways::get(store, found.gateway_id).await?.profile.way,
        Way::Les(_)
    );
    let reference = match found.logged {
        // A text that is only like ours may be another sender's.
        Some(logged) if is_les && !crate::matching::is_corrupted(&found.text, &logged) => {
            let mut connection = store.pool.acquire().await?;
            crate::reference::heard_under(&mut connection, found.id, found.gateway_id, &logged)
                .await?
        }
        _ => None,
    };
    decide(
        store,
        actor,
        found.message_id,
        found.id,
        Decision::CancelAgain(reference.as_deref()),
    )
    .await?;
    acknowledge(store, actor, &[id]).await
}
