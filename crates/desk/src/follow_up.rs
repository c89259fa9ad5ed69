//! New messages that start from an issued one.

use msi::{Reading, Translation};
use scheduler::Area;
use sqlx::PgConnection;
use store::Result;
use time::OffsetDateTime;

use crate::{Fields, Message, Order, drafts};

impl Message {
    /// The same message again, without the lines by which it cancelled others.
    pub fn copy(&self) -> Order {
        let text = without_cancellations(self.body());
        let translation = self
            .translation
            .as_ref()
            .map(|other| Translation::new(&other.language, without_cancellations(&other.text)));
        let mut networks: Vec<_> = self
            .broadcasts
            .iter()
            .map(|broadcast| broadcast.network)
            .collect();
        networks.sort();
        networks.dedup();
        // Only what the sender corrected is kept, since the rest must follow the new text.
        let read = crate::elements::of_old(self.kind, self.body(), self.issued_at);
        let own = &self.elements;
        let name =
            |own: &Option<String>, read| (own != read).then(|| own.clone().unwrap_or_default());
        let ends = |periods: &[msi::Period]| Vec::from_iter(periods.iter().map(|one| one.end));
        Order {
            subject: own.subject.filter(|_| own.subject != read.subject),
            detail: own.detail.filter(|_| own.detail != read.detail),
            general_area: name(&own.general_area, &read.general_area),
            locality: name(&own.locality, &read.locality),
            charts: (own.charts != read.charts).then(|| own.charts.clone()),
            periods: (ends(&own.periods) != ends(&read.periods)).then(|| own.periods.clone()),
            translation,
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
            if let Some(other) = &mut order.translation {
                let verb = match other.language.as_str() {
                    "fra" | "fre" => "ANNULER",
                    "spa" | "por" => "CANCELAR",
                    _ => "CANCEL",
                };
                let words = other.text.trim_end().trim_end_matches('.');
                other.text = format!("{words}.\n{label}{verb} {reference}.");
            }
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

fn without_cancellations(text: &str) -> String {
    let only_cancels = |line: &&str| {
        let sentence = line
            .trim()
            .trim_start_matches(|c: char| c.is_ascii_digit() || ". ".contains(c))
            .trim_end_matches('.');
        let cancels = Reading::of(sentence, None).cancels;
        cancels
            .first()
            .is_some_and(|mark| mark.span == (0..sentence.chars().count()))
    };
    let kept: Vec<_> = text.lines().filter(|line| !only_cancels(line)).collect();
    kept.join("\n")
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
        translation: None,
        periods: None,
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
