//! Finds the releases in files of every shape, and gathers them by contracting process.

use indexmap::IndexMap;
use serde_json::value::RawValue;

use super::json::Json;
use super::merge::Merged;
use super::{Notes, Portfolio, Release, extract, fields};
use crate::text::{DecodeError, decode};

/// Why a file could not be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Encoding(#[from] DecodeError),
    #[error("not valid JSON at line {line}, column {column}: {problem}")]
    Syntax { line: usize, column: usize, problem: String },
    #[error("the file is empty")]
    Empty,
    #[error("this is not OCDS data: expected a release with an `ocid`, or a package with `releases` or `records`")]
    NotOcds,
}

/// Collects releases from any number of files, in any order.
#[derive(Default)]
pub struct Reader {
    processes: IndexMap<String, Vec<(Release, Json)>>,
    notes: Notes,
    broken_lines: usize,
}

impl Reader {
    /// Takes in a file, or on an error nothing of it. A broken line of JSON Lines is skipped alone.
    pub fn add(&mut self, file_name: &str, bytes: &[u8]) -> Result<(), Error> {
        let decoded = decode(bytes)?;
        let documents = match documents_in(&decoded.text) {
            Ok(documents) => documents,
            Err(error) => self.intact_lines(file_name, &decoded.text).ok_or(error)?,
        };
        if !documents.iter().any(is_ocds) {
            return Err(if decoded.text.trim().is_empty() { Error::Empty } else { Error::NotOcds });
        }
        if let Some(encoding) = decoded.guessed_encoding {
            self.notes.warn(file_name, format!("not UTF-8, so it was read as {encoding} (Latin-1)"));
        }
        for (index, document) in documents.into_iter().enumerate() {
            self.add_document(&format!("{file_name}, document {}", index + 1), document);
        }
        Ok(())
    }

    /// How many lines of JSON Lines were skipped because they are not JSON.
    pub fn broken_lines(&self) -> usize {
        self.broken_lines
    }

    pub fn finish(self) -> Portfolio {
        let mut portfolio = Portfolio { contracts: Vec::new(), notes: self.notes };
        for (ocid, mut releases) in self.processes {
            // The sort is stable, so releases of one date keep the order in which they were read.
            releases.sort_by_key(|(release, _)| release.date);
            let (releases, bodies): (Vec<_>, Vec<_>) = releases.into_iter().unzip();
            let merged = Merged::of(&ocid, bodies, &mut portfolio.notes);
            portfolio.contracts.extend(extract::contracts(&ocid, &merged, &releases, &mut portfolio.notes));
        }
        portfolio
    }

    /// Gives nothing unless the text starts like JSON Lines.
    fn intact_lines(&mut self, file_name: &str, text: &str) -> Option<Vec<Json>> {
        let lines = || text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
        let is_intact = |line: &str| documents_in(line).is_ok_and(|documents| documents.iter().any(is_ocds));
        lines().take(2).find(|(line, _)| is_intact(line))?;
        let mut documents = Vec::new();
        for (text, line) in lines() {
            match documents_in(text) {
                Ok(found) => documents.extend(found),
                Err(mut error) => {
                    if let Error::Syntax { line: place, .. } = &mut error {
                        *place = line;
                    }
                    self.broken_lines += 1;
                    self.notes.skip(format!("{file_name}:{line}"), error.to_string());
                }
            }
        }
        Some(documents)
    }

    fn add_document(&mut self, place: &str, mut document: Json) {
        if is_package(&document) {
            for (index, release) in document.take("releases").into_items().into_iter().enumerate() {
                self.add_release(&format!("{place}, release {}", index + 1), None, release);
            }
            for (index, record) in document.take("records").into_items().into_iter().enumerate() {
                self.add_record(&format!("{place}, record {}", index + 1), record);
            }
        } else if is_record(&document) {
            self.add_record(place, document);
        } else {
            self.add_release(place, None, document);
        }
    }

    fn add_record(&mut self, place: &str, mut record: Json) {
        let compiled = record.take("compiledrelease");
        let (linked, embedded): (Vec<_>, Vec<_>) = record.take("releases").into_items().into_iter().partition(is_link);
        let ocid = record.get("ocid").text();
        // Compiling collapses repeated ids, so the releases themselves are better where they are all present.
        let is_whole = linked.is_empty()
            && embedded.iter().any(|release| *release.get("contracts") != Json::Null)
            && embedded.iter().any(|release| date_of(release) >= date_of(&compiled));
        if compiled == Json::Null && (embedded.is_empty() || !linked.is_empty()) {
            let reason = "the record has no `compiledRelease`, and releases that it only links to are not fetched";
            self.notes.skip(ocid.unwrap_or(place), reason);
        }
        let compiled = (compiled != Json::Null && !is_whole).then_some(compiled);
        for release in embedded.into_iter().chain(compiled) {
            self.add_release(place, ocid, release);
        }
    }

    fn add_release(&mut self, place: &str, record: Option<&str>, body: Json) {
        let Some(ocid) = body.get("ocid").text().or(record) else {
            return self.notes.skip(place, "the release has no `ocid`, so it and any money in it belong to no process");
        };
        let id = fields::bounded(body.get("id").text().unwrap_or_default());
        let date = match body.get("date").text().map(fields::time) {
            Some(Ok(date)) => Some(date),
            unusable => {
                let why = unusable.and_then(Result::err).unwrap_or_else(|| "it has no date".to_owned());
                self.notes.warn(ocid, format!("release `{id}` counts as the oldest: {why}"));
                None
            }
        };
        self.processes.entry(ocid.to_owned()).or_default().push((Release { date, id }, body));
    }
}

/// One JSON value or several in a row, with lists at the top level opened.
fn documents_in(text: &str) -> Result<Vec<Json>, Error> {
    let mut documents = Vec::new();
    for raw in serde_json::Deserializer::from_str(text).into_iter::<&RawValue>() {
        match raw.and_then(Json::read).map_err(|error| syntax_error(text, &error))? {
            Json::List(items) => documents.extend(items),
            document => documents.push(document),
        }
    }
    Ok(documents)
}

fn syntax_error(text: &str, error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let problem = if error.is_eof() { "it ends too early" } else { message.split(" at line ").next().unwrap_or("") };
    // serde_json counts bytes, and editors count characters.
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let column = line.char_indices().take_while(|(offset, _)| *offset < error.column()).count();
    Error::Syntax { line: error.line(), column: column.max(1), problem: problem.to_owned() }
}

fn date_of(release: &Json) -> Option<pacta_engine::Time> {
    fields::time(release.get("date").text()?).ok()
}

fn is_ocds(document: &Json) -> bool {
    document.get("ocid").text().is_some() || is_package(document) || is_record(document)
}

fn is_package(document: &Json) -> bool {
    let is_list = |key| matches!(document.get(key), Json::List(_));
    is_list("records") || (is_list("releases") && !is_record(document))
}

fn is_record(document: &Json) -> bool {
    *document.get("compiledrelease") != Json::Null
        || (document.get("ocid").text().is_some() && *document.get("releases") != Json::Null)
}

fn is_link(release: &Json) -> bool {
    let has_content = ["contracts", "awards", "tender", "buyer"].iter().any(|key| *release.get(key) != Json::Null);
    release.text().is_some() || (release.get("url").text().is_some() && !has_content)
}
