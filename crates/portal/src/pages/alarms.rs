use desk::decisions::Resent;
use monitor::alarms::{self, Alarm};
use monitor::notify::{Settings, webhook_secret};

use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/alarms", Right::Read, show);
    routes.post("/alarms/acknowledge", Right::Send, acknowledge);
    routes.post("/alarms/{id}/cancel-again", Right::Send, cancel_again);
    routes.post("/alarms/{id}/resend", Right::Send, resend);
    routes
        .post("/alarms/settings", Right::Manage, save)
        .from(show);
}

async fn show(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let alarms = alarms::list(store, actor, 50).await?;
    let ringing: Vec<_> = alarms
        .iter()
        .filter(|alarm| alarm.acknowledged_by.is_none())
        .map(|alarm| alarm.id.to_string())
        .collect();
    let settings = if actor.may(Right::Manage) {
        Some(Settings::of(store, actor).await?)
    } else {
        None
    };
    let secret = settings
        .as_ref()
        .map(|settings| {
            webhook_secret(
                store,
                actor.provider_id().unwrap_or_default(),
                &settings.webhook,
            )
        })
        .unwrap_or_default();
    page!(visit, "Alarms", "alarms.html", alarms: Vec<Alarm> = alarms, ringing: Vec<String> = ringing, settings: Option<Settings> = settings, secret: String = secret)
}

async fn acknowledge(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    alarms::acknowledge(store, actor, &visit.several("alarms")?).await?;
    visit.done("/alarms", "Acknowledged.")
}

async fn resend(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let resent = alarms::resend(store, actor, visit.id()?).await?;
    visit.done("/alarms", resent_notice(&resent))
}

pub fn resent_notice(resent: &Resent) -> String {
    let queued = match resent.queued {
        1 => "1 broadcast is queued again, under the same number.".into(),
        count => format!("{count} broadcasts are queued again, under the same numbers."),
    };
    match resent.refused.first() {
        Some(first) => format!("{queued} {} could not be. {first}", resent.refused.len()),
        None => queued,
    }
}

/// The address of a `tel:` link. The `(0)` in `+44 (0)20` is not dialled from abroad.
pub fn dialled(number: &str) -> String {
    let number = if number.starts_with('+') {
        number.replace("(0)", "")
    } else {
        number.into()
    };
    number
        .chars()
        .filter(|c| c.is_ascii_digit() || *c == '+')
        .collect()
}

async fn cancel_again(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    alarms::cancel_again(store, actor, visit.id()?).await?;
    visit.done("/alarms", "The cancellation is being sent again.")
}

async fn save(visit: Visit) -> Reply {
    let ((store, actor), mut settings) = (visit.signed_in()?, Settings::default());
    settings.emails = visit
        .get("emails")
        .replace([',', ';'], " ")
        .split_whitespace()
        .map(Into::into)
        .collect();
    (settings.webhook, settings.expects_forecasts) = (
        visit.get("webhook").into(),
        visit.ticked("expects_forecasts"),
    );
    settings.save(store, actor).await?;
    visit.done("/alarms", "Saved.")
}
