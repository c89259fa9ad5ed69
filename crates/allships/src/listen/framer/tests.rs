use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;

const START: OffsetDateTime = time::macros::datetime!(2026-03-04 05:06 UTC);
const RECEIVED: [&str; 6] = [
    "XZCZC FA51\r\nBEACON 4 UNLIT.\r\n\r\nNNN\r\n",
    "ZCZC FA52\nBEACON 5 UNLIT.\nNNNN",
    "2026-03-04 05:06\nLES 902 – MSG 7 – MetWarn/Fore Safety Call to Area: 4\nCALM.\nNNNN",
    "$CSSM1,A,7,55,901,0,1,31,00,2026,03,04,05,06,04\n$CSSMB,2,1,0,7,NNNN\n$CSSMB,2,2,0,7,B\n",
    "$CRNRX,002,001,07,FA01,2,050600,04,03,2026,9,0,A,A\n$CRNRX,002,002,07,,,,,,,,,,B\n",
    "{\n  \"message\": \"A } AND A \\\" AND NNNN\",\n  \"more\": {\"at\": [1.5E3]}\n}",
];
const AIS: [&str; 3] = [
    "!AIVDM,1,1,,A,1>pmb0,0*60,1700000000\r\n",
    "!AIVDM,2,1,3,B,55P5TL,0*3E\n!AIVDM,2,2,3,B,1@0000,2*55\n",
    "$PGHP,1,2020,3,4,5,6,7,0,999,,9990001,1,60*00\n!AIVDM,1,1,,A,1>pmb0,0*60\n",
];
const CALL: &str = "$CDDSC,12,9991234560,12,05,00,1381206130,1008,,,S,E\r\n";
const ALERTS: [&str; 3] = [
    "/00101 00000\n1. DISTRESS COSPAS-SARSAT INITIAL ALERT\n\n16. REMARKS NIL\nEND OF MESSAGE",
    "$CDDSC,12,9991234560,12,05,00,1381206130,1008,,,S,E\n$CDDSE,1,1,A,9991234560,00,45894494\n",
    "{\"nature\": \"FIRE\"}",
];

fn texts(frames: Vec<Frame>) -> Vec<String> {
    let text = |frame: Frame| String::from_utf8_lossy(&frame.bytes).trim().to_owned();
    frames.into_iter().map(text).collect()
}

fn framed(feed: Feed, stream: &str) -> Vec<String> {
    texts(Framer::new(feed).push(stream.as_bytes(), START))
}

/// A few bytes at a time, at NAVTEX's pace.
fn in_pieces(framer: &mut Framer, mut stream: &[u8], random: &mut StdRng) -> Vec<Frame> {
    let mut frames = Vec::new();
    let mut now = START;
    while !stream.is_empty() {
        let piece;
        (piece, stream) = stream.split_at(random.random_range(0..=stream.len().min(12)));
        now += Duration::milliseconds(140);
        frames.extend(framer.push(piece, now));
    }
    frames
}

#[test]
fn any_cutting_of_a_stream_gives_the_messages_that_it_was_made_of() {
    let mut random = StdRng::seed_from_u64(1);
    for (feed, samples) in [
        (Feed::Receiver, &RECEIVED[..]),
        (Feed::Ais, &AIS[..]),
        (Feed::Alerts, &ALERTS[..]),
    ] {
        for _ in 0..60 {
            let pick = |_| samples[random.random_range(0..samples.len())];
            let messages: Vec<_> = (0..6).map(pick).collect();
            let stream = messages.concat();
            let frames = in_pieces(&mut Framer::new(feed), stream.as_bytes(), &mut random);
            let trimmed: Vec<_> = messages.iter().map(|message| message.trim()).collect();
            assert_eq!(texts(frames), trimmed);
        }
    }
}

#[test]
fn any_cutting_of_a_damaged_stream_gives_the_same_frames() {
    let mut random = StdRng::seed_from_u64(2);
    let sound = [RECEIVED.concat(), AIS.concat()].concat();
    for feed in [Feed::Receiver, Feed::Ais, Feed::Alerts].repeat(40) {
        let mut stream = sound.clone().into_bytes();
        for _ in 0..25 {
            let place = random.random_range(0..stream.len());
            stream[place] = random.random();
        }
        let mut framer = Framer::new(feed);
        let mut frames = Vec::new();
        for piece in stream.chunks(random.random_range(1..40)) {
            frames.extend(framer.push(piece, START));
        }
        frames.extend(framer.finish());
        assert_eq!(texts(frames), texts(Framer::all(feed, &stream)));
    }
}

#[test]
fn a_pause_does_not_end_a_message() {
    let mut framer = Framer::new(Feed::Receiver);
    assert_eq!(framer.push(b"ZCZC FA01\nBUOY ", START), []);
    let frames = framer.push(b"ADRIFT\nNNNN", START + Duration::seconds(29));
    assert_eq!(texts(frames), ["ZCZC FA01\nBUOY ADRIFT\nNNNN"]);
}

#[test]
fn a_frame_that_never_ends_is_sent_after_the_silence() {
    let mut framer = Framer::new(Feed::Receiver);
    framer.push(b"ZCZC FA01\nBUOY", START);
    let frames = framer.push(b"", START + Duration::seconds(30));
    assert_eq!(texts(frames), ["ZCZC FA01\nBUOY"]);
}

#[test]
fn a_printout_with_no_end_mark_leaves_the_next_one_its_time() {
    let printout = "2026-03-04 05:06\nMSG 7 - NAV Safety Call to Area: 4\nCALM.";
    let stream = format!("{printout}\n{printout}\nNNNN");
    let second = format!("{printout}\nNNNN");
    assert_eq!(framed(Feed::Receiver, &stream), [printout, &second]);
}

#[test]
fn a_printout_dated_below_its_heading_keeps_a_time_that_ends_its_text() {
    let printout = "MSG 7 - NAV Safety Call to Area: 4\n2026-03-04 05:06\nUNTIL\n2026-03-09 18:00";
    let stream = format!("{printout}\n{printout}\nNNNN");
    assert_eq!(framed(Feed::Receiver, &stream)[0], printout);
}

#[test]
fn the_objects_of_an_array_are_sent_one_by_one() {
    let frames = framed(Feed::Receiver, "[\n{\"a\": 1},\n{\"a\": 2}\n]\n");
    assert_eq!(frames, ["{\"a\": 1}", "{\"a\": 2}"]);
}

#[test]
fn an_object_that_is_cut_short_does_not_swallow_the_next() {
    let frames = framed(Feed::Alerts, "{\"a\": 1,\n{\"a\": 2}\n");
    assert_eq!(frames, ["{\"a\": 1,", "{\"a\": 2}"]);
}

#[test]
fn a_call_waits_two_seconds_for_its_expansion_and_no_longer() {
    let mut framer = Framer::new(Feed::Alerts);
    framer.push(CALL.as_bytes(), START);
    assert_eq!(framer.push(b"$GPGGA,1\n", START + Duration::SECOND), []);
    assert_eq!(
        texts(framer.push(b"", START + EXPANSION_WAIT)),
        [CALL.trim()]
    );
}

#[test]
fn no_alert_overtakes_a_call_that_waits() {
    let frames = framed(Feed::Alerts, &[CALL, ALERTS[0]].concat());
    assert_eq!(frames, [CALL.trim(), ALERTS[0]]);
}
