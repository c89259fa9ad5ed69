//! The cells of an `.xlsx` file, as the text that they would have in CSV.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use csv::StringRecord;
use egc::Problem;

use crate::decode::tidy;

/// For the unpacked file, and again for its text, since many cells can share one string.
const MOST_MEGABYTES: usize = 64;
const MOST_BYTES: usize = MOST_MEGABYTES << 20;
const MOST_CELLS: usize = 2_000_000;
const MOST_SHEETS: usize = 50;

pub(crate) struct Sheet {
    pub name: String,
    pub is_hidden: bool,
    /// The rows that are not empty, each with its number.
    pub rows: Vec<(u64, StringRecord)>,
}

/// Whether a file is packed as `.xlsx` is, and so is no text.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub(crate) fn read_sheets(bytes: &[u8]) -> Result<Vec<Sheet>, Problem> {
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let listed = workbook.sheets_metadata().to_vec();
    if listed.is_empty() {
        return Err(unreadable(()));
    } else if listed.len() > MOST_SHEETS {
        return Err(too_large(&format!("{MOST_SHEETS} sheets")));
    }
    let mut used = Used::default();
    let mut sheets = Vec::new();
    for sheet in listed
        .into_iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
    {
        sheets.push(Sheet {
            rows: read_rows(&mut workbook, &sheet.name, &mut used)?,
            is_hidden: sheet.visible != SheetVisible::Visible,
            name: sheet.name,
        });
    }
    Ok(sheets)
}

/// By unpacking it, because the sizes that a file states may be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), Problem> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut left = MOST_BYTES as u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let size = io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(unreadable)?;
        left = left
            .checked_sub(size)
            .ok_or_else(|| too_large(&format!("{MOST_MEGABYTES} MB when it is unpacked")))?;
    }
    Ok(())
}

#[derive(Default)]
struct Used {
    cells: usize,
    bytes: usize,
}

impl Used {
    fn add(&mut self, cells: usize, bytes: usize) -> Result<(), Problem> {
        self.cells += cells;
        self.bytes += bytes;
        if self.cells > MOST_CELLS {
            Err(too_large(&format!("{MOST_CELLS} cells")))
        } else if self.bytes > MOST_BYTES {
            Err(too_large(&format!("{MOST_MEGABYTES} MB of text")))
        } else {
            Ok(())
        }
    }
}

/// Cell by cell: calamine's ranges would fill all the space between two distant cells.
fn read_rows(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    name: &str,
    used: &mut Used,
) -> Result<Vec<(u64, StringRecord)>, Problem> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    let mut rows: Vec<(u64, StringRecord)> = Vec::new();
    while let Some(cell) = cells.next_cell().map_err(unreadable)? {
        let text = show(cell.get_value());
        used.add(1, text.len())?;
        if text.trim().is_empty() {
            continue;
        }
        let (row, column) = cell.get_position();
        let number = u64::from(row) + 1;
        let mut record = rows
            .pop_if(|(last, _)| *last == number)
            .map_or_else(StringRecord::new, |(_, record)| record);
        let skipped = (column as usize)
            .checked_sub(record.len())
            .ok_or_else(|| unreadable(()))?;
        used.add(skipped, 0)?;
        record.extend(std::iter::repeat_n("", skipped));
        record.push_field(&text);
        rows.push((number, record));
    }
    Ok(rows)
}

fn show(cell: &DataRef) -> String {
    match cell {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::SharedString(text) => tidy(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            tidy(text)
        }
        DataRef::DateTime(moment) => show_moment(moment),
        DataRef::Error(fault) => fault.to_string(),
        DataRef::Empty => String::new(),
    }
}

fn show_moment(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    // A spreadsheet's calendar ends with the year 9999.
    if !(0.0..2_958_466.0).contains(&days) {
        return days.to_string();
    }
    let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let clock = format!("{hour:02}:{minute:02}:{second:02}");
    if days < 1.0 {
        clock
    } else if days.fract() == 0.0 {
        date
    } else {
        format!("{date} {clock}")
    }
}

fn unreadable<Cause>(_: Cause) -> Problem {
    Problem::error(
        "not-text",
        "file",
        "This file is damaged, or is an Office, OpenDocument or ZIP file other than .xlsx. Save it \
         as .xlsx or CSV.",
    )
}

fn too_large(limit: &str) -> Problem {
    Problem::error(
        "too-large",
        "file",
        format!("This workbook is over the limit of {limit}. Save only the rows to be imported."),
    )
}
