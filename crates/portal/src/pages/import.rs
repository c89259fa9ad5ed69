//! Importing an office's warnings in force, with a preview.

use accounts::Right;
use askama::Template;
use axum::body::Bytes;
use axum::response::IntoResponse;
use axum_typed_multipart::TryFromMultipart;
use desk::import::waiting::{self, WaitingImport};
use desk::import::{Options, Row, import};
use msi::import::{Incoming, LeftOut};
use serde::{Deserialize, Deserializer};
use store::Error;
use uuid::Uuid;
use validator::Validate;

use crate::web::right::{Manage, Send};
use crate::web::{
    Choices, Done, Frame, Path, Reply, Routes, Upload, User, ValidForm, Viewer, field, filters,
};

const FILE_HINT: &str = "A text bulletin, CSV or .xlsx with the columns number and text, or NGA’s \
                         JSON or XML. Up to 2,000 warnings.";

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/import", form)
        .post_upload("/import", take, form)
        .get("/import/{id}", review)
        .post("/import/{id}/approve", approve)
        .post("/import/{id}/discard", discard)
}

#[derive(Template)]
#[template(path = "import/show.html")]
struct ImportPage<'a> {
    frame: &'a Frame,
    rows: &'a [Row],
    left_out: &'a [LeftOut],
    needs_approval: bool,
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
    show(&user, &frame, &[], &[]).await
}

async fn show(user: &User<Manage>, frame: &Frame, rows: &[Row], left_out: &[LeftOut]) -> Reply {
    let provider = user.actor.provider_for(Right::Manage)?;
    let series = desk::series::of(&user.store, provider.id, user.actor.revision).await?;
    let taken = taken(rows);
    frame.show(&ImportPage {
        frame,
        rows,
        left_out,
        needs_approval: rows.iter().any(|row| row.needs_approval),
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
    #[serde(deserialize_with = "field::flag")]
    broadcast: bool,
    #[serde(deserialize_with = "field::flag")]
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
        let notice = if rows.iter().any(|row| row.needs_approval) {
            "The import waits for a colleague’s approval. Nothing is in force yet.".into()
        } else {
            format!("Warnings imported: {}.", taken(&rows).len())
        };
        return Ok(Done::to("/", notice).into_response());
    }

    let file = files
        .file
        .filter(|file| !file.is_empty())
        .ok_or_else(|| Error::refuse("missing", "file", "Choose a file that is not empty."))?;
    let contents = msi::import::read_all(&file)?;
    let rows = import(&user.store, &user.actor, contents.warnings, &options).await?;
    show(&user, &viewer.framed().await, &rows, &contents.left_out).await
}

#[derive(Template)]
#[template(path = "import/review.html")]
struct ReviewPage<'a> {
    frame: &'a Frame,
    import: &'a WaitingImport,
    rows: &'a [Row],
    is_own: bool,
}

async fn review(user: User<Send>, Path(id): Path<Uuid>, frame: Frame) -> Reply {
    let import = waiting::get(&user.store, &user.actor, id).await?;
    frame.show(&ReviewPage {
        frame: &frame,
        import: &import,
        rows: &waiting::rows(&user.store, &user.actor, id).await?,
        is_own: import.is_by(&user.actor),
    })
}

async fn approve(user: User<Send>, Path(id): Path<Uuid>) -> Reply<Done> {
    let count = waiting::approve(&user.store, &user.actor, id).await?;
    Ok(Done::to("/", format!("Warnings imported: {count}.")))
}

async fn discard(user: User<Send>, Path(id): Path<Uuid>) -> Reply<Done> {
    waiting::discard(&user.store, &user.actor, id).await?;
    Ok(Done::to("/", "The import is discarded."))
}
