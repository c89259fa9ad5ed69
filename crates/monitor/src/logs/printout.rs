//! Printouts and saved files of Inmarsat terminals, and NAVTEX logs.

use std::sync::LazyLock;

use regex::Regex;
use sheet::DateOrder;
use time::OffsetDateTime;

use super::marks::{self, NOISE};
use super::{HEARD_AT, Log, Logged, heading, stamp};

const END: &str = "NNNN";

static TIME: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(concat!(
        r"(?-u)\d{1,4}[-/. ](?:\d{1,2}|[A-Za-z]{3})[-/. ]\d{2,4}",
        r"[ T\t]+\d{1,2}:\d\d(?::\d\d)?",
    ))
    .expect("a fixed pattern")
});

fn printed_time(line: &str) -> Option<&str> {
    let could_have_one = line.len() < 100 && line.contains(':');
    could_have_one
        .then(|| TIME.find(line))?
        .map(|time| time.as_str())
}

pub(super) fn has_time(line: &str) -> bool {
    printed_time(line).is_some() && stamp::reference_in(line).is_none()
}

pub(super) fn time_in(line: &str, order: Option<DateOrder>) -> Option<OffsetDateTime> {
    // Our own line is in our own form, whatever the receiver is set to.
    let order = order.filter(|_| !line.starts_with(HEARD_AT));
    super::table::moment(printed_time(line)?, order, None).ok()
}

enum Piece<'a> {
    Opening(Box<Logged>),
    /// `ZCZC` and nothing else.
    BareStart,
    End,
    Line(&'a str),
}

/// A line holds several pieces where files were joined, or a line break was lost.
fn cut<'a>(line: &'a str, pieces: &mut Vec<Piece<'a>>) {
    if let Some(heading) = heading::find(line) {
        cut_before_opening(&line[..heading.start], pieces);
        pieces.push(Piece::Opening(Box::new(heading.logged)));
        return;
    }
    if line.trim().eq_ignore_ascii_case("ZCZC") {
        pieces.push(Piece::BareStart);
        return;
    }
    let mut rest = line;
    while let Some(start) = marks::navtex_start(rest) {
        cut_before_opening(&rest[..start.span.start], pieces);
        pieces.push(Piece::Opening(Box::new(Logged {
            damaged: start.identity.is_none(),
            sequence: start.identity.clone(),
            ..Logged::default()
        })));
        rest = &rest[start.span.end..];
        let lost_identity = if start.identity.is_none() { 2 } else { 0 };
        if rest.trim().chars().count() <= NOISE + lost_identity {
            return;
        }
    }
    cut_at_ends(rest, pieces);
}

fn cut_before_opening<'a>(before: &'a str, pieces: &mut Vec<Piece<'a>>) {
    if before.trim().chars().count() > NOISE || marks::is_end(before) {
        cut_at_ends(before, pieces);
    }
}

fn cut_at_ends<'a>(line: &'a str, pieces: &mut Vec<Piece<'a>>) {
    let mut rest = line;
    loop {
        if marks::is_end(rest) {
            pieces.push(Piece::End);
            return;
        }
        let Some((before, after)) = rest.split_once(END) else {
            pieces.push(Piece::Line(rest));
            return;
        };
        pieces.extend([Piece::Line(before), Piece::End]);
        rest = after.trim_start_matches('N');
    }
}

struct Reader<'a, 'log> {
    log: &'log mut Log,
    order: Option<DateOrder>,
    /// Of the last line with a time outside a message.
    at: Option<OffsetDateTime>,
    /// The message that `lines` belong to. Without one they are noise, or a message whose opening
    /// was lost.
    open: Option<Logged>,
    lines: Vec<&'a str>,
    /// A time has stood outside any text since the last opening.
    has_time_above: bool,
    dated: Dated,
}

/// Where the open message has its time.
#[derive(Clone, Copy, PartialEq)]
enum Dated {
    Above,
    Below,
    Nowhere,
}

/// What follows a line.
#[derive(Clone, Copy, PartialEq)]
enum Next {
    Text,
    Opening,
    /// A heading with its time below it.
    DatedOpening,
}

impl Next {
    fn of(pieces: &[Piece]) -> Self {
        let [Piece::Opening(logged), rest @ ..] = pieces else {
            return Self::Text;
        };
        let is_blank =
            |piece: &&Piece| matches!(piece, Piece::Line(line) if line.trim().is_empty());
        match rest.iter().find(|piece| !is_blank(piece)) {
            Some(Piece::Line(line)) if logged.priority.is_some() && has_time(line) => {
                Self::DatedOpening
            }
            _ => Self::Opening,
        }
    }
}

impl<'a> Reader<'a, '_> {
    fn untitled(&self) -> Logged {
        Logged {
            at: self.at,
            ..Logged::default()
        }
    }

    fn close(&mut self) {
        let lines = std::mem::take(&mut self.lines);
        let Some(logged) = self.open.take() else {
            for line in lines {
                self.log.leave_out(line);
            }
            return;
        };
        let text = lines.join("\n").trim().to_owned();
        let is_navtex = logged.priority.is_none() && logged.sequence.is_some();
        self.log.messages.push(Logged {
            damaged: logged.damaged || (is_navtex && text.contains(['*', '_'])),
            text: Some(text),
            ..logged
        });
    }

    /// Keeps even a text that has no opening. It can be matched only by its words.
    fn close_as_message(&mut self) {
        let has_words =
            |line: &&str| line.trim().len() > NOISE && line.contains(char::is_alphanumeric);
        if self.open.is_none() && self.lines.iter().any(has_words) {
            self.open = Some(self.untitled());
        }
        self.close();
    }

    fn start(&mut self, logged: Logged) {
        self.close();
        self.dated = if std::mem::take(&mut self.has_time_above) {
            Dated::Above
        } else {
            Dated::Nowhere
        };
        self.open = Some(Logged {
            at: self.at,
            ..logged
        });
    }

    fn take_stamp(&mut self, reference: String) {
        let is_first = |open: &&mut Logged| self.lines.is_empty() && open.reference.is_none();
        match self.open.as_mut().filter(is_first) {
            Some(open) => open.reference = Some(reference),
            None => self.start(Logged {
                reference: Some(reference),
                ..Logged::default()
            }),
        }
    }

    /// A time just before an opening ends the text, in a log that is dated below its headings.
    fn take_last_line(&mut self, line: &'a str, time: OffsetDateTime, next: Next) {
        let is_text = self.open.is_some()
            && match self.dated {
                Dated::Above => false,
                Dated::Below => true,
                Dated::Nowhere => next == Next::DatedOpening,
            };
        if is_text {
            self.lines.push(line);
        }
        if !is_text || next == Next::Opening {
            self.at = Some(time);
            self.has_time_above = true;
        }
    }

    /// A line with a time, outside a message or first in it, dates it and those that follow.
    fn take_line(&mut self, line: &'a str, next: Next) {
        if self.lines.is_empty() && line.trim().is_empty() {
            return;
        }
        // Further down in a message with a heading, it is a quotation.
        let has_heading = self
            .open
            .as_ref()
            .is_some_and(|open| open.sequence.is_some());
        let may_be_stamp = line.contains(':') && (self.lines.is_empty() || !has_heading);
        if let Some(reference) = may_be_stamp.then(|| stamp::reference_in(line)).flatten() {
            return self.take_stamp(reference);
        }
        let is_ours = line.starts_with(HEARD_AT);
        match (time_in(line, self.order), &mut self.open) {
            (Some(time), _) if is_ours => self.at = Some(time),
            (Some(time), Some(open)) if self.lines.is_empty() && open.priority.is_some() => {
                open.at = Some(time);
                if self.dated == Dated::Nowhere {
                    self.dated = Dated::Below;
                }
            }
            (Some(time), _) if next != Next::Text => self.take_last_line(line, time, next),
            (Some(time), None) => {
                self.has_time_above = true;
                self.at = Some(time);
                // In a saved file it may be part of the text.
                let words = line.split_whitespace().count();
                if !self.lines.is_empty() || words > 5 {
                    self.lines.push(line);
                }
            }
            _ => self.lines.push(line),
        }
    }
}

/// Adds the messages in these lines to the log. With `is_alone`, the file has nothing else, so a
/// text with no mark at all is a message that a terminal saved.
pub(super) fn read(lines: &[&str], order: Option<DateOrder>, is_alone: bool, log: &mut Log) {
    let mut pieces = Vec::new();
    for line in lines {
        cut(line, &mut pieces);
    }
    let mut reader = Reader {
        log,
        order,
        at: None,
        open: None,
        lines: Vec::new(),
        has_time_above: false,
        dated: Dated::Nowhere,
    };
    let mut pieces = pieces.into_iter();
    while let Some(piece) = pieces.next() {
        let is_printout = reader
            .open
            .as_ref()
            .is_some_and(|open| open.priority.is_some());
        match piece {
            Piece::Opening(logged) => reader.start(*logged),
            Piece::BareStart if is_printout => reader.lines.push("ZCZC"),
            Piece::BareStart => reader.start(Logged {
                damaged: true,
                ..Logged::default()
            }),
            Piece::End => reader.close_as_message(),
            Piece::Line(line) => {
                reader.take_line(line, Next::of(pieces.as_slice()));
            }
        }
    }
    if is_alone && reader.log.messages.is_empty() {
        reader.close_as_message();
    } else {
        reader.close();
    }
}
