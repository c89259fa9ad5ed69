//! A message as an IHO S-124 dataset, edition 2.0.0.

mod identifier;
mod listed;
mod part;

use askama::Template;
use chart::{Position, extent, wrap_longitude};

use super::geometry::{Form, pieces, round};
use super::{Notice, clock, stamp};
use crate::{Elements, Reading, Reference, Subject, Translation};
use identifier::Purpose;
pub use identifier::{Identifier, Scope};
use part::{Days, Part};

/// S-124's limit for a dataset, in bytes.
pub const LARGEST: usize = 50 * 1024;
/// Stands in the file's name until the office has set its own.
pub const NO_PRODUCER_CODE: &str = "0000";
/// The subjects that are about what charts show (S-158:124, check 138).
const CHARTED: [u16; 9] = [1, 2, 5, 10, 11, 14, 15, 17, 19];

/// What a dataset needs beside the message's text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Particulars {
    pub producer_code: String,
    pub scope: Scope,
    /// For "no warnings", which has no number of its own: the series that it speaks of.
    pub empty_series: Option<String>,
    /// As the sender confirmed them.
    pub elements: Elements,
    pub translation: Option<Translation>,
    pub cancels: Vec<Identifier>,
    /// Of a bulletin, the warnings that it lists.
    pub in_force: Vec<Identifier>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct File {
    pub name: String,
    pub content: String,
}

#[derive(Template)]
#[template(path = "s124.xml")]
struct Dataset<'a> {
    notice: &'a Notice,
    name: &'a str,
    own: Identifier,
    general_area: &'a str,
    locality: Option<&'a str>,
    charts: &'a [String],
    subject: Subject,
    references: Vec<References<'a>>,
    parts: Vec<Part<'a>>,
    envelope: Envelope,
}

struct References<'a> {
    id: &'static str,
    code: u8,
    label: &'static str,
    identifiers: &'a [Identifier],
}

struct Envelope {
    south: f64,
    west: f64,
    north: f64,
    /// Less than `west`, across the 180th meridian.
    east: f64,
}

impl Particulars {
    /// All as the text and the series' name give it.
    pub fn read_from(notice: &Notice) -> Self {
        let reading = Reading::of(notice.body(), Some(notice.issued_at));
        let series = notice.reference.as_ref().map_or("", |own| &own.series);
        let scope = Scope::of_name(series);
        let in_series = |other: &Reference| {
            let reference = Reference::new(series, other.number, other.year);
            other
                .may_be_of(series)
                .then(|| Identifier::of(reference, scope))
        };
        let cancelled = reading.cancels.iter().map(|mark| &mark.value);
        Self {
            producer_code: NO_PRODUCER_CODE.into(),
            scope,
            empty_series: None,
            elements: reading.elements(notice.issued_at),
            translation: None,
            cancels: cancelled.filter_map(in_series).collect(),
            in_force: reading
                .listed_in_force()
                .iter()
                .filter_map(in_series)
                .collect(),
        }
    }
}

/// None for a message that has no number, unless it is "no warnings".
pub fn dataset(notice: &Notice, particulars: &Particulars) -> Option<File> {
    let reading = Reading::of(notice.body(), Some(notice.issued_at));
    let (reference, purpose) = match (&notice.reference, &particulars.empty_series) {
        (Some(own), Some(_)) => (own.clone(), Purpose::NoWarnings),
        (Some(own), None) if reading.lists_warnings_in_force() => (own.clone(), Purpose::Bulletin),
        (Some(own), None) => (own.clone(), Purpose::Warning),
        (None, Some(series)) => (numbered_by_time(series, notice), Purpose::NoWarnings),
        (None, None) => return None,
    };
    let name = file_name(&particulars.producer_code, &reference, notice);
    let elements = &particulars.elements;
    let subject = match purpose {
        Purpose::Warning => elements.subject.unwrap_or(Subject::OTHER_HAZARDS),
        _ => Subject::IN_FORCE_BULLETIN,
    };
    let is_about_a_place = purpose == Purpose::Warning;
    let general_area = elements
        .general_area
        .as_deref()
        .filter(|_| is_about_a_place);
    let render = |days| {
        let parts = part::all(notice, &reading, particulars, days);
        let dataset = Dataset {
            notice,
            name: &name,
            own: Identifier::new(reference.clone(), particulars.scope, purpose),
            general_area: general_area.unwrap_or(&reference.series),
            locality: elements.locality.as_deref().filter(|_| is_about_a_place),
            charts: if CHARTED.contains(&subject.code()) {
                &elements.charts
            } else {
                &[]
            },
            subject,
            references: references(particulars, purpose),
            envelope: Envelope::round(&parts, notice),
            parts,
        };
        dataset.to_string()
    };
    let mut content = render(Days::Apart);
    if content.len() > LARGEST {
        content = render(Days::Together);
    }
    Some(File { name, content })
}

/// S-124 leaves this number open, but it may not be 0. This is the day of the year and the time.
fn numbered_by_time(series: &str, notice: &Notice) -> Reference {
    let at = notice.issued_at;
    let clock = i32::from(at.hour()) * 100 + i32::from(at.minute());
    Reference::new(series, i32::from(at.ordinal()) * 10_000 + clock, at.year())
}

fn file_name(producer_code: &str, reference: &Reference, notice: &Notice) -> String {
    let series = reference.series.replace('-', "__").replace(' ', "_");
    let mark = if notice.reference.is_some() {
        ""
    } else {
        "NIL"
    };
    let Reference { number, year, .. } = reference;
    format!("124{producer_code}{series}_{mark}{number}_{year}.GML")
}

fn references(particulars: &Particulars, purpose: Purpose) -> Vec<References<'_>> {
    let mut all = Vec::new();
    if !particulars.cancels.is_empty() {
        all.push(References {
            id: "cancellations",
            code: 1,
            label: "Warning Cancellation",
            identifiers: &particulars.cancels,
        });
    }
    if purpose != Purpose::Warning {
        all.push(References {
            id: "in-force",
            code: 3,
            label: "In-Force",
            identifiers: &particulars.in_force,
        });
    }
    all
}

impl Envelope {
    /// Round the addressed area, if the text marks out nothing.
    fn round(parts: &[Part], notice: &Notice) -> Self {
        let mut drawn: Vec<_> = parts.iter().flat_map(|part| part.pieces.clone()).collect();
        if drawn.is_empty() {
            drawn = pieces(&notice.addressed);
        }
        let points: Vec<Position> = drawn.into_iter().flat_map(|piece| piece.points).collect();
        let [south, west, north, east] = extent(&points).unwrap_or([-90.0, -180.0, 90.0, 180.0]);
        Self {
            south,
            west: round(west),
            north,
            east: round(if east > 180.0 {
                wrap_longitude(east)
            } else {
                east
            }),
        }
    }
}
