//! What still looks like a position, in text where the grammar found none. It goes by the
//! hemisphere letters and the figures before them, however those are divided.

use std::ops::Range;

use super::position::{BAD_LATITUDE, BAD_LONGITUDE, NO_EAST_WEST, NO_NORTH_SOUTH, UNLIKE_HALVES};
use crate::Mark;

const LONGEST_HALF: usize = 24;

/// Figures, and the hemisphere letter that ends them.
struct Half {
    span: Range<usize>,
    is_latitude: bool,
    digits: usize,
    /// How many numbers the digits make.
    numbers: usize,
    longest_number: usize,
}

impl Half {
    /// By itself, it holds more numbers than one angle has, or three that only spaces part.
    fn is_more_than_a_limit(&self, plain: &str) -> bool {
        let figures = &plain[self.span.start..self.span.end - 1];
        let spaced = !figures.ends_with(' ') && !figures.contains(['-', '.', ',', '*', ':']);
        let many = self.numbers > 3 || (self.numbers == 3 && spaced);
        many && self.digits >= 6 && self.longest_number <= 6
    }

    /// The one whose letter is at `at`. It starts at `floor` or later.
    fn ending(text: &[u8], floor: usize, at: usize) -> Option<Self> {
        let byte = |index: usize| text.get(index).copied().unwrap_or(b' ');
        let letter = |index: usize| byte(index).is_ascii_alphabetic();
        let is_compound = byte(at + 1) == b'-' && letter(at + 2);
        if !b"NSEW".contains(&byte(at)) || letter(at + 1) || is_compound || at == floor {
            return None;
        }
        let is_item = byte(at - 1) == b' ' && at >= 2 && b".,:;".contains(&byte(at - 2));
        let is_figure = |index: &usize| match byte(*index) {
            b'N' | b'S' | b'E' | b'W' | b'\n' | b'(' | b')' | b'+' => false,
            // One letter may have been typed for a digit.
            b'A'..=b'Z' => {
                let after_digit = *index > 0 && byte(index - 1).is_ascii_digit();
                byte(index + 1).is_ascii_digit() && (*index == 0 || !letter(index - 1))
                    || after_digit && b"OILX".contains(&byte(*index))
            }
            b',' | b';' | b':' => byte(index + 1) != b' ',
            _ => true,
        };
        let reach = floor.max(at.saturating_sub(LONGEST_HALF));
        let from = (reach..at).rev().take_while(is_figure).last()?;
        let start = (from..at).find(|index| byte(*index).is_ascii_alphanumeric())?;
        let numbers = text[start..at].split(|byte| !byte.is_ascii_digit());
        let lengths: Vec<_> = numbers.map(<[u8]>::len).filter(|len| *len > 0).collect();
        (!is_item).then_some(Self {
            span: start..at + 1,
            is_latitude: b"NS".contains(&byte(at)),
            digits: lengths.iter().sum(),
            numbers: lengths.len(),
            longest_number: *lengths.iter().max()?,
        })
    }
}

/// Each group in `plain[within]` that looks like a position, with what is wrong with it.
pub(crate) fn remnants(plain: &str, within: Range<usize>) -> Vec<Mark<&'static str>> {
    let text = plain.as_bytes();
    let halves: Vec<_> = within
        .clone()
        .filter_map(|at| Half::ending(text, within.start, at))
        .collect();
    let mut found = Vec::new();
    let mut halves = halves.iter().peekable();
    while let Some(half) = halves.next() {
        let completes = |next: &&Half| {
            let gap = &text[half.span.end..next.span.start];
            let sides =
                (half.is_latitude && !next.is_latitude) || half.numbers.min(next.numbers) > 1;
            sides && half.digits + next.digits >= 5 && !gap.iter().any(u8::is_ascii_alphabetic)
        };
        if let Some(next) = halves.next_if(completes) {
            let readable = |half: &Half| super::is_angle(&plain[half.span.clone()]);
            let value = match [half.is_latitude, next.is_latitude] {
                [false, true] => "the latitude must come first",
                [true, true] => NO_EAST_WEST,
                [false, false] => NO_NORTH_SOUTH,
                _ if readable(half) && readable(next) => UNLIKE_HALVES,
                _ if readable(half) => BAD_LONGITUDE,
                _ if readable(next) => BAD_LATITUDE,
                _ => "the degrees and the minutes are not separated by a hyphen",
            };
            let span = half.span.start..next.span.end;
            found.push(Mark { value, span });
        } else if half.is_more_than_a_limit(plain) {
            found.push(Mark {
                value: if half.is_latitude {
                    BAD_LATITUDE
                } else if plain[half.span.clone()].contains(' ') {
                    NO_NORTH_SOUTH
                } else {
                    BAD_LONGITUDE
                },
                span: half.span.clone(),
            });
        }
    }
    found
}
