//! The HTTP adapter over real sockets: against the simulator, and against scripted answers.

use std::collections::{BTreeMap, VecDeque};
use std::net::Ipv4Addr;
use std::sync::{Arc, Mutex};

use egc::{Header, Kind, Repetition};
use gateway::{
    Access, Credentials, Fate, Fault, Finding, Gateway, Network, Profile, Programme, Submission,
};
use simulator::{Mishap, Simulator, Step};
use time::{Duration, OffsetDateTime};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};

fn open(network: &str, address: String) -> Box<dyn Gateway> {
    let profile =
        format!("name = 'x'\nnetwork = '{network}'\nsize_limit = 32000\n[http]\nextensions = true");
    let credentials = Credentials {
        username: simulator::USERNAME.into(),
        password: simulator::PASSWORD.into(),
    };
    gateway::open(
        &Profile::read(&profile).unwrap(),
        Access {
            address,
            credentials,
            ..Access::default()
        },
    )
    .unwrap()
}

fn warning(code: &str) -> Submission {
    let header = Header::read(
        &format!("0:1:31:04:{code}:00"),
        Some(Kind::NavigationalWarning),
    )
    .unwrap();
    Submission::new(header, format!("BUOY {code}."))
}

struct Simulated {
    network: &'static str,
    simulator: Simulator,
    now: Arc<Mutex<OffsetDateTime>>,
    gateway: Box<dyn Gateway>,
}

impl Simulated {
    async fn start(network: &'static str) -> Self {
        let now = Arc::new(Mutex::new(OffsetDateTime::now_utc()));
        let clock = now.clone();
        let simulator = Simulator::new(move || *clock.lock().unwrap(), None).unwrap();
        simulator
            .listen_as(network, (Ipv4Addr::LOCALHOST, 0).into())
            .await
            .unwrap();
        let gateway = open(network, simulator.address_of(network).unwrap());
        Self {
            network,
            simulator,
            now,
            gateway,
        }
    }

    async fn send(&mut self, code: &str) -> String {
        let mut submission = warning(code);
        submission.at = self.simulator.now();
        self.gateway
            .submit(&submission)
            .await
            .unwrap()
            .reference
            .unwrap()
    }

    fn strike(&self, mishap: Mishap, step: Step, times: u32) {
        self.simulator.set_fault(
            self.network,
            Some(simulator::Fault {
                mishap,
                step,
                times: Some(times),
            }),
        );
    }

    fn wait(&self, time: Duration) {
        *self.now.lock().unwrap() += time;
    }

    fn airings(&self) -> Vec<OffsetDateTime> {
        self.simulator
            .transmissions(0, usize::MAX)
            .iter()
            .map(|transmission| transmission.at)
            .collect()
    }
}

/// There are 50 codes, so the property is tried on all of them.
#[tokio::test]
async fn every_code_goes_out_at_the_previewed_times_on_both_networks() {
    for network in [Network::SafetyNet2, Network::Iridium] {
        for code in Repetition::all() {
            let mut operator = Simulated::start(network.name()).await;
            let first = operator.simulator.now();
            operator.send(&code.to_string()).await;
            if let Some(renewal) = Programme::renewal(code, network) {
                operator.wait(renewal);
                operator.send(&code.to_string()).await;
            }
            let end = first + code.period().unwrap_or(Duration::DAY) * 103;
            operator.wait(end - operator.simulator.now());
            let previewed: Vec<_> = code.times(first).take_while(|at| *at <= end).collect();
            assert_eq!(operator.airings(), previewed, "C4 {code} on {network:?}");
            operator.simulator.stop();
        }
    }
}

#[tokio::test]
async fn a_503_after_sending_leaves_one_copy() {
    let mut operator = Simulated::start("safetynet2").await;
    operator.strike(Mishap::Refuse, Step::Answer, 1);
    operator.send("16").await;
    assert_eq!(operator.simulator.repeating().len(), 1);
}

#[tokio::test]
async fn an_ignored_cancellation_is_no_success() {
    let mut operator = Simulated::start("safetynet2").await;
    let id = operator.send("16").await;
    for step in [Step::Cancel, Step::CancelAnswer] {
        operator.strike(Mishap::Ignore, step, 1);
        assert!(operator.gateway.cancel(&id).await.is_err());
        assert_eq!(operator.gateway.fate(&id).await, Ok(Some(Fate::Live)));
    }
}

#[tokio::test]
async fn each_fate_is_told_apart() {
    let mut operator = Simulated::start("safetynet2").await;
    let forgotten = operator.send("16").await;
    operator.simulator.wipe("safetynet2");
    let finished = operator.send("01").await;
    let cancelled = operator.send("16").await;
    operator.gateway.cancel(&cancelled).await.unwrap();
    let unsent = operator
        .gateway
        .reserve(&warning("16"))
        .await
        .unwrap()
        .unwrap();
    let mut expected = BTreeMap::from([
        (forgotten, Fate::Lost),
        (finished, Fate::Finished),
        (cancelled, Fate::Cancelled),
        (unsent, Fate::Lost),
    ]);
    let asked: Vec<String> = expected.keys().cloned().collect();
    expected.insert(operator.send("16").await, Fate::Live);
    assert_eq!(operator.gateway.fates(&asked).await, Ok(expected));
    assert_eq!(operator.gateway.missing(&asked).await, Ok(asked));
}

#[tokio::test]
async fn an_unknown_id_is_off_the_air_unless_it_is_hearsay() {
    let mut operator = Simulated::start("iridium").await;
    assert_eq!(operator.gateway.cancel("4711").await, Ok(()));
    assert!(matches!(
        operator.gateway.cancel_hearsay("4711").await,
        Err(Fault::Refused(_))
    ));
}

#[tokio::test]
async fn an_id_that_was_found_absent_can_never_go_out() {
    let mut operator = Simulated::start("iridium").await;
    let mut submission = warning("16");
    submission.reservation = operator.gateway.reserve(&submission).await.unwrap();
    assert_eq!(
        operator.gateway.find(&submission).await,
        Ok(Finding::Absent)
    );
    assert!(operator.gateway.submit(&submission).await.is_err());
    assert!(operator.airings().is_empty());
}

/// An answer is its status, a space and its body. `CUT` hangs up, and so does a script that has run
/// out.
type Script = Arc<Mutex<VecDeque<&'static str>>>;

const RESERVED: &str = r#"200 "a""#;
const CREATED: &str = r#"200 {"id": "a", "status": "CREATED"}"#;
const ACTIVE: &str = r#"200 {"id": "a", "status": "ACTIVE"}"#;
const BAD_REQUEST: &str = r#"400 {"errorMessage": "no"}"#;
const EMPTY_LIST: &str = r#"200 {"msis": []}"#;
const UNDEFINED: [&str; 9] = [
    r#"404 {"errorMessage": "Not Found"}"#,
    "302 ",
    "200 <html>Sign in</html>",
    "200 {}",
    r#"200 {"id": "a", "status": "PAUSED"}"#,
    r#"200 {"id": "b", "status": "CANCELLED"}"#,
    "400 <html>Bad Request</html>",
    "403 <html>Blocked</html>",
    r#"409 {"errorMessage": "Conflict"}"#,
];

async fn scripted(answers: &[&'static str]) -> Box<dyn Gateway> {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    let script: Script = Arc::new(Mutex::new(answers.iter().copied().collect()));
    tokio::spawn(async move {
        while let Ok((stream, _)) = listener.accept().await {
            play(stream, &script).await.ok();
        }
    });
    open("safetynet2", address)
}

async fn play(stream: TcpStream, script: &Script) -> std::io::Result<()> {
    let mut stream = BufReader::new(stream);
    let mut head = String::new();
    while stream.read_line(&mut head).await? > 2 {}
    let length = head
        .lines()
        .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    stream.read_exact(&mut vec![0; length.unwrap_or(0)]).await?;
    let answer = if head.starts_with("POST /authenticate") {
        r#"200 {"token": "t0ken"}"#
    } else {
        script.lock().unwrap().pop_front().unwrap_or("CUT")
    };
    let Some((status, body)) = answer.split_once(' ') else {
        return Ok(());
    };
    let pause = if status == "429" {
        "retry-after: 600\r\n"
    } else {
        ""
    };
    let length = body.len();
    let answer = format!(
        "HTTP/1.1 {status} X\r\n{pause}connection: close\r\ncontent-length: {length}\r\n\r\n{body}"
    );
    stream.write_all(answer.as_bytes()).await
}

async fn find(answers: &[&'static str]) -> Result<Finding, Fault> {
    let mut submission = warning("16");
    submission.reservation = Some("a".into());
    scripted(answers).await.find(&submission).await
}

#[tokio::test]
async fn after_a_doubtful_send_every_failure_is_an_unknown_outcome() {
    for first in ["500 {}", "503 {}", "CUT", "404 {}", "429 {}"] {
        for second in [BAD_REQUEST, "401 {}", "429 {}", "503 {}", "CUT"] {
            let mut gateway = scripted(&[RESERVED, first, second, second, second]).await;
            let outcome = gateway.submit(&warning("16")).await;
            assert!(
                matches!(outcome, Err(Fault::Unknown(_))),
                "{first}, then {second}: {outcome:?}"
            );
        }
    }
}

#[tokio::test]
async fn an_undefined_answer_to_a_send_is_neither_receipt_nor_refusal() {
    for answer in UNDEFINED {
        let outcome = scripted(&[RESERVED, answer, answer, answer, answer])
            .await
            .submit(&warning("16"))
            .await;
        assert!(
            matches!(outcome, Err(Fault::Unknown(_))),
            "{answer}: {outcome:?}"
        );
    }
}

#[tokio::test]
async fn an_undefined_answer_to_a_reservation_is_no_refusal() {
    for answer in UNDEFINED {
        let outcome = scripted(&[answer]).await.reserve(&warning("16")).await;
        assert!(
            matches!(outcome, Err(Fault::Unreachable(_))),
            "{answer}: {outcome:?}"
        );
    }
}

#[tokio::test]
async fn an_undefined_answer_proves_nothing_of_an_id() {
    for answer in UNDEFINED {
        let always = [answer; 4];
        assert!(
            scripted(&always).await.cancel("a").await.is_err(),
            "{answer}"
        );
        assert!(scripted(&always).await.fate("a").await.is_err(), "{answer}");
        assert!(
            scripted(&always)
                .await
                .missing(&["a".into()])
                .await
                .is_err(),
            "{answer}"
        );
        assert!(find(&always).await.is_err(), "{answer}");
    }
}

#[tokio::test]
async fn a_400_means_unknown_only_when_a_whole_list_agrees() {
    assert_eq!(find(&[BAD_REQUEST, EMPTY_LIST]).await, Ok(Finding::Absent));
    let listed = r#"200 {"msis": [{"id": "a", "status": "ACTIVE"}]}"#;
    assert_eq!(
        find(&[BAD_REQUEST, listed]).await,
        Ok(Finding::Holds(vec!["a".into()]))
    );
    let endless = r#"200 {"msis": [{"id": "b", "status": "ACTIVE"}], "continuationToken": "1"}"#;
    for list in [BAD_REQUEST, "200 {}", r#"200 {"msis": [{}]}"#, endless] {
        assert!(find(&[BAD_REQUEST, list, list]).await.is_err(), "{list}");
    }
}

#[tokio::test]
async fn a_send_that_overtakes_the_cancellation_is_found() {
    let finished = r#"200 {"id": "a", "status": "FINISHED"}"#;
    for status in [ACTIVE, finished] {
        assert_eq!(
            find(&[CREATED, "204 ", status]).await,
            Ok(Finding::Holds(vec!["a".into()]))
        );
    }
}

#[tokio::test]
async fn an_id_that_could_still_go_out_is_not_absent() {
    assert!(find(&[CREATED, "500 {}", CREATED]).await.is_err());
}

#[tokio::test]
async fn one_failing_id_hides_no_other() {
    for failure in ["500 {}", "404 {}", "CUT"] {
        let mut gateway = scripted(&[
            EMPTY_LIST,
            failure,
            r#"200 {"id": "b", "status": "CANCELLED"}"#,
        ])
        .await;
        let fates = gateway.fates(&["a".into(), "b".into()]).await;
        assert_eq!(
            fates,
            Ok(BTreeMap::from([("b".into(), Fate::Cancelled)])),
            "{failure}"
        );
    }
}
