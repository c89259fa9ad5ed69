//! What an adapter needs of its profile, and the last check before the wire.

use egc::{Header, Repetition};

use crate::{Fault, Network};

/// What one gateway takes.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    pub network: Network,
    /// In bytes of text, with two to a line end.
    pub size_limit: usize,
    pub repetitions: Vec<Repetition>,
    pub has_extensions: bool,
}

/// How an adapter's wire limits the text that it carries.
pub(crate) trait Framing {
    /// The first line of the text that the gateway would take for a command.
    fn command_in<'a>(&self, _text: &'a str) -> Option<&'a str> {
        None
    }

    fn has_room_for(&self, text: &str, size_limit: usize) -> bool {
        is_within(text, size_limit)
    }
}

/// The text travels as data, so no line of it can be a command.
pub(crate) struct AsData;

impl Framing for AsData {}

pub(crate) fn is_within(text: &str, size_limit: usize) -> bool {
    text.chars().count() + text.matches('\n').count() <= size_limit
}

impl Terms {
    /// The header with a C4 that this gateway offers and that yields the same times.
    pub fn fit(&self, header: Header) -> Option<Header> {
        header.with_offered(|code| self.repetitions.contains(&code))
    }

    /// The profile may have changed since the message was planned.
    pub fn admit(
        &self,
        framing: &impl Framing,
        header: Header,
        text: &str,
    ) -> Result<Header, Fault> {
        admit_text(framing, text, self.size_limit)?;
        self.fit(header).ok_or_else(|| {
            refusal(format!(
                "this gateway does not offer C4 {}.",
                header.repetition()
            ))
        })
    }
}

pub(crate) fn admit_text(
    framing: &impl Framing,
    text: &str,
    size_limit: usize,
) -> Result<(), Fault> {
    if let Some(line) = framing.command_in(text) {
        return Err(refusal(format!(
            "this gateway would read the line \"{line}\" as a command."
        )));
    }
    if !framing.has_room_for(text, size_limit) {
        return Err(refusal(format!(
            "this gateway takes {size_limit} bytes at most."
        )));
    }
    Ok(())
}

fn refusal(why: String) -> Fault {
    Fault::Refused(format!("Not sent: {why}"))
}
