//! What is on record of an incident: its details, and its log.

use rescue::{Casualty, Incident, Phase};
use serde::Deserialize;
use serde_json::json;
use time::OffsetDateTime;
use uuid::Uuid;
use validator::Validate;

use super::{back_to, page_of};
use crate::pages::rescue::casualty::CasualtyForm;
use crate::web::right::Rescue;
use crate::web::{Done, Path, Reply, User, ValidForm, field};

#[derive(Deserialize, Validate)]
pub struct DetailsForm {
    /// Read only to refuse a bad time, which `Casualty::read` would pass over.
    #[serde(rename = "position_at", deserialize_with = "field::optional_time")]
    _position_at: Option<OffsetDateTime>,
    #[serde(deserialize_with = "field::parsed")]
    phase: Phase,
}

pub async fn correct(
    user: User<Rescue>,
    Path(id): Path<Uuid>,
    form: Reply<ValidForm<DetailsForm>>,
    ValidForm(casualty): ValidForm<CasualtyForm>,
) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    let ValidForm(form) = form?;
    let casualty = Casualty::read(&casualty.report(), user.store.clock.now());
    Incident::update(&user.store, &user.actor, incident.id, form.phase, &casualty).await?;
    let notice = "Saved. A relay from now on uses these details.";
    Ok(Done::to(page_of(incident.id), notice))
}

#[derive(Deserialize, Validate)]
pub struct PositionForm {
    #[serde(deserialize_with = "field::trimmed")]
    #[validate(length(min = 1, message = "Type the position, or place it on the chart."))]
    position: String,
    #[serde(deserialize_with = "field::ticked")]
    approximate: bool,
    #[serde(deserialize_with = "field::optional_time")]
    position_at: Option<OffsetDateTime>,
}

pub async fn place(
    user: User<Rescue>,
    Path(id): Path<Uuid>,
    form: Reply<ValidForm<PositionForm>>,
) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    let ValidForm(form) = form?;
    let report = json!({
        "position": form.position,
        "approximate": form.approximate,
        "position_at": form.position_at.map(sheet::show_time),
    });
    let casualty = Casualty::read(&report, user.store.clock.now());
    Incident::update(
        &user.store,
        &user.actor,
        incident.id,
        incident.phase,
        &casualty,
    )
    .await?;
    Ok(Done::to(page_of(incident.id), "The position is saved."))
}

pub async fn accept_disputed(user: User<Rescue>, Path(id): Path<Uuid>) -> Reply<Done> {
    Incident::accept_disputed(&user.store, &user.actor, id).await?;
    Ok(Done::to(
        page_of(id),
        "The later alert’s details are saved.",
    ))
}

#[derive(Deserialize, Validate)]
pub struct NoteForm {
    text: String,
    once: String,
}

pub async fn add_note(
    user: User<Rescue>,
    Path(id): Path<Uuid>,
    ValidForm(form): ValidForm<NoteForm>,
) -> Reply<Done> {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    let once = Some(form.once.as_str());
    Incident::add_note(&user.store, &user.actor, incident.id, &form.text, once).await?;
    Ok(back_to(incident.id, "log"))
}
