//! S-124's two lists of what a warning is about.

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use serde::{Deserialize, Deserializer, Serialize, de};

/// Each list is numbered from 1, without gaps.
struct Row {
    label: &'static str,
    /// The subjects that a detail suits.
    subjects: Vec<u16>,
}

static SUBJECTS: LazyLock<Vec<Row>> =
    LazyLock::new(|| rows(include_str!("../../data/subjects.csv")));
static DETAILS: LazyLock<Vec<Row>> = LazyLock::new(|| rows(include_str!("../../data/details.csv")));

fn rows(file: &'static str) -> Vec<Row> {
    let row = |line: &'static str| {
        let mut cells = line.split(',').skip(1);
        let label = cells.next().unwrap_or_default();
        let subjects = cells.flat_map(str::split_whitespace).flat_map(str::parse);
        Row {
            label,
            subjects: subjects.collect(),
        }
    };
    file.lines().skip(1).map(row).collect()
}

/// What a warning is about: the code of S-124's `navwarnTypeGeneral`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, utoipa::ToSchema)]
pub struct Subject(u16);

/// A finer subject: the code of S-124's `navwarnTypeDetails`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, utoipa::ToSchema)]
pub struct Detail(u16);

macro_rules! code_list {
    ($name:ident, $rows:ident, $noun:literal) => {
        impl $name {
            pub fn all() -> impl Iterator<Item = Self> {
                (1..).take($rows.len()).map(Self)
            }

            pub fn from_code(code: u16) -> Option<Self> {
                let is_listed = (1..=$rows.len()).contains(&usize::from(code));
                is_listed.then_some(Self(code))
            }

            pub fn code(self) -> u16 {
                self.0
            }

            pub fn label(self) -> &'static str {
                self.row().label
            }

            pub(super) fn from_label(label: &str) -> Option<Self> {
                Self::all().find(|each| each.label().eq_ignore_ascii_case(label))
            }

            fn row(self) -> &'static Row {
                &$rows[usize::from(self.0) - 1]
            }

            fn refusal(typed: &str) -> String {
                format!(
                    "{} is not a {} of S-124. Give a number from 1 to {}.",
                    sheet::quoted(typed),
                    $noun,
                    $rows.len()
                )
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                self.0.fmt(formatter)
            }
        }

        impl FromStr for $name {
            type Err = String;

            fn from_str(typed: &str) -> Result<Self, String> {
                let typed = typed.trim();
                let found = match typed.parse() {
                    Ok(code) => Self::from_code(code),
                    Err(_) => Self::from_label(typed),
                };
                found.ok_or_else(|| Self::refusal(typed))
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let number = i64::deserialize(deserializer)?;
                let found = u16::try_from(number).ok().and_then(Self::from_code);
                found.ok_or_else(|| de::Error::custom(Self::refusal(&number.to_string())))
            }
        }
    };
}

code_list!(Subject, SUBJECTS, "subject");
code_list!(Detail, DETAILS, "detail");

impl Subject {
    pub const OTHER_HAZARDS: Self = Self(5);
    pub const IN_FORCE_BULLETIN: Self = Self(8);
    pub const PIRACY: Self = Self(12);
    /// Special operations, towing and works.
    const ACTIVITIES: [Self; 3] = [Self(17), Self(18), Self(19)];

    /// Those that suit it. Some subjects have none.
    pub fn details(self) -> impl Iterator<Item = Detail> {
        Detail::all().filter(move |detail| detail.row().subjects.contains(&self.0))
    }

    /// It is done and then over, so one day named with it is its period.
    pub(super) fn is_activity(self) -> bool {
        Self::ACTIVITIES.contains(&self)
    }
}
