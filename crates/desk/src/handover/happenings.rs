//! What has happened on a watch. The monitor and the rescue desk add their own.

use accounts::{Actor, Right};
use egc::Kind;
use msi::Reference;
use store::{Result, Store, read};
use time::OffsetDateTime;
use uuid::Uuid;

/// Each source gives its newest, and one more than this if it has more.
pub const MOST_HAPPENINGS: usize = 300;
const LONGEST_DETAIL: usize = 160;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Happening {
    pub at: OffsetDateTime,
    pub subject: Subject,
    pub title: String,
    /// One line.
    pub detail: String,
}

/// Where the whole of it can be read.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Subject {
    Message(Uuid),
    Incident(Uuid),
    Alarm,
    ShipMessage,
}

impl Happening {
    /// A long detail is shortened, and then ends in an ellipsis.
    pub fn new(
        at: OffsetDateTime,
        subject: Subject,
        title: impl Into<String>,
        detail: &str,
    ) -> Self {
        let mut detail = detail.split_whitespace().collect::<Vec<_>>().join(" ");
        if detail.chars().count() > LONGEST_DETAIL {
            detail = detail.chars().take(LONGEST_DETAIL).chain(['…']).collect();
        }
        Self {
            at,
            subject,
            title: title.into(),
            detail,
        }
    }
}

/// The messages that were issued, and those that ended.
pub async fn happenings(
    store: &Store,
    actor: &Actor,
    since: OffsetDateTime,
) -> Result<Vec<Happening>> {
    let rows = sqlx::query_file!(
        "src/handover/happenings.sql",
        actor.provider_for(Right::Read)?.id,
        since,
        store.clock.now(),
        MOST_HAPPENINGS as i64 + 1
    );
    let mut happenings = Vec::new();
    for row in rows.fetch_all(&store.pool).await? {
        let title = match (&row.series, row.number, row.year) {
            (Some(series), Some(number), Some(year)) => {
                Reference::new(series, number, year).to_string()
            }
            _ => read::<Kind>(&row.kind)?.label().into(),
        };
        let body = row.text.strip_prefix(&title).unwrap_or(&row.text);
        let what = match (row.is_end, row.cancel_at) {
            (false, _) => format!("Issued by {}", row.author),
            (true, Some(_)) => "Cancelled".into(),
            (true, None) => "Ended".into(),
        };
        let detail = format!("{what}: {body}");
        let subject = Subject::Message(row.id);
        happenings.push(Happening::new(row.at, subject, title, &detail));
    }
    Ok(happenings)
}
