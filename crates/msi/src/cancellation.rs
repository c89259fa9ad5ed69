//! The sentences that cancel.
//!
//! A false cancellation takes a live warning off the air, so one takes effect only when its whole
//! sentence is understood: `order.rs` reads its words and `list.rs` its numbers, and `sentence.rs`
//! makes sure that nothing round them denies, limits or delays it. `lead_in.rs` and `fragment.rs`
//! do the same for the sentences round it. Any other word for cancelling changes nothing, and
//! `doubt.rs` asks about it.

mod doubt;
mod fragment;
mod lead_in;
mod list;
mod order;
mod sentence;

use std::ops::Range;

use egc::Problem;
use serde::Serialize;
use time::{Duration, OffsetDateTime, Time};

use self::order::Order;
use crate::grammar::TimeGroup;
use crate::grammar::time_group::Clock;
use crate::{Mark, Reading, Reference};

const MOST_CANCELLATIONS: usize = 200;
/// A warning may be sent this long after the time at which it cancels another.
const LATEST_SENDING: Duration = Duration::days(2);
/// The day of the year at whose midnight `near` stands when only the year is known.
const MID_YEAR: u16 = 183;
const HOW_TO_WRITE_A_TIME: &str = "Write the time as 251256 UTC JUN 26.";

/// `CANCEL NAVAREA IV 7/26 AT 251256 UTC JUN 26`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LaterCancellation {
    pub reference: Reference,
    #[serde(with = "time::serde::rfc3339")]
    pub at: OffsetDateTime,
}

/// What is needed to turn a written time into a moment.
#[derive(Clone, Copy)]
struct Calendar {
    near: Option<OffsetDateTime>,
    /// The text speaks of local time, so an hour with no zone may not be UTC.
    has_local_time: bool,
}

impl Calendar {
    /// So long before the text was written that its month or its year must be a slip.
    fn is_long_past(self, at: OffsetDateTime) -> bool {
        self.near.is_some_and(|near| {
            let is_year_alone = near.ordinal() == MID_YEAR && near.time() == Time::MIDNIGHT;
            let days_unknown = if is_year_alone { MID_YEAR } else { 0 };
            near - at > LATEST_SENDING + Duration::days(days_unknown.into())
        })
    }
}

impl Reading {
    pub(crate) fn read_cancellations(&mut self, near: Option<OffsetDateTime>) {
        let text = sentence::tidy(&self.plain);
        let orders = order::find(&text);
        let calendar = Calendar {
            near,
            has_local_time: [
                "LOCAL TIME",
                "TIMES LOCAL",
                "ARE LOCAL",
                "HORA LOCAL",
                "HEURE LOCALE",
            ]
            .iter()
            .any(|words| text.contains(words)),
        };
        // Problems with cancellations go first, so that no other problem crowds them out.
        let others = std::mem::take(&mut self.problems);
        if let Some(order) = first_past_the_limit(&orders) {
            let message = format!(
                "This text cancels more than {MOST_CANCELLATIONS} warnings, which is the limit. \
                 Check the numbers, or divide them between several messages."
            );
            let problem = Problem::error("too-many-cancellations", "text", message);
            self.problems.push(problem.at(order.span.clone()));
        } else {
            for order in &orders {
                if order.is_qualified {
                    self.ask(order.span.clone(), false);
                    continue;
                }
                self.obey(order, calendar, &others);
                if let Some(sentence) = fragment::addition(&text, order) {
                    self.ask_about_addition(sentence);
                }
            }
        }
        self.ask_about_doubts(&text, &orders);
        self.problems.extend(others);
    }

    fn obey(&mut self, order: &Order, calendar: Calendar, reported: &[Problem]) {
        let mut at = None;
        if let Some(time) = order.time {
            at = self.moment_of(order, time, calendar, reported);
            if at.is_none() {
                return;
            }
        }
        for reference in order.runs.iter().flat_map(list::Run::references) {
            if let Some(at) = at {
                let reference = reference.clone();
                self.cancels_later.push(LaterCancellation { reference, at });
            }
            self.cancels.push(Mark {
                value: reference,
                span: order.cancelling_words.clone(),
            });
        }
        match at {
            Some(at) if order.itself => self.note_end(at, order.span.clone()),
            Some(_) => {}
            None => self.cancels_itself |= order.itself,
        }
    }

    /// Where there is none, advice says why.
    fn moment_of(
        &mut self,
        order: &Order,
        time: TimeGroup,
        calendar: Calendar,
        reported: &[Problem],
    ) -> Option<OffsetDateTime> {
        let span = order.span.clone();
        if !time.is_possible() {
            let is_reported = reported.iter().any(|problem| {
                problem.code == "impossible-time"
                    && problem
                        .span
                        .as_ref()
                        .is_some_and(|at| span.contains(&at.start))
            });
            if !is_reported {
                self.impossible_time(span);
            }
            return None;
        }
        let moment = time.moment(calendar.near);
        // A guess that falls in the past would end another warning at once.
        let is_unsafe_guess = !order.runs.is_empty()
            && !time.has_year()
            && (!time.has_month() || moment < calendar.near);
        // The message's own end in the past ends nothing, and `check` says so.
        if !order.runs.is_empty()
            && !is_unsafe_guess
            && moment.is_some_and(|at| calendar.is_long_past(at))
        {
            let predicate = "gives a time in the past, so nothing will be cancelled by it. Check \
                             the month and the year. To cancel now, give no time.";
            self.advise("unsure-cancellation", span, predicate);
            return None;
        }
        let fault = match moment {
            _ if calendar.has_local_time && time.clock() == Clock::NoZone => "does not say UTC",
            Some(at) if !is_unsafe_guess => {
                if !time.has_month() {
                    let taken = crate::grammar::time_group(at);
                    let predicate =
                        format!("gives no month, and is read as {taken}. Add the month and year.");
                    self.advise("assumed-month", span, &predicate);
                }
                return Some(at);
            }
            _ if time.has_month() => "gives no year",
            _ => "gives no month and year",
        };
        let predicate = format!("{fault}, so nothing will be cancelled. {HOW_TO_WRITE_A_TIME}");
        self.advise("unreadable-time", span, &predicate);
        None
    }

    fn note_end(&mut self, at: OffsetDateTime, span: Range<usize>) {
        match &self.cancel_at {
            Some(first) if first.value != at => self.advise(
                "two-cancel-times",
                span,
                "is a second time of cancellation. Keep only one.",
            ),
            _ => self.cancel_at = Some(Mark { value: at, span }),
        }
    }
}

fn first_past_the_limit(orders: &[Order]) -> Option<&Order> {
    let mut count = 0usize;
    orders.iter().find(|order| {
        count = order
            .runs
            .iter()
            .map(list::Run::count)
            .fold(count, usize::saturating_add);
        count > MOST_CANCELLATIONS
    })
}
