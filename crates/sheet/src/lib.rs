//! Files and times as people save and type them. No I/O and no clock.

mod decode;
mod table;
mod when;

pub use decode::decode;
pub use table::{Column, Row, Table, write_csv};
pub use when::{DateOrder, read_date, read_time, show_time};

/// A number with a point or a comma before its decimals.
pub fn read_number(typed: &str) -> Result<f64, String> {
    let plain = typed.trim().replace(',', ".").replace('\u{2212}', "-");
    plain
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .ok_or_else(|| format!("{} is not a number. Write it in digits, such as 12.5.", quoted(typed)))
}

/// Yes or no, in the ways that spreadsheets write them. Blank is no.
pub fn read_flag(typed: &str) -> Result<bool, String> {
    match typed.trim().to_lowercase().as_str() {
        "yes" | "y" | "true" | "t" | "1" | "x" | "on" => Ok(true),
        "no" | "n" | "false" | "f" | "0" | "" | "-" | "off" => Ok(false),
        _ => Err(format!("{} is neither yes nor no. Write one of them.", quoted(typed))),
    }
}

/// The start of what was typed, for a message about it.
pub fn quoted(typed: &str) -> String {
    format!("\"{}\"", typed.trim().chars().filter(|c| !c.is_control()).take(40).collect::<String>())
}
