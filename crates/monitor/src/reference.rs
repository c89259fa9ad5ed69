//! What a reception tells of a land earth station's reference.
//!
//! The stamp line gives it. A receiver's `MSG` number is the same at some stations and not at
//! others, and a cancellation under the wrong number would stop another message.

use sqlx::PgConnection;
use store::Result;
use uuid::Uuid;

use crate::logs::{Logged, number};

/// The reference to try for this broadcast. It is hearsay until the station answers for it.
pub(crate) async fn heard_under(
    connection: &mut PgConnection,
    broadcast: Uuid,
    gateway: Uuid,
    logged: &Logged,
) -> Result<Option<String>> {
    let reference = match (
        &logged.reference,
        logged.sequence.as_deref().and_then(number),
    ) {
        (Some(stamped), _) => stamped.clone(),
        (None, Some(sequence)) => match width_if_numbers_agree(connection, gateway).await? {
            Some(width) => format!("{sequence:0>width$}"),
            None => return Ok(None),
        },
        (None, None) => return Ok(None),
    };
    let is_taken = sqlx::query_scalar!(
        r#"select exists (
               select
               from broadcasts
               where gateway_id = $1
                   and id <> $2
                   and state not in ('finished', 'cancelled')
                   and ltrim(gateway_reference, '0') = ltrim($3, '0')
           ) as "is_taken!""#,
        gateway,
        broadcast,
        reference
    )
    .fetch_one(connection)
    .await?;
    Ok((!is_taken).then_some(reference))
}

/// The digits in this station's references, if receivers have mostly logged them as `MSG` numbers.
async fn width_if_numbers_agree(
    connection: &mut PgConnection,
    gateway: Uuid,
) -> Result<Option<usize>> {
    let width = sqlx::query_file_scalar!("src/reference/width_if_numbers_agree.sql", gateway)
        .fetch_optional(connection)
        .await?;
    Ok(width.flatten().and_then(|width| width.try_into().ok()))
}
