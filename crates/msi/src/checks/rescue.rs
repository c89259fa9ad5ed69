//! Search and rescue goes under its own codes, so that ships print it at once (COMSAR.1/Circ.41).

use std::ops::Range;

use egc::{Kind, Problem, Traffic};

use crate::Reading;
use crate::prose::Prose;

/// Any one of these is rescue traffic.
const RESCUE: &[&str] = &[
    "MAYDAY",
    "MAN OVERBOARD",
    "MAN OVER BOARD",
    "PERSON OVERBOARD",
    "PERSONS OVERBOARD",
    "FELL OVERBOARD",
    "PERSON IN THE WATER",
    "PERSONS IN THE WATER",
    "PERSON IN WATER",
    "PERSONS IN WATER",
    "DISTRESS RELAY",
    "IMMEDIATE ASSISTANCE",
    "SEELONCE",
    "IN DISTRESS",
    "SAR SITREP",
    "DISTRESS SIGNAL RECEIVED",
    "DISTRESS ALERT RECEIVED",
];
/// Two of these three sorts are needed, since a drifting buoy is also missing and looked out for.
const PEOPLE: &[&str] = &[
    "PERSON ON BOARD",
    "PERSONS ON BOARD",
    "PERSONS ONBOARD",
    "PERSONS ABOARD",
    "PEOPLE ON BOARD",
    "CREW ON BOARD",
    "POB",
    "SURVIVORS",
    "CREW MEMBER",
    "CREW MEMBERS",
    "CREWMEMBER",
    "FISHERMAN",
    "MISSING PERSON",
    "MISSING PERSONS",
    "PERSONS MISSING",
    "MIGRANTS",
];
const CASUALTY: &[&str] = &[
    "OVERDUE",
    "UNREPORTED",
    "SINKING",
    "TAKING WATER",
    "TAKING ON WATER",
    "NO INFORMATION",
    "NO CONTACT",
    "LOST CONTACT",
    "ABANDONING",
    "ON FIRE",
];
const APPEAL: &[&str] = &[
    "SHARP LOOKOUT",
    "SHARP LOOK OUT",
    "ASSIST",
    "ASSISTANCE",
    "RESCUE",
    "MRCC",
    "JRCC",
    "RCC",
];

pub(super) fn check(reading: &Reading, prose: &Prose, kind: Kind) -> Option<Problem> {
    let span = match kind.allocation().traffic {
        Traffic::Rescue => return relay_without_position(reading, kind),
        // A report of an attack speaks of crews and asks for a lookout too.
        Traffic::Piracy => plain_words(prose)?,
        _ => plain_words(prose).or_else(|| story(prose))?,
    };
    Some(reading.advice(
        "sar-wording",
        span,
        "is search and rescue wording under a warning code. A rescue centre sends that as SAR \
         traffic.",
    ))
}

fn relay_without_position(reading: &Reading, kind: Kind) -> Option<Problem> {
    let message = "A distress relay gives the position, and this has none. If it is not known, \
                   send SAR coordination to a rectangle.";
    (kind == Kind::DistressRelay && reading.positions.is_empty())
        .then(|| Problem::advice("no-position", "text", message).citing("annex 2, part C, 3"))
}

fn plain_words(prose: &Prose) -> Option<Range<usize>> {
    prose.affirms(RESCUE).map(|found| prose.span(found))
}

fn story(prose: &Prose) -> Option<Range<usize>> {
    let mut signs = [CASUALTY, PEOPLE, APPEAL]
        .into_iter()
        .filter_map(|phrases| prose.affirms(phrases));
    let first = signs.next()?;
    signs.next().map(|_| prose.span(first))
}
