//! The JSON of a software decoder of Inmarsat C, with SatDump's names for the fields.

use egc::Priority;
use serde_json::Value;
use time::OffsetDateTime;

use super::{Log, Logged, number, priority_of, tidy};

/// Whether an object, or an array of them, begins here.
pub(super) fn begins(text: &str) -> bool {
    let text = text.trim_start_matches([' ', '\t']);
    let (inside, may_be_empty) = match text.strip_prefix('[') {
        Some(inside) => (inside.trim_start(), true),
        None => (text, false),
    };
    match inside.strip_prefix('{') {
        Some(fields) => fields.trim_start().starts_with(['"', '}']),
        None => may_be_empty && inside.starts_with(']'),
    }
}

/// Adds the messages of the first value to the log, and gives what follows it.
pub(super) fn read<'a>(
    text: &'a str,
    heard_at: Option<OffsetDateTime>,
    log: &mut Log,
) -> Option<&'a str> {
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<Value>();
    let packets = match values.next()?.ok()? {
        Value::Array(packets) => packets,
        packet => vec![packet],
    };
    for packet in packets {
        match message_in(&packet, heard_at) {
            Some(logged) => log.messages.push(logged),
            None => log.leave_out(&packet.to_string()),
        }
    }
    Some(text[values.byte_offset()..].trim_start_matches([',', ' ', '\t']))
}

/// None for the satellite's other packets.
fn message_in(packet: &Value, heard_at: Option<OffsetDateTime>) -> Option<Logged> {
    let text = packet.get("message")?.as_str()?;
    let whole = |field| match packet.get(field)? {
        Value::String(typed) => number(typed),
        value => value.as_u64().map(|whole| whole.to_string()),
    };
    let named = packet["priority"].as_str().and_then(priority_of);
    let coded = || Priority::from_code(&whole("priority_b")?).ok();
    // C2 is sent as one byte, whose hexadecimal digits are the code.
    let service = whole("service_code_b").and_then(|byte| byte.parse::<u8>().ok());
    Some(Logged {
        at: time_of(&packet["timestamp"]).or(heard_at),
        sequence: whole("message_sequence_number"),
        priority: named.or_else(coded),
        service: service.map(|byte| format!("{byte:02X}")),
        text: Some(tidy(text).trim().trim_end_matches("NNNN").trim().into()),
        // More packets were to follow.
        damaged: packet["continuation"] == true,
        ..Logged::default()
    })
}

/// Seconds or milliseconds since 1970, or a written time. A decoder without a clock gives -1.
fn time_of(stamp: &Value) -> Option<OffsetDateTime> {
    let typed = stamp.as_str();
    let at = match stamp.as_f64().or_else(|| typed?.parse().ok()) {
        Some(count) => {
            let seconds = if count > 1e11 { count / 1000.0 } else { count };
            OffsetDateTime::from_unix_timestamp(seconds as i64).ok()
        }
        None => sheet::read_time(typed?, None).ok(),
    };
    at.filter(|at| (1980..2200).contains(&at.year()))
}
