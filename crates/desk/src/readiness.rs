//! What a provider still lacks before it is ready for service.

use accounts::{Provider, ProviderKind};
use chart::Navarea;
use egc::Kind;
use store::{Result, Store};
use time::Date;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lack {
    Certificate,
    Registration,
    Route,
    /// It has a route, and every gateway on it is switched off.
    GatewayInUse,
    Manager,
    Region,
    /// For these areas. Empty while no certificate names any.
    Schedule(Vec<Navarea>),
    Series,
    Receiver,
}

impl Lack {
    /// To follow "It lacks".
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Certificate => "certificate",
            Self::Registration => "registration",
            Self::Route => "route",
            Self::GatewayInUse => "gateway in use",
            Self::Manager => "manager",
            Self::Region => "region",
            Self::Schedule(_) => "schedule",
            Self::Series => "series",
            Self::Receiver => "receiver",
        }
    }

    pub fn title(&self) -> String {
        match self {
            Self::Certificate => "No valid MSI certificate".into(),
            Self::Registration => "Not registered".into(),
            Self::Region => "No search and rescue region".into(),
            Self::Schedule(areas) if !areas.is_empty() => {
                let areas = egc::or_list(areas.iter().map(Navarea::to_string));
                format!("No schedule for area {areas}")
            }
            other => format!("No {}", other.noun()),
        }
    }

    /// What goes wrong without it.
    pub fn effect(&self, provider: &Provider) -> &'static str {
        let rescues = provider.kind == ProviderKind::Rcc;
        match self {
            Self::Registration if rescues => "It gets no distress alerts, and cannot broadcast.",
            Self::Route | Self::GatewayInUse if rescues => {
                "No distress relay or other broadcast can be sent."
            }
            Self::Certificate | Self::Registration | Self::Route | Self::GatewayInUse => {
                "No message can be sent."
            }
            Self::Manager => "Nobody in the office can invite people or change its settings.",
            Self::Region => "Alerts from its waters may go to another centre.",
            Self::Schedule(_) => "Messages do not go out at the times that ships expect.",
            Self::Series => "Warnings get no numbers.",
            Self::Receiver => "Nothing checks that the broadcasts are heard.",
        }
    }

    pub fn stops_sending(&self) -> bool {
        matches!(
            self,
            Self::Certificate | Self::Registration | Self::Route | Self::GatewayInUse
        )
    }
}

#[derive(Default)]
struct Facts {
    /// For each gateway on the route.
    gateways_in_use: Vec<bool>,
    scheduled_areas: Vec<i16>,
    has_series: bool,
    /// It has a region, or takes the alerts that lie in none.
    gets_alerts: bool,
    has_receiver: bool,
    has_manager: bool,
}

/// What stops it from sending comes first. Empty once it is ready.
pub async fn of(store: &Store, provider: &Provider) -> Result<Vec<Lack>> {
    let mut each = of_each(store, std::slice::from_ref(provider)).await?;
    Ok(each.pop().unwrap_or_default())
}

/// In the order of the providers.
pub async fn of_each(store: &Store, providers: &[Provider]) -> Result<Vec<Vec<Lack>>> {
    let ids: Vec<_> = providers.iter().map(|provider| provider.id).collect();
    let facts = sqlx::query_file_as!(Facts, "src/readiness.sql", &ids)
        .fetch_all(&store.pool)
        .await?;
    let today = store.clock.now().date();
    Ok(providers
        .iter()
        .zip(&facts)
        .map(|(provider, facts)| lacks(provider, facts, today))
        .collect())
}

fn lacks(provider: &Provider, facts: &Facts, today: Date) -> Vec<Lack> {
    use ProviderKind::{Metarea, National, Rcc};
    let rescues = provider.kind == Rcc;
    let is_certified = provider
        .certificates
        .iter()
        .any(|certificate| certificate.msi && certificate.is_valid_on(today));
    let sends_msi = !rescues || is_certified;
    let has_route = !facts.gateways_in_use.is_empty();

    // Times are published for whole areas. Coastal warnings can go without them.
    let keeps_times = !matches!(provider.kind, Rcc | National);
    let mut unscheduled = Vec::from_iter(provider.areas(Kind::NavigationalWarning, today));
    unscheduled.retain(|area| !facts.scheduled_areas.contains(&area.number().into()));
    let lacks_times =
        !unscheduled.is_empty() || (!is_certified && facts.scheduled_areas.is_empty());
    let numbers_warnings = sends_msi && provider.kind != Metarea;

    let checks = [
        (Lack::Certificate, !rescues && !is_certified),
        (Lack::Registration, !provider.is_enrolled()),
        (Lack::Route, !has_route),
        (
            Lack::GatewayInUse,
            has_route && !facts.gateways_in_use.contains(&true),
        ),
        (Lack::Manager, !facts.has_manager),
        (Lack::Region, rescues && !facts.gets_alerts),
        (Lack::Schedule(unscheduled), keeps_times && lacks_times),
        (Lack::Series, numbers_warnings && !facts.has_series),
        (Lack::Receiver, sends_msi && !facts.has_receiver),
    ];
    checks
        .into_iter()
        .filter_map(|(lack, is_lacking)| is_lacking.then_some(lack))
        .collect()
}

#[cfg(test)]
mod tests {
    use accounts::{Certificate, Stage};
    use time::macros::date;

    use super::*;

    const TODAY: Date = date!(2026 - 06 - 01);

    /// Of a registered provider with a route and a manager.
    fn lacking(kind: ProviderKind, certificates: &[Certificate]) -> Vec<Lack> {
        let mut provider = Provider::new("Office", kind);
        provider.stage = Stage::Registered;
        provider.certificates = certificates.into();
        let facts = Facts {
            gateways_in_use: vec![false, true],
            scheduled_areas: vec![4],
            has_manager: true,
            ..Facts::default()
        };
        lacks(&provider, &facts, TODAY)
    }

    fn areas(numbers: &[u8]) -> Vec<Navarea> {
        numbers.iter().filter_map(|n| Navarea::new(*n)).collect()
    }

    fn certificate(numbers: &[u8]) -> Certificate {
        Certificate::new("1", date!(2026 - 01 - 01))
            .for_msi(true)
            .with_areas(areas(numbers))
    }

    #[test]
    fn a_rescue_centre_needs_a_region_and_nothing_that_is_for_msi() {
        assert_eq!(lacking(ProviderKind::Rcc, &[]), [Lack::Region]);
    }

    #[test]
    fn a_rescue_centre_that_sends_msi_needs_a_series_and_a_receiver_too() {
        let lacks = lacking(ProviderKind::Rcc, &[certificate(&[12])]);
        assert_eq!(lacks, [Lack::Region, Lack::Series, Lack::Receiver]);
    }

    #[test]
    fn a_forecaster_needs_no_series() {
        let lacks = lacking(ProviderKind::Metarea, &[certificate(&[4])]);
        assert_eq!(lacks, [Lack::Receiver]);
    }

    #[test]
    fn each_certified_area_needs_its_schedule() {
        let lacks = lacking(ProviderKind::Navarea, &[certificate(&[4, 12])]);
        assert_eq!(lacks[0], Lack::Schedule(areas(&[12])));
    }

    #[test]
    fn a_certificate_that_has_ended_is_lacking_again() {
        let ended = certificate(&[4]).ending_on(TODAY.previous_day());
        assert_eq!(
            lacking(ProviderKind::Navarea, &[ended])[0],
            Lack::Certificate
        );
    }
}
