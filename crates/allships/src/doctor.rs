//! Checks what a watch depends on, and broadcasts nothing.

use accounts::{Actor, providers};
use anyhow::{Context, Result, ensure};
use publisher::signers::{self, Installed};
use scheduler::{Setup, Wiring, gateways};
use store::{Mode, Store};
use time::{Duration, OffsetDateTime};

use crate::settings::{Database, Keys, Settings};

const NOTICE: Duration = Duration::days(30);

fn report(what: &str, outcome: Result<String>) -> bool {
    match &outcome {
        Ok(found) => println!("ok     {what}: {found}"),
        Err(fault) => println!("FAULT  {what}: {fault}", fault = crate::causes::told(fault)),
    }
    outcome.is_ok()
}

pub async fn run(settings: Settings) -> Result<bool> {
    let settings = settings.complete()?;
    let database = Database::visit(&settings).await?;
    let outcome = match database.open(&settings).await {
        Ok(store) => examine(&store, &settings).await,
        Err(fault) => Ok(report("database", Err(fault))),
    };
    let can_back_up = report(
        "backup",
        crate::backup::rehearse(&database, &settings).await,
    );
    database.leave().await?;
    Ok(outcome? && can_back_up)
}

async fn examine(store: &Store, settings: &Settings) -> Result<bool> {
    let mut well = report("database", database(store).await)
        & report("secret key", secret_key(store, settings))
        & report("clock", clock(store).await)
        & report("mail", mail(settings).await)
        & report("TLS", tls(settings).await);
    if let Some(outcome) = settings.test_directory().await {
        well &= report("directory", outcome);
    }
    for entry in gateways::all(store)
        .await?
        .iter()
        .filter(|entry| entry.enabled && store.mode == Mode::Live)
    {
        let fault = gateways::test(store, &Actor::console(), &Wiring::Live, entry.id).await?;
        well &= report(
            &format!("gateway {}", entry.name),
            fault.map_or(Ok("the login works".into()), |fault| Err(fault.into())),
        );
    }
    let today = store.clock.now().date();
    let revision = store.revision().await?;
    for provider in providers::all(store).await?.iter().filter(|provider| {
        provider.is_enrolled() && provider.standing == accounts::Standing::Active
    }) {
        let check = async {
            let kinds = provider.kinds(today).len();
            ensure!(kinds > 0, "it has no valid certificate. Record one.");
            ensure!(
                provider.kinds(today + NOTICE).len() == kinds,
                "its certificate ends within 30 days. Record the next."
            );
            ensure!(
                Setup::of(store, provider.id, revision)
                    .await?
                    .route
                    .iter()
                    .any(|entry| entry.enabled),
                "it has no route. Give it a gateway."
            );
            Ok("it may send, and has a route".into())
        };
        well &= report(&format!("provider {}", provider.name), check.await);
        if let Some(signer) = signers::installed(store, provider.id).await? {
            well &= report(
                &format!("S-124 signing of {}", provider.name),
                signing(&signer),
            );
        }
        let setup = Setup::of(store, provider.id, revision).await?;
        if setup.inmarsat_pair().is_some() && !setup.standby {
            println!(
                "note   provider {}: its route sends on both Inmarsat C and SafetyNET II, so ships \
                 print each message twice. Make one the standby, on the provider's page.",
                provider.name
            );
        }
    }
    Ok(well)
}

async fn database(store: &Store) -> Result<String> {
    let durable = "select current_setting('server_version'),
                          current_setting('fsync') = 'on'
                          and current_setting('synchronous_commit') <> 'off'";
    let (version, is_durable): (String, bool) =
        sqlx::query_as(durable).fetch_one(&store.pool).await?;
    ensure!(
        is_durable,
        "fsync or synchronous_commit is off, so a power cut would lose messages. Turn both on."
    );
    for gauge in monitor::vitals::gauges(store).await? {
        ensure!(
            gauge.name != "queue_delay_seconds" || gauge.value < 60.0,
            "work has been due for {:.0} s. Is a node running?",
            gauge.value
        );
        ensure!(
            gauge.name != "providers_held_by_restore" || gauge.value == 0.0,
            "{} providers have not yet resumed after a restore.",
            gauge.value
        );
    }
    Ok(format!("Postgres {version}, {}, durable", store.mode))
}

fn secret_key(store: &Store, settings: &Settings) -> Result<String> {
    if store.mode == Mode::Training {
        return Ok("training needs none".into());
    }
    let key = Keys::of(settings).current()?;
    let key = key.filter(|key| key.fits(&store.vault.fingerprint()));
    let unfinished = "a change of the key did not finish. Run allships key rotate again, and do \
                      what it prints.";
    Ok(key.context(unfinished)?.name())
}

async fn clock(store: &Store) -> Result<String> {
    let theirs: OffsetDateTime = sqlx::query_scalar("select clock_timestamp()")
        .fetch_one(&store.pool)
        .await?;
    let apart = (OffsetDateTime::now_utc() - theirs).abs().as_seconds_f64();
    ensure!(
        apart < 2.0,
        "this machine and the database are {apart:.0} s apart. Set both by NTP."
    );
    let told = tokio::process::Command::new("timedatectl")
        .args(["show", "--property=NTPSynchronized", "--value"])
        .output()
        .await
        .map(|output| output.stdout)
        .unwrap_or_default();
    ensure!(
        told.trim_ascii() != b"no",
        "it is not set by NTP. Turn that on."
    );
    Ok(format!(
        "it agrees with the database's; NTP {}",
        if told.is_empty() {
            "could not be checked"
        } else {
            "sets it"
        }
    ))
}

async fn mail(settings: &Settings) -> Result<String> {
    let mailer = settings.mailer(settings.listen())?;
    if !mailer.is_set_up() {
        return Ok(
            "none is set up, so managers give password links in person, and alarms are not mailed"
                .into(),
        );
    }
    mailer
        .test()
        .await
        .map(|()| "the login to the server works".into())
        .map_err(anyhow::Error::msg)
}

fn signing(signer: &Installed) -> Result<String> {
    let ends = signer.ends_at.date();
    ensure!(
        signer.ends_at - OffsetDateTime::now_utc() > NOTICE,
        "its certificate ends on {ends}, and ships will then refuse its exchange sets. Install \
         the next, on the provider's page."
    );
    Ok(format!("its certificate lasts until {ends}"))
}

async fn tls(settings: &Settings) -> Result<String> {
    let Some((certificate, key)) = settings.tls_cert.as_ref().zip(settings.tls_key.as_ref()) else {
        return Ok("it is not served here".into());
    };
    axum_server::tls_rustls::RustlsConfig::from_pem_file(certificate, key).await?;
    let (_, pem) = x509_parser::pem::parse_x509_pem(&std::fs::read(certificate)?)
        .map_err(|fault| anyhow::anyhow!("{fault}"))?;
    let ends =
        OffsetDateTime::from_unix_timestamp(pem.parse_x509()?.validity().not_after.timestamp())?;
    ensure!(
        ends - OffsetDateTime::now_utc() > NOTICE / 2,
        "the certificate ends on {}. Renew it: a running node loads the new files.",
        ends.date()
    );
    Ok(format!("the certificate lasts until {}", ends.date()))
}
