//! Records in XML as NGA gives them: an element for each warning, and in it one for each field.

use egc::Problem;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use serde_json::{Map, Value};

use super::refusal;

const DEEPEST: usize = 32;

#[derive(Default)]
struct Element {
    name: String,
    text: String,
    fields: Map<String, Value>,
    has_children: bool,
    has_fields: bool,
}

pub(super) fn records(text: &str) -> Result<Vec<Value>, Vec<Problem>> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    read(&mut reader).map_err(|why| {
        let before = text.bytes().take(reader.buffer_position() as usize);
        let line = before.filter(|byte| *byte == b'\n').count() + 1;
        refusal(format!(
            "This XML cannot be read at line {line}: {why}. Export it again. If it is a web page, \
             copy its warnings into a text file."
        ))
    })
}

fn read(reader: &mut Reader<&[u8]>) -> Result<Vec<Value>, String> {
    let mut records = Vec::new();
    let mut parents: Vec<Element> = Vec::new();
    let mut open = Element::default();
    loop {
        match reader.read_event().map_err(|fault| fault.to_string())? {
            Event::Start(_) if parents.len() == DEEPEST => {
                return Err(format!("its elements are more than {DEEPEST} deep"));
            }
            Event::Start(tag) => {
                open.has_children = true;
                parents.push(std::mem::replace(&mut open, Element::new(&tag)?));
            }
            Event::End(_) => {
                let parent = parents.pop().ok_or("an element ends that did not start")?;
                let closed = std::mem::replace(&mut open, parent);
                records.extend(open.take(closed));
            }
            Event::Text(text) => open.text.push_str(&text),
            Event::CData(text) => open.text.push_str(&text),
            Event::GeneralRef(entity) => open.text.push_str(&resolve(&entity)?),
            Event::Eof if parents.is_empty() => return Ok(records),
            Event::Eof => return Err("the file is not complete".into()),
            _ => {}
        }
    }
}

/// Entities that the file defines are refused: they can grow without limit.
fn resolve(entity: &BytesRef) -> Result<String, String> {
    match entity
        .resolve_char_ref()
        .map_err(|fault| fault.to_string())?
    {
        Some(character) => Ok(character.into()),
        None => resolve_predefined_entity(entity)
            .map(String::from)
            .ok_or_else(|| format!("the entity {} is unknown", sheet::quoted(entity))),
    }
}

impl Element {
    fn new(tag: &BytesStart) -> Result<Self, String> {
        let mut fields = Map::new();
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|fault| fault.to_string())?;
            let value = attribute
                .normalized_value(XmlVersion::Explicit1_0)
                .map_err(|fault| fault.to_string())?;
            fields.insert(
                attribute.key.local_name().as_ref().into(),
                value.as_ref().into(),
            );
        }
        Ok(Self {
            name: tag.local_name().as_ref().into(),
            fields,
            ..Self::default()
        })
    }

    /// Keeps a child that is a field, and returns one that is a record.
    fn take(&mut self, mut child: Self) -> Option<Value> {
        if child.has_fields {
            if !child.text.trim().is_empty() {
                child.add_field("text".into(), &child.text.clone());
            }
            return Some(Value::Object(child.fields));
        }
        if self.name.eq_ignore_ascii_case("text") {
            // Markup in a text, such as <br/>.
            self.text.push_str(&child.text);
            self.text.push('\n');
        } else if !child.has_children || !child.text.trim().is_empty() {
            self.add_field(child.name, &child.text);
        }
        None
    }

    /// A field that is given again gains a line.
    fn add_field(&mut self, name: String, text: &str) {
        self.has_fields = true;
        if let Some(Value::String(earlier)) = self.fields.get_mut(&name) {
            earlier.push('\n');
            earlier.push_str(text);
        } else {
            self.fields.insert(name, text.into());
        }
    }
}
