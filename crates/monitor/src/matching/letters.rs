//! How like two texts are: twice their longest common subsequence, over their lengths together.

use std::cell::OnceCell;
use std::collections::HashMap;

use super::{is_lost, squeezed};

const BINS: usize = 64;
const ASCII: usize = 128;

/// A text without its spaces, ready to be compared many times.
pub(super) struct Letters {
    pub chars: Vec<char>,
    /// How many there are of each sort of character.
    tally: [u32; BINS],
    places: OnceCell<Places>,
}

/// For each character, a bit for every place at which it stands.
struct Places {
    words: usize,
    ascii: Vec<u64>,
    others: HashMap<char, Vec<usize>>,
}

impl Places {
    fn of(chars: &[char]) -> Self {
        let words = chars.len().div_ceil(64);
        let mut ascii = vec![0; ASCII * words];
        let mut others = HashMap::<_, Vec<_>>::new();
        for (place, &c) in chars.iter().enumerate() {
            if c.is_ascii() {
                ascii[c as usize * words + place / 64] |= 1 << (place % 64);
            } else {
                others.entry(c).or_default().push(place);
            }
        }
        Self {
            words,
            ascii,
            others,
        }
    }

    /// The length of the longest common subsequence, 64 places at a time (Allison and Dix).
    fn common_with(&self, other: &[char]) -> usize {
        let mut unmatched = vec![u64::MAX; self.words];
        let mut spare = vec![0; self.words];
        for &c in other {
            let places = if c.is_ascii() {
                &self.ascii[c as usize * self.words..][..self.words]
            } else {
                spare.fill(0);
                for place in self.others.get(&c).into_iter().flatten() {
                    spare[place / 64] |= 1 << (place % 64);
                }
                &spare
            };
            let mut carry = false;
            for (word, places) in unmatched.iter_mut().zip(places) {
                let sum;
                (sum, carry) = word.carrying_add(*word & places, carry);
                *word = sum | (*word & !places);
            }
        }
        let matched = unmatched.iter().map(|word| word.count_zeros() as usize);
        matched.sum()
    }
}

impl Letters {
    pub fn of(text: &str) -> Self {
        let chars: Vec<char> = squeezed(text).chars().collect();
        let mut tally = [0; BINS];
        for &c in &chars {
            tally[c as usize % BINS] += 1;
        }
        Self {
            chars,
            tally,
            places: OnceCell::new(),
        }
    }

    /// Whether this heard text is the sent one, but for characters that are marked as lost.
    pub fn fits(&self, sent: &Self) -> bool {
        let mut pairs = self.chars.iter().zip(&sent.chars);
        self.chars.len() == sent.chars.len()
            && pairs.all(|(heard, sent)| heard == sent || is_lost(*heard))
            && !self.chars.iter().copied().all(is_lost)
    }

    /// From 0 to 1, for this heard text.
    pub fn likeness(&self, sent: &Self) -> f32 {
        if self.fits(sent) {
            return 1.0;
        }
        let places = self.places.get_or_init(|| Places::of(&self.chars));
        self.ratio(sent, places.common_with(&sent.chars))
    }

    /// No less than the likeness of a text that does not fit, and much cheaper.
    pub fn likeness_at_most(&self, sent: &Self) -> f32 {
        let pairs = self.tally.iter().zip(&sent.tally);
        let shared: u32 = pairs.map(|(heard, sent)| heard.min(sent)).sum();
        self.ratio(sent, shared as usize)
    }

    fn ratio(&self, sent: &Self, common: usize) -> f32 {
        match self.chars.len() + sent.chars.len() {
            0 => 1.0,
            length => 2.0 * common as f32 / length as f32,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 64,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Default::default()
        })]

        #[test]
        fn likeness_is_the_ratio_of_a_diff(sent in "[A-DÄ]{0,150}", heard in "[A-EÄÖ]{0,150}") {
            let ratio = similar::TextDiff::from_chars(&sent, &heard).ratio();
            prop_assert_eq!(Letters::of(&heard).likeness(&Letters::of(&sent)), ratio);
        }
    }
}
