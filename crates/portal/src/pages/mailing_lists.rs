//! A manager's mailing lists, and the letters that have not gone.

use std::sync::Arc;

use accounts::Right;
use askama::Template;
use axum::extract::State;
use msi::Subject;
use publisher::letters::{self, Unsent};
use publisher::lists::{self, MailingList};
use serde::{Deserialize, Deserializer};
use store::Error;
use uuid::Uuid;
use validator::Validate;

use crate::state::Portal;
use crate::web::right::Manage;
use crate::web::{
    Choices, Done, Frame, Path, Reply, Routes, User, ValidForm, choices, field, filters,
};

const HERE: &str = "/mailing-lists";

pub fn routes() -> Routes {
    Routes::signed_in()
        .get(HERE, show)
        .post_form("/mailing-lists/{id}", save, show)
        .post("/mailing-lists/{id}/remove", remove)
}

#[derive(Template)]
#[template(path = "mailing-lists/show.html")]
struct ListsPage<'a> {
    frame: &'a Frame,
    /// The last is a new one.
    lists: Vec<Shown>,
    unsent: Vec<Unsent>,
    sends_mail: bool,
    series: Choices,
    subjects: Choices,
}

/// A list as its form has it.
struct Shown {
    action: String,
    name: String,
    addresses: String,
    count: usize,
    series: String,
    subjects: String,
}

async fn show(user: User<Manage>, frame: Frame, State(portal): State<Arc<Portal>>) -> Reply {
    let provider = user.actor.provider_for(Right::Manage)?.id;
    let known = desk::series::of(&user.store, provider, user.actor.revision).await?;
    let mut all = lists::all(&user.store, &user.actor).await?;
    // A new list that was refused keeps its id, so that its form shows what was typed.
    let posted = frame
        .path()
        .rsplit('/')
        .next()
        .and_then(|id| id.parse().ok());
    let mut new = MailingList::default();
    new.id = posted
        .filter(|id| all.iter().all(|list| list.id != *id))
        .unwrap_or_else(Uuid::now_v7);
    all.push(new);
    let shown = |list: MailingList| {
        let ticked = known
            .iter()
            .filter(|series| list.series.contains(&series.name));
        Shown {
            action: format!("{HERE}/{}", list.id),
            addresses: list.addresses.join("\n"),
            count: list.addresses.len(),
            series: joined(ticked.map(|series| series.id)),
            subjects: joined(list.subjects.iter()),
            name: list.name,
        }
    };
    frame.show(&ListsPage {
        frame: &frame,
        lists: all.into_iter().map(shown).collect(),
        unsent: letters::unsent(&user.store, &user.actor).await?,
        sends_mail: portal.mailer.is_set_up(),
        series: known
            .iter()
            .map(|series| (series.id.to_string(), series.name.clone()))
            .collect(),
        subjects: choices::subjects(),
    })
}

fn joined(values: impl Iterator<Item = impl ToString>) -> String {
    let values: Vec<_> = values.map(|value| value.to_string()).collect();
    values.join(" ")
}

#[derive(Deserialize, Validate)]
struct ListForm {
    #[serde(deserialize_with = "field::trimmed")]
    name: String,
    #[serde(deserialize_with = "addresses")]
    addresses: Vec<String>,
    #[serde(deserialize_with = "field::several")]
    series: Vec<Uuid>,
    #[serde(deserialize_with = "field::several")]
    subjects: Vec<Subject>,
}

fn addresses<'de, D: Deserializer<'de>>(typed: D) -> Result<Vec<String>, D::Error> {
    field::read_with(typed, lists::read_addresses)
}

async fn save(
    user: User<Manage>,
    Path(id): Path<Uuid>,
    ValidForm(form): ValidForm<ListForm>,
) -> Reply<Done> {
    let provider = user.actor.provider_for(Right::Manage)?.id;
    let known = desk::series::of(&user.store, provider, user.actor.revision).await?;
    let name_of = |id: &Uuid| Some(known.iter().find(|series| series.id == *id)?.name.clone());
    let series: Option<_> = form.series.iter().map(name_of).collect();
    let mut list = MailingList::default();
    list.id = id;
    list.name = form.name;
    list.addresses = form.addresses;
    list.series = series.ok_or(Error::refuse(
        "bad-value",
        "series",
        "Tick one of your series.",
    ))?;
    list.subjects = form.subjects;
    lists::save(&user.store, &user.actor, &list).await?;
    Ok(Done::to(HERE, "The list is saved."))
}

async fn remove(user: User<Manage>, Path(id): Path<Uuid>) -> Reply<Done> {
    lists::remove(&user.store, &user.actor, id).await?;
    Ok(Done::to(HERE, "The list is removed."))
}
