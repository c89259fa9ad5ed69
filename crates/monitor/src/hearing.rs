//! What was heard, as it is shown.

use accounts::{Actor, Right};
use egc::named;
use serde::Serialize;
use sqlx::types::Json;
use store::{Result, Store};
use time::OffsetDateTime;
use time::serde::rfc3339;
use uuid::Uuid;

use crate::logs::Logged;

named! {
    #[schema(as = HearingVerdict)]
    pub enum Verdict {
        Awaited = "awaited", "Awaited";
        Heard = "heard", "Heard";
        Corrupted = "corrupted", "Heard with differences";
        Late = "late", "Late";
        NotHeard = "not-heard", "Not heard";
        /// The receiver was off.
        Unwatched = "unwatched", "Receiver off";
    }
}

/// One airing, at one receiver.
#[derive(Debug, Serialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct Hearing {
    pub broadcast_id: Uuid,
    pub receiver: String,
    #[serde(with = "rfc3339")]
    pub due_at: OffsetDateTime,
    pub verdict: Verdict,
    #[serde(with = "rfc3339::option")]
    pub heard_at: Option<OffsetDateTime>,
    /// Given when it is not what was sent.
    pub heard_text: Option<String>,
    #[serde(skip)]
    sent_text: String,
}

#[derive(Debug, Serialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct Reception {
    pub receiver: String,
    #[serde(with = "rfc3339")]
    pub at: OffsetDateTime,
    #[schema(value_type = Logged)]
    pub logged: Json<Logged>,
    /// Set if it is one of ours.
    pub message_id: Option<Uuid>,
    /// How another provider's message is miscoded, or that it was submitted again.
    pub misuse: Option<String>,
}

impl Hearing {
    pub fn minutes_late(&self) -> i64 {
        self.heard_at
            .map_or(0, |at| (at - self.due_at).whole_minutes())
    }

    /// The heard text in stretches: `same`, `missing` or `added`.
    pub fn differences(&self) -> Vec<(&'static str, String)> {
        self.heard_text
            .as_ref()
            .map(|heard| crate::matching::marked(&self.sent_text, heard))
            .unwrap_or_default()
    }
}

/// The latest sixty airings of a message that the caller may see, with any that were heard
/// unexpectedly.
pub async fn of_message(store: &Store, message: &desk::Message) -> Result<Vec<Hearing>> {
    let ids: Vec<_> = message
        .broadcasts
        .iter()
        .map(|broadcast| broadcast.id)
        .collect();
    let hearings = sqlx::query_file_as!(Hearing, "src/hearing/of_message.sql", &ids);
    Ok(hearings.fetch_all(&store.pool).await?)
}

/// The latest hundred, or only other providers' messages of the last 90 days that break the
/// allocation table or were submitted again.
pub async fn receptions(store: &Store, actor: &Actor, only_misuse: bool) -> Result<Vec<Reception>> {
    let receptions = sqlx::query_file_as!(
        Reception,
        "src/hearing/receptions.sql",
        actor.provider_for(Right::Read)?.id,
        only_misuse,
        store.clock.now() - time::Duration::days(90)
    );
    Ok(receptions.fetch_all(&store.pool).await?)
}
