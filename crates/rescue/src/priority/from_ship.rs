//! A message from a ship, and the centre and incident that it is for.

use accounts::{Actor, Right};
use egc::Priority;
use store::{Error, Result, Store};

use super::record::{Origin, insert};
use super::{PriorityMessage, ShipMessage, distress};
use crate::forms::beside::asks_for_help;
use crate::log::checked_text;
use crate::{Incident, centres, fixes, vessels};

/// An answer that names no incident is tied to an open one this near.
const EARSHOT_NM: f64 = 1000.0;

#[tracing::instrument(skip_all)]
pub async fn send_from_ship(
    store: &Store,
    actor: &Actor,
    ship: &str,
    message: &ShipMessage,
    key: Option<&str>,
) -> Result<PriorityMessage> {
    actor.need(Right::Network)?;
    let text = checked_text(&message.text)?;
    let numbers = vessels::numbers_of(store, ship).await?;
    let ship = vessels::identify(store, ship).await?;
    let position = fixes::latest(store, &ship.key).await?;
    let position = position.map(|fix| fix.position);
    let open = sqlx::query_file!(
        "src/priority/send_from_ship.sql",
        &numbers,
        message.incident
    )
    .fetch_all(&store.pool)
    .await?;
    let incidents = Incident::load(
        &store.pool,
        &open.iter().map(|row| row.id).collect::<Vec<_>>(),
    )
    .await?;
    let remoteness = |incident: &Incident| match incident.casualty.position.zip(position) {
        _ if Some(incident.id) == message.incident => Some(-2),
        _ if open.iter().any(|row| row.id == incident.id && row.involved) => Some(-1),
        scene => scene
            .map(|(scene, position)| scene.miles_to(position))
            .filter(|miles| *miles < EARSHOT_NM)
            .map(|miles| miles as i32),
    };
    let incident = incidents
        .iter()
        .filter(|incident| remoteness(incident).is_some())
        .min_by_key(|incident| remoteness(incident));
    let is_own = |incident: &&Incident| {
        incident.closed_at.is_none() && incident.casualty.ships().contains(&ship.key)
    };
    let own = incidents.iter().find(is_own).map(|own| &own.casualty.0);
    // A ship that assists answers with distress priority too. That rings in the same incident.
    let takes_part = |incident: &Incident| {
        incident.closed_at.is_none() && remoteness(incident).is_some_and(i32::is_negative)
    };
    let is_answer = own.is_none() && incident.is_some_and(takes_part) && !asks_for_help(&text);
    let mut raised = None;
    if message.priority == Some(Priority::Distress) && !is_answer {
        raised = distress::raise(store, actor, &ship, own, &text, key).await?;
    }
    let incident = raised.as_ref().or(incident);
    let last = sqlx::query_scalar!(
        "select centre_id
         from priority_messages
         where ship = $1 and not from_ship and sent_at > $2
         order by id desc
         limit 1",
        ship.key,
        store.clock.now() - time::Duration::DAY
    );
    let centre = incident
        .and_then(|incident| incident.centre_id)
        .or(last.fetch_optional(&store.pool).await?);
    let centre = centre.or(centres::responsible(
        &centres::all(store, actor.revision).await?,
        position,
        None,
    ));
    let centre = centre.ok_or_else(|| {
        Error::Conflict("No rescue centre is registered here. Send it in another way.".into())
    })?;
    insert(
        store,
        centre,
        &ship,
        Origin::Ship,
        &ShipMessage {
            incident: incident.map(|incident| incident.id),
            ..message.clone()
        },
        key,
    )
    .await
}
