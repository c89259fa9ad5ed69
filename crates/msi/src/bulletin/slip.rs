//! Headings that are mistyped, or that stand behind the mark of a list.

use super::heading::{Heading, WORLDWIDE, points_elsewhere};

const MOST_WORDS: usize = 5;

/// What a line that is no heading as it stands may have been meant as.
pub(super) fn read_meant(plain: &str) -> Option<Heading> {
    let unmarked = without_mark(plain);
    let unstressed = unmarked.replace(['*', '_'], " ");
    let text = unstressed.trim_end_matches(['#', '=', ']', '"', ' ']);
    let skipped = plain.len() - unmarked.len();
    match Heading::read(text).filter(Heading::is_of_known_series) {
        Some(heading) => Some(Heading {
            text_from: heading.text_from.map(|from| from + skipped),
            ..heading
        }),
        None => is_garbled(text).then(Heading::unsure),
    }
}

/// `NAVAREA IV` for `NAVAERA IV`.
pub(super) fn mended(series: String) -> String {
    let (name, area) = series.split_once(' ').unwrap_or((&series, ""));
    let meant = WORLDWIDE.iter().find(|meant| is_within_a_slip(name, meant));
    match (meant, chart::Navarea::read(area)) {
        (Some(meant), Some(area)) if meant.ends_with("AREA") => format!("{meant} {area}"),
        (Some(meant), None) if meant.starts_with("HYDRO") && area.is_empty() => (*meant).into(),
        _ => series,
    }
}

/// Without `1.`, `(A)`, `*` or the like.
fn without_mark(plain: &str) -> &str {
    let is_mark = |c: char| !c.is_ascii_alphanumeric();
    let text = plain.trim_start_matches(is_mark);
    let is_label = |label: &str| label.len() == 1 || label.parse::<u16>().is_ok();
    match text.split_once(['.', ')', ']', ':', ' ']) {
        Some((label, rest)) if is_label(label) => rest.trim_start_matches(is_mark),
        _ => text,
    }
}

/// The name of a worldwide series and something like a number, and no sentence.
fn is_garbled(text: &str) -> bool {
    let words: Vec<&str> = text.split_whitespace().take(MOST_WORDS + 1).collect();
    let Some((first, rest)) = words.split_first() else {
        return false;
    };
    let is_named = WORLDWIDE
        .iter()
        .any(|name| first.starts_with(name) || is_within_a_slip(first, name));
    let has_digit = |word: &str| word.contains(|c: char| c.is_ascii_digit());
    let is_number = |word: &&str| has_digit(word) && word.len() >= 3;
    let is_short_or_number = |word: &&str| has_digit(word) || word.len() <= 5 || *word == "WARNING";
    let is_alone = words.len() <= MOST_WORDS
        && words.last().is_some_and(|last| has_digit(last))
        && words.iter().any(is_number)
        && rest.iter().all(is_short_or_number);
    // "NAVAREA IV 5O2/26 MINE ADRIFT".
    let is_mistyped = |word: &&str| {
        word.split_once('/').is_some_and(|(number, year)| {
            let has_letter = word.contains(|c: char| c.is_ascii_alphabetic());
            has_digit(number) && has_digit(year) && has_letter && word.len() <= 10
        })
    };
    let is_list = text.contains([',', '&']) || rest.contains(&"AND") || rest.contains(&"TO");
    let is_over_text = rest.iter().take(2).any(is_mistyped);
    is_named
        && ((is_alone && !is_list) || is_over_text)
        && !rest.iter().any(|word| points_elsewhere(word))
}

/// The same but for one letter that is wrong, lost, added or swapped with the next.
fn is_within_a_slip(typed: &str, meant: &str) -> bool {
    let pairs = typed.bytes().zip(meant.bytes());
    let same = pairs.take_while(|(one, other)| one == other).count();
    match (&typed.as_bytes()[same..], &meant.as_bytes()[same..]) {
        ([a, b, typed @ ..], [c, d, meant @ ..]) if a == d && b == c && typed == meant => true,
        (typed, meant) => {
            typed.get(1..) == meant.get(1..)
                || typed.get(1..) == Some(meant)
                || meant.get(1..) == Some(typed)
        }
    }
}
