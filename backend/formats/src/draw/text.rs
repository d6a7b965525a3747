//! Fitting a user's text into a picture, and keeping it text.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// One line, without what XML forbids or what would reverse the text around it.
pub fn plain(text: &str) -> String {
    let unfit = |c: char| {
        c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.replace(unfit, " ")
}

pub fn xml(text: &str) -> String {
    quick_xml::escape::escape(plain(text)).into_owned()
}

/// Mermaid has no quoting that holds everywhere, so all but harmless characters become its entity codes.
pub fn mermaid(text: &str) -> String {
    let escape = |c: char| match c {
        ' ' | ',' | '.' | '-' | '\'' | '?' | '/' => c.to_string(),
        // Mermaid marks entities with these while it parses.
        '¶' | '°' => format!("#{};", u32::from(c)),
        _ if c.is_ascii_alphanumeric() || !c.is_ascii() => c.to_string(),
        _ => format!("#{};", u32::from(c)),
    };
    // It takes `direction TB` for a statement even between quotes.
    let escaped = plain(text).chars().map(escape).collect::<String>().replace("direction ", "direction#32;");
    if escaped.trim().is_empty() { "#32;".to_owned() } else { escaped }
}

/// At most so many columns, ending in an ellipsis if some were cut.
pub fn clip(text: &str, columns: usize) -> String {
    let text = plain(text);
    if text.width() <= columns {
        text
    } else {
        format!("{}…", text[..fitting(&text, columns.saturating_sub(1))].trim_end())
    }
}

/// One line or two, broken between words where that is possible.
pub fn two_lines(text: &str, columns: usize) -> Vec<String> {
    let text = plain(text);
    if text.width() <= columns {
        return vec![text];
    }
    let end = fitting(&text, columns);
    let end =
        if text[end..].starts_with(' ') { end } else { text[..end].rfind(' ').filter(|&at| at > 0).unwrap_or(end) };
    vec![text[..end].to_owned(), clip(text[end..].trim_start(), columns)]
}

/// A generous guess in pixels, since the reader's font is unknown.
pub fn pixels(text: &str) -> i32 {
    text.width().min(1000) as i32 * COLUMN
}

pub fn columns(pixels: i32) -> usize {
    (pixels / COLUMN).max(1) as usize
}

const COLUMN: i32 = 7;

/// How many bytes fit.
fn fitting(text: &str, columns: usize) -> usize {
    let mut used = 0;
    let mut overflows = |c: char| {
        used += c.width().unwrap_or(0);
        used > columns
    };
    text.char_indices().find(|&(_, c)| overflows(c)).map_or(text.len(), |(at, _)| at)
}
