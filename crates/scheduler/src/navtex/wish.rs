//! Which stations carry a message, and how.

use chart::Position;
use egc::{Address, Kind, Priority as Urgency, Problem, Text, Traffic, or_list};
use gateway::navtex::{Carriage, Priority, Rhythm};
use gateway::{Detail, Network};
use serde::{Deserialize, Serialize};

use super::slot::LONGEST_FRAME;
use crate::gateways::Entry;
use crate::{Place, Plan, Planned, Setup, Wish};

/// B2, with the traffic that may use it.
pub const SUBJECTS: [(char, &str, &[Traffic]); 8] = [
    ('A', "Navigational warning", &[Traffic::Navigational, Traffic::Piracy]),
    ('B', "Meteorological warning", &[Traffic::Meteorological]),
    ('C', "Ice report", &[Traffic::Navigational, Traffic::Meteorological]),
    ('D', "SAR or piracy attack", &[Traffic::Rescue, Traffic::Piracy]),
    ('E', "Forecast", &[Traffic::Meteorological]),
    ('F', "Pilotage", &[Traffic::Navigational]),
    ('G', "AIS", &[Traffic::Navigational]),
    ('L', "Further navigational warning", &[Traffic::Navigational, Traffic::Piracy]),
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
/// always goes by its address, since it is for the ships round the casualty.
pub fn proposed<'a>(setup: &'a Setup, kind: Kind, place: &Place, shapes: &[chart::Shape]) -> Vec<&'a Entry> {
    let touched = |entry: &&Entry| {
        let Some(area) = entry.profile.navtex().map(|station| station.service_area).filter(|_| entry.enabled) else {
            return false;
        };
        let inside = |at: &Position| area.contains(*at);
        match shapes {
            [_, ..] if kind.allocation().traffic != Traffic::Rescue => {
                shapes.iter().any(|shape| shape.outline().iter().any(inside) || shape.crosses(&area))
            }
            _ => area.zone().touches(&place.zone),
        }
    };
    setup.route.iter().filter(touched).collect()
}

pub(crate) fn plan(plan: &mut Plan, wish: &Wish, setup: &Setup) -> Result<(), Problem> {
    let own = wish.navtex.cloned().unwrap_or_default();
    let known = || setup.route.iter().filter(|entry| entry.enabled && entry.profile.navtex().is_some());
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
        known().find(|entry| entry.name.eq_ignore_ascii_case(name) || entry.id.to_string() == *name).ok_or_else(unknown)
    };
    let mut stations = match &own.stations {
        Some(names) => names.iter().map(named).collect::<Result<_, _>>()?,
        None => proposed(setup, wish.header.kind(), wish.place, wish.shapes),
    };
    stations.sort_by_key(|entry| entry.id);
    stations.dedup_by_key(|entry| entry.id);
    if stations.is_empty() {
        return Ok(());
    }
    let short = own
        .text
        .as_deref()
        .map(Text::new)
        .transpose()
        .map_err(|mut problems| Problem::error("bad-text", "navtex_text", problems.swap_remove(0).message))?;
    let text = msi::navtex::to_ita2(short.as_ref().unwrap_or(wish.text).as_str())?;
    let airtime =
        msi::navtex::airtime(&msi::navtex::frame("AA00", &format!("{}{text}", "1".repeat(wish.heading_size))));
    for entry in stations {
        let Some(station) = entry.profile.navtex() else { continue };
        if airtime > LONGEST_FRAME || text.len() + wish.heading_size > entry.profile.size_limit {
            let message = format!(
                "It is too long for {}: {} s of airtime, in a slot of 600. Give NAVTEX a shorter text.",
                entry.name,
                airtime.whole_seconds()
            );
            return Err(Problem::error("text-too-long", "navtex_text", message));
        }
        let carriage = Carriage { slots: station.slots.clone(), ..carriage(wish, &own)? };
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

fn carriage(wish: &Wish, own: &NavtexWish) -> Result<Carriage, Problem> {
    let (kind, header) = (wish.header.kind(), wish.header);
    let (usual_subject, usual_priority) = match kind {
        Kind::DistressRelay => ('D', Priority::Vital),
        Kind::MetWarning => ('B', Priority::Important),
        Kind::MetForecast => ('E', Priority::Routine),
        Kind::NavigationalWarning | Kind::PiracySitrep => ('A', Priority::Routine),
        _ => ('D', Priority::Routine),
    };
    let allowed = || {
        SUBJECTS.iter().filter(|(.., traffic)| traffic.contains(&kind.allocation().traffic)).map(|(letter, ..)| *letter)
    };
    let subject = own
        .subject
        .as_ref()
        .map_or(Some(usual_subject), |typed| allowed().find(|letter| typed.eq_ignore_ascii_case(&letter.to_string())));
    let subject = subject.ok_or_else(|| {
        Problem::error(
            "bad-subject",
            "navtex_subject",
            format!("On NAVTEX, {} takes the subject {}.", kind.noun(), or_list(allowed())),
        )
    })?;
    let stays = header.repetition().is_endless() || (wish.as_prescribed && kind == Kind::NavigationalWarning);
    let rhythm = match kind {
        _ if subject == 'C' => Rhythm::Daily,
        Kind::MetForecast => Rhythm::TwiceDaily,
        _ if !stays => Rhythm::Once,
        Kind::PiracySitrep => Rhythm::Daily,
        _ if matches!(header.address(), Address::Area(_)) => Rhythm::TwiceDaily,
        _ => Rhythm::EverySlot,
    };
    let priority = own.priority.unwrap_or(if header.priority() > Urgency::Safety {
        usual_priority.max(Priority::Important)
    } else {
        usual_priority
    });
    Ok(Carriage { subject, priority, rhythm, initial_distress: kind == Kind::DistressRelay, slots: vec![] })
}
