//! The alerts of an incident, as they came.

use serde_json::Value;
use sqlx::types::Json;
use store::{Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::{Casualty, Incident};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Alert {
    pub id: Uuid,
    pub received_at: OffsetDateTime,
    /// The account that passed it on.
    pub sender: String,
    /// Such as `SIT 185`. Empty for JSON, and for what could not be read.
    pub form: String,
    /// Uncut.
    pub body: String,
    pub reported: Casualty,
    pub remarks: Vec<String>,
    /// False for a test, and for a beacon that only repeated itself.
    pub is_news: bool,
}

impl Alert {
    pub(super) async fn load(
        executor: impl sqlx::PgExecutor<'_>,
        incident: Uuid,
        repeats: Option<i64>,
    ) -> Result<Vec<Self>> {
        let rows = sqlx::query_file!("src/alerts/kept.sql", incident, repeats)
            .fetch_all(executor)
            .await?;
        let alerts = rows.into_iter().map(|row| Self {
            reported: if let Some(Json(reported)) = row.reported {
                reported
            } else {
                let alert: Value = serde_json::from_str(&row.body).unwrap_or_default();
                Casualty::read(&alert, row.received_at)
            },
            id: row.id,
            received_at: row.received_at,
            sender: row.sender,
            form: row.form,
            body: row.body,
            remarks: row.remarks,
            is_news: row.is_news,
        });
        Ok(alerts.collect())
    }

    /// The body for people: JSON has a line for each field that holds anything.
    pub fn text(&self) -> String {
        let Ok(Value::Object(fields)) = serde_json::from_str(&self.body) else {
            return self.body.clone();
        };
        let lines = fields.iter().filter_map(|(name, value)| match value {
            Value::String(text) if text.is_empty() => None,
            Value::String(text) => Some(format!("{name}: {text}")),
            other => Some(format!("{name}: {other}")),
        });
        lines.collect::<Vec<_>>().join("\n")
    }
}

impl Incident {
    /// The oldest first: all that were news, and so many of the latest repeats, or else all.
    pub async fn alerts(&self, store: &Store, repeats: Option<i64>) -> Result<Vec<Alert>> {
        Alert::load(&store.pool, self.id, repeats).await
    }
}
