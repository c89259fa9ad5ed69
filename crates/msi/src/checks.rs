//! Drafting checks. All are advice, and each is held to few false alarms, because those teach
//! people to ignore it.

mod positions;
mod wording;

use chart::{Figure, Zone};
use egc::{Kind, Priority, Problem};
use time::OffsetDateTime;

use crate::Reading;
use crate::reading::MOST_PROBLEMS;

/// What is known of a message beside its text. Each check is skipped without what it needs.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Setting<'a> {
    /// A NAVAREA or a coastal area, with its name. Warnings often reach some way past those.
    pub waters: Option<(&'a str, &'a Zone)>,
    /// An addressed circle or rectangle, outside which no ship prints it.
    pub figure: Option<Figure>,
    pub traffic: Option<(Kind, Priority)>,
    pub now: Option<OffsetDateTime>,
}

impl<'a> Setting<'a> {
    #[must_use]
    pub fn with_traffic(self, kind: Kind, priority: Priority) -> Self {
        Self {
            traffic: Some((kind, priority)),
            ..self
        }
    }

    #[must_use]
    pub fn with_time(self, now: OffsetDateTime) -> Self {
        Self {
            now: Some(now),
            ..self
        }
    }
}

pub fn check(reading: &Reading, setting: &Setting) -> Vec<Problem> {
    let mut problems = reading.problems.clone();
    problems.extend(positions::check(reading, setting));
    for shape in reading
        .shapes
        .iter()
        .filter(|shape| shape.value.crosses_itself())
        .take(MOST_PROBLEMS)
    {
        problems.push(reading.advice(
            "boundary-crosses",
            shape.span.clone(),
            "starts a boundary that crosses itself. Put the corners in order round the area.",
        ));
    }
    if let Some(end) = reading
        .cancel_at
        .as_ref()
        .filter(|end| setting.now.is_some_and(|now| end.value <= now))
    {
        problems.push(reading.advice(
            "past-time",
            end.span.clone(),
            "is in the past, so it will not cancel itself. Check the month and the year.",
        ));
    }
    problems.extend(
        setting
            .traffic
            .and_then(|(kind, priority)| wording::check(reading, kind, priority)),
    );
    for name in crate::templates::fields(&reading.plain) {
        let start = reading.plain.find(&format!("{{{name}}}")).unwrap_or(0);
        problems.push(reading.advice(
            "unfilled-field",
            start..start + name.len() + 2,
            "is a field of the template. Fill it in, or remove it.",
        ));
    }
    problems.truncate(MOST_PROBLEMS);
    problems
}
