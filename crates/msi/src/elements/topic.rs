//! The key subject, which is nearly always the first thing that a warning names.

use super::lexicon::{Class, Rule, Term};
use super::{Detail, Subject};
use crate::prose::Prose;

/// How many words after `DUE TO` or `MARKED BY` are an aside.
const ASIDE: usize = 4;
/// How many words may part a phrase from the one that it yields to.
const CLOSE: usize = 14;
/// How many words may part an aid from what has happened to it.
const STATE_REACH: usize = 30;

#[derive(Clone, Copy)]
pub(super) struct Topic {
    pub subject: Subject,
    pub detail: Option<Detail>,
}

/// The surest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Key,
    Aside,
    Weak,
    AmongPlaces,
}

#[derive(Clone, Copy)]
struct Hit {
    rule: &'static Rule,
    at: usize,
    rank: Rank,
}

/// `body` is the first word after the heading and the places.
pub(super) fn read(prose: &Prose, terms: &[Term], body: usize) -> Option<Topic> {
    let hit = |at: usize| {
        let rule = terms[at].rule?;
        let rank = if at < body {
            Rank::AmongPlaces
        } else if rule.weak {
            Rank::Weak
        } else if is_aside(prose, terms, body, at) {
            Rank::Aside
        } else {
            Rank::Key
        };
        Some(Hit { rule, at, rank })
    };
    let hits: Vec<Hit> = (0..terms.len()).filter_map(hit).collect();
    let first = *hits.iter().min_by_key(|hit| hit.rank)?;
    let close_behind = || {
        let keys = hits.iter().filter(|hit| hit.rank == Rank::Key);
        keys.filter(|hit| (first.at + 1..=first.at + CLOSE).contains(&hit.at))
    };
    let rival = close_behind().find(|hit| hit.rule.subject != first.rule.subject);
    let chosen = match rival {
        Some(rival) if first.rule.yields_to.contains(&rival.rule.subject) => *rival,
        _ => first,
    };
    let subject = chosen.rule.subject;
    let finer = || {
        let mut alike = close_behind().filter(|hit| hit.rule.subject == subject);
        alike.find_map(|hit| detail(*hit, terms))
    };
    Some(Topic {
        subject,
        detail: detail(chosen, terms).or_else(finer),
    })
}

fn detail(hit: Hit, terms: &[Term]) -> Option<Detail> {
    if hit.rule.aid.is_empty() {
        return hit.rule.detail;
    }
    let mut behind = terms[hit.at..].iter().take(STATE_REACH);
    let state = behind.find_map(|term| term.state)?;
    state.endings.iter().find_map(|ending| {
        let mut aids = hit.rule.aid.iter();
        aids.find_map(|aid| Detail::from_label(&format!("{aid} {ending}")))
    })
}

/// It is the first thing named after `DUE TO` or the like.
fn is_aside(prose: &Prose, terms: &[Term], body: usize, at: usize) -> bool {
    let clause = prose.words[at].clause;
    (body..at)
        .rev()
        .take(ASIDE + 1)
        .take_while(|before| prose.words[*before].clause == clause)
        .take_while(|before| before + 1 == at || !terms[*before].is_key())
        .any(|before| terms[before].is(Class::Asides))
}
