//! A text as it goes over the line, where no part of it may end it or act as a parameter.

use std::borrow::Cow;

use super::Syntax;

const END_OF_MESSAGE: &str = "NNNN";

/// Stations that end a text at `.S` cut it a few bytes short of 32 kB, some without a word.
const USUAL_CAPACITY: usize = 31_900;

impl Syntax {
    /// What the station is to store, with `\n` between lines.
    pub(super) fn stored_text(&self, text: &str) -> String {
        // To a station, a carriage return alone ends a line too.
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let mut lines: Vec<_> = text.split('\n').map(|line| self.escaped(line)).collect();
        lines.push(END_OF_MESSAGE.into());
        lines.join("\n")
    }

    /// What is sent, so that the station stores the text and then answers.
    pub(super) fn terminated_text(&self, text: &str) -> String {
        let text = self.stored_text(text);
        match &self.terminator {
            Some(terminator) => format!("{text}\n{terminator}"),
            None => text,
        }
    }

    /// A station looks only at the first column, so a space makes a line harmless.
    pub(super) fn escaped<'a>(&self, line: &'a str) -> Cow<'a, str> {
        let Some(terminator) = self.terminator.as_deref().filter(|line| !line.is_empty()) else {
            return line.into();
        };
        let visible = line.trim_start_matches(char::is_control);
        let ends_text = visible
            .get(..terminator.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(terminator));
        let is_parameter =
            matches!(visible.as_bytes(), [b'.', letter, ..] if letter.is_ascii_alphabetic());
        if ends_text || is_parameter {
            format!(" {line}").into()
        } else {
            line.into()
        }
    }

    /// Counts the added spaces, the line ends and NNNN.
    pub(crate) fn size_on_wire(&self, text: &str) -> usize {
        self.stored_text(text)
            .split('\n')
            .map(|line| line.len() + self.newline.len())
            .sum()
    }

    /// The most bytes that the station stores whole, if that is known.
    pub(crate) fn capacity(&self) -> Option<usize> {
        let is_usual = self
            .terminator
            .as_deref()
            .is_some_and(|line| line.eq_ignore_ascii_case(".S"));
        self.capacity.or(is_usual.then_some(USUAL_CAPACITY))
    }

    /// The largest text, with two bytes to a line end, that fits even if every line needs a space.
    pub(crate) fn room(&self) -> Option<usize> {
        let line_end = self.newline.len().max(2);
        let shortest_escaped = self.terminator.as_ref().map_or(2, |line| line.len().min(2));
        let shortest_line = shortest_escaped + 2;
        let for_text = self
            .capacity()?
            .saturating_sub(END_OF_MESSAGE.len() + 2 * line_end + 1);
        Some(for_text / (shortest_line + 1) * shortest_line * 2 / line_end)
    }
}
