//! A distance, in figures or in words. It is read whole or not at all.

use winnow::Parser;
use winnow::ascii::multispace0;
use winnow::combinator::{alt, not, opt, preceded, repeat, terminated};
use winnow::token::{one_of, take_while};

use super::cue::any_of;
use super::{FRACTIONS, Parsed, digits, letters};
use crate::purport::{is_among, place_among};

const MILE: f64 = 1852.0;
const CABLE: f64 = 185.2;
const UNITS: &str = "ONE TWO THREE FOUR FIVE SIX SEVEN EIGHT NINE TEN ELEVEN TWELVE THIRTEEN \
    FOURTEEN FIFTEEN SIXTEEN SEVENTEEN EIGHTEEN NINETEEN";
const TENS: &str = "TWENTY THIRTY FORTY FIFTY SIXTY SEVENTY EIGHTY NINETY";
const OTHER_NUMBERS: &str = "ZERO HUNDRED THOUSAND HALF QUARTER QUARTERS THIRD THIRDS TENTH TENTHS \
    DECIMAL";
const JOINING: &str = "A AN AND OR TO OF POINT";

fn space(input: &mut &str) -> Parsed<()> {
    (opt('-'), multispace0).void().parse_next(input)
}

/// The place of the next word among `names`, counted from 1.
fn place(names: &'static str) -> impl Fn(&mut &str) -> Parsed<f64> {
    move |input| {
        let found = letters.verify_map(|found| place_among(names, found));
        terminated(found, space)
            .map(|at| (at + 1) as f64)
            .parse_next(input)
    }
}

fn below_hundred(input: &mut &str) -> Parsed<f64> {
    let tens = (place(TENS), opt(place(UNITS).verify(|units| *units < 10.0)))
        .map(|(tens, units)| 10.0 + 10.0 * tens + units.unwrap_or(0.0));
    alt((tens, place(UNITS))).parse_next(input)
}

fn below_thousand(input: &mut &str) -> Parsed<f64> {
    let rest = opt(preceded(opt(any_of("AND")), below_hundred));
    let hundreds = (below_hundred, place("HUNDRED"), rest)
        .map(|(hundreds, _, rest)| 100.0 * hundreds + rest.unwrap_or(0.0));
    alt((hundreds, below_hundred)).parse_next(input)
}

fn in_words(input: &mut &str) -> Parsed<f64> {
    let rest = opt(preceded(opt(any_of("AND")), below_thousand));
    let thousands = (below_hundred, place("THOUSAND"), rest)
        .map(|(thousands, _, rest)| 1000.0 * thousands + rest.unwrap_or(0.0));
    alt((thousands, below_thousand)).parse_next(input)
}

/// `1/2`, `½`, `A HALF` or `THREE QUARTERS`.
fn fraction(input: &mut &str) -> Parsed<f64> {
    // "1/2" is a half, but "2/3" and "5/10" may each offer two distances.
    let figures = (digits(1..=1).parse_to(), '/', one_of(['2', '4', '8']))
        .map(|(above, _, below): (f64, _, char)| above / f64::from(below as u8 - b'0'))
        .verify(|value| *value < 1.0);
    let sign = one_of(FRACTIONS.map(|sign| sign.plain)).verify_map(|found| {
        let sign = FRACTIONS.iter().find(|sign| sign.plain == found)?;
        Some(sign.value)
    });
    let part = alt((
        place("HALF").value(0.5),
        place("QUARTER QUARTERS").value(0.25),
    ));
    let words = (opt(alt((place("ONE TWO THREE"), place("A")))), part)
        .map(|(count, part)| count.unwrap_or(1.0) * part);
    terminated(alt((figures, sign, words)), space).parse_next(input)
}

/// `1500`, `1 500`, `1,500`, `1,5` or `.5`.
fn in_figures(input: &mut &str) -> Parsed<f64> {
    let thousands = (digits(1..=3), one_of([',', ' ', '\'']), digits(3..=3))
        .take()
        .verify(|number: &str| !number.starts_with('0'))
        .verify_map(|number: &str| number.replace([',', ' ', '\''], "").parse().ok());
    let decimals = || (one_of(['.', ',']), digits(1..=3));
    let decimal = alt(((digits(1..=6), opt(decimals())).take(), decimals().take()))
        .verify_map(|number| sheet::read_number(number).ok());
    terminated(alt((thousands, decimal)), (not(digits(1..=1)), space)).parse_next(input)
}

fn amount(input: &mut &str) -> Parsed<f64> {
    let whole = (
        alt((in_figures, in_words)),
        opt(preceded(opt(any_of("AND")), fraction)),
    );
    alt((
        terminated(fraction, (opt(any_of("OF")), opt(any_of("A")))),
        whole.map(|(whole, part)| whole + part.unwrap_or(0.0)),
    ))
    .parse_next(input)
}

/// In metres.
fn unit(input: &mut &str) -> Parsed<f64> {
    let mile = (
        opt(any_of("NAUTICAL")),
        any_of("MILE MILES NM NMS MN MILLE MILLES NAUTIQUE NAUTIQUES MILLA MILLAS MILHAS"),
        opt(any_of("NAUTIQUE NAUTIQUES MARINS NAUTICA NAUTICAS")),
    );
    alt((
        mile.value(MILE),
        any_of("KM KILOMETERS KILOMETRES KILOMETER KILOMETRE").value(1000.0),
        any_of("METER METERS METRE METRES METROS MTRS").value(1.0),
        any_of("YARD YARDS").value(0.9144),
        any_of("CABLE CABLES").value(CABLE),
    ))
    .parse_next(input)
}

/// `1.500 METRES` and `1,500 MILES` differ a thousandfold from one country to the next.
fn is_ambiguous(written: &str, unit: f64) -> bool {
    let mark = if unit <= 1.0 { '.' } else { ',' };
    written
        .trim()
        .split_once(mark)
        .is_some_and(|(whole, rest)| {
            rest.len() == 3 && !whole.is_empty() && !whole.starts_with('0')
        })
}

/// In nautical miles, which is what a mile is at sea.
pub(super) fn distance(input: &mut &str) -> Parsed<f64> {
    let ((amount, _), size) = (amount.with_taken(), unit)
        .verify(|((_, written), size)| !is_ambiguous(written, *size))
        .parse_next(input)?;
    let cables = (
        opt(any_of("AND")),
        self::amount,
        any_of("CABLE CABLES").verify(|()| size > CABLE),
    );
    let more = alt((
        cables.map(|(_, cables, ())| cables * CABLE),
        (any_of("AND"), fraction, not(unit)).map(|((), part, ())| part * size),
    ));
    opt(more)
        .map(|more| (amount * size + more.unwrap_or(0.0)) / MILE)
        .verify(|miles| *miles > 0.0 && *miles < 5000.0)
        .parse_next(input)
}

fn is_number_word(word: &str) -> bool {
    [UNITS, TENS, OTHER_NUMBERS]
        .iter()
        .any(|words| is_among(words, word))
}

/// What every distance begins with. It spares most words the rest of the grammar.
pub(super) fn number_start(input: &mut &str) -> Parsed<()> {
    let word = letters.verify(|word: &str| word == "A" || is_number_word(word));
    let sign = one_of(|c: char| !c.is_ascii_uppercase());
    alt((sign.void(), word.void())).parse_next(input)
}

/// Numbers of any kind before a unit: `2-3 MILES`.
pub(super) fn any_distance(input: &mut &str) -> Parsed<()> {
    let figures = take_while(1..=20, |c: char| !c.is_ascii_alphabetic());
    let word = letters.verify(|word: &str| is_number_word(word) || is_among(JOINING, word));
    let has_number = |written: &str| {
        written.contains(|c: char| c.is_ascii_digit() || c == '?')
            || written.split([' ', '-', '\n']).any(is_number_word)
    };
    let has_label = |written: &str| {
        [". ", ".\n", ")", ":"]
            .iter()
            .any(|end| written.contains(end))
    };
    let parts = repeat(1..=16, alt((figures, word))).map(|()| ());
    (
        parts
            .take()
            .verify(|written: &str| has_number(written) && !has_label(written)),
        unit,
    )
        .void()
        .parse_next(input)
}

/// Whether the number that starts `rest` is only the end of one that starts in `before`.
pub(super) fn is_tail(before: &str, rest: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    let near = &before[before.len().saturating_sub(30)..];
    let is_glued = near
        .strip_suffix(['/', '.', ',', '-', '\'', '^', '?'])
        .is_some_and(|head| head.ends_with(is_digit));
    let is_thousands = near.trim_end().ends_with(is_digit)
        && rest.bytes().take_while(u8::is_ascii_digit).count() == 3;
    let words: Vec<&str> = near.split_whitespace().rev().collect();
    let is_number = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    let follows_number = match words.as_slice() {
        ["TO" | "OR" | "POINT", number, ..] => is_number(number) || is_number_word(number),
        [word, ..] => is_number_word(word.trim_end_matches('-')) && !rest.starts_with(is_digit),
        [] => false,
    };
    is_glued || is_thousands || follows_number
}
