//! The time of issue, as it stands above, beside or below a heading.

use sheet::{DateOrder, read_time};
use time::OffsetDateTime;

use crate::grammar::read_time_line;

const LABELS: [&str; 4] = ["DATE", "DATED", "ISSUED", "TIME"];
const LONGEST: usize = 60;

/// Kept as written, for its year or the order of its day and month may stand elsewhere in the file.
#[derive(Clone, Debug)]
pub(super) struct Issue {
    pub written: String,
    /// A date with no hour, label or brackets may as well be the day of an exercise.
    pub is_plain_date: bool,
}

impl Issue {
    /// If `plain` holds nothing else.
    pub fn read(plain: &str) -> Option<Self> {
        if plain.len() > LONGEST {
            return None;
        }
        let bare = plain.trim_matches([' ', '(', ')', '.', ':', '-', ',']);
        let labelled = bare.replace("DATE:", "DATE ").replace("TIME:", "TIME ");
        let mut words: Vec<String> = labelled
            .split_whitespace()
            .filter(|word| *word != "OF" && !LABELS.contains(&word.trim_end_matches(':')))
            .map(String::from)
            .collect();
        if let Some(written) = as_time_group(&words.join(" ")) {
            return Some(Self {
                written,
                is_plain_date: false,
            });
        }
        if let [_, .., hour, zone] = words.as_mut_slice()
            && zone == "UTC"
            && hour.len() == 2
            && labelled.contains("DATE")
            && !labelled.contains(':')
        {
            hour.push_str(":00");
        }
        let written = words.join(" ");
        let groups = written.split(|c: char| !c.is_ascii_alphanumeric());
        let is_date = groups.filter(|group| !group.is_empty()).count() >= 3
            && [DateOrder::DayFirst, DateOrder::MonthFirst]
                .iter()
                .any(|order| read_time(&written, Some(*order)).is_ok());
        let is_marked = plain.contains(['(', ':'])
            || plain.contains("UTC")
            || LABELS.iter().any(|label| plain.contains(label));
        is_date.then_some(Self {
            written,
            is_plain_date: !is_marked,
        })
    }

    pub fn moment(&self, year: Option<i32>, order: Option<DateOrder>) -> Option<OffsetDateTime> {
        if as_time_group(&self.written).is_none() {
            return read_time(&self.written, order).ok();
        }
        let whole = |written: &str| read_time_line(written)?.moment(None);
        whole(&self.written).or_else(|| whole(&format!("{} {}", self.written, year?)))
    }
}

/// `011008Z/AUG25` and `2015OO UTC JAN 25`, respelt as the grammar reads them.
fn as_time_group(written: &str) -> Option<String> {
    let (group, rest) = written.split_at_checked(6)?;
    let group = group.replace('O', "0");
    let respelt = format!("{group}{}", rest.replace('/', " "));
    let is_group = group.bytes().all(|byte| byte.is_ascii_digit());
    (is_group && read_time_line(&respelt).is_some()).then_some(respelt)
}
