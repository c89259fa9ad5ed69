//! The pages and the API: a module for each feature, with no rules and no SQL.

#[macro_use]
mod page;

mod api;
mod assets;
mod form;
mod guard;
mod metrics;
mod pages;
mod routes;
mod visit;

use std::sync::Arc;

use accounts::Mailer;
use ipnet::IpNet;
use scheduler::Wiring;
use store::Store;
use tokio_util::sync::CancellationToken;
use training::Exercise;

#[non_exhaustive]
pub struct Portal {
    pub wiring: Wiring,
    pub mailer: Mailer,
    pub exercise: Option<Exercise>,
    /// Whose X-Forwarded-For is believed.
    pub proxies: Vec<IpNet>,
    store: Store,
    /// For whoever is not signed in, so that a flood there leaves the desk its connections.
    door: Store,
    probe: Store,
    requests: metrics::Requests,
    shelf: pages::public::Shelf,
    stopping: CancellationToken,
}

impl Portal {
    pub fn new(store: &Store, mailer: Mailer, stopping: CancellationToken) -> Self {
        Self {
            wiring: Wiring::Live,
            mailer,
            exercise: None,
            proxies: vec![],
            store: store.clone(),
            door: store.apart(3),
            probe: store.apart(1),
            shelf: Default::default(),
            requests: Default::default(),
            stopping,
        }
    }

    /// It must be served with `ConnectInfo<SocketAddr>`.
    pub fn router(self) -> axum::Router {
        let portal = Arc::new(self);
        let router = table(portal.exercise.is_some()).into_router(&portal);
        router
            .layer(tower_http::catch_panic::CatchPanicLayer::new())
            .layer(axum::middleware::from_fn_with_state(portal, guard::wrap))
    }

    fn is_https(&self) -> bool {
        self.mailer.url("").starts_with("https:")
    }
}

fn table(training: bool) -> routes::Routes {
    let mut routes = routes::Routes::default();
    assets::routes(&mut routes);
    metrics::routes(&mut routes);
    pages::routes(&mut routes, training);
    api::routes(&mut routes, training);
    routes
}

/// Every method and path that a training portal answers; a live one has fewer.
pub fn all_routes() -> Vec<String> {
    table(true).names()
}

/// What nearly every handler needs.
mod prelude {
    pub(crate) use accounts::Right;
    pub(crate) use store::{Error, Result};
    pub(crate) use uuid::Uuid;

    pub(crate) use crate::form::Choices;
    pub(crate) use crate::page::Shown;
    pub(crate) use crate::routes::{Gate, Reply, Routes};
    pub(crate) use crate::visit::Visit;
}
