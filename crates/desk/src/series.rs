//! Numbered series, such as NAVAREA IV.

use std::sync::Arc;

use accounts::{Actor, Right, audit, providers};
use msi::exchange::s124::Scope;
use store::field::{Checks, one_line};
use store::{Error, Result, Store};
use uuid::Uuid;
use validator::Validate;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Series {
    pub id: Uuid,
    pub name: String,
    /// None where its name tells it.
    pub(crate) scope: Option<String>,
}

impl Series {
    pub fn scope(&self) -> Scope {
        let set = self.scope.as_ref().and_then(|scope| scope.parse().ok());
        set.unwrap_or_else(|| Scope::of_name(&self.name))
    }
}

pub async fn of(store: &Store, provider: Uuid, revision: i64) -> Result<Arc<Vec<Series>>> {
    let load = sqlx::query_as!(
        Series,
        "select id, name, scope
         from series
         where provider_id = $1
         order by name",
        provider
    );
    store
        .cached(provider, revision, async {
            Ok(load.fetch_all(&store.pool).await?)
        })
        .await
}

/// The number that the next message would get this year. It takes nothing.
pub async fn next_number(store: &Store, series: &Series) -> Result<i32> {
    let last = sqlx::query_scalar!(
        "select last
         from series_numbers
         where series_id = $1 and year = $2",
        series.id,
        store.clock.now().year()
    );
    Ok(last.fetch_optional(&store.pool).await?.unwrap_or(0) + 1)
}

#[derive(Validate)]
struct Numbering<'a> {
    #[validate(length(min = 1, max = 40), custom(function = "one_line"))]
    name: &'a str,
    #[validate(range(min = 1, max = 99_999, message = "The next number is from 1 to 99999."))]
    next: i32,
}

/// Adds a series, or sets its next number for this year, so that an office can carry on where it
/// was.
#[tracing::instrument(skip_all, fields(%provider))]
pub async fn set(
    store: &Store,
    actor: &Actor,
    provider: Uuid,
    name: &str,
    next: i32,
) -> Result<()> {
    actor.need(Right::Administer)?;
    providers::get(store, provider).await?;
    let mut checks = Checks::of(&Numbering {
        name: name.trim(),
        next,
    });
    let name = spelt(name);
    let plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || " -".contains(c));
    if !name.is_empty() && (!plain || name.starts_with("CANCEL") || egc::Text::new(&name).is_err())
    {
        checks.refuse(
            "name",
            "Use only Latin letters, digits and hyphens in the name of a series, such as NAVAREA \
             IV.",
        );
    }

    // The name's own rule was added last, and the form asks for the name first.
    checks
        .problems
        .sort_by_key(|problem| problem.field != "name");
    checks.finish()?;
    let mut tx = store.pool.begin().await?;
    let year = store.clock.now().year();
    sqlx::query!(
        "with named as (
             insert into series (id, provider_id, name)
             values ($1, $2, $3)
             on conflict (provider_id, name) do update set name = $3
             returning id
         )
         insert into series_numbers (series_id, year, last)
         select id, $4, $5
         from named
         on conflict (series_id, year) do update set last = $5",
        Uuid::now_v7(),
        provider,
        name,
        year,
        next - 1
    )
    .execute(&mut *tx)
    .await?;
    let used = sqlx::query_scalar!(
        "select max(number)
         from messages
         where provider_id = $1 and series = $2 and year = $3",
        provider,
        name,
        year
    )
    .fetch_one(&mut *tx)
    .await?;
    if let Some(used) = used.filter(|used| *used >= next) {
        return Err(Error::refuse(
            "taken",
            "next",
            format!(
                "Number {used} has been issued this year. The next must be {} or more.",
                used + 1
            ),
        ));
    }
    audit::record_for(
        &mut tx,
        actor,
        Some(provider),
        "series.set",
        &name,
        &format!("next {next} in {year}"),
    )
    .await?;
    Ok(tx.commit().await?)
}

/// Sets whether S-124 calls its warnings NAVAREA, sub-area, coastal or local ones.
#[tracing::instrument(skip_all, fields(%provider))]
pub async fn set_scope(
    store: &Store,
    actor: &Actor,
    provider: Uuid,
    name: &str,
    scope: Scope,
) -> Result<()> {
    actor.need(Right::Administer)?;
    let name = spelt(name);
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "update series
         set scope = $3
         where provider_id = $1 and name = $2",
        provider,
        name,
        scope.name()
    )
    .execute(&mut *tx)
    .await?;
    let provider = Some(provider);
    audit::record_for(&mut tx, actor, provider, "series.set", &name, scope.name()).await?;
    Ok(tx.commit().await?)
}

fn spelt(typed: &str) -> String {
    let words: Vec<_> = typed.split_whitespace().collect();
    words.join(" ").to_uppercase()
}
