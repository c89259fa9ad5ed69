//! The administrator's pages.

mod chart;
mod gateways;
pub mod provider;
mod register;
mod routing;

use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    for add in [
        chart::routes,
        gateways::routes,
        provider::routes,
        register::routes,
        routing::routes,
    ] {
        add(routes);
    }
}

fn page_of(provider: Uuid) -> String {
    format!("/admin/providers/{provider}")
}
