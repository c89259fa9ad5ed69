//! How much a nature of distress tells a ship that comes to help.

const ANY_CALL: &str = "URGENCY CALL PAN ALERT ALARM MESSAGE NATURE OF NOT GIVEN KNOWN SPECIFIED \
    STATED UNKNOWN OTHER TEST";
const ANY_DISTRESS: &str = "DISTRESS UNDESIGNATED UNSPECIFIED UNDEFINED MAYDAY SOS HELP EMERGENCY \
    IN VESSEL SHIP NEED REQUIRE REQUIRED IMMEDIATE ASSISTANCE";
const ANY_BEACON: &str = "406 MHZ EPIRB PLB ELT AIS SART BEACON PERSONAL LOCATOR AIRCRAFT \
    ACTIVATED ACTIVE HEARD ON";

/// The vaguest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tells {
    Nothing,
    Call,
    Distress,
    Beacon,
    Cause,
}

impl Tells {
    /// As much as its most telling word.
    pub fn of(nature: Option<&str>) -> Self {
        let nature = nature.unwrap_or_default().to_uppercase();
        let words = nature.split(|c: char| !c.is_alphanumeric());
        let each = words.filter(|word| !word.is_empty()).map(Self::of_word);
        each.max().unwrap_or(Self::Nothing)
    }

    fn of_word(word: &str) -> Self {
        let is_in = |list: &str| list.split(' ').any(|known| known == word);
        if is_in(ANY_CALL) {
            Self::Call
        } else if is_in(ANY_DISTRESS) {
            Self::Distress
        } else if is_in(ANY_BEACON) {
            Self::Beacon
        } else {
            Self::Cause
        }
    }
}
