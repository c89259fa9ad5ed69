//! Distress alerts: taking them in, acknowledging them, and calling the backup centre when nobody does.

use accounts::{Actor, Right};
use serde::Serialize;
use serde_json::{Value, json};
use store::{Duty, Result, Store, digest};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::log::{Change, signature};
use crate::{Casualty, Phase, centres, chat, vessels};

const PATIENCE: Duration = Duration::minutes(2);

#[derive(Debug, Serialize, utoipa::ToSchema)]
#[schema(as = AlertReceipt)]
#[non_exhaustive]
pub struct Receipt {
    pub incident: Uuid,
    /// The centre in charge.
    pub centre: Option<String>,
}

/// From a network. Whatever the body is, it rings somewhere. The same key, `id` or body counts once.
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
    // With no name of its own, the same body is the same alert only within the minute: a ship may well send it again.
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

async fn take(
    store: &Store,
    actor: &Actor,
    key: &str,
    body: &str,
    reported: Casualty,
    phase: Phase,
) -> Result<Receipt> {
    let (now, key, typed_at) = (
        store.clock.now(),
        digest(key)
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect::<String>(),
        actor.provider_id(),
    );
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
    let found = sqlx::query!(
        "select (select incident_id from alerts where sender_id = $1 and key = $2) as known,
                (select id from incidents where ships && $3 and closed_at is null order by id limit 1) as open",
        actor.user,
        key,
        &casualty.ships()
    )
    .fetch_one(&mut *tx)
    .await?;
    let id = found.known.or(found.open).unwrap_or_else(Uuid::now_v7);
    if found.known.or(found.open).is_none() {
        let rings = typed_at.is_none() || typed_at != centre;
        sqlx::query!(
            "insert into incidents (id, centre_id, phase, casualty, ships, opened_at, ringing_since) values ($1, $2, $3, '{}', '{}', $4, $5)",
            id, centre, phase.name(), now, rings.then_some(now)
        ).execute(&mut *tx).await?;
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
        "insert into alerts values ($1, $2, $3, $4, left($5, 20000))",
        actor.user,
        key,
        id,
        now,
        body
    )
    .execute(&mut *change.tx)
    .await?;
    if typed_at.is_none() && before.phase < Phase::Distress {
        sqlx::query!(
            "update incidents set ringing_since = coalesce(ringing_since, $2), escalated = false where id = $1",
            id,
            now
        )
        .execute(&mut *change.tx)
        .await?;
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
    let doubt = reported
        .doubtful_position
        .as_ref()
        .map(|given| format!("\nIts position, \"{given}\", cannot be used."))
        .unwrap_or_default();
    change
        .log(
            "alert",
            &format!(
                "{}: {}{doubt}",
                if found.open.is_some() {
                    "A further alert"
                } else {
                    "Alert"
                },
                casualty.summary()
            ),
        )
        .await?;
    change.commit().await.map(|()| receipt)
}

/// Stops the ringing. A backup centre that answers first takes charge, since the other is evidently not there.
pub async fn acknowledge(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
    let (centre, mut change) = (
        actor.provider_for(Right::Rescue)?.id,
        Change::by_any_centre(store, actor, id).await?,
    );
    let leader = sqlx::query_scalar!(
        "update incidents set ringing_since = null, centre_id = case when escalated or centre_id is null then $2 else centre_id end
         where id = $1 and ringing_since is not null and (escalated or centre_id is null or centre_id = $2) returning centre_id", id, centre
    ).fetch_optional(&mut *change.tx).await?;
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

pub struct Escalation(pub Store);

#[async_trait::async_trait]
impl Duty for Escalation {
    async fn catch_up(&self) -> Result<()> {
        let store = &self.0;
        let overdue = sqlx::query_scalar!(
            "select id from incidents where closed_at is null and not escalated and ringing_since <= $1",
            store.clock.now() - PATIENCE
        );
        for id in overdue.fetch_all(&store.pool).await? {
            let centres = centres::all(store, store.revision().await?).await?;
            let mut change =
                Change::within(store, store.pool.begin().await?, id, "Allships".into()).await?;
            let due = sqlx::query!(
                "update incidents set escalated = true where id = $1 and not escalated and ringing_since is not null",
                id
            );
            if due.execute(&mut *change.tx).await?.rows_affected() == 0 {
                continue;
            }
            let leader = change.incident.centre_id;
            let backup = centres
                .iter()
                .find(|centre| Some(centre.provider.id) == leader)
                .and_then(|centre| centre.backup);
            let others: Vec<_> = centres
                .iter()
                .filter(|centre| centre.is_on_watch() && Some(centre.provider.id) != leader)
                .collect();
            // With no backup on watch, every other centre hears it.
            let called: Vec<_> = others
                .iter()
                .find(|centre| Some(centre.provider.id) == backup)
                .map_or(others.clone(), |backup| vec![*backup]);
            for centre in &called {
                change.bring_in(centre.provider.id).await?;
            }
            let names = if called.is_empty() {
                "no other centre is on watch".into()
            } else {
                format!(
                    "it also rings at {}",
                    called
                        .iter()
                        .map(|centre| &*centre.provider.name)
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            };
            change
                .log(
                    "escalated",
                    &format!("Not acknowledged in two minutes; {names}."),
                )
                .await?;
            change.commit().await?;
        }
        Ok(())
    }

    async fn next_due(&self, _: bool) -> Result<Option<OffsetDateTime>> {
        let first = sqlx::query_scalar!(
            "select min(ringing_since) from incidents where closed_at is null and not escalated"
        );
        Ok(first
            .fetch_one(&self.0.pool)
            .await?
            .map(|since| since + PATIENCE))
    }
}
