use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};

#[derive(clap::Args)]
pub struct Arguments {
    /// Write JSON
    #[arg(long)]
    json: bool,
    /// `-` is standard input
    file: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<bool> {
    let warnings = msi::read_bulletin(&sheet::decode(&crate::input::bytes(&arguments.file)?)?);
    let mut out = BufWriter::new(std::io::stdout().lock());
    if arguments.json {
        writeln!(out, "{}", serde_json::json!({"warnings": warnings}))?;
    }
    for warning in warnings.iter().filter(|_| !arguments.json) {
        writeln!(
            out,
            "{}",
            warning
                .reference
                .as_ref()
                .map_or("A warning with no number".into(), ToString::to_string)
        )?;
        let shapes = warning
            .geometry
            .iter()
            .filter_map(|geometry| geometry["geometries"].as_array())
            .flatten();
        let facts = warning
            .positions
            .iter()
            .map(|at| format!("position {at}"))
            .chain(shapes.filter_map(|shape| Some(format!("shape    {}", shape["type"].as_str()?))))
            .chain(
                warning
                    .cancels
                    .iter()
                    .map(|reference| format!("cancels  {reference}")),
            )
            .chain(
                warning
                    .cancel_at
                    .map(|at| format!("ends     {} UTC", sheet::show_time(at))),
            )
            .chain(
                warning
                    .problems
                    .iter()
                    .map(|problem| format!("advice   {problem}")),
            );
        facts
            .into_iter()
            .try_for_each(|fact| writeln!(out, "  {fact}"))?;
    }
    out.flush()?;
    ensure!(
        !warnings.is_empty(),
        "there is no text in {}",
        arguments.file.display()
    );
    Ok(true)
}
