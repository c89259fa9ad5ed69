use regex::Regex;
use serde::Deserialize;

use super::scan::Scan;
use super::ship::Ship;
use super::view::View;
use crate::section::needs_places;
use crate::terms::{Framing, is_within};
use crate::transcript::printable;
use crate::{Fault, Pattern};

/// The `[les]` section of a profile.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Syntax {
    #[serde(default)]
    pub(super) telnet: bool,
    /// The station is sure to send back what it is sent. Otherwise an echo is noticed when it
    /// comes.
    #[serde(default)]
    pub(super) echo: bool,
    #[serde(default = "crlf")]
    pub(super) newline: String,
    #[serde(default)]
    pub(super) login: Vec<LoginStep>,
    /// Takes the place of `refusal` until the first prompt.
    pub(super) login_refusal: Option<Pattern>,
    pub(super) prompt: Pattern,
    pub(super) refusal: Pattern,
    /// Those of the refusals that will pass.
    busy: Option<Pattern>,
    /// Further complaints that will pass.
    passing: Option<Pattern>,
    /// The complaint that a new call cures.
    pub(super) reconnect: Option<Pattern>,
    pub(super) header: String,
    pub(super) text_prompt: Option<Pattern>,
    pub(super) terminator: Option<String>,
    pub(super) capacity: Option<usize>,
    #[serde(default = "usual_truncation")]
    pub(super) truncated: Pattern,
    pub(super) reference: Pattern,
    #[serde(default)]
    reference_digits: u8,
    pub(super) cancel: Cancel,
    pub(super) list: Option<List>,
    pub(super) scan: Option<Scan>,
    pub(super) view: Option<View>,
    pub(super) ship: Option<Ship>,
    #[serde(default)]
    allow_commands_in_text: bool,
    /// Further lines that the station would obey inside a text.
    #[serde(default)]
    reserved: Vec<Pattern>,
    #[serde(default)]
    pub(super) seconds: Seconds,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct LoginStep {
    pub expect: Pattern,
    pub send: String,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Cancel {
    pub command: String,
    pub done: Pattern,
    pub unknown: Option<Pattern>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct List {
    pub command: String,
    pub entry: Pattern,
    /// Proves that the list is whole. Without that, "not listed" would be no evidence.
    pub end: Pattern,
}

#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Seconds {
    pub connect: f64,
    pub answer: f64,
    pub idle: f64,
}

impl Default for Seconds {
    fn default() -> Self {
        Self {
            connect: 10.0,
            answer: 20.0,
            idle: 300.0,
        }
    }
}

fn crlf() -> String {
    "\r\n".into()
}

impl Framing for Syntax {
    fn command_in<'a>(&self, text: &'a str) -> Option<&'a str> {
        text.lines().find(|line| self.is_command(line))
    }

    fn has_room_for(&self, text: &str, size_limit: usize) -> bool {
        let is_within_limit = is_within(text, size_limit);
        let Some(capacity) = self.capacity() else {
            return is_within_limit;
        };
        // A limit that was lowered for the worst case must not stop a text that was planned before,
        // and fits.
        let was_lowered = self.room() == Some(size_limit);
        (is_within_limit || was_lowered) && self.size_on_wire(text) <= capacity
    }
}

fn usual_truncation() -> Pattern {
    Pattern(Regex::new(r"(?i)too long.*\btruncated").expect("a fixed pattern"))
}

impl Syntax {
    pub(crate) fn checked(mut self) -> Result<Self, String> {
        needs_places("header", &self.header, &["{c1}", "{c2}", "{c3}", "{c4}"])?;
        needs_places("cancel.command", &self.cancel.command, &["{reference}"])?;
        self.reference.needs_group("reference", "reference")?;
        if let Some(list) = &self.list {
            ["reference", "header", "opening"]
                .iter()
                .try_for_each(|group| list.entry.needs_group("list.entry", group))?;
        }
        if ![self.seconds.connect, self.seconds.answer, self.seconds.idle]
            .iter()
            .all(|s| (0.1..=3600.0).contains(s))
        {
            return Err(
                "each of seconds.connect, answer and idle must be from 0.1 to 3600.".into(),
            );
        }
        match (&self.scan, &self.view) {
            (Some(scan), Some(view)) => {
                scan.check()?;
                needs_places("view.command", &view.command, &["{reference}"])?;
            }
            (None, None) => {}
            _ => return Err("scan and view are needed together.".into()),
        }
        if self
            .capacity
            .is_some_and(|capacity| !(1000..=10_000_000).contains(&capacity))
        {
            return Err("capacity must be from 1000 to 10000000 bytes.".into());
        }
        self.settle_ship()?;
        // A station that has refused a header reads the text that follows as commands.
        if !self.allow_commands_in_text {
            self.reserved.push(whole_line(&self.header)?);
            self.reserved.push(whole_line(&self.cancel.command)?);
        }
        // A dot counts only in the first column. Of other terminators that is not known.
        if let Some(terminator) = self
            .terminator
            .as_ref()
            .filter(|line| !line.starts_with('.'))
        {
            self.reserved.push(whole_line(terminator)?);
        }
        Ok(self)
    }

    pub(crate) fn is_command(&self, line: &str) -> bool {
        let line = self.escaped(line);
        self.reserved.iter().any(|pattern| pattern.is_in(&line))
    }

    pub(super) fn can_be_asked(&self) -> bool {
        self.list.is_some() || self.scan.is_some()
    }

    /// Fills a command in, with any leading zeros that the reference has lost.
    pub(super) fn with_reference(&self, command: &str, reference: &str) -> String {
        let reference = printable(reference, 100);
        let is_number =
            !reference.is_empty() && reference.bytes().all(|byte| byte.is_ascii_digit());
        let digits = if is_number {
            usize::from(self.reference_digits)
        } else {
            0
        };
        command.replace("{reference}", &format!("{reference:0>digits$}"))
    }

    /// The fault that this line reports, if it is a complaint that the profile defines.
    pub(super) fn complaint(&self, line: &str) -> Option<Fault> {
        let says =
            |pattern: &Option<Pattern>| pattern.as_ref().is_some_and(|pattern| pattern.is_in(line));
        let is_refusal = self.refusal.is_in(line);
        if says(&self.passing) || (is_refusal && says(&self.busy)) {
            Some(Fault::Unreachable(quoted(line)))
        } else {
            is_refusal.then(|| Fault::Refused(quoted(line)))
        }
    }

    pub(super) fn says_unknown(&self, line: &str) -> bool {
        self.cancel
            .unknown
            .as_ref()
            .is_some_and(|unknown| unknown.is_in(line))
    }
}

pub(super) fn quoted(line: &str) -> String {
    format!("The station said: {}", printable(line, 300))
}

pub(crate) fn whole_line(template: &str) -> Result<Pattern, String> {
    let place = Regex::new(r"\\\{\w+\\\}").expect("a fixed pattern");
    let pattern = place
        .replace_all(&regex::escape(template.trim()), "[0-9][0-9A-Z]*")
        .replace(' ', r"\s*");
    Pattern::try_from(format!(r"(?i)^\s*{pattern}\s*$")).map_err(|fault| fault.to_string())
}
