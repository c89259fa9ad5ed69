//! Many broadcasts due at once at a quick station, where a lane claims several together.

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
        self.texts().len()
    }

    fn texts(&self) -> Vec<String> {
        self.texts.lock().unwrap().clone()
    }
}

impl Burst {
    /// The station has taken nine texts, and is silent over the tenth.
    async fn stalled() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = format!("tcp://{}", listener.local_addr().unwrap());
        let station = Arc::new(Station {
            texts: Mutex::default(),
            leave: Semaphore::new(0),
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
        for n in 0..BURST {
            office.issue(once(&format!("TEXT {n}"))).await;
        }
        station.leave.add_permits(STALLS_AT - 1);
        let burst = Self {
            portal,
            office,
            station,
        };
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
