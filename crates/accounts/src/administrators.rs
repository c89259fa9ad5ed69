//! The rule that administrators set for themselves: everyone uses a second factor.

use store::{Result, Store};
use uuid::Uuid;

use crate::{Actor, Right, audit};

struct Rules {
    requires_totp: bool,
}

/// As of that revision of the settings, or later.
pub async fn requires_totp(store: &Store, revision: i64) -> Result<bool> {
    let load = async {
        let stored = sqlx::query_scalar!("select requires_totp from administrators_rules")
            .fetch_optional(&store.pool)
            .await?;
        Ok(Rules {
            requires_totp: stored.unwrap_or(false),
        })
    };
    let rules = store.cached::<Rules>(Uuid::nil(), revision, load).await?;
    Ok(rules.requires_totp)
}

/// It locks nobody out: an administrator who has no second factor can still sign in to set one up.
#[tracing::instrument(skip_all)]
pub async fn require_totp(store: &Store, actor: &Actor, required: bool) -> Result<()> {
    actor.need(Right::Administer)?;
    if required {
        actor.need_own_totp()?;
    }
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "insert into administrators_rules (requires_totp)
         values ($1)
         on conflict (only_row) do update
         set requires_totp = $1",
        required
    )
    .execute(&mut *tx)
    .await?;
    let rule = if required { "required" } else { "optional" };
    audit::record(&mut tx, actor, "administrators.totp", "", rule).await?;
    Ok(tx.commit().await?)
}
