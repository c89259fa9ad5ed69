use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::Result;
use egc::{Address, Checked, Kind, Problem, Spelt, check_header, check_message};
use msi::{Reading, Setting};
use time::OffsetDateTime;

use crate::settings::Usage;

#[derive(clap::Args)]
pub struct Arguments {
    /// Such as navigational-warning. Without it, a header passes if any kind allows it
    #[arg(long)]
    kind: Option<Kind>,
    /// Write JSON
    #[arg(long)]
    json: bool,
    /// Check each line by itself: HEADER, or KIND<tab>HEADER
    #[arg(long)]
    lines: bool,
    /// A file, `-` for standard input, or a header such as 1:31:04:11:00
    #[arg(required = true, value_name = "FILE")]
    words: Vec<PathBuf>,
}

impl Arguments {
    /// A file that exists wins over a header of the same spelling.
    fn input(&self) -> Result<Vec<u8>> {
        let words = self.words.iter().map(|word| word.to_string_lossy());
        let typed = words.collect::<Vec<_>>().join(" ");
        match self.words.as_slice() {
            [file] if file.exists() || !is_like_a_header(&typed) => crate::input::bytes(file),
            _ if is_like_a_header(&typed) => Ok(typed.into_bytes()),
            _ => Err(Usage("Give one file, or one header.".into()).into()),
        }
    }
}

/// Also a faulty one, whose fault is then explained.
fn is_like_a_header(typed: &str) -> bool {
    let codes = typed.split([':', ',', ' ']).filter(|code| !code.is_empty());
    let is_numbered = |code: &&str| code.starts_with(|first: char| first.is_ascii_digit());
    let is_like_a_path = typed.contains(['/', '.']);
    let first_line = typed.lines().next().unwrap_or_default();
    Spelt::resembles(first_line) || (!is_like_a_path && codes.filter(is_numbered).count() >= 3)
}

pub fn run(arguments: &Arguments) -> Result<bool> {
    let results = match sheet::decode(&arguments.input()?) {
        Ok(text) if arguments.lines => text
            .lines()
            .map(|line| check_line(line, arguments.kind))
            .collect(),
        Ok(text) => vec![check_whole(&text, arguments.kind)],
        Err(problem) => vec![problem.into()],
    };
    let mut out = BufWriter::new(std::io::stdout().lock());
    for checked in &results {
        if arguments.json {
            writeln!(out, "{}", serde_json::to_string(checked)?)?;
        } else {
            explain(&mut out, checked)?;
        }
    }
    out.flush()?;
    Ok(results.iter().all(|checked| checked.ok))
}

/// The header, and then the text as the portal would, less what needs its list in force.
fn check_whole(typed: &str, kind: Option<Kind>) -> Checked {
    let mut checked = check_message(typed, kind);
    let (Some(header), Some(text)) = (checked.parsed, &checked.text) else {
        return checked;
    };
    let now = OffsetDateTime::now_utc();
    let reading = Reading::of(text, Some(now));
    let kind = reading.likely_kind(&checked.kinds).unwrap_or(header.kind());
    let mut setting = Setting::default()
        .with_traffic(kind, header.priority())
        .with_time(now)
        .with_figure(header.address().figure())
        .with_series("");
    let name;
    if let Address::Area(area) = header.address() {
        name = format!("area {area}");
        setting.waters = Some((&name, chart::Limits::built_in().of(area)));
    }
    checked.problems.extend(msi::check(&reading, &setting));
    checked.ok = !egc::has_error(&checked.problems);
    checked
}

fn check_line(line: &str, kind: Option<Kind>) -> Checked {
    // A header may have tabs of its own.
    match line.split_once('\t').filter(|(first, _)| {
        first.trim().len() > 3 && !first.contains(|c: char| c.is_ascii_digit())
    }) {
        Some((name, header)) => name.trim().parse().map_or_else(
            |why: String| Problem::error("unknown-kind", "kind", why).into(),
            |kind| check_header(header, Some(kind)),
        ),
        None => check_header(line, kind),
    }
}

fn explain(out: &mut impl Write, checked: &Checked) -> std::io::Result<()> {
    writeln!(
        out,
        "{}: {}",
        checked.header.as_deref().unwrap_or("No header"),
        if checked.ok {
            "can be sent"
        } else {
            "cannot be sent"
        }
    )?;
    for code in &checked.codes {
        writeln!(out, "  {} {:<13} {}", code.field, code.value, code.meaning)?;
    }
    if !checked.kinds.is_empty() {
        writeln!(
            out,
            "  Suits {}.",
            egc::or_list(checked.kinds.iter().map(|kind| kind.noun()))
        )?;
    }
    for instruction in &checked.instructions {
        writeln!(out, "  For the station, and not for ships: {instruction}")?;
    }
    for one in &checked.conversions {
        writeln!(
            out,
            "  Converted {} to \"{}\" ({}).",
            one.name, one.to, one.count
        )?;
    }
    for problem in &checked.problems {
        writeln!(
            out,
            "  {} in {}: {problem}",
            problem.severity.label(),
            problem.field
        )?;
    }
    checked
        .text
        .iter()
        .try_for_each(|text| writeln!(out, "\n{text}"))
}
