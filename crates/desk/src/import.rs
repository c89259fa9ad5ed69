//! Moving in: an office's warnings in force, under the numbers that they have.

use std::collections::HashSet;

use accounts::{Actor, ProviderKind, Right};
use egc::Kind;
use msi::import::Incoming;
use scheduler::{Area, queue};
use serde::Serialize;
use store::{Error, Result, Signal, Store};

use crate::issue::Origin;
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

#[derive(Debug, Serialize, utoipa::ToSchema)]
#[schema(as = ImportedWarning)]
#[non_exhaustive]
pub struct Row {
    pub warning: Incoming,
    /// Why it is left out, if it is.
    pub skipped: Option<String>,
    pub advice: Vec<String>,
}

/// All that can be taken is stored together, or none of it.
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
    let (mut rows, mut accepted, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    let count = warnings.len();
    for mut warning in warnings {
        store.progress(actor.user, rows.len(), count);
        let judged = judge(store, actor, &mut warning, options)
            .await?
            .and_then(|prepared| {
                seen.insert(warning.reference.clone())
                    .then_some(prepared)
                    .ok_or_else(|| "It stands twice in the file; the first is taken.".into())
            });
        let advice = judged
            .iter()
            .flat_map(|prepared| &prepared.problems)
            .map(ToString::to_string)
            .collect();
        let issued_at = warning
            .issued_at
            .unwrap_or(store.clock.now())
            .min(store.clock.now());
        let skipped = judged
            .map(|prepared| {
                accepted.push((
                    warning.reference.year,
                    warning.reference.number,
                    issued_at,
                    prepared,
                ))
            })
            .err();
        rows.push(Row {
            warning,
            skipped,
            advice,
        });
    }
    if options.commit && !accepted.is_empty() {
        // The oldest first, so that lists show the newest on top.
        accepted.sort_by_key(|(year, number, ..)| (*year, *number));
        let record = |(year, number, issued_at, prepared): &(_, _, _, _)| {
            Record::of(
                actor,
                prepared,
                &Origin {
                    imported: Some((*number, *year, *issued_at)),
                    ..Origin::default()
                },
            )
            .0
        };
        let records: Vec<_> = accepted.iter().map(record).collect();
        let taken = Error::if_taken(
            "file",
            "One of these numbers has been taken meanwhile. Look at the preview again.",
        );
        record::write_all(&store.pool, &Vec::from_iter(&records), None)
            .await
            .map_err(taken)?;
        accepted
            .iter()
            .for_each(|(.., prepared)| queue::announce(store, &prepared.plan.broadcasts));
        store.signal(Signal::Watch(provider.id));
    }
    Ok(rows)
}

async fn judge(
    store: &Store,
    actor: &Actor,
    warning: &mut Incoming,
    options: &Options,
) -> Result<Result<Prepared, String>> {
    let (provider, now, reference) = (
        actor.provider_for(Right::Manage)?,
        store.clock.now(),
        &mut warning.reference,
    );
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
        return Ok(Err(if reference.series.is_empty() {
            "The file names no series. Choose one."
        } else {
            "You have no such series. The administrator sets them up."
        }
        .into()));
    };
    reference.series.clone_from(&series.name);
    let taken = sqlx::query_scalar!(
        "select id from messages where provider_id = $1 and series = $2 and year = $3 and number = $4",
        provider.id,
        series.name,
        reference.year,
        reference.number
    );
    if reference.number < 1
        || reference.number > 99_999
        || !(1980..=now.year()).contains(&reference.year)
    {
        return Ok(Err("Its number or its year is impossible.".into()));
    } else if taken.fetch_optional(&store.pool).await?.is_some() {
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
    Ok(match prepared.reading.cancel_at.as_ref().filter(|end| end.value <= now) {
        Some(end) => Err(format!("It cancelled itself at {} UTC.", sheet::show_time(end.value))),
        None if prepared.reading.cancels_itself => Err("It only cancels, and is not in force itself.".into()),
        None if options.broadcast && prepared.needs_approval(actor) => {
            Err("Broadcasting needs a second person’s approval. Import it without, then reissue it.".into())
        }
        None => prepared.checked().map_err(|why| why.to_string()),
    })
}
