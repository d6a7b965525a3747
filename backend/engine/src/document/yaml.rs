//! YAML text to a tree, and the parser's complaints in words that help.

use std::cell::Cell;

use saphyr_parser::{Event, Marker, Parser, ScalarStyle, ScanError, Span, Tag};

use super::build::{Builder, too_deep};
use super::typography::{is_unseen, with_plain_layout};
use super::{Node, Scalar};
use crate::{Diagnostic, Diagnostics, Location};

/// The parser keeps every token of a bracketed value that might yet turn out to be a key.
const MAX_MARKS_AHEAD: usize = 1_000_000;

pub(super) fn parse(text: &str) -> Result<Node, Diagnostics> {
    refuse_nul(text)?;
    let text = &*with_plain_layout(text);
    if text.len() <= MAX_MARKS_AHEAD {
        return build(text, Parser::new_from_str(text).map(|event| event.map_err(|error| explain(&error, text))));
    }
    let ahead = Cell::new(0);
    let metered = text.chars().take_while(|character| {
        ahead.set(ahead.get() + usize::from(character.is_ascii_punctuation()));
        ahead.get() <= MAX_MARKS_AHEAD
    });
    let events = Parser::new_from_iter(metered).map(|event| {
        if ahead.take() > MAX_MARKS_AHEAD {
            let place = event.map_or_else(|error| *error.marker(), |(_, span)| span.start);
            let help = "write its items on lines of their own, or save the file as JSON";
            return Err(Diagnostic::new(locate(place), "this value is too long", help));
        }
        event.map_err(|error| explain(&error, text))
    });
    build(text, events)
}

fn build<'a>(
    text: &str,
    events: impl Iterator<Item = Result<(Event<'a>, Span), Diagnostic>>,
) -> Result<Node, Diagnostics> {
    let mut builder = Builder::default();
    for event in events {
        let (event, span) = event?;
        let location = locate(span.start);
        let tag = tag_of(&event);
        if tag.is_some_and(|tag| !is_standard(tag)) {
            return Err(negation_as_tag(find_tag(text, 1, location).unwrap_or(location)).into());
        }
        let is_text = tag.is_some_and(|tag| tag.suffix == "str");
        let named = |anchor| Some(anchor).filter(|&anchor| anchor > 0);
        match event {
            Event::Scalar(text, style, anchor, _) => {
                let (location, scalar) = trimmed(location, scalar(text.as_ref(), style, span, is_text))?;
                builder.scalar(location, scalar, named(anchor))?;
            }
            Event::SequenceStart(anchor, _) => builder.open(location, false, named(anchor))?,
            Event::MappingStart(anchor, _) => builder.open(location, true, named(anchor))?,
            Event::SequenceEnd | Event::MappingEnd => builder.close()?,
            Event::Alias(anchor) => builder.alias(location, anchor)?,
            _ => {}
        }
    }
    builder.finish()
}

/// The parser takes a NUL for the end of the file, and would drop what follows.
fn refuse_nul(text: &str) -> Result<(), Diagnostic> {
    let Some((before, _)) = text.split_once('\0') else { return Ok(()) };
    let column = before.chars().rev().take_while(|&c| c != '\n').count() as u32 + 1;
    let location = Location { line: before.split('\n').count() as u32, column };
    Err(Diagnostic::new(location, "the file has a NUL character", "save it as UTF-8 text"))
}

fn locate(marker: Marker) -> Location {
    Location { line: marker.line() as u32, column: marker.col() as u32 + 1 }
}

fn scalar(text: &str, style: ScalarStyle, span: Span, is_text: bool) -> Scalar {
    let has_quotes = style != ScalarStyle::Plain;
    let width = text.chars().count() + 2 * usize::from(has_quotes);
    let verbatim = !is_text && span.start.line() == span.end.line() && span.start.col() + width == span.end.col();
    Scalar { text: text.to_owned(), quoted: has_quotes || is_text, verbatim }
}

/// Drops what cannot be seen around text without quotes, which would make two names of one.
fn trimmed(location: Location, scalar: Scalar) -> Result<(Location, Scalar), Diagnostic> {
    let text = scalar.text.trim_matches(is_unseen);
    if scalar.quoted || text.len() == scalar.text.len() {
        return Ok((location, scalar));
    }
    if text.starts_with(['"', '\'', '[', '{', '*', '&', '!', '#']) {
        let help = "remove it, or type an ordinary space in its place";
        return Err(Diagnostic::new(location, "a non-breaking or invisible space stands here", help));
    }
    let column = location.column + scalar.text.chars().take_while(|&c| is_unseen(c)).count() as u32;
    Ok((Location { column, ..location }, Scalar { text: text.to_owned(), ..scalar }))
}

fn tag_of<'a>(event: &'a Event<'_>) -> Option<&'a Tag> {
    match event {
        Event::Scalar(.., tag) | Event::SequenceStart(_, tag) | Event::MappingStart(_, tag) => tag.as_deref(),
        _ => None,
    }
}

fn is_standard(tag: &Tag) -> bool {
    tag.is_yaml_core_schema() && ["str", "int", "float", "bool", "null", "map", "seq"].contains(&tag.suffix.as_str())
}

/// The last `!` that starts a value, from `first_line` up to `end`.
fn find_tag(text: &str, first_line: u32, end: Location) -> Option<Location> {
    let lines = (1..=end.line).zip(text.lines()).filter(|&(number, _)| number >= first_line);
    let found = lines.filter_map(|(number, line)| {
        let starts_value = |&index: &usize| {
            let before = line[..index].trim_end();
            before.is_empty() || before.ends_with([':', '-'])
        };
        let reach = if number == end.line { end.column as usize } else { usize::MAX };
        let bangs = line.char_indices().take(reach).filter(|&(_, c)| c == '!').map(|(index, _)| index);
        let index = bangs.filter(starts_value).last()?;
        Some(Location { line: number, column: line[..index].chars().count() as u32 + 1 })
    });
    found.last()
}

fn negation_as_tag(location: Location) -> Diagnostic {
    let help = "put an expression that starts with `!` in quotes, as in `accept: \"!evidence.smudges\"`";
    Diagnostic::new(location, "YAML reads a value that starts with `!` as a tag", help)
}

fn explain(error: &ScanError, text: &str) -> Diagnostic {
    const HELP: [(&str, &str); 8] = [
        ("tab", "indent with spaces, not tabs"),
        ("anchor", "an alias `*name` needs an earlier `&name`; put text that starts with `*` or `&` in quotes"),
        ("escape", "write `\\\\` for a backslash, or use single quotes"),
        ("quoted scalar", "check the quotes: they must be closed, and enclose the whole value"),
        ("mapping values", "check the indentation, and put text that holds `: ` in quotes"),
        ("flow", "check that each `[` and `{` is closed, and put text that holds `,`, `: ` or brackets in quotes"),
        ("unexpected character", "put text that starts with this character in quotes"),
        ("", "check the indentation and the colons here and on the line above; quotes must enclose a whole value"),
    ];
    let location = locate(*error.marker());
    if error.info().contains("recursion limit") {
        return too_deep(location);
    }
    if let Some(tag) = find_tag(text, location.line, location) {
        return negation_as_tag(tag);
    }
    let help = HELP.iter().find(|(sign, _)| error.info().contains(sign)).map_or("", |(_, help)| help);
    Diagnostic::new(location, format!("this is not valid YAML or JSON: {}", error.info()), help)
}
