//! The grammar of a warning. It scans once from left to right, and at each word tries the phrases
//! that can start there. No phrase looks more than a few words past what it keeps, so the time is
//! linear.

mod angle;
mod bounds;
mod cue;
mod distance;
mod lookalike;
pub(crate) mod number;
mod position;
mod remnant;
pub(crate) mod time_group;

use std::ops::Range;

use winnow::ascii::multispace0;
use winnow::combinator::{alt, not, opt, peek, preceded, terminated};
use winnow::error::EmptyError;
use winnow::stream::Stream;
use winnow::token::{one_of, take_while};
use winnow::{Parser, Result};

pub(crate) use angle::Angle;
pub(crate) use cue::Cue;
pub(crate) use lookalike::lookalikes;
pub(crate) use number::read_heading;
pub use position::read_position;
pub(crate) use position::{BAD_LATITUDE, BAD_LONGITUDE, FORM, Pair};
pub(crate) use remnant::remnants;
pub(crate) use time_group::{TimeGroup, read_time_line};

pub(crate) type Parsed<T> = Result<T, EmptyError>;

#[derive(Clone, Debug)]
pub(crate) enum Phrase {
    Position(Pair),
    /// A latitude or a longitude by itself.
    Angle(Angle),
    /// Plainly meant as a position.
    Garbled(&'static str),
    /// Between two parallels and two meridians.
    Bounds([Angle; 4]),
    Cue(Cue),
    /// A circle is meant, but its size could only be guessed.
    UnclearRadius,
    Time(TimeGroup),
    /// `A.` in a list.
    Item(char),
    /// `2.` before a paragraph, or in a list.
    Paragraph(u8),
    /// A letter or a short number, which may be the name of a corner.
    Label(Option<char>),
    Stop,
    Word,
}

/// A sign such as `½`, and the control character that stands for it in plain text.
#[derive(Clone, Copy)]
pub(crate) struct Fraction {
    pub typed: char,
    pub plain: char,
    value: f64,
}

pub(crate) const FRACTIONS: [Fraction; 3] = [
    Fraction {
        typed: '¼',
        plain: '\u{11}',
        value: 0.25,
    },
    Fraction {
        typed: '½',
        plain: '\u{12}',
        value: 0.5,
    },
    Fraction {
        typed: '¾',
        plain: '\u{13}',
        value: 0.75,
    },
];

/// Upper case, with one ASCII byte for each character, so that a byte offset in it is a character
/// offset in the text.
pub(crate) fn plain(text: &str) -> String {
    let fold = |c: char| match c {
        '°' | 'º' | '˚' => '*',
        '′' | '’' | '‘' | '´' | '`' | 'ʼ' | 'ʻ' => '\'',
        '″' | '”' | '“' => '"',
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        '·' => '.',
        '⁄' => '/',
        '\u{11}'..='\u{13}' => '?',
        '\n' => '\n',
        c if c.is_whitespace() => ' ',
        c if c.is_ascii() => c.to_ascii_uppercase(),
        c if c.is_alphabetic() => base_letter(c).unwrap_or('X'),
        _ => {
            let fraction = FRACTIONS.iter().find(|sign| sign.typed == c);
            fraction.map_or('?', |sign| sign.plain)
        }
    };
    text.chars().map(fold).collect()
}

/// The plain letter under an accent, or the one that a Cyrillic or Greek letter looks like.
fn base_letter(letter: char) -> Option<char> {
    const FAMILIES: [&str; 22] = [
        "AÀÁÂÃÄÅĀĂĄÆªАΑ",
        "BВΒ",
        "CÇĆČС",
        "DĎĐÐ",
        "EÈÉÊËĒĖĘĚЕЁΕ",
        "GĞĢ",
        "HНΗ",
        "IÌÍÎÏĪĮİІΙ",
        "KĶКΚ",
        "LĻĽŁ",
        "MМΜ",
        "NÑŃŅŇΝ",
        "OÒÓÔÕÖØŌŐŒОΟ",
        "PРΡ",
        "RŘ",
        "SŚŞŠȘЅ",
        "TŢŤȚТΤ",
        "UÙÚÛÜŪŮŰŲ",
        "WŴ",
        "XХΧ",
        "YÝŸУΥ",
        "ZŹŻŽΖ",
    ];
    let capital = letter.to_uppercase().next()?;
    let family = FAMILIES.iter().find(|family| family.contains(capital))?;
    family.chars().next()
}

pub(crate) fn scan(plain: &str) -> Vec<(Phrase, Range<usize>)> {
    let mut input = plain;
    let mut phrases = Vec::new();
    loop {
        input = input.trim_start_matches(|c: char| !starts_phrase(c));
        let (before, _) = plain.split_at(plain.len() - input.len());
        let Ok(phrase) = phrase(before, &mut input) else {
            return phrases;
        };
        let end = before.len()
            + plain[before.len()..plain.len() - input.len()]
                .trim_end()
                .len();
        phrases.push((phrase, before.len()..end));
    }
}

fn starts_phrase(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '.' || FRACTIONS.iter().any(|sign| sign.plain == c)
}

fn phrase(before: &str, input: &mut &str) -> Parsed<Phrase> {
    let stands_apart = before.is_empty() || before.ends_with([' ', '\n', '(', ':']);
    let lead = before.trim_end_matches(' ');
    let opens = lead.is_empty()
        || lead.ends_with('\n')
        || (stands_apart && lead.ends_with(['.', ':', ';']));
    let radius = |input: &mut &str| cue::radius(before, input);
    if input.starts_with(|c: char| c.is_ascii_digit()) {
        let paragraph = (digits(1..=2), alt((".-", ".", ")")), not(digits(1..=1)));
        let decimals = ('.', digits(1..=2), not(one_of(('-', '0'..='9'))));
        let number = (digits(1..=usize::MAX), opt(decimals)).take();
        return alt((
            |input: &mut &str| position::whole(before, input),
            (|input: &mut &str| bounds::bounds(before, input)).map(Phrase::Bounds),
            position::flawed,
            time_group::time_group.map(Phrase::Time),
            radius,
            paragraph
                .verify(|_| opens)
                .map(|(number, ..)| Phrase::Paragraph(number.parse().unwrap_or(0))),
            number.map(label_or_word),
        ))
        .parse_next(input);
    }
    let item = (
        one_of('A'..='Z'),
        one_of(['.', ')']),
        not(one_of('A'..='Z')),
    );
    alt((
        // ".5 NM RADIUS".
        preceded(peek('.').verify(|_| stands_apart), radius),
        '.'.value(Phrase::Stop),
        item.verify(|_| stands_apart || before.ends_with(['.', ',']))
            .map(|(letter, ..)| Phrase::Item(letter)),
        |input: &mut &str| position::whole(before, input),
        position::prefixed_half.map(Phrase::Angle),
        |input: &mut &str| cue::cue(before, input),
        one_of(FRACTIONS.map(|sign| sign.plain)).value(Phrase::Word),
        letters.map(label_or_word),
    ))
    .parse_next(input)
}

fn label_or_word(found: &str) -> Phrase {
    match found.as_bytes() {
        [only] => Phrase::Label(Some(char::from(*only))),
        [_, _] => Phrase::Label(None),
        _ if ["III", "VII", "VIII"].contains(&found) => Phrase::Label(None),
        _ => Phrase::Word,
    }
}

fn is_angle(text: &str) -> bool {
    let sides = [angle::NORTH_SOUTH, angle::EAST_WEST];
    sides
        .into_iter()
        .any(|names| angle::angle(names).parse(text).is_ok())
}

pub(crate) fn digits<'a>(
    count: std::ops::RangeInclusive<usize>,
) -> impl Parser<&'a str, &'a str, EmptyError> {
    move |input: &mut &'a str| {
        let bytes = input.bytes().take(*count.end());
        let found = bytes.take_while(u8::is_ascii_digit).count();
        if found < *count.start() {
            return Err(EmptyError);
        }
        Ok(input.next_slice(found))
    }
}

pub(crate) fn letters<'a>(input: &mut &'a str) -> Parsed<&'a str> {
    let count = input.bytes().take_while(u8::is_ascii_uppercase).count();
    if count == 0 {
        return Err(EmptyError);
    }
    Ok(input.next_slice(count))
}

/// One of these whole words, and the space after it.
pub(crate) fn word<'a>(
    choices: &'static [&'static str],
) -> impl Parser<&'a str, &'a str, EmptyError> {
    terminated(
        letters.verify(move |found: &str| choices.contains(&found)),
        multispace0,
    )
}

/// Space and light punctuation.
pub(crate) fn gap(input: &mut &str) -> Parsed<()> {
    take_while(0.., [' ', '\n', ',', ';', ':'])
        .void()
        .parse_next(input)
}

/// `251256 UTC JUN 26`.
pub fn time_group(at: time::OffsetDateTime) -> String {
    let month = at.month().to_string().to_uppercase();
    format!(
        "{:02}{:02}{:02} UTC {month:.3} {:02}",
        at.day(),
        at.hour(),
        at.minute(),
        at.year() % 100
    )
}

#[cfg(test)]
mod tests {
    use super::plain;

    #[test]
    fn accents_and_look_alike_letters_fold_to_one_plain_letter_each() {
        assert_eq!(plain("Février août Ñ ß"), "FEVRIER AOUT N S");
        assert_eq!(plain("033-10Е ОСТ Ж"), "033-10E OCT X");
    }
}
