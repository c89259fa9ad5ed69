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
    let rows = sqlx::query!(
        r#"select b.id, message_id, b.provider_id, text_on_air(m.text, m.number, b.text) as "text!", detail as "detail!: Json<Detail>",
                  gateway_reference, b.start_at, least(b.cancel_at, b.ends_at) as ends_at, airings, aired_at
           from broadcasts b join messages m on m.id = message_id join providers p on p.id = b.provider_id
           where gateway_id = $1 and network = 'navtex' and state in ('queued', 'accepted') and (standing = 'active' or airings > 0)
             and not exists(select from paused_broadcasts where broadcast_id = b.id)
           order by b.priority desc, b.id desc limit $2"#, station, MOST_ON_HAND
    ).fetch_all(&store.pool).await?;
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
        let (slots, now) = (
            station
                .profile
                .navtex()
                .map_or(&[][..], |station| &station.slots),
            store.clock.now(),
        );
        let items = on_hand(store, station.id)
            .await?
            .into_iter()
            .chain(also)
            .collect();
        Ok(Self {
            station: station.clone(),
            slots: Slot::outlook(
                items,
                slots_from(slots, now)
                    .filter(|start| *start > now)
                    .take(slots.len()),
            ),
        })
    }
}

/// Advice on each station whose coming slots could not hold this message and all the others.
pub async fn foresee(store: &Store, setup: &Setup, plan: &Plan) -> Result<Vec<Problem>> {
    let mut advice = Vec::new();
    // Distress goes first whatever the load, and must not wait for this.
    for planned in plan
        .broadcasts
        .iter()
        .filter(|planned| planned.header.priority() != egc::Priority::Distress)
    {
        let carriage = planned
            .detail
            .as_ref()
            .and_then(|detail| detail.navtex.clone());
        let Some((carriage, station)) = carriage.zip(
            setup
                .route
                .iter()
                .find(|entry| entry.id == planned.gateways[0]),
        ) else {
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
        if let Some(slot) = Board::of(store, station, Some(item))
            .await?
            .slots
            .iter()
            .find(|slot| !slot.left_out.is_empty())
        {
            let message = format!(
                "{}'s slot at {} UTC is full: {} will have to wait for a later one. Shorten this, or cancel what is no longer needed.",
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
