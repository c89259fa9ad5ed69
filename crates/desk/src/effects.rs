//! What a text does to the list in force: what it cancels, and whether it is there already.

use egc::Problem;
use msi::Reference;
use store::{Result, Store, digest};
use uuid::Uuid;

use crate::Prepared;
use crate::series::Series;

const MOST_CANCELLED: usize = 200;

/// A message that issuing this one cancels.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ended {
    pub id: Uuid,
    pub title: String,
}

impl Prepared {
    /// Of the words alone, so that a twin is known however its lines are broken.
    pub(crate) fn body_hash(&self) -> Vec<u8> {
        digest(self.converted.text.split_whitespace().collect::<String>() + &self.order.area.describe())[..16].into()
    }

    /// The provider's own series that a cancellation means: this message's, if that fits.
    fn meant<'a>(&'a self, cancelled: &Reference, known: &'a [Series]) -> Option<Reference> {
        let mut fitting = known.iter().filter(|series| cancelled.may_be_of(&series.name));
        let exact = known.iter().find(|series| series.name == cancelled.series);
        let own = self.series.as_ref().filter(|series| cancelled.may_be_of(&series.name));
        let series = exact.or(own).or(fitting.next().filter(|_| fitting.next().is_none()))?;
        Some(Reference::new(&series.name, cancelled.number, cancelled.year))
    }

    pub(crate) async fn find_effects(&mut self, store: &Store, provider: Uuid, known: &[Series]) -> Result<()> {
        let cancels: Vec<_> = self
            .reading
            .cancels
            .iter()
            .take(MOST_CANCELLED)
            .map(|mark| (self.meant(&mark.value, known), mark.clone()))
            .collect();
        let wanted = || cancels.iter().filter_map(|(meant, _)| meant.as_ref());
        // One that was taken off the air by hand is still to be cancelled in ships' eyes.
        let rows = sqlx::query!(
            r#"select id as "id!", kind as "kind!", series, number, year, true as "ends!"
               from unnest($3::text[], $4::int[], $5::int[]) wanted (series, number, year) join messages using (series, number, year)
               where provider_id = $1 and (in_force_until > $2 or cancelled_by is null and cancel_at is distinct from expires_at)
               union select id, kind, series, number, year, true from messages where id = $6 and provider_id = $1 and in_force_until > $2
               union (select id, kind, series, number, year, false from messages
                      where body_hash = $7 and in_force_until > $2 and provider_id = $1 limit 2)"#,
            provider, self.now, &wanted().map(|one| one.series.clone()).collect::<Vec<_>>(), &wanted().map(|one| one.number).collect::<Vec<_>>(),
            &wanted().map(|one| one.year).collect::<Vec<_>>(), self.order.replaces, self.body_hash()
        ).fetch_all(&store.pool).await?;
        let mut twins = Vec::new();
        for row in rows {
            let reference = row.series.zip(row.number.zip(row.year)).map(|(series, (number, year))| Reference {
                series,
                number,
                year,
            });
            let title = reference.map_or_else(
                || row.kind.parse().map(egc::Kind::noun).unwrap_or_default(),
                |reference| reference.to_string(),
            );
            if row.ends { &mut self.ends } else { &mut twins }.push(Ended { id: row.id, title });
        }
        for (meant, mark) in cancels {
            let message = match meant {
                Some(meant) if self.ends.iter().any(|ended| ended.title == meant.to_string()) => continue,
                Some(meant) => {
                    format!("{meant} is not in force, so nothing will be cancelled. Check the number and the year.")
                }
                None => format!(
                    "{} is in none of your series, so the portal will not cancel it. Check its name.",
                    mark.value
                ),
            };
            self.problems.push(Problem::advice("not-in-force", "text", message).at(mark.span));
        }
        if let Some(twin) = twins.iter().find(|twin| self.ends.iter().all(|ended| ended.id != twin.id)) {
            let message = format!(
                "The same text is already in force to this area, as {}. Every ship would print it again.",
                twin.title
            );
            self.problems.push(Problem::advice("twin", "text", message));
        }
        Ok(())
    }
}
