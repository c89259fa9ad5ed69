//! Rings when a scheduled time has passed with no forecast.

use scheduler::Setup;
use store::{Result, Store};
use time::Duration;

use super::{Kind, Trouble};

const FORECAST_GRACE: Duration = Duration::minutes(15);

pub(super) async fn review(store: &Store, revision: i64) -> Result<()> {
    let until = store.clock.now() - FORECAST_GRACE;
    let expecting = sqlx::query!(
        r#"select provider_id, forecasts_checked_until as "from!"
           from alarm_settings
           where forecasts_checked_until < $1"#,
        until
    );
    for row in expecting.fetch_all(&store.pool).await? {
        let setup = Setup::of(store, row.provider_id, revision).await?;
        let mut tx = store.pool.begin().await?;
        let from = row.from.max(until - Duration::DAY);
        let mut passed = Vec::new();
        for schedule in &setup.schedules {
            for slot in schedule.slots_after(from) {
                if slot <= until {
                    passed.push((schedule.area, slot));
                }
            }
        }
        for (area, slot) in passed {
            let submitted = sqlx::query_scalar!(
                "select true
                 from messages m
                 join broadcasts b on message_id = m.id
                 where m.provider_id = $1
                     and kind = 'met-forecast'
                     and coalesce((area->>'number')::int, $2) = $2
                     and issued_at > $3::timestamptz - interval '2 days'
                     and b.start_at between $3 - interval '1 hour' and $4
                     and coalesce(m.cancel_at > b.start_at, true)
                 limit 1",
                row.provider_id,
                i32::from(area.number()),
                slot,
                slot + FORECAST_GRACE
            )
            .fetch_optional(&mut *tx)
            .await?;
            let detail = format!(
                "No forecast for area {area} was submitted for {} UTC.",
                sheet::show_time(slot)
            );
            let trouble = Trouble {
                provider: row.provider_id,
                kind: Kind::ForecastMissing,
                subject: format!("{area} {slot}"),
                message: None,
                broadcast: None,
                detail,
            };
            if submitted.is_none() {
                trouble.raise(&mut tx, store.clock.now()).await?;
            }
        }
        sqlx::query!(
            "update alarm_settings
             set forecasts_checked_until = $2
             where provider_id = $1 and forecasts_checked_until < $2",
            row.provider_id,
            until
        )
        .execute(&mut *tx)
        .await?;
        tx.commit().await?;
    }
    Ok(())
}
