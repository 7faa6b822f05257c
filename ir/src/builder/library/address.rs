//! Addresses within arrays of arrays.

use crate::{Builder, Op, Value};

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

impl Builder {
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
