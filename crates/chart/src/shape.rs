//! What a warning marks on the chart.

use geo::{Coord, Intersects, Line};
use serde_json::{Value, json};

use crate::zone::{rounded, unwrapped};
use crate::{Figure, Position, Zone, wrap_longitude};

/// Beyond this, looking for a crossing would no longer take linear time.
const MOST_CORNERS_CHECKED: usize = 300;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    Point(Position),
    Line(Vec<Position>),
    Polygon(Vec<Position>),
    Figure(Figure),
}

impl Shape {
    /// Cut at the 180th meridian, as RFC 7946 asks.
    pub fn to_geojson(&self) -> Value {
        match self {
            Self::Point(at) => {
                json!({"type": "Point", "coordinates": rounded(Coord { x: at.lon, y: at.lat })})
            }
            Self::Line(positions) => match cut_line(positions).as_slice() {
                [only] => json!({"type": "LineString", "coordinates": only}),
                parts => json!({"type": "MultiLineString", "coordinates": parts}),
            },
            Self::Polygon(corners) => Zone::bounded_by(corners).to_geojson(),
            Self::Figure(figure) => figure.zone().to_geojson(),
        }
    }

    /// Points that between them span it.
    pub fn outline(&self) -> Vec<Position> {
        match self {
            Self::Point(at) => vec![*at],
            Self::Line(positions) | Self::Polygon(positions) => positions.clone(),
            Self::Figure(figure) => figure.zone().boundary().collect(),
        }
    }

    /// Whether a line or an area runs through a figure, even with none of its own points inside.
    pub fn crosses(&self, figure: &Figure) -> bool {
        match self {
            Self::Point(_) => false,
            Self::Line(positions) => {
                let zone = figure.zone();
                cut_line(positions)
                    .into_iter()
                    .any(|part| zone.0.intersects(&geo::LineString::from(part)))
            }
            Self::Polygon(corners) => Zone::bounded_by(corners).touches(&figure.zone()),
            Self::Figure(own) => own.zone().touches(&figure.zone()),
        }
    }

    pub fn crosses_itself(&self) -> bool {
        let Self::Polygon(corners) = self else {
            return false;
        };
        let mut ring = unwrapped(
            corners
                .iter()
                .chain(corners.first())
                .take(MOST_CORNERS_CHECKED),
        );
        ring.dedup();
        let edges: Vec<_> = ring
            .windows(2)
            .map(|ends| Line::new(ends[0], ends[1]))
            .collect();
        let touches =
            |one: &Line, other: &Line| [one.start, one.end].iter().any(|end| other.intersects(end));
        let cross = |one: &Line, other: &Line| {
            one.intersects(other) && !touches(one, other) && !touches(other, one)
        };
        edges
            .iter()
            .enumerate()
            .any(|(index, one)| edges[index + 1..].iter().any(|other| cross(one, other)))
    }
}

fn cut_line(positions: &[Position]) -> Vec<Vec<[f64; 2]>> {
    let mut parts = Vec::new();
    let mut part = Vec::new();
    for (index, to) in positions.iter().enumerate() {
        if let Some(from) = index
            .checked_sub(1)
            .map(|before| positions[before])
            .filter(|from| (to.lon - from.lon).abs() > 180.0)
        {
            let edge = 180_f64.copysign(from.lon);
            let across = wrap_longitude(to.lon - from.lon);
            let y = from.lat
                + (to.lat - from.lat)
                    * if across == 0.0 {
                        0.0
                    } else {
                        (edge - from.lon) / across
                    };
            part.push(rounded(Coord { x: edge, y }));
            parts.push(std::mem::replace(
                &mut part,
                vec![rounded(Coord { x: -edge, y })],
            ));
        }
        part.push(rounded(Coord {
            x: to.lon,
            y: to.lat,
        }));
    }
    parts.push(part);
    parts
}

/// South, west, north and east of these positions, the short way round the globe: east may be over
/// 180.
pub fn extent(positions: &[Position]) -> Option<[f64; 4]> {
    let mut lons: Vec<f64> = positions.iter().map(|at| at.lon).collect();
    lons.sort_by(f64::total_cmp);
    let round_the_back = (lons.first()? + 360.0 - lons.last()?, lons[0]);
    let (gap, west) = lons
        .windows(2)
        .map(|pair| (pair[1] - pair[0], pair[1]))
        .fold(
            round_the_back,
            |widest, gap| if gap.0 > widest.0 { gap } else { widest },
        );
    let lats = positions.iter().map(|at| at.lat);
    Some([
        lats.clone().fold(90.0, f64::min),
        west,
        lats.fold(-90.0, f64::max),
        west + (360.0 - gap).max(0.0),
    ])
}

impl Figure {
    /// The smallest whole-degree rectangle that holds these positions with a margin.
    pub fn rectangle_round(positions: &[Position], margin_nm: f64) -> Option<Self> {
        let [south, west, north, east] = extent(positions)?;
        let margin = margin_nm / 60.0;
        let south = (south - margin).floor().max(-90.0);
        let north = (north + margin).ceil().min(90.0);
        let sideways = margin / south.abs().max(north.abs()).min(89.0).to_radians().cos();
        let east = (east + sideways).ceil();
        let west = (west - sideways).floor();
        Some(Self::Rectangle {
            south,
            west: wrap_longitude(west),
            height: (north - south).max(1.0),
            width: (east - west).clamp(1.0, 360.0),
        })
    }

    /// A circle on a whole degree that holds these positions with a margin.
    pub fn circle_round(positions: &[Position], margin_nm: f64) -> Option<Self> {
        let Self::Rectangle {
            south,
            west,
            height,
            width,
        } = Self::rectangle_round(positions, 0.0)?
        else {
            return None;
        };
        let middle = if let [only] = positions {
            *only
        } else {
            Position::new(south + height / 2.0, west + width / 2.0)
        };
        let centre = Position::new(middle.lat.round(), wrap_longitude(middle.lon.round()));
        let radius = positions
            .iter()
            .map(|at| centre.miles_to(*at))
            .fold(0.0, f64::max)
            + margin_nm;
        Some(Self::Circle {
            lat: centre.lat,
            lon: centre.lon,
            radius_nm: (radius / 10.0).ceil().max(1.0) * 10.0,
        })
    }
}
