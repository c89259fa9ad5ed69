//! Words that do not suit the kind or the priority.

use std::ops::Range;

use egc::{Kind, Priority, Problem, Traffic};

use crate::Reading;

const HURRICANE: [&str; 6] = [
    "HURRICANE FORCE",
    "HURRICANE WARNING",
    "TYPHOON WARNING",
    "TYPHOON FORCE",
    "FORCE 12",
    "BEAUFORT 12",
];
const RESCUE: [&str; 7] = [
    "MAYDAY",
    "MAN OVERBOARD",
    "PERSON OVERBOARD",
    "DISTRESS RELAY",
    "IMMEDIATE ASSISTANCE",
    "SEELONCE",
    "IN DISTRESS",
];

pub(super) fn check(reading: &Reading, kind: Kind, priority: Priority) -> Option<Problem> {
    let text = reading.plain.replace(['\n', '-'], " ");
    let find = |phrases: &[&str]| phrases.iter().find_map(|phrase| affirmed(&text, phrase));
    let hurricane = || find(&HURRICANE).or_else(|| hurricane_knots(&text));
    match (kind, priority) {
        (Kind::MetWarning, Priority::Safety) if let Some(span) = hurricane() => {
            let problem = reading.advice(
                "force-12",
                span,
                "means force 12 or more, which always goes with urgency priority.",
            );
            Some(problem.citing("annex 2, part B, 3.1"))
        }
        (Kind::MetForecast, _) if let Some(span) = find(&HURRICANE[1..3]) => Some(reading.advice(
            "force-12",
            span,
            "is a warning of force 12. Send it as a meteorological warning with urgency priority.",
        )),
        (Kind::MetWarning, Priority::Urgency)
            if hurricane().is_none() && !text.trim().is_empty() =>
        {
            let problem = Problem::advice(
                "not-force-12",
                "priority",
                "Urgency is for force 12 and above alone, and the text speaks of no such wind.",
            );
            Some(
                problem
                    .citing("annex 2, part B, 3.1")
                    .fix("Use safety", "safety"),
            )
        }
        (Kind::DistressRelay, _) if reading.positions.is_empty() && !text.trim().is_empty() => {
            let message = "A distress relay gives the position, and this has none. If it is not \
                 known, send SAR coordination to a rectangle.";
            Some(Problem::advice("no-position", "text", message).citing("annex 2, part C, 3"))
        }
        _ if kind.allocation().traffic != Traffic::Rescue
            && let Some(span) = find(&RESCUE) =>
        {
            Some(reading.advice(
                "sar-wording",
                span,
                "is search and rescue wording under a warning code. A rescue centre sends that \
                 as SAR traffic.",
            ))
        }
        _ => None,
    }
}

/// The first use of a phrase that is not denied, as in "NO HURRICANE FORCE WINDS".
fn affirmed(text: &str, phrase: &str) -> Option<Range<usize>> {
    let stands = |span: &Range<usize>| {
        let denied = ["NO ", "BELOW ", "LESS THAN "]
            .iter()
            .any(|denial| text[..span.start].ends_with(denial));
        !denied && !text[span.end..].starts_with(|c: char| c.is_ascii_digit())
    };
    text.match_indices(phrase)
        .map(|(at, _)| at..at + phrase.len())
        .find(stands)
}

/// A sustained wind of 64 knots or more.
fn hurricane_knots(text: &str) -> Option<Range<usize>> {
    ["KT", "KNOTS"]
        .iter()
        .flat_map(|unit| text.match_indices(unit))
        .find_map(|(at, unit)| {
            let before = text[..at].trim_end();
            let start = before.trim_end_matches(|c: char| c.is_ascii_digit()).len();
            let gusts = text[start.saturating_sub(25)..start].contains("GUST");
            before[start..]
                .parse::<u16>()
                .ok()
                .filter(|knots| (64..=250).contains(knots) && !gusts)
                .map(|_| start..at + unit.len())
        })
}
