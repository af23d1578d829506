//! The sizes of text, its width, and its escaping.

/// The usual width of a letter.
pub(crate) const LETTER: f64 = 6.8;
/// The size of ordinary text, of a title, and of a label on a map.
pub(crate) const TEXT_SIZE: f64 = 13.0;
pub(crate) const TITLE_SIZE: f64 = 15.0;
pub(crate) const LABEL_SIZE: f64 = 11.0;

/// `text` made safe for SVG.
pub(crate) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_unprintable, " ")
}

/// Whether a letter is a control code, or one of the two others that XML forbids.
fn is_unprintable(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}')
}

/// About the width of ordinary `text`, from the widths of the font's kinds of letter in ems.
pub(crate) fn text_width(text: &str) -> f64 {
    let ems = |letter: char| match letter {
        ' ' | '.' | ',' | ':' | ';' | '\'' | 'i' | 'j' | 'l' | 'I' => 0.32,
        'f' | 'r' | 't' | '-' | '/' | '(' | ')' => 0.4,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 0.97,
        'a'..='z' | '0'..='9' => 0.63,
        _ => 0.75,
    };
    TEXT_SIZE * text.chars().map(ems).sum::<f64>()
}

/// `text` in lines no wider than `room`, broken between words, or within one that is itself too wide.
pub(crate) fn wrapped(text: &str, room: f64) -> Vec<String> {
    let mut lines = vec![String::new()];
    for letter in text.chars() {
        let Some(line) = lines.last_mut() else { break };
        line.push(letter);
        if text_width(line.trim_end()) > room && line.len() > letter.len_utf8() {
            let rest = line.split_off(line.rfind(' ').map_or(line.len() - letter.len_utf8(), |blank| blank + 1));
            lines.push(rest);
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_broken_between_words_and_loses_nothing() {
        assert_eq!(wrapped("one two oneoneone", text_width("one two")), ["one two ", "oneone", "one"]);
    }
}
