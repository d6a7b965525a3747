//! The spaces and quotes that text picks up in a web page or a word processor.

use std::borrow::Cow;

/// A space that YAML takes for a letter, such as the non-breaking one.
pub(crate) fn is_odd_space(c: char) -> bool {
    c.is_whitespace() && !c.is_ascii() && !matches!(c, '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// What nobody can see at the edge of a word.
pub(super) fn is_unseen(c: char) -> bool {
    c == ' ' || is_odd_space(c) || matches!(c, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
}

pub(super) fn is_in_curly_quotes(text: &str) -> bool {
    const QUOTES: [char; 8] = ['“', '”', '„', '‘', '’', '‚', '«', '»'];
    let inside = text.strip_prefix(QUOTES).and_then(|rest| rest.strip_suffix(QUOTES));
    inside.is_some_and(|inside| !inside.contains(['“', '”', '«', '»']))
}

/// Makes ordinary the odd spaces that lay out a line, so that it reads as it looks. No column moves.
pub(super) fn with_plain_layout(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || !text.contains(is_odd_space) {
        return Cow::Borrowed(text);
    }
    let plain_line = |line: &str| {
        let value = value_in(line);
        let (lead, content) = (&line[..line.len() - value.len()], value.trim_end());
        lead.replace(is_odd_space, " ") + content + &value[content.len()..].replace(is_odd_space, " ")
    };
    Cow::Owned(text.split_inclusive(['\n', '\r']).map(plain_line).collect())
}

/// What follows a line's indentation, its dashes and its key.
fn value_in(line: &str) -> &str {
    let mut rest = line.trim_start();
    while let Some(item) = after_mark(rest, '-') {
        rest = item;
    }
    let is_in_key = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.');
    let after_key = match rest.strip_prefix('"') {
        Some(quoted) => quoted.trim_start_matches(is_in_key).strip_prefix('"'),
        None => Some(rest.trim_start_matches(is_in_key)),
    };
    after_key.and_then(|after| after_mark(after.trim_start(), ':')).unwrap_or(rest)
}

/// What follows a mark that has space after it.
fn after_mark(text: &str, mark: char) -> Option<&str> {
    text.strip_prefix(mark).filter(|after| after.starts_with(char::is_whitespace)).map(str::trim_start)
}
