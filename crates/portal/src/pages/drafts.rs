//! Drafts, their approval, and passing one to another desk.

use accounts::ProviderKind;
use desk::drafts::{self, Draft};
use desk::{Fields, Message, review};
use egc::{Kind, Traffic};
use time::OffsetDateTime;

use super::compose::{self, preview::Preview};
use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/drafts", Right::Read, list);
    routes
        .post("/drafts", Right::Send, save)
        .from(compose::form);
    routes.get("/drafts/{id}", Right::Send, open);
    routes.post("/drafts/{id}/discard", Right::Send, discard);
    routes
        .post("/drafts/{id}/approve", Right::Send, approve)
        .from(open);
    routes
        .post("/drafts/{id}/return", Right::Send, send_back)
        .from(open);
    routes.get("/pass", Right::Send, pass_form);
    routes.post("/pass", Right::Send, pass).from(pass_form);
}

async fn list(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    page!(visit, "Drafts", "drafts.html", drafts: Vec<Draft> = drafts::list(store, actor).await?)
}

async fn save(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    drafts::save(
        store,
        actor,
        visit
            .get("draft")
            .parse()
            .unwrap_or_else(|_| Uuid::now_v7()),
        &compose::typed(&visit),
    )
    .await?;
    visit.done("/drafts", "The draft is saved. Nothing has been sent.")
}

async fn open(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let draft = drafts::get(store, actor, visit.id()?).await?;
    let Ok(order) = draft.order(visit.now()) else {
        let mut fields = draft.fields.0;
        fields.set("draft", draft.id);
        return compose::show(&visit, fields).await;
    };
    let preview = Preview::of_order(&visit, &order).await?;
    page!(visit, "Approve", "approve.html", message: Message = preview.message.clone().ok_or(Error::NotFound("draft"))?, preview: Preview = preview,
        is_own: bool = draft.is_by(actor), draft: Draft = draft)
}

async fn discard(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    drafts::discard(store, actor, visit.id()?)
        .await?
        .then_some(())
        .ok_or(Error::NotFound("draft"))?;
    visit.done("/drafts", "The draft is discarded.")
}

async fn approve(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let seen = visit
        .whole("seen")?
        .and_then(|nanos| OffsetDateTime::from_unix_timestamp_nanos(nanos).ok())
        .unwrap_or(OffsetDateTime::UNIX_EPOCH);
    let message = review::approve(store, actor, visit.id()?, seen).await?;
    visit.done(
        format!("/messages/{}", message.id),
        format!("{} is issued.", message.title()),
    )
}

async fn send_back(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    review::send_back(store, actor, visit.id()?, visit.get("reason")).await?;
    visit.done("/", "It is a draft again, with your reason on it.")
}

async fn passed_on(visit: &Visit) -> Result<Fields> {
    let (store, actor) = visit.signed_in()?;
    let Some(id) = visit.optional("message")? else {
        return Ok(Fields::default());
    };
    Ok(Message::get(store, actor, id).await?.for_neighbour())
}

async fn pass_form(visit: Visit) -> Reply {
    let kinds = Kind::ALL
        .iter()
        .filter(|kind| kind.allocation().traffic != Traffic::Rescue)
        .map(|kind| (kind.to_string(), kind.label().into()))
        .collect();
    page!(visit, "Pass to a coordinator", "pass.html", fields: Fields = passed_on(&visit).await?, kinds: Choices = kinds,
        coordinators: Choices = crate::web::choices::neighbours(&visit.store, visit.signed_in()?.1, |other| other.kind != ProviderKind::Rcc).await?)
}

async fn pass(visit: Visit) -> Reply {
    let ((store, actor), mut fields) = (visit.signed_in()?, passed_on(&visit).await?);
    ["kind", "text"]
        .into_iter()
        .for_each(|name| fields.set(name, visit.get(name)));
    drafts::pass(
        store,
        actor,
        visit.parse("to")?,
        &fields,
        visit.get("remark"),
    )
    .await?;
    visit.done(
        "/",
        "It is on their desk as a draft. If it is urgent, telephone them too.",
    )
}
