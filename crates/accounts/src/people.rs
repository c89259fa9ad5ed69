//! A provider's people, and the administrators.

use sqlx::PgConnection;
use store::field::Checks;
use store::{Error, Result, Store};
use uuid::Uuid;

use crate::links::{self, Link};
use crate::{Actor, Mailer, Role, audit, second_factor};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Person {
    pub id: Uuid,
    pub provider_id: Option<Uuid>,
    pub username: String,
    pub name: String,
    pub email: Option<String>,
    pub role: Role,
    pub disabled: bool,
    pub has_password: bool,
    pub has_totp: bool,
}

impl Person {
    pub fn new(
        provider_id: Option<Uuid>,
        username: &str,
        name: &str,
        email: &str,
        role: Role,
    ) -> Result<Self> {
        let mut checks = Checks::default();
        let (username, name) = (
            checks.line("username", username, 60).to_lowercase(),
            checks.line("name", name, 100),
        );
        if !username
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "._-@".contains(c))
        {
            checks.refuse(
                "username",
                "A sign-in name has letters, digits and . _ - @ alone.",
            );
        }
        let email =
            Some(checks.optional_line("email", email, 254)).filter(|email| !email.is_empty());
        if email
            .as_ref()
            .is_some_and(|email| email.parse::<lettre::Address>().is_err())
        {
            checks.refuse(
                "email",
                "This is not an e-mail address. Write it as name@example.org, or leave it empty.",
            );
        }
        if role != Role::Service && provider_id.is_none() != (role == Role::Administrator) {
            checks.refuse(
                "role",
                "A provider's people are managers, operators or viewers. Choose one of those.",
            );
        }
        checks.finish_with(Some(Self {
            id: Uuid::now_v7(),
            provider_id,
            username,
            name,
            email,
            role,
            disabled: false,
            has_password: false,
            has_totp: false,
        }))
    }

    pub(crate) async fn insert(
        &self,
        tx: &mut PgConnection,
        actor: &Actor,
        password_hash: Option<&str>,
    ) -> Result<()> {
        sqlx::query!(
            "insert into users (id, provider_id, username, name, email, role, password_hash) values ($1, $2, $3, $4, $5, $6, $7)",
            self.id, self.provider_id, self.username, self.name, self.email, self.role.name(), password_hash
        ).execute(&mut *tx).await.map_err(Error::if_taken("username", "This sign-in name is in use. Choose another."))?;
        audit::record_for(
            tx,
            actor,
            self.provider_id,
            "user.add",
            &self.username,
            self.role.name(),
        )
        .await
    }
}

pub(crate) async fn load(
    store: &Store,
    provider: Option<Option<Uuid>>,
    id: Option<Uuid>,
    username: Option<&str>,
) -> Result<Vec<Person>> {
    let people = sqlx::query_as!(
        Person,
        r#"select id, provider_id, username, name, email, role as "role: Role", disabled_at is not null as "disabled!",
                  password_hash is not null as "has_password!", totp_step is not null as "has_totp!"
           from users where role <> 'service' and ($1 and provider_id is not distinct from $2 or id = $3 or username = $4)
           order by disabled_at is not null, username"#,
        provider.is_some(),
        provider.flatten(),
        id,
        username
    );
    Ok(people.fetch_all(&store.pool).await?)
}

/// A provider's people, or with no provider the administrators.
pub async fn list(store: &Store, actor: &Actor, provider: Option<Uuid>) -> Result<Vec<Person>> {
    actor.oversees(provider)?;
    load(store, Some(provider), None, None).await
}

pub async fn get(store: &Store, actor: &Actor, id: Uuid) -> Result<Person> {
    let person = load(store, None, Some(id), None)
        .await?
        .pop()
        .ok_or(Error::NotFound("record"))?;
    actor.oversees(person.provider_id).map(|()| person)
}

pub async fn by_username(store: &Store, username: &str) -> Result<Option<Person>> {
    Ok(
        load(store, None, None, Some(&username.trim().to_lowercase()))
            .await?
            .pop(),
    )
}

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
            "A machine gets a key, not an invitation. Make one under Keys.",
        ));
    }
    let mut tx = store.pool.begin().await?;
    person.insert(&mut tx, actor, None).await?;
    tx.commit().await?;
    links::send(store, mailer, person).await
}

/// Adds an account with this password, or sets the password of the one that has its name. For training alone.
pub async fn provide(store: &Store, person: &Person, password_hash: &str) -> Result<()> {
    if store.mode != store::Mode::Training {
        return Err(Error::internal("a live database has no built-in account"));
    }
    let mut tx = store.pool.begin().await?;
    let known = sqlx::query!(
        "update users set password_hash = $2, disabled_at = null where username = $1",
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
pub async fn reset(
    store: &Store,
    actor: &Actor,
    mailer: &Mailer,
    id: Uuid,
    totp_too: bool,
) -> Result<Link> {
    let person = get(store, actor, id).await?;
    not_oneself(actor, &person)?;
    let mut tx = store.pool.begin().await?;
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
    links::send(store, mailer, &person).await
}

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
            "A provider's people are managers, operators or viewers.",
        ));
    }
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "with ended as (delete from sessions where user_id = $1 and $3),
              unlinked as (delete from account_links where user_id = $1 and $3)
         update users set role = $2, disabled_at = case when $3 then coalesce(disabled_at, now()) end where id = $1",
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
        &format!("{role}, {}", if disabled { "disabled" } else { "enabled" }),
    )
    .await?;
    Ok(tx.commit().await?)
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
