//! The allocation table of annex 2. The form, the API, `allships check` and the help page all read
//! it here.

use crate::Priority::{Distress, Safety, Urgency};
use crate::{Priority, Repetition, Service, Shape, named};

named! {
    /// What a message is, which decides the codes that it may carry.
    pub enum Kind {
        NavigationalWarning = "navigational-warning", "Navigational warning";
        MetWarning = "met-warning", "Meteorological warning";
        MetForecast = "met-forecast", "Meteorological forecast";
        DistressRelay = "distress-relay", "Distress relay";
        SarCoordination = "sar-coordination", "SAR coordination";
        UrgencySafety = "urgency-safety", "Urgency and safety traffic";
        GeneralCall = "general-call", "General call";
        PiracySitrep = "piracy-sitrep", "Piracy situation report";
        PiracyAttack = "piracy-attack", "Piracy attack warning";
    }
}

/// Whose trade a kind belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Traffic {
    Navigational,
    Meteorological,
    Rescue,
    Piracy,
}

/// One row of the table. In each list the first entry is the default.
#[derive(Debug)]
#[non_exhaustive]
pub struct Allocation {
    pub traffic: Traffic,
    pub priorities: &'static [Priority],
    pub services: &'static [Service],
    /// B2, for a coastal address.
    pub subjects: &'static [char],
    pub usual_repetitions: &'static [Repetition],
    /// The part and paragraph of annex 2 that rule C1 to C4.
    pub sections: [&'static str; 4],
}

const WARNING: &[Service] = &[
    Service::Area,
    Service::Coastal,
    Service::Circle,
    Service::Rectangle,
];

impl Kind {
    pub const fn allocation(self) -> Allocation {
        match self {
            Self::NavigationalWarning => Allocation {
                traffic: Traffic::Navigational,
                priorities: &[Safety, Urgency],
                services: WARNING,
                subjects: &['A', 'L'],
                usual_repetitions: &[
                    Repetition::ECHOED,
                    Repetition::ONCE,
                    Repetition::TWICE_DAILY,
                ],
                sections: ["A, 5.1", "A, 5.2", "A, 5.3", "A, 5.4"],
            },
            Self::MetWarning => Allocation {
                traffic: Traffic::Meteorological,
                priorities: &[Safety, Urgency],
                services: WARNING,
                subjects: &['B'],
                usual_repetitions: &[Repetition::ECHOED],
                sections: ["B, 3.1", "B, 3.2", "B, 3.3", "B, 3.4"],
            },
            Self::MetForecast => Allocation {
                traffic: Traffic::Meteorological,
                priorities: &[Safety],
                services: WARNING,
                subjects: &['E'],
                usual_repetitions: &[Repetition::ONCE],
                sections: ["B, 3.1", "B, 3.2", "B, 3.3", "B, 3.4"],
            },
            Self::DistressRelay => Allocation {
                traffic: Traffic::Rescue,
                priorities: &[Distress],
                services: &[Service::DistressCircle],
                subjects: &[],
                usual_repetitions: &[Repetition::ECHOED],
                sections: ["C, 3.2", "C, 3.3", "C, 3.4", "C, 3.5"],
            },
            Self::SarCoordination => Allocation {
                traffic: Traffic::Rescue,
                priorities: &[Urgency, Safety, Distress],
                services: &[Service::SarCircle, Service::SarRectangle],
                subjects: &[],
                usual_repetitions: &[Repetition::ECHOED],
                sections: ["C, 5.2", "C, 5.3", "C, 5.4", "C, 5.5"],
            },
            Self::UrgencySafety => Allocation {
                traffic: Traffic::Rescue,
                priorities: &[Safety, Urgency],
                services: &[Service::Area],
                subjects: &[],
                usual_repetitions: &[Repetition::ECHOED],
                sections: ["C, 6.2", "C, 6.3", "C, 6.4", "C, 6.5"],
            },
            Self::GeneralCall => Allocation {
                traffic: Traffic::Rescue,
                priorities: &[Distress, Urgency],
                services: &[Service::AllShips],
                subjects: &[],
                usual_repetitions: &[Repetition::ECHOED],
                sections: ["C, 4.1"; 4],
            },
            Self::PiracySitrep => Allocation {
                traffic: Traffic::Piracy,
                priorities: &[Safety],
                services: &[Service::Rectangle, Service::Circle],
                subjects: &[],
                usual_repetitions: &[Repetition::DAILY],
                sections: ["D, 5.1", "D, 5.2", "D, 5.3", "D, 5.4"],
            },
            Self::PiracyAttack => Allocation {
                traffic: Traffic::Piracy,
                priorities: &[Urgency],
                services: WARNING,
                subjects: &['L', 'A'],
                usual_repetitions: &[Repetition::TWICE_DAILY],
                sections: ["D, 7.1", "D, 7.2", "D, 7.3", "D, 7.4"],
            },
        }
    }

    /// Its C2 for this form of address, if it may use that form.
    pub fn service(self, shape: Shape) -> Option<Service> {
        self.allocation()
            .services
            .iter()
            .copied()
            .find(|service| service.shape() == shape)
    }

    /// Only a general call is held to its usual C4; elsewhere another code draws advice.
    pub fn allows(self, repetition: Repetition) -> bool {
        self != Self::GeneralCall || self.is_usual(repetition)
    }

    pub fn is_usual(self, repetition: Repetition) -> bool {
        let listed = repetition
            .equals()
            .any(|equal| self.allocation().usual_repetitions.contains(&equal));
        let more_than_twice_daily = repetition
            .period()
            .is_some_and(|period| period.whole_hours() < 12);
        listed || (self == Self::NavigationalWarning && more_than_twice_daily)
    }

    /// For the middle of a sentence: "a distress relay".
    pub fn noun(self) -> String {
        match self {
            Self::SarCoordination => "SAR coordination traffic".into(),
            Self::UrgencySafety => self.label().to_lowercase(),
            _ => format!("a {}", self.label().to_lowercase()),
        }
    }

    /// Where the manual rules this kind's C1 (1) to C4 (4).
    pub(crate) fn section(self, code: usize) -> String {
        format!("annex 2, part {}", self.allocation().sections[code - 1])
    }
}
