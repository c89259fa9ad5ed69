use msi::import::read;
use msi::templates::{BUILT_IN, fields};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn a_bulletin_a_sheet_and_json_import_alike() {
    let bulletin = read(
        b"IN FORCE\r\n\r\n010930Z MAR 26\r\nNAVAREA IV 7/26.\r\nLIGHT UNLIT.\r\nKEEP CLEAR.\r\n",
    )
    .unwrap();
    assert_eq!(
        (bulletin[0].reference.to_string(), bulletin[0].text.as_str()),
        ("NAVAREA IV 7/26".into(), "LIGHT UNLIT.\nKEEP CLEAR.")
    );
    for file in [
        "Series;No;Issued;Text\nnavarea 4;7;01.03.2026 09:30;\"LIGHT UNLIT.\nKEEP CLEAR.\"",
        "reference,date,text\nNAVAREA IV 007/2026,2026-03-01 09:30,\"NAVAREA IV 7/26\nLIGHT \
         UNLIT.\nKEEP CLEAR.\"",
        r#"{"broadcast-warn": [{"msgYear": 2026, "msgNumber": 7, "navArea": "4",
            "issueDate": "010930Z MAR 2026", "text": "LIGHT UNLIT.\nKEEP CLEAR.\n"},
            {"status": "C"}]}"#,
    ] {
        assert_eq!(read(file.as_bytes()).unwrap(), bulletin, "{file}");
    }
}

#[test]
fn an_ambiguous_date_is_not_imported() {
    assert!(
        read(b"number,issued,text\n7,01/03/2026,X").unwrap_err()[0]
            .message
            .contains("may be")
    );
}

#[test]
fn every_template_makes_a_text_that_can_be_sent() {
    for template in BUILT_IN.iter() {
        let text = template.fill(|name| {
            if name.contains("TIME") {
                "010000 UTC JAN 30"
            } else if name.starts_with("POSITION") {
                "10-00N 040-00W"
            } else {
                "5"
            }
        });
        assert!(
            fields(&text).is_empty() && !text.contains('{') && egc::Text::new(&text).is_ok(),
            "{text}"
        );
        assert_eq!(msi::Reading::of(&text, None).problems, [], "{text}");
    }
}

#[test]
fn a_long_text_breaks_between_paragraphs() {
    let parts = msi::parts("1. FIRST LINE\nSECOND LINE\n2. THIRD LINE\nFOURTH LINE", 60).unwrap();
    assert_eq!(
        parts,
        [
            "PART 1 OF 2\n1. FIRST LINE\nSECOND LINE",
            "PART 2 OF 2\n2. THIRD LINE\nFOURTH LINE"
        ]
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn parts_fit_and_lose_no_word(
        text in "([A-Z]{1,12}[ \n]{1,2}){1,150}",
        limit in 120..400_usize,
    ) {
        let parts = msi::parts(&text, limit).unwrap();
        prop_assert!(parts.iter().all(|part| part.len() + part.matches('\n').count() <= limit));
        let words = parts.iter().flat_map(|part| part.split_whitespace().skip(4));
        prop_assert!(words.eq(text.split_whitespace()));
    }
}

#[test]
fn s124_names_a_listed_subject_and_what_is_cancelled() {
    let dataset = |text: &str| {
        let notice = msi::exchange::Notice {
            id: "1".into(),
            url: String::new(),
            issuer: "Office".into(),
            kind: egc::Kind::NavigationalWarning,
            priority: egc::Priority::Safety,
            reference: Some(msi::Reference::new("NAVAREA IV", 9, 2026)),
            text: text.into(),
            issued_at: time::OffsetDateTime::UNIX_EPOCH,
            ends_at: None,
            area: "NAVAREA IV".into(),
            addressed: serde_json::Value::Null,
            exercise: false,
        };
        notice.document().unwrap()
    };
    let plain = dataset("KEEP CLEAR OF 42-10N 069-20W.");
    assert!(
        plain.contains("code=\"5\">Other Hazards<") && !plain.contains("References"),
        "{plain}"
    );
    let cancelling = dataset("CONTAINER ADRIFT. CANCEL NAVAREA IV 7/26.");
    assert!(cancelling.contains("code=\"3\">Drifting Hazards<"));
    assert!(
        cancelling
            .split("<References")
            .nth(1)
            .unwrap()
            .contains("<warningNumber>7<")
    );
}
