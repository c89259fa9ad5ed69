use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use time::macros::datetime;
use uuid::Uuid;

use super::*;
use crate::matching::grams::SHORTLIST;

const SENT_AT: OffsetDateTime = datetime!(2026-03-04 05:00 UTC);
const WORDS: [&str; 12] = [
    "BUOY", "ADRIFT", "LIGHT", "UNLIT", "SURVEY", "IN", "PROGRESS", "WIDE", "BERTH", "CABLE",
    "VESSEL", "TOWING",
];

struct Chance(TestRng);

impl Chance {
    fn new() -> Self {
        Self(TestRng::deterministic_rng(RngAlgorithm::ChaCha))
    }

    fn below(&mut self, limit: usize) -> usize {
        self.0.next_u32() as usize % limit
    }

    fn prose(&mut self, words: usize) -> String {
        let words: Vec<_> = (0..words).map(|_| WORDS[self.below(WORDS.len())]).collect();
        words.join(" ")
    }

    fn in_force(&mut self, count: usize) -> Vec<Arc<Sent>> {
        (0..count).map(|_| sent(self.prose(30))).collect()
    }

    /// Up to a fifth of it is lost, wrong, missing or doubled.
    fn damage(&mut self, text: &str) -> String {
        let percent = self.below(20);
        let mut heard = String::new();
        for c in text.chars() {
            match (self.below(100) < percent).then(|| self.below(4)) {
                None => heard.push(c),
                Some(0) => heard.push('*'),
                Some(1) => heard.push('E'),
                Some(2) => heard.extend([c, c]),
                Some(_) => {}
            }
        }
        heard
    }
}

fn sent(text: String) -> Arc<Sent> {
    Arc::new(Sent {
        id: Uuid::now_v7(),
        message: Uuid::nil(),
        title: String::new(),
        gateway: Uuid::nil(),
        network: "inmarsat-c".into(),
        region: None,
        header: egc::Header::read("1:31:04:01:00", None).unwrap(),
        detail: gateway::Detail::default(),
        text,
        state: State::Finished,
        is_surplus: false,
        station_id: String::new(),
        reference: None,
        start_at: SENT_AT,
        sent_at: Some(SENT_AT),
        cancel_at: None,
        cancelled_at: None,
        frames: Vec::new(),
    })
}

fn find(index: &Index, text: &str) -> Option<Uuid> {
    let logged = Logged {
        text: Some(text.into()),
        ..Logged::default()
    };
    index.find(&logged, SENT_AT).map(|sent| sent.id)
}

fn by_trying_each(index: &Index, text: &str) -> Option<Uuid> {
    let text = Letters::of(text);
    let scored = index.entries.iter().map(|entry| index.score(entry, &text));
    let alike = scored.filter(|one| one.likeness >= LIKE).collect();
    likest(alike, STEPS, |_| ()).map(|found| found.entry.sent.id)
}

#[test]
fn the_index_finds_what_trying_each_finds_for_damaged_texts() {
    let mut chance = Chance::new();
    let in_force = chance.in_force(150);
    let index = Index::of(&in_force);
    for sent in &in_force[..100] {
        let heard = chance.damage(&sent.text);
        assert_eq!(
            find(&index, &heard),
            by_trying_each(&index, &heard),
            "{heard}"
        );
    }
}

#[test]
fn a_text_with_every_eighth_character_wrong_is_found_among_thousands() {
    let in_force = Chance::new().in_force(2000);
    let index = Index::of(&in_force);
    for sent in &in_force[..10] {
        let mut heard = Letters::of(&sent.text).chars;
        for wrong in heard.iter_mut().step_by(8) {
            *wrong = 'E';
        }
        assert_eq!(find(&index, &String::from_iter(heard)), Some(sent.id));
    }
}

#[test]
fn of_many_texts_from_one_template_the_likest_is_found() {
    let text = |number| format!("SURVEY IN PROGRESS IN AREA {number}. WIDE BERTH REQUESTED.");
    let in_force: Vec<_> = (100..300).map(|number| sent(text(number))).collect();
    let heard = text(217).replace("AREA 217.", "ARE 217");
    assert_eq!(find(&Index::of(&in_force), &heard), Some(in_force[117].id));
}

#[test]
fn a_foreign_text_is_compared_with_a_few_however_many_are_in_force() {
    let mut chance = Chance::new();
    let in_force = chance.in_force(2000);
    let index = Index::of(&in_force);
    for _ in 0..50 {
        assert_eq!(find(&index, &chance.prose(30)), None);
    }
    assert!(index.comparisons.get() <= 50 * SHORTLIST);
}
