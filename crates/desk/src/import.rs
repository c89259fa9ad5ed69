//! Moving in: an office's warnings in force, under the numbers that they have.

mod cancellations;
pub mod waiting;

use std::collections::HashSet;

use accounts::{Actor, Provider, ProviderKind, Right, audit};
use egc::Kind;
use msi::Reference;
use msi::import::Incoming;
use scheduler::{Area, queue};
use serde::Serialize;
use sqlx::PgTransaction;
use store::{Error, Result, Signal, Store};
use time::{Date, OffsetDateTime};

use crate::origin::{Imported, Origin};
use crate::prepare::prepare_as_written;
use crate::record::{self, Record};
use crate::{Order, Prepared, series};
use cancellations::Cancellations;
use waiting::Approved;

/// An imported warning was announced long ago, and cancels nothing here.
const FOR_NEW_MESSAGES: [&str; 6] = [
    "not-in-force",
    "short-notice",
    "earlier-report",
    "ships-not-told",
    "last-years-number",
    "only-cancels",
];
const FOR_THE_AIR: [&str; 5] = [
    "no-route",
    "no-schedule",
    "cancelled-before-start",
    "repetition-not-offered",
    "unusual-repetition",
];

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// For warnings whose series the file does not name.
    pub series: Option<String>,
    /// Put each on the air from its area's next scheduled time.
    pub broadcast: bool,
    /// Without this, nothing is stored.
    pub commit: bool,
}

impl Options {
    pub fn with_series(mut self, series: Option<String>) -> Self {
        self.series = series;
        self
    }

    pub fn with_broadcast(mut self, broadcast: bool) -> Self {
        self.broadcast = broadcast;
        self
    }

    pub fn with_commit(mut self, commit: bool) -> Self {
        self.commit = commit;
        self
    }
}

#[derive(Debug, Serialize, utoipa::ToSchema)]
#[schema(as = ImportedWarning)]
#[non_exhaustive]
pub struct Row {
    pub warning: Incoming,
    /// Why it is left out, if it is.
    pub skipped: Option<String>,
    pub advice: Vec<String>,
    /// It is not stored until a second person approves the import.
    pub needs_approval: bool,
}

struct Judged {
    rows: Vec<Row>,
    accepted: Vec<Accepted>,
}

struct Accepted {
    imported: Imported,
    prepared: Prepared,
}

/// All that can be taken is stored together, or none of it. Where the provider wants a second
/// person's approval, it waits for that.
#[tracing::instrument(skip_all, fields(warnings = warnings.len()))]
pub async fn import(
    store: &Store,
    actor: &Actor,
    warnings: Vec<Incoming>,
    options: &Options,
) -> Result<Vec<Row>> {
    let Judged { rows, accepted } = judge_all(store, actor, warnings, options).await?;
    if !options.commit || accepted.is_empty() {
        return Ok(rows);
    }
    let mut tx = store.pool.begin().await?;
    if rows.iter().any(|row| row.needs_approval) {
        waiting::ask(&mut tx, actor, &rows, options, store.clock.now()).await?;
        tx.commit().await?;
        store.signal(Signal::Watch(actor.provider_for(Right::Manage)?.id));
    } else {
        commit(store, tx, actor, accepted, None).await?;
    }
    Ok(rows)
}

async fn judge_all(
    store: &Store,
    actor: &Actor,
    warnings: Vec<Incoming>,
    options: &Options,
) -> Result<Judged> {
    actor.need(Right::Manage)?;
    if warnings.len() > msi::import::MOST {
        return Err(Error::refuse(
            "too-many",
            "file",
            format!(
                "The limit is {} warnings. Import them in parts.",
                msi::import::MOST
            ),
        ));
    }
    let mut rows = Vec::new();
    let mut accepted = Vec::new();
    let mut seen = HashSet::new();
    let count = warnings.len();
    let cancellations = Cancellations::among(&warnings, store.clock.now());
    for mut warning in warnings {
        store.progress(actor.user, rows.len(), count);
        let mut skipped = None;
        let mut advice = Vec::new();
        let mut needs_approval = false;
        match judge(store, actor, &mut warning, options).await? {
            Err(why) => skipped = Some(why),
            Ok(_) if let Some(by) = cancellations.of(&warning.reference) => {
                skipped = Some(format!("{by}, in the same file, cancels it."));
            }
            Ok(_) if seen.contains(&warning.reference) => {
                skipped = Some("It appears twice in the file. The first one is used.".into());
            }
            Ok(prepared) => {
                seen.insert(warning.reference.clone());
                advice.extend(prepared.problems.iter().map(ToString::to_string));
                let named = prepared
                    .ends
                    .iter()
                    .filter(|ended| ended.is_numbered && !prepared.reading.cancels.is_empty());
                advice.extend(named.map(|ended| {
                    format!(
                        "It cancels {}, which stays in force here. Cancel that warning on its \
                         page.",
                        ended.title
                    )
                }));
                needs_approval = prepared.needs_approval(actor);
                let now = store.clock.now();
                let imported = Imported {
                    number: warning.reference.number,
                    year: warning.reference.year,
                    issued_at: warning.issued_at.unwrap_or(now).min(now),
                };
                accepted.push(Accepted { imported, prepared });
            }
        }
        rows.push(Row {
            warning,
            skipped,
            advice,
            needs_approval,
        });
    }
    Ok(Judged { rows, accepted })
}

async fn commit(
    store: &Store,
    mut tx: PgTransaction<'_>,
    actor: &Actor,
    mut accepted: Vec<Accepted>,
    approved: Option<Approved<'_>>,
) -> Result<()> {
    // The oldest first, so that lists show the newest on top.
    accepted.sort_by_key(|warning| (warning.imported.year, warning.imported.number));
    let mut records = Vec::new();
    for warning in &accepted {
        let origin = Origin {
            imported: Some(warning.imported),
            ..Origin::default()
        };
        let (record, _) = Record::of(actor, &warning.prepared, &origin);
        records.push(record);
    }
    let taken = Error::if_taken(
        "file",
        "One of these numbers was used after the preview was made. Check the preview again.",
    );
    record::write_all(&mut *tx, &Vec::from_iter(&records))
        .await
        .map_err(taken)?;
    // After the series, in the order in which issuing locks them.
    if let Some(Approved { by, id }) = approved {
        audit::record(&mut tx, by, "review.approve", "import", &id.to_string()).await?;
    }
    tx.commit().await?;
    store.signal(Signal::Watch(actor.provider_for(Right::Manage)?.id));
    for warning in &accepted {
        queue::announce(store, &warning.prepared.plan.broadcasts);
    }
    Ok(())
}

async fn judge(
    store: &Store,
    actor: &Actor,
    warning: &mut Incoming,
    options: &Options,
) -> Result<Result<Prepared, String>> {
    let provider = actor.provider_for(Right::Manage)?;
    let now = store.clock.now();
    let reference = &mut warning.reference;
    let known = series::of(store, provider.id, actor.revision).await?;
    let chosen = options
        .series
        .as_ref()
        .filter(|name| reference.may_be_of(name));
    let Some(series) = known
        .iter()
        .find(|series| series.name == reference.series)
        .or(known.iter().find(|series| Some(&series.name) == chosen))
    else {
        let why = if reference.series.is_empty() {
            "The file names no series. Choose one."
        } else {
            "You do not have this series. Ask the administrator to add it."
        };
        return Ok(Err(why.into()));
    };
    reference.series.clone_from(&series.name);
    let taken = sqlx::query_scalar!(
        "select id
         from messages
         where provider_id = $1 and series = $2 and year = $3 and number = $4",
        provider.id,
        series.name,
        reference.year,
        reference.number
    );
    if !(1..=99_999).contains(&reference.number) || !(1980..=now.year()).contains(&reference.year) {
        return Ok(Err("Its number or its year is not valid.".into()));
    }
    if taken.fetch_optional(&store.pool).await?.is_some() {
        return Ok(Err("It is already in the portal.".into()));
    }
    let kind = if provider.kind == ProviderKind::Metarea {
        Kind::MetWarning
    } else {
        Kind::NavigationalWarning
    };
    let Some(area) = address(provider, kind, reference, now.date()) else {
        return Ok(Err(
            "It cannot be addressed, because your certificate has no area. Ask the administrator."
                .into(),
        ));
    };
    let order = Order {
        series: Some(series.name.clone()),
        repetition: Some("16".into()),
        wait_for_slot: true,
        ..Order::new(kind, area, &warning.text)
    };
    let mut prepared = prepare_as_written(store, actor, &order, written_at(warning, now)).await?;
    prepared.problems.retain(|problem| {
        let code = problem.code.as_str();
        !FOR_NEW_MESSAGES.contains(&code) && (options.broadcast || !FOR_THE_AIR.contains(&code))
    });
    if !options.broadcast {
        prepared.plan.broadcasts.clear();
        prepared.plan.reserves.clear();
    }
    if let Some(end) = &prepared.reading.cancel_at
        && end.value <= now
    {
        let end = sheet::show_time(end.value);
        return Ok(Err(format!("It cancelled itself at {end} UTC.")));
    }
    if prepared.reading.cancels_itself {
        return Ok(Err(
            "It only cancels other warnings, and is not in force itself.".into(),
        ));
    }
    Ok(prepared.checked().map_err(|why| why.to_string()))
}

/// The series' own area, or else the first that the certificate names.
fn address(provider: &Provider, kind: Kind, reference: &Reference, today: Date) -> Option<Area> {
    let whole = reference
        .navarea()
        .or(provider.areas(kind, today).first().copied())
        .map(|area| Area::Navarea {
            number: area.number().into(),
        });
    let coastal = provider
        .coastal_areas(today)
        .first()
        .map(|(area, letter)| Area::Coastal {
            number: area.number().into(),
            area: (*letter).into(),
            subject: None,
        });
    whole.or(coastal)
}

/// With no time of issue, the middle of its number's year.
fn written_at(warning: &Incoming, now: OffsetDateTime) -> OffsetDateTime {
    let mid_year = Date::from_ordinal_date(warning.reference.year, 183)
        .ok()
        .filter(|day| day.year() < now.year())
        .map(|day| day.midnight().assume_utc());
    warning.issued_at.or(mid_year).unwrap_or(now)
}
