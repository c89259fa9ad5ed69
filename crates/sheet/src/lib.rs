//! Files and times as people save and type them. No I/O and no clock.
//!
//! Start at [`Table`], which finds the columns of a saved spreadsheet. `decode.rs` works out the
//! encoding, `workbook.rs` unpacks `.xlsx`, and `when.rs` reads dates and times.

mod decode;
mod quote;
mod table;
mod when;
mod workbook;

pub use decode::decode;
pub use table::{Column, Row, Table, Unread, write_csv};
pub use when::{DateOrder, read_date, read_time, show_time};
pub use workbook::is_workbook;

/// A number with a point or a comma before its decimals.
pub fn read_number(typed: &str) -> Result<f64, String> {
    let plain = typed.trim().replace(',', ".").replace('\u{2212}', "-");
    plain
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .ok_or_else(|| {
            format!(
                "{} is not a number. Write it in digits, such as 12.5.",
                quoted(typed)
            )
        })
}

/// A whole number that a spreadsheet may have dressed up: `1605`, `1,605`, `1 605`, `1605.0` or
/// `1.605E+03`.
pub fn read_whole(typed: &str) -> Result<u64, String> {
    let groups: Vec<_> = typed
        .trim()
        .split([',', '.', '\'', ' ', '\u{a0}', '\u{202f}'])
        .collect();
    let grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    let exact = if grouped {
        groups.concat().parse()
    } else {
        typed.trim().parse()
    };
    if let Ok(number) = exact {
        return Ok(number);
    }
    let number = read_number(typed)
        .ok()
        .filter(|number| number.fract() == 0.0 && (0.0..1e15).contains(number));
    let number = number.ok_or_else(|| format!("{} is not a whole number.", quoted(typed)))? as u64;
    let shown = typed
        .chars()
        .take_while(|c| !matches!(c, 'E' | 'e'))
        .filter(char::is_ascii_digit)
        .count();
    (shown >= number.to_string().len())
        .then_some(number)
        .ok_or_else(|| {
            format!(
                "{} has lost digits in a spreadsheet. Format the column as text, and type it \
                 again.",
                quoted(typed)
            )
        })
}

/// Yes or no, in the ways that spreadsheets write them. Blank is no.
pub fn read_flag(typed: &str) -> Result<bool, String> {
    match typed.trim().to_lowercase().as_str() {
        "yes" | "y" | "true" | "t" | "1" | "x" | "on" => Ok(true),
        "no" | "n" | "false" | "f" | "0" | "" | "-" | "off" => Ok(false),
        _ => Err(format!(
            "{} is neither yes nor no. Write one of them.",
            quoted(typed)
        )),
    }
}

/// The start of what was typed, for a message about it.
pub fn quoted(typed: &str) -> String {
    format!(
        "\"{}\"",
        typed
            .trim()
            .chars()
            .filter(|c| !c.is_control())
            .take(40)
            .collect::<String>()
    )
}
