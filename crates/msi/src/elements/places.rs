//! The places that are named above the subject: first the general area, then the locality.

use std::ops::Range;

use super::lexicon::{Class, Term};
use super::time_words::is_time_word;
use crate::prose::Prose;

/// In words.
const LONGEST_PLACE: usize = 14;
/// The stop after these ends no sentence.
const SHORTENED: [&str; 7] = ["ST", "STE", "STA", "MT", "PT", "NO", "NR"];

#[derive(Default)]
pub(super) struct Top {
    pub places: Vec<String>,
    /// The first word that is no heading, place or chart.
    pub body: usize,
}

enum Line {
    /// The words that name a place.
    Place(Range<usize>),
    /// A heading, a time of issue or a list of charts.
    Other,
    Body,
}

struct Text<'a> {
    plain: &'a str,
    prose: &'a Prose<'a>,
    terms: &'a [Term],
}

pub(super) fn read(plain: &str, prose: &Prose, terms: &[Term]) -> Top {
    let text = Text {
        plain,
        prose,
        terms,
    };
    let mut top = Top::default();
    while top.body < terms.len() {
        let end = (top.body + 1..terms.len()).find(|at| text.starts_line(*at));
        let end = end.unwrap_or(terms.len());
        match text.line(top.body..end, !top.places.is_empty()) {
            Line::Place(words) => top.places.push(text.name(words)),
            Line::Other => {}
            Line::Body => break,
        }
        top.body = end;
    }
    top
}

impl Text<'_> {
    fn gap_before(&self, at: usize) -> &str {
        let words = &self.prose.words;
        &self.plain[words[at - 1].span.end..words[at].span.start]
    }

    fn has_figures(&self, at: usize) -> bool {
        self.prose.word(at).contains(|c: char| c.is_ascii_digit())
    }

    /// A sentence counts as a line, and so does what follows the dash in `PERU - OFF CALLAO`.
    fn starts_line(&self, at: usize) -> bool {
        let gap = self.gap_before(at);
        let before = self.prose.word(at - 1);
        let is_shortened = SHORTENED.contains(&before) || (before.len() == 1 && gap == ".");
        let is_number = self.has_figures(at - 1);
        let is_stop = gap.contains('.') && (is_number || !is_shortened);
        let is_decimal = gap == "." && is_number && self.has_figures(at);
        let is_quarter = |at: usize| self.terms.get(at).is_some_and(|t| t.is(Class::Quarters));
        let is_dash = gap == " - " && !is_number && !(is_quarter(at) && is_quarter(at + 1));
        let is_wrapped = matches!(before, "AND" | "OF" | "TO");
        (gap.contains('\n') && !is_wrapped) || (is_stop && !is_decimal) || is_dash
    }

    fn line(&self, line: Range<usize>, follows_place: bool) -> Line {
        let is = |at: usize, class| self.terms[at].is(class);
        let list = line
            .clone()
            .find(|at| is(*at, Class::Charts) || is(*at, Class::Books));
        let mut words = line.start..list.unwrap_or(line.end);
        let is_cancellation = self.prose.word(line.start) == "CANCEL";
        let named_to = list
            .filter(|at| *at == line.start)
            .map_or(line.end, |_| line.start);
        if is_cancellation || (line.start..named_to).any(|at| self.terms[at].is_key()) {
            return Line::Body;
        }
        let is_time = |at: usize| self.has_figures(at) || is_time_word(self.prose.word(at));
        if words.clone().all(is_time) {
            // A range of times is the warning's own, wherever it stands.
            let figures = words.clone().filter(|at| self.has_figures(*at)).count();
            let is_range = words.clone().skip(1).any(|at| {
                let is_dash = self.gap_before(at) == "-" && follows_place;
                is_dash || matches!(self.prose.word(at - 1), "TO" | "THRU" | "FROM" | "UNTIL")
            });
            let is_daily = words.clone().any(|at| self.prose.word(at) == "DAILY");
            let is_own =
                figures > 0 && (is_range || is_daily || (follows_place && words.len() > 1));
            return if is_own && list.is_none() {
                Line::Body
            } else {
                Line::Other
            };
        }
        let is_heading = words.clone().any(|at| is(at, Class::Headings)) || self.is_number(&words);
        if is_heading && !follows_place {
            // A place may follow the number on the same line.
            let Some(number) = words.clone().rfind(|at| self.has_figures(*at)) else {
                return Line::Other;
            };
            let mut rest = number + 1..words.end;
            words.start = rest.find(|at| !is_time(*at)).unwrap_or(words.end);
        }
        let is_sentence = words
            .clone()
            .any(|at| self.has_figures(at) || is(at, Class::Verbs) || is(at, Class::Vessels));
        if is_sentence || words.len() > LONGEST_PLACE {
            return Line::Body;
        }
        let is_bare_list =
            list.is_some() && matches!(self.prose.word(line.start), "BA" | "NGA" | "NAUTICAL");
        let is_field = self.plain[..self.prose.words[line.start].span.start].ends_with('{');
        if is_bare_list || is_field || words.clone().all(|at| self.prose.word(at).len() < 3) {
            return Line::Other;
        }
        Line::Place(words)
    }

    /// It holds a warning's number, such as `41/26`.
    fn is_number(&self, words: &Range<usize>) -> bool {
        let has_year = words.clone().skip(1).any(|at| {
            self.gap_before(at) == "/" && self.has_figures(at - 1) && self.has_figures(at)
        });
        has_year && words.len() <= 6
    }

    fn name(&self, words: Range<usize>) -> String {
        let start = self.prose.words[words.start].span.start;
        let end = self.prose.words[words.end - 1].span.end;
        let name: Vec<_> = self.plain[start..end].split_whitespace().collect();
        let mut name = name.join(" ");
        if name.matches('(').count() > name.matches(')').count() {
            name.push(')');
        }
        name
    }
}
