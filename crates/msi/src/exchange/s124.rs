//! A numbered warning as an IHO S-124 dataset, edition 2.0.0.

use askama::Template;
use egc::Traffic;

use super::{Notice, figures, spelt, stamp};
use crate::{Reading, Reference};

/// A code and its label in one of the schema's lists.
type Listed = (u8, &'static str);

/// `navwarnTypeGeneral`, by the words that show it. The first that fits is taken.
const SUBJECTS: [(Listed, &[&str]); 13] = [
    ((8, "In-Force Bulletin"), &["WARNINGS IN FORCE"]),
    (
        (20, "Rig List"),
        &["RIGLIST", "RIG LIST", "MOBILE OFFSHORE DRILLING UNITS"],
    ),
    ((7, "Ice Information"), &["ICEBERG", "SEA ICE"]),
    ((3, "Drifting Hazards"), &["ADRIFT", "DRIFTING", "DERELICT"]),
    (
        (10, "Newly Discovered Dangers"),
        &["WRECK", "SHOAL", "OBSTRUCTION"],
    ),
    (
        (1, "Aids to Navigation Changes"),
        &["UNLIT", "UNRELIABLE", "OFF STATION", "RACON"],
    ),
    (
        (17, "Special Operations"),
        &[
            "FIRING",
            "GUNNERY",
            "MISSILE",
            "ROCKET",
            "SPACE DEBRIS",
            "HAZARDOUS OPERATIONS",
        ],
    ),
    (
        (19, "Works"),
        &[
            "CABLE OPERATIONS",
            "PIPELINE OPERATIONS",
            "DREDGING",
            "UNDERWATER OPERATIONS",
        ],
    ),
    ((18, "Towing Operations"), &["TOWING", "UNDER TOW"]),
    (
        (13, "Communication or Broadcast Service Change"),
        &["OFF AIR", "NAVTEX STATION"],
    ),
    ((9, "Dangerous Natural Phenomena"), &["TSUNAMI", "VOLCAN"]),
    ((15, "Scientific Instruments Change"), &["SCIENTIFIC"]),
    (
        (11, "Offshore Infrastructure"),
        &["DRILLING", "WIND FARM", "PLATFORM"],
    ),
];

#[derive(Template)]
#[template(path = "s124.xml")]
struct Dataset<'a> {
    notice: &'a Notice,
    reference: &'a Reference,
    cancels: Vec<Reference>,
    /// `Point`, `LineString` or `Polygon`, with its latitudes and longitudes.
    figures: Vec<(String, String)>,
    corners: [String; 2],
    scope: Listed,
    subject: Listed,
}

fn subject(notice: &Notice) -> Listed {
    if notice.kind.allocation().traffic == Traffic::Piracy {
        return (12, "Piracy or Robbery");
    }
    let shown = SUBJECTS
        .iter()
        .find(|(_, words)| words.iter().any(|word| notice.text.contains(word)));
    shown.map_or((5, "Other Hazards"), |(subject, _)| *subject)
}

/// `warningType`.
fn scope(reference: &Reference) -> Listed {
    match reference.navarea() {
        Some(_) => (4, "NAVAREA Navigational Warning"),
        None if reference.series.contains("LOCAL") => (1, "Local Navigational Warning"),
        None => (2, "Coastal Navigational Warning"),
    }
}

pub(super) fn dataset(notice: &Notice) -> Option<String> {
    let reference = notice.reference.as_ref()?;
    let reading = Reading::of(&notice.text, None);
    let drawn: Vec<_> = reading
        .shapes
        .iter()
        .flat_map(|shape| figures(&shape.value.to_geojson()))
        .collect();
    let spanned = if drawn.is_empty() {
        figures(&notice.addressed)
    } else {
        drawn.clone()
    };
    let corner = |pick: fn(f64, f64) -> f64| {
        let points = spanned.iter().flat_map(|(_, points)| points).copied();
        spelt(
            &[points
                .reduce(|a, b| [pick(a[0], b[0]), pick(a[1], b[1])])
                .unwrap_or_default()],
            " ",
        )
    };
    let own = reading
        .cancels
        .iter()
        .map(|mark| &mark.value)
        .filter(|cancelled| cancelled.may_be_of(&reference.series));
    let dataset = Dataset {
        notice,
        reference,
        cancels: own
            .map(|cancelled| Reference {
                series: reference.series.clone(),
                ..*cancelled
            })
            .collect(),
        figures: drawn
            .iter()
            .map(|(kind, points)| (kind.clone(), spelt(points, " ")))
            .collect(),
        corners: [corner(f64::min), corner(f64::max)],
        scope: scope(reference),
        subject: subject(notice),
    };
    dataset.render().ok()
}
