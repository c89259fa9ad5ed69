//! Writing a message: the form with its live preview, the confirmation, and sending.

mod buttons;
mod confirmation;
mod editor;
mod nearby;
mod offer;
mod plan;
mod preview;
mod saving;
mod shape;
mod summary;

use axum::response::{Html, IntoResponse};
use desk::drafts::{self, Editing};
use desk::{Fields, Order, Submitted};
use egc::{Priority, Problem};
use serde::Deserialize;
use store::{Error, Result};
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
        .post_form("/compose/now", send_now, form)
        .post("/compose/save", saving::save)
        .post_form("/compose/discard", saving::discard, form)
        .post("/compose/shape", shape::write)
        .get("/compose/nearby", nearby::list)
        .get("/compose/{id}", saving::resume)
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
pub async fn show_form(user: &User<Send>, viewer: Viewer, mut fields: Fields) -> Reply {
    Editing::begin(&mut fields);
    let editor = Editor::of(&user.store, &user.actor, fields, &viewer.problems).await?;
    let editor = editor.with_nearby(&user.store, &user.actor).await;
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
    let order = order_of(&fields)?;
    let prepared = prepare(&user, &fields, &order).await?;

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

    submit(&user, &fields, &order, &form.once).await
}

/// The usual message goes with one press. Any other is shown for confirmation first: one that has
/// advice, rings an alarm or cancels another.
async fn send_now(
    user: User<Send>,
    viewer: Viewer,
    ValidForm(buttons): ValidForm<Buttons>,
    ValidForm(form): ValidForm<ConfirmationForm>,
) -> Reply {
    let User { store, actor, .. } = &user;
    let fields = buttons.apply(&viewer.typed);
    let order = order_of(&fields)?;
    let prepared = prepare(&user, &fields, &order).await?;
    let is_usual = prepared.problems.is_empty()
        && prepared.priority() == Priority::Safety
        && prepared.ends.is_empty()
        && offer::is_up_to_date(&fields);
    if is_usual || desk::was_issued(store, actor, &form.once).await? {
        return submit(&user, &fields, &order, &form.once).await;
    }
    let confirmation = Confirmation::of(store, actor, fields).await?;
    confirmation
        .under_key(form.once)
        .show(&viewer.framed().await)
}

async fn prepare(user: &User<Send>, fields: &Fields, order: &Order) -> Result<desk::Prepared> {
    let User { store, actor, .. } = user;
    let mut prepared = desk::prepare(store, actor, order).await?;
    if prepared.priority() != Priority::Distress {
        let on_draft = confirmation::advice_on_draft(store, actor, fields).await?;
        prepared.problems.extend(on_draft);
    }
    Ok(prepared)
}

fn order_of(fields: &Fields) -> Result<Order> {
    let order = fields.to_order()?;
    let unfilled = fields.unfilled();
    if unfilled.is_empty() {
        Ok(order)
    } else {
        Err(Error::Refused(unfilled))
    }
}

async fn submit(user: &User<Send>, fields: &Fields, order: &Order, once: &str) -> Reply {
    let User { store, actor, .. } = user;
    let submitted = desk::submit(store, actor, order, Some(once)).await?;
    let closed = match (Editing::of(fields), draft_of(fields)) {
        (Some(editing), _) => editing.finish(store, actor).await,
        (None, Some(draft)) => drafts::sent(store, actor, &[draft]).await,
        (None, None) => Ok(()),
    };
    // The message has gone, so the sender must not be told that anything failed.
    if let Err(error) = closed {
        tracing::warn!(%error, "the draft of a sent message is still on the desk");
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
