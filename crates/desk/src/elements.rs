//! A warning's standard elements: as the reader finds them, and as the sender corrects them.

use egc::{Kind, Problem, Traffic};
use msi::{Elements, Reading, Subject};
use sqlx::types::Json;
use store::{Duty, Result, Store, read};
use time::OffsetDateTime;

use crate::{Order, Prepared};

const LONGEST_NAME: usize = 200;
const MOST_CHARTS: usize = 50;
const MOST_PERIODS: usize = 200;
/// So many older messages are read in one turn, so that they take little from the watch.
const BATCH: i64 = 200;

/// S-124 is for navigational and piracy warnings.
pub fn applies_to(kind: Kind) -> bool {
    matches!(
        kind.allocation().traffic,
        Traffic::Navigational | Traffic::Piracy
    )
}

pub(crate) fn read_from(kind: Kind, reading: &Reading, near: OffsetDateTime) -> Elements {
    if !applies_to(kind) {
        return Elements::default();
    }
    let mut elements = reading.elements(near);
    if kind.allocation().traffic == Traffic::Piracy && elements.subject != Some(Subject::PIRACY) {
        elements.subject = Some(Subject::PIRACY);
        elements.detail = None;
    }
    elements
}

/// Of a message that was stored before elements were.
pub(crate) fn of_old(kind: Kind, text: &str, issued_at: OffsetDateTime) -> Elements {
    read_from(kind, &Reading::of(text, Some(issued_at)), issued_at)
}

impl Prepared {
    pub(crate) fn settle_elements(&mut self, written_at: OffsetDateTime) {
        let order = &self.order;
        self.problems.extend(check(order));
        let mut elements = read_from(order.kind, &self.reading, written_at);
        let filled = |name: &String| Some(name.trim().to_owned()).filter(|name| !name.is_empty());
        if order.subject.is_some() && order.subject != elements.subject {
            elements.subject = order.subject;
            elements.detail = None;
        }
        elements.detail = order.detail.or(elements.detail);
        if let Some(name) = &order.general_area {
            elements.general_area = filled(name);
        }
        if let Some(name) = &order.locality {
            elements.locality = filled(name);
        }
        if let Some(charts) = &order.charts {
            elements.charts = charts.iter().filter_map(filled).collect();
        }
        if let Some(periods) = &order.periods {
            elements.periods.clone_from(periods);
            for period in &mut elements.periods {
                period.start = period
                    .start
                    .checked_to_utc()
                    .map_or(period.start, Into::into);
                period.end = period.end.checked_to_utc().map_or(period.end, Into::into);
            }
        }
        if let Some((detail, subject)) = order.detail.zip(elements.subject)
            && subject.details().all(|suits| suits != detail)
        {
            let message = format!(
                "{} is not a usual detail of {}. Choose another detail or subject.",
                detail.label(),
                subject.label()
            );
            self.problems
                .push(Problem::advice("unusual-detail", "detail", message));
        }
        if let Some(translation) = &order.translation {
            self.problems
                .extend(translation.check(&self.reading, written_at));
        }
        self.elements = elements;
    }
}

fn check(order: &Order) -> Vec<Problem> {
    let mut problems = Vec::new();
    let mut refuse = |field, message: String| {
        problems.push(Problem::error("bad-value", field, message));
    };
    let charts = order.charts.as_deref().unwrap_or_default();
    let periods = order.periods.as_deref().unwrap_or_default();
    for (field, names) in [
        ("general_area", order.general_area.as_slice()),
        ("locality", order.locality.as_slice()),
        ("charts", charts),
    ] {
        let is_unfit = |name: &String| {
            let is_unwritable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
            name.chars().count() > LONGEST_NAME || name.contains(is_unwritable)
        };
        if names.iter().any(is_unfit) {
            refuse(
                field,
                format!("Give one line of {LONGEST_NAME} characters at most."),
            );
        }
    }
    if charts.len() > MOST_CHARTS {
        refuse("charts", format!("Name {MOST_CHARTS} charts at most."));
    }
    if periods.len() > MOST_PERIODS {
        refuse("periods", format!("Give {MOST_PERIODS} periods at most."));
    }
    let is_possible = |at: OffsetDateTime| (1980..2200).contains(&at.year());
    let is_sound = |period: &msi::Period| {
        period.start < period.end && is_possible(period.start) && is_possible(period.end)
    };
    if !periods.iter().all(is_sound) {
        refuse(
            "periods",
            "A period must end after it starts. Check its years.".into(),
        );
    }
    if order.subject.is_some() && !applies_to(order.kind) {
        let why = "Only a navigational or piracy warning has an S-124 subject. Remove the subject.";
        refuse("subject", why.into());
    }
    problems
}

/// Reads the elements of messages from before an upgrade, so that lists can be filtered by them.
pub struct OlderMessages(pub Store);

#[async_trait::async_trait]
impl Duty for OlderMessages {
    async fn catch_up(&self) -> Result<()> {
        let rows = sqlx::query!(
            "select id, kind, text, issued_at
             from messages
             where elements is null
             order by id desc
             limit $1",
            BATCH
        )
        .fetch_all(&self.0.pool)
        .await?;
        for row in rows {
            let elements = of_old(read(&row.kind)?, &row.text, row.issued_at);
            sqlx::query!(
                "update messages
                 set elements = $2
                 where id = $1 and elements is null",
                row.id,
                Json(elements) as _
            )
            .execute(&self.0.pool)
            .await?;
        }
        Ok(())
    }

    fn only_observes(&self) -> bool {
        true
    }
}
