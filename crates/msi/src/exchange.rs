//! Warnings in the formats that other systems read: text, GeoJSON, Atom, CAP 1.2 and IHO S-124.

pub mod cap;
mod geometry;
pub mod s124;
pub mod set;

use askama::Template;
use egc::{Kind, Priority, Traffic};
use serde_json::{Value, json};
use time::OffsetDateTime;

use crate::{Reading, Reference, time_group};

/// A message as it is published.
#[derive(Clone, Debug)]
pub struct Notice {
    pub id: String,
    /// Of its own page. Its CAP or S-124 document lies under it.
    pub url: String,
    pub issuer: String,
    pub kind: Kind,
    pub priority: Priority,
    pub reference: Option<Reference>,
    pub text: String,
    pub issued_at: OffsetDateTime,
    pub ends_at: Option<OffsetDateTime>,
    pub area: String,
    /// The addressed area, as a GeoJSON geometry.
    pub addressed: Value,
    pub exercise: bool,
}

#[derive(Template)]
#[template(path = "atom.xml")]
struct Atom<'a> {
    issuer: &'a str,
    url: &'a str,
    updated: OffsetDateTime,
    notices: &'a [Notice],
    cancellations: &'a [Cancellation<'a>],
}

/// A met warning that was cancelled before its end. Its CAP `Cancel` is `cancel.xml` under its URL.
pub struct Cancellation<'a> {
    pub notice: &'a Notice,
    pub at: OffsetDateTime,
}

/// To the second, with no zone.
fn stamp(at: &OffsetDateTime) -> String {
    format!("{}T{}", at.date(), clock(at))
}

fn clock(at: &OffsetDateTime) -> String {
    format!("{:02}:{:02}:{:02}", at.hour(), at.minute(), at.second())
}

impl Notice {
    pub fn title(&self) -> String {
        self.reference.as_ref().map_or_else(
            || format!("{}, {}", self.kind.label(), self.area),
            Reference::to_string,
        )
    }

    /// The file name and media type of its CAP or S-124 document, if it has one.
    pub fn document_name(&self) -> Option<(&'static str, &'static str)> {
        match self.kind.allocation().traffic {
            Traffic::Meteorological if self.kind == Kind::MetWarning => {
                Some(("cap.xml", "application/cap+xml"))
            }
            Traffic::Navigational | Traffic::Piracy if self.reference.is_some() => {
                Some(("s124.gml", "application/gml+xml"))
            }
            _ => None,
        }
    }

    /// From the text alone. [`cap::alert`] and [`s124::dataset`] take what else is known.
    pub fn document(&self) -> Option<String> {
        self.document_name()?;
        if self.kind == Kind::MetWarning {
            return Some(cap::alert(self, &[], None));
        }
        let particulars = s124::Particulars::read_from(self);
        s124::dataset(self, &particulars).map(|file| file.content)
    }

    /// The text without the number that heads it.
    pub fn body(&self) -> &str {
        match self.text.split_once('\n') {
            Some((_, body)) if self.reference.is_some() => body,
            _ => &self.text,
        }
    }
}

/// A bulletin that `read_bulletin` reads back.
pub fn text(issuer: &str, notices: &[Notice]) -> String {
    let each = notices.iter().map(|notice| {
        format!(
            "\n{}\n{}\nNNNN\n",
            time_group(notice.issued_at),
            notice.text
        )
    });
    format!(
        "{}: {} IN FORCE\n{}",
        issuer.to_uppercase(),
        notices.len(),
        each.collect::<String>()
    )
}

pub fn geojson(notices: &[Notice]) -> Value {
    let feature = |notice: &Notice| {
        let properties = json!({
            "title": notice.title(),
            "reference": notice.reference,
            "kind": notice.kind,
            "priority": notice.priority,
            "area": notice.area,
            "text": notice.text,
            "issued_at": format!("{}Z", stamp(&notice.issued_at)),
            "cancel_at": notice.ends_at.map(|at| format!("{}Z", stamp(&at))),
            "url": notice.url,
        });
        json!({
            "type": "Feature",
            "id": notice.id,
            "properties": properties,
            "geometry": Reading::of(&notice.text, None).geometry(),
        })
    };
    let features: Vec<_> = notices.iter().map(feature).collect();
    json!({"type": "FeatureCollection", "features": features})
}

pub fn atom(issuer: &str, url: &str, notices: &[Notice]) -> String {
    let updated = notices
        .iter()
        .map(|notice| notice.issued_at)
        .max()
        .unwrap_or(OffsetDateTime::UNIX_EPOCH);
    atom_with_cancellations(issuer, url, updated, notices, &[])
}

/// `updated` is when the list last changed, also by a warning's end.
pub fn atom_with_cancellations(
    issuer: &str,
    url: &str,
    updated: OffsetDateTime,
    notices: &[Notice],
    cancellations: &[Cancellation],
) -> String {
    let feed = Atom {
        issuer,
        url,
        updated,
        notices,
        cancellations,
    };
    feed.to_string()
}
