use chart::{Footprint, Navarea};
use egc::{Header, Kind, Priority, Region, Text};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use scheduler::gateways::Entry;
use scheduler::settings::read_times;
use scheduler::{Area, Plan, Schedule, Setup, Wish};
use time::macros::datetime;
use time::{Duration, OffsetDateTime};

const NOW: OffsetDateTime = datetime!(2026-03-01 3:00 UTC);
const FOUR: Area = Area::Navarea { number: 4 };

fn plan(kind: Kind, priority: Priority, area: Area, times: &str, now: OffsetDateTime) -> Plan {
    let satellites =
        Region::ALL.iter().copied().zip([-98.0, -54.0, 143.5, 25.0].map(|longitude| Footprint { longitude }));
    let station = Entry::new("Alpha", gateway::SHIPPED[0].1, "", Region::ALL).unwrap();
    let schedule =
        Schedule { area: Navarea::new(4).unwrap(), region: Region::AtlanticWest, times: read_times(times).unwrap() };
    let setup = Setup::new(satellites.collect(), vec![station], vec![schedule]);
    let (place, text) = (area.resolve(kind, &setup).unwrap(), Text::new("TEXT").unwrap());
    let header = Header::new(kind, priority, place.address, kind.allocation().usual_repetitions[0]).unwrap();
    let mut wish = Wish::new(header, &place, &text, now);
    wish.as_prescribed = true;
    scheduler::plan(&wish, &setup)
}

fn outline(plan: Plan) -> Vec<String> {
    plan.broadcasts
        .iter()
        .map(|one| format!("{:02}{:02} {}", one.start_at.hour(), one.start_at.minute(), one.header))
        .collect()
}

#[test]
fn a_warning_goes_at_once_and_then_at_the_published_times() {
    let at = |times| outline(plan(Kind::NavigationalWarning, Priority::Safety, FOUR, times, NOW));
    assert_eq!(at("1000 2200"), ["0300 0:1:31:04:11:00", "1000 0:1:31:04:16:00"]);
    assert_eq!(at("1200 2359"), ["0300 0:1:31:04:11:00", "1200 0:1:31:04:16:00"]);
    assert_eq!(at("0200 1730"), ["0300 0:1:31:04:11:00", "1730 0:1:31:04:18:00", "0200 0:1:31:04:18:00"]);
}

#[test]
fn urgency_goes_over_every_satellite_once_and_repeats_as_routine() {
    let circle = Area::Circle { lat: 40.0, lon: -60.0, radius_nm: 100.0 };
    let sent = outline(plan(Kind::NavigationalWarning, Priority::Urgency, circle, "1000 2200", NOW));
    assert_eq!(sent, ["0300 0:2:24:40N060W100:11:00", "0300 1:2:24:40N060W100:11:00", "1000 0:1:24:40N060W100:16:00"]);
}

#[test]
fn what_no_satellite_covers_is_refused() {
    let polar = plan(
        Kind::DistressRelay,
        Priority::Distress,
        Area::Circle { lat: 88.0, lon: 0.0, radius_nm: 200.0 },
        "1000",
        NOW,
    );
    assert!(polar.problems.iter().any(|problem| problem.is_error() && problem.code == "beyond-inmarsat"));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_published_time_is_served_exactly_once(hours in prop::collection::btree_set(0..24_u8, 1..5), minute in 0..1440_i64) {
        let (times, now) = (hours.iter().map(|hour| format!("{hour:02}00 ")).collect::<String>(), NOW + Duration::minutes(minute));
        let planned = plan(Kind::NavigationalWarning, Priority::Safety, FOUR, &times, now).broadcasts;
        let day = |one: &scheduler::Planned| one.header.repetition().times(one.start_at).take_while(|at| *at <= now + Duration::DAY).collect::<Vec<_>>();
        let mut served: Vec<u8> = planned[1..].iter().flat_map(day).map(OffsetDateTime::hour).collect();
        served.sort();
        prop_assert_eq!(served, hours.into_iter().collect::<Vec<_>>());
    }
}
