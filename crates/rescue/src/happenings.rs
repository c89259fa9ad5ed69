//! What a centre's incidents and ships did on a watch, for its handover.

use accounts::{Actor, Right};
use desk::handover::{Happening, MOST_HAPPENINGS, Subject};
use store::{Result, Store};
use time::OffsetDateTime;

/// The logs without their chat, and the ships' messages that belong to no incident.
pub async fn happenings(
    store: &Store,
    actor: &Actor,
    since: OffsetDateTime,
) -> Result<Vec<Happening>> {
    let centre = actor.provider_for(Right::RescueRead)?.id;
    let most = MOST_HAPPENINGS as i64 + 1;
    let entries = sqlx::query!(
        r#"select i.id, i.number, l.at, l.author, left(l.text, 1000) as "text!"
           from incident_centres c
           join incidents i on i.id = c.incident_id
           join incident_log l on l.incident_id = i.id
           where c.centre_id = $1 and l.at >= $2 and l.kind not in ('chat', 'broadcast')
           order by l.at desc, l.seq desc
           limit $3"#,
        centre,
        since,
        most
    );
    let mut happenings = Vec::new();
    for row in entries.fetch_all(&store.pool).await? {
        let title = format!("Incident {}", row.number);
        let detail = format!("{}: {}", row.author, row.text);
        happenings.push(Happening::new(
            row.at,
            Subject::Incident(row.id),
            title,
            &detail,
        ));
    }
    let messages = sqlx::query!(
        "select ship, from_ship, text, sent_at
         from priority_messages
         where centre_id = $1 and incident_id is null and sent_at >= $2
         order by id desc
         limit $3",
        centre,
        since,
        most
    );
    for row in messages.fetch_all(&store.pool).await? {
        let way = if row.from_ship { "from" } else { "to" };
        let title = format!("Message {way} {}", row.ship);
        happenings.push(Happening::new(
            row.sent_at,
            Subject::ShipMessage,
            title,
            &row.text,
        ));
    }
    Ok(happenings)
}
