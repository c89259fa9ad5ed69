use chart::{Footprint, Navarea};
use egc::{Header, Kind, Priority, Region, Text};
use gateway::Network;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use scheduler::gateways::Entry;
use scheduler::settings::read_times;
use scheduler::{Area, Plan, Schedule, Setup, Wish};
use time::macros::datetime;
use time::{Duration, OffsetDateTime};

const NOW: OffsetDateTime = datetime!(2026-03-01 3:00 UTC);
const FOUR: Area = Area::Navarea { number: 4 };

const SCENE: Area = Area::Circle {
    lat: 41.5,
    lon: -69.2,
    radius_nm: 200.0,
};

/// A gateway with a shipped profile.
fn gateway(profile: &str, regions: &[Region]) -> Entry {
    let (_, text) = gateway::SHIPPED
        .iter()
        .find(|(name, _)| *name == profile)
        .unwrap();
    Entry::new(profile, text, "", regions).unwrap()
}

/// Area IV is scheduled over AOR-W at these times, if there are any.
fn setup(route: Vec<Entry>, times: &str) -> Setup {
    let satellites = Region::ALL
        .iter()
        .copied()
        .zip([-98.0, -54.0, 143.5, 25.0].map(|longitude| Footprint { longitude }));
    let schedule = Schedule {
        area: Navarea::new(4).unwrap(),
        region: Region::AtlanticWest,
        times: read_times(times).unwrap(),
    };
    Setup::new(
        satellites.collect(),
        route,
        if times.is_empty() {
            vec![]
        } else {
            vec![schedule]
        },
    )
}

fn one_station(times: &str) -> Setup {
    setup(vec![gateway("one-stage", Region::ALL)], times)
}

fn with_standby(route: Vec<Entry>) -> Setup {
    let mut setup = setup(route, "1000 2200");
    setup.standby = true;
    setup
}

fn plan_on(
    setup: &Setup,
    kind: Kind,
    priority: Priority,
    area: Area,
    change: impl FnOnce(&mut Wish),
) -> Plan {
    let place = area.resolve(kind, setup).unwrap();
    let text = Text::new("TEXT").unwrap();
    let header = Header::new(
        kind,
        priority,
        place.address,
        kind.allocation().usual_repetitions[0],
    )
    .unwrap();
    let mut wish = Wish::new(header, &place, &text, NOW);
    wish.as_prescribed = true;
    change(&mut wish);
    scheduler::plan(&wish, setup)
}

fn plan(kind: Kind, priority: Priority, area: Area, times: &str, now: OffsetDateTime) -> Plan {
    plan_on(&one_station(times), kind, priority, area, |wish| {
        wish.start_at = now;
    })
}

fn warning_on(setup: &Setup, change: impl FnOnce(&mut Wish)) -> Plan {
    plan_on(
        setup,
        Kind::NavigationalWarning,
        Priority::Safety,
        FOUR,
        change,
    )
}

fn regions(plan: &Plan) -> Vec<Region> {
    plan.broadcasts
        .iter()
        .filter_map(|planned| planned.region)
        .collect()
}

fn groups(planned: &[scheduler::Planned]) -> Vec<(Network, Option<i16>)> {
    planned
        .iter()
        .map(|planned| (planned.network, planned.standby_group))
        .collect()
}

fn outline(plan: Plan) -> Vec<String> {
    plan.broadcasts
        .iter()
        .map(|one| {
            format!(
                "{:02}{:02} {}",
                one.start_at.hour(),
                one.start_at.minute(),
                one.header
            )
        })
        .collect()
}

fn warning_scheduled_at(times: &str) -> Vec<String> {
    outline(warning_on(&one_station(times), |_| {}))
}

#[test]
fn a_warning_goes_at_once_and_then_at_the_published_times() {
    assert_eq!(
        warning_scheduled_at("1000 2200"),
        ["0300 0:1:31:04:11:00", "1000 0:1:31:04:16:00"]
    );
}

#[test]
fn times_that_are_nearly_twelve_hours_apart_share_one_broadcast() {
    assert_eq!(
        warning_scheduled_at("1200 2359"),
        ["0300 0:1:31:04:11:00", "1200 0:1:31:04:16:00"]
    );
}

#[test]
fn uneven_times_each_have_a_daily_broadcast() {
    assert_eq!(
        warning_scheduled_at("0200 1730"),
        [
            "0300 0:1:31:04:11:00",
            "1730 0:1:31:04:18:00",
            "0200 0:1:31:04:18:00"
        ]
    );
}

#[test]
fn urgency_goes_over_every_satellite_once_and_repeats_as_routine() {
    let circle = Area::Circle {
        lat: 40.0,
        lon: -60.0,
        radius_nm: 100.0,
    };
    let sent = outline(plan(
        Kind::NavigationalWarning,
        Priority::Urgency,
        circle,
        "1000 2200",
        NOW,
    ));
    assert_eq!(
        sent,
        [
            "0300 0:2:24:40N060W100:11:00",
            "0300 1:2:24:40N060W100:11:00",
            "1000 0:1:24:40N060W100:16:00"
        ]
    );
}

#[test]
fn what_no_satellite_covers_is_refused() {
    let polar = plan(
        Kind::DistressRelay,
        Priority::Distress,
        Area::Circle {
            lat: 88.0,
            lon: 0.0,
            radius_nm: 200.0,
        },
        "1000",
        NOW,
    );
    assert!(
        polar
            .problems
            .iter()
            .any(|problem| problem.is_error() && problem.code == "beyond-inmarsat")
    );
}

#[test]
fn a_piracy_attack_goes_at_once_and_then_at_the_published_times() {
    let area = Area::Circle {
        lat: 11.0,
        lon: -61.0,
        radius_nm: 100.0,
    };
    let sent = outline(plan(
        Kind::PiracyAttack,
        Priority::Urgency,
        area,
        "1000 2200",
        NOW,
    ));
    let over_the_nominated: Vec<_> = sent.iter().filter(|line| line.contains(" 0:")).collect();
    assert_eq!(
        over_the_nominated,
        [
            "0300 0:2:24:11N061W100:11:00",
            "1000 0:2:24:11N061W100:16:00"
        ]
    );
}

#[test]
fn a_centres_safety_traffic_takes_the_satellite_that_another_provider_nominates() {
    let mut setup = one_station("");
    setup
        .nominated
        .insert(Navarea::new(4).unwrap(), vec![Region::AtlanticWest]);
    let plan = plan_on(
        &setup,
        Kind::SarCoordination,
        Priority::Safety,
        SCENE,
        |_| {},
    );
    assert_eq!(regions(&plan), [Region::AtlanticWest]);
}

#[test]
fn with_no_nominated_satellite_a_centres_safety_traffic_takes_all_that_cover() {
    let plan = plan(Kind::SarCoordination, Priority::Safety, SCENE, "", NOW);
    assert_eq!(regions(&plan), [Region::AtlanticWest, Region::AtlanticEast]);
}

#[test]
fn regions_only_add_to_distress() {
    let add_pacific = |wish: &mut Wish| wish.regions = &[Region::Pacific];
    let plan = plan_on(
        &one_station(""),
        Kind::DistressRelay,
        Priority::Distress,
        SCENE,
        add_pacific,
    );
    assert_eq!(
        regions(&plan),
        [Region::AtlanticWest, Region::AtlanticEast, Region::Pacific]
    );
}

#[test]
fn leaving_a_satellite_out_of_urgency_is_advice() {
    let west_only = |wish: &mut Wish| wish.regions = &[Region::AtlanticWest];
    let plan = plan_on(
        &one_station(""),
        Kind::SarCoordination,
        Priority::Urgency,
        SCENE,
        west_only,
    );
    assert_eq!(regions(&plan), [Region::AtlanticWest]);
    assert!(
        matches!(&plan.problems[..], [one] if one.code == "satellite-left-out" && !one.is_error())
    );
}

#[test]
fn the_later_network_on_the_route_stands_by_for_each_turn() {
    let setup = with_standby(vec![
        gateway("safetynet2", &[]),
        gateway("one-stage", Region::ALL),
    ]);
    let plan = warning_on(&setup, |_| {});
    assert_eq!(
        groups(&plan.broadcasts),
        [
            (Network::SafetyNet2, Some(0)),
            (Network::SafetyNet2, Some(1))
        ]
    );
    assert_eq!(
        groups(&plan.reserves),
        [(Network::InmarsatC, Some(0)), (Network::InmarsatC, Some(1))]
    );
}

#[test]
fn networks_that_the_sender_names_both_send() {
    let setup = with_standby(vec![
        gateway("one-stage", Region::ALL),
        gateway("safetynet2", &[]),
    ]);
    let plan = warning_on(&setup, |wish| {
        wish.networks = &[Network::InmarsatC, Network::SafetyNet2];
    });
    assert_eq!(plan.broadcasts.len(), 4);
    assert!(plan.reserves.is_empty());
}

#[test]
fn the_standby_carries_what_the_leader_cannot() {
    let setup = with_standby(vec![
        gateway("one-stage", &[Region::Indian]),
        gateway("safetynet2", &[]),
    ]);
    let plan = warning_on(&setup, |_| {});
    assert_eq!(groups(&plan.broadcasts), [(Network::SafetyNet2, None); 2]);
    assert_eq!(plan.problems, []);
}

#[test]
fn distress_takes_both_networks_when_the_leader_lacks_a_satellite() {
    let setup = with_standby(vec![
        gateway("one-stage", &[Region::AtlanticWest]),
        gateway("safetynet2", &[]),
    ]);
    let plan = plan_on(
        &setup,
        Kind::DistressRelay,
        Priority::Distress,
        SCENE,
        |_| {},
    );
    assert_eq!(
        groups(&plan.broadcasts),
        [(Network::InmarsatC, None), (Network::SafetyNet2, None)]
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_published_time_is_served_exactly_once(
        hours in prop::collection::btree_set(0..24_u8, 1..5),
        minute in 0..1440_i64,
    ) {
        let times: String = hours.iter().map(|hour| format!("{hour:02}00 ")).collect();
        let now = NOW + Duration::minutes(minute);
        let plan = plan(Kind::NavigationalWarning, Priority::Safety, FOUR, &times, now);
        let mut served = Vec::new();
        for planned in &plan.broadcasts[1..] {
            let airings = planned.header.repetition().times(planned.start_at);
            let within_a_day = airings.take_while(|at| *at <= now + Duration::DAY);
            served.extend(within_a_day.map(OffsetDateTime::hour));
        }
        served.sort();
        prop_assert_eq!(served, Vec::from_iter(hours));
    }
}
