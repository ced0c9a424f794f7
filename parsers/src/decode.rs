//! Bytes, as editors and archives save them, to text.

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";
const CONTROL_Z: char = '\x1A';

/// Decodes UTF-8, UTF-16 with a byte-order mark, or else Latin-1. Every line then ends with LF alone,
/// and padding after the last is gone.
pub fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ => utf8_or_latin1(bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes)),
    };
    text.trim_end_matches(['\0', CONTROL_Z]).replace("\r\n", "\n").replace('\r', "\n")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

fn utf8_or_latin1(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().copied().map(char::from).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_form_gives_the_clean_text() {
        let forms: [&[u8]; 6] = [
            "é\nb\n".as_bytes(),
            b"\xEF\xBB\xBF\xC3\xA9\r\nb\r\n",
            b"\xE9\rb\r",
            b"\xFF\xFE\xE9\0\n\0b\0\n\0",
            b"\xFE\xFF\0\xE9\0\n\0b\0\n",
            b"\xE9\nb\n\x1A\0\0",
        ];
        for form in forms {
            assert_eq!(decode(form), "é\nb\n", "{form:?}");
        }
    }
}
