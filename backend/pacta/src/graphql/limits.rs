//! Bounds on a request's size and shape, most of them checked before the library works on it.

use std::num::NonZeroUsize;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use async_graphql::parser::types::{ExecutableDocument, OperationType, Selection};
use async_graphql::{Request, ServerError};
use lru::LruCache;

/// Brackets within brackets, in a document or in JSON. The parser recurses, and has no bound of its own.
pub const MAX_NESTING: usize = 64;
/// Words, strings and opening brackets, in a document or in JSON. The largest evidence has about half as many.
const MAX_TOKENS: usize = 300_000;
/// Fields within fields. The usual introspection query needs about 15.
pub const MAX_DEPTH: usize = 24;
/// Fields, each counted once per item of the pages around it.
pub const MAX_COMPLEXITY: usize = 2_000_000;
pub const MAX_DIRECTIVES: usize = 8;
/// Selections in a document once its fragments are spread. Validation walks every spread anew.
const MAX_SELECTIONS: usize = 10_000;

const MAX_REMEMBERED_BYTES: usize = 2048;

/// Clients send the same few documents again and again, and a copy costs less than a parse.
static REMEMBERED: LazyLock<Mutex<LruCache<String, Arc<ExecutableDocument>>>> =
    LazyLock::new(|| Mutex::new(LruCache::new(NonZeroUsize::MIN.saturating_add(127))));

/// Parses a request's document, unless it is beyond a limit.
pub fn parse(request: &mut Request) -> Result<(), ServerError> {
    let remembered = || REMEMBERED.lock().unwrap_or_else(PoisonError::into_inner);
    let known = remembered().get(&request.query).cloned();
    if let Some(document) = known {
        request.set_parsed_query(ExecutableDocument::clone(&document));
        return Ok(());
    }
    check_document(request)?;
    if request.query.len() <= MAX_REMEMBERED_BYTES {
        let document = Arc::new(request.parsed_query()?.clone());
        remembered().put(request.query.clone(), document);
    }
    Ok(())
}

fn check_document(request: &mut Request) -> Result<(), ServerError> {
    let beyond = |message| super::request_error("LIMIT_EXCEEDED", message);
    check_nesting(request.query.as_bytes()).map_err(beyond)?;
    let document = request.parsed_query()?;
    check_selections(document).map_err(beyond)?;
    check_subscriptions(document)
}

/// The library would run several root fields as one operation, and pass over a fragment there.
fn check_subscriptions(document: &ExecutableDocument) -> Result<(), ServerError> {
    for (_, operation) in document.operations.iter() {
        let roots = &operation.node.selection_set.node.items;
        let has_one_field = matches!(&roots[..], [only] if matches!(only.node, Selection::Field(_)));
        if operation.node.ty == OperationType::Subscription && !has_one_field {
            let message = "a subscription must select exactly one field, outside any fragment";
            return Err(ServerError::new(message, Some(operation.pos)));
        }
    }
    Ok(())
}

/// Counts brackets and tokens outside strings and comments. JSON's strings and brackets are the same as GraphQL's.
pub fn check_nesting(mut text: &[u8]) -> Result<(), String> {
    let (mut depth, mut tokens, mut in_word) = (0_usize, 0_usize, false);
    while let [byte, rest @ ..] = text {
        let is_word = byte.is_ascii_alphanumeric() || *byte == b'_';
        tokens += usize::from((is_word && !in_word) || matches!(byte, b'"' | b'{' | b'[' | b'('));
        in_word = is_word;
        if tokens > MAX_TOKENS {
            return Err(format!("there are more than {MAX_TOKENS} names and values"));
        }
        text = match (byte, rest) {
            (b'"', [b'"', b'"', block @ ..]) => after_block_string(block).ok_or("a block string has no end")?,
            (b'"', _) => after_string(rest),
            (b'#', _) => &rest[rest.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(rest.len())..],
            (b'{' | b'[' | b'(', _) if depth == MAX_NESTING => {
                return Err(format!("brackets are nested more than {MAX_NESTING} deep"));
            }
            (b'{' | b'[' | b'(', _) => {
                depth += 1;
                rest
            }
            (b'}' | b']' | b')', _) => {
                depth = depth.saturating_sub(1);
                rest
            }
            _ => rest,
        };
    }
    Ok(())
}

fn after_string(mut text: &[u8]) -> &[u8] {
    loop {
        text = match text {
            [] => return text,
            [b'"' | b'\n' | b'\r', rest @ ..] => return rest,
            [b'\\', _, rest @ ..] | [_, rest @ ..] => rest,
        };
    }
}

fn after_block_string(mut text: &[u8]) -> Option<&[u8]> {
    loop {
        text = match text {
            [] => return None,
            [b'"', b'"', b'"', rest @ ..] => return Some(rest),
            [b'\\', b'"', b'"', b'"', rest @ ..] | [_, rest @ ..] => rest,
        };
    }
}

fn check_selections(document: &ExecutableDocument) -> Result<(), String> {
    let operations = document.operations.iter().map(|(_, operation)| &operation.node.selection_set);
    let fragments = document.fragments.values().map(|fragment| &fragment.node.selection_set);
    let mut waiting: Vec<_> = operations.chain(fragments).collect();
    let mut count = 0;
    while let Some(set) = waiting.pop() {
        count += set.node.items.len();
        if count > MAX_SELECTIONS {
            return Err(format!(
                "the document has over {MAX_SELECTIONS} selections, or a fragment that spreads itself"
            ));
        }
        waiting.extend(set.node.items.iter().filter_map(|selection| match &selection.node {
            Selection::Field(field) => Some(&field.node.selection_set),
            Selection::InlineFragment(inline) => Some(&inline.node.selection_set),
            Selection::FragmentSpread(spread) => {
                document.fragments.get(&spread.node.fragment_name.node).map(|fragment| &fragment.node.selection_set)
            }
        }));
    }
    Ok(())
}

/// The complexity of a list. It is capped, so that sums and products of it cannot overflow.
pub(super) fn times(items: usize, each: usize) -> usize {
    items.max(1).saturating_mul(each.max(1)).min(MAX_COMPLEXITY + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_flat_list_is_refused_and_a_long_text_is_not() {
        for item in ["1,", "\"\",", "[]"] {
            assert!(check_nesting(item.repeat(MAX_TOKENS).as_bytes()).is_ok());
            assert!(check_nesting(item.repeat(MAX_TOKENS + 1).as_bytes()).unwrap_err().contains("names and values"));
        }
        assert!(check_nesting(format!("\"{}\"", "1,".repeat(MAX_TOKENS)).as_bytes()).is_ok());
    }

    #[test]
    fn only_brackets_outside_strings_and_comments_count() {
        let cases = [
            ("DEEP", false),
            (r#""DEEP""#, true),
            (r#""\"DEEP""#, true),
            (r#""\\" DEEP"#, false),
            (r#""" DEEP"#, false),
            (r#"""" " \""" DEEP """"#, true),
            (r#"""" a """ DEEP"#, false),
            (r#"""" a " DEEP"#, false),
            ("# DEEP", true),
            ("# \" \n DEEP", false),
        ];
        for (pattern, passes) in cases {
            let text = pattern.replace("DEEP", &"[".repeat(MAX_NESTING + 1));
            assert_eq!(check_nesting(text.as_bytes()).is_ok(), passes, "{pattern}");
        }
        assert!(check_nesting("[".repeat(MAX_NESTING).as_bytes()).is_ok());
    }
}
