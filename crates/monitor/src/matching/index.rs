//! Finds a reception among our broadcasts without comparing it with each.

#[cfg(test)]
mod tests;

use std::cell::{Cell, OnceCell};
use std::collections::HashMap;
use std::sync::Arc;

use scheduler::State;
use time::{Duration, OffsetDateTime};

use super::grams::Grams;
use super::heading_of;
use super::letters::Letters;
use crate::logs::{Logged, number};
use crate::sent::Sent;

/// Two warnings can share most of their words, so without a number a text must be very like ours.
const LIKE: f32 = 0.85;
/// Under our own number, anything but a wholly other text is ours. Stations use their numbers
/// again.
const LIKE_UNDER_NUMBER: f32 = 0.35;
/// Texts whose likeness is the same to a thousandth are told apart by their times.
const STEPS: f32 = 1000.0;
/// A receiver's clock may be this far behind.
const SLACK: Duration = Duration::minutes(5);
const JUST_THEN: Duration = Duration::minutes(10);

struct Entry<'a> {
    sent: &'a Arc<Sent>,
    letters: Letters,
    station: Option<String>,
    heading: Option<msi::Reference>,
    lines: usize,
    /// A receiver's `MSG` number has 16 bits, so it cannot show a longer reference.
    has_msg_number: bool,
}

struct Heard<'a> {
    logged: &'a Logged,
    at: OffsetDateTime,
    /// Nothing that was sent from then on can be it.
    too_late: OffsetDateTime,
    station: Option<String>,
    heading: Option<msi::Reference>,
}

#[derive(Clone, Copy)]
struct Scored<'a> {
    entry: &'a Entry<'a>,
    likeness: f32,
}

pub(crate) struct Index<'a> {
    entries: Vec<Entry<'a>>,
    by_reference: HashMap<String, Vec<usize>>,
    by_length: HashMap<usize, Vec<usize>>,
    grams: OnceCell<Grams>,
    /// Of one whole text with another, so far.
    comparisons: Cell<usize>,
}

impl<'a> Entry<'a> {
    fn of(sent: &'a Arc<Sent>) -> Self {
        let is_short = |reference: &str| {
            let number = reference.parse::<u64>().ok();
            number.is_none_or(|number| number <= u64::from(u16::MAX))
        };
        Self {
            sent,
            letters: Letters::of(&sent.text),
            station: number(&sent.station_id),
            heading: heading_of(&sent.text),
            lines: sent.text.lines().count(),
            has_msg_number: sent.reference.as_deref().is_some_and(is_short),
        }
    }

    fn is_possible(&self, heard: &Heard) -> bool {
        agree(self.station.as_ref(), heard.station.as_ref())
            && self.sent.sent_at.unwrap_or(self.sent.start_at) < heard.too_late
    }

    fn may_have_text(&self, heard: &Heard, text: &Letters) -> bool {
        let went = self.sent.sent_at.is_some()
            || matches!(self.sent.state, State::Sending | State::Unconfirmed);
        went && self.letters.chars.len().abs_diff(text.chars.len()) * 3 <= text.chars.len()
            && agree(self.heading.as_ref(), heard.heading.as_ref())
            && self.is_possible(heard)
    }

    /// From the nearest time at which it was due, looking back no further than `reach`.
    fn off_time(&self, heard: &Heard, reach: Duration) -> Duration {
        let due = self.sent.airings(heard.at - reach, heard.too_late);
        let distances = due.into_iter().map(|due| (heard.at - due).abs());
        distances.min().unwrap_or(Duration::WEEK)
    }
}

/// Unless both are known and they differ.
fn agree<T: PartialEq>(ours: Option<&T>, heard: Option<&T>) -> bool {
    ours.zip(heard).is_none_or(|(ours, heard)| ours == heard)
}

/// The likest; and of two broadcasts of one text, the first in the order that `rank` gives.
fn likest<'a, Rank: Ord>(
    mut scored: Vec<Scored<'a>>,
    steps: f32,
    rank: impl Fn(&Entry) -> Rank,
) -> Option<Scored<'a>> {
    let step = |one: &Scored| (one.likeness * steps) as i32;
    let best = scored.iter().map(step).max()?;
    scored.retain(|one| step(one) == best);
    match scored[..] {
        [only] => Some(only),
        _ => scored.into_iter().min_by_key(|one| rank(one.entry)),
    }
}

impl<'a> Index<'a> {
    pub fn of(candidates: &'a [Arc<Sent>]) -> Self {
        let entries: Vec<_> = candidates.iter().map(Entry::of).collect();
        let mut by_reference = HashMap::<_, Vec<_>>::new();
        let mut by_length = HashMap::<_, Vec<_>>::new();
        for (place, entry) in entries.iter().enumerate() {
            if let Some(reference) = &entry.sent.reference {
                let plain = number(reference).unwrap_or_else(|| reference.clone());
                by_reference.entry(plain).or_default().push(place);
            }
            let length = entry.letters.chars.len();
            by_length.entry(length).or_default().push(place);
        }
        Self {
            entries,
            by_reference,
            by_length,
            grams: OnceCell::new(),
            comparisons: Cell::new(0),
        }
    }

    /// By station and number, or else by text. The number is the stamp line's, or else the
    /// receiver's.
    pub fn find(&self, logged: &Logged, at: OffsetDateTime) -> Option<&Arc<Sent>> {
        let heard = Heard {
            logged,
            at,
            too_late: at + SLACK,
            station: logged.station.as_deref().and_then(number),
            heading: logged.text.as_deref().and_then(heading_of),
        };
        let text = logged.text.as_deref().map(Letters::of);
        let by_number = self.by_number(&heard, text.as_ref());
        // A receiver's number can be another message's reference, so there a better text wins.
        if let Some(found) = by_number
            && (logged.reference.is_some() || found.likeness >= 1.0)
        {
            return Some(found.entry.sent);
        }
        let Some(text) = &text else {
            return self.by_size(&heard);
        };
        let mut alike = self.alike(&heard, text, by_number);
        alike.retain(|one| by_number.is_none_or(|found| one.likeness > found.likeness));
        let by_text = likest(alike, STEPS, |entry| {
            let off_time = entry.off_time(&heard, Duration::days(3));
            (off_time.whole_minutes(), entry.sent.is_surplus, off_time)
        });
        by_text.or(by_number).map(|found| found.entry.sent)
    }

    fn at_places(&self, places: Option<&Vec<usize>>) -> Vec<&Entry<'a>> {
        let places = places.into_iter().flatten();
        places.map(|place| &self.entries[*place]).collect()
    }

    fn score<'s>(&self, entry: &'s Entry<'a>, text: &Letters) -> Scored<'s> {
        self.comparisons.update(|count| count + 1);
        Scored {
            entry,
            likeness: text.likeness(&entry.letters),
        }
    }

    fn by_number(&self, heard: &Heard, text: Option<&Letters>) -> Option<Scored<'_>> {
        let stamped = heard.logged.reference.as_deref().and_then(number);
        let wanted = stamped.as_ref().or(heard.logged.sequence.as_ref())?;
        let scored = self
            .at_places(self.by_reference.get(wanted))
            .into_iter()
            .filter(|entry| entry.is_possible(heard))
            .map(|entry| match text {
                Some(text) => self.score(entry, text),
                None => Scored {
                    entry,
                    likeness: 1.0,
                },
            })
            .filter(|one| one.likeness >= LIKE_UNDER_NUMBER)
            .collect();
        likest(scored, 100.0, |entry| {
            entry.off_time(heard, Duration::days(3))
        })
    }

    /// A log table has no text. A lone broadcast of that size with no number to compare, due just
    /// then, is still clear enough.
    fn by_size(&self, heard: &Heard) -> Option<&Arc<Sent>> {
        let size = heard.logged.size? as usize;
        let mut fitting = self.entries.iter().filter(|entry| {
            !entry.has_msg_number
                && size.abs_diff(entry.sent.text.len()) <= 10 + entry.lines
                && entry.sent.sent_at.is_some()
                && heard.logged.priority == Some(entry.sent.header.priority())
                && entry.is_possible(heard)
                && entry.off_time(heard, JUST_THEN) < JUST_THEN
        });
        let first = fitting.next()?;
        fitting.next().is_none().then_some(first.sent)
    }

    /// Those that are like enough, among which are all of the likest.
    fn alike(&self, heard: &Heard, text: &Letters, by_number: Option<Scored>) -> Vec<Scored<'_>> {
        let whole: Vec<_> = self
            .at_places(self.by_length.get(&text.chars.len()))
            .into_iter()
            .filter(|entry| text.fits(&entry.letters) && entry.may_have_text(heard, text))
            .map(|entry| Scored {
                entry,
                likeness: 1.0,
            })
            .collect();
        if !whole.is_empty() {
            return whole;
        }
        let known = by_number.map(|found| found.likeness);
        let to_beat = known
            .filter(|likeness| *likeness >= LIKE)
            .or_else(|| self.best_of_shortlist(heard, text));
        let Some(to_beat) = to_beat else {
            return Vec::new();
        };
        // Few can be as like as one that is known, so here none is passed over.
        let least = LIKE.max(to_beat - 1.0 / STEPS);
        self.entries
            .iter()
            .filter(|entry| entry.may_have_text(heard, text))
            .filter(|entry| text.likeness_at_most(&entry.letters) >= least)
            .map(|entry| self.score(entry, text))
            .filter(|one| one.likeness >= least)
            .collect()
    }

    fn best_of_shortlist(&self, heard: &Heard, text: &Letters) -> Option<f32> {
        let grams = self.grams.get_or_init(|| {
            let texts = self.entries.iter().map(|entry| &entry.letters.chars[..]);
            Grams::of(&texts.collect::<Vec<_>>())
        });
        let allowed = |place: usize| self.entries[place].may_have_text(heard, text);
        grams
            .shortlist(&text.chars, allowed)
            .into_iter()
            .map(|place| &self.entries[place])
            .filter(|entry| text.likeness_at_most(&entry.letters) >= LIKE)
            .map(|entry| self.score(entry, text).likeness)
            .filter(|likeness| *likeness >= LIKE)
            .reduce(f32::max)
    }
}
