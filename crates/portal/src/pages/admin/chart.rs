//! Where the satellites stand, the limits of the areas, and the chart's background.

mod coverage;

use std::sync::Arc;

use askama::Template;
use axum::extract::State;
use egc::Region;
use scheduler::backdrop::{self, Backdrop};
use scheduler::{Setup, settings};
use serde::Deserialize;
use store::Error;
use uuid::Uuid;
use validator::Validate;

use super::input::NamedFields;
use crate::pages::chart::Drawing;
use crate::state::Portal;
use crate::web::file::OneFile;
use crate::web::right::Administer;
use crate::web::{Done, Frame, Reply, Routes, Upload, User, ValidForm, filters};
use coverage::Group;

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/admin/chart", show)
        .post_form("/admin/chart/satellites", move_satellites, show)
        .post_upload("/admin/chart/limits", replace_limits, show)
        .post_form("/admin/chart/background", set_background, show)
        .post("/admin/chart/background/remove", remove_background)
}

#[derive(Template)]
#[template(path = "admin/chart.html")]
struct ChartPage<'a> {
    frame: &'a Frame,
    setup: &'a Setup,
    backdrop: Option<&'a Backdrop>,
    groups: Vec<Group>,
    drawing: Drawing,
}

async fn show(user: User<Administer>, frame: Frame) -> Reply {
    let setup = Setup::of(&user.store, Uuid::nil(), user.actor.revision).await?;
    let backdrop = backdrop::get(&user.store, user.actor.revision).await?;
    let groups = coverage::groups(&user.store, &setup, user.actor.revision).await?;
    let mut drawing = Drawing::default();
    for setting in groups.iter().flat_map(|group| &group.settings) {
        drawing.setting(setting);
    }
    frame.show(&ChartPage {
        frame: &frame,
        setup: &setup,
        backdrop: Option::as_ref(&backdrop),
        groups,
        drawing,
    })
}

/// The form has a field for each ocean region.
async fn move_satellites(
    user: User<Administer>,
    ValidForm(form): ValidForm<NamedFields>,
) -> Reply<Done> {
    let mut longitudes = Vec::new();
    for region in Region::ALL {
        longitudes.push((*region, form.read(region.name(), sheet::read_number)?));
    }
    settings::move_satellites(&user.store, &user.actor, &longitudes).await?;
    Ok(Done::to("/admin/chart", "The longitudes are saved."))
}

#[derive(Deserialize, Validate)]
struct LimitsForm {
    #[serde(rename = "do")]
    limits: Limits,
}

#[derive(Deserialize)]
enum Limits {
    #[serde(rename = "")]
    Uploaded,
    #[serde(rename = "built-in")]
    BuiltIn,
}

async fn replace_limits(
    user: User<Administer>,
    ValidForm(form): ValidForm<LimitsForm>,
    Upload(file): Upload<OneFile>,
) -> Reply<Done> {
    let notice = match form.limits {
        Limits::Uploaded => {
            settings::replace_limits(&user.store, &user.actor, Some(file.required()?)).await?;
            "The uploaded limits apply."
        }
        Limits::BuiltIn => {
            settings::replace_limits(&user.store, &user.actor, None).await?;
            "The built-in limits apply."
        }
    };
    Ok(Done::to("/admin/chart", notice))
}

#[derive(Deserialize, Validate)]
struct BackgroundForm {
    address: String,
    layers: String,
    credit: String,
}

async fn set_background(
    user: User<Administer>,
    State(portal): State<Arc<Portal>>,
    ValidForm(form): ValidForm<BackgroundForm>,
) -> Reply<Done> {
    let backdrop = Backdrop::read(&form.address, &form.layers, &form.credit)?;
    if portal.is_https() && !backdrop.is_https() {
        let why = "The portal uses https, so browsers do not show pictures from an http address. \
                   Give an https address.";
        return Err(Error::refuse("bad-value", "address", why).into());
    }
    backdrop::set(&user.store, &user.actor, Some(&backdrop)).await?;
    let notice = "The background is saved. Check that the chart below shows it.";
    Ok(Done::to("/admin/chart", notice))
}

async fn remove_background(user: User<Administer>) -> Reply<Done> {
    backdrop::set(&user.store, &user.actor, None).await?;
    Ok(Done::to(
        "/admin/chart",
        "The chart shows the built-in coast.",
    ))
}
