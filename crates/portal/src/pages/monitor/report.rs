//! The figures of a period, as a page and as a spreadsheet.

use accounts::{Provider, Right};
use askama::Template;
use monitor::report::{Line, Report, report};
use serde::Deserialize;
use time::{Duration, OffsetDateTime};
use validator::Validate;

use crate::web::download::Download;
use crate::web::right::Read;
use crate::web::{Frame, Reply, Routes, User, ValidQuery, field, filters};

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/report", show)
        .get("/report.csv", export)
}

#[derive(Deserialize, Validate)]
struct PeriodQuery {
    #[serde(deserialize_with = "field::optional_time")]
    from: Option<OffsetDateTime>,
    #[serde(deserialize_with = "field::optional_end_time")]
    to: Option<OffsetDateTime>,
}

struct Period {
    from: OffsetDateTime,
    before: OffsetDateTime,
}

impl PeriodQuery {
    fn or_year_so_far(&self, now: OffsetDateTime) -> Period {
        let today = now.truncate_to_day();
        let new_year = today - Duration::days(i64::from(today.ordinal()) - 1);
        Period {
            from: self.from.unwrap_or(new_year),
            before: self.to.unwrap_or(today + Duration::DAY),
        }
    }
}

#[derive(Template)]
#[template(path = "monitor/report.html")]
struct ReportPage<'a> {
    frame: &'a Frame,
    provider: &'a Provider,
    headings: &'a [&'a str],
    report: Report,
    period: Period,
}

async fn show(user: User<Read>, ValidQuery(query): ValidQuery<PeriodQuery>, frame: Frame) -> Reply {
    let period = query.or_year_so_far(user.store.clock.now());
    frame.show(&ReportPage {
        frame: &frame,
        provider: user.actor.provider_for(Right::Read)?,
        headings: &Line::HEADINGS,
        report: report(&user.store, &user.actor, period.from, period.before).await?,
        period,
    })
}

async fn export(user: User<Read>, ValidQuery(query): ValidQuery<PeriodQuery>) -> Reply<Download> {
    let period = query.or_year_so_far(user.store.clock.now());
    let report = report(&user.store, &user.actor, period.from, period.before).await?;
    Ok(Download {
        name: "report.csv".into(),
        media: "text/csv; charset=utf-8".into(),
        content: report.to_csv(),
    })
}
