//! Compute shaders, their barriers, and the dispatches that run them.
//!
//! A barrier is written only where the whole workgroup is together. Conditions on the way there
//! are the same for every invocation, and code that diverges cannot jump past it.

use super::*;

/// Sizes that fill no batch, exactly some, and several.
const SIZES: [[u32; 3]; 10] = [
    [8, 1, 1],
    [1, 1, 1],
    [3, 1, 1],
    [4, 4, 1],
    [5, 3, 1],
    [2, 3, 2],
    [32, 1, 1],
    [37, 1, 1],
    [8, 4, 2],
    [1, 7, 10],
];

const GROUPS: [[u32; 3]; 5] = [[2, 1, 1], [1, 1, 1], [5, 1, 1], [2, 2, 1], [1, 2, 3]];

/// The shape of a dispatch.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    size: [u32; 3],
    groups: [u32; 3],
}

impl Grid {
    /// The invocations in a workgroup.
    pub fn lanes(self) -> u32 {
        self.size.iter().product()
    }

    pub fn invocations(self) -> u32 {
        self.lanes() * self.groups.iter().product::<u32>()
    }

    /// An expression that differs for every invocation, and is below their number.
    pub fn own_number(self) -> String {
        // The back ends can tell that the first counts up from lane to lane.
        if self.size[1..] == [1, 1] && self.groups[1..] == [1, 1] {
            return "global_id.x".into();
        }
        format!("({} + local_index)", self.first_number())
    }

    /// That of the workgroup's first invocation. The others follow it.
    pub fn first_number(self) -> String {
        let [x, y, _] = self.groups;
        format!("dot(group_id, u32x3(1, {x}, {})) * {}", x * y, self.lanes())
    }
}

impl Generator<'_> {
    /// Declares a compute pipeline, and gives an inline table that dispatches it. The textures that
    /// it writes can be read by whatever is generated next.
    pub(in crate::generate) fn dispatch(&mut self) -> String {
        let grid = Grid { size: self.dice.pick(&SIZES), groups: self.dice.pick(&GROUPS) };
        let name = self.name("pipeline");
        let mut empty = Vec::new();
        let source = Writer::new(self, StageKind::Compute, &mut empty).compute(grid);
        emit!(
            self.declarations,
            "pipeline.{name}.compute = {{ language = 'qir', source = '''\n{source}''' }}"
        );
        let unbound: String = empty.iter().map(|name| format!(", bind.{name} = 'none'")).collect();
        format!("{{ pipeline = '{name}', {}{unbound} }}", self.dispatch_keys(grid.groups))
    }
}

impl Writer<'_, '_> {
    fn compute(mut self, grid: Grid) -> String {
        let triple = Scalar::U32.vector(3);
        for (name, ty) in [
            ("global_id", triple),
            ("local_id", triple),
            ("local_index", Type::U32),
            ("group_id", triple),
            ("group_count", triple),
        ] {
            emit!(self.declarations, "input {name}: {ty} @{name};");
            let input = Named { name: name.into(), ty, length: None };
            if name.starts_with("group") {
                self.uniforms.push(input.clone());
            }
            self.readable.push(input);
        }
        self.grid = Some(grid);
        self.has_effects = true;
        self.has_barriers = !self.dice().one_in(3);
        self.functions("");
        self.scene.drawn.extend(self.stored_textures());
        let [x, y, z] = grid.size;
        self.text(&format!("compute ({x}, {y}, {z})"))
    }

    /// The end of the entry point, which gives each invocation's hash a word of its own.
    pub(super) fn write_hash(&mut self, grid: Grid) {
        let name = self.scene.buffer(&format!("size = {}", 4 * grid.invocations()));
        self.slots += 1;
        emit!(self.declarations, "raw_buffer {name} @u{} {{}}", self.slots);
        self.line(&format!("write({name}, 0, {}, 4, hash);", grid.own_number()));
    }

    /// A barrier, or two of them around reads of what other invocations have written.
    pub(super) fn wait(&mut self) {
        if self.dice().one_in(3) {
            return self.line("barrier;");
        }
        self.effect();
        // On one line, so that shrinking a finding cannot make a race of it.
        let ty = self.dice().pick(&NUMBERS).vector(self.dice().pick(&[1, 1, 2, 4]));
        let value = self.read_of_others(ty);
        let name = self.define(ty);
        self.line(&format!("barrier; let {name} = {value}; barrier;"));
        self.observe(&name, ty);
    }
}
