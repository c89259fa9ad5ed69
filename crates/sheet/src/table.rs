use egc::Problem;

use crate::{DateOrder, decode};

const TITLE_LINES: usize = 20;
const MOST_PROBLEMS: usize = 20;
/// What a spreadsheet takes for the start of a formula.
const FORMULA: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// The headings that a column may stand under. The first is its name.
pub type Column = &'static [&'static str];

/// The rows of a CSV file under its heading row, whatever its encoding, separator, case and order
/// of columns.
#[derive(Debug)]
pub struct Table {
    places: Vec<(&'static str, usize)>,
    width: usize,
    records: Vec<(u64, csv::StringRecord)>,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub line: u64,
    table: &'a Table,
    record: &'a csv::StringRecord,
}

impl Table {
    /// The first `needed` columns must be there.
    pub fn read(bytes: &[u8], columns: &[Column], needed: usize) -> Result<Self, Problem> {
        let text = decode(bytes)?;
        let places_in = |record: &csv::StringRecord| -> Vec<(&'static str, usize)> {
            let headings: Vec<String> = record.iter().map(letters).collect();
            let place = |names: Column| {
                names.iter().find_map(|name| {
                    headings
                        .iter()
                        .position(|heading| *heading == letters(name))
                })
            };
            columns
                .iter()
                .filter_map(|names| Some((names[0], place(names)?)))
                .collect()
        };
        let candidates = b"|\t;,".iter().flat_map(|&separator| {
            let opening = records(&text, separator).take(TITLE_LINES).enumerate();
            opening.map(move |(index, (_, record))| (separator, index, record))
        });
        let best = candidates
            .max_by_key(|(_, index, record)| (places_in(record).len(), usize::MAX - index));
        let (separator, index, heading) = best.unwrap_or_default();
        let places = places_in(&heading);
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
                "The file has no column headed {}. Its heading row should name: {all}.",
                egc::or_list(missing)
            );
            return Err(Problem::error("no-column", "file", message));
        }
        if let Some((name, _)) = places.iter().find(|(_, at)| {
            heading
                .iter()
                .filter(|cell| letters(cell) == letters(&heading[*at]))
                .count()
                > 1
        }) {
            return Err(Problem::error(
                "twin-column",
                "file",
                format!("Two columns are headed {name}. Remove or rename one."),
            ));
        }
        let is_data = |(_, record): &(u64, csv::StringRecord)| {
            !record.iter().map(letters).eq(heading.iter().map(letters))
        };
        Ok(Self {
            places,
            width: heading.len(),
            records: records(&text, separator)
                .skip(index + 1)
                .filter(is_data)
                .collect(),
        })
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
            let spills = row
                .record
                .iter()
                .skip(self.width)
                .any(|cell| !cell.trim().is_empty());
            let item = if spills {
                Err(
                    "it has more cells than the heading row. Put quotes round a cell that \
                     holds the separator."
                        .into(),
                )
            } else {
                read(row)
            };
            match item {
                Ok(item) => items.push(item),
                Err(why) if problems.len() < MOST_PROBLEMS => problems.push(Problem::error(
                    "bad-row",
                    "file",
                    format!("Line {}: {why}", row.line),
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
    filled.map(|record| (record.position().map_or(0, csv::Position::line), record))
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
