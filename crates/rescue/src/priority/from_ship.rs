//! A message from a ship, and the centre and incident that it is for.

use accounts::{Actor, Right};
use store::{Error, Result, Store};

use super::record::{Origin, insert};
use super::{PriorityMessage, ShipMessage};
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
    let ship = vessels::identify(store, ship).await?;
    let position = fixes::latest(store, &ship.key).await?;
    let open = sqlx::query_file!(
        "src/priority/send_from_ship.sql",
        ship.key,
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
        Error::Conflict("No rescue centre is registered here. Send it by another way.".into())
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
