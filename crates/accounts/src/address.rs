//! Changing the e-mail address to which an account's links and notices go.

use store::{Error, Result, Store};
use uuid::Uuid;

use crate::interventions::{self, Deed};
use crate::notices::{self, Change};
use crate::people::{self, Person};
use crate::{Actor, audit, password, person};

#[tracing::instrument(skip_all)]
pub async fn change_own(store: &Store, actor: &Actor, current: &str, typed: &str) -> Result<()> {
    let person = person::own(store, actor).await?;
    let address = checked(&person, typed)?;
    password::confirm(store, actor, current).await?;
    replace(store, actor, &person, address.as_deref()).await
}

/// Another person's, by their manager or an administrator.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn change(store: &Store, actor: &Actor, id: Uuid, typed: &str) -> Result<()> {
    let person = people::get(store, actor, id).await?;
    if person.id == actor.user {
        let words = "Change your own address under Account.";
        return Err(Error::refuse("own-account", "email", words));
    }
    let address = checked(&person, typed)?;
    replace(store, actor, &person, address.as_deref()).await
}

/// By the rules for a new account's address.
fn checked(person: &Person, typed: &str) -> Result<Option<String>> {
    let Person { username, name, .. } = person;
    Ok(Person::new(person.provider_id, username, name, typed, person.role)?.email)
}

/// A link that went to the old address stops working.
async fn replace(
    store: &Store,
    actor: &Actor,
    person: &Person,
    address: Option<&str>,
) -> Result<()> {
    if person.email.as_deref() == address {
        return Ok(());
    }
    let mut tx = store.pool.begin().await?;
    interventions::report(&mut tx, actor, person, Deed::Address(address)).await?;
    // Once to the old address, and once to the new.
    notices::tell(&mut tx, actor, person.id, Change::Address(address)).await?;
    sqlx::query!(
        "with unlinked as (delete from account_links where user_id = $1)
         update users
         set email = $2
         where id = $1",
        person.id,
        address
    )
    .execute(&mut *tx)
    .await?;
    notices::tell(&mut tx, actor, person.id, Change::Address(address)).await?;
    let old = person.email.as_deref().unwrap_or("none");
    audit::record_for(
        &mut tx,
        actor,
        person.provider_id,
        "user.address",
        &person.username,
        &format!("from {old} to {}", address.unwrap_or("none")),
    )
    .await?;
    tx.commit().await?;
    person.refresh_pages(store);
    Ok(())
}
