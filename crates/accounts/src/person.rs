//! One person's account, as it is stored.

use sqlx::PgConnection;
use store::field::{Checks, one_line, tidied};
use store::{Error, Result, Signal, Store};
use uuid::Uuid;
use validator::Validate;

use crate::{Actor, Right, Role, audit};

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

#[derive(Validate)]
struct Shape<'a> {
    #[validate(length(min = 1, max = 60), custom(function = "one_line"))]
    username: &'a str,
    #[validate(length(min = 1, max = 100), custom(function = "one_line"))]
    name: &'a str,
    #[validate(length(max = 254), custom(function = "one_line"))]
    email: &'a str,
}

impl Person {
    pub fn new(
        provider_id: Option<Uuid>,
        username: &str,
        name: &str,
        email: &str,
        role: Role,
    ) -> Result<Self> {
        let username = tidied(username);
        let name = tidied(name);
        let email = tidied(email);
        let shape = Shape {
            username: &username,
            name: &name,
            email: &email,
        };
        let mut checks = Checks::of(&shape).in_order(&["username", "name", "email"]);
        let username = username.to_lowercase();
        if !username
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "._-@".contains(c))
        {
            checks.refuse(
                "username",
                "A sign-in name can contain only letters, digits and the signs . _ - @",
            );
        }
        let email = Some(email).filter(|email| !email.is_empty());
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
                "The role must be manager, operator or viewer. Choose one of these.",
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

    /// Call it after the commit, so that the managers' open pages show an intervention.
    pub(crate) fn refresh_pages(&self, store: &Store) {
        if let Some(provider) = self.provider_id {
            store.signal(Signal::Watch(provider));
        }
    }

    pub(crate) async fn insert(
        &self,
        tx: &mut PgConnection,
        actor: &Actor,
        password_hash: Option<&str>,
    ) -> Result<()> {
        sqlx::query!(
            "insert into users (id, provider_id, username, name, email, role, password_hash)
             values ($1, $2, $3, $4, $5, $6, $7)",
            self.id,
            self.provider_id,
            self.username,
            self.name,
            self.email,
            self.role.name(),
            password_hash
        )
        .execute(&mut *tx)
        .await
        .map_err(Error::if_taken(
            "username",
            "This sign-in name is in use. Choose another.",
        ))?;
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

pub(crate) enum Among<'a> {
    /// With no provider, the administrators.
    Provider(Option<Uuid>),
    /// With no id, nobody.
    Id(Option<Uuid>),
    Username(&'a str),
}

pub(crate) async fn load(store: &Store, among: Among<'_>) -> Result<Vec<Person>> {
    let mut provider = None;
    let mut id = None;
    let mut username = None;
    match among {
        Among::Provider(wanted) => provider = Some(wanted),
        Among::Id(wanted) => id = wanted,
        Among::Username(wanted) => username = Some(wanted),
    }
    let people = sqlx::query_file_as!(
        Person,
        "src/person/load.sql",
        provider.is_some(),
        provider.flatten(),
        id,
        username
    );
    Ok(people.fetch_all(&store.pool).await?)
}

pub async fn own(store: &Store, actor: &Actor) -> Result<Person> {
    actor.need(Right::OwnAccount)?;
    let mut found = load(store, Among::Id(Some(actor.user))).await?;
    found.pop().ok_or(Error::NotFound("account"))
}

pub async fn by_username(store: &Store, username: &str) -> Result<Option<Person>> {
    let username = username.trim().to_lowercase();
    Ok(load(store, Among::Username(&username)).await?.pop())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn administrator(username: &str, name: &str) -> Result<Person> {
        Person::new(None, username, name, "", Role::Administrator)
    }

    #[test]
    fn a_sign_in_name_is_trimmed_and_in_lower_case() {
        assert_eq!(administrator(" Watch ", "Watch").unwrap().username, "watch");
    }

    #[test]
    fn problems_come_in_the_order_of_the_form() {
        let Err(Error::Refused(problems)) = administrator(" ", "") else {
            panic!("it was not refused");
        };
        let fields: Vec<_> = problems.iter().map(|problem| &problem.field).collect();
        assert_eq!(fields, ["username", "name"]);
    }
}
