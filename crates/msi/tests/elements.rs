//! Where, what and when, as read from made-up warnings.

use msi::templates::{BUILT_IN, presets};
use msi::{Detail, Elements, Period, Reading, Setting, Subject, check, read_bulletin, time_group};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use time::macros::datetime;
use time::{Duration, OffsetDateTime};

const NOW: OffsetDateTime = datetime!(2026-03-10 3:00 UTC);
const AREA: &str = "IN AREA BOUND BY 10-00N 040-00W, 11-00N 040-00W, 11-00N 041-00W.";

fn elements(text: &str) -> Elements {
    Reading::of(text, Some(NOW)).elements(NOW)
}

fn shown(periods: &[Period]) -> String {
    let periods: Vec<_> = periods.iter().map(Period::to_string).collect();
    periods.join("; ").replace("2026-", "")
}

#[track_caller]
fn assert_periods(cases: &[(&str, &str)]) {
    let read = |words| shown(&elements(&format!("IRISH SEA.\n1. GUNNERY {words} {AREA}")).periods);
    let wrong: Vec<_> = cases
        .iter()
        .map(|(words, wanted)| (words, wanted, read(words)))
        .filter(|(_, wanted, got)| got != *wanted)
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[track_caller]
fn assert_subjects(cases: &[(&str, u16)]) {
    for (text, code) in cases {
        assert_eq!(elements(text).subject, Subject::from_code(*code), "{text}");
    }
}

#[test]
fn the_first_thing_named_is_the_subject() {
    assert_subjects(&[
        ("WRECK MARKED BY A BUOY.", 10),
        ("SURVEY BY M/V ANNA TOWING CABLES.", 17),
        ("OIL RIG BETA UNDER TOW.", 18),
        ("FISHING NET, RED, ADRIFT.", 3),
        ("DRIFTING MINE SEEN.", 5),
        ("DUE TO FIRING THE RECOMMENDED ROUTE IS SUSPENDED.", 14),
        ("TRAVAUX DE DRAGAGE.", 19),
        ("EJERCICIOS DE TIRO.", 17),
        ("MARINERS TO EXERCISE CAUTION.", 0),
    ]);
}

#[test]
fn a_name_is_no_subject() {
    assert_subjects(&[
        ("CORAL SEA.\nWRECK BAY.\nDREDGING IN PROGRESS.", 19),
        ("M/V OCEAN PIRATE SUNK.", 10),
        ("'ICE QUEEN' ADRIFT.", 3),
        ("OLD WRECK BUOY MISSING.", 1),
    ]);
}

#[test]
fn an_aid_and_its_state_give_the_detail() {
    for (text, label) in [
        ("GULL LIGHT 10-00N 040-00W UNLIT.", "Light Unlit"),
        ("GULL BUOY UNLIT.", "Light Buoy - Light Unlit"),
        ("RACON AT GULL LIGHT INOPERATIVE.", "RACON Out Of Service"),
    ] {
        assert_eq!(elements(text).detail.map(Detail::label), Some(label));
    }
}

#[test]
fn places_are_read_with_or_without_a_heading() {
    for top in [
        "IRISH SEA.\nST. BEES.\n",
        "100300 UTC MAR 26\nNAVAREA I 4/26\nIRISH SEA. ST. BEES.\nCHART 12.\n",
        "SECURITE\nNAVAREA I 4/26 IRISH SEA - ST. BEES (.) ",
    ] {
        let read = elements(&format!("{top}BUOY MISSING."));
        assert_eq!(read.general_area.as_deref(), Some("IRISH SEA"), "{top}");
        assert_eq!(read.locality.as_deref(), Some("ST. BEES"), "{top}");
    }
}

#[test]
fn charts_keep_their_publishers_letters() {
    let read = elements("CHARTS BA 12 (INT 700), 13 AND 14\n2. BUOY MISSING.");
    assert_eq!(read.charts, ["BA 12", "INT 700", "BA 13", "BA 14"]);
}

#[test]
fn an_unbroken_period_is_read_in_each_spelling() {
    let wanted = "03-20 08:00 to 03-22 16:00";
    assert_periods(&[
        ("FROM 200800 UTC TO 221600 UTC MAR 26", wanted),
        ("200800Z TO 221600Z", wanted),
        ("200800-221600 UTC MAR", wanted),
        ("BETWEEN 200800 AND 221600 UTC MAR 2026", wanted),
        ("FROM 2026-03-20 08:00 TO 2026-03-22 16:00", wanted),
        ("0800 UTC 20 MAR TO 1600 UTC 22 MAR", wanted),
        (
            "DU VENDREDI 20 MARS 2026 08H00 UTC AU DIMANCHE 22 MARS 2026 16H00 UTC",
            wanted,
        ),
    ]);
}

#[test]
fn daily_hours_are_read_before_or_after_their_days() {
    let wanted = "03-20 08:00 to 03-22 16:00 daily";
    assert_periods(&[
        ("0800Z TO 1600Z DAILY 20 THRU 22 MAR", wanted),
        (
            "DAILY FROM 20 MAR TO 22 MAR 2026 BETWEEN 0800 UTC AND 1600 UTC",
            wanted,
        ),
        ("ON MARCH 20-22 FROM 0800-1600 UTC", wanted),
        ("20, 21 AND 22 MAR 08:00-16:00 UTC", wanted),
        ("20 TO 22 MAR BY WARSHIPS, 0800 TO 1600 UTC", wanted),
        (
            "2200Z TO 0400Z DAILY 20 TO 22 MAR",
            "03-20 22:00 to 03-23 04:00 daily",
        ),
        (
            "0800Z TO 1600Z DAILY 20 THRU 22 AND 25 MAR",
            "03-20 08:00 to 03-22 16:00 daily; 03-25 08:00 to 03-25 16:00",
        ),
    ]);
}

#[test]
fn a_range_crosses_months_and_years() {
    assert_periods(&[
        ("300800 TO 021600 UTC APR", "03-30 08:00 to 04-02 16:00"),
        ("20 DEC THRU 10 JAN 27", "12-20 00:00 to 2027-01-10 23:59"),
        ("18 APR 26 - 31 JUL 26", "04-18 00:00 to 07-31 23:59"),
    ]);
}

#[test]
fn only_the_start_may_be_open() {
    assert_periods(&[
        ("UNTIL 14 APR", "03-10 03:00 to 04-14 23:59"),
        ("FROM 12 MAR UNTIL FURTHER NOTICE", ""),
        ("AT 120800 UTC MAR. CANCEL THIS MSG 14 MAR.", ""),
    ]);
}

#[test]
fn the_day_on_which_work_begins_is_not_its_period() {
    assert_periods(&[
        ("WILL COMMENCE ON 20 MAR", ""),
        ("ON 20 MAR", "03-20 00:00 to 03-20 23:59"),
    ]);
}

#[test]
fn the_cancellation_tells_the_year_of_a_distant_end() {
    let read = elements("GUNNERY UNTIL 28 FEB. CANCEL THIS MSG 010001 UTC MAR 27.");
    assert_eq!(shown(&read.periods), "03-10 03:00 to 2027-02-28 23:59");
}

#[test]
fn a_file_gives_no_period_without_a_year() {
    assert_eq!(read_bulletin("GUNNERY 20 TO 22 MAR.")[0].periods, []);
    assert_eq!(
        read_bulletin("GUNNERY 20 TO 22 MAR 26.")[0].periods.len(),
        1
    );
}

#[test]
fn areas_with_their_own_times_are_parts() {
    let text = format!(
        "1. GUNNERY 20 TO 21 MAR:\nA. 0800Z TO 1000Z DAILY {AREA}\nB. 1200Z TO 1400Z DAILY {AREA}\n\
         2. KEEP CLEAR."
    );
    let parts = Reading::of(&text, Some(NOW)).parts(NOW);
    assert_eq!(parts.len(), 2);
    assert_eq!(shown(&parts[1].periods), "03-20 12:00 to 03-21 14:00 daily");
    assert_eq!(
        text[parts[1].span.clone()],
        format!("B. 1200Z TO 1400Z DAILY {AREA}")
    );
    assert_eq!(parts[1].shapes.len(), 1);
}

#[test]
fn areas_under_one_period_are_one_part() {
    let text = format!("GUNNERY 20 TO 21 MAR:\nA. {AREA}\nB. {AREA}");
    let parts = Reading::of(&text, Some(NOW)).parts(NOW);
    assert_eq!((parts.len(), parts[0].shapes.len()), (1, 2));
}

#[test]
fn a_daily_period_has_a_stretch_for_each_night() {
    let period: Period = "2026-03-10 22:00 to 2026-03-12 04:00 daily"
        .parse()
        .unwrap();
    assert_eq!(
        period.stretches().collect::<Vec<_>>(),
        [
            datetime!(2026-03-10 22:00 UTC)..datetime!(2026-03-11 4:00 UTC),
            datetime!(2026-03-11 22:00 UTC)..datetime!(2026-03-12 4:00 UTC)
        ]
    );
}

#[test]
fn a_bad_period_is_refused_with_the_remedy() {
    let refusal = |typed: &str| typed.parse::<Period>().unwrap_err();
    assert!(refusal("soon").contains("2026-03-10 12:00 to"));
    assert!(refusal("2026-03-10 12:00 to 2026-03-10 11:00").contains("end after"));
}

#[test]
fn codes_are_numbers_in_json() {
    assert_eq!(serde_json::to_string(&Subject::PIRACY).unwrap(), "12");
    assert_eq!("piracy or robbery".parse(), Ok(Subject::PIRACY));
    let refusal = serde_json::from_str::<Detail>("300").unwrap_err();
    assert!(refusal.to_string().contains("1 to 299"));
}

#[test]
fn each_subject_but_the_bulletin_has_a_template() {
    for subject in Subject::all() {
        let has_one = (0..BUILT_IN.len()).any(|place| presets(place).subject == Some(subject));
        assert_eq!(has_one, subject != Subject::IN_FORCE_BULLETIN, "{subject}");
    }
}

#[test]
fn a_filled_template_draws_no_advice() {
    for (place, template) in BUILT_IN.iter().enumerate() {
        let text = template.fill(|name| match name {
            "START TIME" => "200800 UTC MAR 26",
            "FINISH TIME" | "END TIME" => "221600 UTC MAR 26",
            "POSITIONS" => "10-00N 040-00W, 11-00N 040-00W, 11-00N 041-00W",
            _ if name.contains("TIME") => "100200 UTC MAR 26",
            _ if name.starts_with("POSITION") => "10-00N 040-00W",
            _ => "5",
        });
        let priority = presets(place).priority.unwrap_or(match template.kind {
            egc::Kind::DistressRelay => egc::Priority::Distress,
            _ => egc::Priority::Safety,
        });
        let setting = Setting::default()
            .with_traffic(template.kind, priority)
            .with_time(NOW);
        assert_eq!(
            check(&Reading::of(&text, Some(NOW)), &setting),
            [],
            "{text}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(15),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_written_period_reads_back(ahead in 0..500_000_i64, length in 1..500_000_i64, daily: bool) {
        let start = NOW + Duration::minutes(ahead);
        let end = start + Duration::minutes(length);
        let text = format!("DREDGING {} TO {}.", time_group(start), time_group(end));
        prop_assert_eq!(elements(&text).periods, [Period::new(start, end, false).unwrap()]);
        let period = Period::new(start, end, daily).unwrap();
        prop_assert_eq!(period.to_string().parse(), Ok(period));
    }

    #[test]
    fn any_words_give_sound_periods_and_parts(
        text in "((TO|UNTIL|AND|DAILY|MAR|FEB|UTC|A\\.|2\\.|M/V|CHART|BUOY|é|10-00N 040-00W|\
                 [0-3][0-9]|[0-2][0-9]00|[0-3][0-9]1200|2026-02-30|9:99)[ \n,.-]?){0,40}"
    ) {
        let reading = Reading::of(&text, Some(NOW));
        for part in reading.parts(NOW) {
            prop_assert!(part.span.end <= text.chars().count());
            prop_assert!(part.periods.iter().all(|period| period.start < period.end));
        }
    }
}

#[test]
fn a_danger_that_lasts_has_no_period_whatever_days_it_names() {
    for text in [
        "MAN OVERBOARD ON 10 MAR. KEEP A SHARP LOOKOUT.",
        "CONTAINERS LOST BETWEEN 081000Z AND 081400Z MAR 26.",
        "DANGEROUS WRECK IN 43-01N 069-00W. SALVAGE 15 THRU 18 MAR.",
    ] {
        assert_eq!(elements(text).periods, [], "{text}");
    }
}

#[test]
fn lists_of_days_share_the_month_after_them_where_the_month_before_is_past() {
    assert_periods(&[(
        "1500Z TO 2100Z DAILY 02 AND 23, AND 0500Z TO 1500Z DAILY 07 APR",
        "04-02 15:00 to 04-02 21:00; 04-07 05:00 to 04-07 15:00; 04-23 15:00 to 04-23 21:00",
    )]);
}

#[test]
fn an_excepted_day_is_left_out() {
    assert_periods(&[(
        "0700Z TO 1030Z DAILY 10 THRU 26 MAR, EXCEPT 14 MAR",
        "03-10 07:00 to 03-13 10:30 daily; 03-15 07:00 to 03-26 10:30 daily",
    )]);
}
