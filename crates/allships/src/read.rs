use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use chart::{Figure, Shape};
use msi::{Reading, Reference, Warning};
use serde_json::json;
use sheet::show_time;

#[derive(clap::Args)]
pub struct Arguments {
    /// Write JSON
    #[arg(long)]
    json: bool,
    /// `-` is standard input
    file: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<bool> {
    let text = sheet::decode(&crate::input::bytes(&arguments.file)?)?;
    let bulletin = msi::read_bulletin_whole(&text);
    let mut out = BufWriter::new(std::io::stdout().lock());
    if arguments.json {
        let json = json!({"warnings": bulletin.warnings, "left_out": bulletin.left_out});
        writeln!(out, "{json}")?;
    } else {
        for warning in &bulletin.warnings {
            describe(&mut out, warning)?;
        }
        for part in &bulletin.left_out {
            writeln!(out, "{} left out: {}", part.place, part.why)?;
            for line in part.text.lines() {
                writeln!(out, "  | {line}")?;
            }
        }
    }
    out.flush()?;
    ensure!(
        !bulletin.warnings.is_empty(),
        "there is no text in {}",
        arguments.file.display()
    );
    Ok(true)
}

fn describe(out: &mut impl Write, warning: &Warning) -> std::io::Result<()> {
    match &warning.reference {
        Some(reference) => writeln!(out, "{reference}")?,
        None => writeln!(out, "A warning with no number")?,
    }
    for position in &warning.positions {
        writeln!(out, "  position {position}")?;
    }
    for shape in Reading::of(&warning.text, None).shapes {
        writeln!(out, "  shape    {}", name_of(&shape.value))?;
    }
    for reference in &warning.cancels {
        let mut later = warning.cancels_later.iter();
        let is_it =
            |other: &Reference| other.number == reference.number && other.year == reference.year;
        match later.find(|later| is_it(&later.reference)) {
            Some(later) => writeln!(out, "  cancels  {reference} at {} UTC", show_time(later.at))?,
            None => writeln!(out, "  cancels  {reference}")?,
        }
    }
    if let Some(at) = warning.cancel_at {
        writeln!(out, "  ends     {} UTC", show_time(at))?;
    }
    for problem in &warning.problems {
        writeln!(out, "  {:<8} {problem}", problem.severity.name())?;
    }
    Ok(())
}

fn name_of(shape: &Shape) -> String {
    match shape {
        Shape::Point(_) => "point".into(),
        Shape::Line(points) => format!("line through {} positions", points.len()),
        Shape::Figure(Figure::Circle { radius_nm, .. }) => format!("circle of {radius_nm:.2} NM"),
        Shape::Figure(Figure::Rectangle { .. }) => "rectangle".into(),
        _ => "area".into(),
    }
}
