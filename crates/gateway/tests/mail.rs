//! The mail drop, and NAVTEX by mail, against a server on a real socket that keeps what it is sent.

use std::time::Duration;

use egc::{Header, Kind};
use gateway::{Access, Fault, Gateway, Profile, SHIPPED, Submission};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpListener;
use tokio::task::JoinHandle;

const HANG_UP: &str = "hang up";
const SILENCE: &str = "silence";
const FINAL_DOT: &str = ".";

/// It serves one call, and then gives all that came over the line.
struct Server {
    address: String,
    heard: JoinHandle<String>,
}

/// At the line that starts with `stage`, it gives `answer` in place of its usual one.
async fn server(stage: &'static str, answer: &'static str) -> Server {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = format!("smtp://{}", listener.local_addr().unwrap());
    let heard = tokio::spawn(async move {
        let mut stream = BufReader::new(listener.accept().await.unwrap().0);
        stream.write_all(b"220 les.example\r\n").await.unwrap();
        let mut heard = String::new();
        let mut is_in_text = false;
        loop {
            let mut line = String::new();
            if stream.read_line(&mut line).await.unwrap_or(0) == 0 {
                return heard;
            }
            heard.push_str(&line);
            if is_in_text && line != ".\r\n" {
                continue;
            }
            let usual = if line == "DATA\r\n" {
                "354 go on"
            } else {
                "250 ok"
            };
            let answer = if line.starts_with(stage) {
                answer
            } else {
                usual
            };
            is_in_text = answer.starts_with("354");
            match answer {
                HANG_UP => return heard,
                SILENCE => tokio::time::sleep(Duration::from_secs(3600)).await,
                _ => _ = stream.write_all(format!("{answer}\r\n").as_bytes()).await,
            }
        }
    });
    Server { address, heard }
}

async fn good_server() -> Server {
    server(FINAL_DOT, "250 queued").await
}

fn open(name: &str, more_keys: &str, server: &Server) -> Box<dyn Gateway> {
    let (_, shipped) = SHIPPED
        .iter()
        .find(|(shipped, _)| *shipped == name)
        .unwrap();
    let profile = Profile::read(&format!("{shipped}\n{more_keys}")).unwrap();
    gateway::open(
        &profile,
        Access {
            address: server.address.clone(),
            ..Access::default()
        },
    )
    .unwrap()
}

fn warning(text: &str) -> Submission {
    Submission::new(
        Header::read("0:1:31:04:01:00", Some(Kind::NavigationalWarning)).unwrap(),
        text,
    )
}

async fn fault_at(stage: &'static str, answer: &'static str) -> Fault {
    let server = server(stage, answer).await;
    open("mail-drop", "seconds = 2", &server)
        .submit(&warning("WRECK."))
        .await
        .unwrap_err()
}

#[tokio::test]
async fn the_body_goes_as_written_with_its_dots_doubled() {
    let long =
        "DERELICT FISHING VESSEL, 20 METRES, ADRIFT IN VICINITY 43-10.00N 069-20.00W. DEPTH=3M.";
    let server = good_server().await;
    open("mail-drop", "", &server)
        .submit(&warning(&format!("{long}\n.\n.SYNOPSIS")))
        .await
        .unwrap();
    let heard = server.heard.await.unwrap();
    let (head, body) = heard.split_once("\r\n\r\n").unwrap();
    assert!(head.contains("Content-Transfer-Encoding: 7bit"), "{head}");
    assert_eq!(
        body,
        format!("0:1:31:04:01:00\r\n{long}\r\n..\r\n..SYNOPSIS\r\nNNNN\r\n.\r\nQUIT\r\n")
    );
}

#[tokio::test]
async fn a_line_too_long_for_mail_is_broken_between_positions() {
    let server = good_server().await;
    let text = "43-10.00N 069-20.00W, 0:1:31:04:01:00 ".repeat(100) + "END.";
    open("mail-drop", "", &server)
        .submit(&warning(&text))
        .await
        .unwrap();
    let heard = server.heard.await.unwrap();
    assert!(heard.lines().all(|line| line.len() <= 998));
    assert_eq!(heard.matches("43-10.00N 069-20.00W").count(), 100);
    assert_eq!(
        heard
            .lines()
            .filter(|line| line.starts_with("0:1:31"))
            .count(),
        1
    );
}

#[tokio::test]
async fn navtex_frames_go_as_written() {
    let server = good_server().await;
    let frame = format!("ZCZC FA01\r\n{}END\r\nNNNN\r\n", "KEEP CLEAR = ".repeat(9));
    let mut transmitter = open(
        "navtex",
        "from = 'a@example.org'\nto = 'b@example.org'",
        &server,
    );
    transmitter.submit(&warning(&frame)).await.unwrap();
    assert!(server.heard.await.unwrap().contains(&frame));
}

#[tokio::test]
async fn a_line_that_fails_before_the_final_dot_has_taken_nothing() {
    for stage in ["EHLO", "MAIL", "RCPT", "DATA"] {
        let faults = tokio::join!(
            fault_at(stage, HANG_UP),
            fault_at(stage, SILENCE),
            fault_at(stage, "RYRY")
        );
        for fault in [faults.0, faults.1, faults.2] {
            assert!(matches!(fault, Fault::Unreachable(_)), "{stage}: {fault:?}");
        }
    }
}

#[tokio::test]
async fn a_line_that_fails_after_the_final_dot_may_have_taken_it() {
    for answer in [HANG_UP, SILENCE, "RYRY", "354 go on"] {
        let fault = fault_at(FINAL_DOT, answer).await;
        assert!(matches!(fault, Fault::Unknown(_)), "{answer}: {fault:?}");
    }
}

#[tokio::test]
async fn a_4xx_passes_and_a_5xx_is_a_refusal() {
    for stage in ["MAIL", "RCPT", "DATA", FINAL_DOT] {
        let passing = fault_at(stage, "451 later").await;
        assert!(
            matches!(&passing, Fault::Unreachable(words) if words.contains("451 later")),
            "{passing:?}"
        );
        let refusal = fault_at(stage, "554 never").await;
        assert!(
            matches!(&refusal, Fault::Refused(words) if words.contains("554 never")),
            "{refusal:?}"
        );
    }
}

#[tokio::test]
async fn the_text_goes_only_when_the_server_asks_for_it() {
    let server = server("DATA", "250 ok").await;
    assert!(
        open("mail-drop", "", &server)
            .submit(&warning("WRECK."))
            .await
            .is_err()
    );
    assert!(!server.heard.await.unwrap().contains("WRECK"));
}

#[tokio::test]
async fn the_test_tries_sender_and_recipient_and_sends_nothing() {
    let server = good_server().await;
    open("mail-drop", "", &server).test().await.unwrap();
    let heard = server.heard.await.unwrap();
    let verbs: Vec<&str> = heard.lines().map(|line| &line[..4]).collect();
    assert_eq!(verbs, ["EHLO", "MAIL", "RCPT", "RSET", "QUIT"]);
}

#[tokio::test]
async fn the_test_shows_why_the_recipient_is_refused() {
    let server = server("RCPT", "550 no such user").await;
    let fault = open("mail-drop", "", &server).test().await.unwrap_err();
    assert!(fault.to_string().contains("550 no such user"), "{fault}");
}
