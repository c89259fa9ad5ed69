//! What a station would act on if it met it inside a text.

use crate::Problem;

/// Lines that end a transmission on common store-and-forward systems. A profile adds its station's
/// own. A forecast's own dots, even a bare `.S`, are not among them: the gateway makes those safe
/// on the wire.
const TERMINATORS: [&str; 2] = [".END", "/END"];

/// The text is upper-case ASCII.
pub(super) fn find(text: &str) -> impl Iterator<Item = Problem> {
    let mut offset = 0;
    text.split('\n').zip(1..).filter_map(move |(line, number)| {
        let start = offset;
        offset += line.len() + 1;
        let whole = start..start + line.len();
        let problem = if let Some(at) = line.find("NNNN") {
            let message = format!(
                "NNNN on line {number} would end the message there. Remove it: the portal adds \
                 its own at the end."
            );
            Problem::error("end-of-message", "text", message)
                .at(start + at..start + at + 4)
                .fix("Remove NNNN", "")
        } else if TERMINATORS.contains(&line.trim()) || line.contains("+++") {
            let message = format!(
                "Line {number} looks like a station's end-of-transmission code. Change or remove \
                 it."
            );
            Problem::error("terminator", "text", message).at(whole)
        } else if is_cancel_command(line) {
            let message = format!(
                "Line {number} looks like a station's CANCEL command. Name the series and the \
                 year, as in CANCEL NAVAREA IV 414/23."
            );
            return Some(
                Problem::error("station-command", "text", message)
                    .at(whole)
                    .citing("8.4"),
            );
        } else {
            return None;
        };
        Some(problem.citing("annex 2, paragraph 4"))
    })
}

/// `CANCEL` and a bare number, alone or with `AT` and a time. A year, a list or a zone after the
/// number shows that it names warnings or a time: `CANCEL 2, 4/26`, `CANCEL 181500 UTC JUN`.
fn is_cancel_command(line: &str) -> bool {
    let mut words = line.split_whitespace();
    let is_number = |word: &str| {
        let digits = word.trim_end_matches(['.', ';']);
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    words.next() == Some("CANCEL")
        && words.next().is_some_and(is_number)
        && matches!(words.next(), None | Some("AT"))
}
