//! A shape that was drawn on the chart, and its positions as the MSI manual writes them.

mod writing;

use chart::{Figure, Position, Shape, wrap_longitude};
use egc::named;
use store::{Error, Result};

pub use writing::Insertion;

const MOST_POSITIONS: usize = 200;
const LARGEST_RADIUS_NM: f64 = 3000.0;
/// Two fit the width of a ship's printer.
const POSITIONS_TO_A_LINE: usize = 2;

named! {
    pub enum Tool {
        Point = "point", "Point";
        Line = "line", "Line";
        Area = "area", "Area";
        Circle = "circle", "Circle";
    }
}

/// Its positions are already rounded, to what the hand could tell apart at the chart's scale.
#[derive(Clone, Debug)]
pub struct Sketch {
    tool: Tool,
    positions: Vec<Position>,
    radius_nm: f64,
    /// Of a minute of arc, and of a mile.
    decimals: u8,
}

fn refuse(message: impl Into<String>) -> Error {
    Error::refuse("bad-shape", "points", message)
}

impl Sketch {
    /// A circle is drawn as its centre and a point on its edge. Longitudes run on past 180, as they
    /// do on the chart.
    pub fn new(tool: Tool, drawn: &[Position], miles_per_pixel: f64) -> Result<Self> {
        check(drawn)?;
        let decimals = match miles_per_pixel {
            0.5.. => 0,
            0.05.. => 1,
            _ => 2,
        };
        let steps = 10_f64.powi(decimals.into());
        let round = |degrees: f64| (degrees * 60.0 * steps).round() / (60.0 * steps);
        let mut positions: Vec<_> = drawn
            .iter()
            .map(|at| Position::new(round(at.lat), round(wrap_longitude(at.lon))))
            .collect();
        let mut radius_nm = 0.0;
        if let (Tool::Circle, [centre, edge]) = (tool, drawn) {
            radius_nm = (centre.miles_to(*edge) * steps).round().max(1.0) / steps;
            positions.truncate(1);
        }
        positions.dedup();
        if tool == Tool::Area && positions.first() == positions.last() {
            positions.pop();
        }
        match (tool, positions.len()) {
            (Tool::Circle, _) if radius_nm > LARGEST_RADIUS_NM => Err(refuse(format!(
                "The radius is over {LARGEST_RADIUS_NM} NM. Draw a smaller circle."
            ))),
            (Tool::Circle, _) if radius_nm == 0.0 => Err(refuse(
                "A circle needs its centre and one point on its edge.",
            )),
            (Tool::Point | Tool::Circle, 1) | (Tool::Line, 2..) | (Tool::Area, 3..) => Ok(Self {
                tool,
                positions,
                radius_nm,
                decimals,
            }),
            (Tool::Point, _) => Err(refuse("A point is one position.")),
            _ => Err(refuse(
                "Its positions are too few, or too close together. Zoom in, and draw it again.",
            )),
        }
    }

    /// What the reader must find in the text.
    pub fn shape(&self) -> Shape {
        let first = self.positions[0];
        match self.tool {
            Tool::Point => Shape::Point(first),
            Tool::Line => Shape::Line(self.positions.clone()),
            Tool::Area => Shape::Polygon(self.positions.clone()),
            Tool::Circle => Shape::Figure(Figure::Circle {
                lat: first.lat,
                lon: first.lon,
                radius_nm: self.radius_nm,
            }),
        }
    }

    /// The words that say what the positions mean.
    fn lead(&self) -> String {
        match self.tool {
            Tool::Point => String::new(),
            Tool::Line => "ALONG TRACKLINE JOINING\n".into(),
            Tool::Area => "IN AREA BOUND BY\n".into(),
            Tool::Circle if self.radius_nm == 1.0 => "WITHIN 1 MILE OF ".into(),
            Tool::Circle => format!("WITHIN {} MILES OF ", self.radius_nm),
        }
    }

    fn list(&self) -> String {
        let spelt: Vec<_> = self.positions.iter().map(|at| self.spell(*at)).collect();
        let lines: Vec<_> = spelt
            .chunks(POSITIONS_TO_A_LINE)
            .map(|line| line.join(", "))
            .collect();
        lines.join(",\n")
    }

    /// `32-19S 165-03E`, `32-18.7S 165-02.8E` or `32-18.65S 165-02.81E`.
    fn spell(&self, at: Position) -> String {
        let decimals = usize::from(self.decimals);
        let steps = 10_u32.pow(self.decimals.into());
        let angle = |angle: f64, digits: usize| {
            let whole = (angle.abs() * f64::from(60 * steps)).round() as u32;
            let degrees = whole / (60 * steps);
            let minutes = f64::from(whole % (60 * steps)) / f64::from(steps);
            let width = if decimals == 0 { 2 } else { 3 + decimals };
            format!("{degrees:0digits$}-{minutes:0width$.decimals$}")
        };
        let north_or_south = if at.lat < 0.0 { 'S' } else { 'N' };
        let east_or_west = if at.lon < 0.0 { 'W' } else { 'E' };
        let lat = angle(at.lat, 2);
        let lon = angle(at.lon, 3);
        format!("{lat}{north_or_south} {lon}{east_or_west}")
    }
}

fn check(drawn: &[Position]) -> Result<()> {
    if drawn.len() > MOST_POSITIONS {
        return Err(refuse(format!(
            "A shape has {MOST_POSITIONS} positions at most. Draw it with fewer."
        )));
    }
    let is_on_earth = |at: &Position| at.lat.abs() <= 90.0 && at.lon.is_finite();
    if !drawn.iter().all(is_on_earth) {
        return Err(refuse("A position is outside the chart. Draw it again."));
    }
    // Whoever reads two positions joins them the short way round.
    let is_too_long = |ends: &[Position]| (ends[0].lon - ends[1].lon).abs() >= 180.0;
    if drawn.windows(2).any(is_too_long) {
        return Err(refuse(
            "One side spans 180° of longitude or more. Draw it again, with a position between.",
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests;
