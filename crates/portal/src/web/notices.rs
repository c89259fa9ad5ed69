//! What is said after an action that several pages offer.

use desk::decisions::Resent;

pub fn resent_notice(resent: &Resent) -> String {
    let queued = match resent.queued {
        1 => "1 broadcast is queued again, under the same number.".into(),
        count => format!("{count} broadcasts are queued again, under the same numbers."),
    };
    match resent.refused.first() {
        Some(first) => format!(
            "{queued} {} could not be queued. {first}",
            resent.refused.len()
        ),
        None => queued,
    }
}
