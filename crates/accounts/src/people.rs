//! A provider's people, and the administrators.

use store::{Error, Result, Store};
use uuid::Uuid;

use crate::interventions::{self, Deed};
use crate::links::{self, Link};
use crate::notices::{self, Change};
use crate::person::{Among, load};
pub use crate::person::{Person, by_username, own};
use crate::{Actor, Mailer, Role, audit, second_factor};

/// A provider's people, or with no provider the administrators.
pub async fn list(store: &Store, actor: &Actor, provider: Option<Uuid>) -> Result<Vec<Person>> {
    actor.oversees(provider)?;
    load(store, Among::Provider(provider)).await
}

pub async fn get(store: &Store, actor: &Actor, id: Uuid) -> Result<Person> {
    let person = load(store, Among::Id(Some(id)))
        .await?
        .pop()
        .ok_or(Error::NotFound("record"))?;
    actor.oversees(person.provider_id)?;
    Ok(person)
}

#[tracing::instrument(skip_all)]
pub async fn invite(
    store: &Store,
    actor: &Actor,
    mailer: &Mailer,
    person: &Person,
) -> Result<Link> {
    actor.oversees(person.provider_id)?;
    if person.role == Role::Service {
        return Err(Error::refuse(
            "bad-value",
            "role",
            "A service account needs a key, not an invitation. Make one under Keys for machines.",
        ));
    }
    let mut tx = store.pool.begin().await?;
    interventions::report(&mut tx, actor, person, Deed::Added).await?;
    person.insert(&mut tx, actor, None).await?;
    tx.commit().await?;
    person.refresh_pages(store);
    links::send(store, mailer, person).await
}

/// Adds an account with this password, or sets the password of the one that has its name. For
/// training alone.
#[tracing::instrument(skip_all)]
pub async fn provide(store: &Store, person: &Person, password_hash: &str) -> Result<()> {
    if store.mode != store::Mode::Training {
        return Err(Error::internal("a live database has no built-in account"));
    }
    let mut tx = store.pool.begin().await?;
    let known = sqlx::query!(
        "update users
         set password_hash = $2, disabled_at = null
         where username = $1",
        person.username,
        password_hash
    )
    .execute(&mut *tx)
    .await?;
    if known.rows_affected() == 0 {
        person
            .insert(&mut tx, &Actor::console(), Some(password_hash))
            .await?;
    }
    Ok(tx.commit().await?)
}

/// A new link for someone who has lost the password, or the authenticator too.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn reset(
    store: &Store,
    actor: &Actor,
    mailer: &Mailer,
    id: Uuid,
    totp_too: bool,
) -> Result<Link> {
    let person = get(store, actor, id).await?;
    not_oneself(actor, &person)?;
    let loses_totp = totp_too && person.has_totp;
    let mut tx = store.pool.begin().await?;
    let deed = if loses_totp { Deed::Reset } else { Deed::Link };
    interventions::report(&mut tx, actor, &person, deed).await?;
    if loses_totp {
        notices::tell(&mut tx, actor, id, Change::Reset).await?;
    }
    if totp_too {
        second_factor::clear(&mut tx, id).await?;
    }
    audit::record_for(
        &mut tx,
        actor,
        person.provider_id,
        "user.reset",
        &person.username,
        if totp_too {
            "password and second factor"
        } else {
            "password"
        },
    )
    .await?;
    tx.commit().await?;
    person.refresh_pages(store);
    let link = links::send(store, mailer, &person).await?;
    // A link that was mailed is its own notice.
    if !loses_totp && matches!(link, Link::ByHand { .. }) {
        let mut connection = store.pool.acquire().await?;
        notices::tell(&mut connection, actor, id, Change::LinkByHand).await?;
    }
    Ok(link)
}

#[tracing::instrument(skip_all, fields(%id))]
pub async fn change(
    store: &Store,
    actor: &Actor,
    id: Uuid,
    role: Role,
    disabled: bool,
) -> Result<()> {
    let person = get(store, actor, id).await?;
    not_oneself(actor, &person)?;
    if role == Role::Service
        || (role == Role::Administrator) != (person.role == Role::Administrator)
    {
        return Err(Error::refuse(
            "bad-value",
            "role",
            "The role must be manager, operator or viewer.",
        ));
    }
    let access = format!("{role}, {}", if disabled { "disabled" } else { "enabled" });
    let mut tx = store.pool.begin().await?;
    if role != person.role || disabled != person.disabled {
        interventions::report(&mut tx, actor, &person, Deed::Access(&access)).await?;
        notices::tell(&mut tx, actor, id, Change::Access(&access)).await?;
    }
    sqlx::query!(
        "with ended as (
             delete from sessions
             where user_id = $1 and $3
         ),
         unlinked as (delete from account_links where user_id = $1 and $3)
         update users
         set role = $2, disabled_at = case when $3 then coalesce(disabled_at, now()) end
         where id = $1",
        id,
        role.name(),
        disabled
    )
    .execute(&mut *tx)
    .await?;
    audit::record_for(
        &mut tx,
        actor,
        person.provider_id,
        "user.change",
        &person.username,
        &access,
    )
    .await?;
    tx.commit().await?;
    person.refresh_pages(store);
    Ok(())
}

/// This also keeps the last manager from locking the office out.
fn not_oneself(actor: &Actor, person: &Person) -> Result<()> {
    if actor.user == person.id {
        Err(Error::refuse(
            "own-account",
            "role",
            "You cannot do this to your own account. Ask a colleague.",
        ))
    } else {
        Ok(())
    }
}
