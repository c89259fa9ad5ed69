//! A provider's broadcasts that were on the air in some period, and when each went out.

use egc::{Header, Kind};
use gateway::Detail;
use sqlx::types::Json;
use store::{Error, Result, Store, read};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

const MOST: i64 = 20_000;
/// Whether an airing this close before a cancellation still went out is anyone's guess.
const CLOSE_CALL: Duration = Duration::MINUTE;

#[derive(Clone, Debug)]
pub(crate) struct Sent {
    pub id: Uuid,
    pub message: Uuid,
    pub title: String,
    pub gateway: Uuid,
    pub network: String,
    pub region: Option<String>,
    pub header: Header,
    pub detail: Detail,
    pub text: String,
    pub state: scheduler::State,
    /// An earlier copy. If it is heard it is ours, but nobody waits for it.
    pub is_surplus: bool,
    pub station_id: String,
    pub reference: Option<String>,
    pub start_at: OffsetDateTime,
    pub sent_at: Option<OffsetDateTime>,
    pub cancel_at: Option<OffsetDateTime>,
    pub cancelled_at: Option<OffsetDateTime>,
    /// NAVTEX: when it was given to the transmitter in the period.
    pub frames: Vec<OffsetDateTime>,
}

impl Sent {
    /// Those still live, and those sent or stopped from `since` on.
    pub async fn since(store: &Store, provider: Uuid, since: OffsetDateTime) -> Result<Vec<Self>> {
        let rows = sqlx::query_file!("src/sent/since.sql", provider, since, MOST)
            .fetch_all(&store.pool)
            .await?;
        rows.into_iter()
            .map(|row| {
                let kind: Kind = read(&row.kind)?;
                Ok(Self {
                    title: row
                        .number
                        .and(row.text.lines().next())
                        .unwrap_or(kind.label())
                        .into(),
                    header: Header::read(&row.header, Some(kind)).map_err(Error::Refused)?,
                    state: read(&row.state)?,
                    detail: row.detail.map(|detail| detail.0).unwrap_or_default(),
                    id: row.id,
                    message: row.message_id,
                    gateway: row.gateway_id,
                    network: row.network,
                    region: row.region,
                    text: row.text,
                    is_surplus: row.is_surplus,
                    station_id: row.station_id,
                    reference: row.gateway_reference,
                    start_at: row.start_at,
                    sent_at: row.sent_at,
                    cancel_at: row.cancel_at,
                    cancelled_at: row.cancelled_at,
                    frames: row.frames,
                })
            })
            .collect()
    }

    pub fn is_on(&self, receiver: &crate::receivers::Settings) -> bool {
        self.network == receiver.network.name()
            && self.region.as_deref() == receiver.region.map(egc::Region::name)
    }

    /// When it went out, or is to, in a period.
    pub fn airings(&self, from: OffsetDateTime, to: OffsetDateTime) -> Vec<OffsetDateTime> {
        if self.detail.navtex.is_some() {
            return self
                .frames
                .iter()
                .copied()
                .filter(|at| (from..=to).contains(at))
                .collect();
        }
        let end = self
            .cancel_at
            .into_iter()
            .chain(self.cancelled_at)
            .min()
            .map_or(to, |end| to.min(end - CLOSE_CALL));
        let first = self.sent_at.unwrap_or(self.start_at);
        let times = self.header.repetition().times_from(first, from);
        times
            .take_while(|at| *at <= end || (Some(*at) == self.sent_at && *at <= to))
            .collect()
    }
}
