//! Checks what a case drew, or the error that stopped it, against what it expects.

use std::ops::Range;

use quadrille::Format;
use quadrille_fuzz::{Frame, Picture, word};

use super::{Case, Result};

#[derive(Clone)]
pub struct Expectation {
    /// A texture, a buffer, or a query and one of its counters.
    pub subject: String,
    /// The parts of each texel that are checked, unless all are.
    pub channels: Option<Range<usize>>,
    pub values: Vec<String>,
}

/// How a format's texels divide into numbers.
#[derive(Clone, Copy)]
struct Channel {
    bytes: usize,
    is_float: bool,
    is_signed: bool,
}

impl Channel {
    fn of(format: Format) -> Self {
        let name = format.name();
        let letters = name.find(|it: char| it.is_ascii_digit()).unwrap();
        let bytes = format.bytes() / letters;
        let is_even = bytes > 0 && name[letters..].starts_with(&(8 * bytes).to_string());
        Self {
            bytes: if is_even { bytes } else { format.bytes().min(4) },
            is_float: name.ends_with("16float") || name.ends_with("32float"),
            is_signed: name.ends_with("sint") || name.ends_with("snorm"),
        }
    }

    fn number(self, bits: u32) -> f64 {
        let unused = 32 - 8 * self.bytes as u32;
        match (self.is_float, self.bytes) {
            (true, 2) => half(bits),
            (true, _) => f32::from_bits(bits).into(),
            _ if self.is_signed => ((bits << unused) as i32 >> unused).into(),
            _ => (bits << unused >> unused).into(),
        }
    }
}

fn half(bits: u32) -> f64 {
    let fraction = f64::from(bits & 0x3ff) / 1024.0;
    let magnitude = match bits >> 10 & 31 {
        0 => fraction / 16384.0,
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1.0 + fraction) * f64::from(1 << exponent) / 32768.0,
    };
    if bits & 0x8000 == 0 { magnitude } else { -magnitude }
}

/// The bits of a value as a case writes it.
pub fn bits(text: &str, is_float: bool) -> Result<u32> {
    let bits = match text.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None if is_float => text.parse().ok().map(f32::to_bits),
        None => text.parse().ok().or(text.parse().ok().map(i32::cast_unsigned)),
    };
    Ok(bits.ok_or_else(|| format!("`{text}` is not a value of the right type"))?)
}

impl Case {
    pub fn accept_error(&self, message: &str) -> Result<()> {
        match &self.error {
            Some(expected) if message.contains(expected) => Ok(()),
            Some(expected) => {
                Err(format!("expected the error `{expected}`, not: {message}").into())
            }
            None => Err(message.into()),
        }
    }

    pub fn accept_frame(&self, frame: &Frame) -> Result<()> {
        if let Some(expected) = &self.error {
            return Err(format!("there is no error, but `{expected}` was expected").into());
        }
        if self.expectations.is_empty() && !self.is_scene() {
            return Err("the case expects nothing".into());
        }
        self.expectations.iter().try_for_each(|expectation| {
            let Expectation { subject, values, .. } = expectation;
            let checked = match (frame.pictures.get(subject), frame.buffers.get(subject)) {
                (_, Some(bytes)) => self.accept_buffer(bytes, values),
                (Some(picture), _) => self.accept_picture(picture, expectation),
                _ => accept_count(frame, subject, &values.concat()),
            };
            checked.map_err(|error| format!("`{subject}`: {error}").into())
        })
    }

    fn accept_picture(&self, picture: &Picture, expectation: &Expectation) -> Result<()> {
        let channel = Channel::of(picture.format);
        let texels = picture.bytes.chunks(picture.format.bytes());
        let all = 0..picture.format.bytes() / channel.bytes;
        let channels = expectation.channels.clone().unwrap_or(all);
        let (given, each) = (expectation.values.len(), channels.len());
        if given != each && given != each * texels.len() {
            return Err(format!("{given} values for {} texels of {each}", texels.len()).into());
        }
        let mut values = expectation.values.iter().cycle();
        let mut faults = Vec::new();
        for (index, texel) in (0..).zip(texels) {
            for (number, expected) in channels.clone().zip(&mut values) {
                let part = texel.chunks(channel.bytes).nth(number).ok_or("too few channels")?;
                let (x, y, found) = (index % picture.width, index / picture.width, word(part));
                if !self.matches(channel, found, expected)? {
                    faults.push(format!(
                        "texel {index} at ({x}, {y}), channel {number}: expected {expected}, \
                         found {} ({found:#x})",
                        channel.number(found)
                    ));
                }
            }
        }
        first_few(&faults)
    }

    /// A buffer has no format, so the way that each value is written says whether it is a float.
    fn accept_buffer(&self, bytes: &[u8], values: &[String]) -> Result<()> {
        let words = bytes.chunks(4).map(word);
        if values.len() != 1 && values.len() != words.len() {
            return Err(format!("{} values for {} words", values.len(), words.len()).into());
        }
        let mut faults = Vec::new();
        for (index, (found, expected)) in words.zip(values.iter().cycle()).enumerate() {
            let is_float = bits(expected, false).is_err();
            let channel = Channel { bytes: 4, is_float, is_signed: expected.starts_with('-') };
            if !self.matches(channel, found, expected)? {
                let number = channel.number(found);
                faults.push(format!(
                    "word {index}: expected {expected}, found {number} ({found:#x})"
                ));
            }
        }
        first_few(&faults)
    }

    fn matches(&self, channel: Channel, found: u32, expected: &str) -> Result<bool> {
        if expected == "_" {
            return Ok(true);
        }
        let is_number = channel.is_float && !expected.starts_with("0x");
        let expected = bits(expected, is_number)?;
        let expected =
            if is_number { f32::from_bits(expected).into() } else { channel.number(expected) };
        let found = channel.number(found);
        let allowed = self.tolerance + self.relative * expected.abs();
        Ok(found.to_bits() == expected.to_bits()
            || (found.is_nan() && expected.is_nan())
            || (allowed > 0.0 && expected.is_finite() && (found - expected).abs() <= allowed))
    }
}

fn first_few(faults: &[String]) -> Result<()> {
    if faults.is_empty() {
        Ok(())
    } else {
        Err(faults[..faults.len().min(8)].join("\n    ").into())
    }
}

fn accept_count(frame: &Frame, subject: &str, expected: &str) -> Result<()> {
    let (query, counter) = subject.split_once('.').unwrap_or((subject, "samples_passed"));
    let query =
        frame.queries.get(query).ok_or("there is no such output, texture, buffer or query")?;
    let (_, count) =
        query.counters().find(|it| it.0 == counter).ok_or("there is no such counter")?;
    match count.to_string() {
        found if found == expected => Ok(()),
        found => Err(format!("expected {expected}, found {found}").into()),
    }
}
