//! Commands that work on the database of a portal, whether or not it is running.

use accounts::links::Link;
use accounts::{Actor, Mailer, audit, people};
use anyhow::{Context, Result};
use sqlx::{Connection, PgConnection};

use crate::settings::{Database, Settings};

pub async fn verify_audit(settings: Settings) -> Result<bool> {
    let database = Database::visit(&settings.complete()?).await?;
    let verdicts =
        async { audit::verify(&mut PgConnection::connect_with(&database.options).await?).await }
            .await;
    database.leave().await?;
    let verdicts = verdicts?;
    for verdict in &verdicts {
        match &verdict.fault {
            Some(fault) => println!("{}: BROKEN, {fault}", verdict.provider),
            None => println!(
                "{}: {} entries, whole, head {}",
                verdict.provider, verdict.entries, verdict.head
            ),
        }
    }
    Ok(verdicts.iter().all(|verdict| verdict.fault.is_none()))
}

pub async fn reset_account(username: &str, settings: Settings) -> Result<bool> {
    let settings = settings.complete()?;
    let database = Database::visit(&settings).await?;
    let link = async {
        let store = database.open(&settings).await?;
        let person = people::by_username(&store, username)
            .await?
            .with_context(|| format!("there is no account named {username}"))?;
        anyhow::Ok(
            people::reset(
                &store,
                &Actor::console(),
                &Mailer::new(&settings.public_url(settings.listen())),
                person.id,
                true,
            )
            .await?,
        )
    }
    .await;
    database.leave().await?;
    if let Link::ByHand { url, .. } = link? {
        println!("{url}");
    }
    Ok(true)
}

pub async fn import_vessels(file: &std::path::Path, settings: Settings) -> Result<bool> {
    let file = crate::input::bytes(file)?;
    let settings = settings.complete()?;
    let database = Database::visit(&settings).await?;
    let progress = |done, all| eprint!("\r{done} of {all} vessels");
    let imported = async {
        anyhow::Ok(
            rescue::vessels::import_and_report(
                &database.open(&settings).await?,
                &Actor::console(),
                &file,
                progress,
            )
            .await?,
        )
    }
    .await;
    database.leave().await?;
    println!("\n{}", imported?);
    Ok(true)
}
