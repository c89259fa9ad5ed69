use geo::orient::Direction;
use geo::{
    BooleanOps, BoundingRect, Coord, Intersects, LineString, MultiPolygon, Orient, Polygon, Rect,
    Translate,
};
use serde_json::{Value, json};

use crate::{Position, wrap_longitude};

/// Any part of the globe, as polygons in plain longitude and latitude, cut at the 180th meridian.
#[derive(Clone, Debug, PartialEq)]
pub struct Zone(pub(crate) MultiPolygon);

impl Zone {
    /// The area inside these corners. Each edge takes the short way round, and a boundary that
    /// goes all round the globe encloses the nearer pole.
    pub fn bounded_by(corners: &[Position]) -> Self {
        let mut ring = unwrapped(corners.iter().chain(corners.first()));
        if let (Some(&first), Some(&last)) = (ring.first(), ring.last())
            && (first.x - last.x).abs() > 180.0
        {
            let pole = 90_f64.copysign(corners.iter().map(|corner| corner.lat).sum());
            ring.extend([
                Coord { x: last.x, y: pole },
                Coord {
                    x: first.x,
                    y: pole,
                },
            ]);
        }
        Self::cut(Polygon::new(LineString(ring), vec![]))
    }

    pub fn circle(centre: Position, radius_nm: f64) -> Self {
        // Straight edges in longitude and latitude stray far from a circle that passes near a pole.
        let steps = if centre.lat.abs() + radius_nm / 60.0 > 70.0 || radius_nm > 1000.0 {
            360
        } else {
            72
        };
        let bearings = (0..steps).map(|step| f64::from(step) * 360.0 / f64::from(steps));
        Self::bounded_by(
            &bearings
                .map(|bearing| centre.travel(bearing, radius_nm))
                .collect::<Vec<_>>(),
        )
    }

    pub fn rectangle(south: f64, west: f64, height: f64, width: f64) -> Self {
        Self::cut(Rect::new((west, south), (west + width, south + height)).to_polygon())
    }

    pub(crate) fn cut(polygon: Polygon) -> Self {
        let within = |bounds: Rect| bounds.min().x >= -180.0 && bounds.max().x <= 180.0;
        if polygon.bounding_rect().is_none_or(within) {
            return Self(MultiPolygon(vec![polygon.orient(Direction::Default)]));
        }
        let parts = [-360.0, 0.0, 360.0].into_iter().flat_map(|turn| {
            let world = Rect::new((turn - 180.0, -91.0), (turn + 180.0, 91.0)).to_polygon();
            polygon.intersection(&world).translate(-turn, 0.0)
        });
        Self(MultiPolygon(parts.collect()).orient(Direction::Default))
    }

    /// Inside or on the edge.
    pub fn contains(&self, position: Position) -> bool {
        let at = |x| self.0.intersects(&Coord { x, y: position.lat });
        at(position.lon) || (position.lon.abs() == 180.0 && at(-position.lon))
    }

    pub fn touches(&self, other: &Self) -> bool {
        self.0.intersects(&other.0)
    }

    /// Nautical miles to the nearest part of the zone; 0 inside it.
    pub fn miles_from(&self, position: Position) -> f64 {
        if self.contains(position) {
            return 0.0;
        }
        self.edges()
            .map(|(from, to)| miles_to_edge(position, from, to))
            .fold(f64::INFINITY, f64::min)
    }

    /// Points along the boundary, at most a degree apart.
    pub fn boundary(&self) -> impl Iterator<Item = Position> {
        self.edges().map(|(from, _)| from)
    }

    fn edges(&self) -> impl Iterator<Item = (Position, Position)> {
        let rings = self
            .0
            .iter()
            .flat_map(|part| std::iter::once(part.exterior()).chain(part.interiors()));
        rings.flat_map(LineString::lines).flat_map(|line| {
            let steps = line.dx().abs().max(line.dy().abs()).ceil().max(1.0);
            let at = move |step: u32| {
                let point = line.start + line.delta() * (f64::from(step) / steps);
                Position::new(point.y, point.x)
            };
            (0..steps as u32).map(move |step| (at(step), at(step + 1)))
        })
    }

    /// A GeoJSON `Polygon`, or a `MultiPolygon` when it has several parts.
    pub fn to_geojson(&self) -> Value {
        let rings = |part: &Polygon| -> Vec<Vec<[f64; 2]>> {
            let rings = std::iter::once(part.exterior()).chain(part.interiors());
            rings
                .map(|ring| ring.coords().map(|point| rounded(*point)).collect())
                .collect()
        };
        match self.0.0.as_slice() {
            [only] => json!({"type": "Polygon", "coordinates": rings(only)}),
            parts => {
                let coordinates: Vec<_> = parts.iter().map(rings).collect();
                json!({"type": "MultiPolygon", "coordinates": coordinates})
            }
        }
    }
}

/// Six decimals are a tenth of a metre, and hide the noise of cutting.
pub(crate) fn rounded(point: Coord) -> [f64; 2] {
    [point.x, point.y].map(|degrees| (degrees * 1e6).round() / 1e6)
}

/// Longitudes made continuous, so that they may run past 180.
pub(crate) fn unwrapped<'a>(positions: impl IntoIterator<Item = &'a Position>) -> Vec<Coord> {
    let mut previous: Option<f64> = None;
    let follow = |position: &Position| {
        let turns = previous.map_or(0.0, |previous| ((previous - position.lon) / 360.0).round());
        Coord {
            x: *previous.insert(position.lon + 360.0 * turns),
            y: position.lat,
        }
    };
    positions.into_iter().map(follow).collect()
}

/// For an edge short enough to be taken as straight.
pub(crate) fn miles_to_edge(position: Position, from: Position, to: Position) -> f64 {
    let squeeze = from.lat.to_radians().cos();
    let east = (to.lon - from.lon) * squeeze;
    let north = to.lat - from.lat;
    let along = (wrap_longitude(position.lon - from.lon) * squeeze * east
        + (position.lat - from.lat) * north)
        / (east * east + north * north).max(1e-18);
    let share = along.clamp(0.0, 1.0);
    let nearest = Position::new(
        from.lat + north * share,
        from.lon + (to.lon - from.lon) * share,
    );
    position.miles_to(nearest).min(position.miles_to(from))
}
