use accounts::audit::{self, Entry, Search};
use accounts::providers;

use crate::prelude::*;

const SHOWN: i64 = 200;

pub fn routes(routes: &mut Routes) {
    routes
        .get("/audit", Right::Oversee, async |visit: Visit| {
            show(&visit, &search(&visit)?).await
        })
        .from(async |visit: Visit| show(&visit, &Search::default()).await);
    routes.get("/audit.csv", Right::Oversee, export);
}

fn search(visit: &Visit) -> Result<Search> {
    let mut search = Search::default();
    (search.words, search.provider) = (
        visit.get("words").chars().take(200).collect(),
        visit.optional("provider")?,
    );
    (search.from, search.before) = (visit.time("from")?, visit.end_time("to")?);
    Ok(search)
}

async fn show(visit: &Visit, search: &Search) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let providers = if actor.may(Right::Administer) {
        providers::all(store).await?
    } else {
        vec![]
    };
    page!(visit, "Audit trail", "audit.html", entries: Vec<Entry> = audit::search(store, actor, search, SHOWN).await?,
        providers: Choices = providers.into_iter().map(|provider| (provider.id.to_string(), provider.name)).collect())
}

async fn export(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    crate::page::download(
        "audit.csv",
        "text/csv; charset=utf-8",
        audit::export(store, actor, &search(&visit)?).await?,
    )
}
