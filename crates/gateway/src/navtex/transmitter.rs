//! Hands a slot's frames to the transmitter: by TCP, by e-mail, or in a folder.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use egc::Problem;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::{ADDRESS_FORM, Station};
use crate::line::{Endpoint, bad_address};
use crate::section::usual_seconds;
use crate::smtp::{Relay, wrapped};
use crate::transcript::{Transcript, printable};
use crate::{Access, Fault, Finding, Gateway, Receipt, Submission};

enum Link {
    Line(Endpoint),
    Mail(Box<Relay>),
    Folder(PathBuf),
}

pub(crate) struct Transmitter {
    station: Arc<Station>,
    link: Link,
    patience: Duration,
    transcript: Transcript,
}

impl Transmitter {
    pub fn new(station: Arc<Station>, access: &Access) -> Result<Self, Problem> {
        let limit = station.seconds.map(Duration::from_secs_f64);
        let patience = limit.unwrap_or(Duration::from_secs_f64(usual_seconds()));
        let link = match access.address.split_once("://") {
            Some(("file", path)) if path.starts_with('/') => Link::Folder(path.into()),
            Some(("tcp" | "tls", _)) => Link::Line(Endpoint::new(access)?),
            Some((scheme, _)) if scheme.starts_with("smtp") => {
                Link::Mail(Relay::new(access, &station.from, &station.to, limit)?.into())
            }
            _ => return Err(bad_address(ADDRESS_FORM)),
        };
        Ok(Self {
            station,
            link,
            patience,
            transcript: Transcript::default(),
        })
    }

    async fn over_line(&self, endpoint: &Endpoint, frames: &str) -> Result<String, Fault> {
        let mut stream = endpoint.connect(self.patience).await?;
        let mut answer = Vec::new();
        let exchange = async {
            stream.write_all(frames.as_bytes()).await?;
            stream.shutdown().await?;
            stream.take(1000).read_to_end(&mut answer).await
        };
        let closed = matches!(
            tokio::time::timeout(self.patience, exchange).await,
            Ok(Ok(_))
        );
        let answer = printable(&String::from_utf8_lossy(&answer), 300);
        match &self.station.acknowledgement {
            Some(pattern) if pattern.is_in(&answer) => Ok(answer),
            Some(_) if closed && (1..200).contains(&answer.len()) => Err(Fault::Refused(answer)),
            None if closed => Ok(answer),
            _ => Err(Fault::Unknown(
                "The transmitter did not acknowledge the frames.".into(),
            )),
        }
    }
}

/// Under another name first, so that the transmitter never reads half a file.
fn write_file(folder: PathBuf, name: String, frames: String) -> std::io::Result<()> {
    let unfinished = folder.join(format!(".{name}.tmp"));
    let mut file = std::fs::File::create(&unfinished)?;
    file.write_all(frames.as_bytes())
        .and_then(|()| file.sync_all())?;
    std::fs::rename(unfinished, folder.join(name))
}

#[async_trait::async_trait]
impl Gateway for Transmitter {
    /// The submission's text is whole frames, from ZCZC to NNNN.
    async fn submit(&mut self, submission: &Submission) -> Result<Receipt, Fault> {
        let at = submission.at;
        let frames = &submission.text;
        let name = format!(
            "navtex-{}-{}-{}T{:02}{:02}{:02}Z",
            self.station.khz,
            self.station.b1,
            at.date(),
            at.hour(),
            at.minute(),
            at.second()
        );
        self.transcript.clear();
        match &self.link {
            Link::Mail(relay) => {
                let body = wrapped(frames, &|_| false)?;
                relay.send(&name, &body, &mut self.transcript).await?;
            }
            Link::Line(endpoint) => {
                self.transcript.sent(frames);
                let answer = self.over_line(endpoint, frames).await?;
                self.transcript.heard(&answer);
            }
            Link::Folder(folder) => {
                self.transcript.sent(frames);
                let folder = folder.clone();
                let frames = frames.clone();
                let written = tokio::time::timeout(
                    self.patience,
                    tokio::task::spawn_blocking(move || write_file(folder, name + ".txt", frames)),
                )
                .await;
                let Ok(Ok(written)) = written else {
                    return Err(Fault::Unknown("The folder did not answer in time.".into()));
                };
                written.map_err(|fault| {
                    Fault::Unreachable(format!("The folder cannot be written: {fault}."))
                })?;
            }
        }
        Ok(Receipt { reference: None })
    }

    /// A transmitter holds nothing: a cancelled message is simply left out of the next slot.
    async fn cancel(&mut self, _: &str) -> Result<(), Fault> {
        self.transcript.clear();
        Ok(())
    }

    async fn find(&mut self, _: &Submission) -> Result<Finding, Fault> {
        Ok(Finding::CannotSay)
    }

    async fn test(&mut self) -> Result<(), Fault> {
        self.transcript.clear();
        match &self.link {
            Link::Line(endpoint) => drop(self.over_line(endpoint, "").await?),
            Link::Mail(relay) => relay.test(&mut self.transcript).await?,
            Link::Folder(folder) => drop(tokio::fs::read_dir(folder).await.map_err(|fault| {
                Fault::Unreachable(format!("The folder cannot be opened: {fault}."))
            })?),
        }
        self.transcript.heard("It can be reached.");
        Ok(())
    }

    fn exchange(&self) -> String {
        self.transcript.text()
    }
}
