//! Judges a password in a short process of its own.
//!
//! zxcvbn builds tables of some megabytes at its first use, and never frees them. A node would
//! keep that memory for a check that it makes a few times a year.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;

use super::strength::{Candidate, Weakness};

/// The argument with which the program is run.
pub const COMMAND: &str = "judge-password";

static PROGRAM: OnceLock<PathBuf> = OnceLock::new();

/// Names a program that calls [`answer`] when it is given [`COMMAND`]. Without one, passwords are
/// judged in this process.
pub fn use_program(program: PathBuf) {
    PROGRAM.set(program).ok();
}

/// Reads one password from standard input, and writes the verdict to standard output.
pub fn answer() -> io::Result<()> {
    let candidate: Candidate = serde_json::from_reader(io::stdin().lock())?;
    let mut output = io::stdout().lock();
    serde_json::to_writer(&mut output, &candidate.weakness())?;
    output.flush()
}

/// It blocks.
pub(super) fn weakness(candidate: &Candidate) -> Option<Weakness> {
    let Some(program) = PROGRAM.get() else {
        return candidate.weakness();
    };
    ask(program, candidate).unwrap_or_else(|fault| {
        tracing::warn!("a password is judged in the node's own process: {fault}");
        candidate.weakness()
    })
}

/// The password goes through a pipe, since other users can read a process's arguments.
fn ask(program: &Path, candidate: &Candidate) -> io::Result<Option<Weakness>> {
    let question = serde_json::to_vec(candidate)?;
    let mut judge = Command::new(program)
        .arg(COMMAND)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        // A panic's message could quote the password.
        .stderr(Stdio::null())
        .spawn()?;
    let asked = judge.stdin.take().map(|mut pipe| pipe.write_all(&question));
    let output = judge.wait_with_output()?;
    asked.transpose()?;
    Ok(serde_json::from_slice(&output.stdout)?)
}
