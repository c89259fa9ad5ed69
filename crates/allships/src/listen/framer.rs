//! Cuts a stream into whole messages. It takes a byte at a time, so the pieces in which the stream
//! came make no difference. No I/O and no clock.

#[cfg(test)]
mod tests;

use std::mem::take;

use monitor::logs::marks;
use time::{Duration, OffsetDateTime};

use super::ais;
use super::json::{Object, Step};

/// A frame that has not ended is sent as it is at this size, in bytes.
const LARGEST: usize = 100_000;
const MOST_OPEN: usize = 100;
/// For the `DSE` that a `DSC` sentence announces, and for one that it does not.
const EXPANSION_WAIT: Duration = Duration::seconds(2);
const GRACE: Duration = Duration::milliseconds(500);
const END_OF_ALERT: &str = "END OF MESSAGE";
/// What a mission control centre's network puts under an alert.
const TRAILERS: [&str; 4] = ["/LASSIT", "/ENDMSG", "QQQQ", "NNNN"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feed {
    Receiver,
    Ais,
    Alerts,
}

impl Feed {
    /// A frame that has not ended is sent as it is after this long with nothing more of it.
    fn silence(self) -> Duration {
        match self {
            Self::Receiver => Duration::seconds(30),
            Self::Ais | Self::Alerts => Duration::seconds(10),
        }
    }

    /// Or this long after it began. A long forecast takes twenty minutes on NAVTEX.
    fn longest(self) -> Duration {
        match self {
            Self::Receiver => Duration::minutes(30),
            Self::Ais | Self::Alerts => Duration::minutes(5),
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct Frame {
    pub bytes: Vec<u8>,
    pub began: OffsetDateTime,
}

#[derive(Debug, PartialEq)]
enum Key {
    /// Lines that are no sentence.
    Text,
    /// The sentences of one message. Those of several may come mixed.
    Group(String),
    /// A `DSC` sentence that waits for its `DSE`.
    Call,
    /// The time of the next AIS sentence.
    Preface,
}

struct Open {
    key: Key,
    frame: Frame,
    due: OffsetDateTime,
    /// It has its heading, so another heading is another message.
    is_titled: bool,
    sentences: u32,
}

pub struct Framer {
    feed: Feed,
    /// When the latest byte came.
    now: OffsetDateTime,
    /// The line or the JSON object that is coming in.
    line: Vec<u8>,
    line_began: OffsetDateTime,
    object: Option<Object>,
    open: Vec<Open>,
    done: Vec<Frame>,
}

/// Only spaces, and what stands between the objects of an array.
fn is_filler(bytes: &[u8]) -> bool {
    bytes
        .iter()
        .all(|byte| *byte <= b' ' || b"[],\xEF\xBB\xBF".contains(byte))
}

impl Framer {
    pub fn new(feed: Feed) -> Self {
        Self {
            feed,
            now: OffsetDateTime::UNIX_EPOCH,
            line: Vec::new(),
            line_began: OffsetDateTime::UNIX_EPOCH,
            object: None,
            open: Vec::new(),
            done: Vec::new(),
        }
    }

    /// Every frame of a file.
    pub fn all(feed: Feed, file: &[u8]) -> Vec<Frame> {
        let mut framer = Self::new(feed);
        let mut frames = framer.push(file, OffsetDateTime::UNIX_EPOCH);
        frames.extend(framer.finish());
        frames
    }

    /// The frames that these bytes end, and those whose time is up. There may be no bytes.
    pub fn push(&mut self, bytes: &[u8], now: OffsetDateTime) -> Vec<Frame> {
        self.expire(now);
        for &byte in bytes {
            self.now = now;
            self.take_byte(byte);
        }
        take(&mut self.done)
    }

    /// Whatever is unfinished, when nothing more will come.
    pub fn finish(&mut self) -> Vec<Frame> {
        self.end_line();
        self.close_where(|_| true);
        take(&mut self.done)
    }

    fn expire(&mut self, now: OffsetDateTime) {
        let (silence, longest) = (self.feed.silence(), self.feed.longest());
        if now >= self.now + silence || now >= self.line_began + longest {
            self.end_line();
        }
        let is_mid_line = !is_filler(&self.line);
        self.close_where(|open| match open.key {
            _ if now >= open.frame.began + longest => true,
            // The line that is coming in may be its next.
            Key::Call if is_mid_line => now >= open.due + EXPANSION_WAIT,
            _ => !is_mid_line && now >= open.due,
        });
    }

    fn take_byte(&mut self, byte: u8) {
        if self.line.len() >= LARGEST {
            self.end_line();
        }
        if let Some(object) = &mut self.object {
            match object.take(byte) {
                Step::Inside => return self.line.push(byte),
                Step::End => {
                    self.line.push(byte);
                    return self.end_line();
                }
                Step::Broken if self.line.contains(&b'"') => self.end_line(),
                Step::Broken => self.object = None,
            }
        }
        if byte == b'{' && self.feed != Feed::Ais && is_filler(&self.line) && !self.is_titled() {
            self.line.clear();
            let mut object = Object::default();
            object.take(byte);
            self.object = Some(object);
        }
        // Some receivers end a line with CR alone.
        if self.line.ends_with(b"\r") && !b"\r\n".contains(&byte) && !is_filler(&self.line) {
            self.end_line();
        }
        if self.line.is_empty() {
            self.line_began = self.now;
        }
        self.line.push(byte);
        if byte == b'\n' || self.is_at_last_mark() {
            self.end_line();
        }
    }

    /// No line break need follow the end of a message.
    fn is_at_last_mark(&self) -> bool {
        let is_sentence = || marks::is_nmea(&String::from_utf8_lossy(&self.line));
        let ends_with = |mark: &str| {
            let from = self.line.len().saturating_sub(mark.len());
            self.line[from..].eq_ignore_ascii_case(mark.as_bytes())
        };
        match (self.feed, &self.line[..]) {
            (Feed::Ais, _) => false,
            (_, [.., b'*', high, low]) if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                // In a sentence's text, `*` may also stand for a lost character.
                has_right_checksum(&self.line) && is_sentence()
            }
            (Feed::Receiver, line) => line.ends_with(b"NNNN") && !is_sentence(),
            (Feed::Alerts, line) => {
                ends_with(END_OF_ALERT) && line.trim_ascii().len() == END_OF_ALERT.len()
            }
        }
    }

    fn end_line(&mut self) {
        let mut bytes = take(&mut self.line);
        if bytes.is_empty() {
            return;
        }
        if !bytes.ends_with(b"\n") {
            bytes.push(b'\n');
        }
        if self.object.take().is_some() {
            return self.send_alone(bytes);
        }
        let line = String::from_utf8_lossy(&bytes).into_owned();
        match self.feed {
            Feed::Ais => self.take_ais(&line, bytes),
            Feed::Receiver if marks::is_nmea(&line) => self.take_share(&line, &bytes),
            Feed::Alerts if marks::is_nmea(&line) => self.take_call(&line, &bytes),
            _ if is_filler(&bytes) && self.find(&Key::Text).is_none() => {}
            Feed::Receiver => self.take_printed(&bytes),
            Feed::Alerts => self.take_alert(&line, &bytes),
        }
        self.close_where(|open| open.frame.bytes.len() >= LARGEST);
    }

    fn take_ais(&mut self, line: &str, bytes: Vec<u8>) {
        if ais::is_preface(line) {
            self.close(&Key::Preface);
            self.add(Key::Preface, &bytes);
            return;
        }
        let Some(fragment) = ais::fragment(line) else {
            if !is_filler(&bytes) {
                self.send_alone(bytes);
            }
            return;
        };
        let key = || Key::Group(fragment.key.clone());
        if fragment.is_first {
            self.close(&key());
        }
        if let Some(place) = self.find(&Key::Preface) {
            let preface = self.open.remove(place);
            self.add(key(), &preface.frame.bytes);
        }
        self.add(key(), &bytes);
        if fragment.is_last {
            self.close(&key());
        }
    }

    /// The receiver's other sentences, such as its position, are no message.
    fn take_share(&mut self, line: &str, bytes: &[u8]) {
        let Some(share) = marks::share_of(line) else {
            return;
        };
        let key = || Key::Group(share.key.clone());
        if share.is_first {
            self.close(&key());
        }
        let open = self.add(key(), bytes);
        open.sentences = share.this.unwrap_or(open.sentences.saturating_add(1));
        if share.total.is_some_and(|total| open.sentences >= total) {
            self.close(&key());
        }
    }

    /// The radio's other sentences are no alert.
    fn take_call(&mut self, line: &str, bytes: &[u8]) {
        let (_, sentence) = line.split_once('$').unwrap_or_default();
        let fields: Vec<_> = sentence.trim().split([',', '*']).collect();
        match fields[0].get(2..) {
            Some("DSC") => {
                let is_expanded = fields.get(11) == Some(&"E");
                let due = self.now + if is_expanded { EXPANSION_WAIT } else { GRACE };
                self.close(&Key::Call);
                self.add(Key::Call, bytes).due = due;
            }
            Some("DSE") => {
                let is_last = fields.get(1) == fields.get(2);
                let due = self.now + GRACE;
                self.add(Key::Call, bytes).due = due;
                if is_last {
                    self.close(&Key::Call);
                }
            }
            _ => {}
        }
    }

    fn take_alert(&mut self, line: &str, bytes: &[u8]) {
        let line = line.trim().to_uppercase();
        if TRAILERS.contains(&line.as_str()) && self.find(&Key::Text).is_none() {
            return;
        }
        let is_title = line.starts_with("1.") || line.starts_with("1 ");
        let is_title = is_title && line.contains("COSPAS");
        if is_title && self.is_titled() {
            self.close(&Key::Text);
        }
        self.add(Key::Text, bytes).is_titled |= is_title;
        let words: Vec<_> = line.trim_end_matches('.').split_whitespace().collect();
        if words.join(" ").ends_with(END_OF_ALERT) {
            self.close(&Key::Text);
        }
    }

    fn take_printed(&mut self, bytes: &[u8]) {
        // Byte for byte, so that a place in the line is a place in the bytes.
        let ascii = |byte: &u8| {
            if byte.is_ascii() {
                char::from(*byte)
            } else {
                '-'
            }
        };
        let line: String = bytes.iter().map(ascii).collect();
        let Some(start) = marks::opening_at(line.trim_end()) else {
            self.add(Key::Text, bytes);
            if marks::is_end(&line) || line.ends_with("NNNN\n") {
                self.close(&Key::Text);
            }
            return;
        };
        let (before, opening) = bytes.split_at(start);
        let mut carried = before.to_vec();
        if self.is_titled() {
            carried = self.end_before_opening(before);
        }
        carried.extend(opening);
        let began = self.line_began;
        let open = self.add(Key::Text, &carried);
        open.frame.began = began;
        open.is_titled = true;
        if line.ends_with("NNNN\n") {
            self.close(&Key::Text);
        }
    }

    /// Ends a message that had no `NNNN`. Gives what belongs to the next: the time above it.
    fn end_before_opening(&mut self, before: &[u8]) -> Vec<u8> {
        let text = &mut self.add(Key::Text, before).frame.bytes;
        let last_break = text
            .trim_ascii_end()
            .iter()
            .rposition(|byte| *byte == b'\n');
        let last_line = last_break.map_or(text.len(), |place| place + 1);
        let is_time = marks::is_time(&String::from_utf8_lossy(&text[last_line..]));
        let is_time = is_time && !is_dated_below(&text[..last_line]);
        let carried = text.split_off(if is_time { last_line } else { text.len() });
        self.close(&Key::Text);
        carried
    }

    fn find(&self, key: &Key) -> Option<usize> {
        self.open.iter().position(|open| open.key == *key)
    }

    fn is_titled(&self) -> bool {
        self.open.iter().any(|open| open.is_titled)
    }

    fn add(&mut self, key: Key, bytes: &[u8]) -> &mut Open {
        if self.open.len() > MOST_OPEN {
            self.done.push(self.open.remove(0).frame);
        }
        let place = self.find(&key).unwrap_or_else(|| {
            self.open.push(Open {
                key,
                frame: Frame {
                    bytes: Vec::new(),
                    began: self.line_began,
                },
                due: self.now,
                is_titled: false,
                sentences: 0,
            });
            self.open.len() - 1
        });
        let open = &mut self.open[place];
        open.frame.bytes.extend(bytes);
        open.due = self.now + self.feed.silence();
        open
    }

    fn send_alone(&mut self, bytes: Vec<u8>) {
        self.close(&Key::Call);
        self.done.push(Frame {
            bytes,
            began: self.line_began,
        });
    }

    /// No alert overtakes a call that waits.
    fn close(&mut self, key: &Key) {
        self.close_where(|open| open.key == *key || open.key == Key::Call);
    }

    fn close_where(&mut self, is_over: impl Fn(&Open) -> bool) {
        let over = self.open.extract_if(.., |open| is_over(open));
        self.done.extend(over.map(|open| open.frame));
    }
}

/// A printout that begins with its heading, and has its time under that.
fn is_dated_below(printout: &[u8]) -> bool {
    let printout = String::from_utf8_lossy(printout);
    let mut lines = printout
        .split(['\r', '\n'])
        .filter(|line| !line.trim().is_empty());
    let is_heading = |line: &str| marks::opening_at(line).is_some() && !line.contains("ZCZC");
    lines.next().is_some_and(is_heading) && lines.next().is_some_and(marks::is_time)
}

/// Of a line that ends with `*` and two hexadecimal digits.
fn has_right_checksum(line: &[u8]) -> bool {
    let Some(start) = line.iter().position(|byte| *byte == b'$') else {
        return false;
    };
    let (body, given) = line[start + 1..].split_at(line.len() - start - 4);
    let sum = body.iter().fold(0, |sum, byte| sum ^ byte);
    given.eq_ignore_ascii_case(format!("*{sum:02X}").as_bytes())
}
