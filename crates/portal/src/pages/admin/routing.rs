//! A provider's schedules, series and named areas.

use chart::{Figure, Navarea, Position};
use egc::Region;
use msi::exchange::s124::Scope;
use scheduler::named_areas::{self, AreaKind, NamedArea};
use scheduler::settings;
use serde::{Deserialize, Deserializer};
use time::Time;
use uuid::Uuid;
use validator::Validate;

use super::page_of;
use super::provider::show;
use crate::web::right::Administer;
use crate::web::{Done, Path, Reply, Routes, User, ValidForm, field};

pub fn routes() -> Routes {
    Routes::signed_in()
        .post_form("/admin/providers/{id}/schedule", set_schedule, show)
        .post_form("/admin/providers/{id}/series", set_series, show)
        .post_form("/admin/providers/{id}/areas", add_area, show)
        .post("/admin/areas/{id}/remove", remove_area)
}

#[derive(Deserialize, Validate)]
struct ScheduleForm {
    #[serde(deserialize_with = "navarea")]
    area: Navarea,
    #[serde(deserialize_with = "field::parsed")]
    region: Region,
    #[serde(deserialize_with = "times")]
    times: Vec<Time>,
}

fn navarea<'de, D: Deserializer<'de>>(field: D) -> Result<Navarea, D::Error> {
    field::read_with(field, |typed| Navarea::read(typed).ok_or("Choose an area."))
}

fn times<'de, D: Deserializer<'de>>(field: D) -> Result<Vec<Time>, D::Error> {
    field::read_with(field, settings::read_times)
}

async fn set_schedule(
    user: User<Administer>,
    Path(provider): Path<Uuid>,
    ValidForm(form): ValidForm<ScheduleForm>,
) -> Reply<Done> {
    settings::set_schedule(
        &user.store,
        &user.actor,
        provider,
        form.area,
        form.region,
        &form.times,
    )
    .await?;
    let notice = "The schedule is saved. It applies to messages issued from now on.";
    Ok(Done::to(page_of(provider), notice))
}

#[derive(Deserialize, Validate)]
struct SeriesForm {
    name: String,
    #[serde(deserialize_with = "field::optional_whole")]
    next: Option<i32>,
    #[serde(deserialize_with = "field::optional")]
    scope: Option<Scope>,
}

async fn set_series(
    user: User<Administer>,
    Path(provider): Path<Uuid>,
    ValidForm(form): ValidForm<SeriesForm>,
) -> Reply<Done> {
    let next = form.next.unwrap_or(1);
    desk::series::set(&user.store, &user.actor, provider, &form.name, next).await?;
    if let Some(scope) = form.scope {
        desk::series::set_scope(&user.store, &user.actor, provider, &form.name, scope).await?;
    }
    Ok(Done::to(page_of(provider), "The series is saved."))
}

#[derive(Deserialize, Validate)]
struct AreaForm {
    #[serde(deserialize_with = "field::parsed")]
    kind: AreaKind,
    name: String,
    #[serde(deserialize_with = "navarea")]
    area: Navarea,
    #[serde(deserialize_with = "field::trimmed")]
    letter: String,
    #[serde(deserialize_with = "optional_position")]
    corner: Option<Position>,
}

/// The rest of an `AreaForm` that has a corner. In degrees.
#[derive(Deserialize, Validate)]
struct SizeForm {
    #[serde(deserialize_with = "number")]
    height: f64,
    #[serde(deserialize_with = "number")]
    width: f64,
}

fn optional_position<'de, D: Deserializer<'de>>(field: D) -> Result<Option<Position>, D::Error> {
    field::read_optional_with(field, msi::read_position)
}

fn number<'de, D: Deserializer<'de>>(field: D) -> Result<f64, D::Error> {
    field::read_with(field, sheet::read_number)
}

async fn add_area(
    user: User<Administer>,
    Path(provider): Path<Uuid>,
    ValidForm(form): ValidForm<AreaForm>,
    size: Reply<ValidForm<SizeForm>>,
) -> Reply<Done> {
    let figure = match form.corner {
        Some(corner) => {
            let ValidForm(size) = size?;
            Some(Figure::Rectangle {
                south: corner.lat,
                west: corner.lon,
                height: size.height,
                width: size.width,
            })
        }
        None => None,
    };
    let area = NamedArea {
        id: Uuid::now_v7(),
        kind: form.kind,
        name: form.name,
        navarea: form.area,
        letter: form.letter.to_uppercase().parse().ok(),
        figure,
    };
    named_areas::add(&user.store, &user.actor, provider, &area).await?;
    Ok(Done::to(page_of(provider), "The area is added."))
}

async fn remove_area(user: User<Administer>, Path(id): Path<Uuid>) -> Reply<Done> {
    let provider = named_areas::remove(&user.store, &user.actor, id).await?;
    Ok(Done::to(page_of(provider), "The area is removed."))
}
