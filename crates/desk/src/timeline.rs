//! Recording what a person did to a message.

use accounts::{Actor, audit};
use sqlx::PgConnection;
use store::Result;
use time::OffsetDateTime;
use uuid::Uuid;

use crate::Message;

/// In the message's timeline and in the audit trail.
pub(crate) async fn note(
    tx: &mut PgConnection,
    actor: &Actor,
    message: &Message,
    broadcast: Option<Uuid>,
    now: OffsetDateTime,
    kind: &str,
    detail: &str,
) -> Result<()> {
    sqlx::query!(
        "insert into events (message_id, broadcast_id, at, kind, detail)
         values ($1, $2, $3, $4, $5)",
        message.id,
        broadcast,
        now,
        kind,
        format!("By {}: {detail}.", actor.signature())
    )
    .execute(&mut *tx)
    .await?;
    let action = format!("message.{kind}");
    let detail = format!("{} {detail}", message.id);
    match actor.provider {
        Some(_) => audit::record(tx, actor, &action, &message.title(), &detail).await,
        None => {
            audit::record_for(
                tx,
                actor,
                Some(message.provider_id),
                &action,
                &message.title(),
                &detail,
            )
            .await
        }
    }
}
