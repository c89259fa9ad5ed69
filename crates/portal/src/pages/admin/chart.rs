//! Where the satellites stand, and the limits of the areas.

use egc::Region;
use scheduler::{Setup, settings};

use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/admin/chart", Right::Administer, show);
    routes
        .post(
            "/admin/chart/satellites",
            Right::Administer,
            move_satellites,
        )
        .from(show);
    routes
        .post("/admin/chart/limits", Right::Administer, replace_limits)
        .takes_files()
        .from(show);
}

async fn show(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let setup = Setup::of(store, Uuid::nil(), actor.revision).await?;
    page!(visit, "Chart", "admin/chart.html", setup: &'a Setup = &setup)
}

async fn move_satellites(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let longitudes = Region::ALL
        .iter()
        .map(|region| Ok((*region, visit.read(region.name(), sheet::read_number)?)))
        .collect::<Result<Vec<_>>>()?;
    settings::move_satellites(store, actor, &longitudes).await?;
    visit.done("/admin/chart", "The longitudes are saved.")
}

async fn replace_limits(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let file = if visit.get("do") == "built-in" {
        None
    } else {
        Some(visit.file()?)
    };
    settings::replace_limits(store, actor, file).await?;
    visit.done(
        "/admin/chart",
        if file.is_some() {
            "The uploaded limits apply."
        } else {
            "The built-in limits apply."
        },
    )
}
