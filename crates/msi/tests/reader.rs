mod support;

use egc::{Kind, Priority};
use msi::{Reading, Setting, read_bulletin};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use support::advice;
use time::macros::datetime;

#[test]
fn a_bulletin_is_split_and_its_cancellations_are_read() {
    let text = "IN FORCE\n\n010000Z MAR 26\nNAVAREA II 7/26.\n1. CANCEL\nNAVAREA II 3/26, 4 AND \
         5/26.\n2. CANCEL THIS MSG 021200Z MAR.\n\n/\nNAVAREA II 008/2026\nCANCEL 6/26 AND THIS \
         MSG.";
    let warnings = read_bulletin(text);
    let cancels = |at: usize| {
        warnings[at]
            .cancels
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>()
            .join(", ")
    };
    assert_eq!(
        warnings
            .iter()
            .map(|one| one.reference.as_ref().unwrap().number)
            .collect::<Vec<_>>(),
        [7, 8]
    );
    assert_eq!(
        (cancels(0), cancels(1)),
        (
            "NAVAREA II 3/26, NAVAREA II 4/26, NAVAREA II 5/26".into(),
            "NAVAREA II 6/26".into()
        )
    );
    assert_eq!(warnings[0].cancel_at, Some(datetime!(2026-03-02 12:00 UTC)));
    assert!(Reading::of(&warnings[1].body, None).cancels_itself);
    assert!(!Reading::of("CANCEL THIS MSG ON COMPLETION.", None).cancels_itself);
}

#[test]
fn an_impossible_time_draws_advice() {
    assert_eq!(
        advice("CANCEL THIS MSG 310100Z APR 26.", &Setting::default()),
        ["impossible-time"]
    );
}

#[test]
fn wording_is_checked_against_kind_and_priority() {
    for (kind, priority, text, expected) in [
        (
            Kind::MetWarning,
            Priority::Safety,
            "WINDS 50 TO 70 KT",
            &["force-12"][..],
        ),
        (
            Kind::MetWarning,
            Priority::Safety,
            "WINDS 50 KT GUSTS 70 KT. NO HURRICANE FORCE WINDS",
            &[],
        ),
        (
            Kind::MetWarning,
            Priority::Urgency,
            "GALE FORCE 8",
            &["not-force-12"],
        ),
        (
            Kind::NavigationalWarning,
            Priority::Safety,
            "MAN OVERBOARD",
            &["sar-wording"],
        ),
        (
            Kind::DistressRelay,
            Priority::Distress,
            "MAYDAY RELAY",
            &["no-position"],
        ),
    ] {
        let setting = Setting::default().with_traffic(kind, priority);
        assert_eq!(advice(text, &setting), expected, "{text}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn every_mark_lies_inside_the_text(
        text in "([0-9]{1,6}|[NSEWZ°é]|[-., \n/']|CANCEL |BOUND BY |JAN ){0,60}"
    ) {
        for warning in read_bulletin(&text) {
            for span in warning.problems.iter().filter_map(|problem| problem.span) {
                prop_assert!(span.end <= warning.text.chars().count());
            }
        }
    }
}

#[test]
fn a_message_may_name_itself_before_what_else_it_cancels() {
    let reading = Reading::of("CANCEL THIS MSG AND NAVAREA IV 1/26.", None);
    assert!(reading.cancels_itself);
    assert_eq!(reading.cancels[0].value.to_string(), "NAVAREA IV 1/26");
}
