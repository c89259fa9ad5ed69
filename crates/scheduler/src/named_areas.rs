//! A provider's coastal areas, sub-areas and fixed areas.

use accounts::{Actor, Right, audit, providers};
use chart::{Figure, Navarea};
use egc::{Address, named};
use store::field::{Checks, one_line};
use store::{Error, Result, Store};
use uuid::Uuid;
use validator::Validate;

named! {
    pub enum AreaKind {
        Coastal = "coastal", "Coastal area";
        SubArea = "sub-area", "Sub-area";
        FixedArea = "fixed-area", "Fixed area";
    }
}

#[derive(Clone, Debug)]
pub struct NamedArea {
    pub id: Uuid,
    pub kind: AreaKind,
    pub name: String,
    pub navarea: Navarea,
    /// B1, for a coastal area.
    pub letter: Option<char>,
    /// What is addressed on networks that do not know the name.
    pub figure: Option<Figure>,
}

pub(crate) async fn of(store: &Store, provider: Uuid) -> Result<Vec<NamedArea>> {
    let rows = sqlx::query!(
        r#"select id, kind as "kind: AreaKind", name, navarea, letter, figure
           from named_areas
           where provider_id = $1
           order by kind, name"#,
        provider
    )
    .fetch_all(&store.pool)
    .await?;
    rows.into_iter()
        .map(|row| {
            Ok(NamedArea {
                navarea: Navarea::try_from(i64::from(row.navarea)).map_err(Error::Internal)?,
                letter: row.letter.and_then(|letter| letter.parse().ok()),
                figure: row
                    .figure
                    .map(serde_json::from_value)
                    .transpose()
                    .map_err(Error::caused_by)?,
                id: row.id,
                kind: row.kind,
                name: row.name,
            })
        })
        .collect()
}

#[derive(Validate)]
struct Typed<'a> {
    #[validate(length(min = 1, max = 60), custom(function = "one_line"))]
    name: &'a str,
}

#[tracing::instrument(skip_all, fields(%provider))]
pub async fn add(store: &Store, actor: &Actor, provider: Uuid, area: &NamedArea) -> Result<()> {
    actor.need(Right::Administer)?;
    providers::get(store, provider).await?;
    let name = area.name.trim();
    let mut checks = Checks::of(&Typed { name });
    let coastal = area.kind == AreaKind::Coastal;
    if coastal
        && !area
            .letter
            .is_some_and(|letter| letter.is_ascii_uppercase())
    {
        checks.refuse(
            "letter",
            "A coastal area has a letter from A to Z. Give it.",
        );
    } else if !coastal && area.figure.is_none() {
        checks.refuse(
            "corner",
            "Give a rectangle that contains the area. Inmarsat C and Iridium use it as the \
             address.",
        );
    }
    if let Some(figure) = area.figure
        && let Err(problem) = Address::covering(figure)
    {
        checks.problems.push(problem.in_field("corner"));
    }
    checks.finish()?;
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "insert into named_areas (id, provider_id, kind, name, navarea, letter, figure)
         values ($1, $2, $3, $4, $5, $6, $7)",
        area.id,
        provider,
        area.kind.name(),
        name,
        i16::from(area.navarea.number()),
        area.letter.filter(|_| coastal).map(String::from),
        area.figure.map(|figure| serde_json::json!(figure))
    )
    .execute(&mut *tx)
    .await
    .map_err(Error::if_taken(
        "name",
        "The provider has an area of this name. Choose another.",
    ))?;
    audit::record_for(
        &mut tx,
        actor,
        Some(provider),
        "area.add",
        name,
        area.kind.label(),
    )
    .await?;
    Ok(tx.commit().await?)
}

/// Returns its provider.
#[tracing::instrument(skip_all, fields(area_id = %id))]
pub async fn remove(store: &Store, actor: &Actor, id: Uuid) -> Result<Uuid> {
    actor.need(Right::Administer)?;
    let mut tx = store.pool.begin().await?;
    let area = sqlx::query!(
        "delete from named_areas
         where id = $1
         returning provider_id, name",
        id
    )
    .fetch_optional(&mut *tx)
    .await?
    .ok_or(Error::NotFound("area"))?;
    audit::record_for(
        &mut tx,
        actor,
        Some(area.provider_id),
        "area.remove",
        &area.name,
        "",
    )
    .await?;
    tx.commit().await?;
    Ok(area.provider_id)
}
