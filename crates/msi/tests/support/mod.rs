//! What several of the reader's test files need.

use msi::{Reading, Setting, check};

/// The codes of the advice that a text gets.
pub fn advice(text: &str, setting: &Setting) -> Vec<String> {
    check(&Reading::of(text, None), setting)
        .into_iter()
        .map(|problem| problem.code)
        .collect()
}
