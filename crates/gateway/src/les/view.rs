//! A stored text, as a station shows it.
//!
//! The text may hold a line like the prompt, so the prompt cannot mark its end. We therefore scan
//! the same message next: the text ends at the prompt that stands before the answer to that.

use serde::Deserialize;

use super::Syntax;
use super::scan::{Scan, is_same_reference, not_understood};
use crate::{Fault, Pattern};

const LONGEST_PROMPT: usize = 40;

/// The `[les.view]` section of a profile.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct View {
    pub command: String,
    pub opening: Pattern,
    table: Option<Pattern>,
    failure: Option<Pattern>,
}

#[derive(Debug, PartialEq)]
pub(super) enum Shown {
    Ours,
    Another,
    /// It has left the store since it was listed.
    Gone,
}

/// One look at a message, to learn whether it has our text.
pub(super) struct Viewing<'a> {
    pub syntax: &'a Syntax,
    pub scan: &'a Scan,
    pub view: &'a View,
    pub reference: &'a str,
    /// As the station would have stored it.
    pub ours: &'a str,
}

impl Viewing<'_> {
    pub fn closing_command(&self) -> String {
        self.syntax.with_reference(&self.scan.one, self.reference)
    }

    /// Where the text ends, once the closing command has been answered. What was heard is ASCII.
    pub fn end_in(&self, heard: &str) -> Option<usize> {
        let whole = &heard[..=heard.rfind(['\r', '\n'])?];
        let command = self.closing_command();
        let mut is_answered = false;
        let mut start = whole.len();
        for line in whole.split_inclusive(['\r', '\n']).rev() {
            start -= line.len();
            let prompt = (1..line.len().min(LONGEST_PROMPT))
                .find(|&end| self.syntax.prompt.is_in(&line[..end]));
            let words = line[prompt.unwrap_or(0)..].trim();
            if self.answers_closing_command(words) {
                is_answered = true;
            } else if !words.is_empty() && words != command {
                return None;
            }
            if prompt.is_some() {
                let is_our_text = squeezed(self.ours).contains(&squeezed(&whole[start..]));
                return (is_answered && !is_our_text).then_some(start);
            }
        }
        None
    }

    fn answers_closing_command(&self, line: &str) -> bool {
        self.scan
            .row(line)
            .is_some_and(|row| is_same_reference(&row.reference, self.reference))
            || self.scan.none.is_in(line)
            || self.is_complaint(line)
    }

    fn is_complaint(&self, line: &str) -> bool {
        self.syntax.complaint(line).is_some()
            || self
                .view
                .failure
                .as_ref()
                .is_some_and(|failure| failure.is_in(line))
    }

    /// Reads a whole answer. Spacing is not compared, since stations add blank lines and we add
    /// spaces.
    pub fn read(&self, lines: &[String]) -> Result<Shown, Fault> {
        let opening = lines.iter().position(|line| self.view.opening.is_in(line));
        let shown = &lines[opening.map_or(0, |at| at + 1)..];
        let is_in_table = |line: &&String| {
            self.view
                .table
                .as_ref()
                .is_some_and(|table| table.is_in(line))
        };
        let table_lines = shown.iter().take_while(is_in_table).count();
        // The text's own first lines may look like the table.
        let is_ours = |start: usize| {
            shown[start..]
                .iter()
                .flat_map(|line| line.split_whitespace())
                .eq(self.ours.split_whitespace())
        };
        match shown {
            _ if (0..=table_lines).any(is_ours) => Ok(Shown::Ours),
            [line] if self.syntax.cancel.done.is_in(line) || self.syntax.says_unknown(line) => {
                Ok(Shown::Gone)
            }
            [line] if self.is_complaint(line) => Err(self
                .syntax
                .complaint(line)
                .unwrap_or_else(|| not_understood(line))),
            [] => Err(Fault::Unreachable(format!(
                "The station showed no text for {}.",
                self.reference
            ))),
            [.., last] if opening.is_none() => Err(not_understood(last)),
            [begun @ .., last]
                if self.may_be_unlisted_error(&begun[table_lines.min(begun.len())..], last) =>
            {
                Err(not_understood(last))
            }
            _ => Ok(Shown::Another),
        }
    }

    /// A broadcast is in capitals, and the station's own words are not. They may follow the
    /// beginning of our text.
    fn may_be_unlisted_error(&self, begun: &[String], last: &str) -> bool {
        last.contains(|c: char| c.is_ascii_lowercase())
            && squeezed(self.ours).starts_with(&squeezed(&begun.concat()))
    }
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}
