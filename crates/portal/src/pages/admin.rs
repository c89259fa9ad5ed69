//! The administrator's pages.

mod alerts;
mod certificates;
mod chart;
mod gateways;
mod input;
mod provider;
mod register;
mod remedies;
mod route;
mod routing;
mod signer;
mod steps;

use uuid::Uuid;

use crate::web::Routes;

pub fn routes() -> Routes {
    register::routes()
        .merge(provider::routes())
        .merge(certificates::routes())
        .merge(signer::routes())
        .merge(alerts::routes())
        .merge(route::routes())
        .merge(routing::routes())
        .merge(gateways::routes())
        .merge(chart::routes())
}

fn page_of(provider: Uuid) -> String {
    format!("/admin/providers/{provider}")
}
