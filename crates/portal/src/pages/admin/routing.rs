//! A provider's route, schedules, series and named areas.

use chart::{Figure, Navarea};
use scheduler::named_areas::{self, NamedArea};
use scheduler::{gateways, settings};

use super::page_of;
use super::provider::show;
use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes
        .post("/admin/providers/{id}/route", Right::Administer, set_route)
        .from(show);
    routes
        .post(
            "/admin/providers/{id}/schedule",
            Right::Administer,
            set_schedule,
        )
        .from(show);
    routes
        .post(
            "/admin/providers/{id}/series",
            Right::Administer,
            set_series,
        )
        .from(show);
    routes
        .post("/admin/providers/{id}/areas", Right::Administer, add_area)
        .from(show);
    routes.post("/admin/areas/{id}/remove", Right::Administer, remove_area);
}

/// What a route does with Inmarsat C and SafetyNET II.
pub fn standby_choices() -> Choices {
    vec![
        (
            "yes".into(),
            "The first on the route sends, and the other stands by".into(),
        ),
        (
            "no".into(),
            "Both send, and ships print each message twice".into(),
        ),
    ]
}

fn navarea(visit: &Visit) -> Result<Navarea> {
    visit.read("area", |typed| {
        Navarea::read(typed).ok_or("Choose an area.")
    })
}

async fn set_route(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let mut ranked = Vec::new();
    for entry in gateways::all(store).await? {
        ranked.extend(
            visit
                .whole::<u16>(&entry.id.to_string())?
                .map(|rank| (rank, entry.id)),
        );
    }
    ranked.sort();
    let route: Vec<_> = ranked.into_iter().map(|(_, id)| id).collect();
    let standby = visit.read_optional("standby", |typed| match typed {
        "yes" => Ok(true),
        "no" => Ok(false),
        _ => Err("Choose yes or no."),
    })?;
    settings::set_route_and_standby(store, actor, visit.id()?, &route, standby).await?;
    visit.done(page_of(visit.id()?), "The route is saved.")
}

async fn set_schedule(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    settings::set_schedule(
        store,
        actor,
        visit.id()?,
        navarea(&visit)?,
        visit.parse("region")?,
        &visit.read("times", settings::read_times)?,
    )
    .await?;
    visit.done(
        page_of(visit.id()?),
        "The schedule is saved. It applies to messages issued from now on.",
    )
}

async fn set_series(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    desk::series::set(
        store,
        actor,
        visit.id()?,
        visit.get("name"),
        visit.whole("next")?.unwrap_or(1),
    )
    .await?;
    visit.done(page_of(visit.id()?), "The series is saved.")
}

async fn add_area(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let rectangle = |corner: chart::Position| -> Result<_> {
        Ok(Figure::Rectangle {
            south: corner.lat,
            west: corner.lon,
            height: visit.read("height", sheet::read_number)?,
            width: visit.read("width", sheet::read_number)?,
        })
    };
    let area = NamedArea {
        id: Uuid::now_v7(),
        kind: visit.parse("kind")?,
        name: visit.get("name").into(),
        navarea: navarea(&visit)?,
        letter: visit.get("letter").trim().to_uppercase().parse().ok(),
        figure: visit
            .read_optional("corner", msi::read_position)?
            .map(rectangle)
            .transpose()?,
    };
    named_areas::add(store, actor, visit.id()?, &area).await?;
    visit.done(page_of(visit.id()?), "The area is added.")
}

async fn remove_area(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    visit.done(
        page_of(named_areas::remove(store, actor, visit.id()?).await?),
        "The area is removed.",
    )
}
