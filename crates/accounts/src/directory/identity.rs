//! Which person an identity at the directory belongs to. Each has one of the other at most.

use sqlx::PgConnection;
use store::{Error, Result, Store};
use uuid::Uuid;

use super::admit;
use crate::notices::{self, Change};
use crate::{Actor, Right, audit, password};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Identity {
    pub issuer: String,
    pub subject: String,
    /// For people to read. Nothing is matched by it.
    pub label: String,
}

impl Identity {
    pub fn new(issuer: &str, subject: &str, label: &str) -> Self {
        Self {
            issuer: issuer.into(),
            subject: subject.into(),
            label: label.into(),
        }
    }

    /// For the audit trail.
    pub(super) fn described(&self) -> String {
        format!("subject {} at {}", self.subject, self.issuer)
    }
}

pub(super) async fn owner(store: &Store, identity: &Identity) -> Result<Option<Uuid>> {
    let owner = sqlx::query_scalar!(
        "select user_id
         from directory_identities
         where issuer = $1 and subject = $2",
        identity.issuer,
        identity.subject
    );
    Ok(owner.fetch_optional(&store.pool).await?)
}

/// The actor's own, at this directory.
pub async fn linked(store: &Store, actor: &Actor, issuer: &str) -> Result<Option<Identity>> {
    actor.need(Right::OwnAccount)?;
    let identity = sqlx::query_as!(
        Identity,
        "select issuer, subject, label
         from directory_identities
         where user_id = $1 and issuer = $2",
        actor.user,
        issuer
    );
    Ok(identity.fetch_optional(&store.pool).await?)
}

/// `user` comes from the [`Purpose`](super::Purpose) of the visit that proved the identity.
#[tracing::instrument(skip_all)]
pub async fn link(store: &Store, user: Uuid, identity: &Identity, source: &str) -> Result<()> {
    let actor = admit(store, user, source).await?;
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "insert into directory_identities (user_id, issuer, subject, label)
         values ($1, $2, $3, $4)
         on conflict (user_id) do update
         set issuer = $2, subject = $3, label = $4, linked_at = now()",
        user,
        identity.issuer,
        identity.subject,
        identity.label
    )
    .execute(&mut *tx)
    .await
    .map_err(Error::if_taken(
        "request",
        "That name at the directory is linked to another account here. Remove the link there \
         first.",
    ))?;
    notices::tell(&mut tx, &actor, user, Change::DirectoryLinked).await?;
    let detail = identity.described();
    audit::record(&mut tx, &actor, "directory.link", &actor.username, &detail).await?;
    Ok(tx.commit().await?)
}

/// Ends the account's other sessions too. It asks for the password, so that nobody removes the only
/// way in that they remember.
#[tracing::instrument(skip_all)]
pub async fn unlink(store: &Store, actor: &Actor, current: &str) -> Result<()> {
    password::confirm(store, actor, current).await?;
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "delete from sessions
         where user_id = $1 and id is distinct from $2",
        actor.user,
        actor.session
    )
    .execute(&mut *tx)
    .await?;
    let home = actor.home().map(|provider| provider.id);
    if !forget(&mut tx, actor, home).await? {
        let why = "Your account is not linked to the directory.";
        return Err(Error::Conflict(why.into()));
    }
    Ok(tx.commit().await?)
}

/// Removes the actor's link, and every visit that could make one. True if there was a link.
pub(crate) async fn forget(
    tx: &mut PgConnection,
    actor: &Actor,
    provider: Option<Uuid>,
) -> Result<bool> {
    let removed = sqlx::query_as!(
        Identity,
        "with visits as (
             delete from directory_visits
             where user_id = $1
         )
         delete from directory_identities
         where user_id = $1
         returning issuer, subject, label",
        actor.user
    );
    let Some(identity) = removed.fetch_optional(&mut *tx).await? else {
        return Ok(false);
    };
    notices::tell(&mut *tx, actor, actor.user, Change::DirectoryUnlinked).await?;
    let detail = identity.described();
    let action = "directory.unlink";
    audit::record_for(tx, actor, provider, action, &actor.username, &detail).await?;
    Ok(true)
}
