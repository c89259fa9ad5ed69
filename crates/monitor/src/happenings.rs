//! The alarms of a watch, for its handover.

use accounts::{Actor, Right};
use desk::handover::{Happening, MOST_HAPPENINGS, Subject};
use store::{Result, Store};
use time::OffsetDateTime;

use crate::alarms::Kind;

pub async fn happenings(
    store: &Store,
    actor: &Actor,
    since: OffsetDateTime,
) -> Result<Vec<Happening>> {
    let rows = sqlx::query!(
        r#"select kind as "kind: Kind", detail, raised_at, cleared_at, acknowledged_by
           from alarms
           where provider_id = $1 and raised_at >= $2
           order by raised_at desc
           limit $3"#,
        actor.provider_for(Right::Read)?.id,
        since,
        MOST_HAPPENINGS as i64 + 1
    );
    let mut happenings = Vec::new();
    for row in rows.fetch_all(&store.pool).await? {
        let mut sentences = Vec::new();
        if let Some(at) = row.cleared_at {
            sentences.push(format!("Ended at {} UTC.", sheet::show_time(at)));
        }
        if let Some(name) = row.acknowledged_by {
            sentences.push(format!("Acknowledged by {name}."));
        }
        sentences.push(row.detail);
        let title = format!("Alarm: {}", row.kind.label().to_lowercase());
        let detail = sentences.join(" ");
        happenings.push(Happening::new(
            row.raised_at,
            Subject::Alarm,
            title,
            &detail,
        ));
    }
    Ok(happenings)
}
