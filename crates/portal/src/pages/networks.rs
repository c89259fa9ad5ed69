//! A provider's gateways with their health, and its NAVTEX stations' coming slots.

use std::collections::BTreeMap;

use accounts::Right;
use askama::Template;
use scheduler::Setup;
use scheduler::gateways::{self, Entry, Health};
use scheduler::navtex::{Board, Item, Slot};
use uuid::Uuid;

use crate::web::right::Read;
use crate::web::{Frame, Reply, Routes, User, filters};

const LEFT_OUT_SHOWN: usize = 10;

pub fn routes() -> Routes {
    Routes::signed_in().get("/networks", show)
}

#[derive(Template)]
#[template(path = "networks/show.html")]
struct NetworksPage<'a> {
    frame: &'a Frame,
    provider: Uuid,
    route: &'a [Entry],
    health: BTreeMap<Uuid, Health>,
    boards: Vec<Board>,
}

/// What the page lists of a slot.
trait SlotView {
    fn carried_items(&self) -> Vec<&Item>;
    fn first_left_out(&self) -> Vec<&Item>;
}

impl SlotView for Slot {
    fn carried_items(&self) -> Vec<&Item> {
        self.carried.iter().map(|(_, item)| item).collect()
    }

    fn first_left_out(&self) -> Vec<&Item> {
        self.left_out.iter().take(LEFT_OUT_SHOWN).collect()
    }
}

async fn show(user: User<Read>, frame: Frame) -> Reply {
    let provider = user.actor.provider_for(Right::Read)?.id;
    let setup = Setup::of(&user.store, provider, user.actor.revision).await?;
    let mut boards = Vec::new();
    for entry in &setup.route {
        if entry.profile.navtex().is_some() {
            boards.push(Board::of(&user.store, entry, None).await?);
        }
    }
    let health = gateways::health(&user.store).await?;
    frame.show(&NetworksPage {
        frame: &frame,
        provider,
        route: &setup.route,
        health,
        boards,
    })
}
