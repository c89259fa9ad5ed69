//! The charts that a warning names: `CHARTS BA 15, 157 AND INT 7314`.

use std::collections::HashSet;

use super::lexicon::{Class, Term};
use crate::prose::Prose;

/// The letters of a chart's publisher are at most so many.
const LONGEST_PREFIX: usize = 4;

pub(super) fn read(plain: &str, prose: &Prose, terms: &[Term]) -> Vec<String> {
    let mut charts = Vec::new();
    let mut at = 0;
    while at < terms.len() {
        at = if terms[at].is(Class::Charts) {
            read_list(plain, prose, at + 1, &mut charts)
        } else {
            at + 1
        };
    }
    let mut seen = HashSet::new();
    charts.retain(|chart| seen.insert(chart.clone()));
    charts
}

/// Returns the first word after the list.
fn read_list(plain: &str, prose: &Prose, first: usize, charts: &mut Vec<String>) -> usize {
    let is_number = |word: &str| word.contains(|c: char| c.is_ascii_digit());
    let mut prefix = "";
    // `(INT 7314)` is another number of the chart before it, and its letters do not carry on.
    let mut outer_prefix = "";
    for at in first..prose.words.len() {
        let word = prose.word(at);
        let gap = &plain[prose.words[at - 1].span.end..prose.words[at].span.start];
        let before = prose.word(at - 1);
        let goes_on = gap.contains(',') || before == "AND";
        let is_stop = gap.contains('.') && !matches!(before, "NO" | "NR");
        let is_dash = gap.contains('-') && is_number(before);
        let after = &plain[prose.words[at].span.end..];
        let is_paragraph = gap.contains('\n') && word.len() <= 2 && after.starts_with('.');
        if is_stop || is_dash || is_paragraph || (gap.contains('\n') && !goes_on) {
            return at;
        }
        if gap.contains(')') {
            prefix = outer_prefix;
        }
        if gap.contains('(') {
            outer_prefix = prefix;
        }
        let is_edition = word == "ED" || prose.word(at + 1) == "ED";
        if is_edition || matches!(word, "AND" | "NO" | "NOS" | "NR" | "ET" | "Y") {
            continue;
        }
        if is_number(word) {
            let has_letters = word.starts_with(|c: char| c.is_ascii_alphabetic());
            let prefix = if has_letters { "" } else { prefix };
            charts.push(format!("{prefix} {word}").trim_start().to_owned());
        } else if word.len() <= LONGEST_PREFIX
            && is_number(prose.word(at + 1))
            && (at == first || !matches!(word, "IN" | "AT" | "ON" | "TO" | "FROM"))
        {
            prefix = word;
        } else {
            return at;
        }
    }
    prose.words.len()
}
