//! Drafts, their approval, and passing one to another desk.

use std::sync::Arc;

use accounts::ProviderKind;
use askama::Template;
use axum::extract::State;
use desk::drafts::{self, Discarded, Draft, Editing};
use desk::{Fields, Message, review};
use egc::{Kind, Traffic};
use serde::Deserialize;
use store::{Error, Result};
use time::OffsetDateTime;
use uuid::Uuid;
use validator::Validate;

use super::compose::{self, Buttons, Preview};
use crate::state::Portal;
use crate::web::right::{Read, Send};
use crate::web::{
    Choices, Done, Frame, Path, Reply, Routes, User, ValidForm, Viewer, choices, field, filters,
};

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/drafts", list)
        .post_form("/drafts", save, compose::form)
        .get("/drafts/{id}", open)
        .post("/drafts/{id}/discard", discard)
        .post("/drafts/{id}/restore", restore)
        .post_form("/drafts/{id}/approve", approve, open)
        .post_form("/drafts/{id}/return", send_back, open)
        .get("/pass", pass_form)
        .post_form("/pass", pass, pass_form)
        .post_form("/pass/mail", pass_by_mail, pass_form)
}

#[derive(Template)]
#[template(path = "drafts/list.html")]
struct DraftsPage<'a> {
    frame: &'a Frame,
    drafts: Vec<Draft>,
    discarded: Vec<Discarded>,
}

async fn list(user: User<Read>, frame: Frame) -> Reply {
    frame.show(&DraftsPage {
        frame: &frame,
        drafts: drafts::list(&user.store, &user.actor).await?,
        discarded: drafts::discarded(&user.store, &user.actor).await?,
    })
}

async fn save(
    user: User<Send>,
    viewer: Viewer,
    ValidForm(buttons): ValidForm<Buttons>,
) -> Reply<Done> {
    let fields = buttons.apply(&viewer.typed);
    if let Some(editing) = Editing::of(&fields) {
        editing.save_now(&user.store, &user.actor, &fields).await?;
    } else {
        let id = compose::draft_of(&fields).unwrap_or_else(Uuid::now_v7);
        drafts::save(&user.store, &user.actor, id, &fields).await?;
    }
    Ok(Done::to(
        "/drafts",
        "The draft is saved. Nothing has been sent.",
    ))
}

#[derive(Template)]
#[template(path = "drafts/approve.html")]
struct ApprovePage<'a> {
    frame: &'a Frame,
    draft: &'a Draft,
    preview: &'a Preview,
    message: &'a Message,
    is_own: bool,
}

/// One that waits for approval is shown to be approved, and any other in the form.
async fn open(user: User<Send>, Path(id): Path<Uuid>, viewer: Viewer) -> Reply {
    let draft = drafts::get(&user.store, &user.actor, id).await?;
    let Ok(order) = draft.order(viewer.now()) else {
        return compose::show_form(&user, viewer, draft.into_form()).await;
    };
    let preview = Preview::of_order(&user.store, &user.actor, &order).await?;
    let frame = viewer.framed().await;
    frame.show(&ApprovePage {
        frame: &frame,
        draft: &draft,
        preview: &preview,
        message: preview.message.as_ref().ok_or(Error::NotFound("draft"))?,
        is_own: draft.is_by(&user.actor),
    })
}

async fn discard(user: User<Send>, Path(id): Path<Uuid>) -> Reply<Done> {
    if !drafts::discard(&user.store, &user.actor, id).await? {
        return Err(Error::NotFound("draft").into());
    }
    Ok(discarded())
}

pub fn discarded() -> Done {
    Done::to(
        "/drafts",
        "The draft is discarded. To undo this, press Restore below.",
    )
}

async fn restore(user: User<Send>, Path(id): Path<Uuid>) -> Reply<Done> {
    drafts::restore(&user.store, &user.actor, id).await?;
    Ok(Done::to("/drafts", "The draft is restored."))
}

#[derive(Deserialize, Validate)]
struct ApprovalForm {
    /// When the version that the approver has read was saved, in nanoseconds.
    #[serde(deserialize_with = "field::optional_whole")]
    seen: Option<i128>,
}

async fn approve(
    user: User<Send>,
    Path(id): Path<Uuid>,
    ValidForm(form): ValidForm<ApprovalForm>,
) -> Reply<Done> {
    let seen = form
        .seen
        .and_then(|nanos| OffsetDateTime::from_unix_timestamp_nanos(nanos).ok())
        .unwrap_or(OffsetDateTime::UNIX_EPOCH);
    let message = review::approve(&user.store, &user.actor, id, seen).await?;
    Ok(compose::issued(&message))
}

#[derive(Deserialize, Validate)]
struct ReturnForm {
    reason: String,
}

async fn send_back(
    user: User<Send>,
    Path(id): Path<Uuid>,
    ValidForm(form): ValidForm<ReturnForm>,
) -> Reply<Done> {
    review::send_back(&user.store, &user.actor, id, &form.reason).await?;
    Ok(Done::to(
        "/",
        "It is a draft again. Its writer can read your reason.",
    ))
}

/// The message that is passed on, unless a new one is written.
#[derive(Deserialize, Validate)]
struct Original {
    #[serde(deserialize_with = "field::optional")]
    message: Option<Uuid>,
}

impl Original {
    async fn fields(&self, user: &User<Send>) -> Result<Fields> {
        let Some(id) = self.message else {
            return Ok(Fields::default());
        };
        let message = Message::get(&user.store, &user.actor, id).await?;
        Ok(message.for_neighbour())
    }
}

#[derive(Template)]
#[template(path = "drafts/pass.html")]
struct PassPage<'a> {
    frame: &'a Frame,
    fields: Fields,
    kinds: Choices,
    coordinators: Choices,
}

async fn pass_form(
    user: User<Send>,
    ValidForm(original): ValidForm<Original>,
    frame: Frame,
) -> Reply {
    let fields = original.fields(&user).await?;
    let kinds = Kind::ALL
        .iter()
        .filter(|kind| kind.allocation().traffic != Traffic::Rescue)
        .map(|kind| (kind.to_string(), kind.label().into()))
        .collect();
    let coordinators = choices::neighbours(&user.store, &user.actor, |other| {
        other.kind != ProviderKind::Rcc
    })
    .await?;
    frame.show(&PassPage {
        frame: &frame,
        fields,
        kinds,
        coordinators,
    })
}

#[derive(Deserialize, Validate)]
struct PassForm {
    #[serde(deserialize_with = "field::parsed")]
    to: Uuid,
    kind: String,
    text: String,
    remark: String,
}

async fn pass(
    user: User<Send>,
    ValidForm(original): ValidForm<Original>,
    form: Reply<ValidForm<PassForm>>,
) -> Reply<Done> {
    let mut fields = original.fields(&user).await?;
    let ValidForm(form) = form?;
    fields.set("kind", form.kind);
    fields.set("text", form.text);
    drafts::pass(&user.store, &user.actor, form.to, &fields, &form.remark).await?;
    Ok(Done::to(
        "/",
        "They have received it as a draft. If it is urgent, telephone them too.",
    ))
}

#[derive(Deserialize, Validate)]
struct MailForm {
    #[serde(deserialize_with = "field::parsed")]
    message: Uuid,
    #[serde(deserialize_with = "field::trimmed")]
    address: String,
    remark: String,
}

async fn pass_by_mail(
    user: User<Send>,
    State(portal): State<Arc<Portal>>,
    ValidForm(form): ValidForm<MailForm>,
) -> Reply<Done> {
    let User { store, actor, .. } = &user;
    let MailForm {
        message,
        address,
        remark,
    } = form;
    publisher::letters::pass(store, actor, &portal.mailer, message, &address, &remark).await?;
    Ok(Done::to(
        format!("/messages/{message}"),
        "The e-mail is queued. If it is urgent, telephone them too.",
    ))
}
