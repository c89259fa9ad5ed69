//! Distress alerts: taking them in, acknowledging them, and calling the backup centre when nobody
//! does.

mod escalation;

use accounts::{Actor, Right};
use serde::Serialize;
use serde_json::{Value, json};
use store::{Result, Store, digest};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::log::{Change, signature};
use crate::{Casualty, Phase, centres, chat, vessels};
pub use escalation::Escalation;

#[derive(Debug, Serialize, utoipa::ToSchema)]
#[schema(as = AlertReceipt)]
#[non_exhaustive]
pub struct Receipt {
    pub incident: Uuid,
    /// The centre in charge.
    pub centre: Option<String>,
}

/// From a network. Whatever the body is, it rings somewhere. The same key, `id` or body counts
/// once.
#[tracing::instrument(skip_all)]
pub async fn receive(
    store: &Store,
    actor: &Actor,
    body: &[u8],
    key: Option<&str>,
) -> Result<Receipt> {
    actor.need(Right::Network)?;
    let body = String::from_utf8_lossy(body).replace('\0', " ");
    let alert = serde_json::from_str(&body)
        .ok()
        .filter(Value::is_object)
        .unwrap_or_else(|| json!({"nature": format!("UNREADABLE ALERT: {body}")}));
    let own_id = Some(&alert["id"])
        .filter(|id| !id.is_null() && *id != "")
        .map(Value::to_string);
    // With no name of its own, the same body is the same alert only within the minute: a ship may
    // well send it again.
    let key = key
        .map(Into::into)
        .or(own_id)
        .unwrap_or_else(|| format!("{body} {}", store.clock.now().truncate_to_minute()));
    take(
        store,
        actor,
        &key,
        &body,
        Casualty::read(&alert, store.clock.now()),
        Phase::Distress,
    )
    .await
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
    take(
        store,
        actor,
        key,
        &alert.to_string(),
        Casualty::read(alert, store.clock.now()),
        phase,
    )
    .await
}

/// From a beacon in an AIS feed. The caller has checked who supplies the feed.
pub(crate) async fn from_beacon(
    store: &Store,
    actor: &Actor,
    report: &crate::forms::Report,
) -> Result<()> {
    if report.is_test {
        return Ok(());
    }
    let heard_at = report.position_at.unwrap_or(store.clock.now());
    let casualty = Casualty {
        mmsi: report.mmsi.clone(),
        nature: report.nature.clone(),
        position: report.position,
        position_at: report.position.map(|_| heard_at),
        ..Casualty::default()
    };
    let whole = &report.whole;
    take(store, actor, whole, whole, casualty, Phase::Distress).await?;
    Ok(())
}

async fn take(
    store: &Store,
    actor: &Actor,
    key: &str,
    body: &str,
    reported: Casualty,
    phase: Phase,
) -> Result<Receipt> {
    let now = store.clock.now();
    let key = digest(key)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect::<String>();
    let typed_at = actor.provider_id();
    let casualty = vessels::known_of(store, &reported)
        .await?
        .updated(&reported);
    let centre = centres::responsible(
        &centres::all(store, actor.revision).await?,
        casualty.position,
        typed_at,
    );
    let mut tx = store.pool.begin().await?;
    // Alerts are few, so one lock for all keeps two of the same ship from opening two incidents.
    sqlx::query!("select pg_advisory_xact_lock(hashtext('alerts'))")
        .execute(&mut *tx)
        .await?;
    let found = sqlx::query_file!("src/alerts/take.sql", actor.user, key, &casualty.ships())
        .fetch_one(&mut *tx)
        .await?;
    let id = found.known.or(found.open).unwrap_or_else(Uuid::now_v7);
    if found.known.or(found.open).is_none() {
        let rings = typed_at.is_none() || typed_at != centre;
        sqlx::query!(
            "insert into incidents (
                 id, centre_id, phase, casualty, ships, opened_at, ringing_since
             )
             values ($1, $2, $3, '{}', '{}', $4, $5)",
            id,
            centre,
            phase.name(),
            now,
            rings.then_some(now)
        )
        .execute(&mut *tx)
        .await?;
    }
    let mut change = Change::within(store, tx, id, signature(actor)).await?;
    let receipt = Receipt {
        incident: id,
        centre: change.incident.centre.clone(),
    };
    if found.known.is_some() {
        return Ok(receipt);
    }
    let before = change.incident.clone();
    change
        .save(before.phase.max(phase), &before.casualty.updated(&casualty))
        .await?;
    sqlx::query!(
        "insert into alerts (sender_id, key, incident_id, received_at, body)
         values ($1, $2, $3, $4, left($5, 20000))",
        actor.user,
        key,
        id,
        now,
        body
    )
    .execute(&mut *change.tx)
    .await?;
    if typed_at.is_none() && before.phase < Phase::Distress {
        ring_again(&mut change, now).await?;
    }
    // A ship may have drifted into another region since its first alert.
    for centre in before
        .centre_id
        .into_iter()
        .chain(typed_at)
        .chain(centre.filter(|_| casualty.position.is_some()))
    {
        change.bring_in(centre).await?;
    }
    if let Some(ship) = casualty.ships().first().filter(|_| found.open.is_none()) {
        chat::seat(&mut change, ship, true).await?;
    }
    let words = describe(&casualty, &reported, found.open.is_some());
    change.log("alert", &words).await?;
    change.commit().await?;
    Ok(receipt)
}

async fn ring_again(change: &mut Change<'_>, now: OffsetDateTime) -> Result<()> {
    let id = change.incident.id;
    sqlx::query!(
        "update incidents
         set ringing_since = coalesce(ringing_since, $2), escalated = false
         where id = $1",
        id,
        now
    )
    .execute(&mut *change.tx)
    .await?;
    Ok(())
}

/// For the incident's log.
fn describe(casualty: &Casualty, reported: &Casualty, is_further: bool) -> String {
    let heading = if is_further {
        "A further alert"
    } else {
        "Alert"
    };
    let doubt = match &reported.doubtful_position {
        Some(given) => format!("\nIts position, \"{given}\", cannot be used."),
        None => String::new(),
    };
    format!("{heading}: {}{doubt}", casualty.summary())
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
