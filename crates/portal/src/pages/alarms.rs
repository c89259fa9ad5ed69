//! The alarms, what is done about each, and where they are sent.

mod row;

use accounts::Right;
use askama::Template;
use monitor::alarms;
use monitor::notify::{Settings, webhook_secret};
use serde::Deserialize;
use uuid::Uuid;
use validator::Validate;

use crate::web::notices::resent_notice;
use crate::web::right::{self, Manage, Read};
use crate::web::{Done, Frame, Path, Reply, Routes, User, ValidForm, field, filters};
use row::AlarmRow;

const ACKNOWLEDGED_SHOWN: i64 = 50;

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/alarms", show)
        .post("/alarms/acknowledge", acknowledge)
        .post("/alarms/{id}/cancel-again", cancel_again)
        .post("/alarms/{id}/resend", resend)
        .post_form("/alarms/settings", save, show)
}

#[derive(Template)]
#[template(path = "alarms/show.html")]
struct AlarmsPage<'a> {
    frame: &'a Frame,
    alarms: Vec<AlarmRow>,
    /// Those that nobody has acknowledged.
    ringing: Vec<Uuid>,
    /// Only for a manager.
    settings: Option<Settings>,
    secret: String,
}

async fn show(user: User<Read>, frame: Frame) -> Reply {
    let alarms = alarms::list(&user.store, &user.actor, ACKNOWLEDGED_SHOWN).await?;
    let ringing = alarms
        .iter()
        .filter(|alarm| alarm.acknowledged_by.is_none())
        .map(|alarm| alarm.id)
        .collect();
    let mut page = AlarmsPage {
        frame: &frame,
        alarms: alarms.into_iter().map(AlarmRow).collect(),
        ringing,
        settings: None,
        secret: String::new(),
    };
    if user.actor.may(Right::Manage) {
        let settings = Settings::of(&user.store, &user.actor).await?;
        let provider = user.actor.provider_for(Right::Manage)?;
        page.secret = webhook_secret(&user.store, provider.id, &settings.webhook);
        page.settings = Some(settings);
    }
    frame.show(&page)
}

#[derive(Deserialize, Validate)]
struct AcknowledgeForm {
    #[serde(deserialize_with = "field::several")]
    alarms: Vec<Uuid>,
}

async fn acknowledge(
    user: User<right::Send>,
    ValidForm(form): ValidForm<AcknowledgeForm>,
) -> Reply<Done> {
    alarms::acknowledge(&user.store, &user.actor, &form.alarms).await?;
    Ok(Done::to("/alarms", "Acknowledged."))
}

async fn resend(user: User<right::Send>, Path(id): Path<Uuid>) -> Reply<Done> {
    let resent = alarms::resend(&user.store, &user.actor, id).await?;
    Ok(Done::to("/alarms", resent_notice(&resent)))
}

async fn cancel_again(user: User<right::Send>, Path(id): Path<Uuid>) -> Reply<Done> {
    alarms::cancel_again(&user.store, &user.actor, id).await?;
    Ok(Done::to("/alarms", "The cancellation is being sent again."))
}

#[derive(Deserialize, Validate)]
struct SettingsForm {
    emails: String,
    webhook: String,
    #[serde(deserialize_with = "field::ticked")]
    expects_forecasts: bool,
}

async fn save(user: User<Manage>, ValidForm(form): ValidForm<SettingsForm>) -> Reply<Done> {
    let emails = form.emails.replace([',', ';'], " ");
    let mut settings = Settings::default();
    settings.emails = emails.split_whitespace().map(Into::into).collect();
    settings.webhook = form.webhook;
    settings.expects_forecasts = form.expects_forecasts;
    settings.save(&user.store, &user.actor).await?;
    Ok(Done::to("/alarms", "Saved."))
}
