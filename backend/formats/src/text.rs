//! The one place where the bytes of a file become text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A file's text, without a byte-order mark.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    pub text: String,
    /// Set when the file is not Unicode, so that letters outside ASCII may have come out wrong.
    pub guessed_encoding: Option<&'static str>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("this is a binary file, not text")]
    Binary,
    #[error("this is a {0} file, not text: unpack or export it first")]
    Packed(&'static str),
    #[error("line {line} is not valid {encoding}: save the file again as UTF-8")]
    Malformed { encoding: &'static str, line: usize },
}

const PACKED: [(&[u8], &str); 4] =
    [(b"PK\x03\x04", "ZIP or Office"), (b"\x1f\x8b", "gzip"), (b"%PDF-", "PDF"), (b"\xd0\xcf\x11\xe0", "Office")];

/// Reads UTF-8 or UTF-16, with or without a byte-order mark. Other text is taken for Windows-1252, which
/// includes Latin-1.
pub fn decode(bytes: &[u8]) -> Result<Decoded, DecodeError> {
    if let Some((_, kind)) = PACKED.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(DecodeError::Packed(kind));
    }
    let (text, guessed_encoding) = match Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0))) {
        Some((encoding, mark)) => (strictly(encoding, &bytes[mark..])?, None),
        None => match std::str::from_utf8(bytes) {
            Ok(text) => (text.to_owned(), None),
            Err(_) if is_damaged_utf8(bytes) => (strictly(UTF_8, bytes)?, None),
            Err(_) => (strictly(WINDOWS_1252, bytes)?, Some("Windows-1252")),
        },
    };
    if is_binary(&text) {
        return Err(DecodeError::Binary);
    }
    Ok(Decoded { text, guessed_encoding })
}

/// As [`decode`], but XML that is not Unicode is read in the encoding that it declares. Editors change the encoding
/// without changing the declaration, so valid Unicode wins.
pub(crate) fn decode_xml(bytes: &[u8]) -> Result<Decoded, DecodeError> {
    match declared_encoding(bytes) {
        Some(encoding) if std::str::from_utf8(bytes).is_err() => {
            Ok(Decoded { text: strictly(encoding, bytes)?, guessed_encoding: None })
        }
        _ => decode(bytes),
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = std::str::from_utf8(start.split(|&byte| byte == b'>').next()?).ok()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.output_encoding() != UTF_8)
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, DecodeError> {
    let (text, malformed) = encoding.decode_without_bom_handling(bytes);
    if !malformed {
        return Ok(text.into_owned());
    }
    if is_binary(&text) {
        return Err(DecodeError::Binary);
    }
    let before = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
    Err(DecodeError::Malformed { encoding: encoding.name(), line: 1 + before.matches('\n').count() })
}

/// ASCII characters, which every format has plenty of, leave every second byte of UTF-16 zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |first: usize| sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let dominates = |many: usize, few: usize| many * 10 > sample.len() && many > few * 4;
    let (even, odd) = (zeros(0), zeros(1));
    dominates(odd, even).then_some(UTF_16LE).or(dominates(even, odd).then_some(UTF_16BE))
}

/// A legacy code page seldom forms valid UTF-8 sequences, so a file with mostly valid ones is UTF-8 with a flaw.
/// Reading that as Windows-1252 would garble every accent in it.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    valid > invalid
}

fn is_binary(text: &str) -> bool {
    let controls = text.bytes().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()).count();
    text.contains('\0') || (controls > 2 && controls * 20 > text.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "title: Façade, 5 €\r\n";

    fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(to_bytes).collect()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{TEXT}");
        for (bytes, guessed_encoding) in [
            (TEXT.as_bytes().to_vec(), None),
            (marked.as_bytes().to_vec(), None),
            (utf16(&marked, u16::to_le_bytes), None),
            (utf16(&marked, u16::to_be_bytes), None),
            (utf16(TEXT, u16::to_le_bytes), None),
            (utf16(TEXT, u16::to_be_bytes), None),
            (b"title: Fa\xe7ade, 5 \x80\r\n".to_vec(), Some("Windows-1252")),
        ] {
            assert_eq!(decode(&bytes), Ok(Decoded { text: TEXT.to_owned(), guessed_encoding }), "{bytes:?}");
        }
    }

    #[test]
    fn what_is_not_text_is_refused() {
        for (bytes, expected) in [
            (&b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"[..], DecodeError::Binary),
            (b"\x1f\x8b\x08", DecodeError::Packed("gzip")),
            (b"\xc3\xa9\xc3\xa9\n\xc3", DecodeError::Malformed { encoding: "UTF-8", line: 2 }),
            (b"\xff\xfea\0\n\0b", DecodeError::Malformed { encoding: "UTF-16LE", line: 2 }),
        ] {
            assert_eq!(decode(bytes), Err(expected));
        }
    }
}
