//! One call to a station.

use std::io;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::Instant;

use super::dialogue::MOST_HEARD;
use super::telnet::{Filtered, Telnet};
use crate::line::Stream;

pub(super) struct Session {
    stream: Box<dyn Stream>,
    telnet: Option<Telnet>,
    /// What came while we were writing.
    unread: Vec<u8>,
    pub used_at: Instant,
}

impl Session {
    pub fn new(stream: Box<dyn Stream>, telnet: bool) -> Self {
        Self {
            stream,
            telnet: telnet.then(Telnet::default),
            unread: Vec::new(),
            used_at: Instant::now(),
        }
    }

    /// Anything said unasked, or the end of the stream, means that the line is no longer ours.
    pub async fn is_quiet(&mut self) -> bool {
        tokio::select! {
            biased;
            _ = self.stream.read_u8() => false,
            () = std::future::ready(()) => self.unread.is_empty(),
        }
    }

    /// Reads meanwhile: a station that cannot be rid of its echo stops reading.
    pub async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (mut reader, mut writer) = tokio::io::split(&mut self.stream);
        let mut writing = std::pin::pin!(async {
            writer.write_all(bytes).await?;
            writer.flush().await
        });
        let mut is_open = true;
        loop {
            let has_room = self.unread.len() < MOST_HEARD;
            tokio::select! {
                biased;
                written = &mut writing => return written,
                read = reader.read_buf(&mut self.unread), if is_open && has_room => {
                    is_open = read? > 0;
                }
            }
        }
    }

    pub async fn read(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = std::mem::take(&mut self.unread);
        if bytes.is_empty() {
            bytes.reserve(8192);
            if self.stream.read_buf(&mut bytes).await? == 0 {
                return Err(io::Error::other("closed by the station"));
            }
        }
        let Some(telnet) = &mut self.telnet else {
            return Ok(bytes);
        };
        let Filtered { data, replies } = telnet.filter(&bytes);
        self.write(&replies).await?;
        Ok(data)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_long_text_passes_an_echo_through_tiny_buffers() {
        let (ours, theirs) = tokio::io::duplex(64);
        tokio::spawn(async move {
            let (mut reader, mut writer) = tokio::io::split(theirs);
            tokio::io::copy(&mut reader, &mut writer).await
        });
        let text = b"GALE.\r\n".repeat(4600);
        let mut session = Session::new(Box::new(ours), false);
        let writing =
            tokio::time::timeout(std::time::Duration::from_secs(60), session.write(&text));
        writing
            .await
            .expect("both sides wait for the other")
            .unwrap();
        let mut echo = Vec::new();
        while echo.len() < text.len() {
            echo.extend(session.read().await.unwrap());
        }
        assert_eq!(echo, text);
    }
}
