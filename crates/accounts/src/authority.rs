//! The one place that decides what a certificate allows.

use std::collections::BTreeSet;

use chart::{Limits, Navarea, Zone};
use egc::{Kind, Problem, Traffic, or_list};
use time::Date;

use crate::{Certificate, Provider, ProviderKind, Stage};

/// Where a message is addressed.
#[derive(Clone, Copy, Debug)]
pub enum Reach<'a> {
    Area(Navarea),
    Coastal(Navarea, char),
    Zone(&'a Zone),
    Ocean,
}

impl Provider {
    pub fn is_enrolled(&self) -> bool {
        self.stage == Stage::Registered
    }

    fn msi_certificates(&self, on: Date) -> impl Iterator<Item = &Certificate> {
        self.certificates
            .iter()
            .filter(move |certificate| certificate.msi && certificate.is_valid_on(on))
    }

    /// The kinds that it may send on that day.
    pub fn kinds(&self, on: Date) -> Vec<Kind> {
        Kind::ALL
            .iter()
            .copied()
            .filter(|kind| self.allows_kind(*kind, on).is_ok())
            .collect()
    }

    /// The whole areas to which it may send this kind.
    pub fn areas(&self, kind: Kind, on: Date) -> BTreeSet<Navarea> {
        match kind.allocation().traffic {
            Traffic::Rescue => Navarea::all().collect(),
            _ => self
                .msi_certificates(on)
                .flat_map(|certificate| certificate.areas.iter().copied())
                .collect(),
        }
    }

    pub fn coastal_areas(&self, on: Date) -> BTreeSet<(Navarea, char)> {
        self.msi_certificates(on)
            .flat_map(|certificate| certificate.coastal_areas.iter().copied())
            .collect()
    }

    pub fn allows_kind(&self, kind: Kind, on: Date) -> Result<(), Problem> {
        use ProviderKind::{IcePatrol, Metarea, National, Navarea, Rcc, SubArea};
        let refuse = |why: String| Err(Problem::error("not-certified", "kind", why));
        let traffic = kind.allocation().traffic;
        let (senders, who): (&[ProviderKind], _) = match traffic {
            Traffic::Navigational => (
                &[Navarea, SubArea, National, IcePatrol, Rcc],
                "a NAVAREA, sub-area or national coordinator",
            ),
            Traffic::Piracy => (
                &[Navarea, SubArea, National, Rcc],
                "a NAVAREA, sub-area or national coordinator",
            ),
            Traffic::Meteorological => (&[Metarea, Rcc], "a METAREA coordinator"),
            Traffic::Rescue => (&[Rcc], "a rescue centre"),
        };
        if !self.is_enrolled() {
            refuse(format!(
                "{} is {} but not yet registered. Ask the administrator.",
                self.name, self.stage
            ))
        } else if !senders.contains(&self.kind) {
            refuse(format!(
                "{} may not send {}. Ask {who} to send it.",
                self.name,
                kind.noun()
            ))
        } else if traffic != Traffic::Rescue && self.msi_certificates(on).next().is_none() {
            refuse(format!(
                "{} has no MSI certificate valid on {on}. Ask the administrator to record \
                 one, or {who} to send this.",
                self.name
            ))
        } else {
            Ok(())
        }
    }

    /// A rescue centre's rescue traffic may go anywhere; MSI must keep to the certified areas.
    pub fn allows(
        &self,
        kind: Kind,
        reach: Reach,
        on: Date,
        limits: &Limits,
    ) -> Result<(), Problem> {
        self.allows_kind(kind, on)?;
        if kind.allocation().traffic == Traffic::Rescue {
            return Ok(());
        }
        let areas = self.areas(kind, on);
        let coastal = self.coastal_areas(on);
        let mut waters = areas.iter().chain(coastal.iter().map(|(area, _)| area));
        let (allowed, what) = match reach {
            Reach::Area(area) => (areas.contains(&area), format!("the whole of area {area}")),
            Reach::Coastal(area, letter) => (
                coastal.contains(&(area, letter)),
                format!("coastal area {letter} of area {area}"),
            ),
            Reach::Zone(zone) => (
                waters.any(|area| limits.of(*area).touches(zone)),
                "any part of this circle or rectangle".into(),
            ),
            Reach::Ocean => (false, "a whole ocean region".into()),
        };
        if allowed {
            return Ok(());
        }
        let certified = areas.iter().map(|area| format!("area {area}")).chain(
            coastal
                .iter()
                .map(|(area, letter)| format!("coastal area {area}-{letter}")),
        );
        let message = format!(
            "{}'s certificate does not cover {what}. Send it only to {}, or pass the message to \
             that area's coordinator.",
            self.name,
            or_list(certified)
        );
        Err(Problem::error("not-certified", "area", message))
    }
}

#[cfg(test)]
mod tests {
    use chart::Position;
    use time::macros::date;

    use super::*;

    const TODAY: Date = date!(2026 - 06 - 01);

    fn provider(kind: ProviderKind, ends_on: Date) -> Provider {
        let four = Navarea::new(4).unwrap();
        let certificate = Certificate {
            areas: vec![four],
            coastal_areas: vec![(four, 'B')],
            msi: true,
            ends_on: Some(ends_on),
            ..Certificate::new("1", date!(2026 - 01 - 01))
        };
        Provider {
            stage: Stage::Registered,
            certificates: vec![certificate],
            ..Provider::new("Office", kind)
        }
    }

    #[test]
    fn msi_keeps_to_the_certified_waters() {
        let office = provider(ProviderKind::Navarea, TODAY);
        let allows = |reach| {
            office
                .allows(Kind::NavigationalWarning, reach, TODAY, Limits::built_in())
                .is_ok()
        };
        let area = |number| Navarea::new(number).unwrap();
        let [touching, apart] =
            [200.0, 50.0].map(|miles| Zone::circle(Position::new(40.0, -32.0), miles));
        assert!(
            allows(Reach::Area(area(4)))
                && allows(Reach::Coastal(area(4), 'B'))
                && allows(Reach::Zone(&touching))
        );
        assert!(
            !allows(Reach::Area(area(5)))
                && !allows(Reach::Coastal(area(4), 'C'))
                && !allows(Reach::Zone(&apart))
        );
    }

    #[test]
    fn a_rescue_centre_needs_a_certificate_only_for_msi() {
        let lapsed = TODAY.previous_day().unwrap();
        assert_eq!(provider(ProviderKind::Rcc, TODAY).kinds(TODAY).len(), 9);
        assert_eq!(provider(ProviderKind::Rcc, lapsed).kinds(TODAY).len(), 4);
        assert_eq!(
            provider(ProviderKind::Metarea, TODAY).kinds(TODAY),
            [Kind::MetWarning, Kind::MetForecast]
        );
        assert_eq!(
            provider(ProviderKind::IcePatrol, TODAY).kinds(TODAY),
            [Kind::NavigationalWarning]
        );
        assert_eq!(provider(ProviderKind::Navarea, lapsed).kinds(TODAY), []);
    }
}
