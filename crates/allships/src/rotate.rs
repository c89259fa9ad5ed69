//! `allships key rotate`. The steps are in an order in which any of them can be the last:
//!
//! 1. the old key is copied and the new one is written, beside `secret.key`;
//! 2. one transaction moves the database to the new key;
//! 3. the new key becomes `secret.key`.
//!
//! A node starts with whichever of the two keys the database has.

use accounts::{Actor, audit};
use anyhow::Result;
use sqlx::Connection;
use store::{Store, rotation};

use crate::settings::{Database, Key, Keys, Settings, Usage, name_of};

#[derive(clap::Args)]
#[command(
    after_help = "Stop every node first. The new key is random, or else the one in \
                  ALLSHIPS_NEW_SECRET_KEY."
)]
pub struct Arguments {
    /// Also change the secrets of alarm webhooks. Each receiver then needs its new one
    #[arg(long)]
    new_webhook_secrets: bool,
    #[command(flatten)]
    settings: Box<Settings>,
}

pub async fn run(arguments: Arguments) -> Result<bool> {
    let settings = arguments.settings.complete()?;
    if settings.training {
        let why = "A training database has no secret key to change. Leave out --training.";
        return Err(Usage(why.into()).into());
    }
    let database = Database::visit(&settings).await?;
    let outcome = rotate(&database, &settings, !arguments.new_webhook_secrets).await;
    database.leave().await?;
    outcome.map(|()| true)
}

async fn rotate(database: &Database, settings: &Settings, keeps_webhooks: bool) -> Result<()> {
    let keys = Keys::of(settings);
    let _lock = keys.lock()?;
    let store = database.open(settings).await?;
    let key_mark = store.vault.fingerprint();
    let old = keys.opening(Some(&key_mark))?;
    let is_unfinished = keys.current()?.as_ref() != Some(&old);
    let next = keys.next()?;
    if is_unfinished || next.as_ref() == Some(&old) {
        println!("The database already has the new key, so it is not changed again.");
        return finish(&keys, &old);
    }
    let new =
        match next {
            Some(key) => key,
            None if keys.is_in_environment => return Err(Usage(
                "The key is in ALLSHIPS_SECRET_KEY, which Allships cannot change. Make a new key \
             (openssl rand -base64 32), keep a copy, and run this again with it in \
             ALLSHIPS_NEW_SECRET_KEY."
                    .into(),
            )
            .into()),
            None => Key::random(),
        };
    change_database(database, &store, &keys, &new, keeps_webhooks).await?;
    finish(&keys, &new)?;
    let name = old.name();
    if keys.is_in_environment {
        println!("Keep the old key, {name}: every backup that was made before now needs it.");
    } else {
        println!(
            "The old key is in {}. Keep it: every backup that was made before now needs it.",
            keys.old_file(&name).display()
        );
    }
    Ok(())
}

async fn change_database(
    database: &Database,
    store: &Store,
    keys: &Keys,
    new: &Key,
    keeps_webhooks: bool,
) -> Result<()> {
    let mut connection = database.connect().await?;
    let mut tx = connection.begin().await?;
    rotation::exclude_nodes(&mut tx).await?;
    keys.stage(new)?;
    let vault = new.vault();
    let resealed = rotation::reseal(&mut tx, &store.vault, &vault).await?;
    let webhooks = if keeps_webhooks {
        let kept = rotation::keep_webhook_secrets(&mut tx, &store.vault, &vault).await?;
        format!("Webhooks that keep their secrets: {kept}.")
    } else {
        "Every webhook has a new secret, which its provider's alarms page shows.".into()
    };
    let summary = format!("Secrets encrypted again: {}. {webhooks}", resealed.secrets);
    let old_name = name_of(&store.vault.fingerprint());
    let subject = format!("{old_name} to {}", new.name());
    audit::record(
        &mut tx,
        &Actor::console(),
        "secret-key.rotate",
        &subject,
        &summary,
    )
    .await?;
    tx.commit().await?;
    println!("{summary} API tokens have ended; service keys and browser sessions continue.");
    for label in resealed.damaged {
        println!("Already damaged, and left as it was: {label}. Enter it again.");
    }
    Ok(())
}

fn finish(keys: &Keys, new: &Key) -> Result<()> {
    keys.stage(new)?;
    keys.install()?;
    let name = new.name();
    if keys.is_in_environment {
        println!(
            "The secret key is now {name}. On every node, at every site, set ALLSHIPS_SECRET_KEY \
             to the new key. Then start the nodes, and make a backup."
        );
    } else {
        println!(
            "The secret key is now {name}, in {}. Copy it to a safe place, and to every other \
             node at every site. Then start the nodes, and make a backup.",
            keys.file.display()
        );
    }
    Ok(())
}
