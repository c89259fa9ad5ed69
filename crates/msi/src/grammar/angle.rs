//! Latitudes, longitudes and positions, in every spelling in use.

use chart::Position;
use winnow::Parser;
use winnow::ascii::{multispace0, multispace1};
use winnow::combinator::{alt, delimited, not, opt, peek, preceded, terminated};
use winnow::error::EmptyError;
use winnow::token::{one_of, take_while};

use super::{Parsed, Phrase, digits, gap, letters, plain, word};

const NORTH_SOUTH: &[&str] = &["N", "S", "NORTH", "SOUTH"];
const EAST_WEST: &[&str] = &["E", "W", "EAST", "WEST"];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Angle {
    /// Degrees, minutes and seconds.
    parts: [f64; 3],
    count: usize,
    hemisphere: char,
    /// Only spaces part its numbers, so the first might be some other number.
    spaced: bool,
    /// Written in a way that nothing but an angle is.
    pub unmistakable: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair(pub Angle, pub Angle);

impl Angle {
    fn is_latitude(self) -> bool {
        "NS".contains(self.hemisphere)
    }

    pub fn degrees(self) -> Result<f64, &'static str> {
        let [degrees, minutes, seconds] = self.parts;
        let size = degrees + minutes / 60.0 + seconds / 3600.0;
        match size {
            _ if minutes >= 60.0 => Err("its minutes are 60 or more"),
            _ if seconds >= 60.0 => Err("its seconds are 60 or more"),
            size if self.is_latitude() && size > 90.0 => Err("its latitude is over 90 degrees"),
            size if size > 180.0 => Err("its longitude is over 180 degrees"),
            size => Ok(if "SW".contains(self.hemisphere) {
                -size
            } else {
                size
            }),
        }
    }
}

impl Pair {
    /// Exactly 60 minutes is a converter's rounding, and means the next degree.
    pub fn carried(self) -> Self {
        let carry = |angle: Angle| match angle.parts {
            [degrees, 60.0, 0.0] => Angle {
                parts: [degrees + 1.0, 0.0, 0.0],
                ..angle
            },
            _ => angle,
        };
        Self(carry(self.0), carry(self.1))
    }
    pub fn position(self) -> Result<Position, &'static str> {
        Ok(Position::new(self.0.degrees()?, self.1.degrees()?))
    }
}

fn fraction(input: &mut &str) -> Parsed<f64> {
    preceded(one_of(['.', ',']), digits(1..=15))
        .verify_map(|digits| format!("0.{digits}").parse().ok())
        .parse_next(input)
}

fn whole<'a>(most: usize) -> impl Parser<&'a str, f64, EmptyError> {
    terminated(digits(1..=most), not(digits(1..=1))).parse_to()
}

fn degree_mark(input: &mut &str) -> Parsed<()> {
    preceded(
        multispace0,
        alt(("*".void(), word(&["DEG", "DEGS", "DEGREES"]).void())),
    )
    .parse_next(input)
}

fn minute_mark(input: &mut &str) -> Parsed<()> {
    preceded(
        multispace0,
        alt((
            take_while(1..=2, ['\'', '"']).void(),
            word(&["MIN", "SEC"]).void(),
        )),
    )
    .parse_next(input)
}

/// True if it is only space.
fn divider(input: &mut &str) -> Parsed<bool> {
    let sign = alt((
        degree_mark,
        minute_mark,
        (multispace0, one_of(['-', ':'])).void(),
    ));
    alt((
        terminated(sign, multispace0).value(false),
        multispace1.value(true),
    ))
    .parse_next(input)
}

/// `32`, `39.5`, `32-18.65`, `32 18 39`, `32°18,65'` or `48°12',5`, as yet with no hemisphere.
fn divided(input: &mut &str) -> Parsed<Angle> {
    let mut angle = Angle {
        parts: [whole(3).parse_next(input)?, 0.0, 0.0],
        count: 1,
        hemisphere: ' ',
        spaced: false,
        unmistakable: false,
    };
    loop {
        if let Some(fraction) =
            opt(preceded(opt(one_of(['\'', '"'])), fraction)).parse_next(input)?
        {
            angle.parts[angle.count - 1] += fraction;
            angle.unmistakable = angle.count > 1;
            break;
        }
        let fits = |(spaced, _): &(bool, f64)| {
            angle.count == 1 || (angle.count == 2 && (*spaced || !angle.spaced))
        };
        let Some((spaced, part)) = opt((divider, whole(2)).verify(fits)).parse_next(input)? else {
            break;
        };
        angle.parts[angle.count] = part;
        if angle.count == 1 {
            angle.spaced = spaced;
        }
        angle.count += 1;
    }
    opt(alt((degree_mark, minute_mark))).parse_next(input)?;
    Ok(angle)
}

/// `5419`, `541930` and `10327.5`: the number of digits tells how they divide.
fn packed(input: &mut &str) -> Parsed<Angle> {
    let (run, fraction) =
        (terminated(digits(4..=7), not(digits(1..=1))), opt(fraction)).parse_next(input)?;
    let (degrees, rest) = run.split_at(2 + run.len() % 2);
    let mut parts = [degrees, &rest[..2], &rest[2..]].map(|part| part.parse().unwrap_or(0.0));
    let count = run.len() / 2;
    parts[count - 1] += fraction.unwrap_or(0.0);
    Ok(Angle {
        parts,
        count,
        hemisphere: ' ',
        spaced: false,
        unmistakable: false,
    })
}

fn hemisphere<'a>(names: &'static [&'static str]) -> impl Parser<&'a str, char, EmptyError> {
    letters.verify_map(move |found: &str| found.chars().next().filter(|_| names.contains(&found)))
}

fn angle<'a>(names: &'static [&'static str]) -> impl Parser<&'a str, Angle, EmptyError> {
    // In "BUOY 3 S32 18.5" the letter belongs to the number after it.
    let belongs = |(_, space, _, digit): &(Angle, &str, char, Option<char>)| {
        space.is_empty() || digit.is_none()
    };
    (
        alt((packed, divided)),
        multispace0,
        hemisphere(names),
        peek(opt(one_of('0'..='9'))),
    )
        .verify(belongs)
        .map(|(angle, space, hemisphere, _)| {
            let unmistakable =
                angle.unmistakable || (angle.count > 1 && !angle.spaced && space.is_empty());
            Angle {
                hemisphere,
                unmistakable,
                ..angle
            }
        })
}

/// `N32-18.65`.
fn prefixed<'a>(names: &'static [&'static str]) -> impl Parser<&'a str, Angle, EmptyError> {
    let exact = |angle: &Angle| angle.count > 1 || angle.parts[0].fract() > 0.0;
    (
        hemisphere(&names[..2]),
        opt(' '),
        alt((packed, divided)).verify(exact),
    )
        .map(|(hemisphere, _, angle)| Angle {
            hemisphere,
            ..angle
        })
}

fn between(input: &mut &str) -> Parsed<()> {
    let name = (
        word(&["LON", "LONG", "LONGITUDE"]),
        take_while(0.., ['.', ':', ' ']),
    );
    (
        take_while(0.., [' ', '\n', ',', ';', '/', '-']),
        opt(('.', multispace0)),
        opt(name),
    )
        .void()
        .parse_next(input)
}

fn pair(input: &mut &str) -> Parsed<Pair> {
    let spelt = alt((
        (angle(NORTH_SOUTH), between, angle(EAST_WEST)),
        (prefixed(NORTH_SOUTH), between, prefixed(EAST_WEST)),
    ));
    // In "BUOY 3 39.5N 71W" the 3 is no part of the latitude.
    spelt
        .verify_map(|(lat, (), lon)| {
            (!lat.spaced || lat.count <= lon.count).then_some(Pair(lat, lon))
        })
        .parse_next(input)
}

/// A position, or what looks like one. `before` is all the text ahead of it.
pub(super) fn phrase(before: &str, input: &mut &str) -> Parsed<Phrase> {
    let glued = before
        .strip_suffix(['.', '-', ','])
        .unwrap_or(before)
        .ends_with(|c: char| c.is_ascii_alphanumeric());
    let whole_pair = move |pair: Pair| {
        if glued && pair.0.count == 1 && pair.1.count > 1 {
            Phrase::Garbled("its latitude cannot be read")
        } else {
            Phrase::Position(pair)
        }
    };
    let sure = |names| angle(names).verify(|angle: &Angle| angle.unmistakable && !angle.spaced);
    let bare =
        || divided.verify(|angle: &Angle| angle.count > 1 && angle.unmistakable && !angle.spaced);
    let no_side = || {
        not((
            multispace0,
            alt((hemisphere(NORTH_SOUTH), hemisphere(EAST_WEST))),
        ))
    };
    let latitude = angle(NORTH_SOUTH)
        .verify(|angle: &Angle| angle.count > 1 && (angle.unmistakable || angle.spaced));
    alt((
        pair.map(whole_pair),
        (
            sure(EAST_WEST),
            between,
            sure(NORTH_SOUTH),
            not(peek((between, angle(EAST_WEST)))),
        )
            .value(Phrase::Garbled("the longitude stands before the latitude")),
        (
            latitude,
            between,
            alt((packed, divided)).verify(|angle: &Angle| angle.count > 1),
            no_side(),
        )
            .value(Phrase::Garbled("its longitude has no E or W")),
        (bare(), between, sure(EAST_WEST)).value(Phrase::Garbled("its latitude has no N or S")),
        (bare(), multispace1, bare(), no_side())
            .value(Phrase::Garbled("it has no N or S, and no E or W")),
        alt((
            terminated(angle(NORTH_SOUTH), not((between, angle(EAST_WEST)))),
            angle(EAST_WEST),
        ))
        .verify(|angle: &Angle| angle.unmistakable && (!angle.spaced || angle.count == 2))
        .map(Phrase::Angle),
    ))
    .parse_next(input)
}

/// `BETWEEN 30N AND 35N AND 060W AND 070W`, or `FROM 30N TO 35N BETWEEN 60W AND 70W`. Latitudes
/// first.
pub(super) fn bounds(input: &mut &str) -> Parsed<[Angle; 4]> {
    let named = || {
        opt(word(&[
            "LAT",
            "LATITUDE",
            "LATITUDES",
            "PARALLELS",
            "LONG",
            "LONGITUDE",
            "LONGITUDES",
            "MERIDIANS",
        ]))
    };
    let span = |names| {
        let to = delimited(
            multispace0,
            alt((word(&["AND", "TO"]).void(), ('-', multispace0).void())),
            named(),
        );
        (
            opt(word(&["BETWEEN", "FROM"])),
            opt(word(&["THE"])),
            named(),
            angle(names),
            to,
            angle(names),
        )
            .map(|(.., from, _, to)| [from, to])
    };
    let and = || (gap, opt(word(&["AND"])));
    // NGA's own order: BETWEEN 30-00N 35-00N AND 060-00W 070-00W.
    let listed = |names| (angle(names), gap, angle(names)).map(|(from, (), to)| [from, to]);
    preceded(
        peek(word(&["BETWEEN", "FROM"])),
        alt((
            (span(NORTH_SOUTH), and(), span(EAST_WEST)).map(|([a, b], _, [c, d])| [a, b, c, d]),
            (span(EAST_WEST), and(), span(NORTH_SOUTH)).map(|([c, d], _, [a, b])| [a, b, c, d]),
            (
                word(&["BETWEEN"]),
                listed(NORTH_SOUTH),
                and(),
                listed(EAST_WEST),
            )
                .map(|(_, [a, b], _, [c, d])| [a, b, c, d]),
        )),
    )
    .parse_next(input)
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
        _ if text.is_empty() => return Err("Give the position, such as 39-24N 059-12W.".into()),
        _ => Err("it is not a latitude and a longitude"),
    };
    found.map_err(|why| {
        format!(
            "{} cannot be used: {why}. Write it as 39-24N 059-12W, or as 39.4 -59.2.",
            sheet::quoted(typed)
        )
    })
}
