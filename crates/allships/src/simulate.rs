use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::{Context, Result};
use simulator::{PASSWORD, STATIONS, Simulator, USERNAME};

#[derive(clap::Args)]
pub struct Arguments {
    /// Where its HTTP controls answer. The stations take the ports after it, or any free ones if it
    /// is 0
    #[arg(long, default_value = "127.0.0.1:7000")]
    listen: SocketAddr,
    /// A file in which the stations remember what they hold
    #[arg(long)]
    journal: Option<PathBuf>,
}

pub async fn run(arguments: Arguments) -> Result<bool> {
    let stopping = crate::token_of_stop()?;
    let simulator = Simulator::new(time::OffsetDateTime::now_utc, arguments.journal.as_deref())
        .context("the journal cannot be used")?;
    let taken = || {
        format!(
            "{} or a port after it cannot be used. Name another --listen",
            arguments.listen
        )
    };
    let controls = std::net::TcpListener::bind(arguments.listen).with_context(taken)?;
    simulator
        .listen(
            arguments.listen.ip(),
            if arguments.listen.port() == 0 {
                0
            } else {
                arguments.listen.port().saturating_add(1)
            },
        )
        .await
        .with_context(taken)?;
    for station in STATIONS {
        println!(
            "{:<11} {}",
            station.name,
            simulator.address_of(station.name).unwrap_or_default()
        );
    }
    println!(
        "Each takes the login {USERNAME} with the password {PASSWORD}, and the shipped profile \
         of its name."
    );
    println!("What they transmit: http://{}/air", controls.local_addr()?);
    server::serve(controls, simulator.controls(), None, stopping)?.await?;
    Ok(true)
}
