//! SafetyNET II and Iridium, which choose their own satellites and take an area as it was drawn.

use chart::Figure;
use egc::{Converted, Text};
use gateway::{Detail, Network, Programme};

use super::{Plan, Wish};
use crate::{Area, Setup};

/// How far from the point below it a satellite is heard.
const FOOTPRINT_NM: f64 = 4580.0;

impl Plan {
    pub(super) fn by_service(&mut self, network: Network, wish: &Wish, setup: &Setup) {
        let first = self.broadcasts.len();
        let schedule = setup.schedules_for(wish.place).first().copied();
        let eight_bit = wish
            .eight_bit
            .filter(|_| network == Network::SafetyNet2 && extensions(setup, network))
            .map(latin_1);
        for turn in self.turns(wish, None, schedule) {
            self.carry(turn, network, wish, eight_bit.as_deref(), setup);
        }
        let mut detail = Detail::default();
        detail.figure = wish.place.figure;
        detail.eight_bit = eight_bit.is_some();
        match &wish.place.area {
            Area::AllShips { region } => {
                detail.figure = setup.footprint(*region).map(|footprint| Figure::Circle {
                    lat: 0.0,
                    lon: footprint.longitude,
                    radius_nm: FOOTPRINT_NM,
                });
                self.note(format!(
                    "{} has no ocean regions, so it goes to a circle as large as {region}.",
                    network.label()
                ));
            }
            Area::SubArea { name } | Area::FixedArea { name }
                if network == Network::SafetyNet2 && extensions(setup, network) =>
            {
                let kind = match wish.place.area {
                    Area::SubArea { .. } => "sub-area",
                    _ => "fixed-area",
                };
                detail.named = Some((kind.into(), name.clone()));
            }
            Area::SubArea { name } | Area::FixedArea { name } => self.note(format!(
                "{} does not know {name}, so it goes to the rectangle that contains it.",
                network.label()
            )),
            _ => {}
        }
        let headers: Vec<_> = self.broadcasts[first..]
            .iter()
            .map(|planned| planned.header)
            .collect();
        for (planned, header) in self.broadcasts[first..].iter_mut().zip(&headers) {
            let mut detail = detail.clone();
            detail.summary = (network == Network::Iridium)
                .then(|| Programme::summary(header, &detail, extensions(setup, network)));
            planned.detail = Some(detail);
        }
        for repetition in headers.iter().map(egc::Header::repetition) {
            if repetition.has_echo() && !extensions(setup, network) {
                self.note(format!(
                    "{} cannot send the echo after 6 minutes.",
                    network.label()
                ));
            }
            if let Some(renewal) = Programme::renewal(repetition, network) {
                let days = renewal.whole_days();
                self.note(format!(
                    "Iridium stops after 99 repeats, so every {days} days it is submitted again, \
                     and ships print it again."
                ));
            }
        }
        if network == Network::Iridium
            && wish.place.figure.is_none()
            && wish.place.navarea().is_some()
        {
            self.note("Iridium also reaches ships up to 300 NM outside the area.".into());
        }
    }
}

fn extensions(setup: &Setup, network: Network) -> bool {
    setup
        .route
        .iter()
        .filter(|entry| entry.enabled && entry.profile.network == network)
        .all(|entry| entry.profile.has_extensions())
}

/// As typed, with small letters and accents. What Latin-1 lacks is converted as for IA5.
fn latin_1(typed: &str) -> String {
    let keep =
        |c: char| c == '\n' || matches!(c, ' '..='~' | '\u{a1}'..='\u{ac}' | '\u{ae}'..='\u{ff}');
    let convert = |c: char| {
        Converted::from_typed(&format!("({c})"))
            .to_text()
            .as_ref()
            .map(Text::as_str)
            .map(|text| text[1..text.len() - 1].to_owned())
            .unwrap_or_default()
    };
    typed
        .replace("\r\n", "\n")
        .trim()
        .chars()
        .map(|c| if keep(c) { c.into() } else { convert(c) })
        .collect()
}
