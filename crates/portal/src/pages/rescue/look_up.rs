//! Looking up vessels and rescue centres, and loading the register.

use askama::Template;
use chart::Position;
use rescue::centres::{self, Centre};
use rescue::fixes::{self, Nearby};
use rescue::vessels::{self, Vessel};
use serde::{Deserialize, Deserializer};
use time::OffsetDateTime;
use validator::Validate;

use crate::web::file::OneFile;
use crate::web::right::{Rescue, RescueRead};
use crate::web::{Done, Frame, Reply, Routes, Upload, User, ValidQuery, Viewer, field, filters};

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/look-up", look_up)
        .post_upload("/look-up/register", import, blank)
        .post_upload("/look-up/ais", take_ais, blank)
}

#[derive(Template)]
#[template(path = "rescue/look-up.html")]
struct LookUpPage<'a> {
    frame: &'a Frame,
    found: Found,
    centres: Vec<&'a Centre>,
}

/// Each is `None` if it was not asked for.
#[derive(Default)]
struct Found {
    vessels: Option<Vec<VesselRow>>,
    nearby: Option<Vec<Nearby>>,
}

struct VesselRow {
    vessel: Vessel,
    last_fix: Option<LastFix>,
}

struct LastFix {
    position: Position,
    at: OffsetDateTime,
}

#[derive(Deserialize, Validate)]
struct LookUpQuery {
    vessel: String,
    #[serde(deserialize_with = "optional_position")]
    near: Option<Position>,
}

fn optional_position<'de, D: Deserializer<'de>>(typed: D) -> Result<Option<Position>, D::Error> {
    field::read_optional_with(typed, msi::read_position)
}

async fn look_up(
    user: User<RescueRead>,
    query: Reply<ValidQuery<LookUpQuery>>,
    viewer: Viewer,
) -> Reply {
    let found = match query {
        Ok(ValidQuery(query)) => search(&user, &query).await,
        Err(failure) => Err(failure),
    };
    match found {
        Ok(found) => show(&user, viewer, found).await,
        Err(failure) => match failure.problems() {
            Some(problems) => blank(user, viewer.refused(problems.to_vec())).await,
            None => Err(failure),
        },
    }
}

async fn search(user: &User<RescueRead>, query: &LookUpQuery) -> Reply<Found> {
    let mut found = Found::default();
    if !query.vessel.is_empty() {
        let vessels = vessels::search(&user.store, &user.actor, &query.vessel).await?;
        let rows = vessels.into_iter().map(|(vessel, fix)| VesselRow {
            vessel,
            last_fix: fix.map(|(position, at)| LastFix { position, at }),
        });
        found.vessels = Some(rows.collect());
    }
    if let Some(scene) = query.near {
        found.nearby = Some(fixes::nearby(&user.store, &user.actor, scene).await?);
    }
    Ok(found)
}

async fn blank(user: User<RescueRead>, viewer: Viewer) -> Reply {
    show(&user, viewer, Found::default()).await
}

async fn show(user: &User<RescueRead>, viewer: Viewer, found: Found) -> Reply {
    let centres = centres::all(&user.store, user.actor.revision).await?;
    let frame = viewer.framed().await;
    frame.show(&LookUpPage {
        frame: &frame,
        found,
        centres: centres
            .iter()
            .filter(|centre| centre.is_on_watch())
            .collect(),
    })
}

async fn import(user: User<Rescue>, Upload(register): Upload<OneFile>) -> Reply<Done> {
    let file = register.required()?;
    let imported = vessels::import_and_report(&user.store, &user.actor, file, |_, _| ()).await?;
    Ok(Done::to("/look-up", imported.to_string()))
}

async fn take_ais(user: User<Rescue>, Upload(capture): Upload<OneFile>) -> Reply<Done> {
    let intake = fixes::take_ais(&user.store, &user.actor, capture.required()?).await?;
    Ok(Done::to("/look-up", intake.to_string()))
}
