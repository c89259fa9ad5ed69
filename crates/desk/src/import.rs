//! Moving in: an office's warnings in force, under the numbers that they have.

use std::collections::HashSet;

use accounts::{Actor, ProviderKind, Right};
use egc::Kind;
use msi::import::Incoming;
use scheduler::{Area, queue};
use serde::Serialize;
use store::{Error, Result, Signal, Store};

use crate::origin::{Imported, Origin};
use crate::record::{self, Record};
use crate::{Order, Prepared, prepare, series};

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
}

struct Accepted {
    imported: Imported,
    prepared: Prepared,
}

/// All that can be taken is stored together, or none of it.
#[tracing::instrument(skip_all, fields(warnings = warnings.len()))]
pub async fn import(
    store: &Store,
    actor: &Actor,
    warnings: Vec<Incoming>,
    options: &Options,
) -> Result<Vec<Row>> {
    let provider = actor.provider_for(Right::Manage)?;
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
    for mut warning in warnings {
        store.progress(actor.user, rows.len(), count);
        let mut skipped = None;
        let mut advice = Vec::new();
        match judge(store, actor, &mut warning, options).await? {
            Err(why) => skipped = Some(why),
            Ok(_) if seen.contains(&warning.reference) => {
                skipped = Some("It stands twice in the file; the first is taken.".into());
            }
            Ok(prepared) => {
                seen.insert(warning.reference.clone());
                advice.extend(prepared.problems.iter().map(ToString::to_string));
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
        });
    }
    if options.commit && !accepted.is_empty() {
        commit(store, actor, accepted).await?;
        store.signal(Signal::Watch(provider.id));
    }
    Ok(rows)
}

async fn commit(store: &Store, actor: &Actor, mut accepted: Vec<Accepted>) -> Result<()> {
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
        "One of these numbers has been taken meanwhile. Look at the preview again.",
    );
    record::write_all(&store.pool, &Vec::from_iter(&records), None)
        .await
        .map_err(taken)?;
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
            "You have no such series. The administrator sets them up."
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
        return Ok(Err("Its number or its year is impossible.".into()));
    }
    if taken.fetch_optional(&store.pool).await?.is_some() {
        return Ok(Err("It is already here.".into()));
    }
    let kind = if provider.kind == ProviderKind::Metarea {
        Kind::MetWarning
    } else {
        Kind::NavigationalWarning
    };
    let whole = reference
        .navarea()
        .or(provider.areas(kind, now.date()).first().copied())
        .map(|area| Area::Navarea {
            number: area.number().into(),
        });
    let coastal = provider
        .coastal_areas(now.date())
        .first()
        .map(|(area, letter)| Area::Coastal {
            number: area.number().into(),
            area: (*letter).into(),
            subject: None,
        });
    let Some(area) = whole.or(coastal) else {
        return Ok(Err(
            "Your certificate names no area to address it to.".into()
        ));
    };
    let order = Order {
        series: Some(series.name.clone()),
        repetition: Some("16".into()),
        wait_for_slot: true,
        ..Order::new(kind, area, &warning.text)
    };
    let mut prepared = prepare(store, actor, &order).await?;
    let on_air_only = [
        "no-route",
        "no-schedule",
        "cancelled-before-start",
        "repetition-not-offered",
        "unusual-repetition",
    ];
    prepared.problems.retain(|problem| {
        problem.code != "not-in-force"
            && (options.broadcast || !on_air_only.contains(&problem.code.as_str()))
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
        return Ok(Err("It only cancels, and is not in force itself.".into()));
    }
    if options.broadcast && prepared.needs_approval(actor) {
        let why =
            "Broadcasting needs a second person’s approval. Import it without, then reissue it.";
        return Ok(Err(why.into()));
    }
    Ok(prepared.checked().map_err(|why| why.to_string()))
}
