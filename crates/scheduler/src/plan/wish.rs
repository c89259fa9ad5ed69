//! What is to be planned.

use egc::{Header, Region, Text};
use gateway::Network;
use time::OffsetDateTime;
use uuid::Uuid;

use crate::Place;
use crate::navtex::NavtexWish;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wish<'a> {
    pub header: Header,
    pub place: &'a Place,
    pub text: &'a Text,
    /// Bytes to keep free for the reference, which is known only at issue.
    pub heading_size: usize,
    pub start_at: OffsetDateTime,
    pub cancel_at: Option<OffsetDateTime>,
    /// Plan what the manual prescribes for the kind, not the header's one C4.
    pub as_prescribed: bool,
    pub wait_for_slot: bool,
    /// Empty for every network on the provider's route.
    pub networks: &'a [Network],
    /// Empty to leave the choice of satellites to the rules.
    pub regions: &'a [Region],
    /// What the text marks out.
    pub shapes: &'a [chart::Shape],
    pub navtex: Option<&'a NavtexWish>,
    /// The text as typed, for SafetyNET II to carry in 8 bits.
    pub eight_bit: Option<&'a str>,
    /// For NAVTEX stations on 490 or 4209.5 kHz, as it was typed.
    pub translation: Option<&'a str>,
    /// What the text says, if it has been read already.
    pub reading: Option<&'a msi::Reading>,
    /// The NAVTEX stations that have carried the initial message of this relay's distress.
    pub relayed_by: &'a [Uuid],
    /// The route's standby holds, although `networks` names both Inmarsat C and SafetyNET II.
    pub keeps_standby: bool,
}

impl<'a> Wish<'a> {
    pub fn new(header: Header, place: &'a Place, text: &'a Text, start_at: OffsetDateTime) -> Self {
        Self {
            header,
            place,
            text,
            start_at,
            cancel_at: None,
            as_prescribed: false,
            wait_for_slot: false,
            networks: &[],
            regions: &[],
            heading_size: 0,
            shapes: &[],
            navtex: None,
            eight_bit: None,
            translation: None,
            reading: None,
            relayed_by: &[],
            keeps_standby: false,
        }
    }

    pub fn with_heading_size(mut self, heading_size: usize) -> Self {
        self.heading_size = heading_size;
        self
    }

    pub fn with_cancel_at(mut self, cancel_at: Option<OffsetDateTime>) -> Self {
        self.cancel_at = cancel_at;
        self
    }

    pub fn with_as_prescribed(mut self, as_prescribed: bool) -> Self {
        self.as_prescribed = as_prescribed;
        self
    }

    pub fn with_wait_for_slot(mut self, wait_for_slot: bool) -> Self {
        self.wait_for_slot = wait_for_slot;
        self
    }

    pub fn with_networks(mut self, networks: &'a [Network]) -> Self {
        self.networks = networks;
        self
    }

    pub fn with_regions(mut self, regions: &'a [Region]) -> Self {
        self.regions = regions;
        self
    }

    pub fn with_shapes(mut self, shapes: &'a [chart::Shape]) -> Self {
        self.shapes = shapes;
        self
    }

    pub fn with_navtex(mut self, navtex: Option<&'a NavtexWish>) -> Self {
        self.navtex = navtex;
        self
    }

    pub fn with_translation(mut self, translation: Option<&'a str>) -> Self {
        self.translation = translation;
        self
    }

    pub fn with_eight_bit(mut self, eight_bit: Option<&'a str>) -> Self {
        self.eight_bit = eight_bit;
        self
    }

    pub fn with_reading(mut self, reading: Option<&'a msi::Reading>) -> Self {
        self.reading = reading;
        self
    }

    pub fn with_relayed_by(mut self, relayed_by: &'a [Uuid]) -> Self {
        self.relayed_by = relayed_by;
        self
    }

    pub fn with_keeps_standby(mut self, keeps_standby: bool) -> Self {
        self.keeps_standby = keeps_standby;
        self
    }
}
