//! Positions in forms that are too unsure to read, so that they can be asked about.

use std::ops::Range;

use winnow::Parser;
use winnow::combinator::{alt, eof, not, opt, peek, repeat, terminated};
use winnow::token::{one_of, take_till, take_while};

use super::angle::{Angle, Divider, figures};
use super::cue::any_of;
use super::{Parsed, digits};
use crate::Mark;
use crate::purport::is_among;

const NO_SIDES: &str = "it has no N or S, and no E or W";
const LEADING: &str = "IN AT NEAR POSITION PSN POS VICINITY";
const DEGREES: &str = "DEG DEGS DEGREE DEGREES D";
/// After these, figures are times, dates or measures.
const MEASURES: &str = "UTC Z GMT LT HRS HOURS LOCAL DAILY KHZ MHZ M METRES METERS KT KTS KNOTS \
    JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC JANUARY FEBRUARY MARCH APRIL JUNE JULY AUGUST \
    SEPTEMBER OCTOBER NOVEMBER DECEMBER";

/// Each such group in `plain[within]`, which is all that lies between two positions.
pub(crate) fn lookalikes(plain: &str, within: Range<usize>) -> Vec<Mark<&'static str>> {
    let text = plain.as_bytes();
    let mut found = Vec::new();
    let mut done = within.start;
    for start in within.clone() {
        let is_inside_word = start > 0 && text[start - 1].is_ascii_alphanumeric();
        if start < done || is_inside_word || !text[start].is_ascii_alphanumeric() {
            continue;
        }
        let before = &plain[within.start.max(start.saturating_sub(16))..start];
        let mut words = before.rsplit(|c: char| !c.is_ascii_alphanumeric());
        let last_word = words.find(|word| !word.is_empty()).unwrap_or_default();
        let follows_position = within.start > 0 && start - within.start <= 16 && only_joins(before);
        let is_expected = follows_position || is_among(LEADING, last_word);
        let mut rest = &plain[start..within.end];
        let group = alt((
            named.value("it is not in degrees and minutes with N or S, and E or W"),
            oddly_divided.value("the degrees and the minutes are not separated by a hyphen"),
            (|input: &mut &str| whole_degrees(is_expected, input))
                .value("its letters come before whole degrees"),
            (|input: &mut &str| sideless(is_expected, input)).value(NO_SIDES),
        ))
        .parse_next(&mut rest);
        if let Ok(value) = group {
            done = plain[..within.end - rest.len()].trim_end().len();
            let span = start..done;
            found.push(Mark { value, span });
        }
    }
    found
}

/// It holds no more than stands between two corners.
fn only_joins(text: &str) -> bool {
    text.split(|c: char| !c.is_ascii_alphanumeric())
        .all(|word| word.len() <= 1 || is_among("AND TO THEN THENCE", word))
}

fn marks(input: &mut &str) -> Parsed<()> {
    take_while(0..=6, |c: char| !c.is_ascii_alphanumeric())
        .void()
        .parse_next(input)
}

/// `LAT 27.25, LON -44.5`.
fn named(input: &mut &str) -> Parsed<()> {
    let latitude = || any_of("LAT LATITUDE LATITUD");
    let longitude = || any_of("LON LONG LNG LONGITUDE LONGITUD");
    let value = || (marks, figures, marks, opt(any_of("AND")));
    let both = (latitude(), marks, longitude(), value(), figures);
    alt((
        (latitude(), value(), longitude(), marks, figures).void(),
        (longitude(), value(), latitude(), marks, figures).void(),
        both.void(),
    ))
    .parse_next(input)
}

/// `27 DEG. 15N 044 DEG. 30W` and `27, 15N 044, 30W`.
fn oddly_divided(input: &mut &str) -> Parsed<()> {
    let half = |sides| {
        let unit = alt((any_of(DEGREES), any_of("MIN MINS SEC SECS")));
        let number = (digits(1..=3), not(digits(1..=1)), marks, opt((unit, marks)));
        (repeat(2..=4, number).map(|()| ()), any_of(sides))
    };
    (half("N S NORTH SOUTH"), marks, half("E W EAST WEST"))
        .void()
        .parse_next(input)
}

/// `N27 W044`. With fewer digits it may as well name two buoys.
fn whole_degrees(is_expected: bool, input: &mut &str) -> Parsed<()> {
    let latitude = (one_of(['N', 'S']), opt(' '), digits(1..=2));
    let degrees = digits(2..=3).verify(|degrees: &str| is_expected || degrees.len() == 3);
    let longitude = (one_of(['E', 'W']), opt(' '), degrees);
    let end = not(one_of(('0'..='9', 'A'..='Z')));
    (latitude, marks, opt(any_of(DEGREES)), marks, longitude, end)
        .void()
        .parse_next(input)
}

/// `30-00 061-00` and `27.25, -44.5`.
fn sideless(is_expected: bool, input: &mut &str) -> Parsed<()> {
    let gap = || {
        let spaces = take_while(1..=4, [' ', '\n', ',', ';', '/']);
        // The word DEG takes the space after it.
        alt((
            (spaces, opt('-')),
            peek(digits(1..=1)).map(|space| (space, None)),
        ))
    };
    // Else the longitude of "30-00 61-00" would give the latitude its seconds.
    let one_word = take_till(1..=16, [' ', '\n']).and_then(terminated(figures, (opt(','), eof)));
    let is_position = |(lat, (_, minus), lon): &(Angle, (&str, Option<char>), Angle)| {
        let is_possible = lat.parts[0] <= 90.0 && lat.degrees().is_ok() && lon.degrees().is_ok();
        let is_alike = lat.count == lon.count && lat.divider == lon.divider;
        let has_full_width = lat.degree_digits == 2 && lon.degree_digits == 3;
        let is_plain = match lat.divider {
            _ if lat.count == 1 => {
                let is_decimal = lat.has_fraction && lon.has_fraction;
                is_decimal && (minus.is_some() || (is_expected && has_full_width))
            }
            Divider::Dash => is_expected || has_full_width,
            _ => is_expected && has_full_width,
        };
        is_possible && is_alike && is_plain
    };
    let goes_on = alt((
        (one_of(['-', '/']), digits(1..=1)).void(),
        (opt(' '), any_of(MEASURES)).void(),
    ));
    let group = alt((
        (figures, gap(), figures).verify(is_position),
        (one_word, gap(), figures).verify(is_position),
    ));
    (group, not(goes_on)).void().parse_next(input)
}
