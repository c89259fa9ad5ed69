//! Gives a training portal its exercise, and tells its operator how to sign in.

use anyhow::Result;
use portal::Portal;
use store::Store;
use tokio_util::sync::CancellationToken;
use training::Exercise;

use crate::settings::Settings;

pub async fn start(settings: &Settings, store: &Store, portal: &mut Portal) -> Result<()> {
    let exercise = Exercise::start(store, &settings.data_dir()).await?;
    let given = std::env::var("ALLSHIPS_TRAINING_PASSWORD")
        .ok()
        .filter(|password| !password.is_empty());
    let password = given
        .clone()
        .unwrap_or_else(|| store::new_secret().replace(['-', '_'], "")[..14].into());
    training::set_password(store, &password).await?;
    let accounts = training::ACCOUNTS.map(|(name, _)| name);
    println!("Training accounts: {}", accounts.join(", "));
    match given {
        Some(_) => println!("Their password: as in ALLSHIPS_TRAINING_PASSWORD"),
        None => println!("Their password: {password}"),
    }
    // Whoever chose a password, or opened the portal to others, wants it asked for.
    if settings.scenario && settings.is_local() && given.is_none() {
        println!("On this computer, the sign-in page does not ask for it.");
        portal.local_password = Some(password);
    }
    if settings.scenario && !exercise.choose_scenario().await? {
        println!(
            "This database already has traffic, so the scenario is not added. To get it, name a \
             new --data-dir."
        );
    }
    portal.wiring = exercise.wiring.clone();
    portal.exercise = Some(exercise);
    Ok(())
}

/// The portal is of use without it, for example where a trainee has suspended a provider.
pub async fn load_scenario(exercise: &Exercise, stopping: &CancellationToken) {
    let outcome = stopping.run_until_cancelled(exercise.load_scenario()).await;
    if let Some(Err(fault)) = outcome {
        println!("The scenario is not complete, and the next start will try again: {fault}");
    }
}
