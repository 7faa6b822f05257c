//! Cells: what is known of one component. They are gathered into vectors as operations need them.

use super::Lowering;
use crate::front::hlsl::fold;
use crate::front::hlsl::program::VariableId;
use crate::front::hlsl::types::{Component, Type};
use crate::{Expression, InputId, Scalar, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    /// Only in a variable: it has to be loaded.
    Unknown,
    /// Never assigned, or with `is_used`, computed from such a component.
    Undefined {
        scalar: Scalar,
        is_used: bool,
    },
    Constant(Scalar, u32),
    /// A component of a value.
    Lane(Value, u8),
    /// A component of an input, and in a geometry shader the vertex. It is read where it is used.
    Input(InputId, u8, Option<u8>),
    /// A resource or a stream.
    Object(Handle),
}

/// An object: this component of a uniform or of an entry point's parameter.
pub type Resource = (VariableId, usize);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Handle {
    Fixed(Resource),
    /// The one that the [`Choice`](super::choice::Choice) with this number makes.
    Chosen(usize),
}

impl Cell {
    pub fn number(scalar: Scalar, value: f64) -> Self {
        Self::Constant(scalar, fold::to_bits(scalar, value))
    }

    pub fn constant(self) -> Option<f64> {
        match self {
            Self::Constant(scalar, bits) => Some(fold::from_bits(scalar, bits)),
            _ => None,
        }
    }

    pub fn is_undefined(self) -> bool {
        matches!(self, Self::Undefined { .. })
    }

    /// The cells of a variable that has no value yet.
    pub fn undefined(ty: &Type) -> Vec<Self> {
        Self::without_value(ty, false)
    }

    /// The cells of something computed from a variable that has no value yet.
    pub fn garbage(ty: &Type) -> Vec<Self> {
        Self::without_value(ty, true)
    }

    fn without_value(ty: &Type, is_used: bool) -> Vec<Self> {
        let cell = |it| Self::Undefined { scalar: scalar_of(it), is_used };
        ty.components().into_iter().map(cell).collect()
    }

    /// Whether one value or literal can hold both.
    fn goes_with(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Lane(a, _), Self::Lane(b, _)) => a == b,
            (Self::Input(a, _, first), Self::Input(b, _, second)) => (a, first) == (b, second),
            (Self::Lane(..) | Self::Input(..), _) | (_, Self::Lane(..) | Self::Input(..)) => false,
            _ => true,
        }
    }
}

pub fn scalar_of(component: Component) -> Scalar {
    component.base().map_or(Scalar::U32, |base| base.scalar())
}

pub fn constants(cells: &[Cell]) -> Option<Vec<f64>> {
    cells.iter().map(|cell| cell.constant()).collect()
}

impl Lowering<'_> {
    pub(super) fn scalar(&self, cell: Cell) -> Scalar {
        match cell {
            Cell::Undefined { scalar, .. } | Cell::Constant(scalar, _) => scalar,
            Cell::Lane(value, _) => self.builder.type_of(value).scalar,
            Cell::Input(input, ..) => self.builder.module()[input].ty.scalar,
            Cell::Unknown | Cell::Object(..) => Scalar::U32,
        }
    }

    pub(super) fn lanes(&self, value: Value) -> Vec<Cell> {
        (0..self.builder.type_of(value).width).map(|lane| Cell::Lane(value, lane)).collect()
    }

    /// One to four cells of one type as a vector. An undefined one is zero.
    pub(super) fn gather(&mut self, cells: &[Cell]) -> Value {
        let parts: Vec<Value> = cells.chunk_by(Cell::goes_with).map(|run| self.run(run)).collect();
        if let [whole] = parts[..] { whole } else { self.builder.compose(&parts) }
    }

    fn run(&mut self, cells: &[Cell]) -> Value {
        let source = match cells[0] {
            Cell::Lane(value, _) => value,
            Cell::Input(input, _, vertex) => {
                let vertex = vertex.map(|vertex| self.builder.u32(vertex.into()));
                self.builder.define(Expression::Input(input, vertex))
            }
            first => {
                let bits = std::array::from_fn(|position| match cells.get(position) {
                    Some(Cell::Constant(_, bits)) => *bits,
                    _ => 0,
                });
                let ty = self.scalar(first).vector(cells.len() as u8);
                return self.builder.define(Expression::Literal(ty, bits));
            }
        };
        let lane = |cell: &Cell| {
            if let Cell::Lane(_, lane) | Cell::Input(_, lane, _) = *cell { lane } else { 0 }
        };
        let lanes: Vec<u8> = cells.iter().map(lane).collect();
        let is_whole = lanes.iter().copied().eq(0..self.builder.type_of(source).width);
        if is_whole { source } else { self.builder.swizzle(source, &lanes) }
    }

    /// Converts each cell to the scalar type that `to` gives for its position.
    pub(super) fn convert(&mut self, cells: &mut [Cell], to: impl Fn(usize) -> Scalar) {
        let mut pending = Vec::new();
        for (position, cell) in cells.iter_mut().enumerate() {
            let (from, scalar) = (self.scalar(*cell), to(position));
            match *cell {
                Cell::Constant(_, bits) if from != scalar => {
                    *cell = Cell::number(
                        scalar,
                        fold::convert(from, scalar, fold::from_bits(from, bits)),
                    );
                }
                Cell::Undefined { is_used, .. } => *cell = Cell::Undefined { scalar, is_used },
                Cell::Lane(..) | Cell::Input(..) if from != scalar => {
                    pending.push((position, from, scalar))
                }
                _ => {}
            }
        }
        for group in pending.chunk_by(|a, b| (a.1, a.2) == (b.1, b.2)).flat_map(|run| run.chunks(4))
        {
            let value = self.gather(&group.iter().map(|it| cells[it.0]).collect::<Vec<_>>());
            let converted = self.builder.convert(group[0].2, value);
            group.iter().zip(0..).for_each(|(it, lane)| cells[it.0] = Cell::Lane(converted, lane));
        }
    }

    /// The first cells, or the only one repeated, as the components of a type.
    pub(super) fn reshape(&mut self, mut cells: Vec<Cell>, ty: &Type) -> Vec<Cell> {
        let components = ty.components();
        let repeats = cells.len() == 1 && ty.numeric().is_some();
        if !repeats {
            cells = cells.into_iter().cycle().take(components.len()).collect();
        }
        self.convert(&mut cells, |position| scalar_of(components[position]));
        if repeats { cells.repeat(components.len()) } else { cells }
    }
}
