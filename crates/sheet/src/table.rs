use std::cmp::Reverse;
use std::collections::BTreeSet;

use egc::Problem;

use crate::quote::is_left_open;
use crate::workbook::{Sheet, read_sheets};
use crate::{DateOrder, decode, is_workbook, quoted};

const TITLE_LINES: usize = 20;
const MOST_PROBLEMS: usize = 20;
const OPEN_QUOTE: &str = "it has a quote (\") that is not closed, so the lines below it may be \
                          read as part of it. Close the quote, and write a quote inside a cell \
                          twice.";
/// What a spreadsheet takes for the start of a formula.
const FORMULA: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// The headings that a column may stand under. The first is its name.
pub type Column = &'static [&'static str];

/// The rows of a CSV or `.xlsx` file under its heading row, whatever its encoding, separator, case
/// and order of columns.
#[derive(Debug)]
pub struct Table {
    places: Vec<(&'static str, usize)>,
    width: usize,
    records: Vec<(u64, csv::StringRecord)>,
    /// `Line` in a text file, `Row` in a workbook.
    unit: &'static str,
    unread: Vec<Unread>,
    /// The lines of the records in which a quote is not closed.
    open_quotes: BTreeSet<u64>,
}

/// A part of the file that no row gives: a title, a column or a sheet.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unread {
    pub place: String,
    pub text: String,
    pub why: String,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub line: u64,
    table: &'a Table,
    record: &'a csv::StringRecord,
}

impl Table {
    /// The first `needed` columns must be there, and in one sheet only.
    pub fn read(bytes: &[u8], columns: &[Column], needed: usize) -> Result<Self, Problem> {
        if !is_workbook(bytes) {
            return Self::of_text(&decode(bytes)?, columns, needed);
        }
        let sheets = read_sheets(bytes)?;
        let mut fitting = sheets
            .iter()
            .filter(|sheet| sheet_fits(sheet, columns, needed));
        if let (Some(first), Some(second)) = (fitting.next(), fitting.next()) {
            let message = format!(
                "The sheets {} and {} both have the columns to import. Keep one sheet in a file.",
                quoted(&first.name),
                quoted(&second.name)
            );
            return Err(Problem::error("twin-sheet", "file", message));
        }
        Self::of_sheets(sheets, columns, needed)
    }

    /// As [`Self::read`], for a caller that shows [`Self::unread`]: of several sheets that have the
    /// columns, it takes the first.
    pub fn read_first(bytes: &[u8], columns: &[Column], needed: usize) -> Result<Self, Problem> {
        if is_workbook(bytes) {
            Self::of_sheets(read_sheets(bytes)?, columns, needed)
        } else {
            Self::read(bytes, columns, needed)
        }
    }

    fn of_text(text: &str, columns: &[Column], needed: usize) -> Result<Self, Problem> {
        let separator = b"|\t;,".iter().copied().max_by_key(|separator| {
            let opening: Vec<_> = records(text, *separator).take(TITLE_LINES).collect();
            let heading = find_heading(&opening, columns);
            (heading.places.len(), Reverse(heading.index))
        });
        let separator = separator.unwrap_or(b',');
        let rows: Vec<_> = records(text, separator).collect();
        let is_open = |record: &csv::StringRecord| {
            let start = record.position().map_or(0, csv::Position::byte) as usize;
            is_left_open(&text.as_bytes()[start..], separator)
        };
        let open_quotes: BTreeSet<u64> = rows
            .iter()
            .filter(|(_, record)| is_open(record))
            .map(|(line, _)| *line)
            .collect();
        let heading = rows.get(find_heading(&rows, columns).index);
        let heading_line = heading.map(|(line, _)| *line);
        let table = Self::of_rows(rows, "Line", columns, needed)?;
        if let Some(line) = heading_line.filter(|line| open_quotes.contains(line)) {
            let message = format!("Line {line}: {OPEN_QUOTE}");
            return Err(Problem::error("open-quote", "file", message));
        }
        Ok(Self {
            open_quotes,
            ..table
        })
    }

    fn of_sheets(
        mut sheets: Vec<Sheet>,
        columns: &[Column],
        needed: usize,
    ) -> Result<Self, Problem> {
        let fitting = sheets
            .iter()
            .position(|sheet| sheet_fits(sheet, columns, needed));
        let chosen = fitting.or_else(|| sheets.iter().position(|sheet| !sheet.is_hidden));
        let rows = chosen.map(|at| sheets.remove(at).rows).unwrap_or_default();
        let mut table = Self::of_rows(rows, "Row", columns, needed)?;
        for sheet in sheets.iter().filter(|sheet| !sheet.rows.is_empty()) {
            table.unread.push(Unread {
                place: format!("Sheet {}", quoted(&sheet.name)),
                text: joined(&sheet.rows[0].1),
                why: format!(
                    "Only one sheet is read. To import this one, which ends at row {}, save it as \
                     a separate file.",
                    sheet.rows[sheet.rows.len() - 1].0
                ),
            });
        }
        Ok(table)
    }

    fn of_rows(
        mut rows: Vec<(u64, csv::StringRecord)>,
        unit: &'static str,
        columns: &[Column],
        needed: usize,
    ) -> Result<Self, Problem> {
        let Heading { index, places } = find_heading(&rows, columns);
        let mut records = rows.split_off(rows.len().min(index + 1));
        let (_, heading) = rows.pop().unwrap_or_default();
        let missing: Vec<_> = columns[..needed]
            .iter()
            .map(|names| names[0])
            .filter(|name| places.iter().all(|(found, _)| found != name))
            .collect();
        if !missing.is_empty() {
            let all = columns
                .iter()
                .map(|names| names[0])
                .collect::<Vec<_>>()
                .join(", ");
            let message = format!(
                "The file has no column with the heading {}. Its heading row should name: {all}.",
                egc::or_list(missing)
            );
            return Err(Problem::error("no-column", "file", message));
        }
        let names: Vec<String> = heading.iter().map(letters).collect();
        let has_twin = |at: usize| names.iter().filter(|name| **name == names[at]).count() > 1;
        if let Some((name, _)) = places.iter().find(|(_, at)| has_twin(*at)) {
            return Err(Problem::error(
                "twin-column",
                "file",
                format!("Two columns have the heading {name}. Remove or rename one."),
            ));
        }
        records.retain(|(_, record)| {
            !record
                .iter()
                .map(letters)
                .eq(names.iter().map(String::as_str))
        });
        let titles = rows.iter().map(|(line, record)| Unread {
            place: format!("{unit} {line}"),
            text: joined(record),
            why: "It is above the heading row.".into(),
        });
        let mut table = Self {
            places,
            width: heading.len(),
            records,
            unit,
            unread: titles.collect(),
            open_quotes: BTreeSet::new(),
        };
        table.note_other_columns(&heading);
        Ok(table)
    }

    fn note_other_columns(&mut self, heading: &csv::StringRecord) {
        let filled: BTreeSet<usize> = self
            .records
            .iter()
            .flat_map(|(_, record)| record.iter().enumerate())
            .filter(|(_, cell)| !cell.trim().is_empty())
            .map(|(at, _)| at)
            .collect();
        for at in filled {
            let is_read = self.places.iter().any(|(_, place)| *place == at);
            if let Some(name) = heading.get(at).filter(|_| !is_read) {
                self.unread.push(Unread {
                    place: format!("Column {}", at + 1),
                    text: name.trim().into(),
                    why: "This column is not imported.".into(),
                });
            }
        }
    }

    pub fn unread(&self) -> &[Unread] {
        &self.unread
    }

    pub fn has(&self, column: &str) -> bool {
        self.places.iter().any(|(name, _)| *name == column)
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.records.iter().map(|(line, record)| Row {
            line: *line,
            table: self,
            record,
        })
    }

    /// Every row read, or else the complaints with their lines.
    pub fn each<T>(
        &self,
        mut read: impl FnMut(Row) -> Result<T, String>,
    ) -> Result<Vec<T>, Vec<Problem>> {
        let mut items = Vec::new();
        let mut problems = Vec::new();
        for row in self.rows() {
            match row.check_width().and_then(|()| read(row)) {
                Ok(item) => items.push(item),
                Err(why) if problems.len() < MOST_PROBLEMS => problems.push(Problem::error(
                    "bad-row",
                    "file",
                    format!("{}: {why}", row.place()),
                )),
                Err(_) => break,
            }
        }
        if problems.is_empty() {
            Ok(items)
        } else {
            Err(problems)
        }
    }

    /// Day or month first, if some date in these columns gives it away.
    pub fn date_order(&self, columns: &[&str]) -> Option<DateOrder> {
        DateOrder::shown_by(
            self.rows()
                .flat_map(|row| columns.iter().map(move |column| row.get(column))),
        )
    }
}

impl<'a> Row<'a> {
    /// `Line 4` or `Row 4`.
    pub fn place(self) -> String {
        format!("{} {}", self.table.unit, self.line)
    }

    /// All of its cells, to show to the user.
    pub fn text(self) -> String {
        joined(self.record)
    }

    /// Whether its cells are those that the heading row names: no more, and none left open.
    pub fn check_width(self) -> Result<(), String> {
        let mut beyond = self.record.iter().skip(self.table.width);
        if self.table.open_quotes.contains(&self.line) {
            Err(OPEN_QUOTE.into())
        } else if beyond.all(|cell| cell.trim().is_empty()) {
            Ok(())
        } else if self.table.unit == "Row" {
            Err("it has a cell in a column with no heading. Give that column a heading.".into())
        } else {
            Err(
                "it has more cells than the heading row. Put quotes around a cell that contains \
                 the separator."
                    .into(),
            )
        }
    }

    /// Empty if the file has no such column.
    pub fn get(self, column: &str) -> &'a str {
        let place = self.table.places.iter().find(|(name, _)| *name == column);
        let cell = place
            .and_then(|(_, at)| self.record.get(*at))
            .unwrap_or_default()
            .trim();
        let cell = cell
            .strip_prefix("=\"")
            .and_then(|cell| cell.strip_suffix('"'))
            .unwrap_or(cell);
        cell.strip_prefix('\'')
            .filter(|rest| {
                rest.starts_with(FORMULA) || rest.bytes().all(|byte| byte.is_ascii_digit())
            })
            .unwrap_or(cell)
    }

    pub fn read<T, E: ToString>(
        self,
        column: &str,
        read: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<T, String> {
        read(self.get(column)).map_err(|why| format!("under {column}, {}", why.to_string()))
    }

    /// `None` for a cell that is empty, or says so.
    pub fn optional<T, E: ToString>(
        self,
        column: &str,
        read: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<Option<T>, String> {
        let blank = ["", "-", "n/a", "#n/a", "na", "null", "none"]
            .iter()
            .any(|word| self.get(column).eq_ignore_ascii_case(word));
        if blank {
            Ok(None)
        } else {
            self.read(column, read).map(Some)
        }
    }
}

#[derive(Default)]
struct Heading {
    index: usize,
    places: Vec<(&'static str, usize)>,
}

/// The first of the opening rows that names the most columns.
fn find_heading(rows: &[(u64, csv::StringRecord)], columns: &[Column]) -> Heading {
    let read = |(index, (_, record)): (usize, &(u64, csv::StringRecord))| {
        let cells: Vec<String> = record.iter().map(letters).collect();
        let place = |name: &&str| {
            let name = letters(name);
            cells.iter().position(|cell| *cell == name)
        };
        let places = columns
            .iter()
            .filter_map(|names| Some((names[0], names.iter().find_map(place)?)))
            .collect();
        Heading { index, places }
    };
    rows.iter()
        .take(TITLE_LINES)
        .enumerate()
        .map(read)
        .min_by_key(|heading| Reverse(heading.places.len()))
        .unwrap_or_default()
}

fn sheet_fits(sheet: &Sheet, columns: &[Column], needed: usize) -> bool {
    let places = find_heading(&sheet.rows, columns).places;
    let has = |names: &Column| places.iter().any(|(name, _)| *name == names[0]);
    !sheet.is_hidden && columns[..needed].iter().all(has)
}

fn joined(record: &csv::StringRecord) -> String {
    let cells: Vec<&str> = record
        .iter()
        .map(str::trim)
        .filter(|cell| !cell.is_empty())
        .collect();
    cells.join(" | ")
}

fn records(text: &str, separator: u8) -> impl Iterator<Item = (u64, csv::StringRecord)> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let filled = reader
        .into_records()
        .flatten()
        .filter(|record| record.iter().any(|cell| !cell.trim().is_empty()));
    // The reader's position is above any empty lines that it skipped.
    let line_of = |position: &csv::Position| {
        let rest = text.bytes().skip(position.byte() as usize);
        position.line() + rest.take_while(|byte| *byte == b'\n').count() as u64
    };
    filled.map(move |record| (record.position().map_or(0, line_of), record))
}

fn letters(heading: &str) -> String {
    heading
        .chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// CSV that a spreadsheet opens as UTF-8, and in which no cell runs as a formula.
pub fn write_csv<const N: usize>(
    heading: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new()
        .quote_style(csv::QuoteStyle::Always)
        .from_writer("\u{feff}".as_bytes().to_vec());
    let defused = |cell: String| {
        if cell.starts_with(FORMULA) || cell.trim_start().starts_with(FORMULA) {
            format!("'{cell}")
        } else {
            cell
        }
    };
    for row in std::iter::once(heading.map(String::from)).chain(rows) {
        writer
            .write_record(row.map(defused))
            .expect("memory takes any write");
    }
    writer.into_inner().expect("memory takes any write")
}
