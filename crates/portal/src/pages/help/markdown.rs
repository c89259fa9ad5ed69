//! A page of `docs/` as HTML that obeys the content security policy.

use std::collections::HashMap;

use pulldown_cmark::{Alignment, CowStr, Event, HeadingLevel, Options, Parser, Tag, TagEnd};

pub const MANUAL: &str = "/help/manual";

#[derive(Default)]
pub struct Document {
    pub title: String,
    /// The headings of the second level.
    pub sections: Vec<Section>,
    pub html: String,
}

pub struct Section {
    pub anchor: String,
    pub title: String,
}

/// Gives headings the anchors that GitHub gives them, so that one link works in both places.
#[derive(Default)]
struct Anchors {
    uses: HashMap<String, usize>,
}

impl Anchors {
    fn next(&mut self, heading: &str) -> String {
        let anchor = heading.to_lowercase().replace(' ', "-").replace(
            |sign: char| !sign.is_alphanumeric() && !"-_".contains(sign),
            "",
        );
        let uses = self.uses.entry(anchor.clone()).or_default();
        *uses += 1;
        match *uses - 1 {
            0 => anchor,
            earlier => format!("{anchor}-{earlier}"),
        }
    }
}

impl Document {
    pub fn read(markdown: &str) -> Self {
        let events: Vec<_> = Parser::new_ext(markdown, Options::ENABLE_TABLES).collect();
        let mut document = Self::default();
        let mut anchors = Anchors::default();
        let mut shown = Vec::new();
        let mut is_in_dead_link = false;
        for (place, event) in events.iter().enumerate() {
            let mut event = event.clone();
            match &mut event {
                Event::Start(Tag::Heading { level, id, .. }) => {
                    let title = heading_words(&events[place..]);
                    let anchor = anchors.next(&title);
                    *id = Some(anchor.clone().into());
                    match level {
                        HeadingLevel::H1 => document.title = title,
                        HeadingLevel::H2 => document.sections.push(Section { anchor, title }),
                        _ => {}
                    }
                }
                Event::Start(Tag::Link { dest_url, .. }) => {
                    let Some(address) = served_at(dest_url) else {
                        is_in_dead_link = true;
                        continue;
                    };
                    *dest_url = address.into();
                }
                Event::End(TagEnd::Link) if is_in_dead_link => {
                    is_in_dead_link = false;
                    continue;
                }
                Event::Start(Tag::Image { dest_url, .. }) => {
                    *dest_url = served_at(dest_url).unwrap_or_default().into();
                }
                Event::Start(Tag::Table(alignments)) => {
                    // An alignment would become an inline style.
                    alignments.fill(Alignment::None);
                    shown.push(markup(r#"<div class="wide-table" tabindex="0">"#));
                }
                Event::End(TagEnd::Table) => {
                    shown.extend([Event::End(TagEnd::Table), markup("</div>")]);
                    continue;
                }
                Event::Html(text) | Event::InlineHtml(text) => {
                    shown.push(Event::Text(text.clone()));
                    continue;
                }
                _ => {}
            }
            shown.push(event);
        }
        pulldown_cmark::html::push_html(&mut document.html, shown.into_iter());
        // An empty corner of a table is no heading.
        document.html = document.html.replace("<th></th>", "<td></td>");
        document
    }
}

fn markup(html: &'static str) -> Event<'static> {
    Event::Html(CowStr::Borrowed(html))
}

fn heading_words(events: &[Event]) -> String {
    let mut words = String::new();
    for event in events {
        match event {
            Event::Text(text) | Event::Code(text) => words += text,
            Event::End(TagEnd::Heading(_)) => break,
            _ => {}
        }
    }
    words
}

/// None for a file outside `docs/`, which the portal does not have.
fn served_at(link: &str) -> Option<String> {
    let is_whole = ["#", "/", "https://", "http://"]
        .iter()
        .any(|start| link.starts_with(start));
    if is_whole {
        return Some(link.into());
    }
    if link.starts_with("../") || link.contains(':') {
        return None;
    }
    let name = link.trim_start_matches("./").replacen(".md", "", 1);
    Some(format!("{MANUAL}/{name}"))
}

#[cfg(test)]
mod tests {
    use super::Document;

    fn html(markdown: &str) -> String {
        Document::read(markdown).html
    }

    #[test]
    fn a_repeated_heading_gets_an_anchor_of_its_own() {
        let sections = Document::read("## The ships' `API`\n## The ships' API").sections;
        assert_eq!(sections[0].anchor, "the-ships-api");
        assert_eq!(sections[1].anchor, "the-ships-api-1");
    }

    #[test]
    fn html_in_a_page_stays_text() {
        assert_eq!(html("Give <name>."), "<p>Give &lt;name&gt;.</p>\n");
    }

    #[test]
    fn a_link_out_of_the_manual_keeps_only_its_words() {
        assert_eq!(html("[Licence](../LICENSE)"), "<p>Licence</p>\n");
    }

    #[test]
    fn an_aligned_table_has_no_inline_style() {
        assert!(!html("| Time |\n|--:|\n| 1 |").contains("style"));
    }
}
