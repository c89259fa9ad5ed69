//! Joining two incidents, and parting an alert from one.

use rescue::{Incident, alerts};
use serde::Deserialize;
use uuid::Uuid;
use validator::Validate;

use super::page_of;
use crate::web::right::Rescue;
use crate::web::{Done, Path, Reply, User, ValidForm, field};

#[derive(Deserialize, Validate)]
pub struct JoinForm {
    #[serde(deserialize_with = "field::parsed")]
    other: Uuid,
}

pub async fn join(
    user: User<Rescue>,
    Path(id): Path<Uuid>,
    form: Reply<ValidForm<JoinForm>>,
) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    let ValidForm(form) = form?;
    alerts::join(&user.store, &user.actor, incident.id, form.other).await?;
    Ok(Done::to(page_of(incident.id), "They are one incident now."))
}

#[derive(Deserialize, Validate)]
pub struct PartForm {
    #[serde(deserialize_with = "field::parsed")]
    alert: Uuid,
}

pub async fn part(
    user: User<Rescue>,
    Path(id): Path<Uuid>,
    form: Reply<ValidForm<PartForm>>,
) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    let ValidForm(form) = form?;
    let parted = alerts::part(&user.store, &user.actor, incident.id, form.alert).await?;
    let notice = format!(
        "The alert now has this separate incident. Incident {} is still open.",
        incident.number
    );
    Ok(Done::to(page_of(parted), notice))
}
