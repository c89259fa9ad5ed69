//! Where a message begins and ends, also when noise has touched the mark. The readers and
//! `allships listen` must agree on it.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use super::heading;
pub use super::sentences::{Share, is_nmea, share_of};

/// More characters than this beside a mark are text.
pub(super) const NOISE: usize = 3;

static WHOLE_START: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?i-u)ZCZC *([A-Z*_]{2}[0-9*_]{2})?").expect("a fixed pattern"));
/// It needs its number and the line's end, or `SZCZECIN` would start a message.
static DAMAGED_START: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?ix)
        (?: ( [Z*_][C*_][Z*_][C*_] ) \ *              # lost characters
          | (?: Z\SZC | ZC\SC | ZCZ\S? | CZC | ZZC | ZCC ) \ +  # a wrong or missing one
        )
        ( [A-Z*_]{2}[0-9*_]{2} ) \s* $";
    Regex::new(pattern).expect("a fixed pattern")
});

/// `ZCZC` and B1B2B3B4.
pub(super) struct Start {
    pub span: Range<usize>,
    /// None if it did not arrive whole.
    pub identity: Option<String>,
}

pub(super) fn navtex_start(line: &str) -> Option<Start> {
    let start = |span, identity: Option<regex::Match>| Start {
        span,
        identity: identity
            .map(|identity| identity.as_str().to_uppercase())
            .filter(|identity| !identity.contains(['*', '_'])),
    };
    if let Some(found) = WHOLE_START.captures(line) {
        return Some(start(found.get(0)?.range(), found.get(1)));
    }
    let found = DAMAGED_START.captures(line)?;
    let whole = found.get(0)?;
    let has_a_letter = whole.as_str().contains(char::is_alphabetic);
    has_a_letter.then(|| start(whole.range(), found.get(2)))
}

/// Where in the line a printout's heading or a NAVTEX message begins.
pub fn opening_at(line: &str) -> Option<usize> {
    let printed = heading::find(line).map(|heading| heading.start);
    printed.or_else(|| {
        let start = navtex_start(line)?;
        // A bare ZCZC also stands inside forecasts that come by satellite.
        let is_bare = start.span.len() <= "ZCZC ".len() && start.span.end == line.len();
        (!is_bare).then_some(start.span.start)
    })
}

/// Whether the line is `NNNN`, or what noise has left of it.
pub fn is_end(line: &str) -> bool {
    let line = line.trim();
    if line.len() > 20 {
        return false;
    }
    let line = line.to_ascii_uppercase();
    let length = line.chars().count();
    let sound = line.matches('N').count();
    let lost = line.matches(['*', '_']).count();
    let has_noise_round_it = line.contains("NNN") && length - sound <= 2 && !line.contains(' ');
    has_noise_round_it || (length == 4 && (sound == 3 || (sound > 0 && sound + lost == 4)))
}

/// Whether the line gives a date and a time, which above a heading are those of its message.
pub fn is_time(line: &str) -> bool {
    super::printout::has_time(line)
}
