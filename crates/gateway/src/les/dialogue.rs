//! The dialogue with a station, apart from I/O, so that a test can cut the line at every byte.

use std::collections::VecDeque;

use egc::Header;

use super::Syntax;
use super::echo::Echo;
use super::ship::Ship;
use super::syntax::quoted;
use super::view::Viewing;
use crate::transcript::printable;
use crate::{Credentials, Fault, Pattern, ShipCall};

/// More than this without a prompt is a station gone wrong.
pub(super) const MOST_HEARD: usize = 4 << 20;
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

#[derive(Clone, Copy)]
enum Goal<'a> {
    Prompt,
    Submit,
    SendToShip(&'a Ship),
    /// Of a reference that the station did not give us, "unknown" proves nothing.
    Cancel {
        is_hearsay: bool,
    },
    List,
    /// An answer with no closing line, which only the prompt shows to be whole.
    Ask,
    View(&'a Viewing<'a>),
}

struct Step<'a> {
    send: Option<String>,
    until: &'a Pattern,
}

pub struct Dialogue<'a> {
    syntax: &'a Syntax,
    goal: Goal<'a>,
    steps: VecDeque<Step<'a>>,
    /// Since the last thing sent, and without its echo.
    heard: String,
    echo: Echo,
    has_sent: bool,
    has_closed_view: bool,
    truncated_during_echo: bool,
}

impl<'a> Dialogue<'a> {
    fn new(
        syntax: &'a Syntax,
        goal: Goal<'a>,
        steps: impl IntoIterator<Item = (Option<String>, &'a Pattern)>,
    ) -> Self {
        Self {
            syntax,
            goal,
            steps: steps
                .into_iter()
                .map(|(send, until)| Step { send, until })
                .collect(),
            heard: String::new(),
            echo: Echo::default(),
            has_sent: false,
            has_closed_view: false,
            truncated_during_echo: false,
        }
    }

    fn command(syntax: &'a Syntax, goal: Goal<'a>, command: String) -> Self {
        Self::new(syntax, goal, [(Some(command), &syntax.prompt)])
    }

    pub fn login(syntax: &'a Syntax, credentials: &Credentials) -> Self {
        let fill = |template: &str| {
            let parts = template
                .split("{password}")
                .map(|part| part.replace("{username}", &credentials.username));
            parts.collect::<Vec<_>>().join(&credentials.password)
        };
        let sends = [None]
            .into_iter()
            .chain(syntax.login.iter().map(|step| Some(fill(&step.send))));
        let waits = syntax
            .login
            .iter()
            .map(|step| &step.expect)
            .chain([&syntax.prompt]);
        Self::new(syntax, Goal::Prompt, sends.zip(waits))
    }

    /// An empty line, to learn whether an idle connection still lives.
    pub fn probe(syntax: &'a Syntax) -> Self {
        Self::command(syntax, Goal::Prompt, String::new())
    }

    pub fn submit(syntax: &'a Syntax, header: Header, text: &str) -> Self {
        let header = header.spell(&syntax.header);
        let body = syntax.terminated_text(text);
        match &syntax.text_prompt {
            Some(text_prompt) => Self::new(
                syntax,
                Goal::Submit,
                [(Some(header), text_prompt), (Some(body), &syntax.prompt)],
            ),
            None => Self::command(syntax, Goal::Submit, format!("{header}\n{body}")),
        }
    }

    /// An answer with no reference means that the ship cannot be reached. The reason is in `said`.
    pub(super) fn send_to_ship(
        syntax: &'a Syntax,
        ship: &'a Ship,
        text_prompt: &'a Pattern,
        call: &ShipCall,
    ) -> Self {
        let command = if call.is_distress {
            &ship.distress_command
        } else {
            &ship.command
        };
        let body = syntax.terminated_text(call.text.as_str());
        let steps = [
            (Some(command.clone()), &ship.address_prompt),
            (Some(call.mobile.to_string()), text_prompt),
            (Some(body), &syntax.prompt),
        ];
        Self::new(syntax, Goal::SendToShip(ship), steps)
    }

    pub fn cancel(syntax: &'a Syntax, reference: &str) -> Self {
        let command = syntax.with_reference(&syntax.cancel.command, reference);
        Self::command(syntax, Goal::Cancel { is_hearsay: false }, command)
    }

    /// For a reference that came from a person or a receiver, and may be wrong.
    pub fn cancel_hearsay(syntax: &'a Syntax, reference: &str) -> Self {
        Self {
            goal: Goal::Cancel { is_hearsay: true },
            ..Self::cancel(syntax, reference)
        }
    }

    pub fn list(syntax: &'a Syntax) -> Option<Self> {
        syntax
            .list
            .as_ref()
            .map(|list| Self::command(syntax, Goal::List, list.command.clone()))
    }

    /// The answer is in `said`.
    pub(super) fn ask(syntax: &'a Syntax, command: &str) -> Self {
        Self::command(syntax, Goal::Ask, command.into())
    }

    /// The answer is in `said`.
    pub(super) fn view(viewing: &'a Viewing<'a>) -> Self {
        let command = viewing
            .syntax
            .with_reference(&viewing.view.command, viewing.reference);
        Self::command(viewing.syntax, Goal::View(viewing), command)
    }

    pub fn hear(&mut self, bytes: &[u8]) {
        let plain = bytes.iter().filter(|byte| **byte != 0).map(|&byte| {
            if byte.is_ascii() {
                char::from(byte)
            } else {
                '?'
            }
        });
        self.heard.extend(plain);
        let interjections = self.echo.strip(&mut self.heard);
        self.truncated_during_echo |= interjections
            .iter()
            .any(|line| self.syntax.truncated.is_in(line));
    }

    pub fn action(&mut self) -> Action {
        while self.steps.len() > 1
            && self.steps[0].send.is_none()
            && self.ends_with(self.steps[0].until)
        {
            self.steps.pop_front();
        }
        if let Some(lines) = self.steps[0].send.take() {
            self.heard.clear();
            self.has_sent = true;
            if !matches!(self.goal, Goal::Prompt) {
                self.echo = Echo::of(&lines, self.syntax.echo || self.echo.came());
            }
            return self.send(lines);
        }
        if self.heard.len() > MOST_HEARD {
            return Action::Done(self.cut("The station continued without a prompt"));
        }
        let is_at_prompt = self.ends_with(&self.syntax.prompt);
        match self.goal {
            Goal::Prompt if is_at_prompt && self.steps.len() == 1 => {
                Action::Done(Ok(Answer::Ready))
            }
            // A welcome may hold any words, even a prompt or a complaint.
            Goal::Prompt if !self.has_sent => Action::Listen,
            Goal::Prompt if self.login_refusal().is_some() => {
                Action::Done(self.cut("The login was refused"))
            }
            _ if !is_at_prompt => Action::Listen,
            Goal::Ask => Action::Done(self.complaint().map_or(Ok(Answer::Ready), Err)),
            Goal::View(viewing) => self.close_view(viewing),
            _ => Action::Done(self.cut("The station's answer was not understood")),
        }
    }

    fn send(&self, lines: String) -> Action {
        Action::Send((lines + "\n").replace('\n', &self.syntax.newline))
    }

    fn ends_with(&self, prompt: &Pattern) -> bool {
        let from = self.heard.len().saturating_sub(PROMPT_WINDOW);
        !self.echo.is_pending(&self.heard) && prompt.0.is_match_at(&self.heard, from)
    }

    /// What looks like the prompt has come, and may be a line of the text that is being shown.
    fn close_view(&mut self, viewing: &Viewing) -> Action {
        if self.find(&viewing.view.opening).is_none() {
            Action::Done(self.complaint().map_or(Ok(Answer::Ready), Err))
        } else if !self.has_closed_view {
            self.has_closed_view = true;
            self.send(viewing.closing_command())
        } else {
            self.answer()
                .map_or(Action::Listen, |answer| Action::Done(Ok(answer)))
        }
    }

    /// The verdict on what has been heard, now that no more will come.
    pub fn cut(&self, why: &str) -> Result<Answer, Fault> {
        // From the moment that the end of the text may have left, the station may broadcast it.
        let all_sent = self.steps.len() == 1 && self.steps[0].send.is_none();
        if let Some(answer) = self.answer().filter(|_| all_sent) {
            return Ok(answer);
        }
        if matches!(self.goal, Goal::SendToShip(ship) if self.find(&ship.declined).is_some()) {
            return Ok(Answer::Ready);
        }
        if let Some(complaint) = self.complaint() {
            return Err(complaint);
        }
        let words = match self.lines().last() {
            Some(last) => format!("{why}. It last said: {}", printable(last, 300)),
            None => format!("{why}."),
        };
        let may_be_taken = all_sent && matches!(self.goal, Goal::Submit | Goal::SendToShip(_));
        Err(if may_be_taken {
            Fault::Unknown(words)
        } else {
            Fault::Unreachable(words)
        })
    }

    /// The station has said that it cut the text short. It sends it all the same.
    pub fn was_truncated(&self) -> bool {
        self.truncated_during_echo || self.find(&self.syntax.truncated).is_some()
    }

    pub(super) fn asks_for_a_new_call(&self) -> bool {
        self.syntax
            .reconnect
            .as_ref()
            .is_some_and(|reconnect| self.find(reconnect).is_some())
    }

    /// The lines of the answer.
    pub(super) fn said(&self) -> Vec<String> {
        let end = self.end_of_view().unwrap_or(self.heard.len());
        whole_lines(&self.heard[..end]).map(String::from).collect()
    }

    fn end_of_view(&self) -> Option<usize> {
        match self.goal {
            Goal::View(viewing) if self.has_closed_view => viewing.end_in(&self.heard),
            _ => None,
        }
    }

    fn login_refusal(&self) -> Option<&str> {
        self.find(
            self.syntax
                .login_refusal
                .as_ref()
                .unwrap_or(&self.syntax.refusal),
        )
    }

    fn complaint(&self) -> Option<Fault> {
        let defined = || self.lines().find_map(|line| self.syntax.complaint(line));
        match self.goal {
            // The message is not at fault, and another gateway may take it.
            Goal::Prompt => self
                .login_refusal()
                .map(|line| Fault::Unreachable(quoted(line))),
            Goal::View(viewing) if self.find(&viewing.view.opening).is_some() => None,
            Goal::Cancel { is_hearsay: true } => {
                let unknown = self.lines().find(|line| self.syntax.says_unknown(line));
                unknown
                    .map(|line| Fault::Refused(quoted(line)))
                    .or_else(defined)
            }
            _ => defined(),
        }
    }

    fn answer(&self) -> Option<Answer> {
        let syntax = self.syntax;
        match self.goal {
            Goal::Prompt | Goal::Ask => None,
            Goal::View(_) => self.end_of_view().map(|_| Answer::Ready),
            Goal::Submit | Goal::SendToShip(_) => {
                let found = self
                    .lines()
                    .find_map(|line| syntax.reference.0.captures(line)?.name("reference"));
                found.map(|reference| Answer::Reference(printable(reference.as_str(), 100)))
            }
            Goal::Cancel { is_hearsay } => {
                let is_off_the_air = |line: &str| {
                    // "ERROR: cannot be cancelled" must not pass for "cancelled".
                    let is_done =
                        syntax.cancel.done.is_in(line) && syntax.complaint(line).is_none();
                    if syntax.says_unknown(line) {
                        !is_hearsay
                    } else {
                        is_done
                    }
                };
                self.lines().any(is_off_the_air).then_some(Answer::Ready)
            }
            Goal::List => {
                let list = syntax
                    .list
                    .as_ref()
                    .filter(|list| self.find(&list.end).is_some())?;
                let held = self
                    .lines()
                    .filter_map(|line| list.entry.0.captures(line))
                    .map(|entry| {
                        let group = |name| {
                            entry
                                .name(name)
                                .map_or("", |found| found.as_str().trim())
                                .to_owned()
                        };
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

    fn lines(&self) -> impl Iterator<Item = &str> {
        whole_lines(if self.echo.is_pending(&self.heard) {
            ""
        } else {
            &self.heard
        })
    }

    fn find(&self, pattern: &Pattern) -> Option<&str> {
        self.lines().find(|line| pattern.is_in(line))
    }
}

/// Half a reference number is another message's number.
fn whole_lines(heard: &str) -> impl Iterator<Item = &str> {
    let whole = heard
        .split_inclusive(['\r', '\n'])
        .filter(|line| line.ends_with(['\r', '\n']));
    whole.map(str::trim).filter(|line| !line.is_empty())
}
