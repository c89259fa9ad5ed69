//! Checks an order and plans it, storing nothing. The preview shows this, and issuing stores it.

use std::sync::Arc;

use accounts::{Actor, Right};
use egc::{Converted, Header, Priority, Problem, Repetition, Text, has_error, or_list};
use msi::{Reading, Reference, Setting};
use scheduler::{Broadcast, Place, Plan, Setup, Wish};
use store::{Error, Result, Store};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::office::Office;
use crate::series::{self, Series};
use crate::{Ended, Message, Order, State};

const FURTHEST_START: Duration = Duration::days(366);
const FURTHEST_END: Duration = Duration::days(3660);
/// Clocks differ a little, and forms take time to confirm.
const PAST_GRACE: Duration = Duration::minutes(10);

/// As much as could be worked out, errors or not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prepared {
    pub order: Order,
    pub problems: Vec<Problem>,
    pub converted: Converted,
    pub reading: Reading,
    /// What issuing it cancels.
    pub ends: Vec<Ended>,
    pub office: Arc<Office>,
    pub place: Option<Place>,
    pub header: Option<Header>,
    pub series: Option<Series>,
    pub plan: Plan,
    pub now: OffsetDateTime,
    pub start_at: OffsetDateTime,
    pub cancel_at: Option<OffsetDateTime>,
}

pub async fn prepare(store: &Store, actor: &Actor, order: &Order) -> Result<Prepared> {
    let provider = actor.provider_for(Right::Send)?;
    let setup = Setup::of(store, provider.id, actor.revision).await?;
    let (now, converted) = (store.clock.now(), Converted::from_typed(&order.text));
    let reading = Reading::of(
        if converted.text.is_empty() {
            ""
        } else {
            &order.text
        },
        Some(now),
    );
    let mut it = Prepared {
        reading,
        ends: vec![],
        office: Office::of(store, provider.id, actor.revision).await?,
        order: order.clone(),
        problems: converted.problems.clone(),
        converted,
        place: None,
        header: None,
        series: None,
        plan: Plan::default(),
        now,
        start_at: now,
        cancel_at: None,
    };
    it.settle_times();
    let known = series::of(store, provider.id, actor.revision).await?;
    it.find_series(&known);
    it.place = it.keep(
        order
            .area
            .resolve(order.kind, &setup)
            .map_err(|problem| vec![problem]),
    );
    it.header = it.build_header();
    let allowed = match &it.place {
        Some(place) => [now, it.start_at].iter().try_for_each(|at| {
            provider.allows(order.kind, place.reach(), at.date(), &setup.limits)
        }),
        None => provider.allows_kind(order.kind, now.date()),
    };
    it.problems.extend(allowed.err());
    it.check_text();
    let relayed_by = it.stations_that_relayed(store, &setup).await?;
    it.make_plan(&setup, &relayed_by);
    it.problems
        .extend(scheduler::navtex::foresee(store, &setup, &it.plan).await?);
    it.find_effects(store, provider.id, &known).await?;
    it.problems.sort_by_key(|problem| problem.severity);
    Ok(it)
}

/// A code's problem, under the name of the order's field that it comes from.
fn in_order(problem: Problem) -> Problem {
    match problem.field.as_str() {
        "C1" => problem.in_field("priority"),
        "C0" | "C2" | "C3" => problem.in_field("area"),
        "C4" => problem.in_field("repetition"),
        _ => problem,
    }
}

impl Prepared {
    fn keep<T>(&mut self, outcome: Result<T, Vec<Problem>>) -> Option<T> {
        outcome
            .map_err(|problems| self.problems.extend(problems.into_iter().map(in_order)))
            .ok()
    }

    pub fn priority(&self) -> Priority {
        self.order
            .priority
            .unwrap_or(self.order.kind.allocation().priorities[0])
    }

    fn settle_times(&mut self) {
        let (now, is_safety) = (self.now, self.priority() == Priority::Safety);
        let mut refuse = |field, message: &str| {
            self.problems
                .push(Problem::error("bad-time", field, message))
        };
        match self.order.start_at {
            Some(at) if at - now > FURTHEST_START => refuse(
                "start_at",
                "The start is more than a year away. Check the year.",
            ),
            Some(at) if now - at > PAST_GRACE => refuse(
                "start_at",
                "The start is in the past. Leave it out to send at once. Times are in UTC.",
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
                "It was received in the future, or over a year ago. Check the time, which is in UTC.",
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

    fn check_text(&mut self) {
        let (mut setting, name) = (Setting::default(), self.order.area.describe());
        (setting.traffic, setting.now) = (
            Some((self.order.kind, self.priority())),
            Some(self.start_at),
        );
        if let Some(place) = &self.place {
            (setting.figure, setting.waters) =
                (place.address.figure(), Some((name.as_str(), &place.zone)));
        }
        self.problems.extend(msi::check(&self.reading, &setting));
        self.problems.extend(self.advice_on_plain_cancellation());
    }

    fn advice_on_plain_cancellation(&self) -> Option<Problem> {
        let last = self.reading.cancels.last()?;
        let has_end = self.reading.cancels_itself || self.cancel_at.is_some();
        if has_end || !self.reading.only_cancels() {
            return None;
        }
        let message =
            "This only cancels, but it will itself stay in force. End it with AND THIS MSG.";
        let advice = Problem::advice("only-cancels", "text", message).at(last.span.clone());
        let words: String = self
            .order
            .text
            .chars()
            .skip(last.span.start)
            .take(last.span.len())
            .collect();
        Some(advice.fix("Add AND THIS MSG", format!("{words} AND THIS MSG")))
    }

    pub fn needs_approval(&self, actor: &Actor) -> bool {
        self.priority() != Priority::Distress && self.office.approval.applies_to(actor)
    }

    fn find_series(&mut self, known: &[Series]) {
        let Some(name) = &self.order.series else {
            return;
        };
        self.series = known
            .iter()
            .find(|series| series.name.eq_ignore_ascii_case(name.trim()))
            .cloned();
        if self.series.is_none() {
            let remedy = if known.is_empty() {
                "The administrator sets them up".into()
            } else {
                format!("Use {}", or_list(known.iter().map(|series| &series.name)))
            };
            self.problems.push(Problem::error(
                "unknown-series",
                "series",
                format!("You have no series {}. {remedy}.", sheet::quoted(name)),
            ));
        }
    }

    fn build_header(&mut self) -> Option<Header> {
        let usual = self.order.kind.allocation().usual_repetitions[0];
        let repetition = self
            .order
            .repetition
            .as_deref()
            .map_or(Ok(usual), Repetition::from_code);
        let mut repetition = self.keep(repetition.map_err(|problem| vec![problem]))?;
        // It is never in force, so nobody would ever stop it.
        let must_end = self.reading.cancels_itself && repetition.is_endless();
        if must_end {
            if self.order.repetition.is_some() {
                let message = format!(
                    "The text cancels itself at once, so it goes with C4 11 and not C4 {repetition}, \
                     which repeats without end. To repeat it, give a time after CANCEL THIS MSG."
                );
                self.problems
                    .push(Problem::advice("ends-at-once", "repetition", message));
            }
            repetition = Repetition::ECHOED;
        }
        let header = self.keep(Header::new(
            self.order.kind,
            self.priority(),
            self.place.as_ref()?.address,
            repetition,
        ))?;
        // For such a text, a code that ends is right whatever is usual for the kind.
        let applies = |advice: &Problem| {
            !(advice.field == "C4" && self.reading.cancels_itself && usual.is_endless())
        };
        let advice: Vec<_> = header
            .advice()
            .into_iter()
            .filter(applies)
            .map(in_order)
            .collect();
        self.problems.extend(advice);
        Some(header)
    }

    fn make_plan(&mut self, setup: &Setup, relayed_by: &[Uuid]) {
        let (Some(header), Some(place)) = (self.header, &self.place) else {
            return;
        };
        // The times are worth showing before there is a text.
        let Some(text) = self.converted.to_text().or_else(|| Text::new("-").ok()) else {
            return;
        };
        let mut wish = Wish::new(header, place, &text, self.start_at);
        wish.heading_size = self
            .series
            .as_ref()
            .map_or(0, |series| series.name.len() + " 99999/99\r\n".len());
        let shapes: Vec<_> = self
            .reading
            .shapes
            .iter()
            .map(|mark| mark.value.clone())
            .collect();
        (wish.regions, wish.shapes, wish.navtex) =
            (&self.order.regions, &shapes, self.order.navtex.as_ref());
        wish.eight_bit = self.order.eight_bit.then_some(&self.order.text);
        (wish.cancel_at, wish.networks) = (self.cancel_at, &self.order.networks);
        (wish.as_prescribed, wish.wait_for_slot) = (
            self.order.repetition.is_none() && !self.reading.cancels_itself,
            self.order.wait_for_slot,
        );
        wish.reading = Some(&self.reading);
        wish.relayed_by = relayed_by;
        wish.keeps_standby = self.order.standby;
        self.plan = scheduler::plan(&wish, setup);
        self.problems.append(&mut self.plan.problems);
    }

    pub fn checked(self) -> Result<Self> {
        if has_error(&self.problems) {
            Err(Error::Refused(self.problems))
        } else {
            Ok(self)
        }
    }

    /// The message as it would be, under the number that is next at this moment.
    pub async fn preview(&self, store: &Store, actor: &Actor) -> Result<Message> {
        let number = match &self.series {
            Some(series) => Some(series::next_number(store, series).await?),
            None => None,
        };
        Ok(Message {
            state: State::Preview,
            ..self.numbered(self.to_message(actor, Uuid::nil()), number)
        })
    }

    pub(crate) fn to_message(&self, actor: &Actor, id: Uuid) -> Message {
        let broadcasts: Vec<_> = self
            .plan
            .broadcasts
            .iter()
            .map(|planned| Broadcast::queued(planned, id, self.cancel_at))
            .collect();
        Message {
            id,
            provider_id: actor.provider_id().unwrap_or_default(),
            state: crate::message::state_of(&broadcasts, None, self.now),
            in_trouble: false,
            kind: self.order.kind,
            priority: self.priority(),
            area: self.order.area.clone(),
            text: self.converted.text.clone(),
            series: self.series.as_ref().map(|series| series.name.clone()),
            reference: None,
            author: actor.signature(),
            issued_at: self.now,
            start_at: broadcasts
                .iter()
                .map(|broadcast| broadcast.start_at)
                .min()
                .unwrap_or(self.start_at),
            cancel_at: self.cancel_at,
            in_force: true,
            unlisted: self.order.unlisted,
            problems: self.problems.clone(),
            broadcasts,
        }
    }

    pub(crate) fn numbered(&self, mut message: Message, number: Option<i32>) -> Message {
        if let Some((series, number)) = self.series.as_ref().zip(number) {
            message.reference = Some(Reference::new(&series.name, number, self.now.year()));
            message.text = format!("{}\n{}", message.title(), message.text);
        }
        message
    }
}
