//! What a manager sets for the provider, and standing in for another.

use accounts::contingency::{self, Contingency};
use accounts::{Provider, providers};

use desk::office::Office;

use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/office", Right::Manage, show);
    routes.post("/office", Right::Manage, save).from(show);
    routes
        .post("/office/totp", Right::Manage, require_totp)
        .from(show);
    routes
        .post("/office/contingencies", Right::Manage, grant)
        .from(show);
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
    Ok(others
        .map(|other| (other.id.to_string(), other.name.clone()))
        .collect())
}

async fn show(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let office = Office::of(store, actor.provider_for(Right::Manage)?.id, actor.revision).await?;
    let days = (0..7)
        .map(|day| {
            (
                day.to_string(),
                time::Weekday::Monday.nth_next(day).to_string(),
            )
        })
        .collect();
    page!(visit, "Office", "office.html", office: &'a Office = &office, days: Choices = days, provider: &'a Provider = actor.provider_for(Right::Manage)?,
        contingencies: Vec<Contingency> = contingency::of(store, actor).await?, others: Choices = neighbours(&visit, |_| true).await?)
}

async fn save(visit: Visit) -> Reply {
    let ((store, actor), mut office) = (visit.signed_in()?, Office::default());
    (office.approval, office.publishes) = (
        visit.optional("approval")?.unwrap_or_default(),
        visit.ticked("publishes"),
    );
    (office.bulletin, office.no_warnings) = (
        visit.optional("bulletin")?.unwrap_or_default(),
        visit.optional("no_warnings")?.unwrap_or_default(),
    );
    (office.bulletin_day, office.bulletin_hour) = (
        visit.whole("bulletin_day")?.unwrap_or(0),
        visit.whole("bulletin_hour")?.unwrap_or(0),
    );
    office.save(store, actor).await?;
    visit.done("/office", "Saved.")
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
    let provider = Some(visit.param("provider"))
        .filter(|provider| *provider != "nobody")
        .unwrap_or_default();
    if !provider.is_empty() {
        contingency::act_for(store, actor, provider).await?;
    }
    Ok(visit.set_cookie(visit.done("/", "")?, "acting", provider, None))
}
