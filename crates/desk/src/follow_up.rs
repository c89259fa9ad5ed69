//! New messages that start from an issued one.

use msi::Reading;
use scheduler::Area;
use sqlx::PgConnection;
use store::Result;
use time::OffsetDateTime;

use crate::{Fields, Message, Order, drafts};

impl Message {
    /// The same message again, without the lines by which it cancelled others.
    pub fn copy(&self) -> Order {
        let only_cancels = |line: &&str| {
            let sentence = line
                .trim()
                .trim_start_matches(|c: char| c.is_ascii_digit() || ". ".contains(c))
                .trim_end_matches('.');
            Reading::of(sentence, None)
                .cancels
                .first()
                .is_some_and(|mark| mark.span == (0..sentence.len()))
        };
        let text = self
            .body()
            .lines()
            .filter(|line| !only_cancels(line))
            .collect::<Vec<_>>()
            .join("\n");
        let mut networks: Vec<_> = self
            .broadcasts
            .iter()
            .map(|broadcast| broadcast.network)
            .collect();
        networks.sort();
        networks.dedup();
        Order {
            priority: Some(self.priority),
            series: self.series.clone(),
            networks,
            standby: true,
            unlisted: self.unlisted,
            ..Order::new(self.kind, self.area.clone(), text)
        }
    }

    /// A copy that cancels this one when it is issued, and says so to ships if this one has a
    /// number. It keeps this one's end.
    pub fn successor(&self) -> Order {
        let mut order = self.copy();
        if let Some(reference) = &self.reference {
            let paragraphs = order
                .text
                .lines()
                .filter_map(|line| line.split_once(". ")?.0.parse::<u8>().ok())
                .max();
            let label = paragraphs
                .map(|last| format!("{}. ", u16::from(last) + 1))
                .unwrap_or_default();
            if !order.text.ends_with('.') {
                order.text.push('.');
            }
            order.text += &format!("\n{label}CANCEL {reference}.");
        }
        // An end that the text gives is read from it again, and changes with it.
        let in_text = Reading::of(&order.text, Some(self.issued_at)).cancel_at;
        let is_in_text = self.cancel_at == in_text.map(|mark| mark.value);
        Order {
            cancel_at: self.cancel_at.filter(|_| !self.has_ended && !is_in_text),
            replaces: Some(self.id),
            ..order
        }
    }

    /// For a neighbour, who chooses its own area and number.
    pub fn for_neighbour(&self) -> Fields {
        let mut fields = Fields::default();
        fields.set("kind", self.kind);
        fields.set("priority", self.priority);
        fields.set("text", self.copy().text);
        if let Some(figure) = self.area.figure() {
            fields.set_area(&Area::from(figure));
        }
        fields
    }
}

/// Stopping the repeats does not tell ships that a warning is cancelled. The draft takes the
/// warning's own id.
pub(crate) async fn draft_cancellation(
    tx: &mut PgConnection,
    message: &Message,
    start_at: Option<OffsetDateTime>,
    now: OffsetDateTime,
) -> Result<()> {
    let text = format!("CANCEL {} AND THIS MSG.", message.title());
    let order = Order {
        kind: egc::Kind::NavigationalWarning,
        text,
        priority: None,
        start_at,
        ..message.copy()
    };
    drafts::deliver(
        tx,
        message.id,
        message.provider_id,
        &Fields::from(&order),
        &format!("Tells ships that {} is cancelled.", message.title()),
        now,
    )
    .await
}
