//! Importing an office's warnings in force, with a preview.

use accounts::Right;
use askama::Template;
use axum::body::Bytes;
use axum::response::IntoResponse;
use axum_typed_multipart::TryFromMultipart;
use desk::import::{Options, Row, import};
use msi::import::Incoming;
use serde::{Deserialize, Deserializer};
use store::Error;
use validator::Validate;

use crate::web::right::Manage;
use crate::web::{
    Choices, Done, Frame, Reply, Routes, Upload, User, ValidForm, Viewer, field, filters,
};

const FILE_HINT: &str = "A text bulletin, CSV with the columns number and text, or NGA-style JSON. \
                         Up to 2,000 warnings.";

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/import", form)
        .post_upload("/import", take, form)
}

#[derive(Template)]
#[template(path = "import/show.html")]
struct ImportPage<'a> {
    frame: &'a Frame,
    rows: &'a [Row],
    /// How many of the rows can be imported.
    count: usize,
    /// Those warnings as JSON, so that the file need not be chosen again.
    carried: String,
    /// As it was posted for the preview.
    broadcast: &'a str,
    series: Choices,
    file_hint: &'static str,
}

async fn form(user: User<Manage>, frame: Frame) -> Reply {
    show(&user, &frame, &[]).await
}

async fn show(user: &User<Manage>, frame: &Frame, rows: &[Row]) -> Reply {
    let provider = user.actor.provider_for(Right::Manage)?;
    let series = desk::series::of(&user.store, provider.id, user.actor.revision).await?;
    let taken = taken(rows);
    frame.show(&ImportPage {
        frame,
        rows,
        count: taken.len(),
        carried: serde_json::json!(taken).to_string(),
        broadcast: frame.typed.get("broadcast"),
        series: series
            .iter()
            .map(|series| (series.name.clone(), series.name.clone()))
            .collect(),
        file_hint: FILE_HINT,
    })
}

fn taken(rows: &[Row]) -> Vec<&Incoming> {
    rows.iter()
        .filter(|row| row.skipped.is_none())
        .map(|row| &row.warning)
        .collect()
}

#[derive(Deserialize, Validate)]
struct ImportForm {
    #[serde(deserialize_with = "field::optional")]
    series: Option<String>,
    #[serde(deserialize_with = "yes_or_no")]
    broadcast: bool,
    #[serde(deserialize_with = "yes_or_no")]
    commit: bool,
}

/// What a preview carries over in place of the file.
#[derive(Deserialize, Validate)]
struct Previewed {
    #[serde(deserialize_with = "warnings_in_json")]
    warnings: Vec<Incoming>,
}

#[derive(Default, TryFromMultipart)]
struct Files {
    #[form_data(limit = "unlimited")]
    file: Option<Bytes>,
}

fn yes_or_no<'de, D: Deserializer<'de>>(typed: D) -> Result<bool, D::Error> {
    field::read_with(typed, sheet::read_flag)
}

fn warnings_in_json<'de, D: Deserializer<'de>>(typed: D) -> Result<Vec<Incoming>, D::Error> {
    field::read_with(typed, |json| serde_json::from_str(json))
}

async fn take(
    user: User<Manage>,
    viewer: Viewer,
    ValidForm(form): ValidForm<ImportForm>,
    previewed: Reply<ValidForm<Previewed>>,
    Upload(files): Upload<Files>,
) -> Reply {
    let options = Options::default()
        .with_series(form.series)
        .with_broadcast(form.broadcast)
        .with_commit(form.commit);

    if options.commit {
        let ValidForm(previewed) = previewed?;
        let rows = import(&user.store, &user.actor, previewed.warnings, &options).await?;
        let notice = format!("Warnings imported: {}.", taken(&rows).len());
        return Ok(Done::to("/", notice).into_response());
    }

    let file = files
        .file
        .filter(|file| !file.is_empty())
        .ok_or_else(|| Error::refuse("missing", "file", "Choose a file that is not empty."))?;
    let warnings = msi::import::read(&file)?;
    let rows = import(&user.store, &user.actor, warnings, &options).await?;
    show(&user, &viewer.framed().await, &rows).await
}
