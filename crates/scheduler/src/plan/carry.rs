//! Which gateways can take a turn, and in how many parts.

use egc::{Header, Problem, Text, or_list};
use gateway::Network;

use super::{Plan, Planned, Turn, Wish};
use crate::Setup;
use crate::gateways::Entry;

/// It has neither text nor label where the whole message fits.
#[derive(Default)]
struct Part {
    text: Option<String>,
    label: Option<String>,
}

impl Plan {
    pub(super) fn carry(
        &mut self,
        turn: Turn,
        network: Network,
        wish: &Wish,
        own_text: Option<&str>,
        setup: &Setup,
    ) {
        if turn.keeps_slot && wish.cancel_at.is_some_and(|end| end <= turn.start_at) {
            return;
        }
        let header = turn
            .region
            .map_or(turn.header, |region| turn.header.over(region));
        let serves = |entry: &&Entry| {
            entry.enabled
                && entry.profile.network == network
                && turn
                    .region
                    .is_none_or(|region| entry.regions.contains(&region))
        };
        let mut able = Vec::new();
        let mut first_header = None;
        let mut objection = None;
        for entry in setup.route.iter().filter(serves) {
            match admits(entry, header, wish.text) {
                Ok(header) => {
                    able.push(entry);
                    first_header.get_or_insert(header);
                }
                Err(problem) => objection = objection.or(Some(problem)),
            }
        }
        let way = turn
            .region
            .map_or_else(|| network.label().into(), |region| region.to_string());
        let Some(header) = first_header else {
            self.advise_no_way(&way, objection);
            return;
        };
        // Cut to the smallest limit on the route, so that every part can fail over.
        let limit = able.iter().map(|entry| entry.profile.size_limit).min();
        let room = limit.unwrap_or(0).saturating_sub(wish.heading_size);
        for part in self.in_parts(own_text.unwrap_or(wish.text.as_str()), room, &way) {
            self.broadcasts.push(Planned {
                network,
                region: turn.region,
                header,
                start_at: turn.start_at,
                keeps_slot: turn.keeps_slot,
                gateways: able.iter().map(|entry| entry.id).collect(),
                gateway: able[0].name.clone(),
                text: part.text.or(own_text.map(Into::into)),
                part: part.label,
                detail: None,
                standby_group: None,
            });
        }
    }

    fn advise_no_way(&mut self, way: &str, objection: Option<Problem>) {
        if let Some(problem) = objection {
            let message = format!("It cannot go over {way}: {problem}");
            self.advise(&problem.code, &problem.field, message);
        } else {
            let message = format!(
                "It cannot go over {way}: none of your gateways serves it. Ask the \
                 administrator for a route."
            );
            self.advise("no-route", "area", message);
        }
    }

    /// Empty if the text cannot be split to fit.
    fn in_parts(&mut self, text: &str, room: usize, way: &str) -> Vec<Part> {
        if text.len() + text.matches('\n').count() <= room {
            return vec![Part::default()];
        }
        // A break inside a line could leave a station's command standing alone.
        let parts = msi::parts(text, room)
            .filter(|parts| parts.iter().all(|part| Text::reread(part).is_ok()))
            .unwrap_or_default();
        let note = format!(
            "Over {way} the limit for a message is {room} bytes, so this is sent in {} numbered \
             parts.",
            parts.len()
        );
        if parts.is_empty() {
            let message = format!(
                "It cannot go over {way}: the limit for a message is {room} bytes, and this cannot \
                 be split to fit. Shorten it."
            );
            self.advise("text-too-long", "text", message);
        } else {
            self.note(note);
        }
        parts
            .iter()
            .zip(1..)
            .map(|(text, place)| Part {
                text: Some(text.clone()),
                label: Some(format!("{place} of {}", parts.len())),
            })
            .collect()
    }
}

/// The header as this gateway will take it, or why it cannot.
fn admits(entry: &Entry, header: Header, text: &Text) -> Result<Header, Problem> {
    let Entry { name, profile, .. } = entry;
    if let Some(line) = profile.command_in(text.as_str()) {
        return Err(Problem::error(
            "station-command",
            "text",
            format!(
                "{name} would read the line {} as a command. Change that line.",
                sheet::quoted(line)
            ),
        ));
    }
    profile.fit(header).ok_or_else(|| {
        let message = format!(
            "{name} does not offer C4 {} or an equivalent code. Choose {}.",
            header.repetition(),
            or_list(&profile.repetitions)
        );
        Problem::error("repetition-not-offered", "repetition", message)
    })
}
