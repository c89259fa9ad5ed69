//! The pages and the API: a module for each feature, with no rules and no SQL.
//!
//! Start with `pages/office.rs`, an ordinary page with its forms, and `api/messages.rs`. `web` holds the extractors
//! and layers that they share.

#[macro_use]
mod page;

mod api;
mod assets;
mod metrics;
mod pages;
mod requests;
mod routes;
mod state;
mod visit;
mod web;

use std::sync::Arc;

pub use state::Portal;

impl Portal {
    /// It must be served with `ConnectInfo<SocketAddr>`.
    pub fn router(self) -> axum::Router {
        let portal = Arc::new(self);
        let is_training = portal.exercise.is_some();
        let router = routes(is_training)
            .into_router()
            .merge(api::router(is_training))
            .merge(table(is_training).into_router(&portal))
            .method_not_allowed_fallback(web::failure::wrong_method);
        web::layers::wrap(router, portal)
    }
}

/// All but the API.
fn routes(is_training: bool) -> web::Routes {
    pages::routes(is_training)
        .merge(assets::routes())
        .merge(metrics::routes())
}

fn table(training: bool) -> routes::Routes {
    let mut routes = routes::Routes::default();
    pages::old_routes(&mut routes, training);
    routes
}

/// Every method and path that a training portal answers; a live one has fewer.
pub fn all_routes() -> Vec<String> {
    let mut names = table(true).names();
    names.extend_from_slice(routes(true).names());
    names.extend(api::names(true));
    names
}

/// What nearly every handler needs.
mod prelude {
    pub(crate) use accounts::Right;
    pub(crate) use store::{Error, Result};
    pub(crate) use uuid::Uuid;

    pub(crate) use crate::page::Shown;
    pub(crate) use crate::routes::{Gate, Reply, Routes};
    pub(crate) use crate::visit::Visit;
    pub(crate) use crate::web::{Choices, filters};
}
