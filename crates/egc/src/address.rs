//! C3.

use std::fmt;

use chart::{Figure, Navarea};

use crate::{Problem, Shape};

/// Whom a message is for. It prints as its C3 code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Address {
    AllShips,
    Area(Navarea),
    Coastal(Coastal),
    Circle(Circle),
    Rectangle(Rectangle),
}

/// A coastal warning area (B1) of a NAVAREA, with the subject (B2) that receivers select by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coastal {
    navarea: Navarea,
    area: char,
    subject: char,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Circle {
    lat: i32,
    lon: i32,
    radius_nm: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rectangle {
    south: i32,
    west: i32,
    height: i32,
    width: i32,
}

pub(crate) fn refuse(shape: Shape, code: &str, message: String) -> Problem {
    Problem::error(code, "C3", message).citing(match shape {
        Shape::AllShips => "annex 2, part C, 4.1",
        Shape::Circle => "annex 2, part B, 3.3",
        Shape::Area | Shape::Coastal | Shape::Rectangle => "annex 2, part A, 5.3",
    })
}

pub(crate) fn on_the_globe(shape: Shape, lat: f64, lon: f64) -> Result<(), Problem> {
    let message = if !(-90.0..=90.0).contains(&lat) {
        format!(
            "Latitude {} does not exist. Give 90 degrees or less, north or south.",
            lat.abs()
        )
    } else if !(-180.0..=180.0).contains(&lon) {
        format!(
            "Longitude {} does not exist. Give 180 degrees or less, east or west.",
            lon.abs()
        )
    } else {
        return Ok(());
    };
    Err(refuse(shape, "off-the-globe", message))
}

impl Coastal {
    pub fn new(navarea: Navarea, area: char, subject: char) -> Result<Self, Problem> {
        let area = area.to_ascii_uppercase();
        let subject = subject.to_ascii_uppercase();
        if let Some(wrong) = [area, subject]
            .into_iter()
            .find(|letter| !letter.is_ascii_uppercase())
        {
            let message = format!(
                "\"{wrong}\" is not a letter. The coastal area and its subject are each one of \
                 A to Z."
            );
            return Err(refuse(Shape::Coastal, "bad-address", message));
        }
        Ok(Self {
            navarea,
            area,
            subject,
        })
    }

    pub fn navarea(self) -> Navarea {
        self.navarea
    }

    pub fn area(self) -> char {
        self.area
    }

    pub fn subject(self) -> char {
        self.subject
    }
}

impl Circle {
    pub fn new(lat: i32, lon: i32, radius_nm: i32) -> Result<Self, Problem> {
        on_the_globe(Shape::Circle, lat.into(), lon.into())?;
        if !(1..=999).contains(&radius_nm) {
            let message =
                format!("A radius of {radius_nm} NM cannot be addressed. Give 1 to 999 NM.");
            return Err(refuse(Shape::Circle, "bad-radius", message));
        }
        Ok(Self {
            lat,
            lon,
            radius_nm,
        })
    }

    pub fn radius_nm(self) -> i32 {
        self.radius_nm
    }
}

impl Rectangle {
    pub fn new(south: i32, west: i32, height: i32, width: i32) -> Result<Self, Problem> {
        on_the_globe(Shape::Rectangle, south.into(), west.into())?;
        let message = if height <= 0 || width <= 0 {
            "A rectangle with no height or no width reaches no ship. Extend it north and east of \
             its corner."
                .into()
        } else if height > 90 - south {
            format!(
                "The rectangle would pass the North Pole. Extend it north by {} degrees at most.",
                90 - south
            )
        } else if height > 99 {
            format!(
                "A height of {height} degrees does not fit C3. Use 99 at most, or send two \
                 messages."
            )
        } else if width > 360 {
            format!("A width of {width} degrees is too large. Use 360 at most.")
        } else {
            return Ok(Self {
                south,
                west,
                height,
                width,
            });
        };
        Err(refuse(Shape::Rectangle, "bad-extent", message))
    }
}

impl Address {
    /// Reads a C3 code, whose form the service code decides.
    pub fn from_code(shape: Shape, code: &str) -> Result<Self, Problem> {
        let (pattern, form) = match shape {
            Shape::AllShips => ("00", "00"),
            Shape::Area => ("99", "the area's two digits, such as 04"),
            Shape::Coastal => (
                "99AA",
                "two digits for the NAVAREA, the coastal area and the subject, such as 10BA",
            ),
            Shape::Circle => (
                "99N999E999",
                "the centre and a three-digit radius in NM, such as 26S054W070",
            ),
            Shape::Rectangle => (
                "99N999E99999",
                "the south-west corner, two digits north and three east, such as 60N010W30025",
            ),
        };
        let fits = |(wanted, found): (u8, u8)| match wanted {
            b'9' => found.is_ascii_digit(),
            b'A' => found.is_ascii_uppercase(),
            b'N' => matches!(found, b'N' | b'S'),
            b'E' => matches!(found, b'E' | b'W'),
            _ => wanted == found,
        };
        if code.len() != pattern.len() || !pattern.bytes().zip(code.bytes()).all(fits) {
            let message = format!(
                "C3 \"{code}\" does not address {}. Write {form}.",
                shape.label()
            );
            return Err(refuse(shape, "bad-address", message));
        }
        let letter = |at: usize| char::from(code.as_bytes()[at]);
        let number = |from: usize, to: usize| {
            code[from..to]
                .bytes()
                .fold(0, |n, d| n * 10 + i32::from(d - b'0'))
        };
        let signed = |from, to| {
            if matches!(letter(to), 'S' | 'W') {
                -number(from, to)
            } else {
                number(from, to)
            }
        };
        Ok(match shape {
            Shape::AllShips => Self::AllShips,
            Shape::Area => Self::Area(Self::navarea(number(0, 2).into())?),
            Shape::Coastal => Self::Coastal(Coastal::new(
                Self::navarea(number(0, 2).into())?,
                letter(2),
                letter(3),
            )?),
            Shape::Circle => Self::Circle(Circle::new(signed(0, 2), signed(3, 6), number(7, 10))?),
            Shape::Rectangle => Self::Rectangle(Rectangle::new(
                signed(0, 2),
                signed(3, 6),
                number(7, 9),
                number(9, 12),
            )?),
        })
    }

    pub fn navarea(number: i64) -> Result<Navarea, Problem> {
        Navarea::new(number).ok_or_else(|| {
            refuse(
                Shape::Area,
                "unknown-area",
                format!("There is no NAVAREA or METAREA {number}. Use 01 to 21."),
            )
        })
    }

    pub fn shape(&self) -> Shape {
        match self {
            Self::AllShips => Shape::AllShips,
            Self::Area(_) => Shape::Area,
            Self::Coastal(_) => Shape::Coastal,
            Self::Circle(_) => Shape::Circle,
            Self::Rectangle(_) => Shape::Rectangle,
        }
    }

    pub fn figure(&self) -> Option<Figure> {
        match *self {
            Self::Circle(Circle {
                lat,
                lon,
                radius_nm,
            }) => Some(Figure::Circle {
                lat: lat.into(),
                lon: lon.into(),
                radius_nm: radius_nm.into(),
            }),
            Self::Rectangle(Rectangle {
                south,
                west,
                height,
                width,
            }) => Some(Figure::Rectangle {
                south: south.into(),
                west: west.into(),
                height: height.into(),
                width: width.into(),
            }),
            _ => None,
        }
    }

    /// In plain words.
    pub fn describe(&self) -> String {
        match *self {
            Self::AllShips => "Every ship in the ocean region".into(),
            Self::Area(area) => format!("Area {area}"),
            Self::Coastal(Coastal {
                navarea,
                area,
                subject,
            }) => {
                format!("Coastal area {area} of area {navarea}, subject {subject}")
            }
            Self::Circle(Circle {
                lat,
                lon,
                radius_nm,
            }) => {
                format!("Within {radius_nm} NM of {}", corner(lat, lon, " "))
            }
            Self::Rectangle(Rectangle {
                south,
                west,
                height,
                width,
            }) => {
                let east = (west + width + 179).rem_euclid(360) - 179;
                format!(
                    "From {} north-east to {}",
                    corner(south, west, " "),
                    corner(south + height, east, " ")
                )
            }
        }
    }
}

fn corner(lat: i32, lon: i32, between: &str) -> String {
    let ns = if lat < 0 { 'S' } else { 'N' };
    let ew = if lon < 0 { 'W' } else { 'E' };
    format!("{:02}{ns}{between}{:03}{ew}", lat.abs(), lon.abs())
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::AllShips => f.write_str("00"),
            Self::Area(area) => write!(f, "{:02}", area.number()),
            Self::Coastal(Coastal {
                navarea,
                area,
                subject,
            }) => write!(f, "{:02}{area}{subject}", navarea.number()),
            Self::Circle(Circle {
                lat,
                lon,
                radius_nm,
            }) => write!(f, "{}{radius_nm:03}", corner(lat, lon, "")),
            Self::Rectangle(Rectangle {
                south,
                west,
                height,
                width,
            }) => {
                write!(f, "{}{height:02}{width:03}", corner(south, west, ""))
            }
        }
    }
}
