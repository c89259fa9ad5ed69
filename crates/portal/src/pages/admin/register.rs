//! The master list, and the steps to a first broadcast.

use accounts::{Provider, master_list, people, providers};
use scheduler::{Setup, gateways};

use super::page_of;
use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/admin/providers", Right::Administer, show);
    routes
        .post("/admin/providers", Right::Administer, add)
        .from(show);
    routes.get("/admin/providers.csv", Right::Administer, export);
    routes
        .post("/admin/import", Right::Administer, import)
        .takes_files()
        .from(show);
}

/// Each step with its link, and whether it is done. Empty once some provider can broadcast.
pub async fn steps(visit: &Visit) -> Result<Vec<(&'static str, String, bool)>> {
    let (store, actor) = visit.signed_in()?;
    let (gateways, health) = (gateways::all(store).await?, gateways::health(store).await?);
    let tested = health.values().any(|health| health.fault.is_none());
    let mut furthest = (Uuid::nil(), [false; 5]);
    for provider in providers::all(store).await? {
        let staffed = !people::list(store, actor, Some(provider.id))
            .await?
            .is_empty();
        let routed = !Setup::of(store, provider.id, actor.revision)
            .await?
            .route
            .is_empty();
        let done = [
            true,
            provider.can_register(store),
            provider.is_enrolled(),
            staffed,
            routed,
        ];
        if done == [true; 5]
            && (!health.is_empty() && (tested || gateways.len() > 1)
                || visit.portal.exercise.is_some())
        {
            return Ok(vec![]);
        }
        furthest = std::cmp::max_by_key(furthest, (provider.id, done), |(_, done)| *done);
    }
    let (id, [named, certified, registered, staffed, routed]) = furthest;
    let page = |anchor: &str| {
        if named {
            format!("{}#{anchor}", page_of(id))
        } else {
            "/admin/providers#add".into()
        }
    };
    Ok(vec![
        ("Add a provider", "/admin/providers#add".into(), named),
        ("Record its certificate", page("certificates"), certified),
        ("Register it", page("main"), registered),
        (
            "Invite its manager",
            if named {
                format!("/people/{id}")
            } else {
                page("")
            },
            staffed,
        ),
        (
            "Set up a gateway",
            "/admin/gateways".into(),
            !gateways.is_empty(),
        ),
        ("Test the connection", "/admin/gateways".into(), tested),
        ("Route the provider over it", page("route"), routed),
    ])
}

async fn show(visit: Visit) -> Reply {
    page!(visit, "Providers", "admin/providers.html", providers: Vec<Provider> = providers::all(&visit.store).await?, steps: Vec<(&'a str, String, bool)> = steps(&visit).await?)
}

pub fn described(visit: &Visit, id: Uuid) -> Result<Provider> {
    let mut provider = Provider::new(visit.get("name"), visit.parse("kind")?);
    (provider.id, provider.country, provider.contact) =
        (id, visit.get("country").into(), visit.get("contact").into());
    Ok(provider)
}

async fn add(visit: Visit) -> Reply {
    let ((store, actor), provider) = (visit.signed_in()?, described(&visit, Uuid::now_v7())?);
    providers::save(store, actor, &provider).await?;
    visit.done(
        page_of(provider.id),
        "The provider is added, as authorized.",
    )
}

async fn export(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    crate::page::download(
        "providers.csv",
        "text/csv; charset=utf-8",
        master_list::export(store, actor).await?,
    )
}

async fn import(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    visit.done(
        "/admin/providers",
        format!(
            "Providers imported: {}.",
            master_list::import(store, actor, visit.file()?).await?
        ),
    )
}
