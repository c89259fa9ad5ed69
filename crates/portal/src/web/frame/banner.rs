//! What stands at the top of every page: alerts, alarms, and whom the user acts for.

use accounts::contingency::{self, Contingency};
use accounts::interventions::{self, Intervention};
use accounts::{Actor, Provider, Right, Standing};
use askama::Template;
use monitor::alarms::{self, Alarm};
use rescue::Incident;
use store::{Error, Result};

use crate::web::exercise::Tour;
use crate::web::filters;
use crate::web::viewer::Viewer;

#[derive(Template)]
#[template(path = "shared/banner.html")]
struct Banner<'a> {
    frame: &'a Viewer,
    actor: &'a Actor,
    incidents: Vec<Incident>,
    unread: i64,
    is_restored: bool,
    alarms: Vec<Alarm>,
    contingencies: Vec<Contingency>,
    interventions: Vec<Intervention>,
    tour: Option<Tour>,
}

impl Banner<'_> {
    fn is_offered(&self, incident: &Incident) -> bool {
        incident.handover_to == self.actor.provider_id()
    }

    fn acting_for(&self) -> Option<&Provider> {
        self.actor
            .provider
            .as_deref()
            .filter(|_| self.actor.deputy.is_some())
    }

    fn barred_provider(&self) -> Option<&Provider> {
        self.actor
            .provider
            .as_deref()
            .filter(|provider| provider.standing != Standing::Active)
    }
}

/// Without the receiver's report, which would be cut in the middle and is on the alarm's page.
fn headline(alarm: &Alarm) -> &str {
    let parts = alarm.detail.split_once(" Last report:");
    parts.map_or(alarm.detail.as_str(), |(headline, _)| headline)
}

/// Empty for someone who is not signed in.
pub async fn render(viewer: &Viewer) -> Result<String> {
    let Some(actor) = &viewer.actor else {
        return Ok(String::new());
    };
    let store = &viewer.portal.store;
    let mut banner = Banner {
        frame: viewer,
        actor,
        incidents: vec![],
        unread: 0,
        is_restored: desk::restored::is_held(store, actor).await?,
        alarms: vec![],
        contingencies: vec![],
        interventions: interventions::unseen(store, actor).await?,
        tour: None,
    };
    if actor.may(Right::Read) {
        banner.alarms = alarms::list(store, actor, 0).await?;
    }
    if actor.may(Right::RescueRead) {
        banner.incidents = Incident::list(store, actor, 0).await?;
        banner.unread = rescue::priority::count_unread(store, actor).await?;
    }
    if actor.deputy.is_none() {
        banner.contingencies = contingency::open_to(store, actor).await?;
    }
    if !viewer.hides_tour() {
        banner.tour = viewer.tour().await?;
    }
    banner.render().map_err(Error::caused_by)
}
