//! The parts of a file that is written for a station: which lines are for ships, and which not.

use crate::Spelt;

/// The end-of-transmission code of a two-stage station is no longer.
const END_CODE: usize = 8;
/// A WMO heading stands within so many lines of the top.
const HEADING_LINES: usize = 5;
/// A line whose first word is one of these is for a station or a mail server.
const LOGIN_WORDS: [&str; 12] = [
    "USER", "USERID", "USERNAME", "PASS", "PASSWORD", "PIN", "LOGIN", "ACCOUNT", "BASIC", "ID",
    "SUBJECT", "PWD",
];

#[derive(Default)]
pub(crate) struct Envelope<'a> {
    /// The line that is meant as the header, right or wrong.
    pub header: Option<&'a str>,
    pub has_heading: bool,
    pub is_header_alone: bool,
    /// The title, then what follows the header.
    pub text: Vec<&'a str>,
    /// How many lines above the header are neither a title nor a WMO heading.
    pub passed_over: usize,
    pub has_end: bool,
    pub instructions: Vec<&'a str>,
}

impl<'a> Envelope<'a> {
    pub fn open(typed: &'a str) -> Self {
        let lines: Vec<&str> = typed.lines().collect();
        let lines = trimmed(&lines);
        let top = heading_length(lines);
        let at = lines
            .iter()
            .position(|line| Spelt::resembles(line))
            .or_else(|| lines.iter().position(|line| is_garbled_header(line)))
            .or((lines.len() <= 1 && is_meant_as_header(lines)).then_some(0));
        let mut envelope = Self::default();
        let Some(at) = at else {
            envelope.take_body(&lines[top..]);
            return envelope;
        };
        let header = lines.get(at).copied().unwrap_or_default();
        let title = trimmed(&lines[top.min(at)..at]);
        let body = lines.get(at + 1..).unwrap_or_default();
        envelope.header = Some(header);
        envelope.has_heading = at > 0;
        envelope.is_header_alone = body.is_empty();
        if title.iter().any(|line| is_login(line)) || (top == 0 && !is_prose(title)) {
            envelope.passed_over = title.len();
        } else {
            envelope.text.extend(title);
        }
        envelope.take_body(body);
        envelope
    }

    fn take_body(&mut self, body: &[&'a str]) {
        let end = body
            .iter()
            .rposition(|line| line.trim().eq_ignore_ascii_case("NNNN"));
        self.has_end = end.is_some();
        let Some(end) = end else {
            return self.text.extend(body);
        };
        let (instructions, others): (Vec<&str>, Vec<&str>) = body[end + 1..]
            .iter()
            .partition(|line| line.trim().to_uppercase().starts_with("CANCEL "));
        if others.concat().trim().len() <= END_CODE {
            self.text.extend(&body[..end]);
            self.instructions = instructions;
        } else {
            // The text's own check then refuses the NNNN inside it.
            self.text.extend(body);
        }
    }
}

fn trimmed<'a, 'b>(lines: &'b [&'a str]) -> &'b [&'a str] {
    let is_filled = |line: &&str| !line.trim().is_empty();
    match (
        lines.iter().position(is_filled),
        lines.iter().rposition(is_filled),
    ) {
        (Some(first), Some(last)) => &lines[first..=last],
        _ => &[],
    }
}

/// Such as `FZNT01 KWBC 211030`.
pub fn is_wmo_heading(line: &str) -> bool {
    let words: Vec<_> = line.split_whitespace().collect();
    let [what, _, when, ..] = words[..] else {
        return false;
    };
    what.len() == 6 && when.len() == 6 && when.parse::<u32>().is_ok()
}

/// The lines of the WMO heading, with the serial number above it and a US product's name below.
fn heading_length(lines: &[&str]) -> usize {
    let is_heading = |line: &&str| {
        let is_coded = |what: &str| what.ends_with(|c: char| c.is_ascii_digit());
        is_wmo_heading(line) && line.split_whitespace().next().is_some_and(is_coded)
    };
    let Some(at) = lines.iter().take(HEADING_LINES).position(is_heading) else {
        return 0;
    };
    let is_product_name = |line: &&str| {
        let name = line.trim();
        let is_coded = name.contains(|c: char| c.is_ascii_digit())
            || ["HSF", "OFF", "TCM", "TCP", "CWF"]
                .iter()
                .any(|start| name.starts_with(start));
        (4..=6).contains(&name.len()) && is_coded && name.chars().all(char::is_alphanumeric)
    };
    at + 1 + usize::from(lines.get(at + 1).is_some_and(is_product_name))
}

/// Codes with one missing or mistyped, which must not be taken for a line of the text.
fn is_garbled_header(line: &str) -> bool {
    let line = line.trim().to_uppercase();
    let is_short = line
        .split([':', ',', ';', '/', ' '])
        .all(|code| code.len() <= 14);
    let has_codes = [':', ',']
        .iter()
        .any(|sign| line.matches(*sign).count() >= 3 && line.find(*sign) <= Some(2));
    let is_named = ["CCODE", "EGC "].iter().any(|name| line.starts_with(name));
    let digits = line.bytes().filter(u8::is_ascii_digit).count();
    let is_coded = has_codes && line.starts_with(|c: char| c.is_ascii_digit()) && line.len() < 40;
    is_short && digits >= 4 && (is_named || is_coded)
}

fn is_login(line: &str) -> bool {
    let line = line.trim().to_uppercase();
    let first = line.split(|c: char| !c.is_alphanumeric()).next();
    let is_short = line.split_whitespace().count() <= 3;
    let is_mail_header = matches!(first, Some("TO" | "FROM")) && line.contains('@');
    is_mail_header || (is_short && first.is_some_and(|word| LOGIN_WORDS.contains(&word)))
}

/// A user name or a PIN stands alone on its line.
fn is_prose(lines: &[&str]) -> bool {
    lines.iter().all(|line| {
        let is_call = ["SECURITE", ""].contains(&line.trim().to_uppercase().as_str());
        is_call || line.split_whitespace().count() > 1
    })
}

/// One line alone is a header to check, unless it is words.
fn is_meant_as_header(lines: &[&str]) -> bool {
    let line = lines.first().copied().unwrap_or_default();
    line.matches(char::is_alphabetic).count() <= 8
}
