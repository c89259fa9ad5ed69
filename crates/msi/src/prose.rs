//! A text as words and clauses, for the rules that look at what it says and not at its figures.

use std::ops::Range;

#[derive(Clone, Debug)]
pub(crate) struct Word<'a> {
    pub text: &'a str,
    pub span: Range<usize>,
    /// Counts the stops, commas and empty lines before it.
    pub clause: usize,
}

pub(crate) struct Prose<'a> {
    pub words: Vec<Word<'a>>,
}

/// Where a phrase stands among the words.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Found {
    pub first: usize,
    pub last: usize,
}

impl<'a> Prose<'a> {
    pub fn of(plain: &'a str) -> Self {
        let bytes = plain.as_bytes();
        let mut words = Vec::with_capacity(bytes.len() / 4);
        let mut clause = 0;
        let mut end = 0;
        while let Some(gap) = bytes[end..].iter().position(u8::is_ascii_alphanumeric) {
            let start = end + gap;
            if ends_clause(&bytes[end..start]) {
                clause += 1;
            }
            let rest = bytes[start..].iter();
            end = start + rest.take_while(|byte| byte.is_ascii_alphanumeric()).count();
            words.push(Word {
                text: &plain[start..end],
                span: start..end,
                clause,
            });
        }
        Self { words }
    }

    /// Each use of any of these phrases, in the order of the text.
    pub fn uses<'b>(&'b self, phrases: &'b [&str]) -> impl Iterator<Item = Found> + 'b {
        let is_initial = initials(phrases);
        (0..self.words.len()).filter_map(move |first| {
            let initial = self.words[first].text.as_bytes()[0];
            if !is_initial[usize::from(initial)] {
                return None;
            }
            let phrase = phrases.iter().find(|phrase| self.reads(first, phrase))?;
            Some(Found {
                first,
                last: first + phrase.matches(' ').count(),
            })
        })
    }

    pub fn has(&self, phrases: &[&str]) -> bool {
        self.uses(phrases).next().is_some()
    }

    fn reads(&self, first: usize, phrase: &str) -> bool {
        let word = self.words[first].text;
        let is_whole = |rest: &str| rest.is_empty() || rest.starts_with(' ');
        // The first letter alone rules out most, without a call to compare memory.
        phrase.bytes().next() == word.bytes().next()
            && phrase.strip_prefix(word).is_some_and(is_whole)
            && (first..)
                .zip(phrase.split(' '))
                .all(|(at, wanted)| self.word(at) == wanted)
    }

    /// Empty past the end.
    pub fn word(&self, at: usize) -> &'a str {
        self.words.get(at).map_or("", |word| word.text)
    }

    pub fn span(&self, found: Found) -> Range<usize> {
        self.words[found.first].span.start..self.words[found.last].span.end
    }

    /// The words of its clause that stand before it, the nearest first.
    pub fn before(&self, found: Found) -> impl Iterator<Item = &'a str> + '_ {
        let clause = self.words[found.first].clause;
        self.words[..found.first]
            .iter()
            .rev()
            .take_while(move |word| word.clause == clause)
            .map(|word| word.text)
    }

    /// The words of its clause that follow it.
    pub fn after(&self, found: Found) -> impl Iterator<Item = &'a str> + '_ {
        let clause = self.words[found.last].clause;
        self.words[found.last + 1..]
            .iter()
            .take_while(move |word| word.clause == clause)
            .map(|word| word.text)
    }

    /// As in "NO HURRICANE FORCE WINDS".
    pub fn is_denied(&self, found: Found) -> bool {
        let mut before = self.before(found);
        match before.next() {
            Some("NO" | "NIL" | "BELOW" | "WITHOUT") => true,
            Some("THAN") => before.next() == Some("LESS"),
            _ => false,
        }
    }

    /// The first use that is not denied.
    pub fn affirms(&self, phrases: &[&str]) -> Option<Found> {
        self.uses(phrases).find(|found| !self.is_denied(*found))
    }
}

fn ends_clause(gap: &[u8]) -> bool {
    let line_ends = gap.iter().filter(|byte| **byte == b'\n').count();
    line_ends > 1 || gap.iter().any(|byte| matches!(byte, b'.' | b',' | b';'))
}

/// The bytes that begin these phrases. They rule out most words, and every number.
fn initials(phrases: &[&str]) -> [bool; 256] {
    let mut is_initial = [false; 256];
    for initial in phrases.iter().filter_map(|phrase| phrase.bytes().next()) {
        is_initial[usize::from(initial)] = true;
    }
    is_initial
}
