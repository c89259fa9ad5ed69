//! The dialogue with a station, apart from I/O, so that a test can cut the line at every byte.

use std::collections::VecDeque;

use egc::Header;

use super::Syntax;
use crate::transcript::printable;
use crate::{Credentials, Fault, Pattern};

/// More than this without a prompt is a station gone wrong.
const MOST_HEARD: usize = 4 << 20;
/// A prompt is looked for only this far back, which keeps a long list linear.
const PROMPT_WINDOW: usize = 512;

/// What the caller is to do next.
#[derive(Debug, PartialEq, Eq)]
pub enum Action {
    Send(String),
    /// Read from the line and call `hear`, or `cut` if nothing comes in time.
    Listen,
    Done(Result<Answer, Fault>),
}

#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    Ready,
    Reference(String),
    Listed(Vec<Held>),
}

/// A message in a station's list.
#[derive(Debug, PartialEq, Eq)]
pub struct Held {
    pub reference: String,
    pub header: String,
    pub opening: String,
    pub size: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Prompt,
    Submit,
    Cancel,
    List,
}

struct Step<'a> {
    send: Option<String>,
    until: &'a Pattern,
}

pub struct Dialogue<'a> {
    syntax: &'a Syntax,
    goal: Goal,
    steps: VecDeque<Step<'a>>,
    heard: String,
    /// The last line sent, while its echo is still to come.
    awaited_echo: Option<String>,
}

impl<'a> Dialogue<'a> {
    fn new(syntax: &'a Syntax, goal: Goal, steps: impl IntoIterator<Item = (Option<String>, &'a Pattern)>) -> Self {
        let steps = steps.into_iter().map(|(send, until)| Step { send, until }).collect();
        Self { syntax, goal, steps, heard: String::new(), awaited_echo: None }
    }

    pub fn login(syntax: &'a Syntax, credentials: &Credentials) -> Self {
        let fill = |template: &str| {
            let parts = template.split("{password}").map(|part| part.replace("{username}", &credentials.username));
            parts.collect::<Vec<_>>().join(&credentials.password)
        };
        let sends = [None].into_iter().chain(syntax.login.iter().map(|step| Some(fill(&step.send))));
        let waits = syntax.login.iter().map(|step| &step.expect).chain([&syntax.prompt]);
        Self::new(syntax, Goal::Prompt, sends.zip(waits))
    }

    /// An empty line, to learn whether an idle connection still lives.
    pub fn probe(syntax: &'a Syntax) -> Self {
        Self::new(syntax, Goal::Prompt, [(Some(String::new()), &syntax.prompt)])
    }

    pub fn submit(syntax: &'a Syntax, header: Header, text: &str) -> Self {
        let header = header.spell(&syntax.header);
        let body = [text, "NNNN"].into_iter().chain(syntax.terminator.as_deref()).collect::<Vec<_>>().join("\n");
        match &syntax.text_prompt {
            Some(text_prompt) => {
                Self::new(syntax, Goal::Submit, [(Some(header), text_prompt), (Some(body), &syntax.prompt)])
            }
            None => Self::new(syntax, Goal::Submit, [(Some(format!("{header}\n{body}")), &syntax.prompt)]),
        }
    }

    pub fn cancel(syntax: &'a Syntax, reference: &str) -> Self {
        let command = syntax.cancel.command.replace("{reference}", &printable(reference, 100));
        Self::new(syntax, Goal::Cancel, [(Some(command), &syntax.prompt)])
    }

    pub fn list(syntax: &'a Syntax) -> Option<Self> {
        syntax.list.as_ref().map(|list| Self::new(syntax, Goal::List, [(Some(list.command.clone()), &syntax.prompt)]))
    }

    pub fn hear(&mut self, bytes: &[u8]) {
        let plain =
            bytes.iter().filter(|byte| **byte != 0).map(|&byte| if byte.is_ascii() { char::from(byte) } else { '?' });
        self.heard.extend(plain);
        // The sender's text may hold anything, even a line like the station's answer, so all of the echo is dropped.
        if let Some(last_line) = &self.awaited_echo {
            let mut end = 0;
            let mut lines = self.heard.split_inclusive('\n').inspect(|line| end += line.len());
            if lines.any(|line| line.ends_with('\n') && line.trim() == last_line) {
                self.heard.drain(..end);
                self.awaited_echo = None;
            }
        }
    }

    pub fn action(&mut self) -> Action {
        loop {
            let is_last = self.steps.len() == 1;
            let step = self.steps.front_mut().expect("a dialogue keeps its last step");
            if let Some(lines) = step.send.take() {
                self.heard.clear();
                let echoed = self.syntax.echo && self.goal != Goal::Prompt;
                self.awaited_echo = lines.lines().last().filter(|_| echoed).map(|line| line.trim().into());
                return Action::Send((lines + "\n").replace('\n', &self.syntax.newline));
            }
            let from = self.heard.len().saturating_sub(PROMPT_WINDOW);
            let ends_with = |prompt: &Pattern| self.awaited_echo.is_none() && prompt.0.is_match_at(&self.heard, from);
            return if ends_with(step.until) && !is_last {
                self.steps.pop_front();
                continue;
            } else if ends_with(step.until) && self.goal == Goal::Prompt {
                Action::Done(Ok(Answer::Ready))
            } else if ends_with(&self.syntax.prompt) {
                Action::Done(self.cut("The station's answer was not understood"))
            } else if self.heard.len() > MOST_HEARD {
                Action::Done(self.cut("The station went on without a prompt"))
            } else if self.goal == Goal::Prompt && self.find(&self.syntax.refusal).is_some() {
                Action::Done(self.cut("The login was refused"))
            } else {
                Action::Listen
            };
        }
    }

    /// The verdict on what has been heard, now that no more will come.
    pub fn cut(&self, why: &str) -> Result<Answer, Fault> {
        // From the moment that the end of the text may have left, the station may broadcast it.
        let all_sent = self.steps.len() == 1 && self.steps[0].send.is_none();
        if let Some(answer) = self.answer().filter(|_| all_sent) {
            return Ok(answer);
        }
        if let Some(words) = self.find(&self.syntax.refusal) {
            let passing = self.goal == Goal::Prompt || self.syntax.busy.as_ref().is_some_and(|busy| busy.is_in(words));
            let words = format!("The station said: {}", printable(words, 300));
            return Err(if passing { Fault::Unreachable(words) } else { Fault::Refused(words) });
        }
        let words = match self.lines().last() {
            Some(last) => format!("{why}. It last said: {}", printable(last, 300)),
            None => format!("{why}."),
        };
        Err(if all_sent && self.goal == Goal::Submit { Fault::Unknown(words) } else { Fault::Unreachable(words) })
    }

    fn answer(&self) -> Option<Answer> {
        let syntax = self.syntax;
        match self.goal {
            Goal::Prompt => None,
            Goal::Submit => {
                let found = self.lines().find_map(|line| syntax.reference.0.captures(line)?.name("reference"));
                found.map(|reference| Answer::Reference(printable(reference.as_str(), 100)))
            }
            Goal::Cancel => {
                // "ERROR: cannot be cancelled" must not pass for "cancelled".
                let done = self.find(&syntax.cancel.done).filter(|line| !syntax.refusal.is_in(line));
                done.or_else(|| self.find(syntax.cancel.unknown.as_ref()?)).map(|_| Answer::Ready)
            }
            Goal::List => {
                let list = syntax.list.as_ref().filter(|list| self.find(&list.end).is_some())?;
                let held = self.lines().filter_map(|line| list.entry.0.captures(line)).map(|entry| {
                    let group = |name| entry.name(name).map_or("", |found| found.as_str().trim()).to_owned();
                    Held {
                        reference: group("reference"),
                        header: group("header"),
                        opening: group("opening"),
                        size: group("size").parse().ok(),
                    }
                });
                Some(Answer::Listed(held.collect()))
            }
        }
    }

    /// Whole lines only: half a reference number is another message's number.
    fn lines(&self) -> impl Iterator<Item = &str> {
        let whole = self.heard.split_inclusive(['\r', '\n']).filter(|line| line.ends_with(['\r', '\n']));
        whole.map(str::trim).filter(|line| !line.is_empty() && self.awaited_echo.is_none())
    }

    fn find(&self, pattern: &Pattern) -> Option<&str> {
        self.lines().find(|line| pattern.is_in(line))
    }
}
