//! Draws, and the awkward geometry in them.

use quadrille::ir::Scalar;

use super::passes::Targets;
use super::pipelines::Pipeline;
use super::{Dice, Focus, Generator};

type Triangle = [[f32; 4]; 3];

const COVERING: Triangle = [[-1.0, 1.0, 0.5, 1.0], [-1.0, -3.0, 0.5, 1.0], [3.0, 1.0, 0.5, 1.0]];

/// Few depths, so that many are equal.
const DEPTHS: [f32; 6] = [0.5, 0.5, 0.25, 0.75, 0.0, 1.0];

fn triangle(dice: &mut Dice<'_>, size: [u32; 2], last: Triangle) -> Triangle {
    let mut corners = [(); 3].map(|()| {
        let [x, y, z] = [(); 3].map(|()| dice.fraction());
        [2.4 * x - 1.2, 2.4 * y - 1.2, z, 1.0]
    });
    let [a, b, _] = corners;
    match dice.below(12) {
        0 => corners = COVERING,
        // The same again, and a neighbour across an edge.
        1 | 10 => return last,
        2 => return [last[2], last[1], corners[0]],
        // On the centres and corners of pixels, where the fill rule decides.
        3..=5 => {
            let reach = dice.pick(&[4, 16, 200]);
            for (corner, axis) in (0..3).flat_map(|corner| [(corner, 0), (corner, 1)]) {
                let halves = size[axis] as f32;
                let step = dice.between(-reach, reach).clamp(-(halves as i32), halves as i32);
                corners[corner][axis] = ((a[axis] * halves).round() + step as f32) / halves;
            }
            if dice.one_in(2) {
                (corners[1][0], corners[2][1]) = (corners[0][0], corners[0][1]);
            }
        }
        // A sliver, and a huge one.
        6 => {
            corners[2] =
                [(a[0] + b[0]) / 2.0 + dice.fraction() / 50.0, (a[1] + b[1]) / 2.0, a[2], 1.0]
        }
        7 => corners[0][dice.below(3) as usize] *= dice.pick(&[4.0, -300.0, 1e9, 1e30]),
        // Behind the eye, and any bits at all.
        8 => corners[0][3] = dice.pick(&[-1.0, 0.0, -0.01, 1e-6]),
        9 => corners[0][dice.below(4) as usize] = f32::from_bits(dice.bits(Scalar::F32)),
        _ => {}
    }
    if !dice.one_in(3) {
        let depth = dice.pick(&DEPTHS);
        corners.iter_mut().for_each(|corner| corner[2] = depth);
    }
    corners.map(|corner| {
        let w = dice.pick(&[1.0, 1.0, 2.0, 0.5, 7.3]);
        corner.map(|component| component * w)
    })
}

impl Generator<'_> {
    pub(super) fn draw(&mut self, pipeline: &Pipeline, targets: &Targets) -> String {
        let mut triangles = if self.focus == Focus::Shader { vec![COVERING] } else { Vec::new() };
        for _ in 0..self.dice.pick(&[1, 2, 3, 4, 6, 12]) {
            let last = triangles.last().copied().unwrap_or(COVERING);
            triangles.push(triangle(&mut self.dice, targets.size, last));
        }
        let count = 3 * triangles.len() as u32;
        let positions = format!("f32 = {:?}", triangles.as_flattened().as_flattened());
        let positions = self.buffer(&positions.replace("NaN", "nan"));
        let stride: u32 = pipeline.attributes.iter().map(|format| format.bytes()).sum();
        let missing = if self.dice.one_in(8) { self.dice.below(3 * stride) } else { 0 };
        let others =
            self.contents(pipeline.attributes[0].name(), (count * stride - missing) as usize);
        let mut keys = vec![
            format!("pipeline = '{}', count = {count}", pipeline.name),
            format!("vertices = ['{positions}', '{}']", self.buffer(&others)),
            format!("blend_constant = {}", self.color()),
            format!("stencil_reference = {}", self.dice.pick(&[0, 1, 2, 255])),
        ];
        keys.extend(pipeline.empty.iter().map(|name| format!("bind.{name} = 'none'")));
        // A query can turn off a fast path, so only some draws have one.
        let is_queried = !self.is_plain && self.dice.one_in(3);
        keys.extend(is_queried.then(|| format!("query = 'query{}'", self.dice.below(2))));
        self.ranges(count, &mut keys);
        self.regions(targets.size, &mut keys);
        format!("{{ {} }}", keys.join(", "))
    }

    fn ranges(&mut self, count: u32, keys: &mut Vec<String>) {
        for key in ["first", "first_instance", "instances"] {
            keys.extend(
                self.dice.one_in(8).then(|| format!("{key} = {}", self.dice.between(1, 3))),
            );
        }
        if self.varies(3) {
            let (list, format, cut) =
                self.dice.pick(&[("u16", "uint16", 0xffff), ("u32", "uint32", !0)]);
            let indices = self.dice.data(count as usize, |dice| match dice.below(24) {
                0 => cut,
                1 => cut - 1,
                _ => dice.below(count),
            });
            let buffer = self.buffer(&format!("{list} = {indices:?}"));
            let base = self.dice.pick(&[0, 0, 1, -2]);
            keys.push(format!(
                "indices = '{buffer}', index_format = '{format}', base_vertex = {base}"
            ));
        }
    }

    fn regions(&mut self, [width, height]: [u32; 2], keys: &mut Vec<String>) {
        if self.often_varies(4) {
            let scissor = |_| {
                [width / 2 + 1, height / 2 + 1, width + 9, height + 9].map(|it| self.dice.below(it))
            };
            keys.push(format!("scissor = {:?}", [0, 1].map(scissor)));
        }
        if self.varies(5) {
            let viewport = |_| {
                let [x, y] =
                    [width, height].map(|it| self.dice.between(-8, it as i32) as f32 / 4.0);
                let [w, h] = [width, height].map(|it| it as f32 * (0.3 + self.dice.fraction()));
                let [near, far] = self.dice.pick(&[[0.0, 1.0], [0.25, 0.75], [0.5, 0.5]]);
                [x, y, w, h, near, far]
            };
            keys.push(format!("viewport = {:?}", [0, 1].map(viewport)));
        }
    }
}
