use regex::Regex;
use serde::Deserialize;

use crate::Pattern;
use crate::profile::needs_places;

/// The `[les]` section of a profile.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Syntax {
    #[serde(default)]
    pub(super) telnet: bool,
    /// The station sends back what it is sent, so its answer starts after that.
    #[serde(default)]
    pub(super) echo: bool,
    #[serde(default = "crlf")]
    pub(super) newline: String,
    #[serde(default)]
    pub(super) login: Vec<LoginStep>,
    pub(super) prompt: Pattern,
    pub(super) refusal: Pattern,
    pub(super) busy: Option<Pattern>,
    pub(super) header: String,
    pub(super) text_prompt: Option<Pattern>,
    pub(super) terminator: Option<String>,
    pub(super) reference: Pattern,
    pub(super) cancel: Cancel,
    pub(super) list: Option<List>,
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
        Self { connect: 10.0, answer: 20.0, idle: 300.0 }
    }
}

fn crlf() -> String {
    "\r\n".into()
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
        if ![self.seconds.connect, self.seconds.answer, self.seconds.idle].iter().all(|s| (0.1..=3600.0).contains(s)) {
            return Err("each of seconds.connect, answer and idle must be from 0.1 to 3600.".into());
        }
        // A station that has refused a header reads the text that follows as commands.
        let commands = [Some(&self.header), Some(&self.cancel.command), self.terminator.as_ref()];
        let patterns: Vec<Pattern> =
            commands.into_iter().flatten().map(|template| whole_line(template)).collect::<Result<_, _>>()?;
        self.reserved.extend(patterns);
        Ok(self)
    }

    pub(crate) fn is_command(&self, line: &str) -> bool {
        self.reserved.iter().any(|pattern| pattern.is_in(line))
    }
}

pub(crate) fn whole_line(template: &str) -> Result<Pattern, String> {
    let place = Regex::new(r"\\\{\w+\\\}").expect("a fixed pattern");
    let pattern = place.replace_all(&regex::escape(template.trim()), "[0-9][0-9A-Z]*").replace(' ', r"\s*");
    Pattern::try_from(format!(r"(?i)^\s*{pattern}\s*$")).map_err(|fault| fault.to_string())
}
