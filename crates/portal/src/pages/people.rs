//! People and service keys, for a manager or an administrator.

use accounts::keys::{self, Key};
use accounts::links::Link;
use accounts::people::{self, Person};
use accounts::{Role, providers};

use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/people", Right::Oversee, show);
    routes.get("/people/{id}", Right::Oversee, show);
    routes
        .post("/people/{id}", Right::Oversee, invite)
        .from(show);
    routes.post("/person/{id}/change", Right::Oversee, change);
    routes.post("/person/{id}/reset", Right::Oversee, reset);
    routes.post("/keys", Right::Oversee, make_key).from(show);
    routes.post("/keys/{id}/revoke", Right::Oversee, revoke_key);
}

/// The provider in the path, where the nil UUID means the administrators; or else the actor's own.
fn provider(visit: &Visit) -> Result<Option<Uuid>> {
    if visit.param("id").is_empty() {
        Ok(visit.signed_in()?.1.provider_id())
    } else {
        Ok(Some(visit.id()?).filter(|id| !id.is_nil()))
    }
}

fn page_of(provider: Option<Uuid>) -> String {
    format!("/people/{}", provider.unwrap_or_default())
}

async fn show(visit: Visit) -> Reply {
    let ((store, actor), provider) = (visit.signed_in()?, provider(&visit)?);
    let people = people::list(store, actor, provider).await?;
    let (title, roles) = match provider {
        Some(id) => (
            format!("People of {}", providers::get(store, id).await?.name),
            &[Role::Manager, Role::Operator, Role::Viewer][..],
        ),
        None => ("Administrators".into(), &[Role::Administrator][..]),
    };
    let keys = if provider == actor.provider_id() {
        Some(keys::list(store, actor).await?)
    } else {
        None
    };
    page!(visit, title, "people.html", title: &'a str = &title, here: String = page_of(provider), provider: Option<Uuid> = provider, me: Uuid = actor.user,
        people: Vec<Person> = people, keys: Option<Vec<Key>> = keys,
        roles: Choices = roles.iter().map(|role| (role.to_string(), role.label().into())).collect(),
        scopes: Choices = keys::scopes_for(actor).iter().map(|scope| (scope.to_string(), scope.label().into())).collect())
}

async fn pass_on(visit: &Visit, person: &Person, link: Link) -> Reply {
    let back = page_of(person.provider_id);
    match link {
        Link::ByHand { url, why } => {
            super::shown_once(
                visit,
                &format!("A link for {}", person.name),
                &format!("{why} Pass this link on yourself. It works once."),
                &url,
                &back,
            )
            .await
        }
        _ => visit.done(
            back,
            format!("A link is on its way to {}.", person.email.shown()),
        ),
    }
}

async fn invite(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    actor.oversees(provider(&visit)?)?;
    let person = Person::new(
        provider(&visit)?,
        visit.get("username"),
        visit.get("name"),
        visit.get("email"),
        visit.parse("role")?,
    )?;
    pass_on(
        &visit,
        &person,
        people::invite(store, actor, &visit.portal.mailer, &person).await?,
    )
    .await
}

async fn change(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let person = people::get(store, actor, visit.id()?).await?;
    people::change(
        store,
        actor,
        person.id,
        visit.optional("role")?.unwrap_or(person.role),
        visit.ticked("disabled"),
    )
    .await?;
    visit.done(
        page_of(person.provider_id),
        format!("{}’s account is changed.", person.name),
    )
}

async fn reset(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let person = people::get(store, actor, visit.id()?).await?;
    pass_on(
        &visit,
        &person,
        people::reset(
            store,
            actor,
            &visit.portal.mailer,
            person.id,
            visit.ticked("totp"),
        )
        .await?,
    )
    .await
}

async fn make_key(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let key = keys::make(
        store,
        actor,
        visit.get("username"),
        &visit.several("scopes")?,
    )
    .await?;
    super::shown_once(
        &visit,
        "The new key",
        "The machine sends it as Authorization: Bearer.",
        &key,
        "/people",
    )
    .await
}

async fn revoke_key(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    keys::revoke(store, actor, visit.id()?).await?;
    visit.done("/people", "The key is revoked.")
}
