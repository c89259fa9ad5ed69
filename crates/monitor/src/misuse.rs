//! Other providers' messages under the wrong codes, as the IMO surveyed in COMSAR.1/Circ.41.
//! No I/O.

use std::collections::HashMap;

use chart::Figure;
use egc::{Kind, Priority, check_header};

use crate::logs::Logged;

/// C2 31 is not among them, because it also carries rescue centres' urgency and safety traffic.
const WARNING_CODES: [&str; 3] = ["04", "13", "24"];
const RECTANGLE: &str = "04";
const WARNINGS: [Kind; 5] = [
    Kind::NavigationalWarning,
    Kind::MetWarning,
    Kind::MetForecast,
    Kind::PiracySitrep,
    Kind::PiracyAttack,
];

/// A log has few different headers, so each is checked once.
#[derive(Default)]
pub(crate) struct Survey {
    headers: HashMap<String, Verdict>,
}

struct Verdict {
    fault: Option<String>,
    figure: Option<Figure>,
}

impl Survey {
    /// How someone else's message breaks the allocation table.
    pub fn misuse(&mut self, logged: &Logged) -> Option<String> {
        let priority = logged.priority?;
        let service = logged.service.as_deref()?;
        let stand_in = match service {
            "00" => "00",
            "31" => "01",
            "13" => "01AA",
            "04" | "34" => "00N000E01001",
            "14" | "24" | "44" => "00N000E200",
            // A decoder also hears FleetNET and the system's own messages.
            _ => return None,
        };
        let address = logged.address.as_deref().unwrap_or(stand_in);
        let header = format!("{}:{service}:{address}:11:00", priority.code());
        let verdict = self.headers.entry(header).or_insert_with_key(|header| {
            let checked = check_header(header, None);
            let error = checked.problems.into_iter().find(egc::Problem::is_error);
            Verdict {
                fault: error.map(|problem| problem.message),
                figure: checked.parsed.and_then(|header| header.address().figure()),
            }
        });
        if verdict.fault.is_some() || !WARNING_CODES.contains(&service) {
            return verdict.fault.clone();
        }
        let is_rectangle = service == RECTANGLE && logged.address.is_some();
        let rectangle = verdict.figure.filter(|_| is_rectangle);
        wrong_words(logged.text.as_deref()?, rectangle)
    }
}

fn wrong_words(text: &str, rectangle: Option<Figure>) -> Option<String> {
    let reading = msi::Reading::of(text, None);
    let finding = |kind| {
        let setting = msi::Setting::default()
            .with_traffic(kind, Priority::Safety)
            .with_figure(rectangle);
        msi::check(&reading, &setting)
            .into_iter()
            .find(|problem| problem.code == "sar-wording" || problem.code == "address-too-wide")
    };
    let found = finding(Kind::NavigationalWarning)?;
    // Weather and piracy may go to a wide area, and a report of an attack speaks of crews.
    let found = match reading.likely_kind(&WARNINGS) {
        None | Some(Kind::NavigationalWarning) => found,
        Some(kind) => finding(kind)?,
    };
    Some(found.message)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn misuse(heading: &str, text: &str) -> Option<String> {
        let printout = format!("LES xxx – MSG 7 – {heading} – PosOK\n{text}");
        let log = crate::logs::read(printout.as_bytes(), None).unwrap();
        Survey::default().misuse(&log.messages[0])
    }

    #[test]
    fn a_distress_relay_with_urgency_is_flagged() {
        assert!(misuse("Distress Urgent Call to Area: 20N 50W 200", "YACHT.").is_some());
    }

    #[test]
    fn a_distress_relay_with_distress_priority_is_right() {
        let heading = "Distress Distress Call to Area: 20N 50W 200";
        assert_eq!(misuse(heading, "MAYDAY RELAY."), None);
    }

    #[test]
    fn rescue_words_under_a_warning_code_are_flagged() {
        let heading = "Met/NavWarn Urgent Call to Area: 30N 20E 200";
        let words = misuse(heading, "MAN OVERBOARD FROM A FERRY.").unwrap();
        assert!(words.contains("search and rescue"), "{words}");
    }

    #[test]
    fn a_coastal_warning_to_a_wide_rectangle_is_flagged() {
        let heading = "Nav Warning Safety Call to Area: 20N 80W 30 40";
        let words = misuse(heading, "COASTAL WARNING 12. PIER LIGHT UNLIT.").unwrap();
        assert!(words.contains("coastal waters"), "{words}");
    }
}
