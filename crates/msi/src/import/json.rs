//! Records in JSON: a list, a list inside an object, or one on each line.

use egc::Problem;
use serde_json::Value;

use super::record::Record;
use super::refusal;

pub(super) fn records(text: &str) -> Result<Vec<Value>, Vec<Problem>> {
    let mut records = Vec::new();
    for value in serde_json::Deserializer::from_str(text).into_iter() {
        let value = value
            .map_err(|fault| refusal(format!("This is not JSON: {fault}. Export it again.")))?;
        collect(value, &mut records);
    }
    Ok(records)
}

/// serde_json limits the depth of a value, and so of this recursion.
fn collect(value: Value, records: &mut Vec<Value>) {
    let is_wrapper = holds_a_list(&value) && record(&value).get("text").is_empty();
    match value {
        Value::Array(list) => records.extend(list),
        Value::Object(fields) if is_wrapper => {
            for inner in fields.into_values().filter(holds_a_list) {
                collect(inner, records);
            }
        }
        other => records.push(other),
    }
}

fn holds_a_list(value: &Value) -> bool {
    match value {
        Value::Array(list) => list.iter().any(Value::is_object),
        Value::Object(fields) => fields.values().any(holds_a_list),
        _ => false,
    }
}

pub(super) fn record(value: &Value) -> Record {
    let letters = |name: &str| name.to_lowercase().replace([' ', '_', '-'], "");
    let field = |name: &&str| {
        let mut fields = value.as_object()?.iter();
        let (_, cell) =
            fields.find(|(key, cell)| letters(key) == letters(name) && !cell.is_null())?;
        Some(as_text(cell))
    };
    Record::new(|names| names.iter().find_map(field).unwrap_or_default())
}

/// A field on each line.
pub(super) fn show(value: &Value) -> String {
    let Some(fields) = value.as_object() else {
        return as_text(value);
    };
    let lines: Vec<String> = fields
        .iter()
        .filter(|(_, cell)| !cell.is_null())
        .map(|(name, cell)| format!("{name}: {}", as_text(cell).trim()))
        .collect();
    lines.join("\n")
}

fn as_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.replace("\r\n", "\n"),
        Value::Array(lines) => lines.iter().map(as_text).collect::<Vec<_>>().join("\n"),
        other => other.to_string(),
    }
}
