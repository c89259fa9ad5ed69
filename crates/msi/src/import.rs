//! An office's warnings in force, from its bulletin, a CSV file or NGA-style JSON.

use egc::Problem;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sheet::{Column, Table, quoted, read_time};
use time::OffsetDateTime;

pub use crate::LeftOut;
use crate::{Reference, read_bulletin};

pub const MOST: usize = 2000;

const COLUMNS: [Column; 6] = [
    &["text", "warning text", "message", "body", "warning"],
    &["number", "msgNumber", "warning number", "no", "nr"],
    &["reference", "ref", "id"],
    &["series", "navArea"],
    &["year", "msgYear"],
    &["issued", "issueDate", "issued at", "date"],
];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
pub struct Incoming {
    /// Its series is empty if the file does not say.
    pub reference: Reference,
    #[serde(with = "time::serde::rfc3339::option")]
    pub issued_at: Option<OffsetDateTime>,
    /// Without its heading.
    pub text: String,
}

/// All that a file holds.
#[derive(Clone, Debug, Default, Serialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct Contents {
    pub warnings: Vec<Incoming>,
    pub left_out: Vec<LeftOut>,
}

/// The warnings of a file, and each part of it that gave none.
pub fn read_all(file: &[u8]) -> Result<Contents, Vec<Problem>> {
    Ok(Contents {
        warnings: read(file)?,
        left_out: Vec::new(),
    })
}

fn refusal(message: impl Into<String>) -> Vec<Problem> {
    vec![Problem::error("bad-file", "file", message)]
}

pub fn read(file: &[u8]) -> Result<Vec<Incoming>, Vec<Problem>> {
    let text = sheet::decode(file).map_err(|problem| vec![problem])?;
    let found = if text.trim_start().starts_with(['{', '[']) {
        from_json(&text)?
    } else {
        match Table::read(file, &COLUMNS, 1) {
            Ok(table) if table.has("number") || table.has("reference") => {
                let order = table.date_order(&["issued"]);
                table.each(|row| from_record(|column| row.get(column).into(), order))?
            }
            Err(problem) if problem.code == "twin-column" => return Err(vec![problem]),
            _ => from_bulletin(&text),
        }
    };
    match found.len() {
        0 => Err(refusal(
            "No numbered warning was found. A bulletin heads each with a line such as NAVAREA \
             IV 418/26; a CSV file has the columns number and text.",
        )),
        1..=MOST => Ok(found),
        count => Err(refusal(format!(
            "The file has {count} warnings, and the limit is {MOST}. Import it in parts."
        ))),
    }
}

fn from_bulletin(text: &str) -> Vec<Incoming> {
    read_bulletin(text)
        .into_iter()
        .filter_map(|warning| {
            Some(Incoming {
                reference: warning.reference?,
                issued_at: warning.issued_at,
                text: warning.body,
            })
        })
        .collect()
}

fn from_json(text: &str) -> Result<Vec<Incoming>, Vec<Problem>> {
    let values = serde_json::Deserializer::from_str(text)
        .into_iter()
        .collect::<Result<Vec<Value>, _>>();
    let values =
        values.map_err(|fault| refusal(format!("This is not JSON: {fault}. Export it again.")))?;
    let letters = |name: &str| name.to_lowercase().replace([' ', '_', '-'], "");
    let records = values.iter().flat_map(|value| {
        let wrapped = || {
            value.as_object()?.values().find_map(|inner| {
                inner
                    .as_array()
                    .filter(|list| list.iter().all(Value::is_object))
            })
        };
        value
            .as_array()
            .or_else(wrapped)
            .map_or(std::slice::from_ref(value), Vec::as_slice)
    });
    let cell = |record: &Value, names: &[&str]| {
        let value = names.iter().find_map(|name| {
            record
                .as_object()?
                .iter()
                .find(|(key, value)| letters(key) == letters(name) && !value.is_null())
        });
        value
            .map(|(_, value)| {
                value
                    .as_str()
                    .map_or_else(|| value.to_string(), |text| text.replace("\r\n", "\n"))
            })
            .unwrap_or_default()
    };
    // NGA marks a cancelled warning C, and an inactive one I.
    let in_force = records.zip(1..).filter(|(record, _)| {
        !["C", "I"].contains(&cell(record, &["status"]).trim().to_uppercase().as_str())
    });
    let read = |(record, place)| {
        let column = |name: &str| {
            cell(
                record,
                COLUMNS
                    .iter()
                    .find(|names| names[0] == name)
                    .unwrap_or(&COLUMNS[0]),
            )
        };
        from_record(column, None)
            .map_err(|why| refusal(format!("Warning {place} in the file: {why}")))
    };
    in_force.map(read).collect()
}

fn from_record(
    cell: impl Fn(&str) -> String,
    order: Option<sheet::DateOrder>,
) -> Result<Incoming, String> {
    let filled = |name| {
        Some(cell(name).trim().to_owned()).filter(|value| {
            !["", "-", "n/a", "null", "none"].contains(&value.to_lowercase().as_str())
        })
    };
    let whole = |typed: &str| {
        sheet::read_whole(typed)
            .ok()
            .filter(|number| *number < 100_000)
            .map(|number| number as i32)
    };
    let issued_at = filled("issued")
        .map(|typed| read_time(&typed, order))
        .transpose()?;
    let year = filled("year")
        .map(|typed| {
            whole(&typed)
                .map(|year| if year < 100 { 2000 + year } else { year })
                .ok_or(format!("{} is no year.", quoted(&typed)))
        })
        .transpose()?;
    let typed = filled("number").or(filled("reference")).unwrap_or_default();
    let bare = || {
        Some(Reference::new(
            "",
            whole(&typed)?,
            year.or(issued_at.map(OffsetDateTime::year))?,
        ))
    };
    let mut reference = Reference::read(&typed).or_else(bare).ok_or(format!(
        "{} gives no number with a year. Write it as 418/26, or add a year column.",
        quoted(&typed)
    ))?;
    if let Some(series) = filled("series")
        .filter(|_| reference.series.is_empty())
        .map(|series| series.to_uppercase())
    {
        reference.series = match (
            chart::Navarea::read(series.trim_start_matches("NAVAREA")),
            series.as_str(),
        ) {
            (Some(area), _) => format!("NAVAREA {area}"),
            (_, "A") => "HYDROLANT".into(),
            (_, "P") => "HYDROPAC".into(),
            (_, "C") => "HYDROARC".into(),
            _ => series.split_whitespace().collect::<Vec<_>>().join(" "),
        };
    }
    let text = filled("text").ok_or("it has no text.")?;
    let is_own_heading = |line: &str| {
        Reference::read(line)
            .is_some_and(|found| (found.number, found.year) == (reference.number, reference.year))
    };
    let text = text
        .split_once('\n')
        .filter(|(first, _)| is_own_heading(first))
        .map_or(text.as_str(), |(_, rest)| rest)
        .into();
    Ok(Incoming {
        reference,
        issued_at,
        text,
    })
}
