//! The ships of an incident: who has answered, the distress chat, and priority messages.

use rescue::priority::{self, ShipMessage};
use rescue::{Incident, chat};
use serde::Deserialize;
use uuid::Uuid;
use validator::Validate;

use super::back_to;
use crate::web::right::Rescue;
use crate::web::{Done, Path, Reply, User, ValidForm};

#[derive(Deserialize, Validate)]
pub struct ChatForm {
    text: String,
    once: String,
}

pub async fn say(
    user: User<Rescue>,
    Path(id): Path<Uuid>,
    ValidForm(form): ValidForm<ChatForm>,
) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    let once = Some(form.once.as_str());
    chat::say(&user.store, &user.actor, incident.id, &form.text, once).await?;
    Ok(back_to(incident.id, "chat"))
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum ShipAction {
    #[serde(alias = "")]
    Admit,
    Remove,
    Answered,
}

#[derive(Deserialize, Validate)]
pub struct ShipForm {
    ship: String,
    #[serde(rename = "do")]
    action: ShipAction,
}

pub async fn add(
    user: User<Rescue>,
    Path(id): Path<Uuid>,
    form: Reply<ValidForm<ShipForm>>,
) -> Reply<Done> {
    let User { store, actor, .. } = &user;
    let incident = Incident::get(store, actor, id).await?;
    let ValidForm(ShipForm { ship, action }) = form?;
    match action {
        ShipAction::Admit => chat::set_member(store, actor, incident.id, &ship, true).await?,
        ShipAction::Remove => chat::set_member(store, actor, incident.id, &ship, false).await?,
        ShipAction::Answered => chat::note_answer(store, actor, incident.id, &ship).await?,
    }
    Ok(back_to(incident.id, "parties"))
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
enum Membership {
    #[serde(alias = "")]
    Admit,
    Remove,
}

#[derive(Deserialize, Validate)]
pub struct MemberForm {
    ship: String,
    #[serde(rename = "do")]
    action: Membership,
}

pub async fn set_member(
    user: User<Rescue>,
    Path(id): Path<Uuid>,
    form: Reply<ValidForm<MemberForm>>,
) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    let ValidForm(form) = form?;
    let is_admitted = form.action == Membership::Admit;
    chat::set_member(
        &user.store,
        &user.actor,
        incident.id,
        &form.ship,
        is_admitted,
    )
    .await?;
    Ok(back_to(incident.id, "parties"))
}

#[derive(Deserialize, Validate)]
pub struct MessageForm {
    ship: String,
    text: String,
    once: String,
}

pub async fn write(
    user: User<Rescue>,
    Path(id): Path<Uuid>,
    ValidForm(form): ValidForm<MessageForm>,
) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    let mut message = ShipMessage::default();
    message.text = form.text;
    message.incident = Some(incident.id);
    let once = Some(form.once.as_str());
    priority::send_to_ship(&user.store, &user.actor, &form.ship, &message, once).await?;
    Ok(back_to(incident.id, "exchanges"))
}
