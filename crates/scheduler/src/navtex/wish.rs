//! What a sender wants on NAVTEX, and the broadcasts that come of it.

use std::borrow::Cow;

use egc::{Kind, Problem, Text, Traffic};
use gateway::navtex::{Carriage, Priority};
use gateway::{Detail, Network};
use msi::Reading;
use serde::{Deserialize, Serialize};

use super::carriage::{Purpose, carriage};
use super::slot::LONGEST_FRAME;
use super::stations::stations;
use crate::gateways::Entry;
use crate::{Plan, Planned, Setup, Wish};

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

impl NavtexWish {
    /// With no stations, the message stays off NAVTEX.
    pub fn on_stations(stations: Vec<String>) -> Self {
        Self {
            stations: Some(stations),
            ..Self::default()
        }
    }

    pub fn with_text(mut self, text: Option<&str>) -> Self {
        self.text = text.map(Into::into);
        self
    }

    pub fn with_priority(mut self, priority: Option<Priority>) -> Self {
        self.priority = priority;
        self
    }

    pub fn with_subject(mut self, subject: Option<&str>) -> Self {
        self.subject = subject.map(Into::into);
        self
    }
}

/// What the message is to each station that carries it. Of distress traffic, only the initial
/// message goes unasked.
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
            Purpose::InitialDistress if has_relayed && is_asked => {
                carried.push((entry, Purpose::LaterRelay));
            }
            Purpose::InitialDistress if has_relayed => plan.note(format!(
                "{} has the first relay for this distress, and NAVTEX carries no later one. \
                 If this is a new distress, choose the NAVTEX priority Vital.",
                entry.name
            )),
            Purpose::DistressTraffic if !is_asked && !wish.networks.contains(&Network::Navtex) => {
                plan.note(
                    "NAVTEX carries only the first message of a distress, so this does \
                     not go there."
                        .into(),
                );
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
                "NAVTEX carries only a forecast for a station’s own area. If this forecast is for \
                 that area, choose the station."
                    .into(),
            );
        }
        return Ok(());
    }
    let english = english(plan, wish, &own)?;
    for (entry, purpose) in stations {
        let Some(station) = entry.profile.navtex() else {
            continue;
        };
        let translated = (!station.is_international()).then(|| translated(plan, wish, entry));
        let translated = translated.flatten();
        let text = translated.as_ref().unwrap_or(&english);
        let airtime = airtime(wish, text);
        if airtime > LONGEST_FRAME || text.len() + wish.heading_size > entry.profile.size_limit {
            let message = format!(
                "It is too long for {}: {} s of airtime, in a slot of 600. Give NAVTEX a \
                 shorter text.",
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
            let message = "Vital interrupts other NAVTEX stations. It is only for extreme \
                           urgency, such as a first distress message or a tsunami. Use \
                           Important.";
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

fn english(plan: &mut Plan, wish: &Wish, own: &NavtexWish) -> Result<String, Problem> {
    let short = own.text.as_deref().map(Text::new).transpose();
    let short = short.map_err(|mut problems| {
        Problem::error("bad-text", "navtex_text", problems.swap_remove(0).message)
    })?;
    let typed = short.as_ref().unwrap_or(wish.text).as_str();
    let text = msi::navtex::to_ita2(typed)?;
    if text != typed {
        plan.note(
            "NAVTEX cannot send some of these signs, so they are changed or written as words."
                .into(),
        );
    }
    Ok(text)
}

/// None if there is no translation, or the station cannot send it. It then gets the English.
fn translated(plan: &mut Plan, wish: &Wish, entry: &Entry) -> Option<String> {
    let converted = Text::new(wish.translation?)
        .map_err(|mut problems| problems.swap_remove(0))
        .and_then(|text| msi::navtex::to_ita2(text.as_str()));
    let fits = |text: &str| {
        airtime(wish, text) <= LONGEST_FRAME
            && text.len() + wish.heading_size <= entry.profile.size_limit
    };
    let why = match converted {
        Ok(text) if fits(&text) => {
            plan.note(format!("{} sends the translation.", entry.name));
            return Some(text);
        }
        Ok(_) => "It is too long for a slot.".into(),
        Err(problem) => problem.message,
    };
    let message = format!(
        "{} will send the English, and not the translation. {why}",
        entry.name
    );
    plan.advise("translation-not-sent", "translation", message);
    None
}

fn airtime(wish: &Wish, text: &str) -> time::Duration {
    let with_heading = format!("{}{text}", "1".repeat(wish.heading_size));
    msi::navtex::airtime(&msi::navtex::frame("AA00", &with_heading))
}
