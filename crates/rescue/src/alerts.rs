//! Distress alerts: taking them in, acknowledging them, and calling the backup centre when nobody
//! does.

mod arrival;
mod escalation;
mod expansions;
mod joining;
mod kept;
mod regrouping;
mod taking;

use accounts::{Actor, ProviderKind, Right, Role};
use serde::Serialize;
use serde_json::Value;
use store::{Error, Result, Store};
use uuid::Uuid;

use crate::forms::Report;
use crate::log::Change;
use crate::{Casualty, Phase};
use arrival::Arrival;
pub use escalation::Escalation;
pub use kept::Alert;
pub use regrouping::{join, part};
use taking::take;

#[derive(Debug, Serialize, utoipa::ToSchema)]
#[schema(as = AlertReceipt)]
#[non_exhaustive]
pub struct Receipt {
    pub incident: Uuid,
    /// The centre in charge.
    pub centre: Option<String>,
}

/// From a network, or from a centre's own receiver. Whatever the body is, it rings somewhere,
/// unless it is a test. The same body counts once under the same `id` or key. If it holds several
/// alerts, the receipt is for the first that is no test.
#[tracing::instrument(skip_all)]
pub async fn receive(
    store: &Store,
    actor: &Actor,
    body: &[u8],
    key: Option<&str>,
) -> Result<Receipt> {
    if !is_centres_receiver(actor) {
        actor.need(Right::Network)?;
    }
    let text = sheet::decode(body).unwrap_or_else(|_| String::from_utf8_lossy(body).into());
    let arrivals = expansions::arrivals_in(store, &text, key).await?;
    take_all(store, actor, arrivals).await
}

fn is_centres_receiver(actor: &Actor) -> bool {
    let provider = actor.provider_for(Right::Listen);
    actor.role == Role::Service
        && actor.deputy.is_none()
        && provider.is_ok_and(|centre| centre.kind == ProviderKind::Rcc && centre.is_enrolled())
}

/// From a telephone call.
#[tracing::instrument(skip_all)]
pub async fn enter(
    store: &Store,
    actor: &Actor,
    alert: &Value,
    phase: Phase,
    key: &str,
) -> Result<Receipt> {
    actor.need(Right::Rescue)?;
    let mut arrival = Arrival::of_call(alert, key, store.clock.now());
    arrival.phase = phase;
    take(store, actor, arrival).await
}

/// In any form that [`receive`] takes, from an officer.
#[tracing::instrument(skip_all)]
pub async fn paste(store: &Store, actor: &Actor, text: &str, key: &str) -> Result<Receipt> {
    actor.need(Right::Rescue)?;
    if text.trim().is_empty() {
        let message = "There is no alert here. Paste its whole text.";
        return Err(Error::refuse("bad-value", "text", message));
    }
    let key = Some(key).filter(|key| !key.is_empty());
    let mut arrivals = expansions::arrivals_in(store, text, key).await?;
    // The officer is shown one incident, so the others must ring.
    if let Some(first) = arrivals.first_mut() {
        first.is_attended = true;
    }
    take_all(store, actor, arrivals).await
}

/// From a beacon in an AIS feed. The caller has checked who supplies the feed.
pub(crate) async fn from_beacon(store: &Store, actor: &Actor, report: &Report) -> Result<()> {
    // A coast's feed hears every ship's monthly test, which would crowd the desk.
    if !report.is_test {
        let arrival = Arrival::of_report(report, None, store.clock.now());
        take(store, actor, arrival).await?;
    }
    Ok(())
}

/// From a ship's message with distress priority. The caller has checked who passes it on.
pub(crate) async fn from_message(
    store: &Store,
    actor: &Actor,
    body: &str,
    reported: Casualty,
    key: Option<&str>,
) -> Result<Receipt> {
    let arrival = Arrival::of_message(body, reported, key, store.clock.now());
    take(store, actor, arrival).await
}

async fn take_all(store: &Store, actor: &Actor, arrivals: Vec<Arrival>) -> Result<Receipt> {
    let mut first = None;
    for arrival in arrivals {
        let receipt = take(store, actor, arrival).await?;
        first.get_or_insert(receipt);
    }
    first.ok_or(Error::NotFound("alert"))
}

/// Stops the ringing. A backup centre that answers first takes charge, since the other is evidently
/// not there.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn acknowledge(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
    let centre = actor.provider_for(Right::Rescue)?.id;
    let mut change = Change::by_any_centre(store, actor, id).await?;
    let leader = sqlx::query_scalar!(
        "update incidents
         set
             ringing_since = null,
             centre_id = case when escalated or centre_id is null then $2 else centre_id end
         where id = $1
             and ringing_since is not null
             and (escalated or centre_id is null or centre_id = $2)
         returning centre_id",
        id,
        centre
    )
    .fetch_optional(&mut *change.tx)
    .await?;
    if let Some(leader) = leader {
        change.bring_in(centre).await?;
        change
            .log(
                "acknowledged",
                if leader == change.incident.centre_id {
                    "Acknowledged."
                } else {
                    "Acknowledged, and took charge."
                },
            )
            .await?;
    }
    change.commit().await
}
