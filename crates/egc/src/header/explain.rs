//! A header in plain words.

use serde::Serialize;

use super::Header;
use crate::Regions;

/// One code of a header, in plain words.
#[derive(Clone, Debug, Serialize, utoipa::ToSchema)]
pub struct Explanation {
    pub field: &'static str,
    pub value: String,
    pub meaning: String,
}

impl Header {
    pub fn explain(&self) -> Vec<Explanation> {
        let code = |field, value: String, meaning: String| Explanation {
            field,
            value,
            meaning,
        };
        let region = self.regions.map(|regions| match regions {
            Regions::One(region) => code(
                "C0",
                regions.to_string(),
                format!("{} ({region})", region.label()),
            ),
            Regions::AllServed => code(
                "C0",
                regions.to_string(),
                "Every ocean region that the station serves".into(),
            ),
        });
        let rest = [
            code(
                "C1",
                self.priority.code().to_string(),
                format!("{} priority", self.priority.label()),
            ),
            code("C2", self.service.to_string(), self.service.label().into()),
            code("C3", self.address.to_string(), self.address.describe()),
            code(
                "C4",
                self.repetition.to_string(),
                self.repetition.describe(),
            ),
            code("C5", "00".into(), "Plain text (IA5)".into()),
        ];
        region.into_iter().chain(rest).collect()
    }
}
