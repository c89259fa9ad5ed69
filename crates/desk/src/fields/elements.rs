//! The form's corrections to what the reader found, and its translation. An empty field leaves the
//! reader's word.

use msi::Translation;
use store::field::Checks;

use super::Fields;
use crate::Order;

/// Typed to say that there is none, whatever the reader found.
const NONE: &str = "-";

impl Fields {
    pub fn has_corrections(&self) -> bool {
        let names = [
            "warning_subject",
            "detail",
            "general_area",
            "locality",
            "charts",
            "periods",
        ];
        names.iter().any(|name| self.filled(name).is_some())
    }

    pub(super) fn correct_elements(&self, order: &mut Order, checks: &mut Checks) {
        if let Some(text) = self.filled("translation") {
            let language = self.get("translation_language").trim().to_lowercase();
            order.translation = Some(Translation::new(language, text.replace("\r\n", "\n")));
        }
        if !crate::elements::applies_to(order.kind) {
            return;
        }
        let corrected = |name| {
            self.filled(name)
                .map(|typed| if typed == NONE { "" } else { typed })
        };
        // `subject` has long been the name of a coastal address's B2.
        order.subject = self
            .filled("warning_subject")
            .and_then(|typed| checks.take("warning_subject", typed.parse()));
        order.detail = self
            .filled("detail")
            .and_then(|typed| checks.take("detail", typed.parse()));
        order.general_area = corrected("general_area").map(Into::into);
        order.locality = corrected("locality").map(Into::into);
        order.charts = corrected("charts").map(|typed| typed.split(',').map(Into::into).collect());
        order.periods = corrected("periods").map(|typed| {
            let lines = typed.lines().filter(|line| !line.trim().is_empty());
            lines
                .filter_map(|line| checks.take("periods", line.trim().parse()))
                .collect()
        });
    }

    pub(super) fn set_elements(&mut self, order: &Order) {
        let or_none = |words: String| if words.is_empty() { NONE.into() } else { words };
        let periods = order.periods.as_ref().map(|periods| {
            let lines: Vec<_> = periods.iter().map(ToString::to_string).collect();
            lines.join("\n")
        });
        let charts = order.charts.as_ref().map(|charts| charts.join(", "));
        self.set_given("warning_subject", order.subject);
        self.set_given("detail", order.detail);
        self.set_given("general_area", order.general_area.clone().map(or_none));
        self.set_given("locality", order.locality.clone().map(or_none));
        self.set_given("charts", charts.map(or_none));
        self.set_given("periods", periods.map(or_none));
        if let Some(translation) = &order.translation {
            self.set("translation", &translation.text);
            self.set("translation_language", &translation.language);
        }
    }
}
