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
        let positions: Vec<u32> =
            triangles.as_flattened().as_flattened().iter().map(|it| it.to_bits()).collect();
        let positions = self.words(&positions);
        let stride: u32 = pipeline.attributes.iter().map(|format| format.bytes()).sum();
        let missing = if self.dice.one_in(8) { self.dice.below(3 * stride) } else { 0 };
        let bytes = (count * stride - missing) as usize;
        let others =
            self.alias(bytes / 4, false).map(|name| format!("'{name}'")).unwrap_or_else(|| {
                let contents = self.contents(pipeline.attributes[0].name(), bytes);
                let offset =
                    if self.varies(8) { self.dice.below(bytes.min(9) as u32 + 1) } else { 0 };
                format!("{{ buffer = '{}', offset = {offset} }}", self.buffer(&contents))
            });
        let mut keys = vec![
            format!("pipeline = '{}'", pipeline.name),
            format!("vertices = ['{positions}', {others}]"),
            format!("blend_constant = {}", self.color()),
            format!("stencil_reference = {}", self.dice.pick(&[0, 1, 2, 255])),
        ];
        keys.extend(pipeline.empty.iter().map(|name| format!("bind.{name} = 'none'")));
        keys.extend(pipeline.bind_group.as_ref().map(|group| group.key(&mut self.dice)));
        if self.varies(4) {
            keys.push(format!("back_stencil_reference = {}", self.dice.pick(&[0, 1, 2, 255])));
        }
        // A query can turn off a fast path, so only some draws have one.
        let is_queried = !self.is_plain && self.dice.one_in(3);
        keys.extend(is_queried.then(|| format!("query = 'query{}'", self.dice.below(2))));
        self.ranges(count, &mut keys);
        self.regions(targets.size, &mut keys);
        format!("{{ {} }}", keys.join(", "))
    }

    fn ranges(&mut self, count: u32, keys: &mut Vec<String>) {
        let is_indexed = self.varies(3);
        if is_indexed {
            keys.push(self.indices(count));
        }
        let ranges = |this: &mut Self| {
            let [first, first_instance, instances] = [0, 0, 1]
                .map(|usual| if this.dice.one_in(8) { 1 + this.dice.below(3) } else { usual });
            let base_vertex = if is_indexed { this.dice.pick(&[0, 0, 1, -2]) } else { 0 };
            (instances, first, base_vertex, first_instance)
        };
        if !self.varies(4) {
            let (instances, first, base_vertex, first_instance) = ranges(self);
            return keys.push(format!(
                "count = {count}, instances = {instances}, first = {first}, \
                 base_vertex = {base_vertex}, first_instance = {first_instance}"
            ));
        }
        let repeats = self.dice.pick(&[1, 1, 2, 3]);
        let padding = self.dice.pick(&[0, 0, 2]);
        let mut arguments = Vec::new();
        for _ in 0..repeats {
            let (instances, first, base_vertex, first_instance) = ranges(self);
            arguments.extend([self.dice.pick(&[count, count, count / 2, 0]), instances, first]);
            arguments.extend(is_indexed.then_some(base_vertex as u32));
            arguments.push(first_instance);
            arguments.extend(&[1; 2][..padding]);
        }
        keys.push(self.indirect(&arguments));
        keys.push(format!(
            "draw_count = {repeats}, indirect_stride = {}",
            4 * arguments.len() / repeats
        ));
        if self.dice.one_in(3) {
            let limit = self.dice.below(5);
            keys.push(format!("draw_count_buffer = '{}'", self.late_words(&[limit])));
        }
    }

    fn indices(&mut self, count: u32) -> String {
        let (list, format, cut) =
            self.dice.pick(&[("u16", "uint16", 0xffff), ("u32", "uint32", !0)]);
        let indices = self.dice.data(count as usize, |dice| match dice.below(24) {
            0 => cut,
            1 => cut - 1,
            _ => dice.below(count),
        });
        // Most of another buffer's words would be out of range.
        let alias = if self.dice.one_in(4) { self.alias(count as usize, false) } else { None };
        let buffer = alias.map(|name| format!("'{name}'")).unwrap_or_else(|| {
            let name = self.buffer(&format!("{list} = {indices:?}"));
            format!("{{ buffer = '{name}', offset = {} }}", self.dice.pick(&[0, 0, 4]))
        });
        format!("indices = {buffer}, index_format = '{format}'")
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
                let [near, far] =
                    self.dice.pick(&[[0.0, 1.0], [0.25, 0.75], [0.5, 0.5], [1.0, 0.0], [0.9, 0.3]]);
                if self.dice.one_in(3) {
                    [x, y + h, w, -h, near, far]
                } else {
                    [x, y, w, h, near, far]
                }
            };
            keys.push(format!("viewport = {:?}", [0, 1].map(viewport)));
        }
    }
}
