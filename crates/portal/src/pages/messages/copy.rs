//! A new message that starts from an earlier one.

use desk::{Fields, Message};

use crate::pages::compose;
use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/messages/{id}/copy", Right::Send, copy);
}

async fn copy(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let message = Message::get(store, actor, visit.id()?).await?;
    let fields = Fields::from(&if visit.ticked("as") {
        message.successor()
    } else {
        message.copy()
    });
    if visit.get("as") == "reissue"
        && let Ok(page) = compose::confirm(&visit, fields.clone()).await
    {
        return Ok(page);
    }
    compose::show(&visit, fields).await
}
