//! Puts a node together, runs it, and stops it in good order.

mod certificate;
mod duties;
mod exercise;
mod listener;
mod standby;

use std::io::IsTerminal;
use std::sync::Arc;

use anyhow::{Context, Result};
use portal::Portal;
use rescue::priority::Courier;
use scheduler::Dispatcher;
use tokio_util::sync::CancellationToken;
use tracing_subscriber::EnvFilter;

use crate::settings::{Database, Settings, Usage};

pub async fn run(settings: Settings) -> Result<bool> {
    let mut settings = settings.complete()?;
    certificate::sign_own_if_needed(&mut settings)?;
    certificate::survive_hangup(&settings)?;
    settings.check_exposure()?;
    if settings.scenario && !settings.training {
        let why = "--scenario is made-up traffic, and only for training. Add --training.";
        return Err(Usage(why.into()).into());
    }
    let filter =
        EnvFilter::try_from_env("ALLSHIPS_LOG").unwrap_or_else(|_| "info,sqlx=error".into());
    let logs = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_ansi(std::io::stderr().is_terminal())
        .with_writer(std::io::stderr);
    if settings.log_json {
        logs.json().init();
    } else {
        logs.init();
    }
    if let Ok(program) = std::env::current_exe() {
        accounts::password::judge::use_program(program);
    }
    let stopping = crate::token_of_stop()?;
    let socket = std::net::TcpListener::bind(settings.listen()).with_context(|| {
        format!(
            "{} cannot be used. Name another --listen",
            settings.listen()
        )
    })?;
    let directory = settings.directory(socket.local_addr()?)?;
    let database = Database::start(&settings).await?;
    let outcome = tokio::select! {
        outcome = run_node(&settings, &database, directory, socket, stopping) => outcome,
        fault = database.watch_key(&settings) => Err(fault),
        never = database.keep_running() => match never {},
    };
    database.leave().await?;
    outcome.map(|()| true)
}

async fn run_node(
    settings: &Settings,
    database: &Database,
    directory: Option<oidc::Directory>,
    socket: std::net::TcpListener,
    stopping: CancellationToken,
) -> Result<()> {
    standby::wait(settings, database, &socket, &stopping).await?;
    if stopping.is_cancelled() {
        return Ok(());
    }
    let store = database.open(settings).await?;
    let mut portal = Portal::new(
        &store,
        settings.mailer(socket.local_addr()?)?,
        stopping.clone(),
    );
    portal.directory = directory;
    portal.proxies = settings.proxies()?;
    if settings.training {
        exercise::start(settings, &store, &mut portal).await?;
    } else if let Some(link) = accounts::links::first(&store, &portal.mailer).await? {
        println!(
            "There is no administrator yet. This link makes the first one, and works once:\n{link}"
        );
    }
    let dispatcher = Dispatcher::new(&store, portal.wiring.clone(), stopping.clone());
    let courier = Courier::new(&store, portal.wiring.clone(), stopping.clone());
    let background = store.apart(3);
    let duties = duties::all(settings, &portal, &store, &background).await?;
    if let Some(exercise) = &portal.exercise {
        exercise.attend(Arc::new(dispatcher.clone())).await;
    }
    duties::start(duties, &store, portal.exercise.as_ref(), &stopping).await;
    if let Some(exercise) = &portal.exercise {
        exercise::load_scenario(exercise, &stopping).await;
    }
    let url = portal.mailer.url("");
    let auditing = portal.refusals.start_writing(&background);
    let serving = listener::serve(settings, socket, portal.router(), stopping.clone()).await?;
    let dispatching = tokio::spawn(dispatcher.run());
    let carrying = tokio::spawn(courier.run());
    println!("Allships ({}) is ready at {url}", store.mode);
    let served = serving.await;
    stopping.cancel();
    auditing.finish().await;
    dispatching.await?;
    carrying.await?;
    Ok(served?)
}
