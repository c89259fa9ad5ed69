//! What the manual allows in a header, but advises against.

use super::Header;
use crate::{Address, Kind, Priority, Problem, or_list};

impl Header {
    /// What the manual allows but frowns upon.
    pub fn advice(&self) -> Vec<Problem> {
        let kind = self.kind;
        let mut advice = Vec::new();
        let mut advise = |code, field, message: &str, section: String| {
            advice.push(Problem::advice(code, field, message).citing(section));
        };
        match (kind, self.address) {
            (Kind::GeneralCall, _) => {
                let message = "A general call rings the alarm on every ship in the ocean region. \
                               If you know an approximate position, address a circle or a \
                               rectangle.";
                advise("general-call", "C2", message, kind.section(2));
            }
            (Kind::DistressRelay, Address::Circle(circle)) if circle.radius_nm() < 200 => {
                let message = "A radius under 200 NM may reach no ship that can help. Widen it to \
                     200 NM or more.";
                advise("small-radius", "C3", message, kind.section(3));
            }
            (Kind::PiracyAttack, Address::Circle(_) | Address::Rectangle(_)) => {
                let message =
                    "An attack warning usually goes to a whole NAVAREA or a coastal area.";
                advise("unusual-service", "C2", message, kind.section(2));
            }
            (Kind::PiracyAttack, Address::Coastal(coastal)) if coastal.subject() != 'L' => {
                advise(
                    "unusual-subject",
                    "C3",
                    "Subject L is advised for an attack warning.",
                    "annex 2, part D, 6".into(),
                );
            }
            _ => {}
        }
        if kind == Kind::NavigationalWarning && self.priority == Priority::Urgency {
            let message = "Urgency rings the alarm on every ship in the area, and is rarely used \
                           for a navigational warning. Use safety unless the danger is immediate.";
            advise("urgent-warning", "C1", message, kind.section(1));
        }
        if !kind.is_usual(self.repetition) {
            let usual = or_list(kind.allocation().usual_repetitions);
            let message = format!(
                "C4 {} is unusual for {}. The SafetyNET manual recommends {usual}.",
                self.repetition,
                kind.noun()
            );
            advise("unusual-repetition", "C4", &message, kind.section(4));
        }
        advice
    }
}
