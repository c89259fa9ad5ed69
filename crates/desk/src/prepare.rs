//! Checks an order and plans it, storing nothing. The preview shows this, and issuing stores it.

mod times;

use std::sync::Arc;

use accounts::{Actor, Right};
use egc::{Converted, Header, Priority, Problem, Region, Repetition, Text, has_error, or_list};
use futures_util::future::BoxFuture;
use msi::{Elements, Reading, Reference, Setting};
use scheduler::{Broadcast, Place, Plan, Setup, Wish};
use store::{Error, Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::office::Office;
use crate::series::{self, Series};
use crate::{Ended, Message, Order, Proposal, State};

/// As much as could be worked out, errors or not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prepared {
    pub order: Order,
    pub problems: Vec<Problem>,
    pub converted: Converted,
    pub reading: Reading,
    pub elements: Elements,
    /// What issuing it cancels.
    pub ends: Vec<Ended>,
    /// What its text cancels, or may mean to.
    pub proposals: Vec<Proposal>,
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
    prepare_as_written(store, actor, order, store.clock.now()).await
}

/// The order as prepared, and the message as it would be: [`prepare`] and [`Prepared::preview`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Trial {
    pub prepared: Prepared,
    pub message: Message,
}

pub async fn try_out(store: &Store, actor: &Actor, order: &Order) -> Result<Trial> {
    let prepared = prepare(store, actor, order).await?;
    Ok(Trial {
        message: prepared.preview(store, actor).await?,
        prepared,
    })
}

/// `written_at` supplies the month or the year that a time in the text leaves out.
pub(crate) fn prepare_as_written<'a>(
    store: &'a Store,
    actor: &'a Actor,
    order: &'a Order,
    written_at: OffsetDateTime,
) -> BoxFuture<'a, Result<Prepared>> {
    // Without the box, every crate that awaits it compiles it again.
    Box::pin(async move {
        let provider = actor.provider_for(Right::Send)?.id;
        let mut prepared = check_and_plan(store, actor, order, written_at).await?;
        prepared.advise_on_twins(store, provider).await?;
        Ok(prepared)
    })
}

/// All but the look for a twin, which the issuing statement can make by itself.
pub(crate) async fn check_and_plan(
    store: &Store,
    actor: &Actor,
    order: &Order,
    written_at: OffsetDateTime,
) -> Result<Prepared> {
    let provider = actor.provider_for(Right::Send)?;
    let setup = Setup::of(store, provider.id, actor.revision).await?;
    let now = store.clock.now();
    let converted = Converted::from_typed(&order.text);
    let readable = if converted.text.is_empty() {
        ""
    } else {
        &order.text
    };
    let reading = Reading::of(readable, Some(written_at));
    let mut prepared = Prepared {
        reading,
        ends: vec![],
        proposals: vec![],
        elements: Elements::default(),
        office: Office::of(store, provider.id, actor.revision).await?,
        order: order.clone(),
        problems: [converted.problems.as_slice(), &order.advice].concat(),
        converted,
        place: None,
        header: None,
        series: None,
        plan: Plan::default(),
        now,
        start_at: now,
        cancel_at: None,
    };
    prepared.settle_times();
    let known = series::of(store, provider.id, actor.revision).await?;
    prepared.find_series(&known);
    let place = order.area.resolve(order.kind, &setup);
    prepared.place = prepared.keep(place.map_err(|problem| vec![problem]));
    prepared.header = prepared.build_header();
    let allowed = match &prepared.place {
        Some(place) => [now, prepared.start_at].iter().try_for_each(|at| {
            provider.allows(order.kind, place.reach(), at.date(), &setup.limits)
        }),
        None => provider.allows_kind(order.kind, now.date()),
    };
    prepared.problems.extend(allowed.err());
    prepared.check_text();
    prepared.settle_elements(written_at);
    prepared.find_effects(store, provider.id, &known).await?;
    let relayed_by = prepared.stations_that_relayed(store, &setup).await?;
    prepared.make_plan(&setup, &relayed_by);
    prepared.problems.append(&mut prepared.plan.problems);
    prepared.advise_on_year_of_number();
    if prepared.is_for_national_navtex_alone(&setup) {
        prepared.problems.retain(|one| one.code != "not-english");
    }
    prepared
        .problems
        .extend(scheduler::navtex::foresee(store, &setup, &prepared.plan).await?);
    prepared.problems.sort_by_key(|problem| problem.severity);
    Ok(prepared)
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

    fn check_text(&mut self) {
        let name = self.order.area.describe();
        let mut setting = Setting::default();
        setting.traffic = Some((self.order.kind, self.priority()));
        setting.now = Some(self.start_at);
        setting.series = Some(self.order.series.as_deref().unwrap_or_default());
        if let Some(place) = &self.place {
            setting.figure = place.address.figure();
            setting.waters = Some((name.as_str(), &place.zone));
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
        let message = "This message only cancels others, but it will itself stay in force. End it \
                       with AND THIS MSG.";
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
        let is_named = |series: &&Series| series.name.eq_ignore_ascii_case(name.trim());
        self.series = known.iter().find(is_named).cloned();
        if self.series.is_none() {
            let remedy = if known.is_empty() {
                "Ask the administrator to add it".into()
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
                    "The text cancels itself at once, so it is sent with C4 11. C4 {repetition} \
                     would repeat until cancelled. To repeat it, give a time after CANCEL THIS \
                     MSG."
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
        self.plan = self.plan_over(&self.order.regions, setup, relayed_by);
        // Ships that heard a message over a satellite must hear its cancellation there too.
        let mut regions: Vec<_> = self
            .plan
            .broadcasts
            .iter()
            .filter_map(|one| one.region)
            .collect();
        let mut missed: Vec<_> = self.ends.iter().flat_map(|ended| &ended.regions).collect();
        missed.retain(|region| !regions.contains(region));
        if regions.is_empty() || missed.is_empty() || !self.order.regions.is_empty() {
            return;
        }
        missed.sort();
        missed.dedup();
        regions.extend(missed.iter().copied());
        let mut wider = self.plan_over(&regions, setup, relayed_by);
        if !has_error(&wider.problems) {
            wider.notes.extend(missed.iter().map(|region| {
                format!(
                    "It also goes over {region}, because a message that it cancels was sent there."
                )
            }));
            self.plan = wider;
        }
    }

    fn plan_over(&self, regions: &[Region], setup: &Setup, relayed_by: &[Uuid]) -> Plan {
        let (Some(header), Some(place)) = (self.header, &self.place) else {
            return Plan::default();
        };
        // The times are worth showing before there is a text.
        let Some(text) = self.converted.to_text().or_else(|| Text::new("-").ok()) else {
            return Plan::default();
        };
        let heading_size = self
            .series
            .as_ref()
            .map_or(0, |series| series.name.len() + " 99999/99\r\n".len());
        let shapes: Vec<_> = self
            .reading
            .shapes
            .iter()
            .map(|mark| mark.value.clone())
            .collect();
        let order = &self.order;
        let wish = Wish::new(header, place, &text, self.start_at)
            .with_heading_size(heading_size)
            .with_cancel_at(self.cancel_at)
            .with_as_prescribed(order.repetition.is_none() && !self.reading.cancels_itself)
            .with_wait_for_slot(order.wait_for_slot)
            .with_networks(&order.networks)
            .with_keeps_standby(order.standby)
            .with_regions(regions)
            .with_shapes(&shapes)
            .with_navtex(order.navtex.as_ref())
            .with_eight_bit(order.eight_bit.then_some(&order.text))
            .with_translation(order.translation.as_ref().map(|other| other.text.as_str()))
            .with_reading(Some(&self.reading))
            .with_relayed_by(relayed_by);
        scheduler::plan(&wish, setup)
    }

    fn is_for_national_navtex_alone(&self, setup: &Setup) -> bool {
        let is_national = |planned: &scheduler::Planned| {
            let entry = setup
                .route
                .iter()
                .find(|entry| planned.gateways.contains(&entry.id));
            let station = entry.and_then(|entry| entry.profile.navtex());
            station.is_some_and(|station| !station.is_international())
        };
        !self.plan.broadcasts.is_empty() && self.plan.broadcasts.iter().all(is_national)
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
        let start_at = self.first_broadcast();
        let has_ended = self.reading.cancels_itself && start_at <= self.now;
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
            start_at,
            cancel_at: self.cancel_at,
            in_force: start_at <= self.now && !has_ended,
            has_ended,
            elements: self.elements.clone(),
            translation: self.order.translation.clone(),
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
