//! A small tree of XML elements, known by their local names. No DTD is read, so no entity is ever expanded.

use quick_xml::Reader;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::Error;

const MAX_DEPTH: usize = 64;

#[derive(Default)]
pub(super) struct Element {
    pub name: String,
    /// The `Ccy` attribute, the only one that statements use.
    pub currency: Option<String>,
    line: usize,
    content: String,
    children: Vec<Element>,
}

impl Element {
    pub fn place(&self) -> String {
        format!("line {}", self.line)
    }

    pub fn content(&self) -> &str {
        self.content.trim()
    }

    /// The elements at a path such as `NtryDtls/TxDtls`.
    pub fn all(&self, path: &str) -> Vec<&Element> {
        path.split('/').fold(vec![self], |parents, name| {
            parents.iter().flat_map(|parent| &parent.children).filter(|child| child.name == name).collect()
        })
    }

    pub fn first(&self, paths: &[&str]) -> Option<&Element> {
        paths.iter().find_map(|path| self.all(path).first().copied())
    }

    /// Whatever text there is at these paths.
    pub fn texts(&self, paths: &[&str]) -> Vec<&str> {
        paths.iter().flat_map(|path| self.all(path)).map(Element::content).filter(|text| !text.is_empty()).collect()
    }

    pub fn text(&self, paths: &[&str]) -> Option<&str> {
        self.texts(paths).first().copied()
    }

    /// The outermost elements of this name, inside whatever envelope.
    pub fn find(&self, name: &str) -> Vec<&Element> {
        if self.name == name { vec![self] } else { self.children.iter().flat_map(|child| child.find(name)).collect() }
    }
}

/// Returns a nameless element that holds the document.
pub(super) fn parse(text: &str) -> Result<Element, Error> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut current, mut parents) = (Element::default(), Vec::new());
    let (mut line, mut counted) = (1, 0);
    loop {
        let event = reader.read_event();
        let position = usize::try_from(reader.buffer_position()).unwrap_or(counted);
        line += text.as_bytes().get(counted..position).unwrap_or_default().iter().filter(|&&b| b == b'\n').count();
        counted = position;
        let fault = |message: String| Error::new(format!("line {line}"), message);
        match event.map_err(|error| fault(format!("the XML is broken: {error}")))? {
            Event::Start(_) if parents.len() == MAX_DEPTH => {
                return Err(fault(format!("elements are nested more than {MAX_DEPTH} deep")));
            }
            Event::Start(tag) => parents.push(std::mem::replace(&mut current, opened(&tag, line).map_err(fault)?)),
            Event::End(_) => {
                let closed = std::mem::replace(&mut current, parents.pop().unwrap_or_default());
                current.children.push(closed);
            }
            Event::Text(part) if current.children.is_empty() => current.content.push_str(&part),
            Event::CData(part) => current.content.push_str(&part),
            Event::GeneralRef(name) => current.content.push_str(&resolved(&name).map_err(fault)?),
            Event::DocType(_) => return Err(fault("a statement must not have a DOCTYPE".to_owned())),
            Event::Eof if parents.is_empty() => return Ok(current),
            Event::Eof => return Err(fault(format!("the file ends inside <{}>: download it again", current.name))),
            _ => {}
        }
    }
}

fn opened(tag: &BytesStart, line: usize) -> Result<Element, String> {
    let currency = tag.try_get_attribute("Ccy").map_err(|error| format!("the XML is broken: {error}"))?;
    let currency = currency.map(|attribute| attribute.value.into_owned());
    Ok(Element { name: tag.local_name().into_inner().to_owned(), currency, line, ..Element::default() })
}

fn resolved(reference: &BytesRef) -> Result<String, String> {
    let name: &str = reference;
    let character = reference.resolve_char_ref().ok().flatten().map(String::from);
    let known = character.or_else(|| resolve_predefined_entity(name).map(String::from));
    known.ok_or_else(|| format!("the entity &{name}; is unknown"))
}
