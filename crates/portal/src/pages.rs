//! Pages are rendered on the server, and every form works without JavaScript.

mod account;
mod account_link;
mod admin;
mod alarms;
mod audit;
mod banner;
mod chart;
mod compose;
mod drafts;
mod help;
mod import;
mod mailing_lists;
mod messages;
mod monitor;
mod networks;
mod office;
mod people;
mod public;
mod rescue;
mod restored;
mod sign_in;
mod templates;
mod training;
mod watch;

use crate::web::Routes;

pub fn routes(is_training: bool) -> Routes {
    let routes = account::routes()
        .merge(account_link::routes())
        .merge(admin::routes())
        .merge(alarms::routes())
        .merge(audit::routes())
        .merge(banner::routes())
        .merge(chart::routes())
        .merge(compose::routes())
        .merge(drafts::routes())
        .merge(help::routes())
        .merge(import::routes())
        .merge(mailing_lists::routes())
        .merge(messages::routes())
        .merge(monitor::routes())
        .merge(networks::routes())
        .merge(office::routes())
        .merge(people::routes())
        .merge(public::routes())
        .merge(rescue::routes())
        .merge(restored::routes())
        .merge(sign_in::routes())
        .merge(templates::routes())
        .merge(watch::routes());
    if is_training {
        routes
            .merge(training::routes())
            .merge(sign_in::training::routes())
    } else {
        routes
    }
}
