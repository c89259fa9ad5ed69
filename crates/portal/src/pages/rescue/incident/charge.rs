//! Being in charge of an incident: taking it, sharing it, handing it over and closing it.

use rescue::traffic::{self, Closing, Outcome};
use rescue::{Incident, alerts, sharing};
use serde::Deserialize;
use uuid::Uuid;
use validator::Validate;

use super::page_of;
use crate::web::right::Rescue;
use crate::web::{Done, Path, Reply, User, ValidForm, field};

pub async fn acknowledge(user: User<Rescue>, Path(id): Path<Uuid>) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    alerts::acknowledge(&user.store, &user.actor, incident.id).await?;
    Ok(Done::quietly(page_of(incident.id)))
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
enum Sharing {
    #[serde(alias = "")]
    Share,
    HandOver,
}

#[derive(Deserialize, Validate)]
pub struct ShareForm {
    #[serde(deserialize_with = "field::parsed")]
    centre: Uuid,
    #[serde(rename = "do")]
    action: Sharing,
}

pub async fn share(
    user: User<Rescue>,
    Path(id): Path<Uuid>,
    form: Reply<ValidForm<ShareForm>>,
) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    let ValidForm(form) = form?;
    let hands_over = form.action == Sharing::HandOver;
    sharing::share(
        &user.store,
        &user.actor,
        incident.id,
        form.centre,
        hands_over,
    )
    .await?;
    Ok(Done::to(
        page_of(incident.id),
        "The other centre can now see this incident.",
    ))
}

#[derive(Deserialize, Validate)]
pub struct UnshareForm {
    #[serde(deserialize_with = "field::parsed")]
    centre: Uuid,
}

pub async fn unshare(
    user: User<Rescue>,
    Path(id): Path<Uuid>,
    form: Reply<ValidForm<UnshareForm>>,
) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    let ValidForm(form) = form?;
    sharing::remove(&user.store, &user.actor, incident.id, form.centre).await?;
    let notice = "They no longer see this incident or its chat.";
    Ok(Done::to(page_of(incident.id), notice))
}

pub async fn accept(user: User<Rescue>, Path(id): Path<Uuid>) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    sharing::answer_handover(&user.store, &user.actor, incident.id, true).await?;
    Ok(Done::quietly(page_of(incident.id)))
}

pub async fn decline(user: User<Rescue>, Path(id): Path<Uuid>) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    sharing::answer_handover(&user.store, &user.actor, incident.id, false).await?;
    Ok(Done::quietly(page_of(incident.id)))
}

#[derive(Deserialize, Validate)]
pub struct CloseForm {
    #[serde(deserialize_with = "field::optional")]
    outcome: Option<Outcome>,
    text: String,
    #[serde(deserialize_with = "field::optional_whole")]
    persons_rescued: Option<i32>,
    assisted_by: String,
    landed_at: String,
    #[serde(deserialize_with = "field::optional_whole")]
    alerts_seen: Option<i64>,
}

pub async fn close(
    user: User<Rescue>,
    Path(id): Path<Uuid>,
    form: Reply<ValidForm<CloseForm>>,
) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    let ValidForm(form) = form?;
    let mut closing = Closing::default();
    closing.outcome = form.outcome;
    closing.text = form.text;
    closing.persons_rescued = form.persons_rescued;
    closing.assisted_by = form.assisted_by;
    closing.landed_at = form.landed_at;
    closing.alerts_seen = form.alerts_seen;
    traffic::close_with(&user.store, &user.actor, incident.id, &closing).await?;
    let notice = "The incident is closed, and its distress traffic is ended.";
    Ok(Done::to(page_of(incident.id), notice))
}
