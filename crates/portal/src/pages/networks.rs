//! A provider's gateways with their health, and its NAVTEX stations' coming slots.

use std::collections::BTreeMap;

use scheduler::Setup;
use scheduler::gateways::{self, Entry, Health};
use scheduler::navtex::Board;

use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/networks", Right::Read, show);
}

async fn show(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let provider = actor.provider_for(Right::Read)?.id;
    let (setup, mut boards) = (
        Setup::of(store, provider, actor.revision).await?,
        Vec::new(),
    );
    for station in setup
        .route
        .iter()
        .filter(|entry| entry.profile.navtex().is_some())
    {
        boards.push(Board::of(store, station, None).await?);
    }
    page!(visit, "Networks", "networks.html", route: &'a [Entry] = &setup.route, health: BTreeMap<Uuid, Health> = gateways::health(store).await?,
        boards: Vec<Board> = boards, provider: Uuid = provider)
}
