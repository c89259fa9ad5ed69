//! NAVTEX, which the portal drives slot by slot.

use super::{Airing, Change, Unfit, require};
use crate::State;

impl Change {
    pub(super) fn navtex(&mut self, airing: &Airing) -> Result<(), Unfit> {
        let is_on_hand = matches!(self.life.state, State::Queued | State::Accepted);
        match airing {
            Airing::Numbered(identity) => self.life.reference.clone_from(identity),
            Airing::Missed(why) => {
                require(is_on_hand)?;
                self.life.fault = Some(why.clone());
            }
            Airing::Aired {
                at,
                next_by,
                ends_at,
            } => {
                if self.life.airings == 0 {
                    let identity = self.life.reference.as_deref().unwrap_or_default();
                    self.note(
                        "accepted",
                        format!("Given to the transmitter as {identity}."),
                    );
                }
                let life = &mut self.life;
                life.airings += 1;
                life.aired_at = Some(*at);
                life.sent_at = life.sent_at.or(Some(*at));
                life.ends_at = *ends_at;
                life.fault = None;
                if is_on_hand && next_by.is_some() {
                    life.state = State::Accepted;
                    life.owed_since = *next_by;
                    self.life.due_at = self.next_duty();
                } else if is_on_hand {
                    self.end(State::Finished);
                }
            }
            Airing::Superseded => {
                require(self.life.state == State::Accepted)?;
                self.end(State::Finished);
            }
        }
        Ok(())
    }
}
