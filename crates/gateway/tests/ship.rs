//! Messages to one ship through the TT-6000 profile, against the simulator in both wordings.

use std::net::Ipv4Addr;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use egc::Text;
use gateway::{
    Access, Credentials, Fate, Fault, Gateway, Handover, Mobile, Profile, SHIPPED, Search,
    ShipCall, Trace,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use simulator::{Manner, Mishap, Simulator, Step, Wording};
use time::macros::datetime;

const WORDINGS: [Wording; 2] = [Wording::Thrane, Wording::Xantic];
const PROMPT: &str = "492300001";
const SLOW: &str = "492300097";
const SILENT: &str = "492300096";

fn shipped(name: &str) -> &'static str {
    SHIPPED.iter().find(|(file, _)| *file == name).unwrap().1
}

fn call(mobile: &str, text: &str) -> ShipCall {
    ShipCall::new(Mobile::read(mobile).unwrap(), Text::new(text).unwrap())
}

struct Rig {
    simulator: Simulator,
    gateway: Box<dyn Gateway>,
    minutes: Arc<AtomicI64>,
}

impl Rig {
    async fn new(wording: Wording) -> Self {
        Self::with(shipped("tt6000"), |manner| manner.wording = wording).await
    }

    async fn with(profile: &str, change: impl FnOnce(&mut Manner)) -> Self {
        let minutes = Arc::new(AtomicI64::new(0));
        let passed = minutes.clone();
        let clock = move || {
            datetime!(2026-03-10 3:00 UTC) + time::Duration::minutes(passed.load(Ordering::SeqCst))
        };
        let simulator = Simulator::new(clock, None).unwrap();
        let mut manner = Manner::default();
        change(&mut manner);
        simulator.set_manner(manner);
        let socket = (Ipv4Addr::LOCALHOST, 0).into();
        simulator.listen_as("tt6000", socket).await.unwrap();
        let access = Access {
            address: simulator.address_of("tt6000").unwrap(),
            credentials: Credentials {
                username: simulator::USERNAME.into(),
                password: simulator::PASSWORD.into(),
            },
            ..Access::default()
        };
        let gateway = gateway::open(&Profile::read(profile).unwrap(), access).unwrap();
        Self {
            simulator,
            gateway,
            minutes,
        }
    }

    async fn send(&mut self, call: &ShipCall) -> String {
        match self.gateway.send_to_ship(call).await {
            Ok(Handover::Taken { reference }) => reference,
            other => panic!("{other:?}"),
        }
    }

    async fn send_and_drop_at(&mut self, step: Step, call: &ShipCall) {
        let fault = simulator::Fault {
            mishap: Mishap::Drop,
            step,
            times: Some(1),
        };
        self.simulator.set_fault("tt6000", Some(fault));
        let answer = self.gateway.send_to_ship(call).await;
        assert!(matches!(answer, Err(Fault::Unknown(_))), "{answer:?}");
    }

    async fn find(&mut self, call: &ShipCall, known: Vec<String>) -> Trace {
        let search = Search::new(self.simulator.now(), known);
        self.gateway.find_for_ship(call, &search).await.unwrap()
    }

    async fn progress(&mut self, call: &ShipCall, reference: &str) -> gateway::Progress {
        let progress = self.gateway.progress(&call.mobile, reference).await;
        progress.unwrap().unwrap()
    }
}

#[tokio::test]
async fn only_distress_goes_with_distress_priority() {
    for wording in WORDINGS {
        let mut rig = Rig::new(wording).await;
        rig.send(&call(PROMPT, "ONE")).await;
        rig.send(&call(PROMPT, "TWO").with_distress(true)).await;
        let messages = rig.simulator.ship_messages();
        let priorities: Vec<bool> = messages.iter().map(|one| one.is_distress).collect();
        assert_eq!(priorities, [false, true]);
    }
}

#[tokio::test]
async fn a_ship_that_cannot_be_reached_is_declined_with_the_reason() {
    for wording in WORDINGS {
        let mut rig = Rig::new(wording).await;
        for (mobile, reason) in [("492300099", "Logged out"), ("492300098", "Barred")] {
            let answer = rig.gateway.send_to_ship(&call(mobile, "HELP")).await;
            let has_reason =
                matches!(&answer, Ok(Handover::Declined { words }) if words.contains(reason));
            assert!(has_reason, "{answer:?}");
        }
    }
}

#[tokio::test]
async fn a_message_is_pending_until_it_is_delivered() {
    for wording in WORDINGS {
        let mut rig = Rig::new(wording).await;
        let call = call(SLOW, "HELP");
        let reference = rig.send(&call).await;
        assert_eq!(rig.progress(&call, &reference).await.fate, Fate::Live);
        assert_eq!(rig.simulator.ship_messages(), []);
        rig.minutes.store(10, Ordering::SeqCst);
        assert_eq!(rig.progress(&call, &reference).await.fate, Fate::Finished);
    }
}

#[tokio::test]
async fn an_aborted_message_has_its_reason() {
    for wording in WORDINGS {
        let mut rig = Rig::new(wording).await;
        let call = call(SILENT, "HELP");
        let reference = rig.send(&call).await;
        rig.minutes.store(10, Ordering::SeqCst);
        let progress = rig.progress(&call, &reference).await;
        assert_eq!(progress.fate, Fate::Lost);
        assert!(progress.words.ends_with("No answer from mobile"));
    }
}

#[tokio::test]
async fn another_ships_delivery_is_not_taken_for_ours() {
    let mut rig = Rig::new(Wording::Thrane).await;
    let reference = rig.send(&call(PROMPT, "HELP")).await;
    let ours = Mobile::read(SLOW).unwrap();
    assert_eq!(rig.gateway.progress(&ours, &reference).await, Ok(None));
}

#[tokio::test]
async fn a_lost_answer_is_found_by_its_text() {
    for wording in WORDINGS {
        let mut rig = Rig::new(wording).await;
        let before: u32 = rig.send(&call(SLOW, "BEFORE")).await.parse().unwrap();
        let ours = call(SLOW, "HELP");
        rig.send_and_drop_at(Step::Answer, &ours).await;
        rig.send(&call(SLOW, "AFTER")).await;
        let reference = format!("{:06}", before + 1);
        assert_eq!(rig.find(&ours, vec![]).await, Trace::Found { reference });
    }
}

#[tokio::test]
async fn a_delivered_message_is_only_perhaps_the_one_with_the_lost_answer() {
    let mut rig = Rig::new(Wording::Xantic).await;
    let ours = call(PROMPT, "HELP");
    rig.send_and_drop_at(Step::Answer, &ours).await;
    let trace = rig.find(&ours, vec![]).await;
    assert!(matches!(trace, Trace::Perhaps { .. }), "{trace:?}");
}

#[tokio::test]
async fn a_text_that_was_never_stored_is_absent() {
    let mut rig = Rig::new(Wording::Thrane).await;
    let ours = call(PROMPT, "HELP");
    let earlier = rig.send(&ours).await;
    rig.send_and_drop_at(Step::Text, &ours).await;
    assert_eq!(rig.find(&ours, vec![earlier]).await, Trace::Absent);
}

#[tokio::test]
async fn a_truncated_text_is_refused() {
    let mut rig = Rig::with(shipped("tt6000"), |manner| manner.largest_text = 10).await;
    let long = call(SLOW, "A HELICOPTER IS COMING.");
    let answer = rig.gateway.send_to_ship(&long).await;
    assert!(matches!(answer, Err(Fault::Refused(_))), "{answer:?}");
    assert_eq!(rig.simulator.held_texts(), [""; 0]);
}

#[tokio::test]
async fn a_tt6000_profile_without_the_section_sends_to_ships() {
    let (older, _) = shipped("tt6000").split_once("[les.ship]").unwrap();
    let mut rig = Rig::with(older, |_| {}).await;
    rig.send(&call(PROMPT, "HELP")).await;
    assert_eq!(rig.simulator.ship_messages()[0].mobile, PROMPT);
}

#[test]
fn no_other_shipped_profile_reaches_ships() {
    for (name, text) in SHIPPED {
        assert_eq!(
            Profile::read(text).unwrap().reaches_ships(),
            *name == "tt6000"
        );
    }
}

#[test]
fn a_profile_can_switch_it_off() {
    let off = shipped("tt6000").replace("[les.ship]", "[les.ship]\nenabled = false");
    assert!(!Profile::read(&off).unwrap().reaches_ships());
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        cases: 32,
        ..Default::default()
    })]

    #[test]
    fn any_valid_text_reaches_the_ship_whole_with_no_stray_command(
        lines in prop::collection::vec(
            "(\\.(S|s|LOW|CC 492300002|TA)?|> |To:|Text:|492300001: Barred|QUIT|)[ -~]{0,3}",
            1..10,
        ),
        wording in prop::sample::select(&WORDINGS[..]),
    ) {
        let typed = lines.join("\n");
        prop_assume!(Text::new(&typed).is_ok());
        let call = call(PROMPT, &typed);
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        runtime.block_on(async {
            let mut rig = Rig::new(wording).await;
            rig.send(&call).await;
            let got = rig.simulator.ship_messages().remove(0).text;
            let sent = call.text.as_str().lines().chain(["NNNN"]);
            assert!(got.lines().map(str::trim_start).eq(sent.map(str::trim_start)), "{got}");
            assert_eq!(rig.simulator.stray_lines(), [""; 0]);
        });
    }
}
