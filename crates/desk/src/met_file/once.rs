//! A file goes once, however often it is handed in.

use accounts::{Actor, Right};
use egc::{Spelt, is_wmo_heading};
use store::{Result, Store, digest};
use time::Duration;

use super::Cover;

/// The idempotency key that makes a file go once. The same words count as the same file for 23
/// hours, or for 27 days under a WMO heading, whose day and time come round again each month.
pub async fn key(store: &Store, actor: &Actor, file: &[u8]) -> Result<String> {
    key_under(store, actor, file, &Cover::default()).await
}

/// The same file for another area is another message.
pub async fn key_under(store: &Store, actor: &Actor, file: &[u8], cover: &Cover) -> Result<String> {
    let mut text = sheet::decode(file)?.to_uppercase();
    if let Some(area) = cover.area.filter(|_| !text.lines().any(Spelt::resembles)) {
        text += &format!("\n{area}");
    }
    let stem = stem(&text);
    let last = sqlx::query!(
        r#"select id, issued_at, idempotency_key as "key!"
           from messages
           where provider_id = $1 and idempotency_key between $2 and $2 || 'z'
           order by id::text desc
           limit 1"#,
        actor.provider_for(Right::Send)?.id,
        stem
    )
    .fetch_optional(&store.pool)
    .await?;
    Ok(match last {
        Some(last) if store.clock.now() - last.issued_at < window(&text) => last.key,
        last => {
            let previous = last.map(|last| last.id).unwrap_or_default();
            format!("{stem}{}", previous.simple())
        }
    })
}

/// What the keys of all files with these words begin with.
fn stem(text: &str) -> String {
    let words: Vec<_> = text.split_whitespace().collect();
    format!("file:{}:", hex::encode(digest(words.join(" "))))
}

/// For how long the same words count as the same file.
fn window(text: &str) -> Duration {
    if text.lines().take(5).any(is_wmo_heading) {
        Duration::days(27)
    } else {
        Duration::hours(23)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bulletin_under_a_wmo_heading_is_the_same_file_for_27_days() {
        assert_eq!(
            window("ZCZC\nFZNT01 KWBC 211030\nGALE."),
            Duration::days(27)
        );
    }

    #[test]
    fn a_file_with_no_heading_is_the_same_for_23_hours() {
        assert_eq!(window("STRONG WIND SHORTLY."), Duration::hours(23));
    }

    #[test]
    fn line_breaks_do_not_make_another_file() {
        assert_eq!(stem("GALE\r\nWARNING."), stem("GALE  WARNING.\n"));
    }

    #[test]
    fn other_words_make_another_file() {
        assert_ne!(stem("WIND 8."), stem("WIND 9."));
    }
}
