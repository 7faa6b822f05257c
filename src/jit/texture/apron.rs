//! Fills the texels around each plane with those that a filter would read there.

use std::ops::Range;

use super::FilterLayout;
use crate::Format;
use crate::ir::Scalar;
use crate::resource::{Apron, Level, Memory};

/// One level of an image in its filter layout.
struct Planes<'a> {
    memory: &'a Memory,
    level: Level,
    texel_bytes: usize,
}

/// A plane, and a texel of it or of its apron.
type Place = (u32, [i32; 2]);

/// For a cube's apron, the planes are whole cubes. Others may be reading their texels meanwhile.
pub fn fill(memory: &Memory, level: Level, planes: Range<u32>, format: Format, apron: Apron) {
    let image = Planes { memory, level, texel_bytes: FilterLayout::of(format).bytes() };
    for plane in planes.clone() {
        match apron {
            Apron::Flat { repeats } => image.fill_flat(plane, repeats),
            Apron::Cube { .. } => {
                let face = (plane - planes.start) % 6;
                image.fill_face(plane - face, face, format);
            }
        }
    }
}

impl Planes<'_> {
    fn start(&self, (plane, [x, y]): Place) -> usize {
        let step = x as isize + y as isize * self.level.pitch as isize;
        self.level.index(0, 0, plane).wrapping_add_signed(step) * self.texel_bytes
    }

    fn copy(&self, from: Place, to: Place, texels: usize) {
        let from = self.start(from);
        self.memory.copy_from(self.start(to), self.memory, from..from + texels * self.texel_bytes);
    }

    fn word(&self, offset: usize) -> u32 {
        let mut word = [0; 4];
        self.memory.read(offset, &mut word);
        u32::from_le_bytes(word)
    }

    fn fill_flat(&self, plane: u32, repeats: [bool; 2]) {
        let [width, height] = [self.level.width, self.level.height].map(|size| size as i32);
        let sides = |size: i32, repeats: bool| {
            if repeats { [(size - 1, -1), (0, size)] } else { [(0, -1), (size - 1, size)] }
        };
        for y in 0..height {
            for (from, to) in sides(width, repeats[0]) {
                self.copy((plane, [from, y]), (plane, [to, y]), 1);
            }
        }
        for (from, to) in sides(height, repeats[1]) {
            self.copy((plane, [-1, from]), (plane, [-1, to]), width as usize + 2);
        }
    }

    fn fill_face(&self, cube: u32, face: u32, format: Format) {
        let (size, plane) = (self.level.width as i32, cube + face);
        for texel in
            (0..size).flat_map(|along| [[along, -1], [along, size], [-1, along], [size, along]])
        {
            let (neighbour, there) = over_the_edge(face, texel, size);
            self.copy((cube + neighbour, there), (plane, texel), 1);
        }
        for [x, y] in [[-1, -1], [size, -1], [-1, size], [size, size]] {
            let [own_x, own_y] = [x, y].map(|index| index.clamp(0, size - 1));
            let [corner, three @ ..] =
                [[x, y], [own_x, own_y], [x, own_y], [own_x, y]].map(|at| self.start((plane, at)));
            for offset in (0..self.texel_bytes).step_by(4) {
                let mean = mean(format, three.map(|start| self.word(start + offset)));
                self.memory.write(corner + offset, &mean.to_le_bytes());
            }
        }
    }
}

/// The face and texel that lie one step over an edge of a face.
fn over_the_edge(face: u32, texel: [i32; 2], size: i32) -> (u32, [i32; 2]) {
    // In half texels from the cube's centre. One step short of the face, it is on the next.
    let ([s, t], out) = (texel.map(|index| 2 * index + 1 - size), size - 1);
    let faces =
        [[out, -t, -s], [-out, -t, s], [s, out, t], [s, -out, -t], [s, -t, out], [-s, -t, -out]];
    let (next, on_next) = match faces[face as usize] {
        [x, y, z] if x > size => (0, [-z, -y]),
        [x, y, z] if x < -size => (1, [z, -y]),
        [x, y, z] if y > size => (2, [x, z]),
        [x, y, z] if y < -size => (3, [x, -z]),
        [x, y, z] if z > size => (4, [x, -y]),
        [x, y, _] => (5, [-x, -y]),
    };
    (next, on_next.map(|distance| (distance + size - 1) / 2))
}

/// One word of the texel that stands where only three faces meet.
fn mean(format: Format, words: [u32; 3]) -> u32 {
    let of_fields = |bits: u32| {
        let field =
            |shift: u32| words.iter().map(|word| word >> shift & ((1 << bits) - 1)).sum::<u32>();
        (0..32).step_by(bits as usize).map(|shift| ((field(shift) + 1) / 3) << shift).sum()
    };
    let [a, b, c] = words.map(f32::from_bits);
    match FilterLayout::of(format) {
        FilterLayout::Bytes(_) => of_fields(8),
        FilterLayout::Shorts => of_fields(16),
        FilterLayout::Words(_) if format.encoding().scalar() == Scalar::F32 => {
            (a + ((b - a) + (c - a)) / 3.0).to_bits()
        }
        FilterLayout::Words(_) => words[0],
    }
}
