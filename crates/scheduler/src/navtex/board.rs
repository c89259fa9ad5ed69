//! What a station has on hand, and how its coming slots will fill.

use egc::Problem;
use gateway::Detail;
use gateway::navtex::slots_from;
use sqlx::types::Json;
use store::{Result, Store};
use uuid::Uuid;

use super::{Item, Slot};
use crate::gateways::Entry;
use crate::{Plan, Setup};

const MOST_ON_HAND: i64 = 1000;

#[derive(Debug)]
#[non_exhaustive]
pub struct Board {
    pub station: Entry,
    /// A day's.
    pub slots: Vec<Slot>,
}

/// A suspended provider's new messages wait.
pub(super) async fn on_hand(store: &Store, station: Uuid) -> Result<Vec<Item>> {
    let rows = sqlx::query_file!("src/navtex/on_hand.sql", station, MOST_ON_HAND)
        .fetch_all(&store.pool)
        .await?;
    let items = rows.into_iter().filter_map(|row| {
        Some(Item {
            message: row.message_id,
            provider: row.provider_id,
            identity: row.gateway_reference,
            ends_at: row.ends_at,
            airings: row.airings,
            aired_at: row.aired_at,
            ..Item::new(row.id, row.text, row.detail.0.navtex?, row.start_at)
        })
    });
    Ok(items.collect())
}

impl Board {
    pub async fn of(store: &Store, station: &Entry, also: Option<Item>) -> Result<Self> {
        let slots = station
            .profile
            .navtex()
            .map_or(&[][..], |station| &station.slots);
        let now = store.clock.now();
        let mut items = on_hand(store, station.id).await?;
        items.extend(also);
        let starts = slots_from(slots, now)
            .filter(|start| *start > now)
            .take(slots.len());
        Ok(Self {
            station: station.clone(),
            slots: Slot::outlook(items, starts),
        })
    }
}

/// Advice on each station whose coming slots could not hold this message and all the others.
pub async fn foresee(store: &Store, setup: &Setup, plan: &Plan) -> Result<Vec<Problem>> {
    let mut advice = Vec::new();
    // Distress goes first whatever the load, and must not wait for this.
    for planned in &plan.broadcasts {
        if planned.header.priority() == egc::Priority::Distress {
            continue;
        }
        let carriage = planned
            .detail
            .as_ref()
            .and_then(|detail| detail.navtex.clone());
        let Some(carriage) = carriage else {
            continue;
        };
        let Some(station) = setup
            .route
            .iter()
            .find(|entry| entry.id == planned.gateways[0])
        else {
            continue;
        };
        let item = Item::new(
            Uuid::max(),
            format!(
                "NAVAREA XVIII 100/00\n{}",
                planned.text.as_deref().unwrap_or_default()
            ),
            carriage,
            planned.start_at,
        );
        let board = Board::of(store, station, Some(item)).await?;
        if let Some(slot) = board.slots.iter().find(|slot| !slot.left_out.is_empty()) {
            let message = format!(
                "{}'s slot at {} UTC is full: {} will have to wait for a later one. Shorten \
                 this, or cancel what is no longer needed.",
                station.name,
                sheet::show_time(slot.start),
                if slot.left_out.iter().any(|item| item.id.is_max()) {
                    "this message"
                } else {
                    "other messages"
                }
            );
            advice.push(Problem::advice("slot-full", "navtex_text", message));
        }
    }
    Ok(advice)
}
