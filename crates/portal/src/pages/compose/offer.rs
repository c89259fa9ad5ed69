//! The choices that the form offers: what the allocation table and the provider's certificate leave.

use desk::Fields;
use egc::{Kind, Priority, Repetition, Shape, Traffic};
use gateway::Network;
use scheduler::Setup;
use scheduler::named_areas::AreaKind;

use crate::prelude::*;

#[derive(Default)]
pub struct Offer {
    pub kinds: Choices,
    pub priorities: Choices,
    pub shapes: Choices,
    pub areas: Choices,
    pub coastal: Choices,
    pub subjects: Choices,
    pub named: Choices,
    pub regions: Choices,
    pub series: Choices,
    pub repetitions: Choices,
    pub starts: Choices,
    pub networks: Choices,
    pub standby: Option<scheduler::Standby>,
    pub publishes: bool,
    pub stations: Choices,
    pub navtex_subjects: Choices,
}

fn choice(value: impl ToString, label: impl ToString) -> (String, String) {
    (value.to_string(), label.to_string())
}

/// Leaves the field on one of the choices: the first, if it was on none.
fn settle(fields: &mut Fields, name: &str, choices: Choices) -> Choices {
    if choices.iter().all(|(value, _)| value != fields.get(name)) {
        fields.set(name, choices.first().map_or("", |(value, _)| value));
    }
    choices
}

impl Offer {
    pub async fn make(visit: &Visit, fields: &mut Fields) -> Result<Self> {
        let (store, actor) = visit.signed_in()?;
        let (provider, today) = (actor.provider_for(Right::Send)?, visit.now().date());
        let mut kinds = provider.kinds(today);
        kinds.sort_by_key(|kind| kind.allocation().traffic != Traffic::Rescue);
        let Some(first) = kinds.first() else {
            return Err(Error::Forbidden(
                provider
                    .allows_kind(Kind::NavigationalWarning, today)
                    .err()
                    .map(|why| why.message)
                    .unwrap_or_default(),
            ));
        };
        let kind = fields
            .get("kind")
            .parse()
            .ok()
            .filter(|kind| kinds.contains(kind))
            .unwrap_or(*first);
        if !["", kind.name()].contains(&fields.get("offered_for")) {
            // What was chosen for one kind must not slip into another unseen.
            fields.0.retain(|name, _| {
                !["priority", "series", "repetition", "subject"].contains(&name.as_str())
            });
        }
        fields.set("offered_for", kind);
        let (setup, allocation) = (
            Setup::of(store, provider.id, actor.revision).await?,
            kind.allocation(),
        );
        let mut it = Self {
            regions: settle(fields, "region", crate::pages::regions()),
            ..Self::default()
        };
        it.kinds = settle(
            fields,
            "kind",
            kinds
                .iter()
                .map(|kind| choice(kind, kind.label()))
                .collect(),
        );
        it.priorities = settle(
            fields,
            "priority",
            allocation
                .priorities
                .iter()
                .map(|priority| choice(priority, priority.label()))
                .collect(),
        );
        let area_word = if allocation.traffic == Traffic::Meteorological {
            "METAREA"
        } else {
            "NAVAREA"
        };
        it.areas = settle(
            fields,
            "number",
            provider
                .areas(kind, today)
                .iter()
                .map(|area| choice(area.number(), format!("{area_word} {area}")))
                .collect(),
        );
        let coastal = provider
            .coastal_areas(today)
            .into_iter()
            .map(|(area, letter)| {
                let known = setup
                    .named_areas
                    .iter()
                    .find(|named| named.navarea == area && named.letter == Some(letter));
                choice(
                    format!("{:02}{letter}", area.number()),
                    format!("{area}-{letter} {}", known.map_or("", |named| &named.name)),
                )
            });
        it.coastal = settle(fields, "coastal", coastal.collect());
        it.subjects = settle(
            fields,
            "subject",
            allocation
                .subjects
                .iter()
                .map(|subject| choice(subject, subject))
                .collect(),
        );
        it.publishes = desk::office::Office::of(store, provider.id, actor.revision)
            .await?
            .publishes;
        it.offer_shapes(kind, &setup, fields);
        it.offer_series(
            &desk::series::of(store, provider.id, actor.revision).await?,
            kind,
            fields,
        );
        it.offer_timing(kind, &setup, fields);
        it.offer_navtex(kind, &setup, fields);
        Ok(it)
    }

    fn offer_shapes(&mut self, kind: Kind, setup: &Setup, fields: &mut Fields) {
        let named = |of: AreaKind| {
            setup
                .named_areas
                .iter()
                .filter(move |area| area.kind == of && kind.allocation().traffic != Traffic::Rescue)
        };
        let shapes = [
            ("area", "A whole area", Shape::Area, !self.areas.is_empty()),
            (
                "coastal",
                "A coastal area",
                Shape::Coastal,
                !self.coastal.is_empty(),
            ),
            ("circle", "A circle", Shape::Circle, true),
            ("rectangle", "A rectangle", Shape::Rectangle, true),
            (
                "sub-area",
                "A sub-area",
                Shape::Rectangle,
                named(AreaKind::SubArea).next().is_some(),
            ),
            (
                "fixed-area",
                "A fixed area",
                Shape::Rectangle,
                named(AreaKind::FixedArea).next().is_some(),
            ),
            (
                "all-ships",
                "All ships in an ocean region",
                Shape::AllShips,
                true,
            ),
        ];
        let open = shapes
            .iter()
            .filter(|(.., shape, has)| *has && kind.service(*shape).is_some());
        self.shapes = settle(
            fields,
            "shape",
            open.map(|(value, label, ..)| choice(value, label))
                .collect(),
        );
        let of = if fields.get("shape") == "sub-area" {
            AreaKind::SubArea
        } else {
            AreaKind::FixedArea
        };
        self.named = settle(
            fields,
            "named",
            named(of)
                .map(|area| choice(&area.name, &area.name))
                .collect(),
        );
        if kind == Kind::DistressRelay && !fields.0.contains_key("radius_nm") {
            fields.set("radius_nm", 200);
        }
    }

    fn offer_series(&mut self, series: &[desk::series::Series], kind: Kind, fields: &mut Fields) {
        // The series that is named after an area follows the choice of area.
        let area_of = |name: &str| {
            msi::Reference::new(name, 1, 2000)
                .navarea()
                .map(|area| area.number().to_string())
        };
        let for_area = series
            .iter()
            .find(|series| area_of(&series.name).as_deref() == Some(fields.get("number")));
        let area_moved = fields.get("shape") == "area"
            && !["", fields.get("number")].contains(&fields.get("offered_area"))
            && area_of(fields.get("series")).is_some();
        if area_moved
            || (!fields.0.contains_key("series")
                && matches!(kind, Kind::NavigationalWarning | Kind::PiracyAttack))
        {
            fields.set(
                "series",
                for_area
                    .or(series.first())
                    .map_or("", |series| &series.name),
            );
        }
        fields.set("offered_area", fields.get("number").to_owned());
        let choices = series
            .iter()
            .map(|series| choice(&series.name, &series.name));
        self.series = settle(
            fields,
            "series",
            std::iter::once(choice("", "No number"))
                .chain(choices)
                .collect(),
        );
    }

    fn offer_navtex(&mut self, kind: Kind, setup: &Setup, fields: &mut Fields) {
        let stations = setup
            .route
            .iter()
            .filter(|entry| entry.enabled)
            .filter_map(|entry| Some((entry, entry.profile.navtex()?)));
        self.stations = stations
            .map(|(entry, station)| {
                choice(
                    entry.id,
                    format!("{} ({}, {} kHz)", entry.name, station.b1, station.khz),
                )
            })
            .collect();
        let subjects = scheduler::navtex::SUBJECTS
            .iter()
            .filter(|(.., traffic)| traffic.contains(&kind.allocation().traffic));
        let subjects =
            subjects.map(|(letter, label, _)| choice(letter, format!("{letter}: {label}")));
        self.navtex_subjects = settle(
            fields,
            "navtex_subject",
            std::iter::once(choice("", "By the kind"))
                .chain(subjects)
                .collect(),
        );
        if !fields.has_chosen_stations() && !self.stations.is_empty() {
            let reading = msi::Reading::of(fields.get("text"), None);
            let shapes: Vec<_> = reading
                .shapes
                .iter()
                .map(|mark| mark.value.clone())
                .collect();
            let place = fields
                .to_order()
                .ok()
                .and_then(|order| order.area.resolve(kind, setup).ok());
            let proposed = place
                .iter()
                .flat_map(|place| {
                    scheduler::navtex::proposed_for(setup, kind, place, &shapes, &reading)
                })
                .map(|entry| entry.id.to_string());
            let proposed = proposed.collect::<Vec<_>>().join(" ");
            ["navtex_stations", "navtex_proposed"]
                .into_iter()
                .for_each(|name| fields.set(name, &proposed));
        }
    }

    fn offer_timing(&mut self, kind: Kind, setup: &Setup, fields: &mut Fields) {
        let codes = Repetition::all()
            .filter(|code| kind.allows(*code))
            .map(|code| choice(code, format!("{code}: {}", code.describe())));
        let usual = match kind {
            Kind::NavigationalWarning => "at once, then at the scheduled times".into(),
            _ => kind.allocation().usual_repetitions[0].describe(),
        };
        self.repetitions = settle(
            fields,
            "repetition",
            std::iter::once(choice("", format!("By the manual: {usual}")))
                .chain(codes)
                .collect(),
        );
        let can_wait =
            fields.get("priority") == Priority::Safety.name() && !setup.schedules.is_empty();
        let starts = [
            Some(choice("now", "At once")),
            can_wait.then(|| choice("slot", "At the next scheduled time")),
            Some(choice("later", "Later")),
        ];
        self.starts = settle(fields, "start", starts.into_iter().flatten().collect());
        let routed = Network::ALL.iter().filter(|network| {
            setup
                .route
                .iter()
                .any(|entry| entry.enabled && entry.profile.network == **network)
        });
        self.networks = routed
            .map(|network| choice(network, network.label()))
            .collect();
        self.standby = setup.inmarsat_pair().filter(|_| setup.standby);
        if let Some(pair) = self
            .standby
            .filter(|_| fields.get("networks_offered").is_empty())
        {
            fields.add_standby(pair);
        }
        if fields.get("networks").is_empty() && fields.get("networks_offered").is_empty() {
            fields.set(
                "networks",
                self.networks
                    .iter()
                    .map(|(name, _)| name.as_str())
                    .collect::<Vec<_>>()
                    .join(" "),
            );
        }
    }
}
