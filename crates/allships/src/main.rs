//! The binary: command line, settings and wiring.
//!
//! Start at `cli.rs`, which lists the commands. `serve.rs` puts the running portal together, and
//! `settings.rs` reads what it is configured with.

mod backup;
mod causes;
mod check;
mod cli;
mod client;
mod doctor;
mod folder;
mod input;
mod listen;
mod read;
mod records;
mod rotate;
mod send;
mod serve;
mod settings;
mod simulate;

use std::process::ExitCode;

use clap::FromArgMatches;
use tokio_util::sync::CancellationToken;

use cli::{AccountCommand, AuditCommand, Cli, Command, KeyCommand};

fn main() -> ExitCode {
    let given = Cli::from_arg_matches(&cli::command().get_matches());
    let outcome = match given.unwrap_or_else(|fault| fault.exit()).command {
        Command::Check(arguments) => check::run(&arguments),
        Command::Read(arguments) => read::run(&arguments),
        Command::Send(arguments) => in_runtime(send::run(arguments)),
        Command::Listen(arguments) => in_runtime(listen::run(arguments)),
        Command::Vessels { file, settings } => {
            in_runtime(records::import_vessels(&file, *settings))
        }
        Command::Backup { file, settings } => in_runtime(backup::backup(&file, *settings)),
        Command::Restore { file, settings } => in_runtime(backup::restore(&file, *settings)),
        Command::Doctor(settings) => in_runtime(doctor::run(*settings)),
        Command::Completions { shell } => {
            clap_complete::generate(
                shell,
                &mut cli::command(),
                "allships",
                &mut std::io::stdout(),
            );
            Ok(true)
        }
        Command::Manual { folder } => clap_mangen::generate_to(cli::command(), folder)
            .map(|()| true)
            .map_err(Into::into),
        Command::JudgePassword => accounts::password::judge::answer()
            .map(|()| true)
            .map_err(Into::into),
        Command::Serve(settings) => in_runtime(serve::run(*settings)),
        Command::Simulate(arguments) => in_runtime(simulate::run(arguments)),
        Command::Audit(AuditCommand::Verify(settings)) => {
            in_runtime(records::verify_audit(*settings))
        }
        Command::Key(KeyCommand::Rotate(arguments)) => in_runtime(rotate::run(arguments)),
        Command::Account(AccountCommand::Reset { username, settings }) => {
            in_runtime(records::reset_account(&username, *settings))
        }
    };
    match outcome {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        // Whoever was reading, such as `head`, has all that it wants.
        Err(fault)
            if fault
                .downcast_ref::<std::io::Error>()
                .is_some_and(|fault| fault.kind() == std::io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(fault) => {
            eprintln!("allships: {fault}", fault = causes::told(&fault));
            ExitCode::from(if fault.is::<settings::Usage>() { 2 } else { 1 })
        }
    }
}

fn in_runtime(command: impl Future<Output = anyhow::Result<bool>>) -> anyhow::Result<bool> {
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(Box::pin(command));
    runtime.shutdown_background();
    outcome
}

/// Resolves on SIGTERM or Ctrl-C. The handlers are in place from the call on.
fn asked_to_stop() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
    })
}

/// The same, as a token that is then cancelled.
fn token_of_stop() -> std::io::Result<CancellationToken> {
    let stop = asked_to_stop()?;
    let stopping = CancellationToken::new();
    let guard = stopping.clone().drop_guard();
    tokio::spawn(async move { (stop.await, drop(guard)) });
    Ok(stopping)
}
