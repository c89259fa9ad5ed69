use clap::{CommandFactory, Parser, Subcommand};

use crate::settings::Settings;
use crate::{check, read, simulate};

/// The settings that say which database is meant.
const DATABASE: [&str; 5] = [
    "config",
    "training",
    "data_dir",
    "database_url",
    "postgres_bin",
];

/// The portal from which shore authorities warn ships at sea
#[derive(Parser)]
#[command(
    name = "allships",
    version,
    after_help = "Exit status: 0 done, 1 the input was refused, 2 wrong usage."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

/// Every command that takes the settings accepts them all, so that one list of flags serves each.
/// Its help lists only those that it uses.
pub fn command() -> clap::Command {
    let examined = [
        "smtp_url",
        "mail_from",
        "tls_cert",
        "tls_key",
        "oidc_issuer",
        "oidc_client_id",
    ];
    Cli::command().mut_subcommands(|command| match command.get_name() {
        "backup" | "restore" | "vessels" => listing(command, &[]),
        "doctor" => listing(command, &examined),
        "audit" => command.mut_subcommands(|verify| listing(verify, &[])),
        "key" => command.mut_subcommands(|rotate| listing(rotate, &["new_webhook_secrets"])),
        "account" => command.mut_subcommands(|reset| listing(reset, &["public_url"])),
        _ => command,
    })
}

fn listing(command: clap::Command, more: &[&str]) -> clap::Command {
    command.mut_args(|flag| {
        let name = flag.get_id().as_str();
        if name == "training" {
            return flag.help("Use the training database");
        }
        let is_used = flag.is_positional() || DATABASE.contains(&name) || more.contains(&name);
        flag.hide(!is_used)
    })
}

#[derive(Subcommand)]
pub enum Command {
    /// Run the portal and the scheduler
    Serve(Box<Settings>),
    /// Explain and check a header, or a whole LES message with its header
    Check(check::Arguments),
    /// Read the positions, shapes and cancellations in a warning or a bulletin
    Read(read::Arguments),
    /// Issue a file that has a C-code header, once, through a running portal
    Send(crate::send::Arguments),
    /// Forward an AIS feed, or what a monitoring receiver hears, to a running portal
    Listen(crate::listen::Arguments),
    /// Import a register of vessels from CSV, showing progress
    Vessels {
        file: std::path::PathBuf,
        #[command(flatten)]
        settings: Box<Settings>,
    },
    /// Run simulated stations and ships by themselves, to try a live portal against
    Simulate(simulate::Arguments),
    /// Write the whole database to a file, also while the portal runs
    Backup {
        file: std::path::PathBuf,
        #[command(flatten)]
        settings: Box<Settings>,
    },
    /// Read a backup into an empty database
    Restore {
        file: std::path::PathBuf,
        #[command(flatten)]
        settings: Box<Settings>,
    },
    /// Check the database, backups, clock, gateways, mail and certificates
    Doctor(Box<Settings>),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages into a folder
    #[command(hide = true)]
    Manual { folder: std::path::PathBuf },
    /// Judge one password for a running node
    #[command(hide = true, name = accounts::password::judge::COMMAND)]
    JudgePassword,
    /// Work with the audit trail
    #[command(subcommand)]
    Audit(AuditCommand),
    /// Work with accounts
    #[command(subcommand)]
    Account(AccountCommand),
    /// Work with the secret key
    #[command(subcommand)]
    Key(KeyCommand),
}

#[derive(Subcommand)]
pub enum KeyCommand {
    /// Change the secret key, and encrypt every stored secret again
    Rotate(crate::rotate::Arguments),
}

#[derive(Subcommand)]
pub enum AuditCommand {
    /// Recompute every chain, and name the first entry that is altered or missing
    Verify(Box<Settings>),
}

#[derive(Subcommand)]
pub enum AccountCommand {
    /// Print a password link for someone who is locked out, and turn their second factor off
    Reset {
        username: String,
        #[command(flatten)]
        settings: Box<Settings>,
    },
}
