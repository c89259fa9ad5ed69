//! A met warning as an OASIS CAP 1.2 alert.

use askama::Template;
use chart::{Position, Shape};
use egc::Priority;
use time::OffsetDateTime;

use super::geometry::{Form, pieces, round};
use super::{Notice, stamp};
use crate::prose::Prose;
use crate::{Reading, Translation};

/// In NM, round a centre or a front for which the text gives no distance.
const USUAL_REACH: f64 = 300.0;
const FURTHEST_REACH: f64 = 1500.0;
const KM_PER_NM: f64 = 1.852;
/// A new hazard starts at each of these.
const HAZARDS: &[&str] = &[
    "GALE WARNING",
    "STORM WARNING",
    "WIND WARNING",
    "HURRICANE WARNING",
    "TYPHOON WARNING",
    "CYCLONE WARNING",
    "SPRAY WARNING",
    "SWELL WARNING",
    "SEAS WARNING",
    "ICE WARNING",
    "FOG WARNING",
];

/// An alert that a later one updates or cancels.
#[derive(Clone, Debug)]
pub struct Earlier {
    pub id: String,
    pub sent: OffsetDateTime,
}

#[derive(Template)]
#[template(path = "cap.xml")]
struct Alert<'a> {
    notice: &'a Notice,
    identifier: String,
    sent: OffsetDateTime,
    message_type: &'static str,
    earlier: &'a [Earlier],
    rating: Rating,
    wordings: Vec<Wording<'a>>,
    polygons: Vec<String>,
    circles: Vec<String>,
}

struct Rating {
    urgency: &'static str,
    severity: &'static str,
    is_all_clear: bool,
}

struct Wording<'a> {
    language: &'a str,
    text: &'a str,
}

const ALL_CLEAR: Rating = Rating {
    urgency: "Past",
    severity: "Minor",
    is_all_clear: true,
};

/// An `Update` of the earlier alerts, if there are any, or their `Cancel` if it says nothing more.
pub fn alert(notice: &Notice, earlier: &[Earlier], translation: Option<&Translation>) -> String {
    let reading = Reading::of(notice.body(), Some(notice.issued_at));
    let is_all_clear =
        reading.only_cancels() || reading.only_ends_warnings() || reading.denies_warnings();
    let is_extreme = notice.priority > Priority::Safety || reading.warns_of_force_12();
    let mut alert = Alert::about(notice, &reading);
    alert.earlier = earlier;
    alert.message_type = match earlier {
        [] => "Alert",
        _ if is_all_clear => "Cancel",
        _ => "Update",
    };
    if !is_all_clear {
        alert.rating = Rating {
            urgency: if is_extreme { "Immediate" } else { "Expected" },
            severity: if is_extreme { "Extreme" } else { "Severe" },
            is_all_clear,
        };
    }
    alert
        .wordings
        .extend(translation.map(|translation| Wording {
            language: translation.language_tag(),
            text: &translation.text,
        }));
    alert.to_string()
}

/// For a warning that was cancelled with no message to say so.
pub fn cancel(notice: &Notice, at: OffsetDateTime) -> String {
    let earlier = [Earlier {
        id: notice.id.clone(),
        sent: notice.issued_at,
    }];
    let ended = Notice {
        ends_at: None,
        ..notice.clone()
    };
    let alert = Alert {
        identifier: format!("urn:uuid:{}:cancel", notice.id),
        sent: at,
        message_type: "Cancel",
        earlier: &earlier,
        wordings: vec![Wording {
            language: "en",
            text: "This warning is no longer in force.",
        }],
        ..Alert::about(&ended, &Reading::of(notice.body(), None))
    };
    alert.to_string()
}

impl<'a> Alert<'a> {
    fn about(notice: &'a Notice, reading: &Reading) -> Self {
        let prose = Prose::of(&reading.plain);
        let reach = reach(&prose);
        let mut drawn: Vec<_> = reading
            .shapes
            .iter()
            .flat_map(|shape| pieces(&shape.value.to_geojson()))
            .collect();
        if has_hazard_with_no_place(reading, &prose) {
            drawn.extend(pieces(&notice.addressed));
        }
        let surfaces = drawn.iter().filter(|piece| piece.form == Form::Surface);
        let centres = reading
            .shapes
            .iter()
            .flat_map(|shape| centres(&shape.value, reach));
        let circle = |at: Position| {
            format!(
                "{},{} {:.0}",
                round(at.lat),
                round(at.lon),
                reach * KM_PER_NM
            )
        };
        Self {
            notice,
            identifier: format!("urn:uuid:{}", notice.id),
            sent: notice.issued_at,
            message_type: "Alert",
            earlier: &[],
            rating: ALL_CLEAR,
            wordings: vec![Wording {
                language: "en",
                text: &notice.text,
            }],
            polygons: surfaces.map(|piece| piece.spelt(",")).collect(),
            circles: centres.map(circle).collect(),
        }
    }
}

/// The longest distance that the text gives, since winds are told by their distance from a centre.
fn reach(prose: &Prose) -> f64 {
    let miles = prose.words.iter().enumerate().filter_map(|(at, word)| {
        let figures = match prose.word(at + 1) {
            "NM" | "MILES" | "NAUTICAL" => word.text,
            _ => word.text.strip_suffix("NM")?,
        };
        figures.parse::<u16>().ok().map(f64::from)
    });
    miles.fold(USUAL_REACH, f64::max).min(FURTHEST_REACH)
}

/// CAP has no point and no line, so circles stand for them.
fn centres(shape: &Shape, reach: f64) -> Vec<Position> {
    match shape {
        Shape::Point(at) => vec![*at],
        Shape::Line(points) => {
            let mut centres = points.clone();
            for leg in points.windows(2) {
                let steps = (leg[0].miles_to(leg[1]) / reach).ceil();
                let step = leg[0].miles_to(leg[1]) / steps;
                let bearing = leg[0].bearing_to(leg[1]);
                let between = (1..steps as u32).map(|n| f64::from(n) * step);
                centres.extend(between.map(|miles| leg[0].travel(bearing, miles)));
            }
            centres
        }
        _ => Vec::new(),
    }
}

/// Such a hazard is somewhere in the addressed area, in waters that are given only by name.
fn has_hazard_with_no_place(reading: &Reading, prose: &Prose) -> bool {
    let mut starts: Vec<_> = prose
        .uses(HAZARDS)
        .filter(|found| !prose.is_denied(*found))
        .map(|found| prose.span(found).start)
        .collect();
    starts.push(usize::MAX);
    let has_no_place = |hazard: &[usize]| {
        let next = reading
            .shapes
            .partition_point(|shape| shape.span.start < hazard[0]);
        reading
            .shapes
            .get(next)
            .is_none_or(|shape| shape.span.start >= hazard[1])
    };
    reading.shapes.is_empty() || starts.windows(2).any(has_no_place)
}

impl Translation {
    /// As CAP and HTML want it: the code of two letters, for a language that has one.
    pub fn language_tag(&self) -> &str {
        const CODES: &str = "ara:ar chi:zh dan:da deu:de dut:nl ell:el est:et fas:fa fin:fi fra:fr \
        fre:fr ger:de gre:el hin:hi hrv:hr ind:id isl:is ita:it jpn:ja kor:ko lav:lv lit:lt \
        msa:ms nld:nl nor:no pol:pl por:pt ron:ro rus:ru spa:es swe:sv tha:th tur:tr ukr:uk \
        urd:ur vie:vi zho:zh";
        let language = self.language.as_str();
        let mut codes = CODES.split(' ').filter_map(|pair| pair.split_once(':'));
        codes
            .find(|(long, _)| *long == language)
            .map_or(language, |(_, short)| short)
    }
}
