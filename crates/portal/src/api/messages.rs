use axum::http::StatusCode;
use axum::http::header::LOCATION;
use axum::response::IntoResponse;
use desk::list::{Page, Show};
use desk::{Message, Order, Submitted, met_file};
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

/// The provider wants a second person's approval, which is given in the browser.
#[derive(serde::Serialize, utoipa::ToSchema)]
struct Waiting {
    draft: Uuid,
    state: &'static str,
}

#[derive(serde::Serialize, utoipa::ToSchema)]
struct Imported {
    items: Vec<desk::import::Row>,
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
        )
        .gives::<Waiting>(202)
        .takes_file("text/plain")
        .parameter::<egc::Kind>(
            "query",
            "kind",
            "For a text/plain file with a C-code header; otherwise the header decides",
        );
    routes
        .post("/api/v1/imports", Right::Manage, import)
        .about("Import warnings in force from a bulletin, CSV or NGA-style JSON")
        .takes_files()
        .takes_file("application/octet-stream")
        .gives::<Imported>(200)
        .parameter::<bool>("query", "commit", "Without it, this is a preview")
        .parameter::<bool>(
            "query",
            "broadcast",
            "Put them on the air from the next scheduled time",
        )
        .parameter::<String>(
            "query",
            "series",
            "For warnings whose series the file does not name",
        );
    routes
        .post("/api/v1/messages/preview", Right::Send, preview)
        .about("Check and plan a message; nothing is stored and no number is used")
        .takes::<Order>()
        .takes_file("text/plain")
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
        .parameter::<String>("query", "words", "All of them must be in the text")
        .parameter::<String>("query", "number", "418, 418/26 or NAVAREA IV 418/26")
        .parameter::<String>("query", "near", "A position, such as 43.2,-69.3")
        .parameter::<f64>("query", "miles", "How near, in NM; 60 if left out")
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

fn is_file(visit: &Visit) -> bool {
    visit
        .header("content-type")
        .is_some_and(|media| media.to_lowercase().starts_with("text/plain"))
}

fn order(visit: &Visit) -> Result<Order> {
    let (store, actor) = visit.signed_in()?;
    if is_file(visit) {
        met_file::read(store, actor, &visit.body, visit.optional("kind")?)
    } else {
        visit.json()
    }
}

async fn import(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    ok(Imported {
        items: desk::import::import(
            store,
            actor,
            msi::import::read(&visit.body)?,
            &crate::pages::import::options(&visit)?,
        )
        .await?,
    })
}

async fn issue(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let key = match visit.header("idempotency-key") {
        None if is_file(&visit) => Some(met_file::key(store, actor, &visit.body).await?),
        given => given.map(Into::into),
    };
    let message = match desk::submit(store, actor, &order(&visit)?, key.as_deref()).await? {
        Submitted::Issued(message) => message,
        Submitted::Waiting(draft) => {
            return Ok((
                StatusCode::ACCEPTED,
                ok(Waiting {
                    draft,
                    state: "review",
                })?,
            )
                .into_response());
        }
    };
    let mut response = created(&message)?;
    response.headers_mut().insert(
        LOCATION,
        format!("/api/v1/messages/{}", message.id)
            .parse()
            .map_err(Error::internal)?,
    );
    Ok(response)
}

async fn preview(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    ok(desk::prepare(store, actor, &order(&visit)?)
        .await?
        .checked()?
        .preview(store, actor)
        .await?)
}

async fn list(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    ok(desk::list::list(
        store,
        actor,
        &crate::pages::messages::filter(&visit)?,
        visit.whole("limit")?.unwrap_or(50),
    )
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
