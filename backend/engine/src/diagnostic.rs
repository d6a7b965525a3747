//! Faults in a file, each with its place and a way to mend it.

use std::fmt;

/// A place in a file. Both numbers count from 1, and the column counts characters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub location: Location,
    pub message: String,
    pub help: String,
    /// Set when the fault lies in another file than the one given, such as a scenario's contract.
    pub file: Option<String>,
}

/// The faults of one file, in the order of its text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostics(pub Vec<Diagnostic>);

impl Diagnostic {
    pub fn new(location: Location, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { location, message: message.into(), help: help.into(), file: None }
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}", self.line, self.column)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(formatter, "{file}:")?;
        }
        write!(formatter, "{}: {} ({})", self.location, self.message, self.help)
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.0.iter().map(ToString::to_string).collect();
        formatter.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Diagnostics {}

/// Users' text as a message shows it: in backticks, on one line, and cut short if it is long.
pub(crate) fn quote(text: &str) -> String {
    const SHOWN: usize = 60;
    let shown: String = text.chars().take(SHOWN).map(|c| if c.is_control() { ' ' } else { c }).collect();
    let rest = if text.chars().nth(SHOWN).is_some() { "…" } else { "" };
    format!("`{shown}{rest}`")
}

/// The known word that `word` is most likely a slip for.
pub(crate) fn closest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Both bounds keep a file with many faults from taking long to refuse.
    const LONGEST: usize = 64;
    const CANDIDATES: usize = 10_000;
    if word.len() > LONGEST {
        return None;
    }
    let word = word.to_lowercase();
    let length = word.chars().count();
    let allowed = if length < 2 { 0 } else { (length / 3).clamp(1, 3) };
    known
        .into_iter()
        .filter(|known| known.len().abs_diff(word.len()) <= allowed)
        .take(CANDIDATES)
        .map(|known| (strsim::osa_distance(&word, &known.to_lowercase()), known))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, known)| known)
}

/// A help line for a word that is not among the known ones: the nearest, or else a list of them.
pub(crate) fn suggest<'a>(word: &str, mut known: impl Iterator<Item = &'a str> + Clone) -> String {
    const LISTED: usize = 40;
    if let Some(meant) = closest(word, known.clone()) {
        return format!("did you mean {}?", quote(meant));
    }
    let listed: Vec<_> = known.by_ref().take(LISTED).map(quote).collect();
    let rest = if known.next().is_some() { ", …" } else { "" };
    format!("use {}{}{rest}", if listed.len() > 1 { "one of " } else { "" }, listed.join(", "))
}
