//! Service accounts, which have scoped keys and no password.

use store::{Error, Result, Store, digest, new_secret};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::people::Person;
use crate::{Actor, Role, Scope, audit};

/// Tells a key from a JWT, and lets a secret scanner know one.
pub const PREFIX: &str = "allships_key_";

#[derive(Debug)]
#[non_exhaustive]
pub struct Key {
    pub id: Uuid,
    pub username: String,
    pub scopes: Vec<String>,
    pub made_at: OffsetDateTime,
    pub used_at: Option<OffsetDateTime>,
    pub revoked_at: Option<OffsetDateTime>,
}

/// An administrator cannot broadcast, and so cannot make a key that can.
pub fn scopes_for(actor: &Actor) -> &'static [Scope] {
    if actor.role == Role::Administrator {
        &[Scope::Network, Scope::Metrics]
    } else {
        &[Scope::Read, Scope::Send, Scope::Listen]
    }
}

/// Returns the key, this once. A second key under the same name lets a machine change over without
/// a gap.
#[tracing::instrument(skip_all)]
pub async fn make(
    store: &Store,
    actor: &Actor,
    username: &str,
    scopes: &[Scope],
) -> Result<String> {
    actor.oversees(actor.provider_id())?;
    if scopes.is_empty() || !scopes.iter().all(|scope| scopes_for(actor).contains(scope)) {
        return Err(Error::refuse(
            "bad-value",
            "scopes",
            format!(
                "Tick what the key is for: {}.",
                egc::or_list(scopes_for(actor))
            ),
        ));
    }
    let account = Person::new(
        actor.provider_id(),
        username,
        if username.trim().is_empty() {
            "-"
        } else {
            username
        },
        "",
        Role::Service,
    )?;
    let mut tx = store.pool.begin().await?;
    let known = sqlx::query_scalar!(
        "select id
         from users
         where username = $1 and role = 'service' and provider_id is not distinct from $2",
        account.username,
        account.provider_id
    )
    .fetch_optional(&mut *tx)
    .await?;
    if known.is_none() {
        account.insert(&mut tx, actor, None).await?;
    }
    let key = format!("{PREFIX}{}", new_secret());
    let scopes = scopes.iter().map(Scope::to_string).collect::<Vec<_>>();
    sqlx::query!(
        "insert into service_keys (id, user_id, hash, scopes, made_by)
         values ($1, $2, $3, $4, (select id from users where id = $5))",
        Uuid::now_v7(),
        known.unwrap_or(account.id),
        digest(&key),
        &scopes,
        actor.user
    )
    .execute(&mut *tx)
    .await?;
    audit::record(
        &mut tx,
        actor,
        "key.make",
        &account.username,
        &scopes.join(" "),
    )
    .await?;
    tx.commit().await?;
    Ok(key)
}

/// The same key at every start, for the simulated ships. For training alone.
#[tracing::instrument(skip_all)]
pub async fn provide(store: &Store, username: &str, scope: Scope) -> Result<String> {
    if store.mode != store::Mode::Training {
        return Err(Error::internal("a live database has no built-in account"));
    }
    let key = format!("{PREFIX}{}", hex::encode(store.vault.key_for(username)));
    sqlx::query!(
        "with account as (
             insert into users (id, username, name, role)
             values ($1, $2, $2, 'service')
             on conflict (username) do update
             set name = $2
             returning id
         )
         insert into service_keys (id, user_id, hash, scopes)
         select $1, id, $3, array[$4]
         from account
         on conflict (hash) do update
         set revoked_at = null",
        Uuid::now_v7(),
        username,
        digest(&key),
        scope.name()
    )
    .execute(&store.pool)
    .await?;
    Ok(key)
}

pub async fn list(store: &Store, actor: &Actor) -> Result<Vec<Key>> {
    actor.oversees(actor.provider_id())?;
    let keys = sqlx::query_as!(
        Key,
        "select k.id, username, scopes, made_at, used_at, revoked_at
         from service_keys k
         join users u on u.id = user_id
         where provider_id is not distinct from $1
         order by revoked_at is not null, k.id",
        actor.provider_id()
    );
    Ok(keys.fetch_all(&store.pool).await?)
}

#[tracing::instrument(skip_all, fields(%id))]
pub async fn revoke(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
    let mut tx = store.pool.begin().await?;
    let key = sqlx::query!(
        "update service_keys k
         set revoked_at = coalesce(revoked_at, now())
         from users u
         where k.id = $1 and u.id = user_id
         returning username, provider_id",
        id
    )
    .fetch_optional(&mut *tx)
    .await?
    .ok_or(Error::NotFound("record"))?;
    actor.oversees(key.provider_id)?;
    audit::record_for(
        &mut tx,
        actor,
        key.provider_id,
        "key.revoke",
        &key.username,
        "",
    )
    .await?;
    Ok(tx.commit().await?)
}

pub(crate) async fn authenticate(store: &Store, key: &str, source: &str) -> Result<Actor> {
    let found = sqlx::query!(
        r#"select
               k.id,
               user_id,
               provider_id,
               username,
               scopes,
               revision,
               coalesce(used_at < now() - interval '1 minute', true) as "stale!"
           from service_keys k
           join users u on u.id = user_id, installation
           where hash = $1 and revoked_at is null"#,
        digest(key)
    )
    .fetch_optional(&store.pool)
    .await?
    .ok_or(Error::Unauthenticated(
        "The key is wrong or revoked. Ask your manager for a new one.",
    ))?;
    if found.stale {
        sqlx::query!(
            "update service_keys
             set used_at = now()
             where id = $1",
            found.id
        )
        .execute(&store.pool)
        .await
        .ok();
    }
    let scopes = found
        .scopes
        .iter()
        .filter_map(|scope| scope.parse().ok())
        .collect();
    Actor {
        scopes,
        ..Actor::new(found.user_id, &found.username, Role::Service, source)
    }
    .of_provider(store, found.provider_id, found.revision)
    .await
}
