//! Where the satellites stand, and the limits of the areas.

use askama::Template;
use egc::Region;
use scheduler::{Setup, settings};
use serde::Deserialize;
use uuid::Uuid;
use validator::Validate;

use super::input::NamedFields;
use crate::web::file::OneFile;
use crate::web::right::Administer;
use crate::web::{Done, Frame, Reply, Routes, Upload, User, ValidForm, filters};

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/admin/chart", show)
        .post_form("/admin/chart/satellites", move_satellites, show)
        .post_upload("/admin/chart/limits", replace_limits, show)
}

#[derive(Template)]
#[template(path = "admin/chart.html")]
struct ChartPage<'a> {
    frame: &'a Frame,
    setup: &'a Setup,
}

async fn show(user: User<Administer>, frame: Frame) -> Reply {
    let setup = Setup::of(&user.store, Uuid::nil(), user.actor.revision).await?;
    frame.show(&ChartPage {
        frame: &frame,
        setup: &setup,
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
