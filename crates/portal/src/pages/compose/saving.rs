//! The form's draft: it saves itself, is taken up again after a reload, and can be discarded.

use axum::Json;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use desk::drafts::{self, Editing, Saved};
use serde::Serialize;
use store::Error;
use uuid::Uuid;

use super::{Buttons, show_form};
use crate::pages::drafts::discarded;
use crate::web::right::Send;
use crate::web::{Done, Path, Reply, User, Viewer};

const TOO_LATE: &str = "This draft was sent or discarded in another window, or it waits for \
                        approval. To keep your text, press Save as a draft.";
const COPIED: &str = "It was changed in another window too, so your text is now a separate draft.";

/// What the script shows beside the buttons.
#[derive(Serialize)]
pub struct Receipt {
    /// None if nothing was saved.
    draft: Option<Uuid>,
    words: String,
}

fn not_saved(status: StatusCode, why: &str) -> (StatusCode, Json<Receipt>) {
    let receipt = Receipt {
        draft: None,
        words: format!("Not saved. {why}"),
    };
    (status, Json(receipt))
}

pub async fn save(user: User<Send>, viewer: Viewer) -> Reply<(StatusCode, Json<Receipt>)> {
    let fields = Buttons::default().apply(&viewer.typed);
    let Some(editing) = Editing::of(&fields) else {
        let why = "The form names no draft. Press Save as a draft.";
        return Ok(not_saved(StatusCode::UNPROCESSABLE_ENTITY, why));
    };
    let id = match editing.save(&user.store, &user.actor, &fields).await {
        Ok(Saved::As(id)) => id,
        Ok(_) => return Ok(not_saved(StatusCode::CONFLICT, TOO_LATE)),
        Err(refusal @ Error::Refused(_)) => {
            let why = refusal.to_string();
            return Ok(not_saved(StatusCode::UNPROCESSABLE_ENTITY, &why));
        }
        Err(error) => return Err(error.into()),
    };
    let now = viewer.now();
    let mut words = format!("Draft saved at {:02}:{:02} UTC.", now.hour(), now.minute());
    if id != editing.draft {
        words = format!("{words} {COPIED}");
    }
    let receipt = Receipt {
        draft: Some(id),
        words,
    };
    Ok((StatusCode::OK, Json(receipt)))
}

/// The form's address once it has been saved. Going back to it after sending is no error.
pub async fn resume(user: User<Send>, Path(id): Path<Uuid>, viewer: Viewer) -> Reply {
    match drafts::get(&user.store, &user.actor, id).await {
        Ok(draft) if draft.for_review.is_none() => {
            show_form(&user, viewer, draft.into_form()).await
        }
        Ok(_) => Ok(Done::quietly(format!("/drafts/{id}")).into_response()),
        Err(Error::NotFound(_)) => {
            let words = "That draft was sent or discarded. This is a new message.";
            Ok(Done::to("/compose", words).into_response())
        }
        Err(error) => Err(error.into()),
    }
}

pub async fn discard(user: User<Send>, viewer: Viewer) -> Reply<Done> {
    let fields = Buttons::default().apply(&viewer.typed);
    if let Some(editing) = Editing::of(&fields)
        && editing.discard(&user.store, &user.actor, &fields).await?
    {
        return Ok(discarded());
    }
    Ok(Done::to("/drafts", "There was no text to discard."))
}
