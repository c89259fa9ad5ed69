//! Receivers and what they heard, the day's timeline, and the report.

use std::collections::BTreeMap;

use monitor::hearing::{self, Reception};
use monitor::receivers::{self, Receiver, Settings};
use monitor::report::{Report, report};
use monitor::timeline::{self, Track};
use time::{Duration, OffsetDateTime};

use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/monitor", Right::Read, show);
    routes
        .post("/monitor/receivers", Right::Manage, save)
        .from(show);
    routes.post("/monitor/receivers/{id}/retire", Right::Manage, retire);
    routes
        .post("/monitor/log", Right::Listen, upload)
        .takes_files()
        .from(show);
    routes.get("/report", Right::Read, show_report);
    routes.get("/report.csv", Right::Read, async |visit: Visit| {
        crate::page::download(
            "report.csv",
            "text/csv; charset=utf-8",
            figures(&visit).await?.0.to_csv(),
        )
    });
}

async fn show(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let receivers = receivers::load(store, Some(actor.provider_for(Right::Read)?.id)).await?;
    let from = visit
        .time("day")?
        .unwrap_or(visit.now() - Duration::hours(18))
        .truncate_to_hour();
    let hours = (0..24)
        .step_by(2)
        .map(|hours| {
            (
                hours * 60,
                format!("{:02}", (from + Duration::hours(hours)).hour()),
            )
        })
        .collect();
    page!(visit, "Monitor", "monitor.html", tracks: BTreeMap<String, Track> = timeline::day(store, actor, from).await?, from: OffsetDateTime = from,
        hours: Vec<(i64, String)> = hours, now_minute: i64 = (visit.now() - from).whole_minutes(),
        names: Choices = receivers.iter().map(|receiver| (receiver.id.to_string(), receiver.name.clone())).collect(), receivers: Vec<Receiver> = receivers,
        latest: Vec<Reception> = hearing::receptions(store, actor, false).await?, misused: Vec<Reception> = hearing::receptions(store, actor, true).await?,
        regions: Choices = super::regions())
}

async fn save(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let mut settings = Settings::new(
        visit.parse("network")?,
        visit.optional("region")?,
        visit.read("position", msi::read_position)?,
    );
    (settings.monitoring, settings.dates, settings.areas) = (
        visit.ticked("monitoring"),
        visit.optional("dates")?,
        visit.read("areas", accounts::certificates::read_areas)?,
    );
    settings.coastal = visit.get("coastal").to_uppercase().replace([' ', ','], "");
    settings.quiet_minutes = visit
        .whole("quiet_minutes")?
        .unwrap_or(settings.quiet_minutes);
    receivers::save(store, actor, visit.get("name"), &settings).await?;
    visit.done(
        "/monitor",
        "The receiver is saved. From now on, what it should hear is checked.",
    )
}

async fn retire(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    receivers::retire(store, actor, visit.id()?).await?;
    visit.done(
        "/monitor",
        "The receiver is removed. What it heard stays on record.",
    )
}

async fn upload(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let file = visit.file()?;
    let intake = monitor::take(store, actor, visit.get("receiver"), file).await?;
    visit.done(
        "/monitor",
        format!(
            "Messages in the log: {}. New: {}, of which ours: {}. Unreadable sentences: {}.",
            intake.messages, intake.new, intake.ours, intake.unreadable
        ),
    )
}

/// This year so far, unless a period is given.
async fn figures(visit: &Visit) -> Result<(Report, [OffsetDateTime; 2])> {
    let ((store, actor), today) = (visit.signed_in()?, visit.now().truncate_to_day());
    let period = [
        visit
            .time("from")?
            .unwrap_or(today - Duration::days(i64::from(today.ordinal()) - 1)),
        visit.end_time("to")?.unwrap_or(today + Duration::DAY),
    ];
    Ok((report(store, actor, period[0], period[1]).await?, period))
}

async fn show_report(visit: Visit) -> Reply {
    let (report, period) = figures(&visit).await?;
    page!(visit, "Report", "report.html", report: Report = report, period: [OffsetDateTime; 2] = period, name: &'a str = &visit.signed_in()?.1.provider_for(Right::Read)?.name)
}
