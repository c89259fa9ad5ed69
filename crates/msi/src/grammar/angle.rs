//! One latitude or one longitude, in every spelling in use.

use winnow::Parser;
use winnow::ascii::{multispace0, multispace1};
use winnow::combinator::{alt, not, opt, peek, preceded, terminated};
use winnow::error::EmptyError;
use winnow::token::{one_of, take_while};

use super::{Parsed, digits, letters, word};

/// The two letters come first. A bare `O` is absent: it is west in French and east in German.
pub(super) const NORTH_SOUTH: &[&str] = &[
    "N", "S", "NORTH", "SOUTH", "NORD", "SUD", "NORTE", "SUR", "SUL",
];
pub(super) const EAST_WEST: &[&str] = &["E", "W", "EAST", "WEST", "EST", "OUEST", "ESTE", "OESTE"];

/// What parts two numbers of an angle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Divider {
    #[default]
    None,
    Degree,
    Minute,
    Dash,
    SpacedDash,
    Colon,
    Space,
}

/// How the hemisphere is written.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Side {
    #[default]
    Attached,
    Apart,
    NextLine,
    Word,
    Before,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Angle {
    /// Degrees, minutes and seconds.
    pub(super) parts: [f64; 3],
    pub(super) count: usize,
    pub(super) hemisphere: char,
    pub(super) side: Side,
    /// The one after the degrees.
    pub(super) divider: Divider,
    pub(super) degree_digits: usize,
    pub(super) has_fraction: bool,
    /// One digit with no seconds mark, which may be meant as tenths of a minute.
    pub(super) short_seconds: bool,
}

impl Angle {
    pub fn is_latitude(self) -> bool {
        "NS".contains(self.hemisphere)
    }

    /// Its first number might be some other number, such as that of a buoy.
    pub(super) fn is_loose(self) -> bool {
        matches!(self.divider, Divider::Space | Divider::SpacedDash)
    }

    pub(super) fn is_packed(self) -> bool {
        self.count > 1 && self.divider == Divider::None
    }

    /// Finer than a whole degree.
    pub(super) fn is_exact(self) -> bool {
        self.count > 1 || self.has_fraction
    }

    /// Written in a way that nothing but an angle is.
    pub(super) fn is_unmistakable(self) -> bool {
        match self.divider {
            _ if self.count == 1 => false,
            Divider::Degree => true,
            Divider::Space => self.has_fraction,
            Divider::None => self.has_fraction || self.side == Side::Attached,
            _ => self.has_fraction || self.side == Side::Attached || self.count == 3,
        }
    }

    /// Exactly 60 minutes is a converter's rounding, and means the next degree.
    pub(super) fn carried(self) -> Self {
        match self.parts {
            [degrees, 60.0, 0.0] => Self {
                parts: [degrees + 1.0, 0.0, 0.0],
                ..self
            },
            _ => self,
        }
    }

    pub fn degrees(self) -> Result<f64, &'static str> {
        let [degrees, minutes, seconds] = self.parts;
        let size = degrees + minutes / 60.0 + seconds / 3600.0;
        match size {
            _ if minutes >= 60.0 => Err("minutes must be below 60"),
            _ if seconds >= 60.0 => Err("seconds must be below 60"),
            size if self.is_latitude() && size > 90.0 => {
                Err("the latitude must be 90 degrees or less")
            }
            size if size > 180.0 => Err("the longitude must be 180 degrees or less"),
            size if "SW".contains(self.hemisphere) => Ok(-size),
            size => Ok(size),
        }
    }
}

fn fraction(input: &mut &str) -> Parsed<f64> {
    preceded(one_of(['.', ',']), digits(1..=15))
        .verify_map(|digits: &str| {
            let whole: u64 = digits.parse().ok()?;
            Some(whole as f64 / 10_u64.pow(digits.len() as u32) as f64)
        })
        .parse_next(input)
}

fn whole<'a>(most: usize) -> impl Parser<&'a str, &'a str, EmptyError> {
    terminated(digits(1..=most), not(digits(1..=1)))
}

fn degree_mark(input: &mut &str) -> Parsed<()> {
    let name = word(&["DEG", "DEGS", "DEGREES", "DEGRES", "GRADOS"]);
    preceded(multispace0, alt(("*".void(), name.void()))).parse_next(input)
}

fn minute_mark(input: &mut &str) -> Parsed<()> {
    let sign = take_while(1..=2, ['\'', '"']);
    let name = word(&["MIN", "MINS", "MINUTES", "SEC", "SECONDS"]);
    preceded(multispace0, alt((sign.void(), name.void()))).parse_next(input)
}

fn divider(input: &mut &str) -> Parsed<Divider> {
    let dash = (multispace0, '-', multispace0)
        .take()
        .map(|dash| match dash {
            "-" => Divider::Dash,
            _ => Divider::SpacedDash,
        });
    alt((
        // Ships get a hyphen for this degree sign, and both texts must read the same.
        ('*', peek(digits(1..=1))).value(Divider::Dash),
        (degree_mark, multispace0).value(Divider::Degree),
        (minute_mark, multispace0).value(Divider::Minute),
        dash,
        // With a space after it, a colon ends a label.
        ':'.value(Divider::Colon),
        multispace1.value(Divider::Space),
    ))
    .parse_next(input)
}

/// Whether `next` can stand before the seconds, when `first` stood before the minutes.
fn goes_with(first: Divider, next: Divider) -> bool {
    match (first, next) {
        (Divider::Colon | Divider::Space, _) => first == next,
        (_, Divider::Colon | Divider::Degree) => false,
        _ => true,
    }
}

/// `32`, `39.5`, `32-18.65`, `32 18 39`, `32°18,65'` or `48°12',5`, as yet with no hemisphere.
fn divided(input: &mut &str) -> Parsed<Angle> {
    let start = *input;
    let degrees = whole(3).parse_next(input)?;
    let mut angle = Angle {
        parts: [degrees.parse().unwrap_or(0.0), 0.0, 0.0],
        count: 1,
        degree_digits: degrees.len(),
        ..Angle::default()
    };
    loop {
        let mut decimals = opt(preceded(opt(one_of(['\'', '"'])), fraction));
        if let Some(fraction) = decimals.parse_next(input)? {
            angle.parts[angle.count - 1] += fraction;
            angle.has_fraction = true;
            break;
        }
        let fits = |(next, _): &(Divider, &str)| {
            angle.count == 1 || (angle.count == 2 && goes_with(angle.divider, *next))
        };
        let Some((next, part)) = opt((divider, whole(2)).verify(fits)).parse_next(input)? else {
            break;
        };
        angle.parts[angle.count] = part.parse().unwrap_or(0.0);
        if angle.count == 1 {
            angle.divider = next;
        } else {
            angle.short_seconds = part.len() == 1 && !input.starts_with(['"', '\'', '.', ',']);
        }
        angle.count += 1;
    }
    opt(alt((degree_mark, minute_mark))).parse_next(input)?;
    let has_minute_mark = start[..start.len() - input.len()].contains('\'');
    if angle.divider == Divider::Dash && has_minute_mark {
        angle.divider = Divider::Degree;
    }
    Ok(angle)
}

/// `5419`, `541930` and `10327.5`: the number of digits tells how they divide.
fn packed(input: &mut &str) -> Parsed<Angle> {
    let run = terminated(digits(4..=7), not(digits(1..=1))).parse_next(input)?;
    let fraction = opt(fraction).parse_next(input)?;
    let (degrees, rest) = run.split_at(2 + run.len() % 2);
    let mut parts = [degrees, &rest[..2], &rest[2..]].map(|part| part.parse().unwrap_or(0.0));
    let count = run.len() / 2;
    parts[count - 1] += fraction.unwrap_or(0.0);
    Ok(Angle {
        parts,
        count,
        degree_digits: degrees.len(),
        has_fraction: fraction.is_some(),
        ..Angle::default()
    })
}

/// The numbers of an angle, without its hemisphere.
pub(super) fn figures(input: &mut &str) -> Parsed<Angle> {
    alt((packed, divided)).parse_next(input)
}

fn hemisphere(name: &str) -> char {
    match name.chars().next() {
        Some('O') | None => 'W',
        Some(letter) => letter,
    }
}

/// `32-18.65N`.
pub(super) fn angle<'a>(names: &'static [&'static str]) -> impl Parser<&'a str, Angle, EmptyError> {
    let name = letters.verify(move |found: &str| names.contains(&found));
    (figures, multispace0, name, peek(opt(digits(1..=1)))).verify_map(
        |(angle, space, name, digit): (Angle, &str, &str, Option<&str>)| {
            let side = match space {
                _ if name.len() > 1 => Side::Word,
                "" => Side::Attached,
                _ if space.contains('\n') => Side::NextLine,
                _ => Side::Apart,
            };
            // In "BUOY 3 S32 18.5" the letter belongs to the number after it.
            (space.is_empty() || digit.is_none()).then_some(Angle {
                hemisphere: hemisphere(name),
                side,
                ..angle
            })
        },
    )
}

/// `N32-18.65`.
pub(super) fn prefixed<'a>(
    names: &'static [&'static str],
) -> impl Parser<&'a str, Angle, EmptyError> {
    let name = letters.verify(move |found: &str| names[..2].contains(&found));
    let exact = figures.verify(|angle: &Angle| angle.is_exact());
    (name, opt(' '), exact).map(|(name, _, angle)| Angle {
        hemisphere: hemisphere(name),
        side: Side::Before,
        ..angle
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(7),
            ..ProptestConfig::default()
        })]

        #[test]
        fn decimals_are_read_to_the_last_bit(decimals in "[0-9]{1,15}") {
            let exact: f64 = format!("0.{decimals}").parse().unwrap();
            prop_assert_eq!(fraction.parse(&format!(",{decimals}")).unwrap(), exact);
        }
    }
}
