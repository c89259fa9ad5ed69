//! Receivers and what they heard, and the day's timeline.

mod report;
mod timeline;

use accounts::Right;
use askama::Template;
use chart::{Navarea, Position};
use egc::Region;
use gateway::Network;
use monitor::hearing::{self, Reception};
use monitor::receivers::{self, Dates, Receiver, Settings};
use serde::{Deserialize, Deserializer};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;
use validator::Validate;

use crate::web::file::OneFile;
use crate::web::right::{Listen, Manage, Read};
use crate::web::{
    Choices, Done, Frame, Path, Reply, Routes, Upload, User, ValidForm, ValidQuery, choices, field,
    filters,
};
use timeline::Timeline;

const LATEST_SHOWN: usize = 25;
/// How far back the timeline starts, unless a day is asked for.
const LOOK_BACK: Duration = Duration::hours(18);

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/monitor", show)
        .post_form("/monitor/receivers", save, show)
        .post("/monitor/receivers/{id}/retire", retire)
        .post_upload("/monitor/log", upload, show)
        .merge(report::routes())
}

#[derive(Template)]
#[template(path = "monitor/show.html")]
struct MonitorPage<'a> {
    frame: &'a Frame,
    timeline: Timeline,
    receivers: Vec<Receiver>,
    latest: Vec<Reception>,
    misused: Vec<Reception>,
    networks: Choices,
    regions: Choices,
    date_orders: Choices,
}

impl MonitorPage<'_> {
    fn offers_upload(&self) -> bool {
        self.frame.may(Right::Listen) && !self.receivers.is_empty()
    }

    fn receiver_names(&self) -> Choices {
        self.receivers
            .iter()
            .map(|receiver| (receiver.id.to_string(), receiver.name.clone()))
            .collect()
    }
}

#[derive(Deserialize, Validate)]
struct DayQuery {
    #[serde(deserialize_with = "field::optional_time")]
    day: Option<OffsetDateTime>,
}

async fn show(user: User<Read>, ValidQuery(query): ValidQuery<DayQuery>, frame: Frame) -> Reply {
    let provider = user.actor.provider_for(Right::Read)?;
    let from = query.day.unwrap_or(frame.now() - LOOK_BACK);
    let mut latest = hearing::receptions(&user.store, &user.actor, false).await?;
    latest.truncate(LATEST_SHOWN);
    frame.show(&MonitorPage {
        frame: &frame,
        timeline: Timeline::load(&user.store, &user.actor, from.truncate_to_hour()).await?,
        receivers: receivers::load(&user.store, Some(provider.id)).await?,
        latest,
        misused: hearing::receptions(&user.store, &user.actor, true).await?,
        networks: Network::labelled(),
        regions: choices::regions(),
        date_orders: Dates::labelled(),
    })
}

#[derive(Deserialize, Validate)]
struct ReceiverForm {
    name: String,
    #[serde(deserialize_with = "field::parsed")]
    network: Network,
    #[serde(deserialize_with = "field::optional")]
    region: Option<Region>,
    #[serde(deserialize_with = "position")]
    position: Position,
    #[serde(deserialize_with = "field::ticked")]
    monitoring: bool,
    #[serde(deserialize_with = "field::optional")]
    dates: Option<Dates>,
    #[serde(deserialize_with = "areas")]
    areas: Vec<Navarea>,
    coastal: String,
    #[serde(deserialize_with = "field::optional_whole")]
    quiet_minutes: Option<u32>,
}

fn position<'de, D: Deserializer<'de>>(typed: D) -> Result<Position, D::Error> {
    field::read_with(typed, msi::read_position)
}

fn areas<'de, D: Deserializer<'de>>(typed: D) -> Result<Vec<Navarea>, D::Error> {
    field::read_with(typed, accounts::certificates::read_areas)
}

async fn save(user: User<Manage>, ValidForm(form): ValidForm<ReceiverForm>) -> Reply<Done> {
    let mut settings = Settings::new(form.network, form.region, form.position)
        .with_monitoring(form.monitoring)
        .with_dates(form.dates)
        .with_areas(form.areas)
        .with_coastal(&form.coastal.to_uppercase().replace([' ', ','], ""));
    if let Some(minutes) = form.quiet_minutes {
        settings.quiet_minutes = minutes;
    }
    receivers::save(&user.store, &user.actor, &form.name, &settings).await?;
    let notice =
        "The receiver is saved. From now on, the portal checks that it hears your broadcasts.";
    Ok(Done::to("/monitor", notice))
}

async fn retire(user: User<Manage>, Path(id): Path<Uuid>) -> Reply<Done> {
    receivers::retire(&user.store, &user.actor, id).await?;
    let notice = "The receiver is removed. Its records are kept.";
    Ok(Done::to("/monitor", notice))
}

#[derive(Deserialize, Validate)]
struct LogForm {
    receiver: String,
}

async fn upload(
    user: User<Listen>,
    ValidForm(form): ValidForm<LogForm>,
    Upload(log): Upload<OneFile>,
) -> Reply<Done> {
    let intake = monitor::take(&user.store, &user.actor, &form.receiver, log.required()?).await?;
    let mut notice = format!(
        "Messages in the log: {}. New: {}, of which ours: {}, and flagged: {}. Unreadable \
         sentences: {}.",
        intake.messages, intake.new, intake.ours, intake.flagged, intake.unreadable
    );
    if let Some(first) = intake.first_left_out.first() {
        notice += &format!(
            " Lines that belong to no message: {}. The first is {}.",
            intake.left_out,
            sheet::quoted(first)
        );
    }
    Ok(Done::to("/monitor", notice))
}
