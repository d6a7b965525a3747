//! A tree as YAML text.

use super::typography::{is_odd_space, is_unseen};
use super::{Content, Node, Scalar, quotes_matter};

/// A list or map no longer than this is written on one line.
const SHORT: usize = 80;
/// YAML wants a longer key announced with `?`.
const LONGEST_PLAIN_KEY: usize = 1000;

impl Node {
    /// Block YAML, with short lists and maps on one line, that parses back to an equal tree.
    pub fn to_yaml(&self) -> String {
        let mut out = String::new();
        self.write_block(&mut out, 0);
        out
    }

    /// The tree on one line, in flow style.
    pub fn to_line(&self) -> String {
        let mut out = String::new();
        self.write_flow(&mut out, None);
        out
    }

    /// Writes whole lines, the first of which has been indented already.
    fn write_block(&self, out: &mut String, indent: usize) {
        let margin = |index: usize| " ".repeat(if index == 0 { 0 } else { indent });
        match &self.content {
            Content::List(items) if !items.is_empty() => {
                for (index, item) in items.iter().enumerate() {
                    out.extend([&margin(index), "-"]);
                    item.write_value(out, indent + 2, " ");
                }
            }
            Content::Map(entries) if !entries.is_empty() => {
                let new_line = format!("\n{}", " ".repeat(indent + 2));
                for (index, entry) in entries.iter().enumerate() {
                    let mut key = key_text(&entry.key);
                    if key.len() > LONGEST_PLAIN_KEY {
                        key = format!("? {key}\n{}", margin(1));
                    }
                    out.extend([&margin(index), &key, ":"]);
                    entry.value.write_value(out, indent + 2, &new_line);
                }
            }
            _ => out.extend([&self.to_line(), "\n"]),
        }
    }

    /// Writes what follows a `-` or a key. `lead` comes before a value that needs a block.
    fn write_value(&self, out: &mut String, indent: usize, lead: &str) {
        let mut line = String::new();
        match &self.content {
            _ if self.is_blank() => out.push('\n'),
            Content::Scalar(scalar) => out.extend([" ", &scalar.written(false), "\n"]),
            _ if self.write_flow(&mut line, Some(SHORT)) => out.extend([" ", &line, "\n"]),
            _ => {
                out.push_str(lead);
                self.write_block(out, indent);
            }
        }
    }

    /// With a limit, gives up on what is longer, and on what flow style would change the meaning of.
    fn write_flow(&self, out: &mut String, limit: Option<usize>) -> bool {
        let fits = |out: &String| limit.is_none_or(|limit| out.len() <= limit);
        let separator = |index: usize| if index == 0 { "" } else { ", " };
        match &self.content {
            _ if !fits(out) => return false,
            Content::Scalar(Scalar { text, quoted: false, .. }) if quotes_matter(text) && !is_plain(text, true) => {
                out.push_str(if text.is_empty() { "null" } else { text });
                return limit.is_none();
            }
            Content::Scalar(scalar) => out.push_str(&scalar.written(true)),
            Content::List(items) => {
                out.push('[');
                for (index, item) in items.iter().enumerate() {
                    out.push_str(separator(index));
                    if !item.write_flow(out, limit) {
                        return false;
                    }
                }
                out.push(']');
            }
            Content::Map(entries) => {
                out.push('{');
                for (index, entry) in entries.iter().enumerate() {
                    out.extend([separator(index), &key_text(&entry.key), ": "]);
                    if !entry.value.write_flow(out, limit) {
                        return false;
                    }
                }
                out.push('}');
            }
        }
        fits(out)
    }
}

impl Scalar {
    fn written(&self, in_flow: bool) -> String {
        let needs_quotes = (self.quoted && quotes_matter(&self.text)) || !is_plain(&self.text, in_flow);
        if needs_quotes { in_quotes(&self.text) } else { self.text.clone() }
    }
}

fn key_text(key: &str) -> String {
    if is_plain(key, true) { key.to_owned() } else { in_quotes(key) }
}

/// Whether YAML reads this text back as it is when it has no quotes.
fn is_plain(text: &str, in_flow: bool) -> bool {
    let mut chars = text.chars();
    let starts_well = match (chars.next(), chars.next()) {
        (Some('-' | '.'), Some(second)) => second.is_alphanumeric() || second == '.' && !text.starts_with('.'),
        (Some(first), _) => first.is_alphanumeric() || "_+(~/$".contains(first),
        (None, _) => false,
    };
    let has_key = text.split(':').skip(1).any(|after| after.starts_with(|c| c == ' ' || is_odd_space(c)));
    let breaks_block =
        text.ends_with(|c: char| c == ':' || c.is_whitespace() || is_unseen(c)) || has_key || text.contains(" #");
    let breaks_flow = text.contains([',', '[', ']', '{', '}', '?']) || text.ends_with(" -");
    let breaks = breaks_block || text.contains(needs_escape) || in_flow && breaks_flow;
    starts_well && !breaks
}

fn needs_escape(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

fn in_quotes(text: &str) -> String {
    let mut out = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            _ if needs_escape(c) => out.push_str(&format!("\\u{:04x}", u32::from(c))),
            _ => out.push(c),
        }
    }
    out + "\""
}
