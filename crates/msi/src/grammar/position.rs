//! A latitude with its longitude. Each half is a check on the other: a slip, or a label taken for
//! degrees, leaves the two in different forms.

use chart::Position;
use winnow::Parser;
use winnow::ascii::multispace0;
use winnow::combinator::{alt, not, opt, peek};
use winnow::error::EmptyError;
use winnow::token::take_while;

use super::angle::{Angle, Divider, EAST_WEST, NORTH_SOUTH, Side, angle, figures, prefixed};
use super::{Parsed, Phrase, plain, word};

/// The form, with no figures that could be copied into a warning about another sea.
pub(crate) const FORM: &str = "DD-MM.mm with N or S, then DDD-MM.mm with E or W";
pub(crate) const BAD_LATITUDE: &str = "the latitude has a wrong or missing character";
pub(crate) const BAD_LONGITUDE: &str = "the longitude has a wrong or missing character";
pub(super) const NO_NORTH_SOUTH: &str = "the latitude has no N or S";
pub(super) const UNLIKE_HALVES: &str = "its two halves are not written in the same form";
pub(super) const NO_EAST_WEST: &str = "the longitude has no E or W";

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    lat: Angle,
    lon: Angle,
}

impl Pair {
    pub fn carried(self) -> Self {
        Self {
            lat: self.lat.carried(),
            lon: self.lon.carried(),
        }
    }

    pub fn position(self) -> Result<Position, &'static str> {
        Ok(Position::new(self.lat.degrees()?, self.lon.degrees()?))
    }

    /// Why it may not mean what it says, though it can be read.
    pub fn doubt(self) -> Option<&'static str> {
        let Self { lat, lon } = self;
        // A label and a latitude can look like one angle beside a mistyped longitude.
        let may_hold_label = lat.is_loose()
            && lat.has_fraction
            && !lon.has_fraction
            && (lat.count == 3 || lat.degree_digits == 1 || lat.divider != lon.divider);
        let marked = lat.divider == Divider::Degree && lon.divider == Divider::Degree;
        let coarser = if lat.count < lon.count { lat } else { lon };
        if lat.short_seconds && lon.short_seconds {
            Some("its last digits may be seconds or tenths of a minute")
        } else if may_hold_label {
            Some(UNLIKE_HALVES)
        } else if lat.count == lon.count || (marked && !coarser.has_fraction) {
            None
        } else if lat.count.max(lon.count) == 3 {
            Some("only one half of it has seconds")
        } else {
            coarser
                .has_fraction
                .then_some("only one half of it has minutes")
        }
    }

    /// Whether the latitude is only the end of what was typed for it.
    fn is_cut_short(self, before: &str) -> bool {
        let Self { lat, lon } = self;
        let one_digit = lat.degree_digits == 1;
        let glued = before.ends_with(|c: char| c.is_ascii_uppercase() && !"EW".contains(c));
        if lat.side == Side::Before {
            return false;
        }
        if (one_digit && (glued || lat.count > lon.count))
            || (lat.divider == Divider::None && lat.degree_digits == 3 && lon.count > 1)
            || (glued && lat.count < lon.count)
            || (lat.count == 1 && lat.has_fraction && lon.count > 1)
        {
            return true;
        }
        let Some(Lead { number, gap }) = Lead::of(before) else {
            return false;
        };
        let tight = !gap.contains([' ', '\n', ':', ')']);
        let alike = lat.is_loose() || lon.is_loose() || lat.count == 1;
        // "40 30N 070W" and "32 18 30S 165 02E" may each begin with degrees or with a label.
        let may_be_degrees = number.len() == 2
            && matches!(gap, " " | " - ")
            && lat.parts[0] < 60.0
            && lat.count < 3
            && !(lat.has_fraction && lon.has_fraction);
        let lost_decimals = lon.has_fraction && !lat.has_fraction;
        let labelled = gap.contains(['\n', ':', ')']);
        lat.count < lon.count
            || (lat.is_packed() && !lon.is_packed() && !labelled)
            || (lost_decimals && (tight || alike) && !labelled)
            || (one_digit && gap.len() == 1 && !labelled)
            || (alike && may_be_degrees)
    }

    /// Whether the longitude's hemisphere is rather the start of a name or of the next item.
    fn borrows_side(self, after: &str) -> bool {
        let letter = |text: &str| text.starts_with(|c: char| c.is_ascii_alphabetic());
        match (self.lat.side, self.lon.side) {
            (Side::Word, _) => false,
            (_, Side::Word) => letter(after.trim_start_matches([' ', '-'])),
            (Side::Attached, Side::NextLine) => true,
            (Side::Attached, Side::Apart) => after.strip_prefix(['-', '/']).is_some_and(letter),
            _ => false,
        }
    }

    /// Whether more was typed of a longitude that no hemisphere closes.
    fn runs_on(self, after: &str) -> bool {
        let rest = after.trim_start_matches(|c: char| c.is_ascii_punctuation());
        let lost_decimals = self.lat.has_fraction && !self.lon.has_fraction;
        let digit = |c: char| c.is_ascii_digit();
        self.lon.side == Side::Before
            && (rest.starts_with(digit)
                || after.starts_with(|c: char| c.is_ascii_alphabetic())
                || (lost_decimals && rest.chars().take(2).any(digit)))
    }
}

/// A number that stands just before an angle.
pub(super) struct Lead<'a> {
    number: &'a str,
    gap: &'a str,
}

impl<'a> Lead<'a> {
    pub fn of(before: &'a str) -> Option<Self> {
        let near = &before[before.len().saturating_sub(8)..];
        let head = near.trim_end_matches(|c: char| !c.is_ascii_alphanumeric());
        let gap = &near[head.len()..];
        // A letter may have been typed for its last digit.
        let slip = |c: char| c.is_ascii_alphabetic() && !"EW".contains(c) && !gap.contains(',');
        let head = head.strip_suffix(slip).unwrap_or(head);
        let rest = head.trim_end_matches(|c: char| c.is_ascii_digit());
        let number = &head[rest.len()..];
        (!number.is_empty() && gap.len() <= 3).then_some(Self { number, gap })
    }
}

fn between(input: &mut &str) -> Parsed<()> {
    let name = (
        word(&["LON", "LONG", "LONGITUDE", "LONGITUD"]),
        take_while(0.., ['.', ':', ' ', '\n']),
    );
    (
        opt('.'),
        take_while(0.., [' ', '\n', ',', ';', '/', '-']),
        opt(('.', multispace0)),
        opt(name),
    )
        .void()
        .parse_next(input)
}

pub(super) fn pair(input: &mut &str) -> Parsed<Pair> {
    let spelt = alt((
        (angle(NORTH_SOUTH), between, angle(EAST_WEST)),
        (prefixed(NORTH_SOUTH), between, prefixed(EAST_WEST)),
    ));
    // The 3 is a label in "BUOY 3 39.5N 71W" and in "BUOY 3 S 32 18.5 E 165 02.5".
    let has_label = |Pair { lat, lon }: &Pair| match lat.side {
        Side::Before => false,
        Side::Apart | Side::NextLine if lat.count == 1 && lon.count > 1 => true,
        _ => lat.is_loose() && lat.count > lon.count,
    };
    spelt
        .map(|(lat, (), lon)| Pair { lat, lon })
        .verify(|pair| !has_label(pair))
        .parse_next(input)
}

/// Both halves of a position. `before` is all the text ahead of it.
pub(super) fn whole(before: &str, input: &mut &str) -> Parsed<Phrase> {
    let pair = pair.parse_next(input)?;
    Ok(if pair.is_cut_short(before) {
        Phrase::Garbled("it is not clear where the latitude starts, or a character in it is wrong")
    } else if pair.borrows_side(input) {
        Phrase::Garbled(NO_EAST_WEST)
    } else if pair.runs_on(input) {
        Phrase::Garbled(BAD_LONGITUDE)
    } else {
        Phrase::Position(pair)
    })
}

/// The slips that can be named, and half a position.
pub(super) fn flawed(input: &mut &str) -> Parsed<Phrase> {
    let sure = |names| angle(names).verify(|angle: &Angle| angle.is_unmistakable());
    let bare = || {
        figures.verify(|angle: &Angle| {
            let plain_enough = angle.has_fraction || angle.divider == Divider::Degree;
            plain_enough && angle.count > 1 && !angle.is_packed()
        })
    };
    let degrees = || {
        figures.verify(|angle: &Angle| {
            let finer_than_tenths = (angle.parts[0] * 100.0).fract().abs() > 1e-6;
            angle.count == 1 && finer_than_tenths && angle.parts[0] < 180.0
        })
    };
    // What follows is no part of the same angle, nor the rest of a good position.
    let ended = || {
        let more = (
            take_while(0..=2, ['.', ',', '-', '/']),
            super::digits(1..=1),
        );
        let side = (multispace0, word(&["N", "S", "E", "W", "MHZ", "KHZ"]));
        not(alt((more.void(), side.void(), super::letters.void())))
    };
    let alike = |(lat, (), lon): &(Angle, (), Angle)| {
        let decimal = lat.has_fraction && lon.has_fraction && lat.degree_digits == 2;
        (lat.count > 1 && lon.count > 1) || decimal
    };
    let no_east_west = (
        (angle(NORTH_SOUTH), between, figures).verify(alike),
        ended(),
    );
    let swapped = (sure(EAST_WEST), between, not(pair), sure(NORTH_SOUTH));
    let twice = |names| (sure(names), between, not(pair), sure(names));
    let no_sides = alt((
        (bare(), between, not(pair), bare()).void(),
        (degrees(), between, not(pair), degrees()).void(),
    ));
    let half = alt((
        (sure(NORTH_SOUTH), not((between, angle(EAST_WEST)))).map(|(angle, ())| angle),
        sure(EAST_WEST),
    ));
    alt((
        swapped.value(Phrase::Garbled("the latitude must come first")),
        twice(NORTH_SOUTH).value(Phrase::Garbled(NO_EAST_WEST)),
        twice(EAST_WEST).value(Phrase::Garbled(NO_NORTH_SOUTH)),
        no_east_west.value(Phrase::Garbled(NO_EAST_WEST)),
        (bare(), between, sure(EAST_WEST)).value(Phrase::Garbled(NO_NORTH_SOUTH)),
        (no_sides, ended()).value(Phrase::Garbled("it has no N or S, and no E or W")),
        half.map(Phrase::Angle),
    ))
    .parse_next(input)
}

/// `N32-18.65` without its other half. The letter is a label if the figures have their own.
pub(super) fn prefixed_half(input: &mut &str) -> Parsed<Angle> {
    let angle = alt((prefixed(NORTH_SOUTH), prefixed(EAST_WEST))).parse_next(input)?;
    let own_side = (multispace0, word(NORTH_SOUTH));
    not(alt((own_side.void(), word(EAST_WEST).void()))).parse_next(input)?;
    let longitude = (between, word(&["E", "W"]), super::digits(1..=1));
    let has_longitude = opt(peek(longitude)).parse_next(input)?.is_some();
    let is_sure = angle.has_fraction || angle.divider == Divider::Degree || has_longitude;
    if angle.count > 1 && is_sure {
        Ok(angle)
    } else {
        Err(EmptyError)
    }
}

/// One position typed into a field: as in a warning, or as two decimal numbers with south and west
/// negative.
pub fn read_position(typed: &str) -> Result<Position, String> {
    let text = plain(typed);
    let text = text.trim().trim_end_matches('.');
    let separator = if text.contains([' ', ';']) {
        &[' ', ';'][..]
    } else {
        &[',']
    };
    let numbers: Option<Vec<f64>> = text
        .split(separator)
        .filter(|part| !part.is_empty())
        .map(|part| sheet::read_number(part.trim_end_matches(',')).ok())
        .collect();
    let found = match (pair.parse(text), numbers.as_deref()) {
        (Ok(pair), _) => pair.position(),
        (_, Some(&[lat, lon])) if lat.abs() <= 90.0 && lon.abs() <= 180.0 => {
            Ok(Position::new(lat, lon))
        }
        _ if text.is_empty() => return Err(format!("Give the position as {FORM}.")),
        _ => match flawed.parse(text) {
            Ok(Phrase::Garbled(why)) => Err(why),
            _ => Err("it is not a latitude and a longitude"),
        },
    };
    found.map_err(|why| {
        format!(
            "{} cannot be used: {why}. Write it as {FORM}, or as two decimal numbers with south \
             and west negative.",
            sheet::quoted(typed)
        )
    })
}
