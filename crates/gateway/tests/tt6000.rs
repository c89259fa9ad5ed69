//! The TT-6000 profile over real sockets: against the simulator, and against scripts for what it
//! never says.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use egc::{Header, Text};
use gateway::{Access, Credentials, Fate, Fault, Finding, Gateway, Profile, SHIPPED, Submission};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use simulator::{Manner, Mishap, Simulator, Step, Wording};
use time::OffsetDateTime;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpListener;

const WORDINGS: [Wording; 2] = [Wording::Thrane, Wording::Xantic];
const ENDLESS: &str = "16";
const ONCE: &str = "01";
const LIKE_ANSWERS: &str = "> \n> SEAS 3 M.\nFailed: Messagestore full\n.S\nReference number 1\n> \
     001001 group/area EGC 23-JAN-99 16:05 delivered 1 attempts\n> \nMessage too long, now \
     truncated.";

fn shipped(name: &str) -> &'static str {
    SHIPPED.iter().find(|(file, _)| *file == name).unwrap().1
}

fn open(profile: &str, address: String, password: &str) -> Box<dyn Gateway> {
    let credentials = Credentials {
        username: simulator::USERNAME.into(),
        password: password.into(),
    };
    gateway::open(
        &Profile::read(profile).unwrap(),
        Access {
            address,
            credentials,
            ..Access::default()
        },
    )
    .unwrap()
}

fn submission(c4: &str, text: &str) -> Submission {
    Submission::new(
        Header::read(&format!("0:1:31:04:{c4}:00"), None).unwrap(),
        text,
    )
}

struct Rig {
    simulator: Simulator,
    gateway: Box<dyn Gateway>,
}

impl Rig {
    async fn new(wording: Wording) -> Self {
        Self::with(shipped("tt6000"), |manner| manner.wording = wording).await
    }

    async fn with(profile: &str, change: impl FnOnce(&mut Manner)) -> Self {
        let simulator = Simulator::new(OffsetDateTime::now_utc, None).unwrap();
        let mut manner = Manner::default();
        change(&mut manner);
        simulator.set_manner(manner);
        simulator
            .listen_as("tt6000", (Ipv4Addr::LOCALHOST, 0).into())
            .await
            .unwrap();
        let gateway = open(
            profile,
            simulator.address_of("tt6000").unwrap(),
            simulator::PASSWORD,
        );
        Self { simulator, gateway }
    }

    fn fault(&self, mishap: Mishap, step: Step) {
        self.simulator.set_fault(
            "tt6000",
            Some(simulator::Fault {
                mishap,
                step,
                times: Some(1),
            }),
        );
    }

    async fn send(&mut self, c4: &str, text: &str) -> String {
        self.gateway
            .submit(&submission(c4, text))
            .await
            .unwrap()
            .reference
            .unwrap()
    }

    fn assert_aired_whole(&self, text: &str) {
        let aired = self.simulator.latest_transmissions(1).remove(0).text;
        let sent = text.lines().chain(["NNNN"]).map(str::trim_start);
        assert_eq!(
            aired.lines().map(str::trim_start).collect::<Vec<_>>(),
            sent.collect::<Vec<_>>()
        );
        assert_eq!(self.simulator.stray_lines(), [""; 0]);
    }
}

/// A station that answers each of these commands with these words, a byte at a time. It hangs up on
/// any other.
async fn scripted(script: &[(&str, &str)]) -> Box<dyn Gateway> {
    let script: BTreeMap<String, String> = script
        .iter()
        .map(|(command, answer)| ((*command).into(), answer.replace('\n', "\r\n")))
        .collect();
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.unwrap();
    let address = format!("tcp://{}", listener.local_addr().unwrap());
    tokio::spawn(async move {
        loop {
            let (stream, _) = listener.accept().await.unwrap();
            play(BufReader::new(stream), &script).await.ok();
        }
    });
    open(shipped("tt6000"), address, simulator::PASSWORD)
}

async fn play(
    mut line: BufReader<tokio::net::TcpStream>,
    script: &BTreeMap<String, String>,
) -> std::io::Result<()> {
    line.get_ref().set_nodelay(true)?;
    let mut answer = "Please enter username: ";
    loop {
        for byte in answer.bytes() {
            line.write_u8(byte).await?;
            tokio::task::yield_now().await;
        }
        let mut command = String::new();
        line.read_line(&mut command).await?;
        answer = match command.trim() {
            simulator::USERNAME => "Please enter password: ",
            simulator::PASSWORD => "\r\n> ",
            command => script.get(command).ok_or(std::io::ErrorKind::NotFound)?,
        };
        if answer.ends_with("CUT") {
            return line
                .write_all(answer.trim_end_matches("CUT").as_bytes())
                .await;
        }
    }
}

fn row(reference: &str, status: &str) -> String {
    format!("{reference} group/area EGC 23-JAN-99 16:05 {status} 1 attempts\n")
}

#[tokio::test]
async fn a_wrong_login_is_reported_in_the_stations_words() {
    let rig = Rig::new(Wording::Xantic).await;
    let mut gateway = open(
        shipped("tt6000"),
        rig.simulator.address_of("tt6000").unwrap(),
        "guess",
    );
    assert_eq!(
        gateway.test().await,
        Err(Fault::Unreachable(
            "The station said: Login incorrect.".into()
        ))
    );
}

#[tokio::test]
async fn a_lost_answer_is_found_by_its_whole_text() {
    for wording in WORDINGS {
        let mut rig = Rig::new(wording).await;
        rig.send(ENDLESS, &format!("{LIKE_ANSWERS}\nAND MORE."))
            .await;
        let twin = rig.send(ENDLESS, LIKE_ANSWERS).await;
        let mut lost = submission(ENDLESS, LIKE_ANSWERS);
        lost.known = vec![twin.trim_start_matches('0').into()];
        assert_eq!(rig.gateway.find(&lost).await, Ok(Finding::Holds(vec![])));
        rig.fault(Mishap::Drop, Step::Answer);
        assert!(matches!(
            rig.gateway.submit(&lost).await,
            Err(Fault::Unknown(_))
        ));
        assert_eq!(
            rig.gateway.find(&lost).await,
            Ok(Finding::Holds(vec!["001003".into()]))
        );
    }
}

#[tokio::test]
async fn a_single_broadcast_is_absent_only_if_no_finished_one_could_be_it() {
    let mut rig = Rig::new(Wording::Thrane).await;
    rig.send(ENDLESS, "ANOTHER.").await;
    let mut lost = submission(ONCE, "GALE.");
    assert_eq!(rig.gateway.find(&lost).await, Ok(Finding::Absent));
    let finished = rig.send(ONCE, "FOG.").await;
    assert_eq!(rig.gateway.find(&lost).await, Ok(Finding::Holds(vec![])));
    lost.known = vec![finished];
    assert_eq!(rig.gateway.find(&lost).await, Ok(Finding::Absent));
}

#[tokio::test]
async fn a_viewed_text_that_holds_prompts_is_read_to_its_end() {
    let listed = format!("{}> ", row("000007", "in progress"));
    let text = "A.\n> \n> FAILED: NO MESSAGE(S).\n> B.";
    let shown = format!("Retrieving file...\n{text}\nNNNN\n> ");
    let mut gateway = scripted(&[
        ("SCAN -U", &listed),
        ("VIEW 000007", &shown),
        ("SCAN 000007", &listed),
    ])
    .await;
    assert_eq!(
        gateway.find(&submission(ENDLESS, text)).await,
        Ok(Finding::Holds(vec!["000007".into()]))
    );
    assert_eq!(
        gateway.find(&submission(ENDLESS, "A.")).await,
        Ok(Finding::Holds(vec![]))
    );
}

#[tokio::test]
async fn a_list_that_is_not_whole_is_a_fault() {
    let cut_off = format!("{}CUT", row("000007", "deleted"));
    let garbled = format!("{}0000#8 gr\n> ", row("000007", "deleted"));
    for answer in [
        &cut_off,
        &garbled,
        "\n> ",
        "Failed: Memory shortage\n> ",
        "Failed: Disk error\n> ",
    ] {
        let finding = scripted(&[("SCAN -U", answer)])
            .await
            .find(&submission(ENDLESS, "GALE."))
            .await;
        assert!(
            matches!(finding, Err(Fault::Unreachable(_))),
            "{answer}: {finding:?}"
        );
    }
}

#[tokio::test]
async fn a_view_that_is_not_whole_is_a_fault() {
    let listed = format!("{}> ", row("000007", "pending"));
    for answer in [
        "Retrieving file...\nGALCUT",
        "Retrieving file...\n> ",
        "Retrieving file...\nFailed: Disk error\n> ",
        "Retrieving file...\nFailed: Message has been rerouted.\n> ",
        "Failed: Message is being processed. Try again later.\n> ",
        "What?\n> ",
        "Retrieving file...\nCannot open file.\n> ",
        "Retrieving file...\nGAL\nRead error.\n> ",
        "Retrieving file...\nFailed: Unknown message.\n> ",
    ] {
        let mut gateway = scripted(&[
            ("SCAN -U", &listed),
            ("VIEW 000007", answer),
            ("SCAN 000007", &listed),
        ])
        .await;
        let finding = gateway.find(&submission(ENDLESS, "GALE.")).await;
        assert!(finding.is_err(), "{answer}: {finding:?}");
    }
}

#[tokio::test]
async fn each_status_has_its_fate_and_a_bad_answer_blinds_no_other() {
    let answer = |reference, status| format!("{}> ", row(reference, status));
    let mut gateway = scripted(&[
        (
            "SCAN -U",
            &(row("000001", "pending") + &answer("000009", "rerouting")),
        ),
        ("SCAN 000002", "Failed: Disk error\n> "),
        ("SCAN 000003", &answer("000003", "delivered")),
        ("SCAN 000004", &answer("000004", "deleted by user")),
        ("SCAN 000005", &answer("000005", "aborted")),
        ("SCAN 000006", "Failed: No message(s).\n> "),
        ("SCAN 000007", &answer("000007", "mislaid")),
    ])
    .await;
    let fates = gateway
        .fates(&["1", "2", "3", "4", "5", "6", "7"].map(String::from))
        .await
        .unwrap();
    let expected = [
        ("1", Fate::Live),
        ("3", Fate::Finished),
        ("4", Fate::Cancelled),
        ("5", Fate::Lost),
        ("6", Fate::Lost),
        ("000009", Fate::Live),
    ];
    assert_eq!(
        fates,
        expected
            .map(|(reference, fate)| (reference.to_owned(), fate))
            .into()
    );
}

#[tokio::test]
async fn an_enquiry_goes_on_past_the_limit_of_commands() {
    for limit in 1..=3 {
        let mut rig = Rig::with(shipped("tt6000"), |manner| manner.commands_per_call = limit).await;
        let mut finished = Vec::new();
        for number in 0..4 {
            finished.push(rig.send(ONCE, "FOG.").await);
            rig.send(ENDLESS, &format!("BUOY {number}.")).await;
        }
        assert_eq!(rig.gateway.missing(&finished).await, Ok(finished));
        let finding = rig.gateway.find(&submission(ENDLESS, "BUOY 0.")).await;
        assert_eq!(
            finding,
            Ok(Finding::Holds(vec!["001002".into()])),
            "{limit}"
        );
    }
}

#[tokio::test]
async fn a_deletion_that_was_ignored_shows_as_live() {
    let mut rig = Rig::new(Wording::Xantic).await;
    let reference = rig.send(ENDLESS, "BUOY.").await;
    rig.fault(Mishap::Ignore, Step::Cancel);
    rig.gateway.cancel(&reference).await.unwrap();
    assert_eq!(rig.gateway.fate(&reference).await, Ok(Some(Fate::Live)));
    rig.gateway.cancel(&reference).await.unwrap();
    assert_eq!(
        rig.gateway.fate(&reference).await,
        Ok(Some(Fate::Cancelled))
    );
}

#[tokio::test]
async fn a_forgotten_reference_is_lost_and_not_given_again() {
    let mut rig = Rig::new(Wording::Thrane).await;
    let reference = rig.send(ENDLESS, "BUOY.").await;
    rig.fault(Mishap::Forget, Step::Air);
    assert_ne!(rig.send(ENDLESS, "BUOY.").await, reference);
    assert_eq!(rig.gateway.fate(&reference).await, Ok(Some(Fate::Lost)));
}

#[tokio::test]
async fn unknown_message_is_a_cancellation_only_of_the_stations_own_reference() {
    let mut rig = Rig::new(Wording::Thrane).await;
    assert_eq!(rig.gateway.cancel("000077").await, Ok(()));
    assert!(matches!(
        rig.gateway.cancel_hearsay("77").await,
        Err(Fault::Refused(_))
    ));
}

#[tokio::test]
async fn a_truncated_text_is_deleted_and_refused() {
    let mut rig = Rig::with(shipped("tt6000"), |manner| manner.largest_text = 10).await;
    let answer = rig
        .gateway
        .submit(&submission(ENDLESS, "BUOY ADRIFT IN THE FAIRWAY."))
        .await;
    assert!(matches!(answer, Err(Fault::Refused(_))), "{answer:?}");
    assert_eq!(rig.simulator.repeating(), []);
}

#[tokio::test]
async fn a_truncated_text_that_stays_is_unknown_until_it_is_deleted() {
    let mut rig = Rig::with(shipped("tt6000"), |manner| manner.largest_text = 10).await;
    let long = submission(ENDLESS, "BUOY ADRIFT IN THE FAIRWAY.");
    rig.fault(Mishap::Refuse, Step::Cancel);
    assert!(matches!(
        rig.gateway.submit(&long).await,
        Err(Fault::Unknown(_))
    ));
    assert_eq!(rig.gateway.find(&long).await, Ok(Finding::Holds(vec![])));
    assert_eq!(rig.simulator.repeating(), []);
}

#[tokio::test]
async fn the_largest_part_arrives_whole_though_every_line_needs_a_space() {
    let too_hopeful = shipped("tt6000").replace("size_limit = 25000", "size_limit = 32000");
    for profile in [shipped("tt6000"), &too_hopeful] {
        let mut rig = Rig::with(profile, |_| {}).await;
        let text = vec![".S"; (Profile::read(profile).unwrap().size_limit + 2) / 4].join("\n");
        rig.send(ONCE, &text).await;
        rig.assert_aired_whole(&text);
    }
}

#[tokio::test]
async fn an_older_profile_fitted_to_the_station_sends_a_forecast_whole() {
    let fitted = shipped("two-stage")
        .replace(r"Command\? ", "> ")
        .replace("Stored as message", "Reference number")
        .replace("telnet = true", "");
    let mut rig = Rig::with(&fitted, |_| {}).await;
    let forecast = ".LOW 41N55W.\n.SYNOPSIS.\n.S\n> SEAS 3 M.\n.s of 40N.\nQUIT";
    rig.send(ONCE, forecast).await;
    rig.assert_aired_whole(forecast);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(11),
        failure_persistence: None,
        cases: 48,
        ..Default::default()
    })]

    #[test]
    fn any_valid_text_arrives_whole_with_no_stray_command(
        lines in prop::collection::vec(
            "( ?\\.(S|s|LOW|HIGH|CC|TA|DATA)?|> |FAILED: |Text:|DELETE 1001|QUIT|Reference \
             number 1|)[ -~]{0,3}",
            1..12,
        ),
        wording in prop::sample::select(&WORDINGS[..]),
    ) {
        let typed = lines.join("\n");
        prop_assume!(Text::new(&typed).is_ok());
        let text = Text::new(&typed).unwrap();
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
            let mut rig = Rig::new(wording).await;
            let reference = rig.send(ENDLESS, text.as_str()).await;
            rig.assert_aired_whole(text.as_str());
            let finding = rig.gateway.find(&submission(ENDLESS, text.as_str())).await;
            assert_eq!(finding, Ok(Finding::Holds(vec![reference])));
        });
    }
}
