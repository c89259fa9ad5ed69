//! Distress traffic. Nothing may delay it, so these check nothing of their own and load no banner.

use desk::{Fields, Order, Submitted};
use egc::{Kind, Region};
use rescue::{Incident, traffic};
use scheduler::Area;
use serde::{Deserialize, Deserializer};
use uuid::Uuid;
use validator::Validate;

use super::page_of;
use crate::web::right::Rescue;
use crate::web::{Done, Path, Reply, User, ValidForm, Viewer, field};

#[derive(Deserialize, Validate)]
pub struct RelayForm {
    /// The circle that the officer saw.
    #[serde(deserialize_with = "area_from_json")]
    area: Area,
    /// The position that the officer saw.
    #[serde(deserialize_with = "field::optional")]
    place: Option<String>,
    text: String,
    once: String,
}

fn area_from_json<'de, D: Deserializer<'de>>(typed: D) -> Result<Area, D::Error> {
    field::read_with(typed, |json| serde_json::from_str(json))
}

pub async fn relay(
    user: User<Rescue>,
    Path(id): Path<Uuid>,
    form: Reply<ValidForm<RelayForm>>,
) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    let ValidForm(form) = form?;
    let order = Order::new(Kind::DistressRelay, form.area, &form.text);
    let once = format!("relay{}", form.once);
    let place = form.place.as_deref();
    let relayed = traffic::relay(&user.store, &user.actor, id, &order, place, &once).await?;
    let mut notice = vec![notice_of(&order, &relayed.submitted)];
    if relayed.is_correction {
        notice.push("The earlier relay is stopped.".into());
    }
    let also = relayed.also.iter();
    notice.extend(also.map(|area| format!("It also went to {}.", area.describe())));
    notice.extend(relayed.failures);
    Ok(Done::to(page_of(incident.id), notice.join(" ")))
}

/// Beside these, it has the fields of a circle or a rectangle, which the desk reads.
#[derive(Deserialize, Validate)]
pub struct CoordinationForm {
    text: String,
    once: String,
}

pub async fn coordination(
    user: User<Rescue>,
    Path(id): Path<Uuid>,
    ValidForm(form): ValidForm<CoordinationForm>,
    viewer: Viewer,
) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    let mut fields = Fields::clone(&viewer.typed);
    fields.set("kind", Kind::DistressRelay);
    let order = incident.coordination(fields.to_order()?.area, &form.text);
    let key = format!("coordination{}", form.once);
    send(&user, &incident, &order, &key).await
}

#[derive(Deserialize, Validate)]
pub struct GeneralCallForm {
    #[serde(deserialize_with = "field::parsed")]
    region: Region,
    text: String,
    once: String,
}

pub async fn general_call(
    user: User<Rescue>,
    Path(id): Path<Uuid>,
    form: Reply<ValidForm<GeneralCallForm>>,
) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    let ValidForm(form) = form?;
    let order = incident.general_call(form.region, &form.text);
    let key = format!("general-call{}", form.once);
    send(&user, &incident, &order, &key).await
}

/// The forms of one page share their `once`, so each `key` starts with its action's name.
async fn send(user: &User<Rescue>, incident: &Incident, order: &Order, key: &str) -> Reply<Done> {
    let submitted = traffic::send(&user.store, &user.actor, incident.id, order, key).await?;
    Ok(Done::to(page_of(incident.id), notice_of(order, &submitted)))
}

fn notice_of(order: &Order, submitted: &Submitted) -> String {
    match submitted {
        Submitted::Issued(_) => {
            format!(
                "{} issued, to {}.",
                order.kind.label(),
                order.area.describe()
            )
        }
        Submitted::Waiting(_) => "It waits for a colleague’s approval, under Watch.".into(),
    }
}
