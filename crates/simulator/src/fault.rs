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
    /// An HTTP station answers 429; any other refuses.
    Throttle,
    /// It loses all that it holds, at once.
    Forget,
    /// It says that it has cancelled, and has not.
    Ignore,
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
    /// A station has accepted the message, and then never sends it (`drop`), delays it (`stall`) or
    /// garbles it (`babble`).
    Air,
}

/// The name under which any fault switches the monitoring receivers off.
pub const RECEIVERS: &str = "receivers";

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
        if fault.is_some_and(|fault| fault.mishap == Mishap::Forget) {
            return self.wipe(station);
        }
        let Some(name) = Station::named(station)
            .map(|station| station.name)
            .or((station == RECEIVERS).then_some(RECEIVERS))
        else {
            return false;
        };
        match fault.filter(|fault| fault.times != Some(0)) {
            Some(fault) => lock(&self.faults).insert(name, fault),
            None => lock(&self.faults).remove(name),
        };
        true
    }

    /// What a station with a fault on the air makes of a message.
    pub(crate) fn spoil(
        &self,
        station: &Station,
        mut call: crate::call::Call,
    ) -> crate::call::Call {
        match self.strike(station, Step::Air) {
            Some(Mishap::Stall) => call
                .rhythm
                .minutes
                .iter_mut()
                .for_each(|minute| *minute += 40),
            Some(Mishap::Babble) => {
                call.text = call
                    .text
                    .char_indices()
                    .map(|(at, c)| {
                        if at % 9 == 8 && at > 20 && c != '\n' {
                            'Q'
                        } else {
                            c
                        }
                    })
                    .collect();
            }
            Some(_) => call.silent = true,
            None => {}
        }
        call
    }

    pub fn fault(&self, station: &str) -> Option<Fault> {
        lock(&self.faults).get(station).copied()
    }

    /// For a station on a plain socket: the words of a refusal, or else silence, babble or a
    /// dropped line.
    pub(crate) async fn suffer(
        &self,
        station: &Station,
        step: Step,
        line: &mut (impl tokio::io::AsyncWrite + Unpin),
    ) -> std::io::Result<Option<&'static str>> {
        match self.strike(station, step) {
            None => return Ok(None),
            Some(Mishap::Refuse | Mishap::Throttle)
                if !matches!(step, Step::Answer | Step::CancelAnswer) =>
            {
                return Ok(Some("REFUSED FOR THE EXERCISE"));
            }
            Some(Mishap::Stall) => tokio::time::sleep(std::time::Duration::from_secs(60)).await,
            Some(Mishap::Babble) => {
                tokio::io::AsyncWriteExt::write_all(
                    line,
                    "RYRYRY QUICK BROWN FOX\r\n".repeat(200).as_bytes(),
                )
                .await?;
            }
            Some(_) => {}
        }
        Err(std::io::Error::other("a fault of the exercise"))
    }

    /// Uses up one strike of the station's fault, if it is set for this step.
    pub(crate) fn strike(&self, station: &Station, step: Step) -> Option<Mishap> {
        let mut faults = lock(&self.faults);
        let fault = faults
            .get_mut(station.name)
            .filter(|fault| fault.step == step)?;
        let mishap = fault.mishap;
        fault.times = fault.times.map(|times| times - 1);
        if fault.times == Some(0) {
            faults.remove(station.name);
        }
        Some(mishap)
    }
}
