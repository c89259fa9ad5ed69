use axum::http::header::LOCATION;
use desk::list::{Page, Show};
use desk::{Message, Order};
use serde::Deserialize;
use time::OffsetDateTime;

use super::{created, ok};
use crate::prelude::*;

#[derive(Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
struct Cancellation {
    /// Now, if left out.
    #[serde(default, with = "time::serde::rfc3339::option")]
    at: Option<OffsetDateTime>,
}

pub fn routes(routes: &mut Routes) {
    routes
        .post("/api/v1/messages", Right::Send, issue)
        .about("Issue a message. Advice does not stop it, and comes back in `problems`")
        .takes::<Order>()
        .gives::<Message>(201)
        .parameter::<String>(
            "header",
            "Idempotency-Key",
            "The same key and order give the first answer again, and send nothing",
        );
    routes
        .post("/api/v1/messages/preview", Right::Send, preview)
        .about("Check and plan a message; nothing is stored and no number is used")
        .takes::<Order>()
        .gives::<Message>(200);
    routes
        .get("/api/v1/messages", Right::Read, list)
        .about("List messages, the newest first")
        .gives::<Page>(200)
        .parameter::<i64>("query", "limit", "1 to 500; 50 if left out")
        .parameter::<String>("query", "after", "The `next` of the page before")
        .parameter::<Show>("query", "show", "Only these")
        .parameter::<egc::Kind>("query", "kind", "Only this kind")
        .parameter::<egc::Priority>("query", "priority", "Only this priority")
        .parameter::<String>("query", "from", "Issued at or after this date or time")
        .parameter::<String>("query", "to", "Issued up to this date or time");
    routes
        .get("/api/v1/messages/{id}", Right::Read, get)
        .about("One message, with the state of each broadcast")
        .gives::<Message>(200);
    routes
        .post("/api/v1/messages/{id}/cancel", Right::Send, cancel)
        .about("Take it off the air, now or then")
        .takes::<Cancellation>()
        .gives::<Message>(200);
}

async fn issue(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let message = desk::issue(store, actor, &visit.json()?, visit.header("idempotency-key")).await?;
    let mut response = created(&message)?;
    response
        .headers_mut()
        .insert(LOCATION, format!("/api/v1/messages/{}", message.id).parse().map_err(Error::internal)?);
    Ok(response)
}

async fn preview(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    ok(desk::prepare(store, actor, &visit.json()?).await?.checked()?.preview(store, actor).await?)
}

async fn list(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    ok(desk::list::list(store, actor, &crate::pages::messages::filter(&visit)?, visit.whole("limit")?.unwrap_or(50))
        .await?)
}

async fn get(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    ok(Message::get(store, actor, visit.id()?).await?)
}

async fn cancel(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    ok(desk::cancel(store, actor, visit.id()?, visit.json::<Cancellation>()?.at).await?)
}
