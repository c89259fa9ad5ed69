//! Joins the sentences of AIS messages, however the feed has mixed them.

use std::collections::VecDeque;

use time::OffsetDateTime;

use super::nmea::Sentence;

const MOST_WAITING: usize = 1000;
const MOST_FRAGMENTS: usize = 9;
/// A first fragment may come this many sentences after a later one. Beyond that, the later one
/// belongs to an older message.
const REORDERED_WITHIN: usize = 10;

/// A whole message, still in its six-bit letters.
pub struct Payload {
    pub letters: String,
    pub fill_bits: usize,
    pub at: Option<OffsetDateTime>,
    pub whole: String,
    pub sentences: usize,
}

struct Fragment<'a> {
    sentence: Sentence<'a>,
    number: usize,
    arrival: usize,
}

#[derive(Default)]
pub struct Fragments<'a> {
    /// The fragments of each unfinished message, oldest message first.
    waiting: VecDeque<Vec<Fragment<'a>>>,
    arrived: usize,
    given_up: usize,
}

impl Fragment<'_> {
    fn belongs_with(&self, earlier: &Self) -> bool {
        let (one, other) = (&self.sentence, &earlier.sentence);
        // Many feeds name these on the first fragment only.
        let agree = |one: &str, other: &str| one == other || one.is_empty() || other.is_empty();
        let is_in_turn =
            self.number > earlier.number || self.arrival - earlier.arrival <= REORDERED_WITHIN;
        self.number != earlier.number
            && is_in_turn
            && one.address == other.address
            && one.field(0) == other.field(0)
            && one.field(2) == other.field(2)
            && agree(one.field(3), other.field(3))
            && agree(one.source, other.source)
            && agree(one.group, other.group)
    }
}

impl<'a> Fragments<'a> {
    /// The message, once this sentence completes it.
    pub fn add(&mut self, sentence: Sentence<'a>) -> Result<Option<Payload>, &'static str> {
        let total: usize = sentence.field(0).parse().unwrap_or(0);
        let number: usize = sentence.field(1).parse().unwrap_or(0);
        if total > MOST_FRAGMENTS || !(1..=total).contains(&number) {
            return Err("its fragment number is not valid.");
        }
        self.arrived += 1;
        let fragment = Fragment {
            sentence,
            number,
            arrival: self.arrived,
        };
        if total == 1 {
            return Ok(Some(join(vec![fragment])));
        }
        let mut message = self
            .waiting
            .iter()
            .rposition(|message| message.iter().all(|other| fragment.belongs_with(other)))
            .and_then(|place| self.waiting.remove(place))
            .unwrap_or_default();
        message.push(fragment);
        if message.len() == total {
            return Ok(Some(join(message)));
        }
        self.waiting.push_back(message);
        if self.waiting.len() > MOST_WAITING {
            self.given_up += self.waiting.pop_front().map_or(0, |oldest| oldest.len());
        }
        Ok(None)
    }

    /// How many sentences still lack the rest of their message.
    pub fn unfinished(&self) -> usize {
        self.given_up + self.waiting.iter().map(Vec::len).sum::<usize>()
    }
}

fn join(mut fragments: Vec<Fragment>) -> Payload {
    fragments.sort_by_key(|fragment| fragment.number);
    let sentences = || fragments.iter().map(|fragment| &fragment.sentence);
    let fill_bits = sentences().next_back().map_or("", |last| last.field(5));
    let lines: Vec<_> = sentences().map(|sentence| sentence.whole).collect();
    Payload {
        letters: sentences().map(|sentence| sentence.field(4)).collect(),
        fill_bits: fill_bits.parse().unwrap_or(0),
        at: sentences().filter_map(|sentence| sentence.at).min(),
        whole: lines.join("\n"),
        sentences: lines.len(),
    }
}
