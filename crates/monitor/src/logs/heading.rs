//! A printout's first line: `LES 102 - MSG 16095 - NAV/METAREA Safety Call to Area: 11 - PosOk`.

use std::sync::LazyLock;

use regex::Regex;

use super::{Logged, number, priority_of, service_of};

/// Tells cheaply whether a line is worth the full pattern.
static CALL: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?i-u:MSG).*(?i-u:call)").expect("a fixed pattern"));
static HEADING: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?ix)
        (?: LES \s* (?<station>[0-9a-z]{1,8}) [^0-9a-z]+ )?
        MSG \s* (?<sequence>[0-9]{1,12}) \s* (?:[^0-9a-z\s]|\t)
        (?<title>.{0,60}?) (?<priority>safety|urgency|urgent|distress|routine) [\s*]+ call
        (?: [\s*]+ to \s+ area :? \s* (?<area>[0-9a-z\ \t,]*) )?";
    Regex::new(pattern).expect("a fixed pattern")
});
static CORNER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^([0-9]{1,2})[ \t,]*([NS])[ \t,]*([0-9]{1,3})[ \t,]*([EW])[ \t,]*(.*)$")
        .expect("a fixed pattern")
});

pub(super) struct Heading {
    /// Where in the line it begins.
    pub start: usize,
    pub logged: Logged,
}

pub(super) fn find(line: &str) -> Option<Heading> {
    if !CALL.is_match(line) {
        return None;
    }
    let found = HEADING.captures(line)?;
    let part = |name| found.name(name).map_or("", |part| part.as_str());
    let area = Area::read(&part("area").trim().to_uppercase());
    let titled = service_of(part("title"));
    let service = match (titled.as_deref(), &area) {
        (Some("31" | "04" | "24"), Some(Area::Numbered(_))) => Some("31"),
        (Some("31" | "04" | "24"), Some(Area::Coastal(_))) => Some("13"),
        (Some("31" | "04" | "24"), Some(Area::Circle(_))) => Some("24"),
        (Some("31" | "04" | "24"), Some(Area::Rectangle(_))) => Some("04"),
        (Some("44"), Some(Area::Rectangle(_))) => Some("34"),
        (titled, _) => titled,
    };
    let address = match area {
        Some(Area::Numbered(code)) => Some(code).filter(|_| service == Some("31")),
        Some(Area::Coastal(code) | Area::Circle(code) | Area::Rectangle(code)) => Some(code),
        None => None,
    };
    Some(Heading {
        start: found.get(0)?.start(),
        logged: Logged {
            station: number(part("station")),
            sequence: number(part("sequence")),
            priority: priority_of(part("priority")),
            service: service.map(String::from),
            address,
            ..Logged::default()
        },
    })
}

/// Each with its C3.
enum Area {
    Numbered(String),
    Coastal(String),
    Circle(String),
    Rectangle(String),
}

/// In whole degrees, north and east.
struct Corner<'a> {
    lat: i32,
    lon: i32,
    code: String,
    rest: &'a str,
}

impl<'a> Corner<'a> {
    fn read(printed: &'a str) -> Option<Self> {
        let (_, [lat, north, lon, east, rest]) = CORNER.captures(printed)?.extract();
        Some(Self {
            lat: lat.parse::<i32>().ok()? * if north == "N" { 1 } else { -1 },
            lon: lon.parse::<i32>().ok()? * if east == "E" { 1 } else { -1 },
            code: format!("{lat:0>2}{north}{lon:0>3}{east}"),
            rest,
        })
    }
}

impl Area {
    fn read(printed: &str) -> Option<Self> {
        // With tabs for dashes, nothing else parts it from the address.
        let printed = printed.split("POS").next()?.trim();
        let Some(corner) = Corner::read(printed) else {
            return Self::fixed(printed);
        };
        let code = &corner.code;
        if let Some(far) = Corner::read(corner.rest) {
            let height = far.lat - corner.lat;
            let width = (far.lon - corner.lon).rem_euclid(360);
            return (height > 0).then(|| Self::Rectangle(format!("{code}{height:02}{width:03}")));
        }
        let sizes: Vec<&str> = corner
            .rest
            .split(|c: char| !c.is_ascii_digit())
            .filter(|size| !size.is_empty())
            .collect();
        match sizes[..] {
            [both] if both.len() == 5 => Some(Self::Rectangle(format!("{code}{both}"))),
            [radius] if radius.len() <= 3 => Some(Self::Circle(format!("{code}{radius:0>3}"))),
            [height, width] if height.len() <= 2 && width.len() <= 3 => {
                Some(Self::Rectangle(format!("{code}{height:0>2}{width:0>3}")))
            }
            _ => None,
        }
    }

    fn fixed(printed: &str) -> Option<Self> {
        let packed = printed.replace([' ', '\t', ','], "");
        let digits = packed.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let area = number(digits).filter(|area| area.len() <= 2)?;
        match &packed[digits.len()..] {
            "" => Some(Self::Numbered(format!("{area:0>2}"))),
            letters if letters.len() == 2 => Some(Self::Coastal(format!("{area:0>2}{letters}"))),
            _ => None,
        }
    }
}
