//! The pages and the API: a module for each feature, with no rules and no SQL.
//!
//! Start with `pages/office.rs`, an ordinary page with its forms, and `api/messages.rs`. `web`
//! holds the extractors and layers that they share.

mod api;
mod assets;
mod metrics;
mod pages;
mod requests;
mod state;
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

/// Every method and path that a training portal answers; a live one has fewer.
pub fn all_routes() -> Vec<String> {
    let mut names = routes(true).names().to_vec();
    names.extend(api::names(true));
    names
}
