//! Names the characters that a message cannot usefully show. They come with code that was copied
//! from a web page or a word processor.

/// Those that cannot be seen, or that look like ASCII.
const NAMES: [(char, &str); 43] = [
    ('\u{7f}', "delete"),
    ('\u{85}', "next line"),
    ('\u{ad}', "soft hyphen"),
    ('\u{b4}', "acute accent"),
    ('\u{b7}', "middle dot"),
    ('\u{d7}', "multiplication sign"),
    ('\u{37e}', "Greek question mark"),
    ('\u{2000}', "en quad"),
    ('\u{2001}', "em quad"),
    ('\u{2002}', "en space"),
    ('\u{2003}', "em space"),
    ('\u{2004}', "three-per-em space"),
    ('\u{2005}', "four-per-em space"),
    ('\u{2006}', "six-per-em space"),
    ('\u{2007}', "figure space"),
    ('\u{2008}', "punctuation space"),
    ('\u{2009}', "thin space"),
    ('\u{200a}', "hair space"),
    ('\u{200b}', "zero width space"),
    ('\u{200c}', "zero width non-joiner"),
    ('\u{200d}', "zero width joiner"),
    ('\u{200e}', "left-to-right mark"),
    ('\u{200f}', "right-to-left mark"),
    ('\u{2010}', "hyphen"),
    ('\u{2011}', "non-breaking hyphen"),
    ('\u{2012}', "figure dash"),
    ('\u{2013}', "en dash"),
    ('\u{2014}', "em dash"),
    ('\u{2018}', "left single quotation mark"),
    ('\u{2019}', "right single quotation mark"),
    ('\u{201c}', "left double quotation mark"),
    ('\u{201d}', "right double quotation mark"),
    ('\u{2026}', "horizontal ellipsis"),
    ('\u{2028}', "line separator"),
    ('\u{2029}', "paragraph separator"),
    ('\u{202f}', "narrow no-break space"),
    ('\u{2044}', "fraction slash"),
    ('\u{2060}', "word joiner"),
    ('\u{2212}', "minus sign"),
    ('\u{2215}', "division slash"),
    ('\u{2217}', "asterisk operator"),
    ('\u{3000}', "ideographic space"),
    ('\u{feff}', "zero width no-break space"),
];

/// How far the fullwidth forms lie from the ASCII characters that they imitate.
const FULLWIDTH_SHIFT: u32 = 0xfee0;

/// The name and code point of a character, unless it is visible ASCII.
pub fn describe(character: char) -> Option<String> {
    let code = u32::from(character);
    let name = match character {
        '!'..='~' => return None,
        _ if let Some((_, name)) = NAMES.iter().find(|row| row.0 == character) => name.to_string(),
        '\u{ff01}'..='\u{ff5e}' => {
            format!("fullwidth `{}`", char::from_u32(code - FULLWIDTH_SHIFT)?)
        }
        '\u{370}'..='\u{3ff}' => format!("Greek letter `{character}`"),
        '\u{400}'..='\u{4ff}' => format!("Cyrillic letter `{character}`"),
        char::REPLACEMENT_CHARACTER => "replacement character, for bytes that are not UTF-8".into(),
        _ if character.is_control() => "control character".into(),
        _ => format!("`{}`", character.escape_debug()),
    };
    Some(format!("U+{code:04X} ({name})"))
}
