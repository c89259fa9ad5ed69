//! The ways in which stations and offices write a header.

use std::fmt;

use crate::Problem;

const LONGEST: usize = 200;

/// A header split into its codes, which may still be wrong. It prints with colons.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spelt {
    pub c0: Option<String>,
    /// C1 to C5.
    pub codes: [String; 5],
    /// What follows the codes in `CCODE/1:31:04:01:00/AOW+POR/NWS/CCODE`: the ocean regions.
    pub regions: Vec<String>,
}

impl Spelt {
    /// Colons, commas, semicolons, slashes or spaces may part the codes, after `EGC`, `CODE:` or
    /// `CCODE/`.
    pub fn read(typed: &str) -> Result<Self, Problem> {
        let unreadable = |fault: String| {
            let message = format!(
                "{fault} Write five codes, or six with the ocean region, such as 1:31:04:11:00."
            );
            Problem::error("unreadable-header", "header", message).citing("annex 2, paragraph 3")
        };
        if typed.trim().len() > LONGEST {
            return Err(unreadable(format!(
                "This line has over {LONGEST} characters, so it is not a header."
            )));
        }
        let upper = typed
            .trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
            .to_uppercase();
        let (body, regions) = if let Some((body, rest)) = upper
            .strip_prefix("CCODE/")
            .and_then(|rest| rest.split_once('/'))
        {
            let named = rest.split('/').next().unwrap_or_default();
            (
                body,
                named
                    .split('+')
                    .map(str::trim)
                    .filter(|name| *name != "CCODE")
                    .map(Into::into)
                    .collect(),
            )
        } else {
            let bare = ["EGC", "CCODE", "CODE"]
                .iter()
                .find_map(|word| upper.strip_prefix(word));
            (
                bare.map_or(upper.as_str(), |rest| {
                    rest.trim_start_matches([' ', ':', '/', ','])
                }),
                vec![],
            )
        };
        let fields: Vec<&str> = body
            .trim()
            .split([':', ',', ';', '/'])
            .map(str::trim)
            .collect();
        if fields.len() > 1 && fields.contains(&"") {
            return Err(unreadable(
                "A code is missing next to one of the separators.".into(),
            ));
        }
        let mut codes: Vec<String> = fields
            .iter()
            .flat_map(|field| field.split_whitespace())
            .map(Into::into)
            .collect();
        let count = codes.len();
        let c0 = (count == 6).then(|| codes.remove(0));
        let plural = if count == 1 { "" } else { "s" };
        let codes = codes
            .try_into()
            .map_err(|_| unreadable(format!("The header has {count} code{plural}.")))?;
        Ok(Self { c0, codes, regions })
    }

    /// Whether a line is meant as a header, right or wrong, rather than as prose or a list of
    /// numbers.
    pub fn resembles(line: &str) -> bool {
        Self::read(line).is_ok_and(
            |Self {
                 c0,
                 codes: [c1, c2, _, c4, c5],
                 ..
             }| {
                let short_number = |code: &String| {
                    code.len() <= 2 && code.bytes().all(|byte| byte.is_ascii_digit())
                };
                c1.len() == 1 && c0.iter().chain([&c1, &c2, &c4, &c5]).all(short_number)
            },
        )
    }
}

impl fmt::Display for Spelt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &self
                .c0
                .iter()
                .chain(&self.codes)
                .map(String::as_str)
                .collect::<Vec<_>>()
                .join(":"),
        )
    }
}
