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
}

impl Line {
    pub const HEADINGS: [&str; 9] = [
        "Kind",
        "Priority",
        "Messages",
        "To go at once",
        "Median minutes to broadcast",
        "Longest minutes",
        "Within 30 minutes (%)",
        "Airings watched",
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
    let rows = sqlx::query!(
        r#"select kind as "kind?", priority as "priority?", count(*) as "messages!", count(*) filter (where immediate) as "immediate!",
                  count(*) filter (where immediate and minutes <= 30) as "within!",
                  percentile_cont(0.5) within group (order by minutes) filter (where immediate) as median,
                  max(minutes) filter (where immediate) as longest,
                  coalesce(sum(watched), 0)::bigint as "watched!", coalesce(sum(heard), 0)::bigint as "heard!"
           from (select kind, m.priority, watched, heard,
                        start_at <= issued_at + interval '1 minute'
                            and (first is not null or coalesce(cancel_at > issued_at + interval '30 minutes', true)) as immediate,
                        greatest(0, extract(epoch from first - coalesce(received_at, issued_at)) / 60)::float8 + case when first is not null then 0 end as minutes
                 from messages m, lateral (select min(sent_at) as first from broadcasts where message_id = m.id and state <> 'unconfirmed') sent,
                 lateral (select count(*) filter (where e.state not in ('awaited', 'unwatched')) as watched, count(reception_id) as heard
                          from broadcasts b join expectations e on e.broadcast_id = b.id where message_id = m.id) judged
                 where provider_id = $1 and issued_at >= $2 and issued_at < $3 and not imported) each
           group by grouping sets ((kind, priority), ()) order by kind, priority"#, provider, from, before
    ).fetch_all(&store.pool).await?;
    let lines = rows.into_iter().map(|row| {
        let (kind, priority) = (row.kind, row.priority);
        Ok(Line {
            kind: kind
                .map_or(Ok("All"), |kind| read(&kind).map(Kind::label))?
                .into(),
            priority: priority
                .map_or(Ok(""), |priority| read(&priority).map(Priority::label))?
                .into(),
            messages: row.messages,
            immediate: row.immediate,
            within_30_minutes: row.within,
            median_minutes: row.median,
            longest_minutes: row.longest,
            watched: row.watched,
            heard: row.heard,
        })
    });
    let outages = sqlx::query_as!(
        Outage,
        r#"select name as "name!", starts_at as "starts_at!", ends_at, fault as "fault!" from (
               select name, starts_at, ends_at, fault from (
                   select * from outages union all select gateway_id, down_since, null, fault from gateway_health where down_since is not null) o
               join routes using (gateway_id) join gateways on id = gateway_id where provider_id = $1
               union all select name, starts_at, ends_at, 'The receiver gave no sign of life.'
               from receiver_gaps join receivers on id = receiver_id where provider_id = $1) found
           where starts_at < $3 and coalesce(ends_at > greatest($2, starts_at + interval '1 minute'), true) order by starts_at limit 2000"#,
        provider,
        from,
        before
    );
    Ok(Report {
        lines: lines.collect::<Result<_>>()?,
        outages: outages.fetch_all(&store.pool).await?,
    })
}

impl Report {
    /// The figures, and under them the outages.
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
        sheet::write_csv(
            Line::HEADINGS,
            self.lines
                .iter()
                .map(Line::cells)
                .chain(heading)
                .chain(outages),
        )
    }
}
