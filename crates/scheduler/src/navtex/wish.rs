//! Which stations carry a message, and how.

use std::borrow::Cow;

use chart::{Figure, Shape};
use egc::{Address, Kind, Problem, Text, Traffic, or_list};
use gateway::navtex::{Carriage, Priority};
use gateway::{Detail, Network};
use msi::Reading;
use serde::{Deserialize, Serialize};

use super::carriage::{Purpose, carriage, is_coordination};
use super::slot::LONGEST_FRAME;
use crate::gateways::Entry;
use crate::{Place, Plan, Planned, Setup, Wish};

/// B2, with the traffic that may use it.
pub const SUBJECTS: [(char, &str, &[Traffic]); 8] = [
    (
        'A',
        "Navigational warning",
        &[Traffic::Navigational, Traffic::Piracy],
    ),
    ('B', "Meteorological warning", &[Traffic::Meteorological]),
    (
        'C',
        "Ice report",
        &[Traffic::Navigational, Traffic::Meteorological],
    ),
    (
        'D',
        "SAR or piracy attack",
        &[Traffic::Rescue, Traffic::Piracy],
    ),
    ('E', "Forecast", &[Traffic::Meteorological]),
    ('F', "Pilotage", &[Traffic::Navigational]),
    ('G', "AIS", &[Traffic::Navigational]),
    (
        'L',
        "Further navigational warning",
        &[Traffic::Navigational, Traffic::Piracy],
    ),
];

/// Whatever is left out follows from the message.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct NavtexWish {
    /// By name or id. Left out, it is those whose service area the message touches.
    pub stations: Option<Vec<String>>,
    /// A shorter version.
    pub text: Option<String>,
    pub priority: Option<Priority>,
    /// B2.
    pub subject: Option<String>,
}

/// The stations whose service area the text's shapes touch or, if it has none, the addressed area. A rescue message
/// always goes by its address, since it is for the ships round the casualty. Coordination traffic is proposed to none.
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
            // A bulletin for the high seas is not about a service area, though a front may cross it.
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
fn stations<'a>(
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

/// What the message is to each station that carries it. Of distress traffic, only the initial message goes unasked.
fn purposes<'a>(
    plan: &mut Plan,
    wish: &Wish,
    own: &NavtexWish,
    reading: &Reading,
    setup: &'a Setup,
) -> Result<Vec<(&'a Entry, Purpose)>, Problem> {
    let purpose = Purpose::of(wish.header.kind(), reading);
    // A message that no other network carries is not left without one.
    let is_asked = *own != NavtexWish::default() || plan.broadcasts.is_empty();
    let mut carried = Vec::new();
    for entry in stations(wish, own, reading, setup)? {
        let has_relayed =
            wish.relayed_by.contains(&entry.id) && own.priority != Some(Priority::Vital);
        match purpose {
            Purpose::InitialDistress if has_relayed && is_asked => carried.push((entry, Purpose::LaterRelay)),
            Purpose::InitialDistress if has_relayed => plan.note(format!(
                "{} has the first relay for this distress, and NAVTEX carries no later one. \
                 If this is a new distress, choose the NAVTEX priority Vital.",
                entry.name
            )),
            Purpose::DistressTraffic if !is_asked && !wish.networks.contains(&Network::Navtex) => {
                plan.note("NAVTEX carries only the first message of a distress, so this does not go there.".into())
            }
            _ => carried.push((entry, purpose)),
        }
    }
    Ok(carried)
}

pub(crate) fn plan(plan: &mut Plan, wish: &Wish, setup: &Setup) -> Result<(), Problem> {
    let own = wish.navtex.cloned().unwrap_or_default();
    let reading = wish.reading.map_or_else(
        || Cow::Owned(Reading::of(wish.text.as_str(), None)),
        Cow::Borrowed,
    );
    let stations = purposes(plan, wish, &own, &reading, setup)?;
    if stations.is_empty() {
        if wish.header.kind() == Kind::MetForecast && own.stations.is_none() {
            plan.note(
                "NAVTEX carries only a forecast for a station’s own area. Choose the station if this is one.".into(),
            );
        }
        return Ok(());
    }
    let short = own
        .text
        .as_deref()
        .map(Text::new)
        .transpose()
        .map_err(|mut problems| {
            Problem::error("bad-text", "navtex_text", problems.swap_remove(0).message)
        })?;
    let text = msi::navtex::to_ita2(short.as_ref().unwrap_or(wish.text).as_str())?;
    let airtime = msi::navtex::airtime(&msi::navtex::frame(
        "AA00",
        &format!("{}{text}", "1".repeat(wish.heading_size)),
    ));
    for (entry, purpose) in stations {
        let Some(station) = entry.profile.navtex() else {
            continue;
        };
        if airtime > LONGEST_FRAME || text.len() + wish.heading_size > entry.profile.size_limit {
            let message = format!(
                "It is too long for {}: {} s of airtime, in a slot of 600. Give NAVTEX a shorter text.",
                entry.name,
                airtime.whole_seconds()
            );
            return Err(Problem::error("text-too-long", "navtex_text", message));
        }
        let carriage = Carriage {
            slots: station.slots.clone(),
            ..carriage(wish, &own, purpose, &reading)?
        };
        if carriage.priority == Priority::Vital && !purpose.is_extremely_urgent() {
            let message = "Vital interrupts other NAVTEX stations. It is only for extreme urgency, such as \
                           a first distress message or a tsunami. Use Important.";
            plan.advise("not-vital", "navtex_priority", message.into());
        }
        let mut detail = Detail::default();
        detail.summary = Some(format!(
            "{}{} on {} kHz, {}, {}",
            station.b1,
            carriage.subject,
            station.khz,
            carriage.priority,
            carriage.rhythm.label()
        ));
        detail.navtex = Some(carriage);
        plan.broadcasts.push(Planned {
            network: Network::Navtex,
            region: None,
            header: wish.header,
            start_at: wish.start_at,
            keeps_slot: false,
            gateways: vec![entry.id],
            gateway: entry.name.clone(),
            text: Some(text.clone()),
            part: None,
            detail: Some(detail),
            standby_group: None,
        });
    }
    Ok(())
}
