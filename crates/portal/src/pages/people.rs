//! People and service keys, for a manager or an administrator.

use std::sync::Arc;

use accounts::keys::{self, Key};
use accounts::links::Link;
use accounts::notices::{self, Unsent};
use accounts::people::{self, Person};
use accounts::{Role, Scope, address, administrators, interventions, providers};
use askama::Template;
use axum::extract::State;
use axum::response::IntoResponse;
use serde::Deserialize;
use uuid::Uuid;
use validator::Validate;

use crate::state::Portal;
use crate::web::right::{Administer, Oversee};
use crate::web::shown_once::ShownOncePage;
use crate::web::{
    Choices, Done, Frame, Path, Reply, Routes, User, ValidForm, Viewer, field, filters,
};

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/people", show_own)
        .get("/people/{id}", show)
        .post_form("/people/{id}", invite, show)
        .post("/person/{id}/change", change)
        .post("/person/{id}/email", change_address)
        .post("/person/{id}/reset", reset)
        .post("/interventions/{id}/seen", mark_seen)
        .post_form("/admin/totp", require_totp, show_own)
        .post_form("/keys", make_key, show_own)
        .post("/keys/{id}/revoke", revoke_key)
}

/// In a path, the nil UUID means the administrators, who have no provider.
fn provider_in(id: Uuid) -> Option<Uuid> {
    (!id.is_nil()).then_some(id)
}

fn page_of(provider: Option<Uuid>) -> String {
    format!("/people/{}", provider.unwrap_or_default())
}

#[derive(Template)]
#[template(path = "people/show.html")]
struct PeoplePage<'a> {
    frame: &'a Frame,
    title: String,
    here: String,
    provider: Option<Uuid>,
    me: Uuid,
    people: Vec<Person>,
    /// Only on the user's own provider's page.
    keys: Option<Vec<Key>>,
    /// Of administrators.
    requires_totp: bool,
    unsent: Vec<Unsent>,
    roles: Choices,
    scopes: Choices,
}

async fn show_own(user: User<Oversee>, frame: Frame) -> Reply {
    show_people_of(user.actor.provider_id(), &user, &frame).await
}

async fn show(user: User<Oversee>, Path(id): Path<Uuid>, frame: Frame) -> Reply {
    show_people_of(provider_in(id), &user, &frame).await
}

async fn show_people_of(provider: Option<Uuid>, user: &User<Oversee>, frame: &Frame) -> Reply {
    let people = people::list(&user.store, &user.actor, provider).await?;
    let title = match provider {
        Some(id) => format!("People of {}", providers::get(&user.store, id).await?.name),
        None => "Administrators".into(),
    };
    let keys = if provider == user.actor.provider_id() {
        Some(keys::list(&user.store, &user.actor).await?)
    } else {
        None
    };
    let requires_totp = administrators::requires_totp(&user.store, user.actor.revision).await?;
    frame.show(&PeoplePage {
        frame,
        title,
        here: page_of(provider),
        provider,
        me: user.actor.user,
        people,
        keys,
        requires_totp,
        unsent: notices::unsent(&user.store, &user.actor, provider).await?,
        roles: roles_at(provider),
        scopes: keys::scopes_for(&user.actor)
            .iter()
            .map(|scope| (scope.to_string(), scope.label().into()))
            .collect(),
    })
}

fn roles_at(provider: Option<Uuid>) -> Choices {
    let roles: &[Role] = match provider {
        Some(_) => &[Role::Manager, Role::Operator, Role::Viewer],
        None => &[Role::Administrator],
    };
    roles
        .iter()
        .map(|role| (role.to_string(), role.label().into()))
        .collect()
}

#[derive(Deserialize, Validate)]
struct InvitationForm {
    username: String,
    name: String,
    email: String,
    #[serde(deserialize_with = "field::parsed")]
    role: Role,
}

async fn invite(
    user: User<Oversee>,
    Path(id): Path<Uuid>,
    form: Reply<ValidForm<InvitationForm>>,
    viewer: Viewer,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let provider = provider_in(id);
    user.actor.oversees(provider)?;
    let ValidForm(form) = form?;
    let person = Person::new(provider, &form.username, &form.name, &form.email, form.role)?;
    let link = people::invite(&user.store, &user.actor, &portal.mailer, &person).await?;
    pass_on(link, &person, viewer).await
}

#[derive(Deserialize, Validate)]
struct ChangeForm {
    #[serde(deserialize_with = "field::optional")]
    role: Option<Role>,
    #[serde(deserialize_with = "field::ticked")]
    disabled: bool,
}

async fn change(
    user: User<Oversee>,
    Path(id): Path<Uuid>,
    form: Reply<ValidForm<ChangeForm>>,
) -> Reply<Done> {
    let person = people::get(&user.store, &user.actor, id).await?;
    let ValidForm(form) = form?;
    let role = form.role.unwrap_or(person.role);
    people::change(&user.store, &user.actor, person.id, role, form.disabled).await?;
    let notice = format!("{}’s account is changed.", person.name);
    Ok(Done::to(page_of(person.provider_id), notice))
}

#[derive(Deserialize, Validate)]
struct AddressForm {
    email: String,
}

async fn change_address(
    user: User<Oversee>,
    Path(id): Path<Uuid>,
    ValidForm(form): ValidForm<AddressForm>,
) -> Reply<Done> {
    let person = people::get(&user.store, &user.actor, id).await?;
    address::change(&user.store, &user.actor, id, &form.email).await?;
    let notice = format!("{}’s e-mail address is saved.", person.name);
    Ok(Done::to(page_of(person.provider_id), notice))
}

async fn mark_seen(user: User<Oversee>, Path(id): Path<Uuid>) -> Reply<Done> {
    interventions::mark_seen(&user.store, &user.actor, id).await?;
    Ok(Done::to("/people", "The change is marked as seen."))
}

#[derive(Deserialize, Validate)]
struct RulesForm {
    #[serde(deserialize_with = "field::ticked")]
    requires_totp: bool,
}

async fn require_totp(
    user: User<Administer>,
    ValidForm(form): ValidForm<RulesForm>,
) -> Reply<Done> {
    administrators::require_totp(&user.store, &user.actor, form.requires_totp).await?;
    let notice = if form.requires_totp {
        "Every administrator must now use a second factor."
    } else {
        "A second factor is now optional for administrators."
    };
    Ok(Done::to("/people", notice))
}

#[derive(Deserialize, Validate)]
struct ResetForm {
    /// The authenticator is lost too.
    #[serde(deserialize_with = "field::ticked")]
    totp: bool,
}

async fn reset(
    user: User<Oversee>,
    Path(id): Path<Uuid>,
    ValidForm(form): ValidForm<ResetForm>,
    viewer: Viewer,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let person = people::get(&user.store, &user.actor, id).await?;
    let link = people::reset(&user.store, &user.actor, &portal.mailer, id, form.totp).await?;
    pass_on(link, &person, viewer).await
}

/// Shows a link that could not be mailed.
async fn pass_on(link: Link, person: &Person, viewer: Viewer) -> Reply {
    let back = page_of(person.provider_id);
    let Link::ByHand { url, why } = link else {
        let address = person.email.as_deref().unwrap_or_default();
        let notice = format!("A link is being sent to {address}.");
        return Ok(Done::to(back, notice).into_response());
    };
    let frame = viewer.framed().await;
    frame.show(&ShownOncePage {
        frame: &frame,
        title: &format!("A link for {}", person.name),
        words: &format!("{why} Give this link to the person yourself. It works once."),
        secret: &url,
        back: &back,
    })
}

#[derive(Deserialize, Validate)]
struct KeyForm {
    username: String,
    #[serde(deserialize_with = "field::several")]
    scopes: Vec<Scope>,
}

async fn make_key(
    user: User<Oversee>,
    ValidForm(form): ValidForm<KeyForm>,
    viewer: Viewer,
) -> Reply {
    let key = keys::make(&user.store, &user.actor, &form.username, &form.scopes).await?;
    let frame = viewer.framed().await;
    frame.show(&ShownOncePage {
        frame: &frame,
        title: "The new key",
        words: "The machine sends it as Authorization: Bearer.",
        secret: &key,
        back: "/people",
    })
}

async fn revoke_key(user: User<Oversee>, Path(id): Path<Uuid>) -> Reply<Done> {
    keys::revoke(&user.store, &user.actor, id).await?;
    Ok(Done::to("/people", "The key is revoked."))
}
