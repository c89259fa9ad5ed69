//! What every handler can reach, as axum's state.

use accounts::Mailer;
use accounts::refusals::Refusals;
use ipnet::IpNet;
use oidc::Directory;
use scheduler::Wiring;
use store::{Error, Result, Store};
use tokio_util::sync::CancellationToken;
use training::Exercise;

use crate::requests::Requests;

#[non_exhaustive]
pub struct Portal {
    pub wiring: Wiring,
    pub mailer: Mailer,
    pub exercise: Option<Exercise>,
    /// The training accounts' password, where whoever is at this computer may enter without it.
    pub local_password: Option<String>,
    /// Through which people may also sign in.
    pub directory: Option<Directory>,
    /// Whose X-Forwarded-For is believed.
    pub proxies: Vec<IpNet>,
    /// They reach the audit trail once their writer is started.
    pub refusals: Refusals,
    pub(crate) store: Store,
    /// For whoever is not signed in, so that a flood there leaves the desk its connections.
    pub(crate) door: Store,
    /// For the health check alone.
    pub(crate) probe: Store,
    pub(crate) requests: Requests,
    pub(crate) stopping: CancellationToken,
}

impl Portal {
    pub fn new(store: &Store, mailer: Mailer, stopping: CancellationToken) -> Self {
        Self {
            wiring: Wiring::Live,
            mailer,
            exercise: None,
            local_password: None,
            directory: None,
            proxies: vec![],
            refusals: Refusals::default(),
            store: store.clone(),
            door: store.apart(3),
            probe: store.apart(1),
            requests: Requests::default(),
            stopping,
        }
    }

    pub(crate) fn is_https(&self) -> bool {
        self.mailer.url("").starts_with("https:")
    }

    pub(crate) fn directory(&self) -> Result<&Directory> {
        self.directory.as_ref().ok_or(Error::NotFound("page"))
    }

    pub(crate) fn exercise(&self) -> Result<&Exercise> {
        self.exercise.as_ref().ok_or(Error::NotFound("page"))
    }
}
