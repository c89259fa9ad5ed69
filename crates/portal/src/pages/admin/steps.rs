//! The steps from an empty portal to a first broadcast.

use accounts::{Provider, people, providers};
use scheduler::{Setup, gateways};
use store::Result;
use uuid::Uuid;

use super::page_of;
use crate::web::right::Administer;
use crate::web::{User, Viewer};

const ADD_A_PROVIDER: &str = "/admin/providers#add";

pub struct Step {
    pub label: &'static str,
    pub link: String,
    pub is_done: bool,
}

/// How far one provider has come. The fields are in the order of the steps, which ranks providers.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Progress {
    is_certified: bool,
    is_registered: bool,
    is_staffed: bool,
    is_routed: bool,
}

impl Progress {
    async fn of(provider: &Provider, user: &User<Administer>) -> Result<Self> {
        let staff = people::list(&user.store, &user.actor, Some(provider.id)).await?;
        let setup = Setup::of(&user.store, provider.id, user.actor.revision).await?;
        Ok(Self {
            is_certified: provider.can_register(&user.store),
            is_registered: provider.is_enrolled(),
            is_staffed: !staff.is_empty(),
            is_routed: !setup.route.is_empty(),
        })
    }

    fn is_complete(self) -> bool {
        self.is_certified && self.is_registered && self.is_staffed && self.is_routed
    }
}

/// For the provider that has come furthest. Empty once some provider can broadcast.
pub async fn to_first_broadcast(user: &User<Administer>, viewer: &Viewer) -> Result<Vec<Step>> {
    let gateways = gateways::all(&user.store).await?;
    let health = gateways::health(&user.store).await?;
    let is_tested = health.values().any(|health| health.fault.is_none());
    let is_connected =
        viewer.is_training() || is_tested || (!health.is_empty() && gateways.len() > 1);

    let mut furthest: Option<Uuid> = None;
    let mut progress = Progress::default();
    for provider in providers::all(&user.store).await? {
        let reached = Progress::of(&provider, user).await?;
        if reached.is_complete() && is_connected {
            return Ok(vec![]);
        }
        if reached >= progress {
            furthest = Some(provider.id);
            progress = reached;
        }
    }

    let section = |anchor: &str| match furthest {
        Some(id) => format!("{}#{anchor}", page_of(id)),
        None => ADD_A_PROVIDER.into(),
    };
    let people = match furthest {
        Some(id) => format!("/people/{id}"),
        None => ADD_A_PROVIDER.into(),
    };
    let step = |label, link: &str, is_done| Step {
        label,
        link: link.into(),
        is_done,
    };
    Ok(vec![
        step("Add a provider", ADD_A_PROVIDER, furthest.is_some()),
        step(
            "Record its certificate",
            &section("certificates"),
            progress.is_certified,
        ),
        step(
            "Register it",
            &section("registration"),
            progress.is_registered,
        ),
        step("Invite its manager", &people, progress.is_staffed),
        step("Set up a gateway", "/admin/gateways", !gateways.is_empty()),
        step("Test the connection", "/admin/gateways", is_tested),
        step(
            "Route the provider over it",
            &section("route"),
            progress.is_routed,
        ),
    ])
}
