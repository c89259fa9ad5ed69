//! Importing an office's warnings in force, with a preview.

use desk::import::{Options, Row, import};

use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/import", Right::Manage, async |visit: Visit| {
        show(&visit, vec![]).await
    });
    routes
        .post("/import", Right::Manage, take)
        .takes_files()
        .from(async |visit: Visit| show(&visit, vec![]).await);
}

pub fn options(visit: &Visit) -> Result<Options> {
    let mut options = Options::default();
    (options.series, options.broadcast, options.commit) = (
        visit.optional("series")?,
        visit.read("broadcast", sheet::read_flag)?,
        visit.read("commit", sheet::read_flag)?,
    );
    Ok(options)
}

async fn show(visit: &Visit, rows: Vec<Row>) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let series =
        desk::series::of(store, actor.provider_for(Right::Manage)?.id, actor.revision).await?;
    let taken: Vec<_> = rows
        .iter()
        .filter(|row| row.skipped.is_none())
        .map(|row| &row.warning)
        .collect();
    page!(visit, "Import", "import.html", count: usize = taken.len(), carried: String = serde_json::json!(taken).to_string(), rows: &'a [Row] = &rows,
        series: Choices = series.iter().map(|series| (series.name.clone(), series.name.clone())).collect())
}

async fn take(visit: Visit) -> Reply {
    let ((store, actor), options) = (visit.signed_in()?, options(&visit)?);
    let warnings = if options.commit {
        visit.read("warnings", |carried| serde_json::from_str(carried))?
    } else {
        msi::import::read(visit.file()?)?
    };
    let rows = import(store, actor, warnings, &options).await?;
    if options.commit {
        return visit.done(
            "/",
            format!(
                "Warnings imported: {}.",
                rows.iter().filter(|row| row.skipped.is_none()).count()
            ),
        );
    }
    show(&visit, rows).await
}
