//! The whole list in force, as it is printed.

use accounts::{Actor, Right};
use egc::{Kind, Priority};
use msi::Translation;
use scheduler::Area;
use sqlx::types::Json;
use store::{Result, Store, read};
use time::OffsetDateTime;
use uuid::Uuid;

#[derive(Debug)]
#[non_exhaustive]
pub struct Listed {
    pub id: Uuid,
    pub kind: Kind,
    pub priority: Priority,
    pub area: Area,
    /// As ships print it, with the reference on its first line.
    pub text: String,
    pub translation: Option<Translation>,
    pub issued_at: OffsetDateTime,
    pub cancel_at: Option<OffsetDateTime>,
}

/// Distress and urgency first, and then by series and number. There is no limit.
pub async fn in_force(store: &Store, actor: &Actor, at: OffsetDateTime) -> Result<Vec<Listed>> {
    let rows = sqlx::query!(
        r#"select id, kind, priority, text, issued_at, cancel_at,
                  area as "area: Json<Area>",
                  translation as "translation: Json<Translation>"
           from messages
           where provider_id = $1 and in_force_until > $2 and start_at <= $2
           order by priority <> 'distress', priority <> 'urgency', series, year, number, id"#,
        actor.provider_for(Right::Read)?.id,
        at
    );
    let mut listed = Vec::new();
    for row in rows.fetch_all(&store.pool).await? {
        listed.push(Listed {
            id: row.id,
            kind: read(&row.kind)?,
            priority: read(&row.priority)?,
            area: row.area.0,
            text: row.text,
            translation: row.translation.map(|stored| stored.0),
            issued_at: row.issued_at,
            cancel_at: row.cancel_at,
        });
    }
    Ok(listed)
}
