//! The warnings in force near the message, as a list and as shapes for the chart. The script asks
//! for them only when the positions change, so they cost the preview nothing.

use accounts::Actor;
use askama::Template;
use axum::response::Html;
use desk::nearby::{self, Nearby, Neighbour, Vicinity};
use serde::Deserialize;
use serde_json::{Value, json};
use store::{Result, Store};
use validator::Validate;

use crate::web::frame::fragment;
use crate::web::right::Send;
use crate::web::{Reply, User, ValidQuery, field};

/// The rest are one press away.
const LISTED: usize = 4;

/// It shows nothing until the message has a position.
#[derive(Default, Template)]
#[template(path = "compose/nearby.html")]
pub struct NearbyList {
    vicinity: Option<Vicinity>,
    nearby: Nearby,
}

impl askama::filters::HtmlSafe for NearbyList {}

impl NearbyList {
    pub async fn of(store: &Store, actor: &Actor, vicinity: Option<Vicinity>) -> Result<Self> {
        let nearby = match vicinity {
            Some(vicinity) => nearby::find(store, actor, vicinity).await?,
            None => Nearby::default(),
        };
        Ok(Self { vicinity, nearby })
    }

    fn nearest(&self) -> &[Neighbour] {
        let warnings = &self.nearby.warnings;
        &warnings[..warnings.len().min(LISTED)]
    }

    fn further(&self) -> &[Neighbour] {
        &self.nearby.warnings[self.nearest().len()..]
    }

    fn link(warning: &Neighbour) -> String {
        match warning.publisher {
            Some(publisher) => format!("/public/{publisher}/{}", warning.id),
            None => format!("/messages/{}", warning.id),
        }
    }

    fn shapes(&self) -> Value {
        let shape = |warning: &Neighbour| {
            let href = Self::link(warning);
            json!({"name": warning.title, "geometry": warning.geometry, "href": href})
        };
        self.nearby.warnings.iter().map(shape).collect()
    }
}

#[derive(Deserialize, Validate)]
pub struct NearbyQuery {
    #[serde(deserialize_with = "field::optional")]
    within: Option<Vicinity>,
}

pub async fn list(
    user: User<Send>,
    ValidQuery(query): ValidQuery<NearbyQuery>,
) -> Reply<Html<String>> {
    fragment(&NearbyList::of(&user.store, &user.actor, query.within).await?)
}
