//! Finds the header among the first rows, by the names that columns go by.

use std::ops::Range;

use pacta_engine::Currency;

use super::{Cell, HEADER_SEARCH, Row, numbers};

pub(crate) struct Vocabulary<K: 'static> {
    /// Each meaning with its names, the most telling first, divided by commas and spelled as [`words`] gives them.
    /// Spaces do not count. A name that starts with `*` may be any part of a label.
    pub names: &'static [(K, &'static str)],
    /// A header has one meaning from each of these groups.
    pub required: &'static [&'static [K]],
}

pub(super) struct Header<K> {
    pub rows: Range<usize>,
    pub labels: Row,
    pub columns: Vec<(K, usize)>,
    pub score: usize,
}

impl<K: Copy + PartialEq> Vocabulary<K> {
    /// The first header, since a later one belongs to another page or table.
    pub(super) fn find(&self, rows: &[Row]) -> Option<Header<K>> {
        (0..rows.len().min(HEADER_SEARCH)).find_map(|at| {
            let single = self.header(at..at + 1, rows[at].clone())?;
            let below =
                rows.get(at + 1).filter(|row| row.filled().count() > 1 && !row.filled().any(numbers::is_number));
            let double = below.and_then(|below| self.header(at..at + 2, stacked(&rows[at], below)));
            Some(double.filter(|double| double.score > single.score).unwrap_or(single))
        })
    }

    fn header(&self, rows: Range<usize>, labels: Row) -> Option<Header<K>> {
        let mut ranked: Vec<_> =
            labels.texts().enumerate().filter_map(|(column, label)| Some((self.meaning(label)?, column))).collect();
        ranked.sort_by_key(|&((rank, _), _)| rank);
        let columns: Vec<_> = ranked.into_iter().map(|((_, meaning), column)| (meaning, column)).collect();
        let has = |meaning: &K| columns.iter().any(|(known, _)| known == meaning);
        let score = self.names.iter().filter(|(meaning, _)| has(meaning)).count();
        self.required.iter().all(|group| group.iter().any(has)).then_some(Header { rows, labels, columns, score })
    }

    /// With a rank that is lower for a better match.
    fn meaning(&self, label: &str) -> Option<(usize, K)> {
        if label.is_empty() || label.len() > 200 {
            return None;
        }
        let is_unit = |word: &&str| Currency::parse(word).is_some() || *word == "in";
        let outside_brackets = words(label.split(['(', '[']).next().unwrap_or_default());
        let short: String = outside_brackets.split(' ').filter(|word| !is_unit(word)).collect();
        let whole = words(label).replace(' ', "");
        let names = || {
            let each =
                self.names.iter().flat_map(|&(meaning, names)| names.split(',').map(move |name| (meaning, name)));
            each.enumerate()
        };
        let exact = |label: &str| names().find(|(_, (_, name))| name.bytes().filter(|&b| b != b' ').eq(label.bytes()));
        let holds =
            |name: &str| name.trim().strip_prefix('*').is_some_and(|part| whole.contains(&part.replace(' ', "")));
        let found = exact(&whole).or_else(|| names().find(|(_, (_, name))| holds(name))).or_else(|| exact(&short));
        found.map(|(rank, (meaning, _))| (rank, meaning))
    }
}

fn stacked(top: &Row, bottom: &Row) -> Row {
    let columns = 0..top.cells.len().max(bottom.cells.len());
    let cells = columns.map(|column| Cell::text(&format!("{} {}", top.text(column), bottom.text(column))));
    Row { line: top.line, cells: cells.collect() }
}

/// Lower case, without accents or punctuation, and with single spaces.
pub(crate) fn words(text: &str) -> String {
    let mut plain = String::new();
    for letter in text.to_lowercase().chars() {
        match letter {
            'à'..='å' => plain.push('a'),
            'æ' => plain.push_str("ae"),
            'ç' => plain.push('c'),
            'è'..='ë' => plain.push('e'),
            'ì'..='ï' => plain.push('i'),
            'ñ' => plain.push('n'),
            'ò'..='ö' | 'ø' => plain.push('o'),
            'ù'..='ü' => plain.push('u'),
            'ß' => plain.push_str("ss"),
            '%' => plain.push_str(" percent "),
            '#' => plain.push_str(" no "),
            '\u{300}'..='\u{36f}' => {}
            _ if letter.is_alphanumeric() => plain.push(letter),
            _ => plain.push(' '),
        }
    }
    plain.split_whitespace().collect::<Vec<_>>().join(" ")
}
