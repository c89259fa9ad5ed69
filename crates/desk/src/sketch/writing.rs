//! Puts a sketch into a text. Positions take their meaning from the words round them, so each
//! wording is tried on the reader, and only one that reads back as drawn is used.

use std::ops::Range;

use chart::{Figure, Position, Shape};
use msi::Reading;
use serde::Serialize;
use store::{Error, Result};

use super::{Sketch, Tool};

/// Words before the cursor that a shape's own lead replaces, the longest first. `*` is any word.
const LEADS: [&str; 12] = [
    "IN AREA BOUND BY",
    "IN AREA BOUNDED BY",
    "WITHIN * MILES OF",
    "WITHIN * MILE OF",
    "ALONG TRACKLINE JOINING",
    "AREA BOUND BY",
    "ALONG TRACKLINE",
    "IN VICINITY",
    "IN AREA",
    "ALONG",
    "WITHIN",
    "IN",
];
/// After one of these, a point is meant as part of the shape that is being written.
const JOINING_WORDS: [&str; 5] = ["OF", "BY", "JOINING", "AND", "TO"];

/// The words to put in place of a stretch of the text, which is counted in characters.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Insertion {
    pub start: usize,
    pub end: usize,
    pub words: String,
}

/// The text on both sides of the place where the words go.
#[derive(Clone, Copy)]
struct Gap<'a> {
    before: &'a str,
    after: &'a str,
}

impl Insertion {
    pub fn apply(&self, text: &str) -> String {
        let before = text.chars().take(self.start);
        let after = text.chars().skip(self.end);
        before.chain(self.words.chars()).chain(after).collect()
    }
}

impl Sketch {
    /// It takes the place of the selection, which is counted in characters. With nothing selected,
    /// it fills a template's field for a position, or else goes at the cursor. Where that would
    /// change another shape, it goes at the end of the line or of the text.
    pub fn write_into(&self, text: &str, selection: Range<usize>) -> Result<Insertion> {
        if text.chars().count() > egc::Text::LIMIT {
            let message = format!(
                "The text is over {} characters. Shorten it first.",
                egc::Text::LIMIT
            );
            return Err(Error::refuse("too-long", "text", message));
        }
        let offset = |at| text.char_indices().nth(at).map_or(text.len(), |(at, _)| at);
        let start = offset(selection.start);
        let mut chosen = start..offset(selection.end).max(start);
        if chosen.is_empty() {
            chosen = position_field(text, start).unwrap_or_else(|| past_word(text, start));
        }
        let line_end = text[chosen.end..]
            .find('\n')
            .map_or(text.len(), |at| chosen.end + at);
        let places = [chosen, line_end..line_end, text.len()..text.len()];
        let fitting = places.into_iter().find_map(|place| {
            let gap = Gap {
                before: &text[..place.start],
                after: &text[place.end..],
            };
            self.fit(gap, text)
        });
        fitting.ok_or_else(|| {
            Error::refuse(
                "does-not-fit",
                "text",
                "Here its positions would be read as another shape. Start a new numbered \
                 paragraph, and draw it again.",
            )
        })
    }

    fn fit(&self, gap: Gap, text: &str) -> Option<Insertion> {
        let old = Reading::of(&gap.filled(""), None);
        let whole = format!("{}{}", self.lead(), self.list());
        let mut wordings = vec![(gap, self.list())];
        if self.tool != Tool::Point {
            wordings.push((gap.without_lead(), whole.clone()));
        }
        // A sentence of its own keeps it apart from the shape before.
        let stop = if gap.is_after_sentence() { "" } else { "." };
        let also = if self.tool == Tool::Point {
            "ALSO IN"
        } else {
            "ALSO"
        };
        wordings.push((gap.trimmed(), format!("{stop}\n{also} {whole}")));
        wordings.into_iter().find_map(|(gap, words)| {
            let words = gap.spaced(&words);
            let new = Reading::of(&gap.filled(&words), None);
            self.reads_back(gap, &old, &new).then(|| Insertion {
                start: gap.before.chars().count(),
                end: text.chars().count() - gap.after.chars().count(),
                words,
            })
        })
    }

    /// The text has gained this shape, and its other shapes and its cancellations are as they were.
    fn reads_back(&self, gap: Gap, old: &Reading, new: &Reading) -> bool {
        let has_all = new.positions.len() == old.positions.len() + self.positions.len();
        if !has_all || !cancels_the_same(old, new) {
            return false;
        }
        if self.tool == Tool::Point && gap.is_joining() {
            return true;
        }
        let drawn = self.shape();
        let mut others: Vec<_> = new.shapes.iter().map(|mark| &mark.value).collect();
        let at = gap.before.chars().count();
        let found = new
            .shapes
            .iter()
            .position(|mark| mark.span.end > at && is_same(&mark.value, &drawn));
        let Some(found) = found else {
            return false;
        };
        others.remove(found);
        others
            .into_iter()
            .eq(old.shapes.iter().map(|mark| &mark.value))
    }
}

impl Gap<'_> {
    fn filled(self, words: &str) -> String {
        format!("{}{words}{}", self.before, self.after)
    }

    fn trimmed(self) -> Self {
        Self {
            before: self.before.trim_end(),
            ..self
        }
    }

    fn is_after_sentence(self) -> bool {
        self.before.trim_end().ends_with('.')
    }

    fn is_joining(self) -> bool {
        let last = self.before.split_whitespace().next_back().unwrap_or("");
        last.ends_with(',') || JOINING_WORDS.contains(&last.to_uppercase().as_str())
    }

    fn without_lead(self) -> Self {
        let before = LEADS.iter().find_map(|lead| strip_words(self.before, lead));
        Self {
            before: before.unwrap_or(self.before),
            ..self
        }
    }

    /// With the spaces that its neighbours need, and a full stop if it ends its line.
    fn spaced(self, words: &str) -> String {
        let needs_space = self.before.ends_with(|last: char| !last.is_whitespace())
            && !words.starts_with(['.', '\n']);
        let rest_of_line = self.after.split('\n').next().unwrap_or_default();
        // A full stop after a figure belongs to a paragraph's number.
        let sentence = self.before.strip_suffix('.').unwrap_or_default();
        let is_new_sentence = sentence.ends_with(char::is_alphabetic) && rest_of_line.is_empty();
        let space = match (needs_space, is_new_sentence) {
            (false, _) => "",
            (true, false) => " ",
            (true, true) => "\n",
        };
        let ending = match rest_of_line.chars().next() {
            None => ".",
            Some(next) if next.is_alphanumeric() || next == '{' => " ",
            Some(_) => "",
        };
        format!("{space}{words}{ending}")
    }
}

/// The text before these words, if it ends in them.
fn strip_words<'a>(text: &'a str, words: &str) -> Option<&'a str> {
    words.rsplit(' ').try_fold(text, |rest, wanted| {
        let rest = rest.trim_end();
        let last = rest.split_whitespace().next_back()?;
        let is_wanted = wanted == "*" || last.eq_ignore_ascii_case(wanted);
        is_wanted.then(|| &rest[..rest.len() - last.len()])
    })
}

/// The template's field for a position that the cursor is in, or else the first.
fn position_field(text: &str, cursor: usize) -> Option<Range<usize>> {
    let mut fields: Vec<_> = ["{POSITION}", "{POSITIONS}"]
        .into_iter()
        .flat_map(|field| {
            let starts = text.as_bytes().windows(field.len()).enumerate();
            starts
                .filter(move |(_, window)| window.eq_ignore_ascii_case(field.as_bytes()))
                .map(move |(start, _)| start..start + field.len())
        })
        .collect();
    fields.sort_by_key(|field| (!(field.start..=field.end).contains(&cursor), field.start));
    fields.into_iter().next()
}

/// A cursor inside a word moves to that word's end.
fn past_word(text: &str, cursor: usize) -> Range<usize> {
    let mut end = cursor;
    if text[..cursor].ends_with(char::is_alphanumeric) {
        let rest = text[cursor..].trim_start_matches(char::is_alphanumeric);
        end = text.len() - rest.len();
    }
    end..end
}

fn cancels_the_same(old: &Reading, new: &Reading) -> bool {
    let end = |reading: &Reading| reading.cancel_at.as_ref().map(|mark| mark.value);
    let cancelled = old.cancels.iter().map(|mark| &mark.value);
    old.cancels_itself == new.cancels_itself
        && end(old) == end(new)
        && cancelled.eq(new.cancels.iter().map(|mark| &mark.value))
}

fn is_same(read: &Shape, drawn: &Shape) -> bool {
    const CLOSE_NM: f64 = 0.001;
    let is_at = |one: &Position, other: &Position| one.miles_to(*other) < CLOSE_NM;
    match (read, drawn) {
        (Shape::Point(one), Shape::Point(other)) => is_at(one, other),
        (Shape::Line(one), Shape::Line(other)) | (Shape::Polygon(one), Shape::Polygon(other)) => {
            one.len() == other.len() && one.iter().zip(other).all(|(one, other)| is_at(one, other))
        }
        (
            Shape::Figure(one @ Figure::Circle { radius_nm, .. }),
            Shape::Figure(
                other @ Figure::Circle {
                    radius_nm: wanted, ..
                },
            ),
        ) => is_at(&one.middle(), &other.middle()) && (radius_nm - wanted).abs() < CLOSE_NM,
        _ => false,
    }
}
