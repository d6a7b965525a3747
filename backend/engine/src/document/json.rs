//! JSON text to a tree. The YAML parser would refuse some JSON: surrogate pairs, long keys, certain tabs.

use super::build::Builder;
use super::{Node, Scalar};
use crate::{Diagnostic, Diagnostics, Location};

pub(super) fn is_json(text: &str) -> bool {
    text.trim_start().starts_with(['{', '[']) && serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok()
}

/// Locates the tokens of text that [`is_json`] has accepted.
pub(super) fn parse(text: &str) -> Result<Node, Diagnostics> {
    let mut builder = Builder::default();
    let mut location = Location { line: 1, column: 1 };
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let (token, after) = rest.split_at(token_length(rest));
        match first {
            '{' | '[' => builder.open(location, first == '{', None)?,
            '}' | ']' => builder.close()?,
            '"' => builder.scalar(location, string(token, location)?, None)?,
            '\n' => location = Location { line: location.line + 1, column: 0 },
            '\r' if !after.starts_with('\n') => location = Location { line: location.line + 1, column: 0 },
            ',' | ':' | ' ' | '\t' | '\r' => {}
            _ => builder.scalar(location, Scalar { text: token.to_owned(), quoted: false, verbatim: true }, None)?,
        }
        location.column += token.chars().count() as u32;
        rest = after;
    }
    builder.finish()
}

fn token_length(rest: &str) -> usize {
    if !rest.starts_with('"') {
        let is_literal = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
        return rest.bytes().take_while(is_literal).count().max(1);
    }
    let mut escaped = true;
    let closing = rest.bytes().position(|byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    });
    closing.map_or(rest.len(), |index| index + 1)
}

fn string(token: &str, location: Location) -> Result<Scalar, Diagnostic> {
    let text: String = serde_json::from_str(token).map_err(|_| {
        Diagnostic::new(location, "this text has an escape that is no character", "check its `\\u` escapes")
    })?;
    Ok(Scalar { verbatim: text.len() + 2 == token.len(), text, quoted: true })
}
