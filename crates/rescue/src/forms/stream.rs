//! A text of NMEA sentences, as a receiver or a feed gives it.

use time::OffsetDateTime;

use super::Report;
use super::ais::{self, Heard};
use super::dsc::Calls;
use super::fragments::Fragments;
use super::nmea::{self, Sentence};

const MOST_REASONS: usize = 20;

/// The lines or rows that could not be read.
#[derive(Debug, Default)]
pub struct Unreadable {
    pub count: usize,
    /// Of the first few.
    pub reasons: Vec<String>,
}

impl Unreadable {
    pub fn add(&mut self, count: usize, reason: impl FnOnce() -> String) {
        self.count += count;
        if self.reasons.len() < MOST_REASONS {
            self.reasons.push(reason());
        }
    }
}

pub struct Stream {
    /// The DSC calls that are alerts.
    pub calls: Vec<Report>,
    /// How many sentences are in order, whether or not they are of use here.
    pub sound: usize,
    pub unreadable: Unreadable,
    /// Nothing in it is unreadable, or in a sentence that is not known here.
    pub is_all_understood: bool,
}

#[derive(Default)]
struct Reader<'a> {
    fragments: Fragments<'a>,
    calls: Calls<'a>,
    /// The time that the line before gave to the next sentence.
    announced: Option<OffsetDateTime>,
    sound: usize,
    unreadable: Unreadable,
    has_unknown: bool,
}

/// `hear` is given each AIS message.
pub fn read(text: &str, now: OffsetDateTime, mut hear: impl FnMut(Heard)) -> Stream {
    let mut reader = Reader::default();
    for (line, number) in text.lines().zip(1..) {
        let line = line.trim().trim_start_matches('\u{feff}');
        let sentences = nmea::sentences(line);
        if sentences.is_empty() && !line.is_empty() {
            match Sentence::of_tag(line) {
                Some(tag) => reader.announced = tag.at,
                None => reader.reject(number, 1, "it is not an NMEA sentence."),
            }
        }
        for sentence in sentences {
            if let Some(heard) = reader.take(sentence, number) {
                hear(heard);
            }
        }
    }
    let unfinished = reader.fragments.unfinished();
    if unfinished > 0 {
        let reason = || format!("Sentences whose message is not complete: {unfinished}.");
        reader.unreadable.add(unfinished, reason);
    }
    Stream {
        calls: reader.calls.reports(now),
        sound: reader.sound,
        is_all_understood: reader.unreadable.count == 0 && !reader.has_unknown,
        unreadable: reader.unreadable,
    }
}

impl<'a> Reader<'a> {
    fn take(&mut self, mut sentence: Sentence<'a>, line: usize) -> Option<Heard> {
        sentence.heard_at(self.announced.take());
        self.has_unknown |= sentence.has_other_words;
        let is_sound = sentence.is_sound;
        match sentence.kind() {
            "VDM" | "VDO" if is_sound => return self.take_ais(sentence, line),
            "DSC" => self.has_unknown |= !self.calls.add(sentence),
            "DSE" => self.has_unknown |= !self.calls.expand(sentence),
            _ if sentence.address == "PGHP" => self.announced = sentence.announced_time(),
            _ => self.has_unknown = true,
        }
        if is_sound {
            self.sound += 1;
        } else {
            self.reject(line, 1, "its checksum is wrong or missing.");
        }
        None
    }

    fn take_ais(&mut self, sentence: Sentence<'a>, line: usize) -> Option<Heard> {
        let payload = match self.fragments.add(sentence) {
            Ok(Some(payload)) => payload,
            Ok(None) => {
                self.sound += 1;
                return None;
            }
            Err(why) => {
                self.reject(line, 1, why);
                return None;
            }
        };
        // Some receivers mark a garbled slot in this way. The feed itself is in order.
        if payload.letters.is_empty() {
            self.sound += 1;
            self.reject(line, payload.sentences, "it contains no AIS message.");
            return None;
        }
        let sentences = payload.sentences;
        match ais::decode(payload) {
            Ok(heard) => {
                self.sound += 1;
                heard
            }
            Err(why) => {
                self.reject(line, sentences, why);
                None
            }
        }
    }

    fn reject(&mut self, line: usize, count: usize, why: &str) {
        self.unreadable.add(count, || format!("Line {line}: {why}"));
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use time::macros::datetime;

    use super::*;
    use crate::forms::examples::*;

    fn heard_in(lines: &[String]) -> Vec<Heard> {
        let mut all = Vec::new();
        read(&lines.join("\r\n"), NOW, |heard| all.push(heard));
        all
    }

    #[test]
    fn a_pghp_line_gives_its_time_to_the_next_sentence_only() {
        let heard = heard_in(&[
            sentence("$PGHP,1,2021,2,3,4,5,6,700,999,,1,1,00"),
            located(999_000_001, 0),
            located(999_000_002, 0),
        ]);
        assert_eq!(heard[0].at, Some(datetime!(2021-02-03 04:05:06 UTC)));
        assert_eq!(heard[1].at, None);
    }

    #[test]
    fn a_fragment_that_stays_alone_is_counted() {
        let [head, _] = named(999_000_001, "ALPHA", "AI", 1, "A");
        assert_eq!(read(&head, NOW, drop).unreadable.count, 1);
    }

    #[test]
    fn a_lost_fragment_does_not_spoil_the_next_message() {
        let [lonely, _] = named(999_000_001, "ALPHA", "AI", 1, "A");
        let [head, tail] = named(999_000_002, "BRAVO", "AI", 1, "A");
        let heard = heard_in(&[lonely, head, tail]);
        assert_eq!(heard.len(), 1);
        assert_eq!(heard[0].name.as_deref(), Some("BRAVO"));
    }

    /// Messages that differ in one of the marks that tell them apart.
    fn fragments() -> Vec<String> {
        let marks = [
            ("AI", 1, "A", "s:one,g:0-2-1"),
            ("AI", 1, "B", "s:one,g:0-2-1"),
            ("AI", 2, "A", "s:one,g:0-2-1"),
            ("BS", 1, "A", "s:one,g:0-2-1"),
            ("AI", 1, "A", "s:two,g:0-2-1"),
            ("AI", 1, "A", "s:one,g:0-2-2"),
        ];
        let mut lines = Vec::new();
        for ((talker, sequence, channel, tag), mmsi) in marks.into_iter().zip(999_000_001..) {
            let pair = named(mmsi, &format!("SHIP {mmsi}"), talker, sequence, channel);
            lines.extend(pair.map(|line| format!("\\{tag}*00\\{line}")));
        }
        lines
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn interleaved_fragments_lose_nothing(
            order in Just([0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5_usize]).prop_shuffle(),
        ) {
            let all = fragments();
            let mut pairs: Vec<_> = all.chunks(2).map(<[String]>::iter).collect();
            let lines = order.map(|ship| pairs[ship].next().unwrap().clone());
            let heard = heard_in(&lines);
            prop_assert_eq!(heard.len(), 6);
            for ship in heard {
                prop_assert_eq!(ship.name, Some(format!("SHIP {}", ship.mmsi)));
            }
        }
    }

    #[test]
    fn fragments_in_the_wrong_order_are_joined() {
        let [head, tail] = named(999_000_001, "ALPHA", "AI", 1, "A");
        assert_eq!(heard_in(&[tail, head])[0].name.as_deref(), Some("ALPHA"));
    }
}
