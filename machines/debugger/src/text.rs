//! Small helpers for showing numbers and guest text to people.

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// A character that a terminal will show and not obey. Control codes become their pictures, such as `␛`.
pub fn visible(character: char) -> char {
    const FIRST_PICTURE: u32 = 0x2400;
    match character {
        '\0'..='\x1f' => {
            char::from_u32(FIRST_PICTURE + u32::from(character)).unwrap_or(char::REPLACEMENT_CHARACTER)
        }
        '\x7f' => '␡',
        // The other controls, the line separators, and the marks that reorder text.
        '\u{80}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            char::REPLACEMENT_CHARACTER
        }
        other => other,
    }
}

/// Text that is safe to print to a terminal, with its newlines and tabs kept.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if matches!(c, '\n' | '\t') { c } else { visible(c) }).collect()
}

/// `1 frame`, `2 frames`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as u64), if count == 1 { "" } else { "s" })
}

/// One line for each item, or `empty` if there are none.
pub(crate) fn lines_or(lines: impl IntoIterator<Item = String>, empty: &str) -> String {
    let lines: Vec<String> = lines.into_iter().collect();
    if lines.is_empty() { empty.to_owned() } else { lines.join("\n") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_in_threes() {
        assert_eq!(
            [0, 999, 1000, 48_211, 1_000_000].map(grouped),
            ["0", "999", "1,000", "48,211", "1,000,000"]
        );
    }

    #[test]
    fn escape_sequences_are_disarmed() {
        assert_eq!(printable("a\x1b[2J\u{9b}\r\tb\n"), "a␛[2J\u{fffd}␍\tb\n");
    }
}
