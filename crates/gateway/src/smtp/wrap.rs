//! Fits a text into the lines of a mail. A station reads the body literally, so every break that
//! we add reaches the ships: only a line that mail cannot carry is broken.

use crate::Fault;

/// In bytes. RFC 5321 allows 998; this leaves room for a doubled dot and for relays that fold
/// early.
const WIDTH: usize = 980;
/// No command has more words.
const LONGEST_COMMAND: usize = 12;
/// What ends a text or opens a frame, at some station or other.
const SIGNALS: [&str; 3] = ["NNNN", "ZCZC", "."];

/// Whether the station would obey this line.
type IsCommand<'a> = &'a dyn Fn(&str) -> bool;

/// The text with each line ended by a line feed, and none too long.
pub(crate) fn wrapped(text: &str, is_command: IsCommand) -> Result<String, Fault> {
    let mut body = String::new();
    for line in text.lines() {
        // A carriage return by itself is not allowed in mail, and some servers end a line at it.
        let line = line.trim_end_matches('\r').replace('\r', " ");
        let mut rest = line.as_str();
        while rest.len() > WIDTH {
            let at = best_break(rest, is_command).ok_or_else(|| {
                Fault::Refused(format!(
                    "Not sent: a line is longer than {WIDTH} characters, and cannot be divided \
                     safely. Divide it into shorter lines."
                ))
            })?;
            body.extend([rest[..at].trim_end(), "\n"]);
            rest = rest[at..].trim_start();
        }
        body.extend([rest, "\n"]);
    }
    Ok(body)
}

/// The last safe place outside a position; or else between any words; or else inside an endless
/// word.
fn best_break(line: &str, is_command: IsCommand) -> Option<usize> {
    let places = || (1..=WIDTH).rev().filter(|at| line.is_char_boundary(*at));
    let spaces = || places().filter(|at| line[*at..].starts_with(' '));
    spaces()
        .filter(|at| !is_inside_position(line[..*at].trim_end(), line[*at..].trim_start()))
        .chain(spaces().filter(|at| !ends_in_latitude(&line[..*at])))
        .chain(spaces())
        .chain(places())
        .find(|at| is_safe(line[..*at].trim_end(), line[*at..].trim_start(), is_command))
}

/// As in `43-10.00N 069-20.00W`, or `43 10.0 N, 069 20.0 W`.
fn is_inside_position(before: &str, after: &str) -> bool {
    let next_word = after
        .split(' ')
        .next()
        .unwrap_or_default()
        .trim_end_matches([',', '.']);
    let after_figures = before.trim_end_matches(',').ends_with(is_figure);
    let goes_on = next_word.starts_with(is_figure) || ["N", "S", "E", "W"].contains(&next_word);
    (after_figures || ends_in_latitude(before)) && goes_on
}

fn ends_in_latitude(text: &str) -> bool {
    let figures = text.trim_end_matches([',', ' ']).strip_suffix(['N', 'S']);
    figures.is_some_and(|figures| figures.trim_end().ends_with(is_figure))
}

fn is_figure(c: char) -> bool {
    c.is_ascii_digit()
}

fn is_safe(before: &str, after: &str, is_command: IsCommand) -> bool {
    let is_signal = |signal: &&str| {
        after
            .get(..signal.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(signal))
    };
    let mut openings = after
        .match_indices(' ')
        .take(LONGEST_COMMAND)
        .map(|(at, _)| &after[..at]);
    let leaves_a_command = is_command(before) || before.trim_start().eq_ignore_ascii_case("NNNN");
    let starts_a_command =
        SIGNALS.iter().any(is_signal) || is_command(after) || openings.any(is_command);
    !leaves_a_command && !starts_a_command
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const PHRASES: [&str; 8] = [
        "WRECK",
        "IN",
        "43-10.00N 069-20.00W",
        "AT 43 10.0 N 069 20.0 W",
        "NNNN",
        ".SYNOPSIS",
        "CANCEL 12",
        "DEPTH=3M.",
    ];

    fn is_cancel(line: &str) -> bool {
        line == "CANCEL 12"
    }

    #[test]
    fn a_line_that_mail_can_carry_is_left_as_written() {
        let text = format!("  A   TABLE \n\n{}\n", "X ".repeat(WIDTH / 2));
        assert_eq!(wrapped(&text, &is_cancel), Ok(text));
    }

    #[test]
    fn an_endless_word_is_divided_and_loses_nothing() {
        let word = "É".repeat(1500);
        let body = wrapped(&word, &is_cancel).unwrap();
        assert!(body.lines().all(|line| line.len() <= WIDTH));
        assert_eq!(body.replace('\n', ""), word);
    }

    #[test]
    fn a_line_with_no_safe_break_is_refused() {
        assert!(matches!(
            wrapped(&".".repeat(1500), &is_cancel),
            Err(Fault::Refused(_))
        ));
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 100,
            rng_seed: RngSeed::Fixed(5321),
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_break_splits_no_position_and_makes_no_command(
            phrases in prop::collection::vec(prop::sample::select(&PHRASES[..]), 100..400),
        ) {
            let text = format!("START {}", phrases.join(" "));
            let body = wrapped(&text, &is_cancel).unwrap();
            prop_assert_eq!(body.trim_end().replace('\n', " "), text.clone());
            for position in ["43-10.00N 069-20.00W", "43 10.0 N 069 20.0 W"] {
                prop_assert_eq!(body.matches(position).count(), text.matches(position).count());
            }
            for line in body.lines() {
                prop_assert!(line.len() <= WIDTH);
                prop_assert!(
                    !["NNNN", ".", "CANCEL 12"].iter().any(|start| line.starts_with(start)),
                    "{}",
                    line,
                );
            }
        }
    }
}
