//! A live portal on its own durable Postgres, a station that notes when each text's last byte came,
//! and the load.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tokio::sync::{Mutex, mpsc};

use crate::support::*;

pub struct Rig {
    pub portal: Portal,
    pub admin: User,
    pub office: User,
    pub centre: User,
    arrivals: Mutex<mpsc::UnboundedReceiver<(Instant, String)>>,
}

pub fn percentile(times: &mut [f64], percent: usize) -> f64 {
    times.sort_by(f64::total_cmp);
    times[(times.len() * percent).div_ceil(100) - 1]
}

/// The 99th percentile in milliseconds, after ten calls to warm up.
pub async fn timed(count: usize, call: impl AsyncFn(usize) -> Answer) -> f64 {
    let mut times = Vec::new();
    for n in 0..count + 10 {
        let started = Instant::now();
        let answer = call(n).await;
        times.push(started.elapsed().as_secs_f64() * 1000.0);
        assert_eq!(answer.status, 200);
    }
    percentile(&mut times[10..], 99)
}

fn figure_after(output: &[u8], label: &str) -> f64 {
    let output = String::from_utf8_lossy(output);
    output
        .split(label)
        .nth(1)
        .and_then(|rest| rest.split_whitespace().next()?.parse().ok())
        .unwrap_or_else(|| panic!("no {label} in {output}"))
}

pub fn rate_of(wrk: Child) -> f64 {
    figure_after(&wrk.wait_with_output().unwrap().stdout, "Requests/sec:")
}

/// Speaks the one-stage profile, and costs next to nothing.
fn station(arrivals: mpsc::UnboundedSender<(Instant, String)>) -> String {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("tcp://{}", listener.local_addr().unwrap());
    let talk = move |mut line: std::net::TcpStream, first: u64| {
        line.set_nodelay(true)?;
        let mut lines = BufReader::new(line.try_clone()?).lines();
        let mut last = String::new();
        let mut reference = first;
        for prompt in ["USER: ", "PASSWORD: "] {
            line.write_all(prompt.as_bytes()).map(|()| lines.next())?;
        }
        line.write_all(b"\r\n> ")?;
        for heard in lines {
            match heard?.as_str() {
                "NNNN" => {
                    if last.starts_with("IDLE") || last.starts_with("MAYDAY") {
                        arrivals.send((Instant::now(), last.clone())).ok();
                    }
                    reference += 1;
                    line.write_all(format!("Ref Number = {reference}\r\n> ").as_bytes())?;
                }
                "" => line.write_all(b"> ")?,
                "LIST" => line.write_all(b"ERROR NO LIST\r\n> ")?,
                other => last = other.into(),
            }
        }
        std::io::Result::Ok(())
    };
    std::thread::spawn(move || {
        for (line, n) in listener.incoming().flatten().zip(1..) {
            let talk = talk.clone();
            std::thread::spawn(move || talk(line, n * 10_000_000));
        }
    });
    address
}

impl Rig {
    pub async fn new() -> Self {
        let portal = Portal::start(&[]);
        // The archive's copies fill it, and an older build lacks it.
        portal
            .sql("alter table messages add column if not exists elements jsonb")
            .await;
        let (sender, arrivals) = mpsc::unbounded_channel();
        let (admin, office) = portal
            .open_office(&[("Station", gateway::SHIPPED[0].1.into(), station(sender))])
            .await;
        let centre = portal.enrol(&admin, "centre", "rcc", &["Station"]).await;
        Self {
            portal,
            admin,
            office,
            centre,
            arrivals: Mutex::new(arrivals),
        }
    }

    pub fn memory(&self, field: &str) -> u64 {
        figure_after(
            &std::fs::read(format!("/proc/{}/status", self.portal.pid())).unwrap(),
            &format!("{field}:"),
        ) as u64
            / 1024
    }

    /// Commits a second, each of three inserts.
    pub fn floor(&self, clients: u32) -> f64 {
        let script = self.portal.home.path().join("floor.sql");
        let url = self.portal.database_url();
        std::fs::write(
            &script,
            format!(
                "begin;\n{}commit;\n",
                "insert into floor (text) values (repeat('x', 300));\n".repeat(3)
            ),
        )
        .unwrap();
        let program = |name| Command::new(store::postgres_program(name, None).unwrap());
        program("psql")
            .args([
                &url,
                "-qc",
                "create table if not exists floor (id bigserial primary key, text text)",
            ])
            .output()
            .unwrap();
        figure_after(
            &program("pgbench")
                .args(["-n", "-T", "5", "-j", "2", "-c", &clients.to_string(), "-f"])
                .arg(script)
                .arg(&url)
                .output()
                .unwrap()
                .stdout,
            "tps =",
        )
    }

    pub fn wrk(&self, path: &str, seconds: u32, script: &str) -> Child {
        let file = self.portal.home.path().join("load.lua");
        std::fs::write(&file, script).unwrap();
        Command::new("wrk")
            .args(["-t1", "-c16", &format!("-d{seconds}s"), "-s"])
            .arg(file)
            .arg(format!("{}{path}", self.portal.url))
            .stdout(Stdio::piped())
            .spawn()
            .unwrap()
    }

    /// Numbered warnings a second, each with its own text and one broadcast.
    pub fn issue_for(&self, tokens: &[String], seconds: u32) -> f64 {
        let order = with(
            warning("GULF OF MAINE.\nBUOY %d ADRIFT IN 43-10.00N 069-20.00W."),
            json!({"repetition": "01"}),
        );
        let script = format!(
            "local tokens, n = {{'{}'}}, os.time() % 1000 * 100000
             request = function()
               n = n + 1
               local headers = {{Authorization = 'Bearer ' .. tokens[n % #tokens + 1]}}
               return wrk.format('POST', nil, headers, string.format([[{order}]], n))
             end",
            tokens.join("','")
        );
        let output = self
            .wrk("/api/v1/messages", seconds, &script)
            .wait_with_output()
            .unwrap()
            .stdout;
        assert!(!String::from_utf8_lossy(&output).contains("Non-2xx"));
        figure_after(&output, "Requests/sec:")
    }

    /// Milliseconds from the call until the station has the last byte.
    pub async fn to_station(&self, user: &User, order: Value) -> f64 {
        let words = text(&order["text"]).to_uppercase();
        let started = Instant::now();
        user.issue(order).await;
        loop {
            let (at, last) = self.arrivals.lock().await.recv().await.unwrap();
            if last == words {
                return (at - started).as_secs_f64() * 1000.0;
            }
        }
    }

    pub async fn drained(&self) {
        while self
            .portal
            .sql("select count(*) from broadcasts where due_at <= now() or lease_until is not null")
            .await
            != "0"
        {
            tokio::time::sleep(Duration::from_millis(200)).await;
        }
    }
}

/// Stores copies of the latest message with a broadcast each, issued at the time that `at` gives for
/// copy `n`: either long over, or due now.
pub async fn copy_latest(portal: &Portal, count: i64, at: &str, over: bool) {
    let statements = format!(
        include_str!("copy_latest.sql"),
        count = count,
        at = at,
        over = over
    );
    portal.sql(&statements).await;
}
