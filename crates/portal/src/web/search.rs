//! A search for messages, as the list's page and the API both take it.

use desk::list::{Filter, Show};
use egc::{Kind, Priority};
use serde::{Deserialize, Deserializer};
use store::{Error, Result};
use time::OffsetDateTime;
use utoipa::IntoParams;
use uuid::Uuid;
use validator::Validate;

use super::field;

const USUAL_MILES: f64 = 60.0;

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct SearchQuery {
    /// The `next` of the page before
    #[serde(deserialize_with = "field::optional")]
    #[param(value_type = String, required = false)]
    after: Option<Uuid>,
    /// Only these
    #[serde(deserialize_with = "field::optional")]
    #[param(value_type = Show, required = false, inline)]
    show: Option<Show>,
    /// Only this kind
    #[serde(deserialize_with = "field::optional")]
    #[param(value_type = Kind, required = false, inline)]
    kind: Option<Kind>,
    /// Only this priority
    #[serde(deserialize_with = "field::optional")]
    #[param(value_type = Priority, required = false, inline)]
    priority: Option<Priority>,
    /// Only this S-124 subject, from 1 to 20
    #[serde(deserialize_with = "field::optional")]
    #[param(value_type = u16, required = false)]
    subject: Option<msi::Subject>,
    /// Only what is in force, and now within one of its periods if it has any
    #[serde(deserialize_with = "field::flag")]
    #[param(required = false)]
    active: bool,
    /// All of them must be in the text
    #[param(required = false)]
    words: String,
    /// 418, 418/26 or NAVAREA IV 418/26
    #[param(required = false)]
    number: String,
    /// A position, such as 43.2,-69.3
    #[serde(deserialize_with = "field::trimmed")]
    #[param(required = false)]
    near: String,
    /// How near, in NM; 60 if left out
    #[serde(deserialize_with = "optional_number")]
    #[param(value_type = f64, required = false)]
    miles: Option<f64>,
    /// Issued at or after this date or time
    #[serde(deserialize_with = "field::optional_time")]
    #[param(value_type = String, required = false)]
    from: Option<OffsetDateTime>,
    /// Issued up to this date or time
    #[serde(deserialize_with = "field::optional_end_time")]
    #[param(value_type = String, required = false)]
    to: Option<OffsetDateTime>,
}

impl SearchQuery {
    pub fn into_filter(self) -> Result<Filter> {
        let mut filter = Filter::default();
        if !self.near.is_empty() {
            let position = msi::read_position(&self.near)
                .map_err(|why| Error::refuse("bad-value", "near", why))?;
            filter.near = Some((position, self.miles.unwrap_or(USUAL_MILES)));
        }
        filter.show = self.show;
        filter.kind = self.kind;
        filter.priority = self.priority;
        filter.subject = self.subject;
        filter.active_now = self.active;
        filter.words = self.words;
        filter.number = self.number;
        filter.from = self.from;
        filter.before = self.to;
        filter.after = self.after;
        Ok(filter)
    }
}

fn optional_number<'de, D: Deserializer<'de>>(typed: D) -> Result<Option<f64>, D::Error> {
    field::read_optional_with(typed, sheet::read_number)
}
