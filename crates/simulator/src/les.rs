//! The station's side of both line dialogues.

use std::io::{Error, Result};

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufStream};
use tokio::net::TcpStream;

use crate::call::Call;
use crate::station::Kind;
use crate::{Mishap, PASSWORD, Simulator, Station, Step, USERNAME};

const LONGEST_TEXT: usize = 100_000;
/// IAC WILL ECHO, IAC DO TERMINAL-TYPE.
const NEGOTIATION: &[u8] = &[255, 251, 1, 255, 253, 24];

struct Session {
    simulator: Simulator,
    station: &'static Station,
    line: BufStream<TcpStream>,
    two_stage: bool,
}

pub(crate) async fn talk(
    simulator: Simulator,
    station: &'static Station,
    stream: TcpStream,
) -> Result<()> {
    let mut session = Session {
        simulator,
        station,
        line: BufStream::new(stream),
        two_stage: station.kind == Kind::TwoStage,
    };
    session.log_in().await?;
    loop {
        session.say(session.either("> ", "Command? ")).await?;
        let command = session.read_line(true).await?;
        if session.suffers(Step::Connect).await? {
            return session.line.flush().await;
        }
        session.obey(command.trim()).await?;
    }
}

impl Session {
    fn either<T>(&self, one_stage: T, two_stage: T) -> T {
        if self.two_stage { two_stage } else { one_stage }
    }

    async fn say(&mut self, words: &str) -> Result<()> {
        self.line.write_all(words.as_bytes()).await?;
        self.line.flush().await
    }

    /// It leaves with the next prompt.
    async fn answer(&mut self, line: &str) -> Result<()> {
        self.line.write_all(format!("{line}\r\n").as_bytes()).await
    }

    async fn refuse(&mut self, why: &str) -> Result<()> {
        self.answer(&format!("{} {why}", self.either("ERROR", "Rejected:")))
            .await
    }

    async fn read_line(&mut self, echo: bool) -> Result<String> {
        let mut bytes = Vec::new();
        (&mut self.line)
            .take(LONGEST_TEXT as u64)
            .read_until(b'\n', &mut bytes)
            .await?;
        if bytes.pop() != Some(b'\n') {
            return Err(Error::other("the caller hung up"));
        }
        let line = String::from_utf8_lossy(&bytes)
            .trim_end_matches('\r')
            .to_owned();
        if self.two_stage {
            self.answer(if echo { &line } else { "" }).await?;
        }
        Ok(line)
    }

    /// Acts out any fault set for this step. True if the station has refused.
    async fn suffers(&mut self, step: Step) -> Result<bool> {
        match self.simulator.strike(self.station, step) {
            None => return Ok(false),
            // Having done the deed, no sane station says that it has not.
            Some(Mishap::Refuse) if !matches!(step, Step::Answer | Step::CancelAnswer) => {
                let why = if step == Step::Connect {
                    "STATION BUSY, CALL AGAIN"
                } else {
                    "REFUSED FOR THE EXERCISE"
                };
                return self.refuse(why).await.map(|()| true);
            }
            Some(Mishap::Stall) => {
                drop(tokio::io::copy(&mut self.line, &mut tokio::io::sink()).await);
            }
            Some(Mishap::Babble) => {
                self.say(&"RYRYRY \u{7}#%& QUICK BROWN FOX 0123456789\r\n".repeat(200))
                    .await?;
            }
            Some(_) => {}
        }
        Err(Error::other("a fault of the exercise"))
    }

    async fn log_in(&mut self) -> Result<()> {
        if !self.suffers(Step::Connect).await? {
            if self.two_stage {
                self.line.write_all(NEGOTIATION).await?;
                self.line.flush().await?;
                // Like a real telnet server, it says nothing until both options are answered.
                self.line.read_exact(&mut [0; NEGOTIATION.len()]).await?;
            }
            self.answer(&self.station.label.to_uppercase()).await?;
            self.say(self.either("USER: ", "Please enter username: "))
                .await?;
            let username = self.read_line(true).await?;
            self.say(self.either("PASSWORD: ", "Please enter password: "))
                .await?;
            let password = self.read_line(false).await?;
            if (username.as_str(), password.as_str()) != (USERNAME, PASSWORD) {
                self.refuse("LOGIN INCORRECT").await?;
            } else if !self.suffers(Step::Login).await? {
                return self.answer("").await;
            }
        }
        self.line.flush().await?;
        Err(Error::other("not let in"))
    }

    async fn obey(&mut self, command: &str) -> Result<()> {
        if let Some(reference) = command.strip_prefix(self.either("CANCEL ", "DELETE ")) {
            self.cancel(reference).await
        } else if command == "LIST" && !self.two_stage {
            self.list().await
        } else if let Some(codes) = command.strip_prefix("EGC ").filter(|_| self.two_stage) {
            self.take_message(command, &codes.split(", ").collect::<Vec<_>>())
                .await
        } else if command.matches(':').count() == 5 && !self.two_stage {
            self.take_message(command, &command.split(':').collect::<Vec<_>>())
                .await
        } else if command.is_empty() {
            Ok(())
        } else {
            self.refuse("UNKNOWN COMMAND").await
        }
    }

    async fn take_message(&mut self, header: &str, codes: &[&str]) -> Result<()> {
        let refused = self.suffers(Step::Header).await?;
        if self.two_stage {
            if refused {
                return Ok(());
            } else if codes
                .get(4)
                .is_none_or(|c4| c4.starts_with(['2', '3', '4', '5']))
            {
                return self.refuse("REPETITION CODE NOT OFFERED").await;
            }
            self.say("Text:\r\n").await?;
        }
        let text = self.read_text().await?;
        if refused || self.suffers(Step::Text).await? {
            return Ok(());
        } else if text.len() > self.either(32_000, 16_000) {
            return self.refuse("MESSAGE TOO LONG").await;
        }
        // A real station checks nothing: it takes a senseless header too, and then broadcasts
        // nothing.
        let call = Call::of_codes(self.station.id, header, codes, text)
            .map(|call| self.simulator.spoil(self.station, call));
        let reference = call.map_or(0, |call| {
            self.simulator.air().accept(self.simulator.now(), call)
        });
        self.suffers(Step::Answer).await?;
        self.answer(&format!(
            "{} {reference}",
            self.either("Accepted. Ref Number =", "Stored as message")
        ))
        .await
    }

    /// The message ends at the first NNNN, wherever that is.
    async fn read_text(&mut self) -> Result<String> {
        let mut text = String::new();
        while text.len() < LONGEST_TEXT {
            let line = self.read_line(true).await?;
            if if self.two_stage {
                line == ".S"
            } else {
                line.contains("NNNN")
            } {
                text += self.either(&line, "");
                return Ok(text
                    .split("NNNN")
                    .next()
                    .unwrap_or_default()
                    .trim_end()
                    .into());
            }
            text.extend([&line, "\n"]);
        }
        Err(Error::other("a text with no end"))
    }

    async fn cancel(&mut self, reference: &str) -> Result<()> {
        if self
            .simulator
            .fault(self.station.name)
            .is_some_and(|fault| fault.mishap == Mishap::Ignore)
            && self.simulator.strike(self.station, Step::Cancel).is_some()
        {
            return self
                .answer(&format!(
                    "Message {reference} {}",
                    self.either("cancelled", "deleted")
                ))
                .await;
        }
        if self.suffers(Step::Cancel).await? {
            return Ok(());
        }
        let known = reference.parse().is_ok_and(|sequence| {
            self.simulator
                .air()
                .cancel(self.simulator.now(), self.station.id, sequence)
        });
        self.suffers(Step::CancelAnswer).await?;
        if known {
            self.answer(&format!(
                "Message {reference} {}",
                self.either("cancelled", "deleted")
            ))
            .await
        } else {
            self.refuse(self.either("No such message", "not on file"))
                .await
        }
    }

    async fn list(&mut self) -> Result<()> {
        if self.suffers(Step::List).await? {
            return Ok(());
        }
        let entry = |(sequence, call): (u32, &Call)| {
            let opening: String = call.text.replace('\n', " ").chars().take(60).collect();
            format!(
                "{sequence} {} {} {opening}\r\n",
                call.header,
                call.text.len()
            )
        };
        let entries: Vec<String> = self
            .simulator
            .air()
            .held_by(self.station.id)
            .map(entry)
            .collect();
        self.answer(&format!("{}{} held", entries.concat(), entries.len()))
            .await
    }
}
