//! What the unit tests start from.

use std::collections::BTreeMap;
use std::sync::Arc;

use chart::Footprint;
use egc::{Converted, Header, Kind, Priority, Region, Repetition, Text};
use msi::Reading;
use scheduler::gateways::Entry;
use scheduler::{Area, Setup, Wish};
use time::OffsetDateTime;
use time::macros::datetime;

use crate::{Order, Prepared};

pub const NOW: OffsetDateTime = datetime!(2026-03-01 3:00 UTC);

/// A safety message to area IV, planned as one broadcast through one land earth station.
pub fn prepared(kind: Kind, text: &str, repetition: Repetition) -> Prepared {
    let (name, profile) = gateway::SHIPPED
        .iter()
        .find(|(name, _)| *name == "one-stage")
        .unwrap();
    let station = Entry::new(name, profile, "", Region::ALL).unwrap();
    let satellites = BTreeMap::from([(Region::AtlanticWest, Footprint { longitude: -98.0 })]);
    let setup = Setup::new(satellites, vec![station], vec![]);
    let order = Order::new(kind, Area::Navarea { number: 4 }, text);
    let place = order.area.resolve(kind, &setup).unwrap();
    let header = Header::new(kind, Priority::Safety, place.address, repetition).unwrap();
    let plan = scheduler::plan(
        &Wish::new(header, &place, &Text::new(text).unwrap(), NOW),
        &setup,
    );
    assert_eq!(plan.broadcasts.len(), 1);
    Prepared {
        order,
        problems: vec![],
        converted: Converted::from_typed(text),
        reading: Reading::of(text, Some(NOW)),
        ends: vec![],
        proposals: vec![],
        elements: msi::Elements::default(),
        office: Arc::default(),
        place: Some(place),
        header: Some(header),
        series: None,
        plan,
        now: NOW,
        start_at: NOW,
        cancel_at: None,
    }
}
