//! The elements of a warning that its words give: where, what and when.
//!
//! `lexicon.rs` looks the words up, `places.rs` reads the lines at the top, and `topic.rs` finds
//! the subject below them. Times go from `time_words.rs` through `calendar.rs` to `schedule.rs`.

mod areas;
mod calendar;
mod charts;
mod codes;
mod lasting;
mod lexicon;
mod period;
mod places;
mod schedule;
pub(crate) mod time_words;
mod topic;

use serde::{Deserialize, Serialize};
use time::{OffsetDateTime, Time};

pub use self::areas::Part;
pub(crate) use self::calendar::Near;
pub use self::codes::{Detail, Subject};
pub use self::period::Period;
use self::schedule::Schedule;
use crate::prose::Prose;
use crate::{Mark, Reading};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Elements {
    /// The first place named, such as a sea.
    pub general_area: Option<String>,
    /// The second place named.
    pub locality: Option<String>,
    pub charts: Vec<String>,
    pub subject: Option<Subject>,
    pub detail: Option<Detail>,
    pub periods: Vec<Period>,
}

impl Reading {
    /// `near` is the time of issue. It supplies a month or a year that is left out, and the start
    /// of a period that has only an end.
    pub fn elements(&self, near: OffsetDateTime) -> Elements {
        self.elements_near(Near::Issue(near))
    }

    /// One for each lettered or numbered area, if their periods differ. If not, one for the whole.
    pub fn parts(&self, near: OffsetDateTime) -> Vec<Part> {
        let (_, schedules) = self.understand(&Prose::of(&self.plain), Near::Issue(near));
        areas::parts(self, &schedules)
    }

    pub(crate) fn elements_near(&self, near: Near) -> Elements {
        self.understand(&Prose::of(&self.plain), near).0
    }

    /// The start of the first period, or else the first time that is named.
    pub(crate) fn first_start(
        &self,
        prose: &Prose,
        now: OffsetDateTime,
    ) -> Option<Mark<OffsetDateTime>> {
        let (_, schedules) = self.understand(prose, Near::Issue(now));
        let with_period = schedules.iter().find(|each| !each.periods.is_empty());
        let schedule =
            with_period.or_else(|| schedules.iter().find(|each| each.first.is_some()))?;
        let starts = schedule.periods.iter().map(|period| period.start);
        let start = starts.min().or(schedule.first)?;
        // An open start is under way already.
        if schedule.is_open_at_start {
            return None;
        }
        let is_today = start.date() == now.date() && start.time() == Time::MIDNIGHT;
        Some(Mark {
            value: if is_today { now } else { start },
            span: schedule.span.clone(),
        })
    }

    fn understand(&self, prose: &Prose, near: Near) -> (Elements, Vec<Schedule>) {
        let terms = lexicon::terms(&self.plain, prose);
        let top = places::read(&self.plain, prose, &terms);
        // A list of warnings gives no position.
        let topic = topic::read(prose, &terms, top.body).filter(|topic| {
            topic.subject != Subject::IN_FORCE_BULLETIN || self.positions.is_empty()
        });
        let subject = topic.map(|topic| topic.subject);
        let body = prose.words.get(top.body);
        let body = body.map_or(self.plain.len(), |word| word.span.start);
        let mut schedules = schedule::read(self, body, near, subject);
        if lasting::is_lasting(prose, subject, &schedules, near) {
            for schedule in &mut schedules {
                schedule.periods.clear();
            }
        }
        let mut places = top.places.into_iter();
        let elements = Elements {
            general_area: places.next(),
            locality: places.next(),
            charts: charts::read(&self.plain, prose, &terms),
            subject,
            detail: topic.and_then(|topic| topic.detail),
            periods: period::in_order(schedules.iter().flat_map(|each| &each.periods)),
        };
        (elements, schedules)
    }
}
