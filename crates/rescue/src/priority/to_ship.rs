//! An officer sends a message to a ship, or sends it again.

use accounts::{Actor, Right};
use egc::Text;
use gateway::Mobile;
use scheduler::gateways;
use store::{Error, Result, Signal, Store};
use uuid::Uuid;

use super::address::{self, Address};
use super::life::Stage;
use super::lists::get;
use super::queue::{self, Start};
use super::record::{Origin, insert};
use super::{PriorityMessage, ShipMessage};
use crate::log::{Change, checked_text, signature};
use crate::{Incident, vessels};

/// It goes through the centre's stations if it can. Otherwise it waits for a network.
#[tracing::instrument(skip_all)]
pub async fn send_to_ship(
    store: &Store,
    actor: &Actor,
    ship: &str,
    message: &ShipMessage,
    key: Option<&str>,
) -> Result<PriorityMessage> {
    let centre = actor.provider_for(Right::Rescue)?.id;
    let mut message = message.clone();
    if let Some(id) = message.incident {
        let phase = Incident::get(store, actor, id).await?.phase;
        message.priority = message.priority.or(Some(phase.priority()));
    }
    let identity = vessels::identify(store, ship).await?;
    let address = address::of(store, centre, message.incident, ship).await?;
    let origin = Origin::Centre {
        author: signature(actor),
        start: plan(store, centre, address, &checked_text(&message.text)?).await?,
    };
    insert(store, centre, &identity, origin, &message, key).await
}

/// For a message that no station has. It also confirms that a doubtful number is a mobile number.
/// One that is under way or delivered is left as it is, so a second press does nothing.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn send_again(store: &Store, actor: &Actor, id: Uuid) -> Result<PriorityMessage> {
    let asker = actor.provider_for(Right::Rescue)?.id;
    let stored = sqlx::query_file!("src/priority/send_again.sql", id, asker)
        .fetch_optional(&store.pool)
        .await?
        .ok_or(Error::NotFound("message"))?;
    let Some(stage) = stored.stage.filter(|stage| stage.waits_for_officer()) else {
        return get(store, id).await;
    };
    let centre = stored.centre_id;
    let shown = stored.mobile.as_deref().and_then(Mobile::read);
    let found = address::of(store, centre, stored.incident_id, &stored.ship).await?;
    let address = match (found, shown) {
        // The officer may have corrected the number since.
        (Address::Sure(mobile), _) => Address::Sure(mobile),
        (_, Some(mobile)) => Address::Sure(mobile),
        (found, None) => found,
    };
    let start = plan(store, centre, address, &stored.text).await?;
    let mut tx = store.pool.begin().await?;
    if let Some(incident) = stored.incident_id {
        let mut change = Change::within(store, tx, incident, signature(actor)).await?;
        if queue::begin_again(&mut change.tx, id, stage, &start).await? && start.gateway.is_some() {
            let entry = format!(
                "Priority message to {} queued again: {}",
                stored.ship, stored.text
            );
            change.log("message", &entry).await?;
        }
        change.commit().await?;
    } else {
        queue::begin_again(&mut tx, id, stage, &start).await?;
        tx.commit().await?;
    }
    store.signal(Signal::Watch(centre));
    store.signal(Signal::Ships);
    get(store, id).await
}

/// Only a text that a station is to get must be one that a station can carry.
async fn plan(store: &Store, centre: Uuid, address: Address, text: &str) -> Result<Start> {
    let waiting = |stage, mobile| Start {
        stage,
        mobile,
        text: None,
        gateway: None,
    };
    let route = gateways::reaching_ships(store, centre).await?;
    Ok(match (address, route.first()) {
        (Address::Sure(mobile), Some(first)) => Start {
            stage: Stage::Queued,
            mobile: Some(mobile),
            text: Some(Text::new(text)?),
            gateway: Some(first.id),
        },
        (Address::Sure(mobile), None) => waiting(Stage::NoStation, Some(mobile)),
        (_, None) => waiting(Stage::NoStation, None),
        (Address::Doubtful(mobile), _) => waiting(Stage::DoubtfulNumber, Some(mobile)),
        (Address::Unknown, _) => waiting(Stage::NoNumber, None),
    })
}
