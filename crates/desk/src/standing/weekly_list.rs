//! The weekly list of a series' warnings in force (the MSI manual, 7.19).

use std::collections::BTreeMap;

use accounts::Provider;
use chart::Navarea;
use egc::{Kind, Text};
use msi::{Reference, time_group};
use scheduler::{Area, Setup};
use store::{Result, Store};
use time::{Date, Duration, OffsetDateTime};
use uuid::Uuid;

use crate::Order;
use crate::office::Office;
use crate::series::Series;

const NUMBERS_TO_A_LINE: usize = 8;

pub(super) struct WeeklyList {
    series: String,
    area: Area,
    /// It goes to a further coastal area, and only while the series has a warning there.
    is_further: bool,
    older_warnings: String,
}

impl WeeklyList {
    /// One to the series' whole area or, under a coastal certificate, one to each coastal area.
    pub fn all(
        series: &Series,
        provider: &Provider,
        office: &Office,
        setup: &Setup,
        today: Date,
    ) -> Vec<Self> {
        let certified = provider.areas(Kind::NavigationalWarning, today);
        let named = Reference::new(&series.name, 1, 2000).navarea();
        let scheduled = setup.schedules.iter().map(|schedule| schedule.area);
        let coastal = provider.coastal_areas(today);
        // With no certificate at all, the list becomes a draft that says why it was not sent.
        let may_address = |area: &Navarea| certified.contains(area) || coastal.is_empty();
        let mut whole = named.into_iter().chain(scheduled).chain(certified.clone());
        let areas = match whole.find(may_address) {
            Some(area) => vec![Area::Navarea {
                number: area.number().into(),
            }],
            None => coastal.iter().map(coastal_area).collect(),
        };
        let list = |(place, area)| Self {
            series: series.name.clone(),
            area,
            is_further: place > 0,
            older_warnings: where_to_ask(provider, office),
        };
        areas.into_iter().enumerate().map(list).collect()
    }

    /// Under this name the portal notes when it was last sent.
    pub fn name(&self) -> String {
        if self.is_further {
            format!("{} to {}", self.series, self.area.describe())
        } else {
            self.series.clone()
        }
    }

    pub async fn order(
        &self,
        store: &Store,
        provider: Uuid,
        at: OffsetDateTime,
    ) -> Result<Option<Order>> {
        let rows = sqlx::query!(
            r#"select year as "year!", number as "number!",
                      area - 'subject' = $4::jsonb - 'subject' as "is_here!"
               from messages
               where provider_id = $1 and series = $2 and start_at <= $3 and in_force_until > $3
               order by year, number"#,
            provider,
            self.series,
            at,
            serde_json::json!(self.area)
        )
        .fetch_all(&store.pool)
        .await?;
        if self.is_further && !rows.iter().any(|row| row.is_here) {
            return Ok(None);
        }
        let mut years = BTreeMap::<_, Vec<_>>::new();
        for row in rows {
            years
                .entry(row.year)
                .or_default()
                .push(row.number.to_string());
        }
        let text = self.text(&years, at);
        Ok(Some(Order {
            series: Some(self.series.clone()),
            ..Order::new(Kind::NavigationalWarning, self.area.clone(), text)
        }))
    }

    fn text(&self, years: &BTreeMap<i32, Vec<String>>, at: OffsetDateTime) -> String {
        let mut lines = vec![format!(
            "1. {} WARNINGS IN FORCE AT {}:",
            self.series,
            time_group(at)
        )];
        for (year, numbers) in years {
            let rows: Vec<_> = numbers
                .chunks(NUMBERS_TO_A_LINE)
                .map(|row| row.join(", "))
                .collect();
            lines.push(format!("{year} SERIES: {}.", rows.join(",\n")));
        }
        if years.is_empty() {
            lines.push("NONE.".into());
        }
        lines.push(format!(
            "2. WARNINGS OLDER THAN 42 DAYS MAY NOT BE BROADCAST.\nTHEIR TEXTS ARE AVAILABLE {}.",
            self.older_warnings
        ));
        lines.push(format!(
            "3. CANCEL THIS MSG {}.",
            time_group(at + Duration::WEEK)
        ));
        lines.join("\n")
    }
}

fn coastal_area((area, letter): &(Navarea, char)) -> Area {
    Area::Coastal {
        number: area.number().into(),
        area: (*letter).into(),
        subject: None,
    }
}

fn where_to_ask(provider: &Provider, office: &Office) -> String {
    if !office.older_warnings.is_empty() {
        return format!("FROM {}", office.older_warnings.trim_end_matches('.'));
    }
    match Text::new(&provider.name) {
        Ok(name) => format!("IN NOTICES TO MARINERS, OR FROM {}", name.as_str()),
        Err(_) => "IN NOTICES TO MARINERS".into(),
    }
}
