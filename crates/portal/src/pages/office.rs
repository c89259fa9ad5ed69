//! What a manager sets for the provider, and standing in for another.

use accounts::contingency::{self, Contingency};
use accounts::{Provider, providers};

use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/office", Right::Manage, show);
    routes.post("/office/totp", Right::Manage, require_totp).from(show);
    routes.post("/office/contingencies", Right::Manage, grant).from(show);
    routes.post("/office/contingencies/{id}/end", Right::Manage, end);
    routes.post("/act-for/{provider}", Right::Read, act_for);
}

/// The other registered providers that pass a test.
pub async fn neighbours(visit: &Visit, keep: impl Fn(&Provider) -> bool) -> Result<Choices> {
    let (store, actor) = visit.signed_in()?;
    let others = providers::all_at_revision(store, actor.revision).await?;
    let others = others.iter().filter(|other| {
        Some(other.id) != actor.provider_id()
            && other.is_enrolled()
            && other.standing == accounts::Standing::Active
            && keep(other)
    });
    Ok(others.map(|other| (other.id.to_string(), other.name.clone())).collect())
}

async fn show(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    page!(visit, "Office", "office.html", provider: &'a Provider = actor.provider_for(Right::Manage)?,
        contingencies: Vec<Contingency> = contingency::of(store, actor).await?, others: Choices = neighbours(&visit, |_| true).await?)
}

async fn require_totp(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    providers::require_totp(store, actor, visit.ticked("requires_totp")).await?;
    visit.done("/office", "Saved.")
}

async fn grant(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let (starts_at, ends_at) = (
        visit.time("starts_at")?.unwrap_or(visit.now()),
        visit.read("ends_at", |typed| sheet::read_time(typed, None))?,
    );
    contingency::grant(store, actor, visit.parse("deputy")?, starts_at, ends_at).await?;
    visit.done("/office", "They can act for you in that period.")
}

async fn end(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    contingency::end(store, actor, visit.id()?).await?;
    visit.done("/office", "They can no longer act for you.")
}

async fn act_for(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let provider = Some(visit.param("provider")).filter(|provider| *provider != "nobody").unwrap_or_default();
    if !provider.is_empty() {
        contingency::act_for(store, actor, provider).await?;
    }
    Ok(visit.set_cookie(visit.done("/", "")?, "acting", provider, None))
}
