//! Which stations carry a message.

use chart::{Figure, Shape};
use egc::{Address, Kind, Problem, Traffic, or_list};
use gateway::Network;
use msi::Reading;

use super::NavtexWish;
use super::carriage::is_coordination;
use crate::gateways::Entry;
use crate::{Place, Setup, Wish};

/// The stations whose service area the text's shapes touch or, if it has none, the addressed area.
/// A rescue message always goes by its address, since it is for the ships round the casualty.
/// Coordination traffic is proposed to none.
pub fn proposed<'a>(
    setup: &'a Setup,
    kind: Kind,
    place: &Place,
    shapes: &[Shape],
) -> Vec<&'a Entry> {
    proposed_for(setup, kind, place, shapes, &Reading::default())
}

/// As `proposed`, also knowing the places that a forecast names.
pub fn proposed_for<'a>(
    setup: &'a Setup,
    kind: Kind,
    place: &Place,
    shapes: &[Shape],
    reading: &Reading,
) -> Vec<&'a Entry> {
    if is_coordination(kind) {
        vec![]
    } else {
        concerned(setup, kind, place, shapes, reading)
    }
}

fn concerned<'a>(
    setup: &'a Setup,
    kind: Kind,
    place: &Place,
    shapes: &[Shape],
    reading: &Reading,
) -> Vec<&'a Entry> {
    let concerns = |area: Figure| {
        let touches = |shape: &&Shape| {
            shape.outline().iter().any(|at| area.contains(*at)) || shape.crosses(&area)
        };
        let is_addressed = || area.zone().touches(&place.zone);
        match kind {
            // A bulletin for the high seas is not about a service area, though a front may cross
            // it.
            Kind::MetForecast if !shapes.is_empty() => {
                shapes.iter().filter(touches).count() * 2 >= shapes.len()
                    || (matches!(place.address, Address::Coastal(_)) && is_addressed())
            }
            Kind::MetForecast if matches!(place.address, Address::Area(_)) => {
                setup.named_areas.iter().any(|named| {
                    reading.names(&named.name)
                        && named
                            .figure
                            .is_some_and(|figure| figure.zone().touches(&area.zone()))
                })
            }
            _ if shapes.is_empty() || kind.allocation().traffic == Traffic::Rescue => {
                is_addressed()
            }
            _ => shapes.iter().any(|shape| touches(&shape)),
        }
    };
    let is_concerned = |entry: &&Entry| {
        entry.enabled
            && entry
                .profile
                .navtex()
                .is_some_and(|station| concerns(station.service_area))
    };
    setup.route.iter().filter(is_concerned).collect()
}

fn is_addressed(entry: &Entry, place: &Place) -> bool {
    entry
        .profile
        .navtex()
        .is_some_and(|station| station.service_area.zone().touches(&place.zone))
}

/// Those that the sender named, or else those that the message concerns.
pub(super) fn stations<'a>(
    wish: &Wish,
    own: &NavtexWish,
    reading: &Reading,
    setup: &'a Setup,
) -> Result<Vec<&'a Entry>, Problem> {
    let known = || {
        setup
            .route
            .iter()
            .filter(|entry| entry.enabled && entry.profile.navtex().is_some())
    };
    let named = |name: &String| {
        let unknown = || {
            Problem::error(
                "unknown-station",
                "navtex_stations",
                format!(
                    "You have no NAVTEX station {}. Use {}.",
                    sheet::quoted(name),
                    or_list(known().map(|entry| &entry.name))
                ),
            )
        };
        known()
            .find(|entry| entry.name.eq_ignore_ascii_case(name) || entry.id.to_string() == *name)
            .ok_or_else(unknown)
    };
    let mut stations: Vec<_> = match &own.stations {
        Some(names) => names.iter().map(named).collect::<Result<_, _>>()?,
        None => concerned(setup, wish.header.kind(), wish.place, wish.shapes, reading),
    };
    let is_meant_for_navtex = own.text.is_some() || wish.networks == [Network::Navtex];
    if stations.is_empty()
        && own.stations.is_none()
        && is_meant_for_navtex
        && wish.shapes.is_empty()
    {
        // The sender says that it is for NAVTEX, so even a forecast goes by its address.
        stations = known()
            .filter(|entry| is_addressed(entry, wish.place))
            .collect();
    }
    stations.sort_by_key(|entry| entry.id);
    stations.dedup_by_key(|entry| entry.id);
    Ok(stations)
}
