//! The messages in force that a text cancels, may cancel, or takes the place of.

use egc::{Kind, Problem};
use msi::{Reading, Reference};
use store::Result;

use super::find::{Finder, Report};
use super::{Ended, Ground, Proposal, UNSURE};
use crate::Prepared;
use crate::series::Series;

/// In NM, between the middles of two addresses. A region's limits move a little from day to day.
const SAME_REGION: f64 = 300.0;

impl Prepared {
    pub(super) async fn propose_named(
        &mut self,
        finder: &Finder<'_>,
        known: &[Series],
    ) -> Result<()> {
        let sure = self.reading.cancels.clone();
        let wanted: Vec<_> = sure
            .iter()
            .map(|mark| &mark.value)
            .chain(&self.doubtful_references())
            .filter_map(|reference| self.meant(reference, known))
            .collect();
        let mut found = finder.by_number(&wanted).await?;
        found.retain(|one| one.can_end);
        for mark in &sure {
            let message = match self.meant(&mark.value, known) {
                Some(meant)
                    if found
                        .iter()
                        .any(|one| one.reference() == Some(meant.clone())) =>
                {
                    continue;
                }
                Some(meant) => format!(
                    "{meant} is not in force, so it will not be cancelled. Check the number and \
                     the year."
                ),
                None => format!(
                    "{} is in none of your series, so the portal will not cancel it. Check its \
                     name.",
                    mark.value
                ),
            };
            let advice = Problem::advice("not-in-force", "text", message);
            self.problems.push(advice.at(mark.span.clone()));
        }
        for one in found {
            let means_it = |written: &Reference| self.meant(written, known) == one.reference();
            let is_sure = sure.iter().any(|mark| means_it(&mark.value));
            let mut later = self.reading.cancels_later.iter();
            let at = later
                .find(|later| means_it(&later.reference))
                .map(|later| later.at);
            self.proposals.push(Proposal {
                message: Ended { at, ..one.into() },
                is_sure,
                ground: Ground::Named,
            });
        }
        Ok(())
    }

    /// The numbers in the sentences that the reader asks about.
    fn doubtful_references(&self) -> Vec<Reference> {
        self.reading
            .problems
            .iter()
            .filter(|problem| problem.code == UNSURE)
            .filter_map(|problem| problem.span)
            .flat_map(|span| self.reading.references_in(span.start..span.end))
            .take(super::MOST_CANCELLED)
            .collect()
    }

    /// The provider's own series that a cancellation means: this message's, if that fits.
    fn meant(&self, cancelled: &Reference, known: &[Series]) -> Option<Reference> {
        let mut fitting = known
            .iter()
            .filter(|series| cancelled.may_be_of(&series.name));
        let exact = known.iter().find(|series| series.name == cancelled.series);
        let own = self
            .series
            .as_ref()
            .filter(|series| cancelled.may_be_of(&series.name));
        let only_fitting = fitting.next().filter(|_| fitting.next().is_none());
        let series = exact.or(own).or(only_fitting)?;
        Some(Reference::new(
            &series.name,
            cancelled.number,
            cancelled.year,
        ))
    }

    /// A daily report on piracy or on ice takes the place of the one before it.
    pub(super) async fn propose_earlier_reports(&mut self, finder: &Finder<'_>) -> Result<()> {
        let is_sitrep = self.order.kind == Kind::PiracySitrep;
        let ice_title = self.reading.ice_report_title();
        if self.reading.cancels_itself || (!is_sitrep && ice_title.is_none()) {
            return Ok(());
        }
        let letters = if is_sitrep { "" } else { "ICE" };
        for report in finder
            .reports(self.order.kind, letters, self.start_at)
            .await?
        {
            let is_sure = if is_sitrep {
                self.is_same_region(&report)
            } else {
                self.is_same_ice_report(&report, ice_title.as_deref())
            };
            let is_known = self.proposals.iter().any(|one| one.message.id == report.id)
                || self.order.replaces == Some(report.id);
            let Some(is_sure) = is_sure.filter(|_| !is_known) else {
                continue;
            };
            for found in finder.by_id(&[report.id]).await? {
                self.proposals.push(Proposal {
                    message: found.into(),
                    is_sure,
                    ground: Ground::EarlierReport,
                });
            }
        }
        Ok(())
    }

    /// None if it is plainly another, and otherwise whether it is surely the same.
    fn is_same_region(&self, report: &Report) -> Option<bool> {
        let ours = self.order.area.figure()?;
        let theirs = report.area.figure()?;
        let is_close = ours.middle().miles_to(theirs.middle()) < SAME_REGION;
        ours.zone().touches(&theirs.zone()).then_some(is_close)
    }

    /// None if it is plainly another, and otherwise whether it is surely the same.
    fn is_same_ice_report(&self, report: &Report, title: Option<&str>) -> Option<bool> {
        let body = match report.text.split_once('\n') {
            Some((_, body)) if report.is_numbered => body,
            _ => &report.text,
        };
        let theirs = Reading::of(body, None).ice_report_title()?;
        (*report.area == self.order.area).then(|| Some(theirs.as_str()) == title)
    }
}
