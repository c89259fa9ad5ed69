//! Broadcasts at a quick station, where a lane claims several together, and where the statement
//! that issues one may claim it too.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;

use crate::support::*;

const BURST: usize = 30;
const STALLS_AT: usize = 10;

/// Speaks the one-stage profile. It answers a text only while it has leave to.
struct Station {
    texts: Mutex<Vec<String>>,
    leave: Semaphore,
    references: AtomicUsize,
}

struct Burst {
    portal: Portal,
    office: User,
    station: Arc<Station>,
}

impl Station {
    async fn talk(self: Arc<Self>, mut line: TcpStream) -> std::io::Result<()> {
        line.set_nodelay(true)?;
        let (heard, mut said) = line.split();
        let mut lines = BufReader::new(heard).lines();
        for prompt in ["USER: ", "PASSWORD: "] {
            said.write_all(prompt.as_bytes()).await?;
            lines.next_line().await?;
        }
        said.write_all(b"\r\n> ").await?;
        let mut last = String::new();
        while let Some(line) = lines.next_line().await? {
            let answer = match line.as_str() {
                "NNNN" => format!("Ref Number = {}\r\n> ", self.take(&last).await),
                "" => "> ".into(),
                "LIST" => "ERROR NO LIST\r\n> ".into(),
                _ => String::new(),
            };
            last = line;
            said.write_all(answer.as_bytes()).await?;
        }
        Ok(())
    }

    async fn take(&self, text: &str) -> usize {
        self.texts.lock().unwrap().push(text.into());
        self.leave.acquire().await.unwrap().forget();
        self.references.fetch_add(1, Ordering::Relaxed)
    }

    fn texts(&self) -> Vec<String> {
        self.texts.lock().unwrap().clone()
    }
}

impl Burst {
    /// The station answers nothing yet.
    async fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = format!("tcp://{}", listener.local_addr().unwrap());
        let station = Arc::new(Station {
            texts: Mutex::default(),
            leave: Semaphore::new(0),
            references: AtomicUsize::new(1),
        });
        let own = station.clone();
        tokio::spawn(async move {
            while let Ok((line, _)) = listener.accept().await {
                tokio::spawn(own.clone().talk(line));
            }
        });
        let portal = Portal::start(&[]);
        let profile = format!("{}\n[les.seconds]\nanswer = 120.0", gateway::SHIPPED[0].1);
        let (_, office) = portal.open_office(&[("Station", profile, address)]).await;
        Self {
            portal,
            office,
            station,
        }
    }

    /// The station answers at once, and the last message was claimed as it was issued.
    async fn at_rest() -> Self {
        let burst = Self::new().await;
        burst.station.leave.add_permits(10_000);
        let mut count = 0;
        eventually("a broadcast is changed only by its receipt", async || {
            count += 1;
            let message = burst.office.issue(once(&format!("EARLY {count}"))).await;
            burst.finish().await;
            burst.column("version", &message).await == "1"
        })
        .await;
        burst.station.texts.lock().unwrap().clear();
        burst
    }

    /// The station has taken nine texts, and is silent over the tenth.
    async fn stalled() -> Self {
        let burst = Self::new().await;
        for n in 0..BURST {
            burst.office.issue(once(&format!("TEXT {n}"))).await;
        }
        burst.station.leave.add_permits(STALLS_AT - 1);
        eventually("the tenth text is sent alone", async || {
            burst.station.texts().len() == STALLS_AT && burst.count("sending").await == 1
        })
        .await;
        burst
    }

    async fn count(&self, state: &str) -> usize {
        let query = format!("select count(*) from broadcasts where state = '{state}'");
        self.portal.sql(&query).await.parse().unwrap()
    }

    async fn column(&self, name: &str, message: &Value) -> String {
        let id = text(&message["id"]);
        let query = format!("select {name} from broadcasts where message_id = '{id}'");
        self.portal.sql(&query).await
    }

    /// Returns all that the station was given.
    async fn finish(&self) -> Vec<String> {
        self.station.leave.add_permits(BURST);
        eventually("the queue is empty", async || {
            let open = "select count(*) from broadcasts where state in ('queued', 'sending')";
            self.portal.sql(open).await == "0"
        })
        .await;
        self.station.texts()
    }
}

fn once(text: &str) -> Value {
    with(warning(text), json!({"repetition": "01"}))
}

#[tokio::test]
async fn a_stall_leaves_the_receipts_written_and_the_rest_queued() {
    let burst = Burst::stalled().await;
    let unanswered = "select count(*) from broadcasts where gateway_reference is null";
    let unanswered = burst.portal.sql(unanswered).await;
    let queued = burst.count("queued").await;
    burst.finish().await;
    assert_eq!(unanswered, (BURST - STALLS_AT + 1).to_string());
    assert_eq!(queued, BURST - STALLS_AT);
}

#[tokio::test]
async fn each_text_goes_once_and_in_order() {
    let burst = Burst::stalled().await;
    let issued: Vec<_> = (0..BURST).map(|n| format!("TEXT {n}")).collect();
    assert_eq!(burst.finish().await, issued);
}

#[tokio::test]
async fn urgency_passes_what_was_claimed_and_not_begun() {
    let burst = Burst::stalled().await;
    let urgent = with(once("URGENT"), json!({"priority": "urgency"}));
    burst.office.issue(urgent).await;
    assert_eq!(burst.finish().await[STALLS_AT], "URGENT");
}

#[tokio::test]
async fn sending_is_committed_with_a_lease_before_the_station_has_the_text() {
    let burst = Burst::at_rest().await;
    burst.station.leave.forget_permits(usize::MAX);
    let message = burst.office.issue(once("UNANSWERED")).await;
    eventually("the station has it", async || {
        burst.station.texts() == ["UNANSWERED"]
    })
    .await;
    let held = "state = 'sending' and lease_until is not null and submission = claim";
    let is_held = burst.column(held, &message).await;
    burst.finish().await;
    assert_eq!(is_held, "t");
}

#[tokio::test]
async fn texts_keep_their_order_whether_they_are_claimed_at_issue_or_queued() {
    let burst = Burst::at_rest().await;
    let texts: Vec<_> = (0..60).map(|n| format!("TEXT {n}")).collect();
    for (n, words) in texts.iter().enumerate() {
        let repetition = if n % 7 == 3 { "12" } else { "01" };
        let order = with(once(words), json!({"repetition": repetition}));
        burst.office.issue(order).await;
    }
    assert_eq!(burst.finish().await, texts);
}

#[tokio::test]
async fn what_is_issued_behind_a_stall_returns_to_the_queue() {
    let burst = Burst::at_rest().await;
    burst.station.leave.forget_permits(usize::MAX);
    let texts: Vec<_> = (0..10).map(|n| format!("TEXT {n}")).collect();
    for words in &texts {
        burst.office.issue(once(words)).await;
    }
    eventually("only the first is being sent", async || {
        burst.count("sending").await == 1
    })
    .await;
    assert_eq!(burst.finish().await, texts);
}

#[tokio::test]
async fn a_provider_that_is_suspended_while_its_order_arrives_sends_nothing() {
    let burst = Burst::at_rest().await;
    let order = once("TOO LATE").to_string();
    let head = format!(
        "POST /api/v1/messages HTTP/1.1\r\nHost: portal\r\nAuthorization: Bearer {}\r\n\
         Expect: 100-continue\r\nContent-Length: {}\r\n\r\n",
        burst.office.token,
        order.len()
    );
    let address = burst.portal.url.trim_start_matches("http://");
    let mut line = BufReader::new(TcpStream::connect(address).await.unwrap());
    line.write_all(head.as_bytes()).await.unwrap();
    // The portal asks for the body once it has checked the caller.
    line.read_line(&mut String::new()).await.unwrap();
    let suspend = "update providers set standing = 'suspended'";
    burst.portal.sql(suspend).await;
    line.write_all(order.as_bytes()).await.unwrap();
    eventually("it is held", async || burst.count("held").await == 1).await;
    assert_eq!(burst.station.texts(), [""; 0]);
}
