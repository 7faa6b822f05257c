//! Everything that drawing a scene leaves behind, and how two such frames are compared.

use std::collections::BTreeMap;

use quadrille::{Format, Renderer, Result, Scene, Statistics};

/// The first mip level of a texture or view.
#[derive(Debug)]
pub struct Picture {
    /// Its format.
    pub format: Format,
    /// The texels in each row.
    pub width: u32,
    /// Packed texels. Each NaN has one sign and payload, since arithmetic may give it any.
    pub bytes: Vec<u8>,
}

/// The textures, buffers and queries of a scene that has been drawn, by name.
#[derive(Debug)]
pub struct Frame {
    /// The textures and views.
    pub pictures: BTreeMap<String, Picture>,
    /// The buffers.
    pub buffers: BTreeMap<String, Vec<u8>>,
    /// The queries.
    pub queries: BTreeMap<String, Statistics>,
}

impl Frame {
    /// Draws a scene. It is taken, since its textures no longer hold what the file gave them.
    pub fn draw(scene: Scene, renderer: &Renderer) -> Result<Self> {
        scene.render(renderer)?;
        let mut pictures = BTreeMap::new();
        for (name, view) in scene.textures() {
            let (format, mut bytes) = (view.texel_format(), view.read()?);
            unify_nans(format, &mut bytes);
            pictures.insert(name.into(), Picture { format, width: view.size()[0], bytes });
        }
        let queries = scene.queries().map(|(name, query)| (name.into(), query.get())).collect();
        let buffers = scene.buffers().map(|(name, buffer)| Ok((name.into(), buffer.read()?)));
        Ok(Self { pictures, buffers: buffers.collect::<Result<_>>()?, queries })
    }

    /// The first difference from the interpreter's frame of the same scene.
    pub fn difference(&self, reference: &Self) -> Option<String> {
        let mut pictures = self.pictures.iter().zip(reference.pictures.values());
        let mut queries = self.queries.iter().zip(reference.queries.values());
        pictures
            .find_map(|((name, own), other)| Some(format!("`{name}` {}", own.difference(other)?)))
            .or_else(|| {
                let mut buffers = self.buffers.iter().zip(reference.buffers.values());
                buffers.find_map(|((name, own), other)| {
                    Some(format!("`{name}` {}", words_difference(own, other)?))
                })
            })
            .or_else(|| {
                let ((name, own), other) = queries.find(|((_, own), other)| own != other)?;
                Some(format!("`{name}` is {own:?}, but the interpreter gives {other:?}"))
            })
    }
}

impl Picture {
    fn difference(&self, reference: &Self) -> Option<String> {
        let size = self.format.bytes();
        let texels = self.bytes.chunks(size).zip(reference.bytes.chunks(size));
        let mut different = (0..).zip(texels).filter(|(_, (own, other))| own != other);
        let (index, (own, other)) = different.next()?;
        let words = |texel: &[u8]| texel.chunks(4).map(word).collect::<Vec<_>>();
        Some(format!(
            "differs in {} texels: ({}, {}) is {:08x?}, but the interpreter gives {:08x?}",
            different.count() + 1,
            index % self.width,
            index / self.width,
            words(own),
            words(other)
        ))
    }
}

fn words_difference(bytes: &[u8], reference: &[u8]) -> Option<String> {
    let words = bytes.chunks(4).map(word).zip(reference.chunks(4).map(word));
    let mut different = words.enumerate().filter(|(_, (own, other))| own != other);
    let (index, (own, other)) = different.next()?;
    let count = different.count() + 1;
    Some(format!(
        "differs in {count} words: word {index} is {own:08x}, but the interpreter gives {other:08x}"
    ))
}

/// Up to four bytes, the lowest first.
pub fn word(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |high, &low| high << 8 | u32::from(low))
}

fn unify_nans(format: Format, bytes: &mut [u8]) {
    // The bytes in a word, and for each float in it the masks of its exponent and of all of it.
    let (size, floats): (usize, &[(u32, u32)]) = match format.name() {
        "rg11b10ufloat" => {
            (4, &[(0x7c0, 0x7ff), (0x7c0 << 11, 0x7ff << 11), (0x3e0 << 22, 0x3ff << 22)])
        }
        name if name.ends_with("32float") => (4, &[(0x7f80_0000, 0x7fff_ffff)]),
        name if name.ends_with("16float") => (2, &[(0x7c00, 0x7fff)]),
        _ => return,
    };
    for part in bytes.chunks_mut(size) {
        let unify = |bits: u32, &(exponent, magnitude): &(u32, u32)| match floats.len() {
            _ if bits & magnitude <= exponent => bits,
            1 => magnitude,
            _ => bits | magnitude,
        };
        part.copy_from_slice(&floats.iter().fold(word(part), unify).to_le_bytes()[..size]);
    }
}
