//! The built-in templates that suit a provider, and its own.

use accounts::{Actor, Right};
use msi::templates::{BUILT_IN, Template};
use store::field::Checks;
use store::{Error, Result, Store, read};
use uuid::Uuid;

const MOST: i64 = 200;

/// Each with its key: an id for the provider's own, and a place in the list for a built-in one.
pub async fn list(store: &Store, actor: &Actor) -> Result<Vec<(String, Template)>> {
    let provider = actor.provider_for(Right::Send)?;
    let rows = sqlx::query!(
        "select id, name, kind, text from templates where provider_id = $1 order by name",
        provider.id
    )
    .fetch_all(&store.pool)
    .await?;
    let own = rows.into_iter().map(|row| {
        Ok((
            row.id.to_string(),
            Template {
                kind: read(&row.kind)?,
                name: row.name,
                text: row.text,
            },
        ))
    });
    let kinds = provider.kinds(store.clock.now().date());
    let built_in = BUILT_IN
        .iter()
        .enumerate()
        .filter(|(_, template)| kinds.contains(&template.kind));
    own.chain(built_in.map(|(place, template)| Ok((place.to_string(), template.clone()))))
        .collect()
}

/// It takes the place of one of the same name.
pub async fn save(store: &Store, actor: &Actor, template: &Template) -> Result<()> {
    let provider = actor.provider_for(Right::Send)?;
    let mut checks = Checks::default();
    let (name, text) = (
        checks.line("name", &template.name, 80),
        checks.lines("text", &template.text, 10_000),
    );
    checks
        .problems
        .extend(egc::Converted::from_typed(&template.text).problems);
    checks.finish()?;
    let saved = sqlx::query!(
        "insert into templates select $1, $2, $3, $4, $5 where (select count(*) from templates where provider_id = $2 and name <> $3) < $6
         on conflict (provider_id, name) do update set kind = $4, text = $5", Uuid::now_v7(), provider.id, name, template.kind.name(), text, MOST
    ).execute(&store.pool).await?;
    (saved.rows_affected() == 1).then_some(()).ok_or_else(|| {
        Error::refuse(
            "too-many",
            "name",
            format!("A provider has {MOST} templates at most. Remove one."),
        )
    })
}

pub async fn remove(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
    let gone = sqlx::query!(
        "delete from templates where id = $1 and provider_id = $2",
        id,
        actor.provider_for(Right::Send)?.id
    )
    .execute(&store.pool)
    .await?;
    (gone.rows_affected() == 1)
        .then_some(())
        .ok_or(Error::NotFound("template"))
}
