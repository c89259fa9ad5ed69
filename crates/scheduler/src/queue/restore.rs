//! Holding back what a restored database would send.

use sqlx::PgConnection;
use store::Result;
use uuid::Uuid;

use super::decide::portal_time;
use super::rows;
use crate::life::Event;

/// Takes the work from every live broadcast, and keeps it for `resume`.
pub async fn pause_all(tx: &mut PgConnection) -> Result<()> {
    let now = portal_time(tx).await?;
    let at_work = sqlx::query_scalar!(
        r#"with live as (
               select id, due_at, claim, start_at
               from broadcasts
               where state not in ('finished', 'cancelled')
           ), paused as (
               insert into paused_broadcasts
               select id, case when claim is null then due_at else start_at end
               from live
               on conflict do nothing
           )
           select id as "id!"
           from live
           where due_at is not null or claim is not null"#
    );
    let at_work = at_work.fetch_all(&mut *tx).await?;
    rows::apply(tx, &at_work, &Event::Restored, now).await?;
    Ok(())
}

pub async fn resume(tx: &mut PgConnection, provider: Uuid) -> Result<()> {
    let now = portal_time(tx).await?;
    let paused = sqlx::query!(
        "delete from paused_broadcasts p
         using broadcasts b
         where b.id = p.broadcast_id and b.provider_id = $1
         returning p.broadcast_id, p.due_at",
        provider
    );
    let work: std::collections::HashMap<_, _> = paused
        .fetch_all(&mut *tx)
        .await?
        .into_iter()
        .map(|paused| (paused.broadcast_id, paused.due_at))
        .collect();
    let ids: Vec<Uuid> = work.keys().copied().collect();
    let locked = rows::lock(tx, &ids).await?;
    let changes = locked.iter().filter_map(|row| {
        row.after(
            &Event::Released {
                due_at: work[&row.id],
            },
            now,
        )
        .ok()
    });
    rows::save(tx, changes.collect(), now).await?;
    Ok(())
}
