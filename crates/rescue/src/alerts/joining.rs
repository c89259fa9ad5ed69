//! Which incident an alert belongs to, and whether it rings. Nothing else decides that.

#[cfg(test)]
mod tests;

use std::collections::HashSet;

use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use super::{Alert, Arrival};
use crate::Casualty;
use crate::casualty::{Detail, Marks};

/// A beacon that has moved farther than this says something new.
const DRIFT_NM: f64 = 1.0;
/// A closed incident's beacon that is heard after so long has been switched on again.
pub(super) const SILENCE: Duration = Duration::HOUR;

/// An incident that the alert may belong to.
#[derive(Clone, Debug)]
pub(super) struct Case {
    pub id: Uuid,
    pub casualty: Casualty,
    pub closed_at: Option<OffsetDateTime>,
    /// The oldest first.
    pub alerts: Vec<Alert>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    /// It opens an incident, which rings.
    New,
    /// It joins an open incident, which rings again.
    Further(Uuid),
    /// A beacon says what the officer has been told. The incident may be closed.
    Repeat(Uuid),
    /// A test or a routine call, which is kept with this incident or in a closed one of its own.
    Harmless(Option<Uuid>),
}

/// `registered` is the alert's marks with those that the register adds. `cases` has the oldest
/// first.
pub(super) fn judge(
    arrival: &Arrival,
    registered: &Marks,
    cases: &[Case],
    now: OffsetDateTime,
) -> Verdict {
    let is_expanded = |case: &&Case| Some(case.id) == arrival.expands && case.closed_at.is_none();
    if let Some(case) = cases
        .iter()
        .find(is_expanded)
        .filter(|_| !arrival.is_harmless)
    {
        // The call has rung, and the fractions of its minutes are no news.
        return match arrival.reported.persons {
            Some(_) => Verdict::Further(case.id),
            None => Verdict::Repeat(case.id),
        };
    }
    let marks = arrival.reported.marks();
    let is_its_own = |case: &&Case| {
        let senders = case.casualty.senders();
        senders
            .iter()
            .any(|one| one.is_same_as(&marks) || one.is_same_as(registered))
    };
    let (open, closed): (Vec<_>, Vec<_>) = cases
        .iter()
        .filter(is_its_own)
        .partition(|case| case.closed_at.is_none());
    let chosen = choose(&open, registered);
    if arrival.is_harmless {
        // In a real incident that is closed, it would count as the beacon still sending.
        let has_no_news = |case: &&Case| case.alerts.iter().all(|alert| !alert.is_news);
        let of_tests = closed.iter().copied().rfind(has_no_news);
        return Verdict::Harmless(chosen.or(of_tests).map(|case| case.id));
    }
    match chosen {
        Some(case) if case.has_heard(arrival, now) => Verdict::Repeat(case.id),
        Some(case) => Verdict::Further(case.id),
        None => closed
            .iter()
            .rfind(|case| case.has_heard(arrival, now))
            .map_or(Verdict::New, |case| Verdict::Repeat(case.id)),
    }
}

/// None if the alert could be from either of two different casualties.
fn choose<'a>(open: &[&'a Case], marks: &Marks) -> Option<&'a Case> {
    let exact = open
        .iter()
        .rfind(|case| case.casualty.senders().contains(marks));
    let differs_from_another = |case: &&Case| {
        let own = case.casualty.marks();
        open.iter()
            .any(|other| other.casualty.marks().differs_from(&own))
    };
    let is_clear = !open.iter().any(differs_from_another);
    exact.or(open.first().filter(|_| is_clear)).copied()
}

impl Case {
    /// Whether it is a beacon, and an officer has been rung for all that it says.
    fn has_heard(&self, arrival: &Arrival, now: OffsetDateTime) -> bool {
        let marks = arrival.reported.marks();
        if arrival.is_attended || !marks.is_beacon() {
            return false;
        }
        let own: Vec<&Alert> = self
            .alerts
            .iter()
            .filter(|alert| alert.reported.marks().is_same_as(&marks))
            .collect();
        let told: Vec<&Alert> = own.iter().copied().filter(|alert| alert.is_news).collect();
        let Some(last) = own.last().filter(|_| !told.is_empty()) else {
            return false;
        };
        let is_in_place = match self.closed_at {
            None => is_where_last(&told, &arrival.reported),
            // One that was left adrift would otherwise open an incident at every mile.
            Some(closed_at) => {
                now - closed_at.max(last.received_at) <= SILENCE
                    && is_where_last(&own, &arrival.reported)
            }
        };
        is_in_place && !adds_to(&told, arrival)
    }
}

fn is_where_last(alerts: &[&Alert], reported: &Casualty) -> bool {
    let positions = reported.positions();
    if positions.is_empty() {
        return true;
    }
    let last = alerts
        .iter()
        .rfind(|alert| alert.reported.position.is_some());
    let before = last
        .map(|alert| alert.reported.positions())
        .unwrap_or_default();
    before.len() == positions.len()
        && before
            .iter()
            .zip(positions)
            .all(|(was, is)| was.miles_to(is) <= DRIFT_NM)
}

/// Whether it says anything but a position that none of these said.
fn adds_to(told: &[&Alert], arrival: &Arrival) -> bool {
    let is_new_detail = |detail: Detail| {
        let said = detail.of(&arrival.reported);
        said.is_some() && told.iter().all(|alert| detail.of(&alert.reported) != said)
    };
    let mut details = Detail::ALL
        .into_iter()
        .filter(|detail| *detail != Detail::Position);
    let is_new_remark = |remark| told.iter().all(|alert| !alert.remarks.contains(remark));
    let known: HashSet<&str> = told
        .iter()
        .flat_map(|alert| words_of(&alert.body))
        .collect();
    details.any(is_new_detail)
        || arrival.remarks.iter().any(is_new_remark)
        || words_of(&arrival.body).any(|word| !known.contains(word))
}

/// News may stand where no reader looks, as in a SIT 185's remarks. Numbers change with every
/// message, and the letters of a radio's sentence are no words.
fn words_of(body: &str) -> impl Iterator<Item = &str> {
    body.lines()
        .filter(|line| !line.contains("VDM,") && !line.contains("VDO,"))
        .flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '-'))
        .filter(|word| word.len() > 1 && !word.contains(char::is_numeric))
}
