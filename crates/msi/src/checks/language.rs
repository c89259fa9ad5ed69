//! The international service is in English.
//!
//! Warnings are short and full of foreign names, which defeats detection by the statistics of
//! letters. So the small words and the trade's words are counted. Those that English shares
//! with another language are in neither list.

use std::collections::HashSet;
use std::sync::LazyLock;

use egc::Problem;

use crate::prose::Prose;

static ENGLISH: LazyLock<HashSet<String>> =
    LazyLock::new(|| words(include_str!("../../data/english.txt")));
static OTHER: LazyLock<HashSet<String>> =
    LazyLock::new(|| words(include_str!("../../data/not-english.txt")));
/// With no English word among so many, it is no English text.
const ENOUGH_WORDS: usize = 10;

fn words(list: &str) -> HashSet<String> {
    list.split_whitespace().map(str::to_uppercase).collect()
}

pub(super) fn check(prose: &Prose) -> Option<Problem> {
    let used: HashSet<&str> = prose
        .words
        .iter()
        .map(|word| word.text)
        .filter(|word| word.bytes().all(|byte| byte.is_ascii_alphabetic()))
        .collect();
    let count = |list: &HashSet<String>| used.iter().filter(|word| list.contains(**word)).count();
    let english = count(&ENGLISH);
    let other = count(&OTHER);
    let long_words = used.iter().filter(|word| word.len() > 3).count();
    let is_foreign = other >= 2 + 3 * english || (english == 0 && long_words >= ENOUGH_WORDS);
    is_foreign.then(|| {
        Problem::advice(
            "not-english",
            "text",
            "This does not look like English. The satellites and NAVTEX on 518 kHz carry English \
             only. Write it in English.",
        )
    })
}
