//! What an officer has been told of a casualty: the fields of `rescue/report-fields.html`.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use validator::Validate;

/// Each is kept as it was typed, since no fault in one may turn an alert away.
#[derive(Deserialize, Serialize, Validate)]
pub struct CasualtyForm {
    name: String,
    mmsi: String,
    imo: String,
    call_sign: String,
    mobile: String,
    nature: String,
    persons: String,
    position: String,
    position_at: String,
    approximate: String,
    words: String,
}

impl CasualtyForm {
    /// In the shape of an alert from a network.
    pub fn report(&self) -> Value {
        json!(self)
    }
}
