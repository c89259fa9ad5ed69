//! Tells each broadcast what its NAVTEX station did with it.

use gateway::navtex::Station;
use sqlx::PgConnection;
use store::{Result, Store};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use super::deadline::next_airing_by;
use super::{Item, Slot};
use crate::life::{Airing, Event};
use crate::queue::{self, Changed};

const NO_ROOM: &str =
    "The slot had no time left for it, or no free serial number. It waits for the next slot.";
/// Unless a newer one for the same area takes its place.
const FORECAST_LASTS: Duration = Duration::DAY;

pub(super) async fn keep_identity(store: &Store, item: &Item) -> Result<()> {
    let mut tx = store.pool.begin().await?;
    tell(
        &mut tx,
        &[item.id],
        Airing::Numbered(item.identity.clone()),
        store.clock.now(),
    )
    .await?;
    Ok(tx.commit().await?)
}

/// With a fault, the transmitter has taken nothing.
pub(super) async fn record(
    store: &Store,
    station: &Station,
    slot: &Slot,
    fault: Option<String>,
) -> Result<()> {
    let now = store.clock.now();
    let mut tx = store.pool.begin().await?;
    let waiting: Vec<_> = slot
        .left_out
        .iter()
        .filter(|item| item.airings == 0)
        .map(|item| item.id)
        .collect();
    let mut changes = tell(&mut tx, &waiting, Airing::Missed(NO_ROOM.into()), now).await?;
    for (at, item) in &slot.carried {
        changes.extend(match &fault {
            Some(fault) => tell(&mut tx, &[item.id], Airing::Missed(fault.clone()), now).await?,
            None => aired(&mut tx, station, item, *at).await?,
        });
    }
    tx.commit().await?;
    queue::follow_up(store, &changes).await
}

async fn aired(
    tx: &mut PgConnection,
    station: &Station,
    item: &Item,
    at: OffsetDateTime,
) -> Result<Vec<Changed>> {
    let is_forecast = item.carriage.subject == 'E';
    let is_spent = Item {
        airings: item.airings + 1,
        ..item.clone()
    }
    .is_spent();
    let airing = Airing::Aired {
        at,
        next_by: (!is_spent).then(|| next_airing_by(&item.carriage, &station.slots, at)),
        ends_at: is_forecast.then(|| item.start_at + FORECAST_LASTS),
    };
    let mut changes = tell(tx, &[item.id], airing, at).await?;
    sqlx::query!(
        "insert into navtex_airings (broadcast_id, at)
         values ($1, $2)",
        item.id,
        at
    )
    .execute(&mut *tx)
    .await?;
    if is_forecast {
        let older = older_forecasts(tx, item.id).await?;
        changes.extend(tell(tx, &older, Airing::Superseded, at).await?);
    }
    Ok(changes)
}

/// Those within an hour of it are its other parts.
async fn older_forecasts(tx: &mut PgConnection, forecast: Uuid) -> Result<Vec<Uuid>> {
    let older = sqlx::query_scalar!(
        "select older.id
         from broadcasts newer
         join broadcasts older using (gateway_id, provider_id, header)
         where newer.id = $1
           and older.id < newer.id
           and older.network = 'navtex'
           and older.state = 'accepted'
           and older.ends_at is not null
           and older.start_at < newer.start_at - interval '1 hour'",
        forecast
    );
    Ok(older.fetch_all(tx).await?)
}

async fn tell(
    tx: &mut PgConnection,
    ids: &[Uuid],
    airing: Airing,
    now: OffsetDateTime,
) -> Result<Vec<Changed>> {
    if ids.is_empty() {
        return Ok(vec![]);
    }
    queue::apply(tx, ids, &Event::Navtex(airing), now).await
}
