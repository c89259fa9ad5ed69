//! The form's list of what a message cancels. The ticks follow the text, except for those that the
//! sender has changed.

use std::collections::BTreeSet;

use store::field::Checks;
use uuid::Uuid;

use super::Fields;
use crate::{Order, Proposal};

const TICKED: &str = "cancels";
/// Those that were ticked for the sender, when the form was last shown.
const PROPOSED: &str = "cancels_proposed";
/// In place of that list, where the ticks were chosen without the form.
const UNSEEN: &str = "unseen";

type Ids = BTreeSet<String>;

impl Fields {
    fn ids(&self, name: &str) -> Ids {
        self.get(name).split_whitespace().map(Into::into).collect()
    }

    fn set_ids(&mut self, name: &str, ids: Ids) {
        if ids.is_empty() {
            self.0.remove(name);
        } else {
            self.set(name, Vec::from_iter(ids).join(" "));
        }
    }

    /// None while the ticks are as they were proposed.
    pub(super) fn chosen_cancellations(&self, checks: &mut Checks) -> Option<Vec<Uuid>> {
        let ticked = self.ids(TICKED);
        let read = |id: &String| id.parse().map_err(|_| "Tick a message from the list.");
        (ticked != self.ids(PROPOSED)).then(|| {
            let ids = ticked.iter().map(read);
            ids.filter_map(|id| checks.take(TICKED, id)).collect()
        })
    }

    pub(super) fn set_cancellations(&mut self, order: &Order) {
        let at_once = order.also_cancels.iter().filter(|also| also.at.is_none());
        let mut ids: Ids = at_once.map(|also| also.message.to_string()).collect();
        if let Some(chosen) = &order.cancels {
            ids.extend(chosen.iter().map(Uuid::to_string));
            self.set(PROPOSED, UNSEEN);
        }
        self.set_ids(TICKED, ids);
    }

    /// Brings the ticks up to date with what the text now proposes. True if that changes the order.
    pub fn follow_cancellations(&mut self, proposals: &[Proposal]) -> bool {
        let sure = proposals.iter().filter(|proposal| proposal.is_sure);
        self.follow(
            sure.map(|proposal| proposal.message.id.to_string())
                .collect(),
        )
    }

    fn follow(&mut self, proposed: Ids) -> bool {
        let chosen = |fields: &Self| fields.chosen_cancellations(&mut Checks::default());
        let before = chosen(self);
        let ticked = self.ids(TICKED);
        let shown = if self.get(PROPOSED) == UNSEEN {
            proposed.clone()
        } else {
            self.ids(PROPOSED)
        };
        let unticked = &shown - &ticked;
        let added = &ticked - &shown;
        self.set_ids(TICKED, &(&proposed - &unticked) | &added);
        self.set_ids(PROPOSED, proposed);
        chosen(self) != before
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ids(numbers: &[u128]) -> Ids {
        let id = |number: &u128| Uuid::from_u128(*number).to_string();
        numbers.iter().map(id).collect()
    }

    fn form(ticked: &[u128], proposed: &[u128]) -> Fields {
        let mut fields = Fields::default();
        fields.set_ids(TICKED, ids(ticked));
        fields.set_ids(PROPOSED, ids(proposed));
        fields
    }

    #[test]
    fn untouched_ticks_follow_the_text() {
        let mut fields = form(&[1], &[1]);
        assert!(!fields.follow(ids(&[2])));
        assert_eq!(fields, form(&[2], &[2]));
    }

    #[test]
    fn what_was_unticked_stays_so_when_the_text_cancels_one_more() {
        let mut fields = form(&[], &[1]);
        assert!(fields.follow(ids(&[1, 2])));
        assert_eq!(fields, form(&[2], &[1, 2]));
    }

    #[test]
    fn what_was_ticked_by_hand_stays_so() {
        let mut fields = form(&[3], &[]);
        fields.follow(ids(&[1]));
        assert_eq!(fields, form(&[1, 3], &[1]));
    }

    #[test]
    fn an_empty_choice_from_the_api_unticks_all() {
        let mut fields = form(&[], &[]);
        fields.set(PROPOSED, UNSEEN);
        fields.follow(ids(&[1]));
        assert_eq!(fields, form(&[], &[1]));
    }
}
