//! The form with its preview: as a page, and as the part that the script fetches while one types.

use accounts::Actor;
use askama::Template;
use axum::response::Html;
use desk::Fields;
use egc::Problem;
use store::{Result, Store};

use super::nearby::NearbyList;
use super::offer::Offer;
use super::preview::Preview;
use super::summary::Summary;
use crate::web::filters;
use crate::web::frame::fragment;
use crate::web::{Frame, Reply, Viewer};

/// What must be typed, and cannot be chosen for the user.
const TYPED_FIELDS: [&str; 7] = [
    "text",
    "centre",
    "corner",
    "radius_nm",
    "height",
    "width",
    "start_at",
];

pub struct Editor {
    fields: Fields,
    offer: Offer,
    preview: Preview,
    nearby: NearbyList,
}

#[derive(Template)]
#[template(path = "compose/form.html")]
struct FormPage<'a> {
    frame: &'a Frame,
    fields: &'a Fields,
    offer: &'a Offer,
    preview: &'a Preview,
    summary: Summary,
    nearby: &'a NearbyList,
}

#[derive(Template)]
#[template(path = "compose/editor.html")]
struct FormFragment<'a> {
    frame: &'a Viewer,
    fields: &'a Fields,
    offer: &'a Offer,
    preview: &'a Preview,
    summary: Summary,
    nearby: &'a NearbyList,
}

impl Editor {
    /// `refusal` says why the form is shown again, if it is.
    pub async fn of(
        store: &Store,
        actor: &Actor,
        mut fields: Fields,
        refusal: &[Problem],
    ) -> Result<Self> {
        let offer = Offer::make(store, actor, &mut fields).await?;
        let mut preview = Preview::of(store, actor, &mut fields).await?;
        if refusal.is_empty() {
            // An untouched form is not yet wrong.
            preview
                .problems
                .retain(|problem| !is_only_empty(problem, &fields));
        }
        let unshown: Vec<Problem> = refusal
            .iter()
            .filter(|problem| !preview.problems.contains(problem))
            .cloned()
            .collect();
        preview.problems.extend(unshown);
        Ok(Self {
            fields,
            offer,
            preview,
            nearby: NearbyList::default(),
        })
    }

    /// A failure does not keep the form away. The script asks again.
    pub async fn with_nearby(mut self, store: &Store, actor: &Actor) -> Self {
        let nearby = NearbyList::of(store, actor, self.preview.vicinity).await;
        self.nearby = nearby.unwrap_or_default();
        self
    }

    fn summary(&self) -> Summary {
        Summary::of(&self.fields, &self.offer, &self.preview)
    }

    pub fn show(&self, frame: &Frame) -> Reply {
        frame.show(&FormPage {
            frame,
            fields: &self.fields,
            offer: &self.offer,
            preview: &self.preview,
            summary: self.summary(),
            nearby: &self.nearby,
        })
    }

    pub fn fragment(&self, viewer: &Viewer) -> Reply<Html<String>> {
        fragment(&FormFragment {
            frame: viewer,
            fields: &self.fields,
            offer: &self.offer,
            preview: &self.preview,
            summary: self.summary(),
            nearby: &self.nearby,
        })
    }
}

/// The problem is only that a field is still empty.
fn is_only_empty(problem: &Problem, fields: &Fields) -> bool {
    TYPED_FIELDS.contains(&problem.field.as_str())
        && problem.is_error()
        && fields.get(&problem.field).trim().is_empty()
}

/// A forecast is long, and so is a text that is taken up again.
fn rows_for_text(fields: &Fields) -> usize {
    let is_forecast = fields.get("kind") == egc::Kind::MetForecast.name();
    let least = if is_forecast { 20 } else { 10 };
    (fields.get("text").lines().count() + 1).clamp(least, 30)
}
