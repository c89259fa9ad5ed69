use std::ops::Range;

use serde::Serialize;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{Text, commands};
use crate::Problem;

const SECTION: &str = "annex 3, 5.4";
const MOST_REFUSALS: usize = 10;

/// A character that was replaced, for the sender to see.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, utoipa::ToSchema)]
pub struct Conversion {
    pub from: char,
    /// Its Unicode name.
    pub name: String,
    pub to: String,
    pub count: usize,
}

/// What became of a typed text.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Converted {
    /// As a ship would print it, with `?` for each refused character.
    pub text: String,
    pub conversions: Vec<Conversion>,
    pub problems: Vec<Problem>,
    /// For each byte of `text`, the typed character that it came from.
    origins: Vec<usize>,
}

impl Converted {
    pub fn from_typed(typed: &str) -> Self {
        let length = typed.chars().count();
        if length <= Text::LIMIT {
            return Self::unlimited(typed);
        }
        let message = format!(
            "The text has {length} characters, and the limit is {}. Send it in parts.",
            Text::LIMIT
        );
        Self {
            problems: vec![Problem::error("text-too-long", "text", message)],
            ..Self::default()
        }
    }

    pub(super) fn unlimited(typed: &str) -> Self {
        let typed: Vec<char> = typed.chars().collect();
        let mut this = Self::default();
        let mut refused = Vec::new();
        for (at, &c) in typed.iter().enumerate() {
            match c {
                '\r' if typed.get(at + 1) == Some(&'\n') => {}
                '\r' | '\n' => this.push('\n', at),
                ' '..='~' => this.push(c.to_ascii_uppercase(), at),
                _ => {
                    if let Some(to) = replacement(
                        c,
                        at.checked_sub(1).map(|before| typed[before]),
                        typed.get(at + 1).copied(),
                    ) {
                        for c in to.chars() {
                            this.push(c, at);
                        }
                        this.note(c, to);
                    } else {
                        this.push('?', at);
                        if refused.len() < MOST_REFUSALS && !refused.contains(&c) {
                            refused.push(c);
                            this.problems.push(refusal(c, at, &typed));
                        }
                    }
                }
            }
        }
        this.trim_end(&[' ', '\n']);
        if this.text.is_empty() {
            let problem = Problem::error(
                "text-empty",
                "text",
                "The text is empty. Write the message for the ships.",
            );
            this.problems.push(problem.citing("annex 2, paragraph 4"));
        }
        let commands: Vec<Problem> = commands::find(&this.text)
            .take(MOST_REFUSALS)
            .map(|p| this.locate(p))
            .collect();
        this.problems.extend(commands);
        this
    }

    /// Moves a problem's span from the converted text back to the typed one.
    pub fn locate(&self, problem: Problem) -> Problem {
        match problem
            .span
            .and_then(|span| self.typed_range(span.start..span.end))
        {
            Some(range) => problem.at(range),
            None => problem,
        }
    }

    fn typed_range(&self, range: Range<usize>) -> Option<Range<usize>> {
        Some(*self.origins.get(range.start)?..self.origins.get(range.end.checked_sub(1)?)? + 1)
    }

    /// Drops blank lines at the top and spaces at the end of a line: they cost airtime and print
    /// nothing.
    fn push(&mut self, c: char, origin: usize) {
        if c == '\n' {
            self.trim_end(&[' ']);
        }
        if c != '\n' || !self.text.is_empty() {
            self.text.push(c);
            self.origins.push(origin);
        }
    }

    fn trim_end(&mut self, blanks: &[char]) {
        self.text.truncate(self.text.trim_end_matches(blanks).len());
        self.origins.truncate(self.text.len());
    }

    fn note(&mut self, from: char, to: String) {
        match self
            .conversions
            .iter_mut()
            .find(|seen| seen.from == from && seen.to == to)
        {
            Some(seen) => seen.count += 1,
            None => self.conversions.push(Conversion {
                from,
                name: name_of(from),
                to,
                count: 1,
            }),
        }
    }
}

fn replacement(c: char, before: Option<char>, after: Option<char>) -> Option<String> {
    let follows_digit = before.is_some_and(|c| c.is_ascii_digit());
    let plain = match c {
        '\u{b}' | '\u{2028}' | '\u{2029}' => "\n",
        '\t' => " ",
        '‘' | '’' | '‚' | '‛' | '′' | '´' | 'ʼ' | 'ʻ' | '‹' | '›' => "'",
        '“' | '”' | '„' | '‟' | '″' | '«' | '»' => "\"",
        '‐' | '‑' | '‒' | '–' | '—' | '―' | '−' | '•' | '◦' | '▪' | '\u{f0b7}' => {
            "-"
        }
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => "",
        // People type the ordinal sign for a degree sign, and the other way round in "N° 3".
        '°' | 'º' | '˚'
            if !follows_digit && before.is_some_and(|c| c.eq_ignore_ascii_case(&'N')) =>
        {
            "O"
        }
        '°' | 'º' | '˚' => match after {
            Some(next) if follows_digit && next.is_ascii_digit() => "-",
            Some(next) if next.is_alphanumeric() => {
                if follows_digit {
                    " DEG "
                } else {
                    "DEG "
                }
            }
            _ => {
                if follows_digit {
                    " DEG"
                } else {
                    "DEG"
                }
            }
        },
        '×' => "X",
        '±' => "+/-",
        '≤' => "<=",
        '≥' => ">=",
        '·' => ".",
        '⁄' => "/",
        '€' => "EUR",
        '£' => "GBP",
        // 1½ must not become 11/2, nor 10² become 102.
        '¼' | '½' | '¾' | '⅐'..='⅞' => {
            let fraction = c.nfkd().collect::<String>().replace('⁄', "/");
            return Some(if follows_digit {
                format!(" {fraction}")
            } else {
                fraction
            });
        }
        '²' | '³' | '¹' | '⁰'..='⁹' if follows_digit => {
            return Some(format!("^{}", c.nfkd()).to_uppercase()).filter(|s| s.is_ascii());
        }
        _ if c.is_control() => return None,
        _ => {
            return c
                .nfkd()
                .flat_map(char::to_uppercase)
                .filter(|c| !is_accent(*c))
                .map(latin)
                .collect();
        }
    };
    Some(plain.into())
}

/// A stroke through a sign reverses it (≠ is = and a stroke), so that mark is no accent.
fn is_accent(c: char) -> bool {
    is_combining_mark(c) && ('\u{300}'..='\u{36f}').contains(&c) && c != '\u{338}'
}

/// Letters that Unicode does not take apart into a plain letter and an accent.
fn latin(c: char) -> Option<String> {
    let plain = match c {
        'Æ' => "AE",
        'Œ' => "OE",
        'Ø' => "O",
        'Ð' | 'Đ' => "D",
        'Þ' => "TH",
        'Ł' => "L",
        'Ħ' => "H",
        'Ŋ' => "NG",
        'ẞ' => "SS",
        ' '..='~' => return Some(c.into()),
        _ => return None,
    };
    Some(plain.into())
}

fn name_of(c: char) -> String {
    match (c, unicode_names2::name(c)) {
        (_, Some(name)) => name.to_string(),
        ('\t', _) => "TAB".into(),
        ('\u{b}', _) => "MANUAL LINE BREAK".into(),
        ('\u{c}', _) => "PAGE BREAK".into(),
        ('\u{1b}', _) => "ESCAPE".into(),
        _ if c.is_control() => "CONTROL CHARACTER".into(),
        _ => "UNNAMED CHARACTER".into(),
    }
}

fn refusal(c: char, at: usize, typed: &[char]) -> Problem {
    let line = typed[..at].iter().filter(|c| **c == '\n').count() + 1;
    let named = format!("{} (U+{:04X})", name_of(c), u32::from(c));
    let problem = if c.is_control() {
        let message = format!(
            "Line {line} contains a hidden {named}, which a station could read as a command. \
                 Delete it."
        );
        Problem::error("control-character", "text", message).fix("Delete it", "")
    } else {
        let message = format!(
            "Line {line} contains {named}, which ships cannot print. Write it in plain Latin \
             letters."
        );
        Problem::error("not-ia5", "text", message)
    };
    problem.at(at..at + 1).citing(SECTION)
}
