//! EGC, SEND and DSEND.

use std::io::Result;

use super::Session;
use crate::Step;
use crate::call::{Call, Rhythm};
use crate::ledger::ShipMessage;

const PARAMETERS: [&str; 9] = [
    ".CC", ".TA", ".TL", ".DAR", ".ITA2", ".DATA", ".HEX", ".LOW", ".HIGH",
];

impl Session {
    pub(super) async fn broadcast(&mut self, codes: &[&str]) -> Result<()> {
        if self.suffers(Step::Header).await? {
            return Ok(());
        }
        let mut call = match read_header(self.station.id, codes) {
            Ok(call) => call,
            Err(complaint) => return self.answer(complaint).await,
        };
        call.text = self.take_text().await?;
        if self.suffers(Step::Text).await? {
            return Ok(());
        }
        let call = self.simulator.spoil(self.station, call);
        self.store(call).await
    }

    pub(super) async fn send(&mut self, arguments: &[&str], is_distress: bool) -> Result<()> {
        if self.suffers(Step::Header).await? {
            return Ok(());
        }
        let mobile = match arguments.first() {
            Some(mobile) => (*mobile).to_owned(),
            None => self.ask("To: ").await?.trim().to_owned(),
        };
        let text = self.take_text().await?;
        if self.suffers(Step::Text).await? {
            return Ok(());
        }
        if let Some(reason) = why_unreachable(&mobile) {
            let complaint = format!(
                "The following mobile units cannot be reached:\n{mobile}: {reason}.\n\
                 Failed: Cannot reach the mobile(s)."
            );
            return self.answer(&complaint).await;
        }
        self.store(
            ShipMessage {
                mobile,
                is_distress,
                text,
            }
            .into_call(self.station.id),
        )
        .await
    }

    /// Any line that begins with `.S` ends it. NNNN is text like any other.
    async fn take_text(&mut self) -> Result<String> {
        self.say("Text: \n").await?;
        let mut text = String::new();
        loop {
            let line = self.ask("").await?;
            let capitals = line.to_ascii_uppercase();
            if capitals.starts_with(".S") {
                if !text.is_empty() {
                    break;
                }
                self.say("Text: \n").await?;
            } else if text.is_empty()
                && PARAMETERS
                    .iter()
                    .any(|parameter| capitals.starts_with(parameter))
            {
                self.note_stray(&line);
            } else if text.len() <= self.manner.largest_text + 2 {
                text.extend([&line, "\r\n"]);
            }
        }
        let whole = text.strip_suffix("\r\n").unwrap_or(&text);
        let fits = whole
            .char_indices()
            .take_while(|(at, _)| *at < self.manner.largest_text);
        let kept: String = fits.map(|(_, character)| character).collect();
        if kept.len() < whole.len() && !self.is_xantic() {
            self.say("Message too long, now truncated.\n").await?;
        }
        Ok(kept.replace('\r', ""))
    }

    async fn store(&mut self, call: Call) -> Result<()> {
        let now = self.simulator.now();
        let characters = call.text.len();
        let reference = self.simulator.air().accept(now, call);
        self.suffers(Step::Answer).await?;
        let date = format!(
            "{:02}-{:02}-{:02}",
            now.year() % 100,
            u8::from(now.month()),
            now.day()
        );
        let time = format!("{:02}:{:02}", now.hour(), now.minute());
        let receipt = format!(
            "{characters} characters.\nStoring message...\n\
             Submitted {date} {time}. Reference number {reference:06}."
        );
        self.answer(&receipt).await
    }
}

/// A call that still lacks its text, or the station's complaint.
fn read_header(station: &str, codes: &[&str]) -> std::result::Result<Call, &'static str> {
    let [ocean, priority, service, address, repetition, presentation] = *codes else {
        return Err(
            "Usage: egc <ocean> <priority> <service> <address> <repetition> <presentation>",
        );
    };
    let service = format!("{service:0>2}");
    let repetition = format!("{repetition:0>2}");
    if !["0", "1", "2", "3", "9"].contains(&ocean) {
        Err("Illegal ocean region.")
    } else if !["1", "2", "3"].contains(&priority) {
        Err("Failed: Illegal priority.")
    } else if Rhythm::of_code(&repetition).is_none() {
        Err("Failed: Illegal repetition code.")
    } else if !matches!(presentation.parse::<u8>(), Ok(0 | 6 | 7)) {
        Err("Illegal egc parameters")
    } else {
        let header = format!("EGC {}", codes.join(","));
        let codes = [ocean, priority, &service, address, &repetition, "0"];
        Call::of_codes(station, &header, &codes, String::new()).ok_or("Failed: Illegal address.")
    }
}

/// A mobile number is a 4 and eight more digits. For exercises, those that end in 98 and 99 cannot
/// be reached.
fn why_unreachable(mobile: &str) -> Option<&'static str> {
    if mobile.len() != 9
        || !mobile.starts_with('4')
        || !mobile.bytes().all(|byte| byte.is_ascii_digit())
    {
        Some("Unknown")
    } else if mobile.ends_with("98") {
        Some("Barred")
    } else {
        mobile.ends_with("99").then_some("Logged out")
    }
}
