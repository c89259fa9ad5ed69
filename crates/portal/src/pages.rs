//! Pages are rendered on the server, and every form works without JavaScript.

mod account;
mod admin;
mod alarms;
mod audit;
pub mod banner;
mod chart;
pub mod compose;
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

pub fn routes(is_training: bool) -> crate::web::Routes {
    let routes = office::routes();

    // accounts and administration
    let routes = routes
        .merge(account::routes())
        .merge(admin::routes())
        .merge(audit::routes())
        .merge(people::routes())
        .merge(sign_in::routes())
        .merge(banner::routes());
    // .

    // the desk
    let routes = routes
        .merge(chart::routes())
        .merge(compose::routes())
        .merge(drafts::routes())
        .merge(import::routes())
        .merge(templates::routes())
        .merge(help::routes());
    // .

    // messages
    let routes = routes
        .merge(messages::routes())
        .merge(networks::routes())
        .merge(public::routes())
        .merge(restored::routes())
        .merge(watch::routes());
    // .

    // rescue and monitoring
    let mut routes = routes
        .merge(alarms::routes())
        .merge(monitor::routes())
        .merge(rescue::routes());
    if is_training {
        routes = routes.merge(training::routes());
    }
    // .

    routes
}

pub fn old_routes(routes: &mut Routes, _training: bool) {
    // accounts and administration
    // .

    // the desk
    // .

    // messages
    messages::copy::routes(routes);
    // .

    // rescue and monitoring
    // .
}

/// A page for something that is shown once and never again.
async fn shown_once(visit: &Visit, title: &str, words: &str, secret: &str, back: &str) -> Reply {
    page!(visit, title, "shown-once.html", title: &'a str = title, words: &'a str = words, secret: &'a str = secret, back: &'a str = back)
}

use crate::web::choices::{navareas, regions};
