//! Writing a message: the form with its live preview, the confirmation, and sending.

mod buttons;
mod confirmation;
mod editor;
mod offer;
mod preview;

use axum::response::{Html, IntoResponse};
use desk::{Fields, Submitted, drafts};
use egc::{Priority, Problem};
use serde::Deserialize;
use uuid::Uuid;
use validator::Validate;

use crate::web::right::Send;
use crate::web::{Done, Reply, Routes, User, ValidForm, Viewer, field};
pub use buttons::Buttons;
pub use confirmation::Confirmation;
use confirmation::advice_mark;
pub use editor::Editor;
pub use preview::Preview;

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/compose", form)
        .post("/compose", form)
        .post("/compose/preview", preview)
        .post_form("/compose/review", review, form)
        .post_form("/compose/send", send, form)
}

/// An unknown button changes nothing, and is refused above the form as it was typed.
pub async fn form(
    user: User<Send>,
    mut viewer: Viewer,
    buttons: Reply<ValidForm<Buttons>>,
) -> Reply {
    let buttons = match buttons {
        Ok(ValidForm(buttons)) => buttons,
        Err(failure) => {
            viewer = viewer.refused(failure.problems().unwrap_or_default().to_vec());
            Buttons::default()
        }
    };
    let fields = buttons.apply(&viewer.typed);
    show_form(&user, viewer, fields).await
}

/// The form, filled in from elsewhere: a draft, a template or an earlier message.
pub async fn show_form(user: &User<Send>, viewer: Viewer, fields: Fields) -> Reply {
    let editor = Editor::of(&user.store, &user.actor, fields, &viewer.problems).await?;
    editor.show(&viewer.framed().await)
}

async fn preview(
    user: User<Send>,
    viewer: Viewer,
    ValidForm(buttons): ValidForm<Buttons>,
) -> Reply<Html<String>> {
    let fields = buttons.apply(&viewer.typed);
    let editor = Editor::of(&user.store, &user.actor, fields, &[]).await?;
    editor.fragment(&viewer)
}

/// What the confirmation posts beside the message.
#[derive(Deserialize, Validate)]
struct ConfirmationForm {
    /// The idempotency key.
    once: String,
    /// The mark of the advice that was shown.
    advice: String,
    #[serde(deserialize_with = "field::ticked")]
    acknowledged: bool,
}

async fn review(
    user: User<Send>,
    viewer: Viewer,
    ValidForm(buttons): ValidForm<Buttons>,
    ValidForm(form): ValidForm<ConfirmationForm>,
) -> Reply {
    let fields = buttons.apply(&viewer.typed);
    let confirmation = Confirmation::of(&user.store, &user.actor, fields).await?;
    confirmation
        .under_key(form.once)
        .show(&viewer.framed().await)
}

/// It takes no `Frame`, so that a distress relay does not wait for the banner.
async fn send(
    user: User<Send>,
    viewer: Viewer,
    ValidForm(buttons): ValidForm<Buttons>,
    ValidForm(form): ValidForm<ConfirmationForm>,
) -> Reply {
    let User { store, actor, .. } = &user;
    let fields = buttons.apply(&viewer.typed);
    let order = fields.to_order()?;
    let prepared = desk::prepare(store, actor, &order).await?;

    // Nothing stands between a duty officer and a distress message.
    let waived = prepared.problems.is_empty()
        || prepared.priority() == Priority::Distress
        || egc::has_error(&prepared.problems);
    let acknowledged = form.acknowledged && form.advice == advice_mark(&prepared.problems);
    // The second click of two is no new message.
    if !waived && !acknowledged && !desk::was_issued(store, actor, &form.once).await? {
        let viewer = viewer.refused(vec![Problem::error(
            "unacknowledged",
            "acknowledged",
            "Read the advice, and tick the box to send it as it is.",
        )]);
        let confirmation = Confirmation::of(store, actor, fields).await?;
        return confirmation
            .under_key(form.once)
            .show(&viewer.framed().await);
    }

    let submitted = desk::submit(store, actor, &order, Some(&form.once)).await?;
    if let Some(draft) = draft_of(&fields) {
        drafts::discard(store, actor, draft).await.ok();
    }
    let done = match submitted {
        Submitted::Issued(message) => issued(&message),
        Submitted::Waiting(_) => Done::to(
            "/",
            "It waits for a colleague’s approval. Nothing has been sent.",
        ),
    };
    Ok(done.into_response())
}

pub fn issued(message: &desk::Message) -> Done {
    Done::to(
        format!("/messages/{}", message.id),
        format!("{} is issued.", message.title()),
    )
}

/// The draft that the form was opened from.
pub fn draft_of(fields: &Fields) -> Option<Uuid> {
    fields.get("draft").parse().ok()
}
