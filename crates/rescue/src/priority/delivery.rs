//! What the officer is told of a message to a ship: no more than is known, and what to do.

use super::life::Stage;

const WAITS: &str = "It has not been sent. It waits for a network to collect it.";
const OTHER_WAY: &str = "If it is urgent, call the ship by radio or telephone.";

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Delivery {
    /// A few words for a tag.
    pub label: &'static str,
    /// What is known, with the station's own words. It may be empty.
    pub news: String,
    /// Set when the officer should act.
    pub remedy: Option<String>,
    /// The words on the button that calls [`send_again`](super::send_again), where it would help.
    pub button: Option<String>,
    /// The text that the station gets, if more than its case was changed.
    pub sent_as: Option<String>,
}

pub(super) struct Facts {
    /// None for a message from an older release.
    pub stage: Option<Stage>,
    pub is_received: bool,
    pub mobile: String,
    pub station: String,
    pub reference: String,
    pub words: String,
}

impl Facts {
    pub fn told(&self) -> Delivery {
        let is_by_network = self.is_received && self.stage != Some(Stage::Delivered);
        let stage = if is_by_network {
            Some(Stage::Collected)
        } else {
            self.stage
        };
        Delivery {
            label: stage.map_or("Waiting for a network", label),
            news: stage.map_or(WAITS.into(), |stage| self.news(stage)),
            remedy: stage.and_then(|stage| self.remedy(stage)),
            button: stage.and_then(|stage| self.button(stage)),
            sent_as: None,
        }
    }

    fn news(&self, stage: Stage) -> String {
        let Self {
            mobile,
            station,
            reference,
            words,
            ..
        } = self;
        let news = match stage {
            Stage::NoNumber => {
                format!("{WAITS} No Inmarsat mobile number is known for this ship.")
            }
            Stage::DoubtfulNumber => {
                format!("{WAITS} {mobile} may be an MMSI or an Inmarsat mobile number.")
            }
            Stage::NoStation => {
                format!("{WAITS} This centre has no station that can send to one ship.")
            }
            Stage::Queued | Stage::Sending if words.is_empty() => {
                format!("It is being sent to Inmarsat mobile number {mobile} through {station}.")
            }
            Stage::Queued | Stage::Sending => format!(
                "No station has accepted it yet. The portal is trying {station}. Last fault: \
                 {words}"
            ),
            Stage::Asking => format!("It is not known yet whether {station} has it. {words}"),
            Stage::Pending => format!(
                "{station} has it as message {reference} to Inmarsat mobile number {mobile}. No \
                 delivery is reported yet. {words}"
            ),
            Stage::Delivered => {
                format!(
                    "{station} delivered message {reference} to Inmarsat mobile number {mobile}."
                )
            }
            Stage::Collected => String::new(),
            Stage::Declined => format!("Not sent. {station} cannot reach the ship. {words}"),
            Stage::Failed => format!("Not sent. {words}"),
            Stage::Aborted => format!("{station} did not deliver message {reference}. {words}"),
            Stage::Unconfirmed => format!("It is not known whether the ship has it. {words}"),
        };
        news.trim_end().into()
    }

    fn remedy(&self, stage: Stage) -> Option<String> {
        let remedy = match stage {
            Stage::NoNumber => "Add the Inmarsat mobile number to the incident or the register.",
            Stage::DoubtfulNumber => "If it is the ship's Inmarsat mobile number, send it there.",
            Stage::NoStation => {
                "Ask the administrator to put such a station on the centre's route."
            }
            Stage::Queued | Stage::Sending if !self.words.is_empty() => {
                return Some(OTHER_WAY.into());
            }
            Stage::Declined => remedy_for(&self.words),
            Stage::Failed => "Ask the station's operator for the cause, and then send it again.",
            Stage::Aborted => {
                "The ship's terminal may be switched off or outside satellite coverage. Send it \
                 again."
            }
            Stage::Unconfirmed => {
                "Ask the ship or the station's operator. If you send it again, the ship may get it \
                 twice."
            }
            _ => return None,
        };
        Some(format!("{remedy} {OTHER_WAY}"))
    }

    fn button(&self, stage: Stage) -> Option<String> {
        match stage {
            Stage::DoubtfulNumber => {
                Some(format!("Send it to Inmarsat mobile number {}", self.mobile))
            }
            Stage::NoNumber | Stage::NoStation => Some("Try a station now".into()),
            _ => stage.is_trouble().then(|| "Send it again".into()),
        }
    }
}

fn label(stage: Stage) -> &'static str {
    match stage {
        Stage::NoNumber | Stage::DoubtfulNumber | Stage::NoStation => "Waiting for a network",
        Stage::Queued | Stage::Sending => "Sending",
        Stage::Asking => "Asking the station",
        Stage::Pending => "Pending at the station",
        Stage::Delivered | Stage::Collected => "Delivered",
        Stage::Declined => "Refused",
        Stage::Failed => "Not sent",
        Stage::Aborted => "Aborted",
        Stage::Unconfirmed => "Not known",
    }
}

fn remedy_for(refusal: &str) -> &'static str {
    let refusal = refusal.to_lowercase();
    if refusal.contains("logged out") {
        "The ship's terminal is not logged in. Ask the ship to log in, and then send it again."
    } else if refusal.contains("unknown") {
        "The station knows no terminal with this number. Check the Inmarsat mobile number. If it \
         is wrong, write a new message to the right one."
    } else if refusal.contains("barred") {
        "The ship's terminal is blocked. Ask the station's operator to allow it, and then send it \
         again."
    } else {
        "Ask the station's operator for the cause, and then send it again."
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refused(words: &str) -> Facts {
        Facts {
            stage: Some(Stage::Declined),
            is_received: false,
            mobile: "492300099".into(),
            station: "North".into(),
            reference: String::new(),
            words: words.into(),
        }
    }

    #[test]
    fn each_refusal_has_its_own_remedy() {
        for (words, remedy) in [
            ("492300099: Logged out.", "Ask the ship to log in"),
            ("492300099: Unknown.", "Check the Inmarsat mobile number"),
            ("492300099: Barred.", "operator to allow it"),
        ] {
            let told = refused(words).told();
            assert!(told.news.ends_with(words));
            assert!(told.remedy.unwrap().contains(remedy));
        }
    }

    #[test]
    fn a_networks_receipt_ends_the_trouble() {
        let mut facts = refused("492300099: Logged out.");
        facts.is_received = true;
        let told = facts.told();
        assert_eq!(told.label, "Delivered");
        assert_eq!(told.button, None);
    }
}
