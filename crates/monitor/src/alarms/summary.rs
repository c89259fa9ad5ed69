//! What one gateway's alarm says. No I/O.

use egc::Priority;
use scheduler::trouble::{self, Cause, Trouble};
use time::OffsetDateTime;
use uuid::Uuid;

use super::{Affected, Facts, Kind};

/// So many messages are named in the alarm's words, and so many are listed with it.
const NAMED: usize = 3;
const LISTED: usize = 20;

pub(super) struct Gateway {
    pub name: String,
    pub enabled: bool,
    pub fault: Option<String>,
    /// Set once it has been down for a minute.
    pub down_since: Option<OffsetDateTime>,
}

pub(super) struct Summary {
    pub kind: Kind,
    pub detail: String,
    pub facts: Facts,
    /// The worst first.
    pub messages: Vec<Affected>,
    pub broadcast_ids: Vec<Uuid>,
}

/// A gateway has one alarm for each of these: its kind stands for all the kinds that it can take.
pub(super) fn family(kind: Kind) -> Kind {
    match kind {
        Kind::GatewayDown | Kind::Unconfirmed => Kind::Failed,
        other => other,
    }
}

pub(super) fn family_of(cause: Cause) -> Kind {
    match cause {
        Cause::NotHeard => Kind::NotHeard,
        Cause::Corrupted => Kind::Corrupted,
        _ => Kind::Failed,
    }
}

impl Summary {
    /// The troubles come worst first.
    pub fn of(family: Kind, gateway: &Gateway, troubles: &[Trouble]) -> Self {
        let kind = match family {
            Kind::Failed if gateway.down_since.is_some() => Kind::GatewayDown,
            Kind::Failed if troubles.iter().all(|one| one.cause == Cause::NotConfirmed) => {
                Kind::Unconfirmed
            }
            other => other,
        };
        let mut seen = std::collections::HashSet::new();
        let messages: Vec<_> = troubles
            .iter()
            .filter(|trouble| seen.insert(trouble.message_id))
            .map(|trouble| Affected {
                id: trouble.message_id,
                title: trouble.title.clone(),
                priority: trouble.priority,
                cause: trouble.cause,
            })
            .collect();
        Self {
            kind,
            detail: describe(kind, gateway, troubles, &messages),
            facts: Facts {
                messages: messages.iter().take(LISTED).cloned().collect(),
                remedy: remedy(troubles),
                resend: trouble::offer(troubles),
            },
            messages,
            broadcast_ids: troubles
                .iter()
                .map(|trouble| trouble.broadcast_id)
                .collect(),
        }
    }
}

fn describe(kind: Kind, gateway: &Gateway, troubles: &[Trouble], messages: &[Affected]) -> String {
    let mut sentences = Vec::new();
    if let Some(since) = troubles.iter().map(|trouble| trouble.since).min() {
        let mut causes: Vec<_> = troubles
            .iter()
            .map(|trouble| trouble.cause.label().to_lowercase())
            .collect();
        causes.sort();
        causes.dedup();
        sentences.push(format!(
            "{}: {} message{} {}, since {} UTC: {}.",
            gateway.name,
            messages.len(),
            if messages.len() == 1 { "" } else { "s" },
            causes.join(" or "),
            sheet::show_time(since),
            name_the_worst(messages),
        ));
    }
    let mut words = troubles.iter().find_map(|trouble| trouble.words.as_ref());
    if family(kind) == Kind::Failed {
        if !gateway.enabled {
            sentences.push(format!("{} is switched off.", gateway.name));
        } else if let Some(since) = gateway.down_since {
            sentences.push(format!(
                "{} has been down since {} UTC.",
                gateway.name,
                sheet::show_time(since)
            ));
        }
        words = words.or(gateway.fault.as_ref());
    }
    sentences.extend(words.map(|words| format!("Last report: {words}")));
    sentences.join(" ")
}

fn name_the_worst(messages: &[Affected]) -> String {
    let name = |message: &Affected| match message.priority {
        Priority::Safety => message.title.clone(),
        priority => format!("{} ({priority})", message.title),
    };
    let named = messages
        .iter()
        .take(NAMED)
        .map(name)
        .collect::<Vec<_>>()
        .join(", ");
    match messages.len().saturating_sub(NAMED) {
        0 => named,
        more => format!("{named} and {more} more"),
    }
}

fn remedy(troubles: &[Trouble]) -> Option<String> {
    let mut sentences = Vec::new();
    if let Some(offer) = trouble::offer(troubles) {
        sentences.push(format!("Press \"{offer}\". Each message keeps its number."));
    }
    for trouble in troubles {
        // A copy that may be at the station can be stopped only by its reference.
        let needs_a_call = trouble.resend_through.is_none() || trouble.cause == Cause::NotConfirmed;
        let advice = trouble.cause.advice().to_owned();
        if needs_a_call && !sentences.contains(&advice) {
            sentences.push(advice);
        }
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}
