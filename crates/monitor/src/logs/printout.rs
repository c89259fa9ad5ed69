//! Printouts and saved files of Inmarsat terminals, and NAVTEX logs.

use std::sync::LazyLock;

use regex::Regex;
use sheet::DateOrder;
use time::OffsetDateTime;

use super::{Logged, number, service_of, stamp};

/// `LES 102 - MSG 16095 - NAV/METAREA Safety Call to Area: 11 - PosOk`.
static OPENING: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = concat!(
        r"(?i)^\s*(?:LES\s+(\d+)\W+)?MSG\s+(\d+)\s*[-:]\s*(.*?)\s*",
        r"(safety|urgency|distress)\s+call\b(?:\s+to\s+area:?\s*([\w ]*))?",
    );
    Regex::new(pattern).expect("a fixed pattern")
});
static FRAME: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?i)^\s*[Z*][C*][Z*][C*] ?([A-Z*]{2}[0-9*]{2})\s*$").expect("a fixed pattern")
});
static TIME: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(concat!(
        r"(?-u)\d{1,4}[-/. ](?:\d{1,2}|[A-Za-z]{3})[-/. ]\d{2,4}",
        r"[ T]+\d{1,2}:\d\d(?::\d\d)?",
    ))
    .expect("a fixed pattern")
});

fn time_in(line: &str, order: Option<DateOrder>) -> Option<OffsetDateTime> {
    super::table::moment(
        TIME.find(line).filter(|_| line.len() < 100)?.as_str(),
        order,
        None,
    )
    .ok()
}

/// A line with a time, outside a message or first in it, dates it and those that follow.
pub(super) fn read(text: &str, order: Option<DateOrder>) -> Vec<Logged> {
    let mut messages = Vec::<(Logged, Vec<&str>)>::new();
    let mut open = false;
    let mut at = None;
    let mut lines = text.lines().peekable();
    while let Some(line) = lines.next() {
        let plain = line.replace(['–', '—'], "-");
        let next_opens = lines
            .peek()
            .is_some_and(|next| FRAME.is_match(next) || OPENING.is_match(next));
        if let Some(found) = FRAME.captures(&plain) {
            let identity = found[1].to_uppercase();
            messages.push((
                Logged {
                    at,
                    damaged: identity.contains('*'),
                    sequence: Some(identity).filter(|identity| !identity.contains('*')),
                    ..Logged::default()
                },
                vec![],
            ));
            open = true;
        } else if let Some(found) = OPENING.captures(&plain) {
            let part = |n| found.get(n).map_or("", |part| part.as_str());
            let area = number(part(5)).map(|area| format!("{area:0>2}"));
            let logged = Logged {
                at,
                station: number(part(1)),
                sequence: number(part(2)),
                priority: part(4).parse().ok(),
                service: service_of(part(3)),
                address: area.filter(|_| service_of(part(3)).as_deref() == Some("31")),
                ..Logged::default()
            };
            messages.push((logged, vec![]));
            open = true;
        } else if line.trim().len() == 4
            && line.trim().chars().all(|c| "Nn*".contains(c))
            && line.contains(['N', 'n'])
        {
            open = false;
        } else if let Some(reference) = stamp::reference_in(line)
            && let Some((logged, _)) = messages
                .last_mut()
                .filter(|(_, body)| open && body.is_empty())
        {
            logged.reference = Some(reference);
        } else {
            match (time_in(line, order), messages.last_mut().filter(|_| open)) {
                (Some(time), Some((logged, body)))
                    if body.is_empty() && logged.priority.is_some() =>
                {
                    logged.at = Some(time);
                }
                (Some(time), current)
                    if current.is_none() || next_opens || line.starts_with(super::HEARD_AT) =>
                {
                    at = Some(time);
                }
                (_, Some((_, body))) if !(body.is_empty() && line.trim().is_empty()) => {
                    body.push(line);
                }
                _ => {}
            }
        }
    }
    let finish = |(logged, body): (Logged, Vec<&str>)| {
        let text = body.join("\n").trim().to_owned();
        Logged {
            damaged: logged.damaged || (logged.priority.is_none() && text.contains('*')),
            text: Some(text),
            ..logged
        }
    };
    messages.into_iter().map(finish).collect()
}

/// A message that a terminal saved with no heading of its own. It can be matched only by its text.
pub(super) fn saved_file(text: &str) -> Option<Logged> {
    let (stamp, body) = text
        .split_once('\n')
        .filter(|(first, _)| first.starts_with(super::HEARD_AT))
        .unwrap_or(("", text));
    let body = body.trim().trim_end_matches("NNNN").trim();
    // Other sentences of the receiver's, such as its position, are no message.
    let is_text = body.contains(char::is_alphanumeric) && !body.starts_with(['$', '!', '\\']);
    is_text.then(|| Logged {
        at: time_in(stamp, None),
        text: Some(body.chars().take(egc::Text::LIMIT).collect()),
        ..Logged::default()
    })
}
