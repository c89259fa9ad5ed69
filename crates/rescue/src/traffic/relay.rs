//! The MAYDAY RELAY: the first, wider ones, and its correction.

use accounts::{Actor, Provider};
use chart::{Figure, Position};
use desk::{Message, Order, Submitted};
use egc::{Address, Kind};
use gateway::navtex::Priority;
use scheduler::Area;
use scheduler::navtex::NavtexWish;
use store::{Error, Result, Store};
use uuid::Uuid;

use super::{issue, send, sendable, sign_off};
use crate::Incident;
use crate::log::Change;

const RADII_NM: [f64; 5] = [200.0, 300.0, 500.0, 750.0, 950.0];
const WIDEST_NM: f64 = 999.0;
/// A circle grows by this much to take in another, so that ships in both print one message.
const GROWTH_NM: f64 = 100.0;
const NOTICE: &str = "CORRECTION. THIS POSITION REPLACES THE ONE GIVEN BEFORE.\n";

/// What one press has done.
#[derive(Debug)]
#[non_exhaustive]
pub struct Relayed {
    pub submitted: Submitted,
    pub is_correction: bool,
    /// The other circles that it went to.
    pub also: Vec<Area>,
    /// For each that it could not go to, the circle and the reason.
    pub failures: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Circle {
    centre: Position,
    radius_nm: f64,
}

impl Circle {
    fn of(area: &Area) -> Option<Self> {
        match area.figure()? {
            Figure::Circle {
                lat,
                lon,
                radius_nm,
            } => Some(Self {
                centre: Position::new(lat, lon),
                radius_nm,
            }),
            _ => None,
        }
    }

    /// The radius at which it would hold the other.
    fn reach_to(self, other: Self) -> f64 {
        self.centre.miles_to(other.centre) + other.radius_nm
    }

    fn holds(self, other: Self) -> bool {
        self.reach_to(other) <= self.radius_nm + 0.01
    }

    fn grown_round(self, others: &[Self]) -> Self {
        let limit = (self.radius_nm + GROWTH_NM).min(WIDEST_NM);
        let radius_nm = others
            .iter()
            .filter(|other| !self.holds(**other))
            .map(|other| self.reach_to(*other).ceil())
            .filter(|reach| *reach <= limit)
            .fold(self.radius_nm, f64::max);
        Self { radius_nm, ..self }
    }

    /// The widest round a position may have an address only from a whole degree.
    fn area(self) -> Area {
        let round = |lat, lon| Figure::Circle {
            lat,
            lon,
            radius_nm: self.radius_nm,
        };
        let Position { lat, lon } = self.centre;
        if Address::covering(round(lat, lon)).is_ok() {
            return round(lat, lon).into();
        }
        round(lat.round(), lon.round()).into()
    }
}

fn relays(sent: &[Message]) -> impl Iterator<Item = &Message> {
    sent.iter().filter(|one| one.kind == Kind::DistressRelay)
}

/// Of the relays that no correction has stopped, the newest first.
fn standing_circles(sent: &[Message]) -> Vec<Circle> {
    let standing = relays(sent).filter(|relay| relay.cancel_at.is_none());
    let mut circles: Vec<_> = standing
        .filter_map(|relay| Circle::of(&relay.area))
        .collect();
    circles.reverse();
    circles
}

fn widest(sent: &[Message]) -> f64 {
    let circles = relays(sent).filter_map(|relay| Circle::of(&relay.area));
    circles.map(|circle| circle.radius_nm).fold(0.0, f64::max)
}

impl Incident {
    /// The next relay: to 200 NM, and then each time wider. None without a position.
    pub fn relay(&self, centre: &Provider, sent: &[Message]) -> Option<Order> {
        let widest = widest(sent);
        let wider = RADII_NM.into_iter().find(|radius| *radius > widest);
        self.relay_to(wider.unwrap_or(widest), centre, sent)
    }

    /// A relay as wide as the last, if that gave another position.
    pub fn correction(&self, centre: &Provider, sent: &[Message]) -> Option<Order> {
        if !self.corrects(&self.casualty.place(), sent) {
            return None;
        }
        let mut order = self.relay_to(widest(sent), centre, sent)?;
        order.navtex = Some(vital());
        Some(order)
    }

    /// Where else a relay goes: round each other possible position, and as a correction wherever
    /// the old position went.
    pub fn circles_beside(&self, order: &Order, sent: &[Message]) -> Vec<Area> {
        let is_correction = self.corrects(&self.casualty.place(), sent);
        self.uncovered(&order.area, is_correction, sent)
    }

    fn uncovered(&self, area: &Area, is_correction: bool, sent: &[Message]) -> Vec<Area> {
        let Some(main) = Circle::of(area) else {
            return vec![];
        };
        // The main circle may have grown, and the others need not.
        let step = RADII_NM
            .into_iter()
            .rfind(|radius| *radius <= main.radius_nm);
        let mut covered = vec![main];
        for circle in self.wanted(step.unwrap_or(main.radius_nm), is_correction, sent) {
            if !covered.iter().any(|wide| wide.holds(circle)) {
                covered.push(circle);
            }
        }
        covered.into_iter().skip(1).map(Circle::area).collect()
    }

    fn wanted(&self, radius_nm: f64, is_correction: bool, sent: &[Message]) -> Vec<Circle> {
        let possible = self.casualty.positions().into_iter().skip(1);
        let mut wanted: Vec<_> = possible
            .map(|centre| Circle { centre, radius_nm })
            .collect();
        if is_correction {
            wanted.extend(standing_circles(sent));
        }
        wanted
    }

    fn corrects(&self, place: &str, sent: &[Message]) -> bool {
        let Some(last) = relays(sent).last() else {
            return false;
        };
        match &self.relayed_place {
            Some(relayed) => relayed != place,
            // The relay went before its place was kept.
            None => !last.text.contains(place),
        }
    }

    fn relay_to(&self, radius_nm: f64, centre: &Provider, sent: &[Message]) -> Option<Order> {
        let is_correction = self.corrects(&self.casualty.place(), sent);
        let circle = Circle {
            centre: self.casualty.position?,
            radius_nm,
        };
        let circle = circle.grown_round(&self.wanted(radius_nm, is_correction, sent));
        let notice = if is_correction { NOTICE } else { "" };
        let text = format!(
            "MAYDAY RELAY\n{notice}{}\nSHIPS ABLE TO ASSIST REPORT POSITION AND ETA TO {}.",
            self.casualty.for_ships().summary(),
            sign_off(centre)
        );
        let mut order = Order::new(Kind::DistressRelay, circle.area(), sendable(&text));
        order.incident = Some(self.id);
        order.cancels = Some(vec![]);
        Some(order)
    }
}

/// NAVTEX carries no later relay unless it is vital.
fn vital() -> NavtexWish {
    NavtexWish::default().with_priority(Some(Priority::Vital))
}

/// Sends a relay that gives `place`, which is the casualty's own if left out. If the last relay
/// gave another, this is its correction: it stops the earlier relays, and goes wherever they went.
/// After a failure it can be done again with the same `once`.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn relay(
    store: &Store,
    actor: &Actor,
    id: Uuid,
    order: &Order,
    place: Option<&str>,
    once: &str,
) -> Result<Relayed> {
    let incident = Incident::get(store, actor, id).await?;
    let place = place.map_or_else(|| incident.casualty.place(), Into::into);
    let sent = incident.broadcasts(store).await?;
    let is_correction = incident.corrects(&place, &sent);
    let mut order = order.clone();
    order.cancels = Some(vec![]);
    let mut main = order.clone();
    // A second press must make the same order, although the first has corrected the place.
    if is_correction || order.text.contains(NOTICE.trim()) {
        main.navtex = Some(vital());
    }
    let mut relayed = Relayed {
        submitted: send(store, actor, id, &main, once).await?,
        is_correction,
        also: vec![],
        failures: vec![],
    };
    let Submitted::Issued(issued) = &relayed.submitted else {
        return Ok(relayed);
    };
    // An old page that is posted again must not stop what came after it.
    if relays(&sent).any(|later| later.id > issued.id && later.text != issued.text) {
        return Ok(relayed);
    }
    let earlier: Vec<_> = relays(&sent)
        .filter(|one| one.id < issued.id)
        .cloned()
        .collect();
    if is_correction {
        let why = format!(", as incident {} has a new position", incident.number);
        for message in &earlier {
            desk::cancel_for_centre(store, actor, message, &why).await?;
        }
    }
    for area in incident.uncovered(&order.area, is_correction, &earlier) {
        let circle = area.describe();
        let once = format!("{:x?}{once}", &store::digest(&circle)[..4]);
        order.area = area.clone();
        match issue(store, actor, id, &order, &once).await {
            Ok(_) => relayed.also.push(area),
            Err(why @ Error::Refused(_)) => {
                relayed
                    .failures
                    .push(format!("It could not go to {circle}: {why}"));
            }
            Err(fault) => return Err(fault),
        }
    }
    let mut change = Change::by_any_centre(store, actor, id).await?;
    change.note_relayed(&place).await?;
    for failure in &relayed.failures {
        change.log("broadcast", failure).await?;
    }
    change.commit().await?;
    Ok(relayed)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn circle(lat: f64) -> Circle {
        Circle {
            centre: Position::new(lat, -50.0),
            radius_nm: 200.0,
        }
    }

    #[test]
    fn a_circle_grows_to_hold_one_that_is_near() {
        assert!(
            circle(40.0)
                .grown_round(&[circle(40.5)])
                .holds(circle(40.5))
        );
    }

    #[test]
    fn a_circle_does_not_grow_towards_one_that_is_far() {
        assert_eq!(circle(40.0).grown_round(&[circle(50.0)]), circle(40.0));
    }
}
