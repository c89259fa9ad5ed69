//! Force 12 and urgency go together, and only together.

use std::ops::Range;

use egc::{Kind, Priority, Problem};

use crate::Reading;
use crate::prose::{Found, Prose};

const HURRICANE_WARNING: &[&str] = &["HURRICANE WARNING", "TYPHOON WARNING"];
const HURRICANE: &[&str] = &[
    "HURRICANE FORCE",
    "HURRICANE WARNING",
    "HURRICANE WARNINGS",
    "TYPHOON WARNING",
    "TYPHOON FORCE",
    "FORCE 12",
    "BEAUFORT 12",
];
const OVER: &[&str] = &[
    "DISCONTINUED",
    "CANCELLED",
    "CANCELED",
    "ENDED",
    "EXPIRED",
    "LIFTED",
    "WITHDRAWN",
    "DOWNGRADED",
    "LONGER",
    "CEASED",
];
/// What follows one of these is said of something else.
const CONJUNCTIONS: &[&str] = &["BUT", "UNTIL", "WHILE", "WARNING", "WATCH"];
/// So many words on either side can say that a warning is over.
const REACH: usize = 25;

impl Reading {
    /// It warns of a wind of force 12 or more, and does not merely say that one is over.
    pub fn warns_of_force_12(&self) -> bool {
        force_12(&Prose::of(&self.plain)).is_some()
    }

    /// It says that a warning of weather is over, and gives no other.
    pub fn only_ends_warnings(&self) -> bool {
        let prose = Prose::of(&self.plain);
        let named = [
            "GALE",
            "STORM",
            "HURRICANE",
            "TYPHOON",
            "CYCLONE",
            "WARNING",
            "WARNINGS",
        ];
        let goes_on = [
            "EXPECTED",
            "IMMINENT",
            "INCREASING",
            "CONTINUES",
            "KT",
            "KNOTS",
        ];
        prose.has(&named)
            && prose.uses(&named).all(|found| is_over(&prose, found))
            && !prose.has(&goes_on)
            && self.positions.is_empty()
    }
}

pub(super) fn check(
    reading: &Reading,
    prose: &Prose,
    kind: Kind,
    priority: Priority,
) -> Option<Problem> {
    match (kind, priority) {
        (Kind::MetWarning, Priority::Safety) => {
            let problem = reading.advice(
                "force-12",
                force_12(prose)?,
                "means force 12 or more, which always goes with urgency priority.",
            );
            Some(problem.citing("annex 2, part B, 3.1"))
        }
        (Kind::MetForecast, _) => Some(reading.advice(
            "force-12",
            in_force(prose, HURRICANE_WARNING)?,
            "is a warning of force 12. Send it as a meteorological warning with urgency priority.",
        )),
        // The end of a hurricane warning may go with the priority that the warning had.
        (Kind::MetWarning, Priority::Urgency) => {
            let speaks_of_it = prose.affirms(HURRICANE).is_some() || force_12(prose).is_some();
            let problem = Problem::advice(
                "not-force-12",
                "priority",
                "Urgency is only for force 12 and above, and the text does not mention such a \
                 wind.",
            );
            let problem = problem.citing("annex 2, part B, 3.1");
            (!speaks_of_it).then(|| problem.fix("Use safety", "safety"))
        }
        _ => None,
    }
}

fn force_12(prose: &Prose) -> Option<Range<usize>> {
    in_force(prose, HURRICANE).or_else(|| hurricane_knots(prose))
}

fn in_force(prose: &Prose, phrases: &[&str]) -> Option<Range<usize>> {
    let found = prose
        .uses(phrases)
        .find(|found| !prose.is_denied(*found) && !is_over(prose, *found))?;
    Some(prose.span(found))
}

fn is_over(prose: &Prose, found: Found) -> bool {
    // "HURRICANE FORCE WIND WARNING" goes on for two words more.
    let after = prose
        .after(found)
        .take(REACH)
        .skip_while(|word| matches!(*word, "WIND" | "WINDS" | "WARNING"))
        .take_while(|word| !CONJUNCTIONS.contains(word));
    // "HAS DISCONTINUED THE HURRICANE WARNING", but not "GALE ENDED AND HURRICANE WARNING".
    let before = prose.before(found).take(3).collect::<Vec<_>>();
    let is_ended_by_another =
        matches!(before[..], ["THE" | "ALL", verb, ..] if OVER.contains(&verb));
    is_ended_by_another || after.into_iter().any(|word| OVER.contains(&word))
}

/// A sustained wind of 64 knots or more.
fn hurricane_knots(prose: &Prose) -> Option<Range<usize>> {
    let is_unit = |word: &str| matches!(word, "KT" | "KTS" | "KNOTS");
    prose.words.iter().enumerate().find_map(|(at, word)| {
        let unit = word.text.trim_start_matches(|c: char| c.is_ascii_digit());
        let knots: u16 = word.text[..word.text.len() - unit.len()].parse().ok()?;
        let last = if unit.is_empty() { at + 1 } else { at };
        let has_unit = is_unit(unit) || (unit.is_empty() && is_unit(prose.word(last)));
        let found = Found { first: at, last };
        let is_gust =
            || (at.saturating_sub(4)..at).any(|before| prose.word(before).starts_with("GUST"));
        (has_unit && (64..=250).contains(&knots) && !is_gust()).then(|| prose.span(found))
    })
}
