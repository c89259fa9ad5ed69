//! Decides which refusals get an entry of their own, and counts the others.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use uuid::Uuid;

use crate::{Actor, Role};

const LISTED_FOR_AN_ACCOUNT: usize = 30;
const LISTED_IN_ALL: usize = 600;
/// Further accounts share one count.
const COUNTED_ACCOUNTS: usize = 50;

#[derive(Clone)]
pub(super) struct Refusal {
    pub actor: Actor,
    pub route: String,
    pub why: String,
}

impl Refusal {
    fn repeats(&self, other: &Self) -> bool {
        self.route == other.route
            && self.why == other.why
            && self.actor.source == other.actor.source
    }
}

#[derive(Clone)]
pub(super) struct Entry {
    pub actor: Actor,
    pub action: &'static str,
    pub subject: String,
    pub detail: String,
}

struct Count {
    refusals: u64,
    last: Refusal,
}

#[derive(Default)]
pub(super) struct Tally {
    /// For the audit trail, the oldest first.
    pub waiting: VecDeque<Entry>,
    /// In this hour, by account.
    listed: BTreeMap<Uuid, Vec<Refusal>>,
    /// Since the last sum, by account.
    counted: BTreeMap<Uuid, Count>,
    minute: u64,
}

impl Tally {
    pub fn add(&mut self, refusal: Refusal) {
        if !self.has_room_for(&refusal) {
            return self.count(refusal);
        }
        let listed = self.listed.entry(refusal.actor.user).or_default();
        listed.push(refusal.clone());
        self.waiting.push_back(Entry {
            actor: refusal.actor,
            action: "request.refuse",
            subject: refusal.route,
            detail: refusal.why,
        });
    }

    fn has_room_for(&self, refusal: &Refusal) -> bool {
        let own = self.listed.get(&refusal.actor.user);
        let own = own.map(Vec::as_slice).unwrap_or_default();
        own.len() < LISTED_FOR_AN_ACCOUNT
            && !own.iter().any(|listed| listed.repeats(refusal))
            && self.waiting.len() < LISTED_IN_ALL
            && self.listed.values().map(Vec::len).sum::<usize>() < LISTED_IN_ALL
    }

    fn count(&mut self, mut refusal: Refusal) {
        if self.counted.len() >= COUNTED_ACCOUNTS && !self.counted.contains_key(&refusal.actor.user)
        {
            let source = &refusal.actor.source;
            refusal.actor = Actor::new(Uuid::max(), "several accounts", Role::Viewer, source);
        }
        let account = refusal.actor.user;
        let before = self.counted.get(&account).map_or(0, |count| count.refusals);
        let count = Count {
            refusals: before + 1,
            last: refusal,
        };
        self.counted.insert(account, count);
    }

    /// Sums up each minute, and starts listing again each hour.
    pub fn advance_to(&mut self, running_for: Duration) {
        let minute = running_for.as_secs() / 60;
        if minute / 60 != self.minute / 60 {
            self.listed.clear();
        }
        // While the database takes nothing, the counts grow and the queue does not.
        if minute != self.minute && self.waiting.len() < LISTED_IN_ALL {
            self.sum_up();
        }
        self.minute = minute;
    }

    pub fn sum_up(&mut self) {
        for Count { refusals, last } in std::mem::take(&mut self.counted).into_values() {
            self.waiting.push_back(Entry {
                actor: last.actor,
                action: "request.refuse.more",
                subject: format!("{refusals} more"),
                detail: format!(
                    "Counted, and not listed. The last was {}: {}",
                    last.route, last.why
                ),
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MINUTE: Duration = Duration::from_secs(60);

    fn refusal(account: u128, route: usize) -> Refusal {
        Refusal {
            actor: Actor::new(Uuid::from_u128(account), "anna", Role::Viewer, "192.0.2.1"),
            route: format!("GET /{route}"),
            why: "No.".into(),
        }
    }

    fn subjects(tally: &Tally) -> Vec<&str> {
        let entries = tally.waiting.iter();
        entries.map(|entry| entry.subject.as_str()).collect()
    }

    fn refusals_in(entry: &Entry) -> usize {
        let count = entry.subject.strip_suffix(" more");
        count.map_or(1, |count| count.parse().unwrap())
    }

    #[test]
    fn repeats_are_summed_up_after_a_minute() {
        let mut tally = Tally::default();
        for _ in 0..5 {
            tally.add(refusal(1, 0));
        }
        tally.advance_to(MINUTE / 2);
        assert_eq!(subjects(&tally), ["GET /0"]);
        tally.advance_to(MINUTE);
        assert_eq!(subjects(&tally), ["GET /0", "4 more"]);
    }

    #[test]
    fn a_refusal_is_listed_again_in_the_next_hour() {
        let mut tally = Tally::default();
        tally.add(refusal(1, 0));
        tally.advance_to(60 * MINUTE);
        tally.add(refusal(1, 0));
        assert_eq!(subjects(&tally), ["GET /0", "GET /0"]);
    }

    #[test]
    fn a_flood_from_one_account_does_not_hide_another() {
        let mut tally = Tally::default();
        for route in 0..10_000 {
            tally.add(refusal(1, route));
        }
        tally.add(refusal(2, 7));
        assert_eq!(tally.waiting.len(), LISTED_FOR_AN_ACCOUNT + 1);
        assert_eq!(subjects(&tally).last(), Some(&"GET /7"));
    }

    #[test]
    fn a_long_flood_with_no_database_stays_small_and_is_counted_in_full() {
        let mut tally = Tally::default();
        for step in 0..20_000_u32 {
            tally.add(refusal((step % 199).into(), step as usize % 101));
            tally.advance_to(Duration::from_secs(step.into()));
        }
        tally.sum_up();
        assert!(tally.waiting.len() <= LISTED_IN_ALL + 2 * (COUNTED_ACCOUNTS + 1));
        assert_eq!(tally.waiting.iter().map(refusals_in).sum::<usize>(), 20_000);
    }
}
