//! The phrases of `data/subject-words.toml`, found with one look-up for each word.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::LazyLock;

use serde::Deserialize;

use super::{Detail, Subject};
use crate::prose::Prose;

/// The most words that are taken for a vessel's name.
const LONGEST_NAME: usize = 3;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Rule {
    pub subject: Subject,
    pub detail: Option<Detail>,
    #[serde(default)]
    pub weak: bool,
    #[serde(default)]
    pub yields_to: Vec<Subject>,
    #[serde(default)]
    pub aid: Vec<String>,
    phrases: String,
}

/// What has happened to an aid.
#[derive(Deserialize)]
pub(super) struct State {
    pub endings: Vec<String>,
    phrases: String,
}

/// The data file says what each is.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Class {
    Idioms,
    Features,
    Titles,
    Vessels,
    Asides,
    Verbs,
    Headings,
    Charts,
    Books,
    Quarters,
}

#[derive(Deserialize)]
struct File {
    rule: Vec<Rule>,
    state: Vec<State>,
    words: HashMap<Class, String>,
}

#[derive(Clone, Copy)]
enum Meaning {
    Rule(&'static Rule),
    State(&'static State),
    Class(Class),
}

struct Entry {
    rest: Vec<&'static str>,
    meaning: Meaning,
}

static FILE: LazyLock<File> = LazyLock::new(|| {
    toml::from_str(include_str!("../../data/subject-words.toml")).expect("a test reads this file")
});

/// By first word, the longest phrase first.
static ENTRIES: LazyLock<HashMap<&str, Vec<Entry>>> = LazyLock::new(|| {
    let mut entries: HashMap<&str, Vec<Entry>> = HashMap::new();
    let mut add = |phrases: &'static str, meaning| {
        for phrase in phrases.split(',') {
            let mut words = phrase.split_whitespace().map(singular);
            let first = words.next().unwrap_or_default();
            let rest = words.collect();
            entries
                .entry(first)
                .or_default()
                .push(Entry { rest, meaning });
        }
    };
    for rule in &FILE.rule {
        add(&rule.phrases, Meaning::Rule(rule));
    }
    for state in &FILE.state {
        add(&state.phrases, Meaning::State(state));
    }
    for (class, phrases) in &FILE.words {
        add(phrases, Meaning::Class(*class));
    }
    for list in entries.values_mut() {
        list.sort_by_key(|entry| Reverse(entry.rest.len()));
    }
    entries
});

fn singular(word: &str) -> &str {
    let stem = word.strip_suffix('S');
    stem.filter(|stem| stem.len() > 2).unwrap_or(word)
}

/// What is known of one word, and of the phrases that start at it.
#[derive(Clone, Copy, Default)]
pub(super) struct Term {
    pub rule: Option<&'static Rule>,
    pub state: Option<&'static State>,
    /// How many words the rule's phrase or the idiom has.
    length: usize,
    /// Where the name starts, counted from here, if this word introduces a vessel.
    name_after: usize,
    /// A bit for each class.
    classes: u16,
}

impl Term {
    pub fn is(self, class: Class) -> bool {
        self.classes & (1 << class as u16) != 0
    }

    pub fn is_key(self) -> bool {
        self.rule.is_some_and(|rule| !rule.weak)
    }

    fn is_aid(self) -> bool {
        self.rule.is_some_and(|rule| !rule.aid.is_empty())
    }
}

/// One for each word. Names, and words inside a longer phrase, have no rule.
pub(super) fn terms(plain: &str, prose: &Prose) -> Vec<Term> {
    let mut terms: Vec<Term> = (0..prose.words.len())
        .map(|at| look_up(prose, at))
        .collect();
    let mut taken_to = 0;
    for (at, term) in terms.iter_mut().enumerate() {
        if at < taken_to {
            term.rule = None;
        } else {
            taken_to = at + term.length;
        }
    }
    for at in 0..terms.len() {
        if terms[at].name_after > 0 {
            let first = at + terms[at].name_after;
            forget_vessel(prose, &mut terms, first);
        }
        if terms[at].rule.is_some() && is_name(plain, prose, &terms, at) {
            terms[at].rule = None;
        }
    }
    terms
}

fn look_up(prose: &Prose, at: usize) -> Term {
    let mut term = Term::default();
    let entries = ENTRIES.get(singular(prose.word(at)));
    for entry in entries.into_iter().flatten() {
        let mut rest = entry.rest.iter().zip(at + 1..);
        if !rest.all(|(wanted, next)| singular(prose.word(next)) == *wanted) {
            continue;
        }
        let length = entry.rest.len() + 1;
        match entry.meaning {
            Meaning::Rule(rule) if term.length == 0 => {
                term.rule = Some(rule);
                term.length = length;
            }
            Meaning::Rule(_) => {}
            Meaning::State(state) => term.state = term.state.or(Some(state)),
            Meaning::Class(Class::Idioms) => term.length = term.length.max(length),
            Meaning::Class(class) => {
                term.classes |= 1 << class as u16;
                if class == Class::Vessels {
                    term.name_after = length;
                }
            }
        }
    }
    term
}

/// As in `M/V OCEAN PIRATE`.
fn forget_vessel(prose: &Prose, terms: &mut [Term], first: usize) {
    let clause = prose.words[first - 1].clause;
    let words = prose.words.iter().zip(terms).skip(first);
    for (word, term) in words.take(LONGEST_NAME) {
        let is_deed = word.text.ends_with("ING") || word.text.ends_with("ED");
        if word.clause != clause || term.is(Class::Verbs) || term.length > 1 || is_deed {
            break;
        }
        term.rule = None;
    }
}

/// As in `WRECK BAY`, `CAPE ROCKET`, `'SURVEY'` or `PLATFORM LIGHT`.
fn is_name(plain: &str, prose: &Prose, terms: &[Term], at: usize) -> bool {
    let words = &prose.words;
    let is_joined = |next: usize| {
        let gap = |word: &crate::prose::Word| &plain[words[next - 1].span.end..word.span.start];
        words.get(next).is_some_and(|word| gap(word) == " ")
    };
    let term = terms[at];
    let next = at + term.length;
    let is_quoted = plain[..words[at].span.start].ends_with(['\'', '"'])
        && !(at > 0 && words[at - 1].span.end + 1 == words[at].span.start);
    let names_next = is_joined(next)
        && !term.is(Class::Verbs)
        && (terms[next].is(Class::Features) || (terms[next].is_aid() && !term.is_aid()));
    let has_title = at > 0 && is_joined(at) && terms[at - 1].is(Class::Titles);
    is_quoted || names_next || has_title
}

#[cfg(test)]
mod tests {
    use super::FILE;

    #[test]
    fn each_rule_names_a_detail_that_suits_its_subject() {
        for rule in &FILE.rule {
            let suits = |detail| rule.subject.details().any(|each| each == detail);
            assert!(rule.detail.is_none_or(suits), "{}", rule.phrases);
        }
    }
}
