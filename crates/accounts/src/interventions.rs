//! Tells a provider's managers what an administrator does to its accounts.
//!
//! An administrator cannot broadcast, but can make or take over an account that can. The managers
//! are mailed, and the portal shows it until one of them has seen it.

use sqlx::PgConnection;
use store::{Error, Result, Signal, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::people::Person;
use crate::{Actor, Right, Role, audit, notices};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Intervention {
    pub id: Uuid,
    pub at: OffsetDateTime,
    pub words: String,
    witnesses: Vec<Uuid>,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Deed<'a> {
    Added,
    Link,
    /// A link, and the second factor removed.
    Reset,
    /// The new role and state, in words.
    Access(&'a str),
    /// The new e-mail address, or none.
    Address(Option<&'a str>),
}

fn words(actor: &Actor, person: &Person, deed: Deed) -> String {
    let whom = format!("{} ({})", person.name, person.username);
    let did = match deed {
        Deed::Added => format!("added {whom} to your office, as {}", person.role),
        Deed::Link => format!("made a password link for {whom}"),
        Deed::Reset => format!("made a password link for {whom}, and removed the second factor"),
        Deed::Access(access) => format!("changed the account of {whom} to: {access}"),
        Deed::Address(Some(address)) => {
            format!("changed the e-mail address of {whom} to {address}")
        }
        Deed::Address(None) => format!("removed the e-mail address of {whom}"),
    };
    if actor.user.is_nil() {
        format!("Someone at the portal’s command line {did}.")
    } else {
        format!("Administrator {} {did}.", actor.username)
    }
}

/// Does nothing unless the actor is an administrator and the person is a provider's. Call it in
/// the transaction of the deed, before the deed, so that a manager whom it appoints is no witness.
#[tracing::instrument(skip_all)]
pub async fn report(
    tx: &mut PgConnection,
    actor: &Actor,
    person: &Person,
    deed: Deed<'_>,
) -> Result<()> {
    let (Role::Administrator, Some(provider)) = (actor.role, person.provider_id) else {
        return Ok(());
    };
    let managers = sqlx::query_scalar!(
        "select id
         from users
         where provider_id = $1 and role = 'manager' and disabled_at is null",
        provider
    )
    .fetch_all(&mut *tx)
    .await?;
    if managers.is_empty() {
        return Ok(());
    }
    let mut others = managers.clone();
    others.retain(|manager| *manager != person.id);
    // The account may now be in other hands, so it is a witness only if there is no other.
    let witnesses = if others.is_empty() {
        &managers
    } else {
        &others
    };
    let words = words(actor, person, deed);
    sqlx::query!(
        "insert into interventions (id, provider_id, words, witnesses)
         values ($1, $2, $3, $4)",
        Uuid::now_v7(),
        provider,
        words,
        witnesses
    )
    .execute(&mut *tx)
    .await?;
    let body = format!(
        "{words}\n\n{}\n\nIf you did not expect this, disable the account under Office, People \
         and keys. Then ask the administrator.",
        notices::circumstances(actor)
    );
    let headline = "An administrator changed your office's accounts";
    notices::queue(tx, &others, headline, &body).await
}

/// What this manager has yet to see, the oldest first. For anyone else there is nothing.
pub async fn unseen(store: &Store, actor: &Actor) -> Result<Vec<Intervention>> {
    let Some(provider) = actor.provider_id().filter(|_| actor.may(Right::Oversee)) else {
        return Ok(vec![]);
    };
    let load = async {
        let query = sqlx::query_as!(
            Intervention,
            "select id, at, words, witnesses
             from interventions
             where provider_id = $1 and seen_at is null
             order by id",
            provider
        );
        Ok(query.fetch_all(&store.pool).await?)
    };
    let all = store
        .cached::<Vec<Intervention>>(provider, actor.revision, load)
        .await?;
    Ok(all
        .iter()
        .filter(|intervention| intervention.witnesses.contains(&actor.user))
        .cloned()
        .collect())
}

/// It then goes from every manager's screen.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn mark_seen(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
    actor.need(Right::Oversee)?;
    let mut tx = store.pool.begin().await?;
    let seen = sqlx::query!(
        "update interventions
         set seen_at = coalesce(seen_at, now())
         where id = $1 and $2 = any(witnesses)
         returning provider_id, words",
        id,
        actor.user
    )
    .fetch_optional(&mut *tx)
    .await?
    .ok_or(Error::NotFound("record"))?;
    audit::record(&mut tx, actor, "intervention.seen", "", &seen.words).await?;
    tx.commit().await?;
    store.signal(Signal::Watch(seen.provider_id));
    Ok(())
}
