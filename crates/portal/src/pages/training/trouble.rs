//! The ways in which a trainer can make a station misbehave.

use simulator::{Fault, Mishap, Step};

use crate::web::Choices;

pub struct Trouble {
    pub name: &'static str,
    label: &'static str,
    mishap: Mishap,
    step: Step,
}

const TROUBLES: &[Trouble] = &[
    Trouble {
        name: "silent",
        label: "Accepts, and sends nothing",
        mishap: Mishap::Drop,
        step: Step::Air,
    },
    Trouble {
        name: "late",
        label: "Sends 40 minutes late",
        mishap: Mishap::Stall,
        step: Step::Air,
    },
    Trouble {
        name: "garble",
        label: "Corrupts the text",
        mishap: Mishap::Babble,
        step: Step::Air,
    },
    Trouble {
        name: "deaf",
        label: "Ignores cancellations",
        mishap: Mishap::Ignore,
        step: Step::Cancel,
    },
    Trouble {
        name: "down",
        label: "Out of service",
        mishap: Mishap::Drop,
        step: Step::Connect,
    },
    Trouble {
        name: "refuse",
        label: "Refuses each message",
        mishap: Mishap::Refuse,
        step: Step::Text,
    },
    Trouble {
        name: "stall",
        label: "Stops answering after the text",
        mishap: Mishap::Stall,
        step: Step::Text,
    },
    Trouble {
        name: "drop",
        label: "Disconnects before it answers",
        mishap: Mishap::Drop,
        step: Step::Answer,
    },
    Trouble {
        name: "stubborn",
        label: "Refuses to cancel",
        mishap: Mishap::Refuse,
        step: Step::Cancel,
    },
];

impl Trouble {
    pub fn named(name: &str) -> Option<&'static Self> {
        TROUBLES.iter().find(|trouble| trouble.name == name)
    }

    /// The API can set faults that have no name here.
    pub fn of(fault: Fault) -> Option<&'static Self> {
        TROUBLES
            .iter()
            .find(|trouble| trouble.mishap == fault.mishap && trouble.step == fault.step)
    }

    pub fn choices() -> Choices {
        TROUBLES
            .iter()
            .map(|trouble| (trouble.name.into(), trouble.label.into()))
            .collect()
    }

    pub fn fault(&self) -> Fault {
        Fault {
            mishap: self.mishap,
            step: self.step,
            times: None,
        }
    }
}
