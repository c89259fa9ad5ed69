//! What a text is for, where that changes how it is broadcast.

use std::collections::BTreeSet;

use crate::Reading;

/// A list of warnings names itself within this many characters.
const HEADING: usize = 200;
const LIST_TITLES: [&str; 7] = [
    "WARNINGS IN FORCE",
    "WARNINGS STILL IN FORCE",
    "WARNINGS REMAINING IN FORCE",
    "MESSAGES IN FORCE",
    "IN FORCE WARNINGS",
    "IN FORCE BULLETIN",
    "IN FORCE LIST",
];
/// What may stand round a cancellation without telling ships anything more.
const FORMALITIES: &str = "AND THIS MSG MESSAGE CANCEL NAVAREA METAREA SECURITE CHART CHARTS INT \
     WARNING PARA PARAGRAPH ET CE Y E ESTE AVISO MENSAJE \
     NR UTC JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC";
const WATERS: &str = "GULF BAY SEA STRAIT CHANNEL OCEAN ATLANTIC PACIFIC COAST ISLANDS";

const WAVE_HEADING: &str = "TSUNAMI NEGATIVE TIDAL STORM SURGE WARNING INFORMATION BULLETIN \
    MESSAGE STATEMENT ADVISORY";
const NOT_A_WAVE: &str = "BUOY BUOYS DEBRIS GAUGE SENSOR SYSTEM EXERCISE DRILL TEST";
const WAVE_IS_OVER: &str = "CANCEL CANCELLED CANCELED CANCELLATION ENDED LIFTED WITHDRAWN EXPIRED \
    TERMINATED";
const WAVE_DENIALS: [&str; 11] = [
    "NO THREAT",
    "NO DANGER",
    "NO RISK",
    "NO LONGER",
    "NOT EXPECTED",
    "NOT GENERATED",
    "NOT BEEN GENERATED",
    "NOT IN FORCE",
    "HAS PASSED",
    "NOW PASSED",
    "IS OVER",
];

impl Reading {
    /// It cancels other messages, and tells ships nothing else.
    pub fn only_cancels(&self) -> bool {
        let says_nothing = |sentence: &Vec<String>| {
            is_place_name(sentence) || sentence.iter().all(|word| is_formality(word))
        };
        !self.cancels.is_empty()
            && self.positions.is_empty()
            && self.sentences().iter().all(says_nothing)
    }

    /// It is the weekly list of the warnings in force.
    pub fn lists_warnings_in_force(&self) -> bool {
        let heading = words(&self.plain.chars().take(HEADING).collect::<String>());
        self.positions.is_empty() && LIST_TITLES.iter().any(|title| has_phrase(&heading, title))
    }

    /// It warns of a tsunami or a negative tidal surge, and does not merely cancel or deny one.
    pub fn warns_of_tsunami_or_surge(&self) -> bool {
        if self.cancels_itself {
            return false;
        }
        let sentences = self.sentences();
        let is_denied = sentences.iter().any(|sentence| denies_wave(sentence));
        sentences.iter().any(|sentence| {
            // "TSUNAMI WARNING." over a denial is only its heading.
            let is_heading = sentence
                .iter()
                .all(|word| is_among(WAVE_HEADING, word) || is_formality(word));
            wave_in(sentence).is_some() && !denies_wave(sentence) && !(is_heading && is_denied)
        })
    }

    /// It says that distress traffic is over.
    pub fn ends_distress(&self) -> bool {
        let words = words(&self.plain);
        [
            "SEELONCE FEENEE",
            "SILENCE FINI",
            "CANCEL MAYDAY",
            "CANCEL DISTRESS",
        ]
        .iter()
        .any(|phrase| has_phrase(&words, phrase))
    }

    /// Whether it names this place, such as "Gulf of Maine".
    pub fn names(&self, place: &str) -> bool {
        has_phrase(
            &words(&self.plain),
            &words(&crate::grammar::plain(place)).join(" "),
        )
    }

    /// Whether two distress relays are surely about one casualty: they name the same ships by
    /// number or, naming none, this one repeats all of the other and adds no position.
    /// Being near each other proves nothing.
    pub fn is_same_distress(&self, other: &Self) -> bool {
        let ours = words(&self.plain);
        let theirs = words(&other.plain);
        for (label, digits) in [("MMSI", 9), ("IMO", 7)] {
            let named = numbers_after(&ours, label, digits);
            let also_named = numbers_after(&theirs, label, digits);
            if !named.is_empty() && !also_named.is_empty() {
                return named == also_named;
            }
        }
        let repeats_the_other =
            !theirs.is_empty() && ours.windows(theirs.len()).any(|stretch| stretch == theirs);
        !other.positions.is_empty()
            && self.positions.len() == other.positions.len()
            && repeats_the_other
    }

    /// The words of each sentence, without the cancellations that were read.
    fn sentences(&self) -> Vec<Vec<String>> {
        let mut text = self.plain.clone();
        let cancellations = self.cancels.iter().map(|mark| &mark.span);
        for span in cancellations.chain(self.cancel_at.iter().map(|mark| &mark.span)) {
            text.replace_range(span.clone(), &" ".repeat(span.len()));
        }
        text.replace('\n', " ")
            .split(". ")
            .map(words)
            .filter(|words| !words.is_empty())
            .collect()
    }
}

fn words(text: &str) -> Vec<String> {
    text.split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

pub(crate) fn is_among(list: &str, word: &str) -> bool {
    start_among(list, word).is_some()
}

pub(crate) fn place_among(list: &str, word: &str) -> Option<usize> {
    start_among(list, word).map(|start| list[..start].matches(' ').count())
}

/// Every word of a text is looked for in dozens of lists, so only its first letter is searched for.
fn start_among(list: &str, word: &str) -> Option<usize> {
    let list = list.as_bytes();
    let word = word.as_bytes();
    memchr::memchr_iter(*word.first()?, list).find(|&start| {
        let listed = list[start..].iter().take_while(|byte| **byte != b' ');
        (start == 0 || list[start - 1] == b' ') && listed.eq(word)
    })
}

fn has_phrase(words: &[String], phrase: &str) -> bool {
    let phrase: Vec<_> = phrase.split(' ').collect();
    words.windows(phrase.len()).any(|window| window == phrase)
}

fn is_formality(word: &str) -> bool {
    is_among(FORMALITIES, word)
        || word.starts_with(|c: char| c.is_ascii_digit())
        || word.chars().all(|c| "IVX".contains(c))
}

/// "GULF OF MAINE", or "WESTERN NORTH ATLANTIC".
fn is_place_name(sentence: &[String]) -> bool {
    let name: Vec<_> = sentence
        .iter()
        .map(String::as_str)
        .skip_while(|word| is_formality(word))
        .collect();
    match name[..] {
        [waters, "OF", _] => is_among(WATERS, waters),
        [.., waters] if name.len() <= 3 => {
            is_among(WATERS, waters)
                && !name.iter().any(|word| is_among("IN AT ON OFF AVOID", word))
        }
        _ => false,
    }
}

/// Where the sentence names the wave itself, and not an instrument or an exercise.
fn wave_in(sentence: &[String]) -> Option<usize> {
    (0..sentence.len()).find(|at| {
        let mut following = sentence[at + 1..].iter().take(2);
        match sentence[*at].as_str() {
            "TSUNAMI" | "TSUNAMIS" => !following.any(|word| is_among(NOT_A_WAVE, word)),
            "NEGATIVE" => following.any(|word| is_among("SURGE SURGES", word)),
            _ => false,
        }
    })
}

fn denies_wave(sentence: &[String]) -> bool {
    let is_over = |at: usize| {
        let is_future = at > 0 && is_among("UNTIL UNLESS", &sentence[at - 1]);
        is_among(WAVE_IS_OVER, &sentence[at]) && !is_future
    };
    let is_conditional = sentence.iter().any(|word| word == "UNTIL");
    (!is_conditional
        && WAVE_DENIALS
            .iter()
            .any(|denial| has_phrase(sentence, denial)))
        || wave_in(sentence).is_some_and(|at| {
            sentence[at.saturating_sub(3)..at]
                .iter()
                .any(|word| word == "NO")
                || (0..sentence.len()).any(is_over)
        })
}

/// A coast station's MMSI starts with 00, and is the sender's.
fn numbers_after<'a>(words: &'a [String], label: &str, digits: usize) -> BTreeSet<&'a str> {
    let is_number =
        |word: &str| word.len() == digits && word.bytes().all(|byte| byte.is_ascii_digit());
    words
        .windows(2)
        .filter(|pair| pair[0] == label && is_number(&pair[1]) && !pair[1].starts_with("00"))
        .map(|pair| pair[1].as_str())
        .collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(7),
            ..ProptestConfig::default()
        })]

        #[test]
        fn only_a_whole_word_has_a_place_in_a_list(
            list in "[AB]{1,3}( [AB]{1,3}){0,8}",
            word in "[AB ]{0,3}",
        ) {
            let place = list.split(' ').position(|listed| listed == word);
            prop_assert_eq!(place_among(&list, &word), place);
        }
    }

    fn assert_tells(test: fn(&Reading) -> bool, these: &[&str], not_these: &[&str]) {
        for text in these {
            assert!(test(&Reading::of(text, None)), "{text}");
        }
        for text in not_these {
            assert!(!test(&Reading::of(text, None)), "{text}");
        }
    }

    #[test]
    fn a_plain_cancellation_is_told_from_one_with_news() {
        assert_tells(
            Reading::only_cancels,
            &[
                "CANCEL NAVAREA IV 3/26.",
                "1. Cancel NAVAREA IV 3/26.\n2. CANCEL NAVAREA IV 4/26 AND THIS MSG.",
                "GULF OF MAINE.\nCANCEL NAVAREA IV 3/26.",
            ],
            &[
                "MINES IN RED SEA. CANCEL NAVAREA IV 3/26.",
                "LIGHT UNLIT.\nCANCEL NAVAREA IV 3/26.",
                "BLACK SEA.",
            ],
        );
    }

    #[test]
    fn a_tsunami_warning_is_told_from_its_denial() {
        assert_tells(
            Reading::warns_of_tsunami_or_surge,
            &[
                "GULF OF MAINE.\nTSUNAMI WARNING. EARTHQUAKE IN 41-10N 068-20W.",
                "Tsunami expected, do not enter harbour.\nCANCEL NAVAREA IV 3/26.",
                "TSUNAMI WARNING IN FORCE UNTIL CANCELLED.",
                "TSUNAMI WARNING. STAY AT SEA UNTIL THE THREAT HAS PASSED.",
                "TSUNAMI WARNING FOR MAINE. NO TSUNAMI THREAT TO FLORIDA.",
                "NEGATIVE TIDAL\nSURGE OF 1.5 METRES EXPECTED.",
            ],
            &[
                "TSUNAMI WARNING CANCELLED.",
                "TSUNAMI INFORMATION. THERE IS NO TSUNAMI THREAT.",
                "TSUNAMI WARNING. THE THREAT HAS PASSED.",
                "A TSUNAMI IS NOT EXPECTED.",
                "TSUNAMI DETECTION BUOY ADRIFT.",
                "STORM SURGE EXPECTED.",
            ],
        );
    }

    #[test]
    fn the_weekly_list_is_told_from_a_warning() {
        assert_tells(
            Reading::lists_warnings_in_force,
            &[
                "1. NAVAREA IV WARNINGS IN FORCE AT 010300 UTC MAR 26:\n2026 SERIES: 1, 2.",
                "IN-FORCE BULLETIN.",
            ],
            &[
                "FIRING IN 41-10N 068-20W. SEE WARNINGS IN FORCE.",
                "SPEED LIMIT IN FORCE.",
            ],
        );
    }

    #[test]
    fn relays_are_one_distress_only_on_a_number_or_the_same_words() {
        let same = |one, other| Reading::of(one, None).is_same_distress(&Reading::of(other, None));
        assert!(same(
            "YACHT SINKING IN 41-30N 069-12W.",
            "Yacht sinking\nin 41-30N 069-12W"
        ));
        assert!(same(
            "MMSI 232001111 ON FIRE IN 41-30N 069-12W.",
            "MMSI 232001111 NOW IN 41-50N 069-00W."
        ));
        assert!(!same(
            "YACHT SINKING IN 41-30N 069-12W.",
            "YACHT SINKING IN 41-31N 069-12W."
        ));
        assert!(!same(
            "MMSI 232001111 IN 41-30N 069-12W.",
            "MMSI 232001112 IN 41-30N 069-12W."
        ));
        assert!(!same(
            "ADA SINKING. CALL MMSI 003669991.",
            "EVA ON FIRE. CALL MMSI 003669991."
        ));
    }

    #[test]
    fn a_relay_that_only_adds_words_is_about_the_same_distress() {
        let first = Reading::of("MAYDAY RELAY. YACHT SINKING IN 41-30N 069-12W.", None);
        let with = |more: &str| {
            Reading::of(
                &format!("MAYDAY RELAY. YACHT SINKING IN 41-30N 069-12W. {more}"),
                None,
            )
        };
        assert!(with("NO SHIP HAS ANSWERED.").is_same_distress(&first));
        assert!(!with("A SECOND IN 41-40N 069-00W.").is_same_distress(&first));
    }
}
