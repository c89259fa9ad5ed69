//! What people decide about broadcasts. The caller checks who may, and holds the transaction.

use sqlx::PgConnection;
use store::{Error, Result};
use time::OffsetDateTime;
use uuid::Uuid;

use super::rows;
use super::settle::lock_references;
use crate::life::{Decision, Event, Unfit};

const LONGEST_REFERENCE: usize = 64;

/// A broadcast that is being sent keeps its claim, and its cancellation falls due when the
/// reference is known. Returns the gateways that have work.
pub async fn cancel(
    tx: &mut PgConnection,
    message: Uuid,
    at: OffsetDateTime,
    now: OffsetDateTime,
) -> Result<Vec<Uuid>> {
    set_cancellation(tx, message, Some(at), now).await
}

/// Takes back a cancellation whose time has not come. The message then ends at `expires_at`, if at
/// all.
pub async fn uncancel(
    tx: &mut PgConnection,
    message: Uuid,
    expires_at: Option<OffsetDateTime>,
    now: OffsetDateTime,
) -> Result<Vec<Uuid>> {
    set_cancellation(tx, message, expires_at, now).await
}

async fn set_cancellation(
    tx: &mut PgConnection,
    message: Uuid,
    at: Option<OffsetDateTime>,
    now: OffsetDateTime,
) -> Result<Vec<Uuid>> {
    let locked = rows::lock_message(tx, message).await?;
    let changes = locked
        .iter()
        .filter_map(|row| row.after(&Event::Cancel { at }, now).ok())
        .collect();
    let changes = rows::save(tx, changes, now).await?;
    Ok(changes
        .iter()
        .map(|changed| changed.row.life.gateway)
        .collect())
}

/// Queues it again from the top of its route. A copy that the gateway holds is stopped.
pub async fn send_again(tx: &mut PgConnection, broadcast: Uuid, now: OffsetDateTime) -> Result<()> {
    decide(tx, broadcast, Decision::SendAgain, now).await
}

/// The same, through the next gateway of its route, or else its standby network.
pub async fn reroute(tx: &mut PgConnection, broadcast: Uuid, now: OffsetDateTime) -> Result<()> {
    decide(tx, broadcast, Decision::Reroute, now).await
}

/// An unconfirmed broadcast is said to be on the air under this reference, and can now be
/// cancelled.
pub async fn adopt(tx: &mut PgConnection, broadcast: Uuid, reference: &str) -> Result<()> {
    check_reference(tx, broadcast, reference).await?;
    let now = portal_time(tx).await?;
    decide(tx, broadcast, Decision::Adopt(reference.into()), now).await
}

/// The operator has made sure, by other means, that it is not on the air.
pub async fn give_up(tx: &mut PgConnection, broadcast: Uuid, now: OffsetDateTime) -> Result<()> {
    decide(tx, broadcast, Decision::GiveUp, now).await
}

/// A receiver has heard an unconfirmed broadcast, on a gateway whose references receivers do not
/// show.
pub async fn confirm(tx: &mut PgConnection, broadcast: Uuid) -> Result<()> {
    let now = portal_time(tx).await?;
    decide(tx, broadcast, Decision::Confirm, now).await
}

/// It is still heard after the gateway said that it had stopped it. `reference` is the one that it
/// is heard under.
pub async fn cancel_again(
    tx: &mut PgConnection,
    broadcast: Uuid,
    reference: Option<&str>,
    now: OffsetDateTime,
) -> Result<()> {
    if let Some(reference) = reference {
        check_reference(tx, broadcast, reference).await?;
    }
    decide(
        tx,
        broadcast,
        Decision::CancelAgain(reference.map(Into::into)),
        now,
    )
    .await
}

async fn decide(
    tx: &mut PgConnection,
    broadcast: Uuid,
    decision: Decision,
    now: OffsetDateTime,
) -> Result<()> {
    let message = sqlx::query_scalar!("select message_id from broadcasts where id = $1", broadcast);
    let message = message
        .fetch_optional(&mut *tx)
        .await?
        .ok_or(Error::NotFound("broadcast"))?;
    // All of them, since its standby may be called.
    let locked = rows::lock_message(tx, message).await?;
    let row = locked
        .iter()
        .find(|row| row.id == broadcast)
        .ok_or(Error::NotFound("broadcast"))?;
    let changed = row.after(&Event::Decided(decision), now).map_err(|unfit| {
        let reason = match unfit {
            Unfit::MovedOn => {
                "This broadcast has changed since you opened the page. Reload the page."
            }
            Unfit::NoOtherGateway => {
                "No other gateway of the route can carry this. Send it again, or \
                 telephone the station."
            }
        };
        Error::Conflict(reason.into())
    })?;
    for changed in rows::save(&mut *tx, vec![changed], now).await? {
        if changed.calls_standby() {
            rows::call_standby(tx, &changed.row, now).await?;
        }
    }
    Ok(())
}

/// It will be put into a station's command, and must not stop some other broadcast.
async fn check_reference(tx: &mut PgConnection, broadcast: Uuid, reference: &str) -> Result<()> {
    let is_plain = reference
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    if reference.is_empty() || reference.len() > LONGEST_REFERENCE || !is_plain {
        let remedy =
            "A reference is up to 64 letters, digits and hyphens. Copy it from the station.";
        return Err(Error::refuse("bad-value", "reference", remedy));
    }
    let gateway = sqlx::query_scalar!("select gateway_id from broadcasts where id = $1", broadcast);
    let gateway = gateway
        .fetch_optional(&mut *tx)
        .await?
        .ok_or(Error::NotFound("broadcast"))?;
    lock_references(tx, gateway).await?;
    let is_taken = sqlx::query_scalar!(
        r#"select exists(
               select
               from broadcasts
               where gateway_id = $1
                 and id <> $2
                 and state in ('accepted', 'cancelling')
                 and ltrim(gateway_reference, '0') = ltrim($3, '0')
           ) as "is_taken!""#,
        gateway,
        broadcast,
        reference
    );
    if is_taken.fetch_one(tx).await? {
        let remedy = "Another broadcast has this reference. Check it with the station.";
        return Err(Error::refuse("taken", "reference", remedy));
    }
    Ok(())
}

/// For the calls that are not handed the time.
pub(super) async fn portal_time(tx: &mut PgConnection) -> Result<OffsetDateTime> {
    let now = sqlx::query_scalar!(
        r#"select clock_timestamp() + clock_offset_us * interval '1 microsecond' as "now!"
           from installation"#
    );
    Ok(now.fetch_one(tx).await?)
}
