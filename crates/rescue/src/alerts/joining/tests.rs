use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use super::*;

const MMSIS: [&str; 4] = ["232001111", "366002222", "970990001", "970990002"];
const MOBILES: [&str; 2] = ["423200111", "436600222"];
const IMOS: [&str; 2] = ["9074729", "9176187"];
const BEACONS: [&str; 2] = ["ADCD0228C500401", "9D064BED62EAFE1"];
const FILLERS: [&str; 8] = [
    "",
    "",
    "unknown",
    "N/A",
    "000000000",
    "999999999",
    "123456789",
    "111111111",
];
const MARKS: [(&str, &[&str]); 4] = [
    ("mmsi", &MMSIS),
    ("mobile", &MOBILES),
    ("imo", &IMOS),
    ("beacon", &BEACONS),
];

/// A rescue desk without a database.
struct Desk {
    cases: Vec<Case>,
    now: OffsetDateTime,
}

impl Desk {
    fn new() -> Self {
        Self {
            cases: vec![],
            now: OffsetDateTime::UNIX_EPOCH,
        }
    }

    fn hear(&mut self, alert: &Value) -> Verdict {
        self.now += Duration::MINUTE;
        let mut arrival = Arrival::all_in(&alert.to_string(), None, self.now).remove(0);
        arrival.is_harmless = alert["test"] == true;
        let reported = &arrival.reported;
        let verdict = judge(&arrival, &reported.marks(), &self.cases, self.now);
        let id = match verdict {
            Verdict::Further(id) | Verdict::Repeat(id) | Verdict::Harmless(Some(id)) => id,
            Verdict::New | Verdict::Harmless(None) => {
                let id = Uuid::from_u128(self.cases.len() as u128);
                self.cases.push(Case {
                    id,
                    casualty: reported.clone(),
                    closed_at: arrival.is_harmless.then_some(self.now),
                    alerts: vec![],
                });
                id
            }
        };
        let case = &mut self.cases[id.as_u128() as usize];
        let is_news = matches!(verdict, Verdict::New | Verdict::Further(_));
        if is_news {
            case.casualty = case.casualty.alerted(reported);
        }
        case.alerts.push(Alert {
            id,
            received_at: self.now,
            sender: String::new(),
            form: String::new(),
            body: arrival.body,
            reported: arrival.reported,
            remarks: vec![],
            is_news,
        });
        verdict
    }

    fn close_all(&mut self) {
        for case in &mut self.cases {
            case.closed_at.get_or_insert(self.now);
        }
    }

    /// The real alerts of an incident, as they were posted.
    fn posted_to(&self, id: Uuid) -> Vec<Value> {
        let alerts = self.cases[id.as_u128() as usize].alerts.iter();
        alerts
            .map(|alert| serde_json::from_str::<Value>(&alert.body).unwrap())
            .filter(|alert| alert["test"] != true)
            .collect()
    }
}

fn beacon(lat: f64) -> Value {
    json!({"mmsi": "970990001", "lat": lat, "lon": -50})
}

fn is_repeat(verdict: Verdict) -> bool {
    matches!(verdict, Verdict::Repeat(_))
}

#[test]
fn a_drifting_beacon_rings_once_in_each_mile() {
    let mut desk = Desk::new();
    // Three cables a minute.
    let verdicts = (0..9).map(|minute| desk.hear(&beacon(40.0 + 0.005 * f64::from(minute))));
    assert_eq!(verdicts.filter(|verdict| !is_repeat(*verdict)).count(), 3);
}

#[test]
fn a_beacon_left_adrift_opens_nothing_after_closing() {
    let mut desk = Desk::new();
    desk.hear(&beacon(40.0));
    desk.close_all();
    for minute in 0..200 {
        assert!(is_repeat(
            desk.hear(&beacon(40.0 + 0.001 * f64::from(minute)))
        ));
    }
}

#[test]
fn a_beacon_that_is_switched_on_again_rings() {
    let mut desk = Desk::new();
    desk.hear(&beacon(40.0));
    desk.close_all();
    desk.now += SILENCE;
    assert_eq!(desk.hear(&beacon(40.0)), Verdict::New);
}

#[test]
fn new_words_from_a_beacon_ring() {
    let mut desk = Desk::new();
    desk.hear(&json!({"beacon": BEACONS[0], "remarks": "NIL"}));
    let verdict = desk.hear(&json!({"beacon": BEACONS[0], "remarks": "OWNER CONFIRMS"}));
    assert_eq!(verdict, Verdict::Further(Uuid::nil()));
}

#[test]
fn an_alert_that_fits_two_different_ships_joins_neither() {
    let mut desk = Desk::new();
    for mmsi in &MMSIS[..2] {
        desk.hear(&json!({"mmsi": mmsi, "mobile": MOBILES[0]}));
    }
    assert_eq!(desk.hear(&json!({"mobile": MOBILES[0]})), Verdict::New);
}

fn any_alert() -> impl Strategy<Value = Value> {
    let marks = MARKS.map(|(_, valid)| select([valid, &FILLERS].concat()));
    let nature = select(vec!["FIRE", "SINKING"]);
    let lat = select(vec![40.0, 40.003, 41.0]);
    (marks, nature, lat, prop::bool::weighted(0.1)).prop_map(|(marks, nature, lat, is_test)| {
        let mut alert = json!({"nature": nature, "lat": lat, "lon": -50, "test": is_test});
        for ((name, _), mark) in MARKS.iter().zip(marks) {
            alert[name] = mark.into();
        }
        alert
    })
}

/// By the lists above, and not by the code under test.
fn agreement(one: &Value, other: &Value) -> Vec<bool> {
    let in_both = MARKS.iter().filter(|(name, valid)| {
        [one, other]
            .iter()
            .all(|alert| valid.iter().any(|mark| alert[name] == *mark))
    });
    in_both.map(|(name, _)| one[name] == other[name]).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn two_casualties_never_become_one_and_all_news_rings(
        steps in prop::collection::vec((any_alert(), prop::bool::weighted(0.1)), 1..30),
    ) {
        let mut desk = Desk::new();
        for (alert, then_closes) in &steps {
            let verdict = desk.hear(alert);
            prop_assert_eq!(matches!(verdict, Verdict::Harmless(_)), alert["test"] == true);
            if let Verdict::Further(id) | Verdict::Repeat(id) = verdict {
                let mut earlier = desk.posted_to(id);
                earlier.pop();
                let agreement: Vec<_> =
                    earlier.iter().flat_map(|one| agreement(one, alert)).collect();
                prop_assert!(agreement.contains(&true), "joined on no valid identity");
                prop_assert!(!agreement.contains(&false), "joined against an identity");
                if is_repeat(verdict) {
                    let is_north = |alert: &Value| alert["lat"] == 41.0;
                    prop_assert!(earlier.iter().any(|one| one["nature"] == alert["nature"]));
                    prop_assert!(earlier.iter().any(|one| is_north(one) == is_north(alert)));
                } else {
                    prop_assert!(desk.cases[id.as_u128() as usize].closed_at.is_none());
                }
            }
            if *then_closes {
                desk.close_all();
            }
        }
        let kept: usize = desk.cases.iter().map(|case| case.alerts.len()).sum();
        prop_assert_eq!(kept, steps.len());
    }
}
