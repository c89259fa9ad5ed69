//! Looking up vessels and rescue centres, and loading the register.

use chart::Position;
use rescue::centres::{self, Centre};
use rescue::fixes::{self, Nearby};
use rescue::vessels::{self, Vessel};
use time::OffsetDateTime;

use crate::prelude::*;

type Found = Vec<(Vessel, Option<(Position, OffsetDateTime)>)>;

pub fn routes(routes: &mut Routes) {
    let blank = async |visit: Visit| show(&visit, None, None).await;
    routes
        .get("/look-up", Right::RescueRead, look_up)
        .from(blank);
    routes
        .post("/look-up/register", Right::Rescue, import)
        .takes_files()
        .from(blank);
    routes
        .post("/look-up/ais", Right::Rescue, take_ais)
        .takes_files()
        .from(blank);
}

async fn look_up(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let found = if visit.ticked("vessel") {
        Some(vessels::search(store, actor, visit.get("vessel")).await?)
    } else {
        None
    };
    let nearby = match visit.read_optional("near", msi::read_position)? {
        Some(scene) => Some(fixes::nearby(store, actor, scene).await?),
        None => None,
    };
    show(&visit, found, nearby).await
}

async fn show(visit: &Visit, found: Option<Found>, near: Option<Vec<Nearby>>) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let centres = centres::all(store, actor.revision).await?;
    page!(visit, "Look up", "rescue/look-up.html", found: Option<Found> = found, near: Option<Vec<Nearby>> = near, centres: &'a [Centre] = &centres)
}

async fn import(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    visit.done(
        "/look-up",
        format!(
            "Vessels imported: {}.",
            vessels::import(store, actor, visit.file()?, |_, _| ()).await?
        ),
    )
}

async fn take_ais(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let intake = fixes::take_ais(store, actor, visit.file()?).await?;
    visit.done(
        "/look-up",
        format!(
            "Positions: {}. Names: {}. Lines that are no AIS sentence: {}.",
            intake.positions, intake.names, intake.unreadable
        ),
    )
}
