//! Keeps the answer to an amendment from telling of what its sender may not see.

use std::collections::HashMap;

use pacta_engine::{Refusal, RefusalCode};

use super::Sight;
use super::sight::{is_in_name, stands_in_the_way};

impl Sight<'_> {
    /// An amendment that names a hidden activity gets the refusal that it would get if there were none.
    ///
    /// Only the engine knows which words of the text are used as ids. So `refusal_of` tries the text with each
    /// hidden id misspelt, and if that is what the engine complains of, its complaint is the answer.
    pub(crate) fn screen_amendment(
        self,
        text: &str,
        refusal_of: impl Fn(String) -> Option<Refusal>,
    ) -> Option<Refusal> {
        let mut aliases = HashMap::new();
        let mut masked = String::new();
        for piece in text.split_inclusive(|c| !is_in_name(c)) {
            let hidden = self.hidden_id_in(piece.trim_end_matches(|c| !is_in_name(c))).unwrap_or_default();
            masked += aliases.entry(hidden).or_insert_with(|| self.alias_for(hidden, text));
            masked += &piece[hidden.len()..];
        }
        aliases.remove("");
        if aliases.is_empty() {
            return None;
        }
        let mut refusal = self.reword_amendment(refusal_of(masked)?);
        let names_alias = |line: &str| aliases.values().any(|alias| line.contains(&format!("`{alias}")));
        refusal.message.lines().find(|line| is_of_unknown_id(line) && names_alias(line))?;
        for (id, alias) in aliases {
            refusal.message = refusal.message.replace(&format!("`{alias}"), &format!("`{id}"));
        }
        Some(refusal)
    }

    /// An amendment is checked against the whole file, so its refusal can name any activity or term.
    pub(crate) fn reword_amendment(self, refusal: Refusal) -> Refusal {
        if self.whole_definition() {
            return refusal;
        }
        let lines: Vec<_> = refusal.message.lines().map(|line| self.without_secret_help(line)).collect();
        let message = lines.join("\n");
        let refusal = Refusal { message, ..refusal };
        let secret = refusal.message.split(|c| !is_in_name(c)).any(|word| self.hidden_id_in(word).is_some());
        if secret && refusal.code != RefusalCode::Forbidden { stands_in_the_way(refusal) } else { refusal }
    }

    /// The help at the end of a fault suggests known names. Whether it finds one for an id would tell too.
    fn without_secret_help(self, line: &str) -> String {
        let is_secret = |word: &str| self.definition.terms.get(word).is_some() && !self.term(word);
        match line.rsplit_once(" (") {
            Some((fault, help)) if is_of_unknown_id(fault) || help.split('`').any(is_secret) => {
                format!("{fault} (check the spelling)")
            }
            _ => line.to_owned(),
        }
    }

    /// The hidden activity that a word is the id or a point of.
    fn hidden_id_in(self, word: &str) -> Option<&str> {
        let of_point = word.rsplit_once('.').map(|(id, _)| id).filter(|_| self.definition.find(word).is_none());
        [word].into_iter().chain(of_point).find(|id| self.is_hidden(id))
    }

    /// An unused id of the same length, so that the columns of faults stay right.
    fn alias_for(self, id: &str, text: &str) -> String {
        let Some((last, _)) = id.char_indices().last() else { return String::new() };
        let mut spellings = ('A'..='Z').chain('a'..='z').map(|letter| format!("{}{letter}", &id[..last]));
        let unused = |alias: &String| self.definition.find(alias).is_none() && !text.contains(alias);
        spellings.find(unused).unwrap_or_else(|| format!("{id}_"))
    }
}

/// Faults have no codes, so this goes by how the engine words an id that it cannot find.
fn is_of_unknown_id(fault: &str) -> bool {
    ["has no activity `", "unknown activity `"].iter().any(|words| fault.contains(words))
}
