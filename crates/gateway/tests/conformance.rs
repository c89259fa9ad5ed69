//! One suite for every adapter, over real sockets to the simulator.

use std::net::Ipv4Addr;
use std::sync::{Arc, Mutex};

use egc::{Header, Kind};
use gateway::{
    Access, Credentials, Fate, Fault, Finding, Gateway, Network, Profile, Receipt, SHIPPED,
    Submission,
};
use simulator::{Mishap, Simulator, Step};
use time::{Duration, OffsetDateTime};

struct Rig {
    name: &'static str,
    simulator: Simulator,
    now: Arc<Mutex<OffsetDateTime>>,
    profile: Profile,
    gateway: Box<dyn Gateway>,
}

fn access(address: String) -> Access {
    Access {
        address,
        credentials: Credentials {
            username: simulator::USERNAME.into(),
            password: simulator::PASSWORD.into(),
        },
        ..Access::default()
    }
}

async fn rig(name: &'static str, text: &str) -> Rig {
    let now = Arc::new(Mutex::new(OffsetDateTime::now_utc()));
    let clock = now.clone();
    let simulator = Simulator::new(move || *clock.lock().unwrap(), None).unwrap();
    simulator
        .listen(Ipv4Addr::LOCALHOST.into(), 0)
        .await
        .unwrap();
    let brief = if text.contains("[les") {
        "[les.seconds]\nconnect = 3\nanswer = 3"
    } else {
        "seconds = 3"
    };
    let text = text
        .lines()
        .filter(|line| {
            !["seconds", "[les.seconds]", "idle"]
                .iter()
                .any(|key| line.starts_with(key))
        })
        .collect::<Vec<_>>()
        .join("\n")
        .replace("# cancel", "cancel");
    let profile = Profile::read(&format!("{text}\n{brief}")).unwrap();
    Rig {
        name,
        gateway: gateway::open(&profile, access(simulator.address_of(name).unwrap())).unwrap(),
        simulator,
        now,
        profile,
    }
}

async fn for_each<F: Future<Output = ()> + Send + 'static>(check: fn(Rig) -> F) {
    SHIPPED
        .iter()
        .map(|(name, text)| async move { check(rig(name, text).await).await })
        .collect::<tokio::task::JoinSet<_>>()
        .join_all()
        .await;
}

impl Rig {
    fn is_navtex(&self) -> bool {
        self.profile.network == Network::Navtex
    }

    fn fault(&self, mishap: Mishap, step: Step, times: u32) {
        self.simulator.set_fault(
            self.name,
            Some(simulator::Fault {
                mishap,
                step,
                times: Some(times),
            }),
        );
    }

    /// A text with a line that SMTP must not take for the end, and one too long to mail unencoded.
    fn text() -> String {
        format!("WRECK.\n..\n{}", "KEEP CLEAR = ".repeat(9).trim_end())
    }

    async fn send(&mut self) -> (Submission, Result<Receipt, Fault>) {
        let text = if self.is_navtex() {
            format!("ZCZC FA01\r\n{}\r\nNNNN\r\n\n", Self::text())
        } else {
            Self::text()
        };
        let mut submission = Submission::new(
            Header::read("0:1:31:04:16:00", Some(Kind::NavigationalWarning)).unwrap(),
            text,
        );
        let answer = async {
            submission.reservation = self.gateway.reserve(&submission).await?;
            self.gateway.submit(&submission).await
        }
        .await;
        (submission, answer)
    }

    fn heard_after(&self, hours: i64) -> usize {
        *self.now.lock().unwrap() += Duration::hours(hours);
        // To a TT-6000, NNNN is text like any other.
        let text = if self.name == "tt6000" {
            format!("{}\nNNNN", Self::text())
        } else {
            Self::text()
        };
        self.simulator
            .transmissions(0, 1000)
            .iter()
            .filter(|heard| *heard.text == text)
            .count()
    }
}

#[tokio::test]
async fn it_is_accepted_repeats_and_is_cancelled() {
    for_each(|mut rig| async move {
        rig.gateway.test().await.unwrap();
        let (submission, receipt) = rig.send().await;
        assert!(
            !rig.gateway.exchange().is_empty()
                && !rig.gateway.exchange().contains(simulator::PASSWORD),
            "{}",
            rig.name
        );
        let expected = if rig.is_navtex() { 1 } else { 3 };
        assert_eq!(rig.heard_after(25), expected, "{}", rig.name);
        // Twice, as after a lost answer.
        for _ in 0..2 {
            match &receipt.as_ref().unwrap().reference {
                Some(reference) => rig.gateway.cancel(reference).await.unwrap(),
                None => assert_eq!(rig.gateway.recall(&submission).await, Ok(!rig.is_navtex())),
            }
        }
        assert_eq!(rig.heard_after(48), expected, "{}", rig.name);
    })
    .await;
}

#[tokio::test]
async fn a_refusal_has_the_gateways_words_and_spoils_nothing() {
    for_each(|mut rig| async move {
        rig.fault(Mishap::Refuse, Step::Text, 1);
        let (_, answer) = rig.send().await;
        assert!(
            matches!(&answer, Err(Fault::Refused(words)) if words.contains("FOR THE EXERCISE")),
            "{}: {answer:?}",
            rig.name
        );
        rig.send().await.1.unwrap();
        assert_eq!(rig.heard_after(1), 1, "{}", rig.name);
    })
    .await;
}

#[tokio::test]
async fn silence_or_babble_ends_in_an_unknown_outcome() {
    for_each(|mut rig| async move {
        for mishap in [Mishap::Stall, Mishap::Babble] {
            rig.fault(mishap, Step::Text, 2);
            let (submission, answer) = rig.send().await;
            assert!(
                matches!(answer, Err(Fault::Unknown(_))),
                "{} {mishap:?}: {answer:?}",
                rig.name
            );
            let finding = rig.gateway.find(&submission).await.unwrap();
            assert!(
                !matches!(finding, Finding::Holds(found) if !found.is_empty()),
                "{}",
                rig.name
            );
        }
        assert_eq!(rig.heard_after(1), 0, "{}", rig.name);
    })
    .await;
}

#[tokio::test]
async fn a_lost_answer_is_never_taken_for_a_message_not_sent() {
    for_each(|mut rig| async move {
        rig.fault(Mishap::Drop, Step::Answer, 2);
        let (submission, answer) = rig.send().await;
        assert!(
            matches!(answer, Err(Fault::Unknown(_))),
            "{}: {answer:?}",
            rig.name
        );
        let finding = rig.gateway.find(&submission).await.unwrap();
        let can_be_asked = ["one-stage", "safetynet2", "iridium", "tt6000"].contains(&rig.name);
        assert!(
            if can_be_asked {
                matches!(&finding, Finding::Holds(found) if found.len() == 1)
            } else {
                finding == Finding::CannotSay
            },
            "{}: {finding:?}",
            rig.name
        );
        assert_eq!(rig.heard_after(1), 1, "{}", rig.name);
    })
    .await;
}

#[tokio::test]
async fn a_station_tells_the_fates_that_it_can_know() {
    for (name, forgotten) in [
        ("one-stage", Some(Fate::Lost)),
        ("two-stage", None),
        ("tt6000", Some(Fate::Lost)),
    ] {
        let mut rig = rig(
            name,
            SHIPPED.iter().find(|(file, _)| *file == name).unwrap().1,
        )
        .await;
        let lost = rig.send().await.1.unwrap().reference.unwrap();
        rig.simulator.wipe(name);
        let unasked = rig.send().await.1.unwrap().reference.unwrap();
        let fates = rig
            .gateway
            .fates(std::slice::from_ref(&lost))
            .await
            .unwrap();
        assert_eq!(fates.get(&lost).copied(), forgotten, "{name}");
        assert_eq!(
            fates.get(&unasked).copied(),
            forgotten.map(|_| Fate::Live),
            "{name}"
        );
        assert_eq!(rig.gateway.fate(&lost).await, Ok(forgotten), "{name}");
        assert!(
            matches!(
                rig.gateway.cancel_hearsay(&lost).await,
                Err(Fault::Refused(_))
            ),
            "{name}"
        );
        assert_eq!(rig.gateway.shows_headers(), name != "tt6000");
    }
}

#[tokio::test]
async fn it_carries_on_after_the_gateway_restarts() {
    for_each(|mut rig| async move {
        rig.send().await.1.unwrap();
        rig.simulator.stop();
        let address = rig.simulator.address_of(rig.name).unwrap();
        while tokio::net::TcpStream::connect(address.split_once("://").unwrap().1)
            .await
            .is_ok()
        {
            tokio::task::yield_now().await;
        }
        let (_, answer) = rig.send().await;
        assert!(
            matches!(answer, Err(Fault::Unreachable(_) | Fault::Unknown(_))),
            "{}: {answer:?}",
            rig.name
        );
        assert!(
            matches!(rig.send().await.1, Err(Fault::Unreachable(_))),
            "{}",
            rig.name
        );
        let clock = rig.now.clone();
        rig.simulator = Simulator::new(move || *clock.lock().unwrap(), None).unwrap();
        rig.simulator
            .listen_as(
                rig.name,
                address.split_once("://").unwrap().1.parse().unwrap(),
            )
            .await
            .unwrap();
        rig.send().await.1.unwrap();
        assert_eq!(rig.heard_after(1), 1, "{}", rig.name);
    })
    .await;
}

#[tokio::test]
async fn http_waits_when_told_to_and_pages_through_what_is_held() {
    let mut rig = rig("iridium", SHIPPED[4].1).await;
    rig.fault(Mishap::Throttle, Step::Text, 1);
    let mut references = Vec::new();
    for _ in 0..60 {
        references.extend(rig.send().await.1.unwrap().reference);
    }
    rig.gateway.cancel(&references[55]).await.unwrap();
    assert_eq!(
        rig.gateway.missing(&references).await.unwrap(),
        [references[55].clone()]
    );
    assert_eq!(rig.gateway.exchange().matches("GET /msi").count(), 4);
    assert_eq!(rig.heard_after(24 * 60), 1000);
}

#[tokio::test]
async fn a_station_is_reached_over_tls_only_with_a_certificate_that_is_trusted() {
    use tokio_rustls::rustls::{ServerConfig, crypto, pki_types::PrivateKeyDer};
    let mut rig = rig("one-stage", SHIPPED[0].1).await;
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let config = ServerConfig::builder_with_provider(crypto::aws_lc_rs::default_provider().into())
        .with_safe_default_protocol_versions()
        .unwrap();
    let config = config
        .with_no_client_auth()
        .with_single_cert(
            vec![made.cert.der().clone()],
            PrivateKeyDer::Pkcs8(made.signing_key.serialize_der().into()),
        )
        .unwrap();
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let acceptor = tokio_rustls::TlsAcceptor::from(Arc::new(config));
    let front = format!("tls://{}", listener.local_addr().unwrap());
    let back = rig
        .simulator
        .address_of("one-stage")
        .unwrap()
        .replace("tcp://", "");
    tokio::spawn(async move {
        loop {
            if let Ok(mut line) = acceptor.accept(listener.accept().await.unwrap().0).await {
                tokio::io::copy_bidirectional(
                    &mut line,
                    &mut tokio::net::TcpStream::connect(&back).await.unwrap(),
                )
                .await
                .ok();
            }
        }
    });
    assert!(matches!(
        gateway::open(&rig.profile, access(front.clone()))
            .unwrap()
            .test()
            .await,
        Err(Fault::Unreachable(_))
    ));
    rig.gateway = gateway::open(
        &rig.profile,
        Access {
            trusted_ca: made.cert.pem(),
            ..access(front)
        },
    )
    .unwrap();
    rig.send().await.1.unwrap();
    assert_eq!(rig.heard_after(1), 1);
}

#[tokio::test]
async fn navtex_frames_also_go_by_folder_and_by_mail() {
    let mut rig = rig(
        "navtex",
        &format!(
            "{}\nfrom = 'a@example.org'\nto = 'b@example.org'",
            SHIPPED[5].1
        ),
    )
    .await;
    let folder = tempfile::tempdir().unwrap();
    rig.gateway = gateway::open(
        &rig.profile,
        access(format!("file://{}", folder.path().display())),
    )
    .unwrap();
    let (submission, _) = rig.send().await;
    let files: Vec<_> = std::fs::read_dir(&folder)
        .unwrap()
        .map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap())
        .collect();
    assert_eq!(files, [submission.text]);
    rig.gateway = gateway::open(
        &rig.profile,
        access(rig.simulator.address_of("mail-drop").unwrap()),
    )
    .unwrap();
    rig.send().await.1.unwrap();
    assert!(rig.gateway.exchange().contains("ZCZC FA01") && rig.gateway.exchange().contains("250"));
}
