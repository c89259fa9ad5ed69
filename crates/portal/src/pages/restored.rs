use desk::{Message, restored};

use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/restored", Right::Read, show);
    routes.post("/restored", Right::Send, release);
}

async fn show(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    page!(visit, "After a restore", "restored.html", held: bool = restored::is_held(store, actor).await?, messages: Vec<Message> = restored::waiting(store, actor).await?)
}

async fn release(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    restored::release(store, actor).await?;
    visit.done("/", "Sending has resumed.")
}
