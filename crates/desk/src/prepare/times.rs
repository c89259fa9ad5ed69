//! When an order starts and ends.

use egc::{Priority, Problem};
use time::{Duration, OffsetDateTime};

use super::Prepared;

const FURTHEST_START: Duration = Duration::days(366);
const FURTHEST_END: Duration = Duration::days(3660);
/// Clocks differ a little, and forms take time to confirm.
const PAST_GRACE: Duration = Duration::minutes(10);

impl Prepared {
    /// Later than `start_at`, if it waits for a scheduled time.
    pub(crate) fn first_broadcast(&self) -> OffsetDateTime {
        let starts = self.plan.broadcasts.iter().map(|planned| planned.start_at);
        starts.min().unwrap_or(self.start_at)
    }

    pub(super) fn advise_on_year_of_number(&mut self) {
        let starts_in = self.first_broadcast().year();
        let numbered_in = self.now.year();
        if self.series.is_some() && starts_in > numbered_in {
            let message = format!(
                "It starts in {starts_in}, but it takes its number now, in the series of \
                 {numbered_in}. Ships will receive the numbers in the wrong order. Save it as a \
                 draft, and send it in {starts_in}."
            );
            self.problems
                .push(Problem::advice("last-years-number", "start_at", message));
        }
    }

    pub(super) fn settle_times(&mut self) {
        let now = self.now;
        let is_safety = self.priority() == Priority::Safety;
        let mut refuse = |field, message: &str| {
            self.problems
                .push(Problem::error("bad-time", field, message));
        };
        match self.order.start_at {
            Some(at) if at - now > FURTHEST_START => refuse(
                "start_at",
                "The start is more than a year away. Check the year.",
            ),
            Some(at) if now - at > PAST_GRACE => refuse(
                "start_at",
                "The start is in the past. To send at once, give no start time. Times are in UTC.",
            ),
            Some(at) => self.start_at = at.max(now).to_offset(time::UtcOffset::UTC),
            None => {}
        }
        match self.order.cancel_at {
            Some(at) if at <= self.start_at => refuse(
                "cancel_at",
                "It would be cancelled before it starts. Give a later time, in UTC.",
            ),
            Some(at) if at - now > FURTHEST_END => refuse(
                "cancel_at",
                "The cancellation is more than ten years away. Check the year.",
            ),
            at => self.cancel_at = at.map(|at| at.to_offset(time::UtcOffset::UTC)),
        }
        if self
            .order
            .received_at
            .is_some_and(|at| at - now > PAST_GRACE || now - at > FURTHEST_START)
        {
            refuse(
                "received_at",
                "The time of receipt is in the future, or more than a year ago. Check the time, \
                 which is in UTC.",
            );
        }
        let in_text = self
            .reading
            .cancel_at
            .as_ref()
            .map(|mark| mark.value)
            .filter(|at| *at > self.start_at);
        self.cancel_at = self.cancel_at.into_iter().chain(in_text).min();
        if self.order.wait_for_slot && !is_safety {
            refuse(
                "start_at",
                "Distress and urgency do not wait for a scheduled time. Send it at once.",
            );
        }
    }
}
