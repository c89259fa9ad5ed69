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

struct Found {
    id: Uuid,
    kind: String,
    series: Option<String>,
    number: Option<i32>,
    year: Option<i32>,
}

impl From<Found> for Ended {
    fn from(found: Found) -> Self {
        let title = match (found.series, found.number, found.year) {
            (Some(series), Some(number), Some(year)) => Reference {
                series,
                number,
                year,
            }
            .to_string(),
            _ => found.kind.parse().map(egc::Kind::noun).unwrap_or_default(),
        };
        Self {
            id: found.id,
            title,
        }
    }
}

impl Prepared {
    /// Of the words alone, so that a twin is known however its lines are broken.
    pub(crate) fn body_hash(&self) -> Vec<u8> {
        let words: String = self.converted.text.split_whitespace().collect();
        let hash = digest(words + &self.order.area.describe());
        hash[..16].into()
    }

    /// The provider's own series that a cancellation means: this message's, if that fits.
    fn meant<'a>(&'a self, cancelled: &Reference, known: &'a [Series]) -> Option<Reference> {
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

    async fn find_ended(
        &self,
        store: &Store,
        provider: Uuid,
        wanted: impl Iterator<Item = &Reference>,
    ) -> Result<Vec<Ended>> {
        let mut series = Vec::new();
        let mut numbers = Vec::new();
        let mut years = Vec::new();
        for reference in wanted {
            series.push(reference.series.clone());
            numbers.push(reference.number);
            years.push(reference.year);
        }
        // One that was taken off the air by hand is still to be cancelled in ships' eyes.
        let query = sqlx::query_as!(
            Found,
            r#"select id as "id!", kind as "kind!", series, number, year
               from unnest($3::text[], $4::int[], $5::int[]) wanted (series, number, year)
               join messages using (series, number, year)
               where provider_id = $1
                 and (in_force_until > $2
                      or cancelled_by is null and cancel_at is distinct from expires_at)
               union
               select id, kind, series, number, year
               from messages
               where id = $6 and provider_id = $1 and in_force_until > $2"#,
            provider,
            self.now,
            &series,
            &numbers,
            &years,
            self.order.replaces
        );
        let found = query.fetch_all(&store.pool).await?;
        Ok(found.into_iter().map(Ended::from).collect())
    }

    async fn find_twins(&self, store: &Store, provider: Uuid) -> Result<Vec<Ended>> {
        // Compared as text, the provider leaves the planner only the index of hashes.
        let query = sqlx::query_as!(
            Found,
            "select id, kind, series, number, year
             from messages
             where body_hash = $1 and in_force_until > $2 and provider_id::text = $3
             limit 2",
            self.body_hash(),
            self.now,
            provider.to_string()
        );
        let found = query.fetch_all(&store.pool).await?;
        Ok(found.into_iter().map(Ended::from).collect())
    }

    pub(crate) async fn find_effects(
        &mut self,
        store: &Store,
        provider: Uuid,
        known: &[Series],
    ) -> Result<()> {
        let cancels: Vec<_> = self
            .reading
            .cancels
            .iter()
            .take(MOST_CANCELLED)
            .map(|mark| (self.meant(&mark.value, known), mark.clone()))
            .collect();
        let wanted = || cancels.iter().filter_map(|(meant, _)| meant.as_ref());
        if wanted().next().is_some() || self.order.replaces.is_some() {
            self.ends = self.find_ended(store, provider, wanted()).await?;
        }
        let twins = self.find_twins(store, provider).await?;
        for (meant, mark) in cancels {
            let message = match meant {
                Some(meant) => {
                    let title = meant.to_string();
                    if self.ends.iter().any(|ended| ended.title == title) {
                        continue;
                    }
                    format!(
                        "{meant} is not in force, so nothing will be cancelled. Check the \
                         number and the year."
                    )
                }
                None => format!(
                    "{} is in none of your series, so the portal will not cancel it. Check its \
                     name.",
                    mark.value
                ),
            };
            self.problems
                .push(Problem::advice("not-in-force", "text", message).at(mark.span));
        }
        let stays = |twin: &&Ended| self.ends.iter().all(|ended| ended.id != twin.id);
        if let Some(twin) = twins.iter().find(stays) {
            let message = format!(
                "The same text is already in force to this area, as {}. Every ship would print \
                 it again.",
                twin.title
            );
            self.problems.push(Problem::advice("twin", "text", message));
        }
        Ok(())
    }
}
