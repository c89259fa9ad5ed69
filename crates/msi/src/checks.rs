//! Drafting checks. All are advice, and each is held to few false alarms, because those teach
//! people to ignore it.

mod address;
mod language;
mod notice;
mod positions;
mod rescue;
mod sitrep;
mod weather;

use chart::{Figure, Zone};
use egc::{Kind, Priority, Problem};
use time::OffsetDateTime;

use crate::prose::Prose;
use crate::reading::{MOST_PROBLEMS, shortened};
use crate::{Reading, read_bulletin};
pub use address::PIRACY_MARGIN;

/// A heading stands within so many lines of the top.
const HEADING_LINES: usize = 6;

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
    /// The series that will number it, which is empty if none will.
    pub series: Option<&'a str>,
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
    pub fn with_figure(self, figure: Option<Figure>) -> Self {
        Self { figure, ..self }
    }

    #[must_use]
    pub fn with_series(self, series: &'a str) -> Self {
        Self {
            series: Some(series),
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
    let mut problems = reading.all_problems.clone();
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
            "starts a boundary that crosses itself. Put the corners in order around the area.",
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
    problems.extend(check_against_manuals(reading, setting));
    for name in crate::templates::fields(&reading.plain) {
        let start = reading.plain.find(&format!("{{{name}}}")).unwrap_or(0);
        problems.push(reading.advice(
            "unfilled-field",
            start..start + name.len() + 2,
            "is a field of the template. Fill it in, or remove it.",
        ));
    }
    shortened(problems)
}

/// What the manuals ask of a message of its kind.
fn check_against_manuals(reading: &Reading, setting: &Setting) -> Vec<Problem> {
    let prose = Prose::of(&reading.plain);
    let Some((kind, priority)) = setting.traffic.filter(|_| !prose.words.is_empty()) else {
        return Vec::new();
    };
    let mut problems = Vec::new();
    problems.extend(weather::check(reading, &prose, kind, priority));
    problems.extend(rescue::check(reading, &prose, kind));
    problems.extend(language::check(&prose));
    if let Some(figure) = setting.figure {
        let series = setting.series.unwrap_or_default();
        problems.extend(address::check(reading, &prose, kind, figure, series));
    }
    match (kind, setting.now, setting.figure) {
        (Kind::NavigationalWarning, Some(now), _) => {
            problems.extend(notice::check(reading, &prose, now));
        }
        (Kind::MetWarning, Some(now), _) if reading.cancel_at.is_none() => {
            problems.extend(reading.unread_validity(&prose, now));
        }
        (Kind::PiracySitrep, Some(start), Some(figure)) => {
            problems.extend(sitrep::check(figure, start));
        }
        _ => {}
    }
    if kind == Kind::NavigationalWarning && setting.series == Some("") && needs_number(reading) {
        problems.push(Problem::advice(
            "no-series",
            "series",
            "This navigational warning has no number. Without one, ships cannot know if they \
             missed it, and no later message can cancel it. Send it in a series.",
        ));
    }
    problems
}

fn needs_number(reading: &Reading) -> bool {
    let fills_empty_slot = reading.cancels_itself && reading.cancels.is_empty();
    let top: Vec<_> = reading.plain.lines().take(HEADING_LINES).collect();
    let is_headed = || {
        let warnings = read_bulletin(&top.join("\n"));
        warnings.iter().any(|warning| warning.reference.is_some())
    };
    !fills_empty_slot && !is_headed()
}
