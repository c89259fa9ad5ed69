//! What people decide about broadcasts. The caller checks who may, and holds the transaction.

use sqlx::PgConnection;
use store::{Error, Result};
use time::OffsetDateTime;
use uuid::Uuid;

/// A broadcast that is being sent keeps its claim, and its cancellation falls due when the reference is known.
/// Returns the gateways that have work.
pub async fn cancel(
    tx: &mut PgConnection,
    message: Uuid,
    at: OffsetDateTime,
    now: OffsetDateTime,
) -> Result<Vec<Uuid>> {
    let gateways = sqlx::query_scalar!(
        "update broadcasts set cancel_at = $2::timestamptz,
             state = case when $2 <= $3::timestamptz and state in ('queued', 'held', 'failed') then 'cancelled' else state end,
             fault = case when $2 <= $3 and state in ('queued', 'held', 'failed') then null else fault end,
             due_at = case when state = 'accepted' then case when $2 < coalesce(ends_at, 'infinity') then least($2, renew_at) end
                           when $2 <= $3 and state = 'queued' then null else due_at end
         where message_id = $1 and state not in ('finished', 'cancelled', 'cancelling')
             and (cancel_at is null or cancel_at > $3) returning gateway_id",
        message, at, now);
    Ok(gateways.fetch_all(tx).await?)
}

fn decided(rows: u64) -> Result<()> {
    (rows == 1)
        .then_some(())
        .ok_or_else(|| Error::Conflict("This broadcast has moved on meanwhile. Look at its state again.".into()))
}

/// Queues a failed, held or unconfirmed broadcast again, from the top of its route.
pub async fn send_again(tx: &mut PgConnection, broadcast: Uuid, now: OffsetDateTime) -> Result<()> {
    let changed = sqlx::query!(
        "update broadcasts set possible_duplicate = possible_duplicate or state = 'unconfirmed', state = 'queued',
             due_at = case when network <> 'navtex' then greatest(start_at, $2) end, attempts = 0, fault = null, gateway_id = gateways[1], gateway_reference = null,
             sent_at = null
         where id = $1 and claim is null and state in ('failed', 'held', 'unconfirmed')", broadcast, now);
    decided(changed.execute(tx).await?.rows_affected())
}

/// An unconfirmed broadcast is on the air under this reference, and can now be cancelled.
pub async fn adopt(tx: &mut PgConnection, broadcast: Uuid, reference: &str) -> Result<()> {
    // It will be put into a station's command.
    if reference.is_empty()
        || reference.len() > 64
        || !reference.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
    {
        return Err(Error::refuse(
            "bad-value",
            "reference",
            "A reference is up to 64 letters, digits and hyphens. Copy it from the station.",
        ));
    }
    let changed = sqlx::query!(
        "update broadcasts b set state = 'accepted', gateway_reference = $2, sent_at = coalesce(sent_at, start_at),
             due_at = cancel_at, attempts = 0, fault = null
         where id = $1 and claim is null and state = 'unconfirmed' and not exists (
             select from broadcasts where gateway_id = b.gateway_id and gateway_reference = $2 and state = 'accepted')",
        broadcast,
        reference
    );
    let taken = || {
        Error::refuse(
            "taken",
            "reference",
            "Another broadcast has this reference, or this one has moved on. Check both.",
        )
    };
    decided(changed.execute(tx).await?.rows_affected()).map_err(|_| taken())
}

/// The operator has made sure, by other means, that it is not on the air.
pub async fn give_up(tx: &mut PgConnection, broadcast: Uuid, now: OffsetDateTime) -> Result<()> {
    let changed = sqlx::query!(
        "update broadcasts set state = 'cancelled', cancelled_at = $2, due_at = null, fault = null
         where id = $1 and claim is null and state in ('failed', 'held', 'unconfirmed', 'cancelling')",
        broadcast,
        now
    );
    decided(changed.execute(tx).await?.rows_affected())
}

/// A receiver has heard an unconfirmed broadcast, on a gateway whose references receivers do not show.
pub async fn confirm(tx: &mut PgConnection, broadcast: Uuid) -> Result<()> {
    let changed = sqlx::query!(
        "update broadcasts set state = 'accepted', sent_at = coalesce(sent_at, start_at), due_at = cancel_at, attempts = 0, fault = null
         where id = $1 and claim is null and state = 'unconfirmed'", broadcast);
    decided(changed.execute(tx).await?.rows_affected())
}

/// It is still heard after the gateway said that it had stopped it. `reference` is the one that it is heard under.
pub async fn cancel_again(
    tx: &mut PgConnection,
    broadcast: Uuid,
    reference: Option<&str>,
    now: OffsetDateTime,
) -> Result<()> {
    let changed = sqlx::query!(
        "update broadcasts set state = 'cancelling', due_at = $2, cancel_at = least(cancel_at, $2), attempts = 0,
             gateway_reference = coalesce($3, gateway_reference)
         where id = $1 and state = 'cancelled'",
        broadcast,
        now,
        reference
    );
    decided(changed.execute(tx).await?.rows_affected())
}
