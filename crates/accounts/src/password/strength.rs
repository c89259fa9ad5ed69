//! Whether a password is easy to guess, and why. zxcvbn estimates the number of guesses.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;
use zxcvbn::matching::patterns::MatchPattern;
use zxcvbn::{Entropy, Score, zxcvbn};

/// zxcvbn's work grows with the square of the length, so it reads only so many characters.
const JUDGED: usize = 40;
const FEWEST_DIFFERENT: usize = 5;
/// A shorter name is a part of too many words.
const SHORTEST_NAME: usize = 3;
/// What anyone would try on this portal.
const OUR_NAMES: [&str; 7] = [
    "allships",
    "all ships",
    "navarea",
    "metarea",
    "navtex",
    "safetynet",
    "inmarsat",
];
/// Examples of a good password, and other sentences that everyone knows.
const FAMOUS_PHRASES: [&str; 5] = [
    "correcthorsebatterystaple",
    "thequickbrownfox",
    "loremipsumdolor",
    "tobeornottobe",
    "maytheforcebewithyou",
];
/// zxcvbn knows only the English keyboards. These are French, German and Russian.
const KEYBOARD_ROWS: [&str; 8] = [
    "azertyuiop",
    "qsdfghjklm",
    "wxcvbn",
    "qwertzuiop",
    "yxcvbnm",
    "йцукенгшщзхъ",
    "фывапролджэ",
    "ячсмитьбю",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Weakness {
    Common,
    Name,
    Repeat,
    Sequence,
    Keyboard,
    Date,
}

impl Weakness {
    pub fn cause(self) -> &'static str {
        match self {
            Self::Common => "it is a common password, or too close to one",
            Self::Name => "much of it is your own name, or a name from your work",
            Self::Repeat => "it repeats characters or words",
            Self::Sequence => "it has a sequence, such as abcd or 1234",
            Self::Keyboard => "it follows the keys of the keyboard",
            Self::Date => "much of it is a date or a year",
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Candidate {
    pub password: String,
    /// The person's names, address and provider.
    pub names: Vec<String>,
}

impl Candidate {
    pub fn weakness(&self) -> Option<Weakness> {
        let lower = self.password.to_lowercase();
        if lower.chars().collect::<BTreeSet<_>>().len() < FEWEST_DIFFERENT {
            return Some(Weakness::Repeat);
        }
        let names = self.words_to_try();
        let mut known: Vec<&str> = names.iter().map(String::as_str).collect();
        known.extend(KEYBOARD_ROWS);
        let estimate = |text: &str| zxcvbn(&text.chars().take(JUDGED).collect::<String>(), &known);

        let nameless = names
            .iter()
            .fold(lower.clone(), |rest, name| rest.replace(name.as_str(), ""));
        if nameless != lower && estimate(&nameless).score() < Score::Three {
            return Some(Weakness::Name);
        }
        if let Some(once) = each_word_once(&self.password)
            && estimate(&once).score() < Score::Four
        {
            return Some(Weakness::Repeat);
        }
        if is_famous_or_disguised(&self.password, |plain| estimate(plain).score()) {
            return Some(Weakness::Common);
        }
        let whole = estimate(&self.password);
        (whole.score() < Score::Four).then(|| chief_weakness(&whole, &names))
    }

    /// Each name whole and in its parts, the longest first.
    fn words_to_try(&self) -> Vec<String> {
        let mut words: Vec<String> = OUR_NAMES.map(String::from).into();
        for name in &self.names {
            let name = name.to_lowercase();
            words.extend(name.split(|c: char| !c.is_alphabetic()).map(String::from));
            words.push(name);
        }
        words.retain(|word| word.chars().count() >= SHORTEST_NAME);
        words.sort_by_key(|word| std::cmp::Reverse(word.len()));
        words
    }
}

/// zxcvbn does not see through spaced-out or full-width letters.
fn is_famous_or_disguised(password: &str, score: impl Fn(&str) -> Score) -> bool {
    let plain: String = password.nfkc().collect();
    let letters = plain
        .to_lowercase()
        .replace(|c: char| !c.is_alphabetic(), "");
    let is_spaced_out = plain.split(' ').all(|word| word.chars().count() == 1);
    FAMOUS_PHRASES
        .iter()
        .any(|phrase| letters.starts_with(phrase))
        || (is_spaced_out && score(&plain.replace(' ', "")) < Score::Four)
        || (plain != password && score(&plain) < Score::Four)
}

/// None if no word is repeated.
fn each_word_once(password: &str) -> Option<String> {
    let words: Vec<&str> = password
        .split([' ', '-', '_', '.', ','])
        .filter(|word| !word.is_empty())
        .collect();
    let mut seen = BTreeSet::new();
    let mut once = words.clone();
    once.retain(|word| seen.insert(word.to_lowercase()));
    (once.len() < words.len()).then(|| once.join(" "))
}

/// By the longest stretch that follows a pattern.
fn chief_weakness(estimate: &Entropy, names: &[String]) -> Weakness {
    let longest = estimate
        .sequence()
        .iter()
        .filter(|found| found.pattern != MatchPattern::BruteForce)
        .max_by_key(|found| found.j - found.i);
    match longest.map(|found| &found.pattern) {
        Some(MatchPattern::Dictionary(word)) if names.contains(&word.matched_word) => {
            Weakness::Name
        }
        Some(MatchPattern::Dictionary(word))
            if KEYBOARD_ROWS.contains(&word.matched_word.as_str()) =>
        {
            Weakness::Keyboard
        }
        Some(MatchPattern::Spatial(_)) => Weakness::Keyboard,
        Some(MatchPattern::Repeat(_)) => Weakness::Repeat,
        Some(MatchPattern::Sequence(_)) => Weakness::Sequence,
        Some(MatchPattern::Date(_) | MatchPattern::Regex(_)) => Weakness::Date,
        _ => Weakness::Common,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn weakness(password: &str) -> Option<Weakness> {
        let names = ["watchkeeper", "Ingrid Solheim", "isolheim@kystvakt.example"];
        let candidate = Candidate {
            password: password.into(),
            names: names.map(String::from).into(),
        };
        candidate.weakness()
    }

    #[track_caller]
    fn assert_all(passwords: &[&str], expected: Option<Weakness>) {
        let wrong: Vec<_> = passwords
            .iter()
            .map(|password| (password, weakness(password)))
            .filter(|(_, found)| *found != expected)
            .collect();
        assert!(wrong.is_empty(), "{wrong:?}");
    }

    #[test]
    fn a_few_unrelated_words_or_random_characters_make_a_password() {
        let passwords = [
            "gull rope lantern",
            "seven gulls over a wreck",
            "a long training password",
            "another long password",
            "nine buoys in a row",
            "the fog and the kettle and the moon",
            "Ingrid paints nine green kettles",
            "tK7#vq2Lp9xW",
            "чайка верёвка фонарь",
            "İki martı bir fener",
        ];
        assert_all(&passwords, None);
    }

    #[test]
    fn common_passwords_are_weak_in_any_spelling() {
        let passwords = [
            "password1234",
            "Password123!",
            "P@ssw0rd2026!",
            "iloveyou1234",
            "administrator1",
            "1q2w3e4r5t6y",
            "Summer2026!!!",
            "correct horse battery staple",
            "p a s s w o r d 1 2 3",
            "ｐａｓｓｗｏｒｄ１２３４",
        ];
        assert_all(&passwords, Some(Weakness::Common));
    }

    #[test]
    fn repeats_are_weak() {
        let passwords = [
            "aaaaaaaaaaaaaaaa",
            "letmeinletmein",
            "gull gull gull gull",
            "Harbour-harbour-HARBOUR",
            &"lantern".repeat(36),
        ];
        assert_all(&passwords, Some(Weakness::Repeat));
    }

    #[test]
    fn sequences_are_weak() {
        let passwords = ["abcdefghijklmnop", "zyxwvutsrqpo", "абвгдежзийклм"];
        assert_all(&passwords, Some(Weakness::Sequence));
    }

    #[test]
    fn walks_over_a_keyboard_are_weak() {
        let passwords = ["wertyuiop[]\\", "azertyuiopqsdfghjklm", "йцукенгшщзхъ"];
        assert_all(&passwords, Some(Weakness::Keyboard));
    }

    #[test]
    fn names_add_nothing_to_a_password() {
        let passwords = [
            "watchkeeper123",
            "Ingrid Solheim 1984",
            "Solheim.Allships.2026",
            "isolheim@kystvakt.example",
            "Kystvakt2026!",
            "W@tchk33p3r1",
            "Allships2026!",
        ];
        assert_all(&passwords, Some(Weakness::Name));
    }

    #[test]
    fn only_the_beginning_of_a_long_password_is_judged() {
        let password = format!("{} gull rope lantern", "z".repeat(JUDGED));
        assert_eq!(weakness(&password), Some(Weakness::Repeat));
    }
}
