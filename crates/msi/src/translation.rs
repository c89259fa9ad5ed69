//! A warning in a second language, and how its figures differ from those of the English.

use std::collections::HashSet;
use std::ops::Range;

use egc::Problem;
use serde::{Deserialize, Serialize};
use time::{Month, OffsetDateTime};

use crate::elements::time_words::{Clock, Token, runs};
use crate::reading::shortened;
use crate::{Mark, Reading};

const FIELD: &str = "translation";
const LONGEST: usize = 64_000;
/// The figures of a position are at most so many groups.
const LONGEST_POSITION: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Translation {
    /// The three small letters of ISO 639-2, such as `fra`.
    pub language: String,
    pub text: String,
}

impl Translation {
    pub fn new(language: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            language: language.into(),
            text: text.into(),
        }
    }

    /// Errors in what cannot be published, and advice where the two texts differ. A span is in the
    /// translation, so what only the English has comes without one.
    pub fn check(&self, english: &Reading, near: OffsetDateTime) -> Vec<Problem> {
        let mut problems = Vec::from_iter(self.language_error());
        if let Some(error) = self.text_error() {
            problems.push(error);
            return problems;
        }
        let translated = Reading::of(&self.text, Some(near));
        let own = Facts::of(&translated, near);
        let english = Facts::of(english, near);
        let comparisons: [(&str, Comparison); 3] = [
            ("position", positions_lacking),
            ("time", times_lacking),
            ("cancellation", cancellations_lacking),
        ];
        let mut advice = Vec::new();
        for (noun, lacking) in comparisons {
            advice.extend(differences(
                noun,
                lacking(&own, &english),
                lacking(&english, &own),
            ));
        }
        problems.extend(
            shortened(advice)
                .into_iter()
                .map(|problem| problem.in_field(FIELD)),
        );
        problems
    }

    fn language_error(&self) -> Option<Problem> {
        let language = &self.language;
        let message = if language == "eng" {
            "The message itself is in English. Choose the language of the translation.".into()
        } else if language.len() != 3 || !language.bytes().all(|byte| byte.is_ascii_lowercase()) {
            format!(
                "{} is not the code of a language. Write three lower-case letters, such as fra or \
                 spa.",
                sheet::quoted(language)
            )
        } else {
            return None;
        };
        Some(Problem::error(
            "bad-language",
            "translation_language",
            message,
        ))
    }

    fn text_error(&self) -> Option<Problem> {
        if self.text.trim().is_empty() {
            let message = "The translation is empty. Write it, or remove its language.";
            return Some(Problem::error("empty-translation", FIELD, message));
        }
        let length = self.text.chars().count();
        if length > LONGEST {
            let message = format!(
                "The translation has {length} characters. Shorten it to {LONGEST} or fewer."
            );
            return Some(Problem::error("translation-too-long", FIELD, message));
        }
        let (at, character) = self.text.chars().enumerate().find(|(_, c)| !fits_xml(*c))?;
        let message = format!(
            "Character {} of the translation is the control character U+{:04X}, which cannot be \
             published. Remove it.",
            at + 1,
            u32::from(character)
        );
        Some(Problem::error("bad-character", FIELD, message).at(at..at + 1))
    }
}

fn fits_xml(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// What the first text has and the second lacks.
type Comparison = fn(&Facts, &Facts) -> Vec<Difference>;

struct Difference {
    shown: String,
    span: Range<usize>,
}

/// A day, an hour or both.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Stamp {
    day: Option<u8>,
    clock: Option<Clock>,
    month: Option<Month>,
    year: Option<i32>,
}

struct Facts<'a> {
    reading: &'a Reading,
    stamps: Vec<Mark<Stamp>>,
    /// All its groups of figures. They stand in where the words round them cannot be read.
    numbers: Vec<u32>,
}

impl<'a> Facts<'a> {
    fn of(reading: &'a Reading, near: OffsetDateTime) -> Self {
        let words = runs(reading, 0, Some(near.year()))
            .into_iter()
            .flat_map(|run| run.words);
        let stamps = words.filter_map(|word| {
            let value = match word.token {
                Token::Day(day) => Stamp {
                    day: Some(day.day),
                    clock: day.clock,
                    month: day.month,
                    year: day.year,
                },
                Token::Clock(clock) => Stamp {
                    day: None,
                    clock: Some(clock),
                    month: None,
                    year: None,
                },
                _ => return None,
            };
            Some(Mark {
                value,
                span: word.span,
            })
        });
        Self {
            reading,
            stamps: stamps.collect(),
            numbers: numbers(&reading.plain),
        }
    }
}

fn numbers(text: &str) -> Vec<u32> {
    text.split(|c: char| !c.is_ascii_digit())
        .flat_map(str::parse)
        .collect()
}

fn positions_lacking(own: &Facts, other: &Facts) -> Vec<Difference> {
    let positions = other.reading.positions.iter();
    let read: HashSet<String> = positions.map(|mark| mark.value.to_string()).collect();
    // In some scripts no position can be read, and only the figures can be compared.
    let lengths = (2..=LONGEST_POSITION).filter(|_| read.is_empty());
    let groups: HashSet<&[u32]> = lengths
        .flat_map(|length| other.numbers.windows(length))
        .collect();
    let mut lacking = Vec::new();
    for mark in &own.reading.positions {
        let shown = mark.value.to_string();
        let figures = numbers(&own.reading.plain[mark.span.clone()]);
        if !read.contains(&shown) && !groups.contains(figures.as_slice()) {
            lacking.push(Difference {
                shown,
                span: mark.span.clone(),
            });
        }
    }
    lacking
}

fn times_lacking(own: &Facts, other: &Facts) -> Vec<Difference> {
    let numbers: HashSet<u32> = other.numbers.iter().copied().collect();
    let mut by_day: [HashSet<Stamp>; 32] = std::array::from_fn(|_| HashSet::new());
    for mark in &other.stamps {
        by_day[usize::from(mark.value.day.unwrap_or(0))].insert(mark.value);
    }
    let clocks: HashSet<Clock> = other
        .stamps
        .iter()
        .filter_map(|mark| mark.value.clock)
        .collect();
    let has = |stamp: Stamp| {
        let figures = stamp
            .clock
            .map(|clock| u32::from(clock / 60 * 100 + clock % 60));
        let has_clock = stamp.clock.is_none_or(|clock| clocks.contains(&clock))
            || figures.is_some_and(|figures| numbers.contains(&figures));
        let Some(day) = stamp.day else {
            return has_clock;
        };
        let that_day = &by_day[usize::from(day)];
        if that_day.is_empty() {
            let group = figures.map(|figures| u32::from(day) * 10_000 + figures);
            return group.is_some_and(|group| numbers.contains(&group))
                || (has_clock && numbers.contains(&day.into()));
        }
        has_clock && (that_day.contains(&stamp) || that_day.iter().any(|each| stamp.agrees(*each)))
    };
    let shown = |span: &Range<usize>| {
        let words: Vec<_> = own.reading.plain[span.clone()]
            .split_whitespace()
            .take(6)
            .collect();
        words.join(" ")
    };
    let lacking = own.stamps.iter().filter(|mark| !has(mark.value));
    lacking
        .map(|mark| Difference {
            shown: shown(&mark.span),
            span: mark.span.clone(),
        })
        .collect()
}

impl Stamp {
    /// In all that both of them give.
    fn agrees(self, other: Self) -> bool {
        fn same<T: PartialEq>(one: Option<T>, other: Option<T>) -> bool {
            one.is_none() || other.is_none() || one == other
        }
        same(self.clock, other.clock)
            && same(self.month, other.month)
            && same(self.year, other.year)
    }
}

fn cancellations_lacking(own: &Facts, other: &Facts) -> Vec<Difference> {
    let key = |number: i32, year: i32| [number.unsigned_abs(), year.unsigned_abs() % 100];
    let cancels = other.reading.cancels.iter();
    let mut named: HashSet<_> = cancels
        .map(|mark| key(mark.value.number, mark.value.year))
        .collect();
    // Its word for CANCEL may be one that is not known.
    if named.is_empty() {
        named.extend(
            other
                .numbers
                .windows(2)
                .map(|pair| [pair[0], pair[1] % 100]),
        );
    }
    let cancels = own.reading.cancels.iter();
    cancels
        .filter(|mark| !named.contains(&key(mark.value.number, mark.value.year)))
        .map(|mark| Difference {
            shown: mark.value.to_string(),
            span: mark.span.clone(),
        })
        .collect()
}

/// Pairs them in the order of the texts, for most differences are one value mistyped.
fn differences(noun: &str, translated: Vec<Difference>, english: Vec<Difference>) -> Vec<Problem> {
    let code = format!("translation-{noun}");
    let advise = |fact: String| Problem::advice(&code, FIELD, format!("{fact} Check both texts."));
    let mut english = english.into_iter();
    let mut problems = Vec::new();
    for Difference { shown, span } in translated {
        let contrast = match english.next() {
            Some(other) => format!("has {}", other.shown),
            None => "does not".into(),
        };
        let fact = format!("The translation has the {noun} {shown}, but the English {contrast}.");
        problems.push(advise(fact).at(span));
    }
    problems.extend(english.map(|Difference { shown, .. }| {
        advise(format!(
            "The English has the {noun} {shown}, but the translation does not."
        ))
    }));
    problems
}
