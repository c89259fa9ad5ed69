//! What each line of a bulletin is, judged by itself.

use super::heading::{Heading, WORLDWIDE, points_elsewhere, read_series};
use super::issue::Issue;
use super::slip::read_meant;
use crate::grammar::plain;

/// No sentence ends with one of these.
const JOINING: [&str; 16] = [
    "AND",
    "OR",
    "OF",
    "TO",
    "BY",
    "IN",
    "AT",
    "ON",
    "FROM",
    "UNTIL",
    "THRU",
    "WITH",
    "PER",
    "ALSO",
    "THE",
    "FOLLOWING",
];
const ITSELF: [&str; 5] = ["MSG", "MESSAGE", "WARNING", "WARNINGS", "BROADCAST"];

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Blank,
    /// A row of dashes or the like.
    Rule,
    /// `ZCZC`.
    Opening,
    /// `NNNN`.
    Closing,
    /// `2 / 3`, `PAGE 2 OF 3`.
    PageNumber,
    /// `YEAR 2025`, above the warnings of that year.
    Year(i32),
    /// `SECURITE`, or whom it is from.
    Call(Option<Issue>),
    Time(Issue),
    Series(String),
    Heading(Heading),
    Text,
}

#[derive(Clone, Debug)]
pub(super) struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    pub text: &'a str,
    pub plain: String,
    pub kind: Kind,
}

/// A line of the file gives several where it has lost its line breaks.
pub(super) fn read_lines(text: &str) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    for (whole, number) in text.lines().zip(1..) {
        let mut rest = whole.trim_end();
        for lost_break in [after_frame_mark, before_glued_heading, before_closing] {
            if let Some(at) = lost_break(rest) {
                lines.push(Line::new(number, rest[..at].trim_end()));
                rest = rest[at..].trim_start();
            }
        }
        lines.push(Line::new(number, rest));
    }
    lines
}

fn after_frame_mark(line: &str) -> Option<usize> {
    let words = line.trim_start();
    let (mark, rest) = words.split_at_checked(4)?;
    let mut rest = rest.trim_start();
    if mark.eq_ignore_ascii_case("ZCZC") {
        // NAVTEX's own name for the message, such as HA12, is part of the frame.
        let name = rest.split(char::is_whitespace).next()?;
        if name.len() <= 4 || name.contains(|c: char| c.is_ascii_digit()) {
            rest = &rest[name.len()..];
        }
    } else if !mark.eq_ignore_ascii_case("NNNN") || rest.starts_with(['N', 'n']) && rest.len() < 4 {
        return None;
    }
    (!rest.is_empty()).then_some(line.len() - rest.len())
}

/// Text copied from a web page: `UNTIL FURTHER NOTICENAVAREA VII 198 OF 2025`.
fn before_glued_heading(line: &str) -> Option<usize> {
    let at = WORLDWIDE.iter().filter_map(|name| line.rfind(name)).max()?;
    let before = Line::new(0, &line[..at]);
    let heading = Heading::read(&plain(&line[at..]))?;
    let is_glued = before.plain.ends_with(|c: char| c.is_ascii_alphanumeric());
    (is_glued && heading.text_from.is_none() && !before.runs_on()).then_some(at)
}

fn before_closing(line: &str) -> Option<usize> {
    let before = line.strip_suffix(" NNNN")?;
    (!before.trim().is_empty()).then_some(before.len())
}

impl<'a> Line<'a> {
    pub fn new(number: usize, text: &'a str) -> Self {
        let plain = plain(text);
        let kind = Kind::of(plain.trim());
        let kind = match kind {
            Kind::Text => Heading::read(&plain).map_or(Kind::Text, Kind::Heading),
            other => other,
        };
        Self {
            number,
            text,
            plain,
            kind,
        }
    }

    pub fn is_blank(&self) -> bool {
        matches!(self.kind, Kind::Blank)
    }

    pub fn is_divider(&self) -> bool {
        matches!(
            self.kind,
            Kind::Blank | Kind::Rule | Kind::Opening | Kind::Closing
        )
    }

    pub fn issue(&self) -> Option<&Issue> {
        match &self.kind {
            Kind::Time(issue) => Some(issue),
            Kind::Call(issue) => issue.as_ref(),
            Kind::Heading(heading) => heading.issue.as_ref(),
            _ => None,
        }
    }

    pub fn words(&self) -> impl DoubleEndedIterator<Item = &str> {
        let words = self.plain.split(|c: char| !c.is_ascii_alphanumeric());
        words.filter(|word| !word.is_empty())
    }

    /// Whether it says `CANCEL` or `SEE`, and has yet to say what.
    pub fn awaits_reference(&self) -> bool {
        let sentence = self.plain.rsplit(['.', ';']).next().unwrap_or_default();
        let words = sentence.rsplit(|c: char| !c.is_ascii_alphanumeric());
        let mut last_words = words
            .filter(|word| !word.is_empty())
            .take_while(|word| *word != "THIS" && !word.contains(|c: char| c.is_ascii_digit()));
        // "1/26 IS CANCELLED" is complete, and "ARE CANCELLED:" is not.
        let is_complete = ["ED", "REFERS"].iter().any(|end| sentence.ends_with(end));
        !is_complete && last_words.any(points_elsewhere)
    }

    /// Whether its sentence must go on in the next line.
    pub fn runs_on(&self) -> bool {
        let ends_in_word = self.plain.ends_with(|c: char| c.is_ascii_alphabetic());
        let joins = self
            .words()
            .next_back()
            .is_some_and(|word| JOINING.contains(&word));
        self.plain.ends_with(',') || (ends_in_word && joins) || self.awaits_reference()
    }

    /// Whether a time on the next line would be part of its sentence.
    pub fn awaits_time(&self) -> bool {
        self.runs_on()
            || self.plain.ends_with(':')
            || (self.plain.contains("THIS") && ITSELF.iter().any(|end| self.plain.ends_with(end)))
    }

    pub fn speaks_of_force(&self) -> bool {
        ["IN FORCE", "INFORCE", "IN-FORCE", "EN VIG"]
            .iter()
            .any(|words| self.plain.contains(words))
    }

    /// Whether it brings in a list of warnings, unlike `EXCLUSION ZONE IN FORCE`.
    pub fn speaks_of_warnings_in_force(&self) -> bool {
        let names = [
            "WARN", "MESSAGES", "NAV", "HYDRO", "AVIS", "BULLETIN", "LIST", "SERIES",
        ];
        let is_about_itself = ITSELF
            .iter()
            .any(|name| self.plain.contains(&format!("THIS {name}")));
        self.speaks_of_force()
            && !is_about_itself
            && names.iter().any(|name| self.plain.contains(name))
    }

    /// Its heading, or the one that it may have been meant as.
    pub fn likely_heading(&self) -> Option<Heading> {
        match &self.kind {
            Kind::Heading(heading) => Some(heading.clone()),
            Kind::Text => read_meant(&self.plain),
            _ => None,
        }
    }

    /// Whether it ends with a full stop or a longitude.
    pub fn ends_a_statement(&self) -> bool {
        let is_short_form = matches!(self.words().next_back(), Some("NO" | "NR" | "NOS"));
        let figures = self.plain.strip_suffix(['E', 'W']).unwrap_or_default();
        (self.plain.ends_with('.') && !is_short_form)
            || figures.ends_with(|c: char| c.is_ascii_digit() || c == '\'')
    }

    /// The `2` of `2. TEXT`, or the `B` of `B) TEXT`.
    pub fn label(&self) -> Option<&str> {
        let (label, rest) = self.plain.trim_start().split_once(['.', ')'])?;
        let is_letter = label.len() == 1 && label.bytes().all(|byte| byte.is_ascii_uppercase());
        let is_number = label.parse::<u8>().is_ok() && !rest.starts_with(char::is_numeric);
        (is_letter || is_number).then_some(label)
    }
}

impl Kind {
    fn of(plain: &str) -> Self {
        if plain.is_empty() {
            Self::Blank
        } else if plain.chars().all(|c| " /-=_*~#".contains(c)) {
            Self::Rule
        } else if plain.starts_with("ZCZC") {
            Self::Opening
        } else if plain.starts_with("NNNN") {
            Self::Closing
        } else if is_page_number(plain) {
            Self::PageNumber
        } else if let Some(year) = read_year(plain) {
            Self::Year(year)
        } else if let Some(issue) = Issue::read(plain) {
            Self::Time(issue)
        } else if is_call(plain) {
            let time = plain.find(|c: char| c.is_ascii_digit());
            Self::Call(time.and_then(|at| Issue::read(&plain[at..])))
        } else {
            read_series(plain).map_or(Self::Text, Self::Series)
        }
    }
}

fn is_page_number(plain: &str) -> bool {
    let words: Vec<&str> = plain
        .trim_matches(['-', ' '])
        .split_whitespace()
        .take(5)
        .collect();
    let count = |word: &str| word.parse::<u8>().ok().filter(|_| !word.starts_with('0'));
    match words.as_slice() {
        ["PAGE", page] => page.split('/').all(|part| count(part).is_some()),
        ["PAGE", page, "OF" | "/", pages] | [page, "/", pages] => {
            let of = count(page).zip(count(pages));
            // From 20 up, "3 / 26" is a number and its year.
            of.is_some_and(|(page, pages)| page <= pages && (words.len() == 4 || pages < 20))
        }
        _ => false,
    }
}

fn read_year(plain: &str) -> Option<i32> {
    let year = plain.strip_prefix("YEAR ")?.trim_matches([' ', '.', ':']);
    year.parse().ok().filter(|year| (1900..2200).contains(year))
}

fn is_call(plain: &str) -> bool {
    let mut words = plain
        .split([' ', '-', ',', '.'])
        .filter(|word| !word.is_empty())
        .peekable();
    let is_priority = words.peek().is_some()
        && words.all(|word| ["SECURITE", "SECURITX", "PAN", "MAYDAY"].contains(&word));
    let names_a_centre = ["RCC", "RADIO", "COORDINATOR"]
        .iter()
        .any(|word| plain.contains(word));
    let is_sender = plain.starts_with("FM ") || (plain.starts_with("FROM ") && names_a_centre);
    // The fields of a naval signal: "MSGID/GENADMIN//".
    let field = plain.split('/').next().unwrap_or_default();
    let is_field = plain.ends_with('/') && field.bytes().all(|byte| byte.is_ascii_uppercase());
    is_priority || (is_sender && plain.len() < 70) || is_field
}
