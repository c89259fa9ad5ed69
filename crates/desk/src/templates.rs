//! The built-in templates that suit a provider, and its own.

use accounts::{Actor, Right};
use msi::templates::{BUILT_IN, Template};
use store::field::{Checks, one_line, printable};
use store::{Error, Result, Store, read};
use uuid::Uuid;
use validator::Validate;

const MOST: i64 = 200;

/// Each with its key: an id for the provider's own, and a place in the list for a built-in one.
pub async fn list(store: &Store, actor: &Actor) -> Result<Vec<(String, Template)>> {
    let provider = actor.provider_for(Right::Send)?;
    let rows = sqlx::query!(
        "select id, name, kind, text
         from templates
         where provider_id = $1
         order by name",
        provider.id
    )
    .fetch_all(&store.pool)
    .await?;
    let mut templates = Vec::new();
    for row in rows {
        let template = Template {
            kind: read(&row.kind)?,
            name: row.name,
            text: row.text,
        };
        templates.push((row.id.to_string(), template));
    }
    let kinds = provider.kinds(store.clock.now().date());
    for (place, template) in BUILT_IN.iter().enumerate() {
        if kinds.contains(&template.kind) {
            templates.push((place.to_string(), template.clone()));
        }
    }
    Ok(templates)
}

#[derive(Validate)]
struct Wording<'a> {
    #[validate(length(min = 1, max = 80), custom(function = "one_line"))]
    name: &'a str,
    #[validate(length(max = 64_000), custom(function = "printable"))]
    text: &'a str,
}

/// It replaces one of the same name.
#[tracing::instrument(skip_all)]
pub async fn save(store: &Store, actor: &Actor, template: &Template) -> Result<()> {
    let provider = actor.provider_for(Right::Send)?;
    let name = template.name.trim();
    let text = template.text.trim().replace("\r\n", "\n");
    let mut checks = Checks::of(&Wording { name, text: &text });
    checks
        .problems
        .extend(egc::Converted::from_typed(&template.text).problems);
    checks.finish()?;
    let saved = sqlx::query!(
        "insert into templates (id, provider_id, name, kind, text)
         select $1, $2, $3, $4, $5
         where (select count(*) from templates where provider_id = $2 and name <> $3) < $6
         on conflict (provider_id, name) do update
         set kind = $4, text = $5",
        Uuid::now_v7(),
        provider.id,
        name,
        template.kind.name(),
        text,
        MOST
    )
    .execute(&store.pool)
    .await?;
    if saved.rows_affected() != 1 {
        let message = format!("A provider has {MOST} templates at most. Remove one.");
        return Err(Error::refuse("too-many", "name", message));
    }
    Ok(())
}

#[tracing::instrument(skip_all, fields(template_id = %id))]
pub async fn remove(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
    let gone = sqlx::query!(
        "delete from templates where id = $1 and provider_id = $2",
        id,
        actor.provider_for(Right::Send)?.id
    )
    .execute(&store.pool)
    .await?;
    if gone.rows_affected() != 1 {
        return Err(Error::NotFound("template"));
    }
    Ok(())
}
