//! A provider's certificate.

mod areas;

use std::collections::HashMap;

use chart::Navarea;
use store::field::{Checks, one_line};
use store::{Error, Result, Store};
use time::Date;
use uuid::Uuid;
use validator::Validate;

pub use areas::{read_areas, read_coastal_areas};

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    pub id: Uuid,
    pub number: String,
    pub issued_on: Date,
    /// Its last day.
    pub ends_on: Option<Date>,
    pub msi: bool,
    pub sar: bool,
    pub areas: Vec<Navarea>,
    pub coastal_areas: Vec<(Navarea, char)>,
    pub revoked: bool,
    pub has_scan: bool,
}

#[derive(Validate)]
struct Shape<'a> {
    #[validate(length(min = 1, max = 60), custom(function = "one_line"))]
    number: &'a str,
}

impl Certificate {
    pub fn new(number: &str, issued_on: Date) -> Self {
        Self {
            id: Uuid::now_v7(),
            number: number.trim().into(),
            issued_on,
            ends_on: None,
            msi: false,
            sar: false,
            areas: vec![],
            coastal_areas: vec![],
            revoked: false,
            has_scan: false,
        }
    }

    #[must_use]
    pub fn ending_on(mut self, last_day: Option<Date>) -> Self {
        self.ends_on = last_day;
        self
    }

    #[must_use]
    pub fn for_msi(mut self, msi: bool) -> Self {
        self.msi = msi;
        self
    }

    #[must_use]
    pub fn for_sar(mut self, sar: bool) -> Self {
        self.sar = sar;
        self
    }

    #[must_use]
    pub fn with_areas(mut self, areas: Vec<Navarea>) -> Self {
        self.areas = areas;
        self
    }

    pub fn is_valid_on(&self, day: Date) -> bool {
        !self.revoked && self.issued_on <= day && self.ends_on.is_none_or(|last| day <= last)
    }

    pub fn services(&self) -> &'static str {
        match (self.msi, self.sar) {
            (true, true) => "MSI and SAR",
            (true, false) => "MSI",
            _ => "SAR",
        }
    }

    /// `IV XII`.
    pub fn area_list(&self) -> String {
        self.areas
            .iter()
            .map(Navarea::to_string)
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// `IV-A IV-B`.
    pub fn coastal_list(&self) -> String {
        self.coastal_areas
            .iter()
            .map(|(area, letter)| format!("{area}-{letter}"))
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub(crate) fn check(&self) -> Result<()> {
        let mut checks = Checks::of(&Shape {
            number: self.number.trim(),
        });
        if !self.msi && !self.sar {
            checks.refuse(
                "msi",
                "A certificate is for MSI, SAR or both. Tick at least one.",
            );
        } else if self.msi && self.areas.is_empty() && self.coastal_areas.is_empty() {
            checks.refuse(
                "areas",
                "An MSI certificate names its areas or coastal areas. Give at least one.",
            );
        }
        if self.ends_on.is_some_and(|last| last < self.issued_on) {
            checks.refuse(
                "ends_on",
                "It ends before it was issued. Correct one of the dates.",
            );
        }
        checks.finish()
    }
}

pub(crate) async fn load(
    store: &Store,
    provider: Option<Uuid>,
) -> Result<HashMap<Uuid, Vec<Certificate>>> {
    let rows = sqlx::query!(
        r#"select
               c.*,
               exists(select from certificate_scans where certificate_id = c.id) as "has_scan!"
           from certificates c
           where $1::uuid is null or provider_id = $1
           order by issued_on, number"#,
        provider
    )
    .fetch_all(&store.pool)
    .await?;
    let mut found = HashMap::<_, Vec<_>>::new();
    for row in rows {
        found.entry(row.provider_id).or_default().push(Certificate {
            areas: row.areas.into_iter().filter_map(Navarea::new).collect(),
            coastal_areas: read_coastal_areas(&row.coastal_areas.join(" "))
                .map_err(Error::Internal)?,
            id: row.id,
            number: row.number,
            issued_on: row.issued_on,
            ends_on: row.ends_on,
            msi: row.msi,
            sar: row.sar,
            revoked: row.revoked_at.is_some(),
            has_scan: row.has_scan,
        });
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    use time::macros::date;

    #[test]
    fn a_certificate_is_valid_to_the_end_of_its_last_day() {
        let last = date!(2026 - 06 - 01);
        let certificate = Certificate::new("1", date!(2026 - 01 - 01)).ending_on(Some(last));
        assert!(certificate.is_valid_on(last));
        assert!(!certificate.is_valid_on(last.next_day().unwrap()));
    }
}
