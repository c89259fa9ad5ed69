//! A TT-6000 land earth station, after the manuals of Thrane & Thrane and of Xantic.

mod sending;
mod store;

use std::io::{Error, Result};
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

use crate::{Mishap, PASSWORD, Simulator, Station, Step, USERNAME, lock};

const LONGEST_LINE: u64 = 100_000;
const LOGIN_ATTEMPTS: usize = 3;
const MOST_STRAY_LINES: usize = 1000;

/// Whose manual the station follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wording {
    /// It echoes, and says when it has cut a text short.
    Thrane,
    /// It has no echo, and puts a table above a text that it shows.
    Xantic,
}

/// What differs from one such station to the next.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Manner {
    pub wording: Wording,
    /// In real time, not by the exercise clock.
    pub idle_limit: Duration,
    pub commands_per_call: usize,
    /// In bytes, with two to a line end.
    pub largest_text: usize,
}

impl Default for Manner {
    fn default() -> Self {
        Self {
            wording: Wording::Thrane,
            idle_limit: Duration::from_secs(150),
            commands_per_call: 200,
            largest_text: 32_000,
        }
    }
}

impl Simulator {
    /// Applies to the `tt6000` station, from its next call.
    pub fn set_manner(&self, manner: Manner) {
        *lock(&self.manner) = manner;
    }

    /// Lines that the `tt6000` station took for a parameter, or for a command that it does not
    /// have.
    pub fn stray_lines(&self) -> Vec<String> {
        lock(&self.stray).clone()
    }
}

struct Session {
    simulator: Simulator,
    station: &'static Station,
    manner: Manner,
    line: BufReader<TcpStream>,
}

pub(crate) async fn talk(
    simulator: Simulator,
    station: &'static Station,
    stream: TcpStream,
) -> Result<()> {
    let manner = *lock(&simulator.manner);
    let mut session = Session {
        simulator,
        station,
        manner,
        line: BufReader::new(stream),
    };
    if !session.log_in().await? {
        return Ok(());
    }
    let mut commands = 0;
    loop {
        let line = session.ask("> ").await?.to_ascii_uppercase();
        if session.suffers(Step::Connect).await? {
            return Ok(());
        }
        let words: Vec<&str> = line
            .split([' ', ',', ':'])
            .filter(|word| !word.is_empty())
            .collect();
        let Some((command, arguments)) = words.split_first() else {
            continue;
        };
        commands += 1;
        if commands > manner.commands_per_call {
            return session
                .answer("Too many commands during this session. Reconnect and try again...")
                .await;
        }
        match command.get(..2).unwrap_or_default() {
            "EG" => session.broadcast(arguments).await?,
            "SE" => session.send(arguments, false).await?,
            "DS" => session.send(arguments, true).await?,
            "DE" => session.delete(arguments).await?,
            "SC" => session.scan(arguments).await?,
            "VI" => session.view(arguments).await?,
            "HE" => {
                session
                    .answer("Commands: Delete, Dsend, Egc, Quit, Scan, Send, View.")
                    .await?;
            }
            "QU" => return session.answer("Logging off...").await,
            _ => {
                session.note_stray(&line);
                session.answer("Unknown command.").await?;
            }
        }
    }
}

impl Session {
    fn is_xantic(&self) -> bool {
        self.manner.wording == Wording::Xantic
    }

    async fn say(&mut self, words: &str) -> Result<()> {
        self.line
            .write_all(words.replace('\n', "\r\n").as_bytes())
            .await
    }

    async fn answer(&mut self, lines: &str) -> Result<()> {
        self.say(&format!("\n{lines}\n\n")).await
    }

    /// A line ends at CR, and a line feed after it is optional.
    async fn read_line(&mut self) -> Result<String> {
        let mut bytes = Vec::new();
        let mut limited = (&mut self.line).take(LONGEST_LINE);
        match tokio::time::timeout(
            self.manner.idle_limit,
            limited.read_until(b'\r', &mut bytes),
        )
        .await
        {
            Ok(read) => drop(read?),
            Err(_) => self.say("\nNo activity timeout.\nLogging off.\n").await?,
        }
        if bytes.pop() != Some(b'\r') {
            return Err(Error::other("the call is over"));
        }
        Ok(String::from_utf8_lossy(&bytes)
            .trim_start_matches(['\n', '\0'])
            .to_owned())
    }

    async fn ask(&mut self, prompt: &str) -> Result<String> {
        self.say(prompt).await?;
        let line = self.read_line().await?;
        if !self.is_xantic() {
            self.say(&format!("{line}\n")).await?;
        }
        Ok(line)
    }

    fn note_stray(&self, line: &str) {
        let mut stray = lock(&self.simulator.stray);
        if stray.len() < MOST_STRAY_LINES {
            stray.push(line.chars().take(200).collect());
        }
    }

    async fn log_in(&mut self) -> Result<bool> {
        if self.suffers(Step::Connect).await? {
            return Ok(false);
        }
        self.answer(&format!("Welcome to {}", self.station.label))
            .await?;
        for _ in 0..LOGIN_ATTEMPTS {
            let first = self.ask("Please enter username: ").await?;
            let mut given: Vec<String> = first.split_whitespace().map(String::from).collect();
            if given.len() < 2 {
                self.say("\nPlease enter password: ").await?;
                given.push(self.read_line().await?);
            }
            self.say("\n").await?;
            if given == [USERNAME, PASSWORD] {
                return Ok(!self.suffers(Step::Login).await?);
            }
            self.say("Login incorrect.\n").await?;
        }
        self.say("Sorry, access is denied.\n").await?;
        Ok(false)
    }

    /// Acts out any fault set for this step. True if the station has refused.
    async fn suffers(&mut self, step: Step) -> Result<bool> {
        let mishap = self.simulator.strike(self.station, step);
        self.act_out(mishap, step).await
    }

    async fn act_out(&mut self, mishap: Option<Mishap>, step: Step) -> Result<bool> {
        let Some(mishap) = mishap else {
            return Ok(false);
        };
        let complaint = match (mishap, step) {
            // Having done the deed, no sane station says that it has not.
            (_, Step::Answer | Step::CancelAnswer) => None,
            (Mishap::Throttle, _) | (Mishap::Refuse, Step::Connect) => {
                Some("Failed: Traffic limit exceeded, Try again later.")
            }
            (Mishap::Refuse, Step::Login) => Some("Sorry, access is denied."),
            (Mishap::Refuse, Step::Cancel) => Some("Failed: Message cannot be deleted."),
            (Mishap::Refuse, Step::List) => Some("Command failed."),
            (Mishap::Refuse, _) => Some("Failed: Service is barred."),
            _ => None,
        };
        if let Some(complaint) = complaint {
            self.answer(&format!("{complaint} REFUSED FOR THE EXERCISE"))
                .await?;
            return Ok(true);
        }
        match mishap {
            Mishap::Stall => drop(tokio::io::copy(&mut self.line, &mut tokio::io::sink()).await),
            Mishap::Babble => {
                self.say(&"RYRYRY \u{7}#%& QUICK BROWN FOX 0123456789\n".repeat(200))
                    .await?;
            }
            _ => {}
        }
        Err(Error::other("a fault of the exercise"))
    }
}
