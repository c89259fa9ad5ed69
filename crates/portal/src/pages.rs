//! Pages are rendered on the server, and every form works without JavaScript.

mod account;
mod admin;
mod alarms;
mod audit;
pub mod banner;
mod chart;
mod compose;
mod drafts;
mod help;
pub mod import;
pub mod messages;
mod monitor;
mod networks;
mod office;
mod people;
pub mod public;
mod rescue;
mod restored;
pub mod sign_in;
mod templates;
pub mod training;
mod watch;

use crate::prelude::*;

pub fn routes(routes: &mut Routes, training: bool) {
    routes.get("/", Right::Enter, home);
    for add in [
        account::routes,
        admin::routes,
        alarms::routes,
        audit::routes,
        monitor::routes,
        banner::routes,
        chart::routes,
        compose::routes,
        drafts::routes,
        import::routes,
        public::routes,
        rescue::routes,
        restored::routes,
        templates::routes,
        help::routes,
        messages::routes,
        networks::routes,
        office::routes,
        people::routes,
        sign_in::routes,
    ] {
        add(routes);
    }
    if training {
        training::routes(routes);
    }
}

async fn home(visit: Visit) -> Reply {
    let path = if visit.may(Right::Administer) {
        "/admin/providers"
    } else if visit.may(Right::Read) {
        return watch::show(&visit).await;
    } else {
        "/account"
    };
    visit.done(path, visit.cookie("notice").unwrap_or_default())
}

/// A page for something that is shown once and never again.
async fn shown_once(visit: &Visit, title: &str, words: &str, secret: &str, back: &str) -> Reply {
    page!(visit, title, "shown-once.html", title: &'a str = title, words: &'a str = words, secret: &'a str = secret, back: &'a str = back)
}

fn navareas() -> Choices {
    ::chart::Navarea::all()
        .map(|area| (area.number().to_string(), area.to_string()))
        .collect()
}

fn regions() -> Choices {
    egc::Region::ALL
        .iter()
        .map(|region| (region.to_string(), region.to_string()))
        .collect()
}
