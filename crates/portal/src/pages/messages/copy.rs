//! A new message that starts from an earlier one.

use desk::{Fields, Message};
use serde::Deserialize;
use uuid::Uuid;
use validator::Validate;

use crate::pages::compose::{self, Confirmation};
use crate::web::right::Send;
use crate::web::{Path, Reply, User, ValidQuery, Viewer};

#[derive(Deserialize, Validate)]
pub struct CopyQuery {
    #[serde(rename = "as")]
    purpose: Purpose,
}

#[derive(PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Purpose {
    /// The earlier one stays as it is.
    #[serde(rename = "")]
    Copy,
    /// The same text under a new number, which goes straight to its confirmation.
    Reissue,
    /// It is edited, and then takes the earlier one's place. Nothing is sent from here, so any
    /// other word means this too.
    #[serde(other)]
    Replacement,
}

pub async fn copy(
    user: User<Send>,
    Path(id): Path<Uuid>,
    ValidQuery(query): ValidQuery<CopyQuery>,
    viewer: Viewer,
) -> Reply {
    let message = Message::get(&user.store, &user.actor, id).await?;
    let order = match query.purpose {
        Purpose::Copy => message.copy(),
        Purpose::Reissue | Purpose::Replacement => message.successor(),
    };
    let fields = Fields::from(&order);
    if query.purpose == Purpose::Reissue
        && let Ok(confirmation) = Confirmation::of(&user.store, &user.actor, fields.clone()).await
    {
        return confirmation.show(&viewer.framed().await);
    }
    compose::show_form(&user, viewer, fields).await
}
