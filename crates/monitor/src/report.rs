//! What a coordinator reports to the IHO, for any period.

use accounts::{Actor, Right};
use egc::{Kind, Priority};
use store::{Error, Result, Store, read};
use time::OffsetDateTime;

#[derive(Debug)]
#[non_exhaustive]
pub struct Line {
    /// `All`, on the last line.
    pub kind: String,
    pub priority: String,
    pub messages: i64,
    /// Those that were to go at once; the times are of these.
    pub immediate: i64,
    pub within_30_minutes: i64,
    pub median_minutes: Option<f64>,
    pub longest_minutes: Option<f64>,
    /// Airings that a receiver was listening for.
    pub watched: i64,
    pub heard: i64,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Outage {
    pub name: String,
    pub starts_at: OffsetDateTime,
    pub ends_at: Option<OffsetDateTime>,
    pub fault: String,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Report {
    pub lines: Vec<Line>,
    pub outages: Vec<Outage>,
    /// None if the provider was in charge of no incident.
    pub incidents: Option<Incidents>,
}

/// Those opened in the period, without tests and those that were joined to another.
#[derive(Debug)]
#[non_exhaustive]
pub struct Incidents {
    pub opened: i64,
    pub false_alerts: i64,
    pub persons_rescued: i64,
}

impl Line {
    pub const HEADINGS: [&str; 9] = [
        "Kind",
        "Priority",
        "Messages",
        "To be sent at once",
        "Median minutes to broadcast",
        "Longest minutes",
        "Within 30 minutes (%)",
        "Broadcasts monitored",
        "Heard (%)",
    ];

    pub fn cells(&self) -> [String; 9] {
        let figure = |figure: Option<f64>| {
            figure
                .map(|figure| format!("{figure:.1}"))
                .unwrap_or_default()
        };
        let share =
            |part: i64, whole: i64| figure((whole > 0).then(|| 100.0 * part as f64 / whole as f64));
        [
            self.kind.clone(),
            self.priority.clone(),
            self.messages.to_string(),
            self.immediate.to_string(),
            figure(self.median_minutes),
            figure(self.longest_minutes),
            share(self.within_30_minutes, self.immediate),
            self.watched.to_string(),
            share(self.heard, self.watched),
        ]
    }
}

pub async fn report(
    store: &Store,
    actor: &Actor,
    from: OffsetDateTime,
    before: OffsetDateTime,
) -> Result<Report> {
    let provider = actor.provider_for(Right::Read)?.id;
    if before <= from {
        return Err(Error::refuse(
            "bad-value",
            "to",
            "The period ends before it starts. Correct one of the dates.",
        ));
    }
    let rows = sqlx::query_file!("src/report/figures.sql", provider, from, before)
        .fetch_all(&store.pool)
        .await?;
    let lines = rows.into_iter().map(|row| {
        let kind = match &row.kind {
            Some(kind) => read::<Kind>(kind)?.label(),
            None => "All",
        };
        let priority = match &row.priority {
            Some(priority) => read::<Priority>(priority)?.label(),
            None => "",
        };
        Ok(Line {
            kind: kind.into(),
            priority: priority.into(),
            messages: row.messages,
            immediate: row.immediate,
            within_30_minutes: row.within,
            median_minutes: row.median,
            longest_minutes: row.longest,
            watched: row.watched,
            heard: row.heard,
        })
    });
    let outages = sqlx::query_file_as!(Outage, "src/report/outages.sql", provider, from, before);
    let incidents = sqlx::query_file_as!(
        Incidents,
        "src/report/incidents.sql",
        provider,
        from,
        before
    )
    .fetch_one(&store.pool)
    .await?;
    Ok(Report {
        incidents: Some(incidents).filter(|incidents| incidents.opened > 0),
        lines: lines.collect::<Result<_>>()?,
        outages: outages.fetch_all(&store.pool).await?,
    })
}

impl Report {
    /// The figures, and under them the outages and the incidents.
    pub fn to_csv(&self) -> Vec<u8> {
        let row = |cells: [String; 4]| {
            std::array::from_fn(|column| cells.get(column).cloned().unwrap_or_default())
        };
        let heading = [
            row(Default::default()),
            row(["Outage", "From (UTC)", "To (UTC)", "Cause"].map(String::from)),
        ];
        let outages = self.outages.iter().map(|one| {
            row([
                one.name.clone(),
                sheet::show_time(one.starts_at),
                one.ends_at.map(sheet::show_time).unwrap_or_default(),
                one.fault.clone(),
            ])
        });
        let incidents = self.incidents.iter().flat_map(|counted| {
            [
                row(Default::default()),
                row(["Incidents", "False alerts", "Persons rescued", ""].map(String::from)),
                row([
                    counted.opened.to_string(),
                    counted.false_alerts.to_string(),
                    counted.persons_rescued.to_string(),
                    String::new(),
                ]),
            ]
        });
        sheet::write_csv(
            Line::HEADINGS,
            self.lines
                .iter()
                .map(Line::cells)
                .chain(heading)
                .chain(outages)
                .chain(incidents),
        )
    }
}
