//! Where an administrator supplies what a provider lacks.

use desk::readiness::Lack;
use uuid::Uuid;

use super::page_of;

pub struct Remedy {
    pub lack: Lack,
    pub label: &'static str,
    pub link: String,
}

pub fn for_each(provider: Uuid, lacks: Vec<Lack>) -> Vec<Remedy> {
    lacks
        .into_iter()
        .map(|lack| Remedy::of(provider, lack))
        .collect()
}

impl Remedy {
    fn of(provider: Uuid, lack: Lack) -> Self {
        let section = |anchor| format!("{}#{anchor}", page_of(provider));
        let people = format!("/people/{provider}");
        let (label, link) = match lack {
            Lack::Certificate => ("Record a certificate", section("certificates")),
            Lack::Registration => ("Register it", section("registration")),
            Lack::Route => ("Add a gateway to its route", section("route")),
            Lack::GatewayInUse => ("Switch a gateway on", "/admin/gateways".into()),
            Lack::Manager => ("Invite its manager", people),
            Lack::Region => ("Upload its region", section("alerts")),
            Lack::Schedule(_) => ("Set the times", section("schedules")),
            Lack::Series => ("Add a series", section("series")),
            Lack::Receiver => ("Ask its manager to add one under Monitor", people),
            _ => ("Open its page", page_of(provider)),
        };
        Self { lack, label, link }
    }
}
