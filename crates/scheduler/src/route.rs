//! Changing a provider's route one step at a time.

use accounts::{Actor, Right};
use egc::named;
use store::{Error, Result, Store};
use uuid::Uuid;

use crate::{gateways, settings};

named! {
    pub enum Change {
        Add = "add", "Add";
        Up = "up", "Move up";
        Down = "down", "Move down";
        Remove = "remove", "Remove";
    }
}

impl Change {
    /// False if the gateway is not on the route, and so cannot be moved.
    fn apply(self, route: &mut Vec<Uuid>, gateway: Uuid) -> bool {
        let place = route.iter().position(|id| *id == gateway);
        match (self, place) {
            (Self::Add, None) => route.push(gateway),
            (Self::Add, Some(_)) | (Self::Remove, None) => {}
            (Self::Up | Self::Down, None) => return false,
            (Self::Up, Some(place)) => route.swap(place, place.saturating_sub(1)),
            (Self::Down, Some(place)) => {
                let below = (place + 1).min(route.len() - 1);
                route.swap(place, below);
            }
            (Self::Remove, Some(_)) => route.retain(|id| *id != gateway),
        }
        true
    }
}

/// A new gateway goes to the end.
pub async fn change(
    store: &Store,
    actor: &Actor,
    provider: Uuid,
    gateway: Uuid,
    change: Change,
) -> Result<()> {
    actor.need(Right::Administer)?;
    let mut route = ids(store, provider).await?;
    if !change.apply(&mut route, gateway) {
        let why = "This gateway is no longer on the route. Add it again first.";
        return Err(Error::refuse("bad-value", "gateway", why));
    }
    settings::set_route(store, actor, provider, &route).await
}

/// The gateways and their order stay as they are.
pub async fn set_standby(
    store: &Store,
    actor: &Actor,
    provider: Uuid,
    standby: bool,
) -> Result<()> {
    actor.need(Right::Administer)?;
    let route = ids(store, provider).await?;
    settings::set_route_and_standby(store, actor, provider, &route, Some(standby)).await
}

async fn ids(store: &Store, provider: Uuid) -> Result<Vec<Uuid>> {
    let route = gateways::route_of(store, provider).await?;
    Ok(route.iter().map(|entry| entry.id).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From the route 1, 2, 3.
    fn after(change: Change, gateway: u128) -> Option<Vec<u128>> {
        let mut route: Vec<_> = (1..=3).map(Uuid::from_u128).collect();
        let is_done = change.apply(&mut route, Uuid::from_u128(gateway));
        is_done.then(|| route.iter().map(Uuid::as_u128).collect())
    }

    #[test]
    fn a_gateway_changes_places_with_its_neighbour() {
        assert_eq!(after(Change::Up, 2), Some(vec![2, 1, 3]));
        assert_eq!(after(Change::Down, 2), Some(vec![1, 3, 2]));
    }

    #[test]
    fn a_button_that_is_pressed_once_too_often_changes_nothing() {
        let unchanged = Some(vec![1, 2, 3]);
        assert_eq!(after(Change::Up, 1), unchanged);
        assert_eq!(after(Change::Down, 3), unchanged);
        assert_eq!(after(Change::Add, 2), unchanged);
        assert_eq!(after(Change::Remove, 4), unchanged);
    }

    #[test]
    fn a_gateway_that_is_not_on_the_route_cannot_be_moved() {
        assert_eq!(after(Change::Up, 4), None);
    }
}
