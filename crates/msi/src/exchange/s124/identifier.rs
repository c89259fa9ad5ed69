//! How S-124 names a message: its series, its number and its `warningType`.

use egc::named;

use crate::Reference;

named! {
    /// How far the warnings of a series reach.
    pub enum Scope {
        Navarea = "navarea", "NAVAREA";
        SubArea = "sub-area", "Sub-Area";
        Coastal = "coastal", "Coastal";
        Local = "local", "Local";
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Purpose {
    Warning,
    NoWarnings,
    Bulletin,
}

#[derive(Clone, Debug)]
pub struct Identifier {
    pub(super) reference: Reference,
    pub(super) scope: Scope,
    purpose: Purpose,
}

impl Scope {
    /// For a series whose type the administrator has not set.
    pub fn of_name(series: &str) -> Self {
        let has = |words: &[&str]| words.iter().any(|word| series.contains(word));
        if has(&["SUB-AREA", "SUBAREA", "SUB AREA", "BALTIC SEA NAV"]) {
            Self::SubArea
        } else if has(&["LOCAL"]) {
            Self::Local
        } else if has(&["NAVAREA", "HYDROLANT", "HYDROPAC", "HYDROARC"]) && !has(&["COAST"]) {
            Self::Navarea
        } else {
            Self::Coastal
        }
    }
}

impl Identifier {
    /// Of a warning, or of a message that only cancels.
    pub fn of(reference: Reference, scope: Scope) -> Self {
        Self::new(reference, scope, Purpose::Warning)
    }

    pub fn of_bulletin(reference: Reference, scope: Scope) -> Self {
        Self::new(reference, scope, Purpose::Bulletin)
    }

    pub(super) fn new(reference: Reference, scope: Scope, purpose: Purpose) -> Self {
        Self {
            reference,
            scope,
            purpose,
        }
    }

    pub fn reference(&self) -> &Reference {
        &self.reference
    }

    pub(super) fn type_code(&self) -> u8 {
        let narrowness = match self.scope {
            Scope::Navarea => 0,
            Scope::SubArea => 1,
            Scope::Coastal => 2,
            Scope::Local => 3,
        };
        match self.purpose {
            Purpose::Warning => 4 - narrowness,
            Purpose::NoWarnings => 5 + narrowness,
            Purpose::Bulletin => 9 + narrowness,
        }
    }

    pub(super) fn type_label(&self) -> String {
        let purpose = match self.purpose {
            Purpose::Warning => "Navigational Warning",
            Purpose::NoWarnings => "No Warning",
            Purpose::Bulletin => "In-Force Bulletin",
        };
        format!("{} {purpose}", self.scope.label())
    }

    pub(super) fn is_international(&self) -> bool {
        self.scope != Scope::Local
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_scope_has_its_three_types() {
        let codes = |purpose| {
            let scopes = [Scope::Local, Scope::Coastal, Scope::SubArea, Scope::Navarea];
            scopes.map(|scope| {
                Identifier::new(Reference::new("", 1, 2026), scope, purpose).type_code()
            })
        };
        assert_eq!(codes(Purpose::Warning), [1, 2, 3, 4]);
        assert_eq!(codes(Purpose::NoWarnings), [8, 7, 6, 5]);
        assert_eq!(codes(Purpose::Bulletin), [12, 11, 10, 9]);
    }
}
