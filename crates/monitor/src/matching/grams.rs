//! Which texts share the rarest runs of characters with a heard one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A text that is 85% the same has runs of about this length whole.
const RUN: usize = 6;
/// The votes that one heard text may cast, which bounds its cost. Common runs tell least, and get
/// none.
const VOTES: usize = 6000;
pub(super) const SHORTLIST: usize = 12;

pub(super) struct Grams {
    /// By a run's hash, the texts that have it.
    holders: Vec<Vec<u32>>,
    texts: usize,
}

fn slots(chars: &[char], size: usize) -> impl Iterator<Item = usize> {
    let mut run = 0_u64;
    let hashes = chars.iter().map(move |&c| {
        run = (run << 8 | u64::from(c as u8)) & ((1 << (8 * RUN)) - 1);
        (run.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize & (size - 1)
    });
    hashes.skip(RUN - 1)
}

impl Grams {
    pub fn of(texts: &[&[char]]) -> Self {
        let length: usize = texts.iter().map(|text| text.len()).sum();
        let size = length.next_power_of_two().clamp(1 << 10, 1 << 19);
        let mut holders = vec![Vec::new(); size];
        for (text, place) in texts.iter().zip(0..) {
            for slot in slots(text, size) {
                if holders[slot].last() != Some(&place) {
                    holders[slot].push(place);
                }
            }
        }
        Self {
            holders,
            texts: texts.len(),
        }
    }

    /// The places of the likeliest among the texts that are `allowed`.
    pub fn shortlist(&self, heard: &[char], allowed: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut runs: Vec<_> = slots(heard, self.holders.len())
            .map(|slot| (self.holders[slot].len(), slot))
            .collect();
        runs.sort_unstable();
        runs.dedup();
        let mut votes = vec![0_u32; self.texts];
        let mut cast = 0;
        for (count, slot) in runs {
            if cast > VOTES.max(3 * self.texts) {
                break;
            }
            cast += count;
            for &holder in &self.holders[slot] {
                votes[holder as usize] += 1;
            }
        }
        let mut best = BinaryHeap::new();
        let mut needed = 0;
        for (place, &count) in votes.iter().enumerate() {
            if count < needed || !allowed(place) {
                continue;
            }
            best.push(Reverse((count, place)));
            if best.len() > SHORTLIST {
                needed = best.pop().map_or(0, |Reverse((beaten, _))| beaten + 1);
            }
        }
        best.into_iter().map(|Reverse((_, place))| place).collect()
    }
}
