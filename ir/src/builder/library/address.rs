//! Addresses within arrays of arrays.

use crate::{Builder, Op, Value};

/// The number of an element, a part or a component.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Index {
    Fixed(u32),
    /// A `u32`.
    Varying(Value),
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

impl Builder {
    pub(crate) fn index_value(&mut self, index: Index) -> Value {
        match index {
            Index::Fixed(position) => self.u32(position),
            Index::Varying(value) => value,
        }
    }

    /// `outer * length + inner`: the number of an element among those of nested arrays.
    #[cfg(any(feature = "glsl", feature = "spirv"))]
    pub(crate) fn nest(&mut self, outer: Option<Index>, length: u32, inner: Index) -> Index {
        match (outer, inner) {
            (None, _) => inner,
            (Some(Index::Fixed(outer)), Index::Fixed(inner)) => {
                Index::Fixed(outer.saturating_mul(length).saturating_add(inner))
            }
            (Some(outer), _) => {
                let operands = [outer, Index::Fixed(length), inner].map(|it| self.index_value(it));
                Index::Varying(self.apply(Op::Mad, &operands))
            }
        }
    }

    /// The sum of two indices, each with its stride in bytes. An address has one index, so they are
    /// counted in the greatest unit that they share.
    pub(crate) fn add_index(
        &mut self,
        outer: Option<(Value, u32)>,
        inner: (Value, u32),
    ) -> (Value, u32) {
        let Some(outer) = outer else { return inner };
        // Where both strides are 0, any unit will do.
        let unit = if outer.1 == 0 && inner.1 == 0 {
            4
        } else {
            greatest_common_divisor(outer.1, inner.1)
        };
        let terms = [outer, inner].map(|(index, stride)| {
            if stride == unit {
                index
            } else {
                self.formula([index], |[index]| index * (stride / unit))
            }
        });
        (self.apply(Op::Add, &terms), unit)
    }
}
