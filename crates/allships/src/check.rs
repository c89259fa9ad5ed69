use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::Result;
use egc::{Checked, Kind, Problem, check_header, check_message};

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
    /// `-` is standard input
    file: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<bool> {
    let results = match sheet::decode(&crate::input::bytes(&arguments.file)?) {
        Ok(text) if arguments.lines => text
            .lines()
            .map(|line| check_line(line, arguments.kind))
            .collect(),
        Ok(text) => vec![check_message(&text, arguments.kind)],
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
