//! What makes a chart the office's own: the waters that it opens on, and its background.

use std::sync::Arc;

use accounts::Provider;
use axum::extract::State;
use chart::{Position, Zone};
use scheduler::{Setup, backdrop};
use serde_json::json;
use store::{Error, Result, Store};
use uuid::Uuid;

use super::answer;
use crate::state::Portal;
use crate::web::download::KnownVersions;
use crate::web::right::Enter;
use crate::web::{Path, Reply, User};

pub async fn own(user: User<Enter>, known: KnownVersions) -> Reply {
    let revision = user.actor.revision;
    let home = match &user.actor.provider {
        Some(provider) => home_of(&user.store, provider, revision).await?,
        None => None,
    };
    let backdrop = backdrop::get(&user.store, revision).await?;
    let office = json!({"home": home, "backdrop": *backdrop});
    Ok(answer(&known, &office))
}

/// Without the background: the office's server is not for the public.
pub async fn of_publisher(
    Path(id): Path<String>,
    State(portal): State<Arc<Portal>>,
    known: KnownVersions,
) -> Reply {
    let id = Uuid::parse_str(&id).map_err(|_| Error::NotFound("public list"))?;
    let provider = desk::public::publisher(&portal.door, id).await?;
    let revision = portal.door.revision().await?;
    let home = home_of(&portal.door, &provider, revision).await?;
    Ok(answer(&known, &json!({"home": home})))
}

/// The extent of the first of these that the provider has: a search and rescue region, NAVAREAs,
/// named areas, or coastal areas whose limits are not known.
async fn home_of(store: &Store, provider: &Provider, revision: i64) -> Result<Option<[f64; 4]>> {
    let setup = Setup::of(store, provider.id, revision).await?;
    let centres = rescue::centres::all(store, revision).await?;
    let certificates = || provider.certificates.iter().filter(|one| !one.revoked);
    let region = centres
        .iter()
        .filter(|centre| centre.provider.id == provider.id)
        .filter_map(|centre| centre.region.as_ref());
    let navareas = certificates()
        .flat_map(|certificate| &certificate.areas)
        .map(|area| setup.limits.of(*area));
    let named: Vec<_> = setup
        .named_areas
        .iter()
        .filter_map(|area| Some(area.figure?.zone()))
        .collect();
    let coastal = certificates()
        .flat_map(|certificate| &certificate.coastal_areas)
        .map(|(area, _)| setup.limits.of(*area));
    Ok(extent_of(region)
        .or_else(|| extent_of(navareas))
        .or_else(|| extent_of(named.iter()))
        .or_else(|| extent_of(coastal)))
}

fn extent_of<'a>(zones: impl Iterator<Item = &'a Zone>) -> Option<[f64; 4]> {
    let outline: Vec<Position> = zones.flat_map(Zone::boundary).collect();
    chart::extent(&outline)
}
