//! The choices that the form offers: what the allocation table and the certificate leave.

use accounts::{Actor, Provider, Right};
use desk::Fields;
use desk::office::Office;
use desk::series::Series;
use egc::{Kind, Priority, Repetition, Shape, Traffic};
use gateway::Network;
use scheduler::Setup;
use scheduler::named_areas::AreaKind;
use store::{Error, Result, Store};
use time::Date;

use crate::web::{Choices, choices};

/// What was chosen for one kind must not be carried into another unseen.
const CHOSEN_BY_KIND: [&str; 4] = ["priority", "series", "repetition", "subject"];

#[derive(Default)]
pub struct Offer {
    pub kinds: Choices,
    pub priorities: Choices,
    pub shapes: Choices,
    pub areas: Choices,
    pub coastal: Choices,
    pub subjects: Choices,
    pub warning_subjects: Choices,
    pub named: Choices,
    pub regions: Choices,
    pub series: Choices,
    pub repetitions: Choices,
    pub starts: Choices,
    pub networks: Choices,
    pub standby: Option<scheduler::Standby>,
    pub publishes: bool,
    pub stations: Choices,
    pub navtex_priorities: Choices,
    pub navtex_subjects: Choices,
}

fn choice(value: impl ToString, label: impl ToString) -> (String, String) {
    (value.to_string(), label.to_string())
}

/// Leaves the field on one of the choices: the first, if it was on none.
fn settle(
    fields: &mut Fields,
    name: &str,
    choices: impl IntoIterator<Item = (String, String)>,
) -> Choices {
    let choices: Choices = choices.into_iter().collect();
    if choices.iter().all(|(value, _)| value != fields.get(name)) {
        fields.set(name, choices.first().map_or("", |(value, _)| value));
    }
    choices
}

/// False if the kind or the area was changed, and the choices that follow it have not been shown.
pub fn is_up_to_date(fields: &Fields) -> bool {
    fields.get("offered_for") == fields.get("kind")
        && fields.get("offered_area") == fields.get("number")
}

impl Offer {
    pub async fn make(store: &Store, actor: &Actor, fields: &mut Fields) -> Result<Self> {
        let provider = actor.provider_for(Right::Send)?;
        let today = store.clock.now().date();
        let mut offer = Self::default();
        let kind = offer.offer_kinds(provider, today, fields)?;

        let setup = Setup::of(store, provider.id, actor.revision).await?;
        let office = Office::of(store, provider.id, actor.revision).await?;
        let series = desk::series::of(store, provider.id, actor.revision).await?;
        offer.publishes = office.publishes;
        offer.warning_subjects = choices::subjects();
        offer.offer_areas(provider, today, kind, &setup, fields);
        offer.offer_shapes(kind, &setup, fields);
        offer.offer_series(&series, kind, fields);
        offer.offer_timing(kind, &setup, fields);
        offer.offer_networks(&setup, fields);
        offer.offer_navtex(kind, &setup, fields);
        Ok(offer)
    }

    /// Returns the chosen kind, on which the other choices depend.
    fn offer_kinds(
        &mut self,
        provider: &Provider,
        today: Date,
        fields: &mut Fields,
    ) -> Result<Kind> {
        let mut kinds = provider.kinds(today);
        kinds.sort_by_key(|kind| kind.allocation().traffic != Traffic::Rescue);
        let Some(first) = kinds.first() else {
            let refusal = provider.allows_kind(Kind::NavigationalWarning, today).err();
            let why = refusal.map(|why| why.message).unwrap_or_default();
            return Err(Error::Forbidden(why));
        };
        let kind = match fields.get("kind").parse() {
            Ok(kind) if kinds.contains(&kind) => kind,
            _ => *first,
        };
        if !["", kind.name()].contains(&fields.get("offered_for")) {
            fields
                .0
                .retain(|name, _| !CHOSEN_BY_KIND.contains(&name.as_str()));
        }
        fields.set("offered_for", kind);

        let kinds = kinds.iter().map(|kind| choice(kind, kind.label()));
        self.kinds = settle(fields, "kind", kinds);
        let priorities = kind.allocation().priorities.iter();
        let priorities = priorities.map(|priority| choice(priority, priority.label()));
        self.priorities = settle(fields, "priority", priorities);
        Ok(kind)
    }

    fn offer_areas(
        &mut self,
        provider: &Provider,
        today: Date,
        kind: Kind,
        setup: &Setup,
        fields: &mut Fields,
    ) {
        let allocation = kind.allocation();
        self.regions = settle(fields, "region", choices::regions());

        let word = if allocation.traffic == Traffic::Meteorological {
            "METAREA"
        } else {
            "NAVAREA"
        };
        let areas = provider
            .areas(kind, today)
            .into_iter()
            .map(|area| choice(area.number(), format!("{word} {area}")));
        self.areas = settle(fields, "number", areas);

        let mut coastal = Choices::new();
        for (area, letter) in provider.coastal_areas(today) {
            let name = setup
                .named_areas
                .iter()
                .find(|named| named.navarea == area && named.letter == Some(letter))
                .map_or("", |named| &named.name);
            let value = format!("{:02}{letter}", area.number());
            coastal.push((value, format!("{area}-{letter} {name}")));
        }
        self.coastal = settle(fields, "coastal", coastal);

        let subjects = allocation
            .subjects
            .iter()
            .map(|subject| choice(subject, subject));
        self.subjects = settle(fields, "subject", subjects);
    }

    fn offer_shapes(&mut self, kind: Kind, setup: &Setup, fields: &mut Fields) {
        let is_rescue = kind.allocation().traffic == Traffic::Rescue;
        let named = |of: AreaKind| -> Choices {
            setup
                .named_areas
                .iter()
                .filter(|area| area.kind == of && !is_rescue)
                .map(|area| choice(&area.name, &area.name))
                .collect()
        };
        let sub_areas = named(AreaKind::SubArea);
        let fixed_areas = named(AreaKind::FixedArea);

        let mut shapes = Choices::new();
        let mut offer = |shape: Shape, value: &str, label: &str| {
            if kind.service(shape).is_some() {
                shapes.push(choice(value, label));
            }
        };
        if !self.areas.is_empty() {
            offer(Shape::Area, "area", "A whole area");
        }
        if !self.coastal.is_empty() {
            offer(Shape::Coastal, "coastal", "A coastal area");
        }
        offer(Shape::Circle, "circle", "A circle");
        offer(Shape::Rectangle, "rectangle", "A rectangle");
        if !sub_areas.is_empty() {
            offer(Shape::Rectangle, "sub-area", "A sub-area");
        }
        if !fixed_areas.is_empty() {
            offer(Shape::Rectangle, "fixed-area", "A fixed area");
        }
        offer(Shape::AllShips, "all-ships", "All ships in an ocean region");
        self.shapes = settle(fields, "shape", shapes);

        let names = if fields.get("shape") == "sub-area" {
            sub_areas
        } else {
            fixed_areas
        };
        self.named = settle(fields, "named", names);
        if kind == Kind::DistressRelay && !fields.0.contains_key("radius_nm") {
            fields.set("radius_nm", 200);
        }
    }

    fn offer_series(&mut self, series: &[Series], kind: Kind, fields: &mut Fields) {
        // The series that is named after an area follows the choice of area.
        let area_of = |name: &str| {
            msi::Reference::new(name, 1, 2000)
                .navarea()
                .map(|area| area.number().to_string())
        };
        let area = fields.get("number").to_owned();
        let area_moved = fields.get("shape") == "area"
            && !["", area.as_str()].contains(&fields.get("offered_area"))
            && area_of(fields.get("series")).is_some();
        let wants_a_series = !fields.0.contains_key("series")
            && matches!(kind, Kind::NavigationalWarning | Kind::PiracyAttack);
        if area_moved || wants_a_series {
            let proposed = series
                .iter()
                .find(|series| area_of(&series.name).as_ref() == Some(&area))
                .or(series.first());
            fields.set("series", proposed.map_or("", |series| &series.name));
        }
        fields.set("offered_area", area);

        let mut choices = vec![choice("", "No number")];
        choices.extend(
            series
                .iter()
                .map(|series| choice(&series.name, &series.name)),
        );
        self.series = settle(fields, "series", choices);
    }

    fn offer_timing(&mut self, kind: Kind, setup: &Setup, fields: &mut Fields) {
        let usual = match kind {
            Kind::NavigationalWarning => "at once, then at the scheduled times".into(),
            _ => kind.allocation().usual_repetitions[0].describe(),
        };
        let mut repetitions = vec![choice("", format!("Standard: {usual}"))];
        for code in Repetition::all().filter(|code| kind.allows(*code)) {
            repetitions.push(choice(code, format!("{code}: {}", code.describe())));
        }
        self.repetitions = settle(fields, "repetition", repetitions);

        let mut starts = vec![choice("now", "At once")];
        if fields.get("priority") == Priority::Safety.name() && !setup.schedules.is_empty() {
            starts.push(choice("slot", "At the next scheduled time"));
        }
        starts.push(choice("later", "Later"));
        self.starts = settle(fields, "start", starts);
    }

    fn offer_networks(&mut self, setup: &Setup, fields: &mut Fields) {
        let is_routed = |network: &&Network| {
            setup
                .route
                .iter()
                .any(|entry| entry.enabled && entry.profile.network == **network)
        };
        self.networks = Network::ALL
            .iter()
            .filter(is_routed)
            .map(|network| choice(network, network.label()))
            .collect();
        self.standby = setup.inmarsat_pair().filter(|_| setup.standby);

        // Once the boxes have been shown, the ticks are the user's.
        if !fields.get("networks_offered").is_empty() {
            return;
        }
        if let Some(pair) = self.standby {
            fields.add_standby(pair);
        }
        if fields.get("networks").is_empty() {
            let all: Vec<_> = self
                .networks
                .iter()
                .map(|(name, _)| name.as_str())
                .collect();
            fields.set("networks", all.join(" "));
        }
    }

    fn offer_navtex(&mut self, kind: Kind, setup: &Setup, fields: &mut Fields) {
        for entry in setup.route.iter().filter(|entry| entry.enabled) {
            if let Some(station) = entry.profile.navtex() {
                let label = format!("{} ({}, {} kHz)", entry.name, station.b1, station.khz);
                self.stations.push(choice(entry.id, label));
            }
        }
        self.navtex_priorities = gateway::navtex::Priority::labelled();

        let mut subjects = vec![choice("", "Standard for the kind")];
        for (letter, label, traffic) in scheduler::navtex::SUBJECTS {
            if traffic.contains(&kind.allocation().traffic) {
                subjects.push(choice(letter, format!("{letter}: {label}")));
            }
        }
        self.navtex_subjects = settle(fields, "navtex_subject", subjects);

        if !fields.has_chosen_stations() && !self.stations.is_empty() {
            let proposed = proposed_stations(kind, setup, fields).join(" ");
            fields.set("navtex_stations", &proposed);
            fields.set("navtex_proposed", &proposed);
        }
    }
}

/// The ids of the NAVTEX stations whose area the message touches.
fn proposed_stations(kind: Kind, setup: &Setup, fields: &Fields) -> Vec<String> {
    let Ok(order) = fields.to_order() else {
        return Vec::new();
    };
    let Ok(place) = order.area.resolve(kind, setup) else {
        return Vec::new();
    };
    let reading = msi::Reading::of(fields.get("text"), None);
    let shapes: Vec<_> = reading
        .shapes
        .iter()
        .map(|mark| mark.value.clone())
        .collect();
    scheduler::navtex::proposed_for(setup, kind, &place, &shapes, &reading)
        .into_iter()
        .map(|entry| entry.id.to_string())
        .collect()
}
