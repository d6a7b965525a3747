//! Runs the CEL parser within limits, and words its errors for people who write contracts.

use cel::common::ast::{IdedExpr, SourceInfo};
use cel::{Env, ParseErrors};

use super::ExprError;

const MAX_BYTES: usize = 2048;
const MAX_BRACKETS: usize = 32;
const KIB: usize = 1024;

pub(super) fn check_length(source: &str) -> Result<(), ExprError> {
    if source.len() > MAX_BYTES {
        let message = format!("this expression has {} bytes; the limit is {MAX_BYTES}", source.len());
        return Err(ExprError::new(0, message, "move long lists and texts into `terms`"));
    }
    if source.trim().is_empty() {
        return Err(ExprError::new(0, "this expression is empty", "write an expression, or remove the key"));
    }
    Ok(())
}

/// Parses `source` and lends the tree to `use_tree`, on a stack that is deep enough for both.
pub(super) fn with_tree<T>(
    source: &str,
    use_tree: impl FnOnce(&IdedExpr, &SourceInfo) -> Result<T, ExprError>,
) -> Result<T, ExprError> {
    // The generated parser has very large frames in debug builds. It recurses for each bracket and conditional,
    // and again along each chain of operators. Counting those inside quotes too errs on the safe side.
    let levels = source.bytes().filter(|byte| b"([{?".contains(byte)).count().min(128);
    let stack = (512 + 256 * levels + 12 * source.len()) * KIB;
    check_brackets(source)?;
    stacker::maybe_grow(stack, stack, || {
        // This environment has no macros, so `has` and the loops arrive as plain calls.
        let parser = Env::default().parser().enable_optional_syntax(false).error_recovery_limit(1);
        let (tree, spans) = parser.parse_with_source_info(source).map_err(|errors| explain(source, &errors))?;
        use_tree(&tree, &spans)
    })
}

fn check_brackets(source: &str) -> Result<(), ExprError> {
    let mut depth = 0_usize;
    let mut quote = None;
    let mut bytes = source.bytes().enumerate();
    while let Some((offset, byte)) = bytes.next() {
        match (quote, byte) {
            (Some(_), b'\\') => drop(bytes.next()),
            (Some(open), _) if byte == open => quote = None,
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b'(' | b'[' | b'{') => depth += 1,
            (None, b')' | b']' | b'}') => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > MAX_BRACKETS {
            return Err(too_deep(offset));
        }
    }
    Ok(())
}

pub(super) fn too_deep(offset: usize) -> ExprError {
    ExprError::new(offset, "this expression is nested too deeply", "use fewer levels of brackets and conditions")
}

fn explain(source: &str, errors: &ParseErrors) -> ExprError {
    if errors.errors.iter().any(|error| error.msg.to_lowercase().contains("recursion")) {
        return too_deep(0);
    }
    let first = errors.errors.iter().find(|error| error.pos.0 > 0);
    let offset = first.map_or(0, |error| byte_offset(source, error.pos));
    let rest = &source[offset..];
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let word = rest.split(|c| !is_word(c)).next().unwrap_or_default();
    let token = if word.is_empty() { rest.chars().take(1).collect() } else { word.to_owned() };
    let after_digit = source[..offset].ends_with(|c: char| c.is_ascii_digit());
    let help = match token.to_lowercase().as_str() {
        "" if source.trim_end().ends_with('%') => "write a percentage as a fraction, such as `price * 0.05`",
        "" => "finish the last operation, and close every bracket",
        "=" => "compare with `==`, `!=`, `<=` or `>=`",
        "&" | "and" => "write `&&` for \"and\"",
        "|" | "or" => "write `||` for \"or\"",
        "'" | "\"" => "close the quotes, and put an operator between values",
        "‘" | "’" | "“" | "”" => "use straight quotes: ' or \"",
        "," if after_digit => "write numbers with a decimal point and no separators, such as 1800.50",
        _ if source[..offset].trim_end().ends_with("not") => "write `!` for \"not\"",
        _ if word.len() > 18 && word.bytes().all(|byte| byte.is_ascii_digit()) => "end a number this large with `.0`",
        _ => "expressions look like `evidence.coats >= terms.coats && !evidence.smudges`, and amounts like `1800.50`",
    };
    let message =
        if token.is_empty() { "this expression ends too early".to_owned() } else { format!("unexpected `{token}`") };
    ExprError::new(offset, message, help)
}

/// The parser counts lines and characters from one.
fn byte_offset(source: &str, (line, column): (isize, isize)) -> usize {
    let start: usize = source.split_inclusive('\n').take(line.unsigned_abs() - 1).map(str::len).sum();
    let character = source[start..].char_indices().nth(column.unsigned_abs().saturating_sub(1));
    character.map_or(source.len(), |(offset, _)| start + offset)
}
