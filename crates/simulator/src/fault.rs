//! Trouble that a station can be told to make.

use serde::{Deserialize, Serialize};

use crate::{Simulator, Station, lock};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mishap {
    Refuse,
    Stall,
    Drop,
    Babble,
}

/// Where in the dialogue it strikes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Step {
    /// Before anything is said, on open connections too: the station is out of service.
    Connect,
    Login,
    /// The header has come.
    Header,
    /// The text has come, and is not yet stored.
    Text,
    /// The text is stored and on the air, and the reference is not yet given.
    Answer,
    Cancel,
    /// The repeats are stopped, and the station has not yet said so.
    CancelAnswer,
    List,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fault {
    pub mishap: Mishap,
    pub step: Step,
    /// How often it strikes; without a number, until it is cleared.
    #[serde(default)]
    pub times: Option<u32>,
}

impl Simulator {
    /// Sets or clears a station's fault. False if there is no such station.
    pub fn set_fault(&self, station: &str, fault: Option<Fault>) -> bool {
        let Some(station) = Station::named(station) else { return false };
        match fault.filter(|fault| fault.times != Some(0)) {
            Some(fault) => lock(&self.faults).insert(station.name, fault),
            None => lock(&self.faults).remove(station.name),
        };
        true
    }

    pub fn fault(&self, station: &str) -> Option<Fault> {
        lock(&self.faults).get(station).copied()
    }

    /// Uses up one strike of the station's fault, if it is set for this step.
    pub(crate) fn strike(&self, station: &Station, step: Step) -> Option<Mishap> {
        let mut faults = lock(&self.faults);
        let fault = faults.get_mut(station.name).filter(|fault| fault.step == step)?;
        let mishap = fault.mishap;
        fault.times = fault.times.map(|times| times - 1);
        if fault.times == Some(0) {
            faults.remove(station.name);
        }
        Some(mishap)
    }
}
