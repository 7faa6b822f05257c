//! Lists the values that a statement reads, and the blocks that it holds.

use crate::*;

/// Writes the visitor once, for both shared and mutable references.
macro_rules! operand_visitor {
    ($(#[$doc:meta])* $visibility:vis $name:ident $(, $mutable:tt)?) => {
        impl Expression {
            fn $name(&$($mutable)? self, visit: &mut impl FnMut(&$($mutable)? Value)) {
                use Expression::*;
                if let Sample { lookup, .. } | Gather { lookup, .. } | LevelOfDetail(lookup) = self {
                    let Lookup { coordinate, reference, .. } = lookup;
                    visit(coordinate);
                    if let Some(reference) = reference {
                        visit(reference);
                    }
                }
                match self {
                    Apply(_, values) | Compose(values) => values.into_iter().for_each(visit),
                    Swizzle(value, _)
                    | Convert(_, value)
                    | Bitcast(_, value)
                    | Variable(_, Some(value))
                    | Input(_, Some(value))
                    | Evaluate(_, Point::Sample(value) | Point::Offset(value))
                    | Read { index: Some((value, _)), .. }
                    | Sample { level: Level::Bias(value) | Level::Explicit(value), .. }
                    | Gather { offset: Some(value), .. }
                    | TextureSize(_, value)
                    | SamplePosition(_, value) => visit(value),
                    Sample { level: Level::Gradient(first, second), .. }
                    | Load { coordinate: first, level: second, .. } => {
                        visit(first);
                        visit(second);
                    }
                    Literal(..)
                    | Variable(_, None)
                    | Input(_, None)
                    | Evaluate(_, Point::Centroid)
                    | Read { index: None, .. }
                    | BufferSize(_)
                    | Sample { level: Level::Implicit, .. }
                    | Gather { offset: None, .. }
                    | LevelOfDetail(_)
                    | SampleCount(_) => {}
                }
            }
        }

        impl Action {
            $(#[$doc])*
            $visibility fn $name(&$($mutable)? self, visit: &mut impl FnMut(&$($mutable)? Value)) {
                use Action::*;
                match self {
                    Let(_, expression) => expression.$name(visit),
                    Store(Place::Variable(_, Some(index)), _, value) => {
                        visit(index);
                        visit(value);
                    }
                    Store(_, _, value) | If { condition: value, .. } | Switch { selector: value, .. } => {
                        visit(value);
                    }
                    Call { arguments: values, .. } | Return(values) => {
                        values.into_iter().for_each(visit);
                    }
                    Write(Address { index, .. }, value) => {
                        if let Some((index, _)) = index {
                            visit(index);
                        }
                        visit(value);
                    }
                    WriteTexel { coordinate, value, .. } => {
                        visit(coordinate);
                        visit(value);
                    }
                    Atomic { op, target, value, .. } => {
                        if let AtomicTarget::Word(Address { index: Some((place, _)), .. })
                        | AtomicTarget::Texel(_, place) = target
                        {
                            visit(place);
                        }
                        if let AtomicOp::CompareExchange(expected) = op {
                            visit(expected);
                        }
                        visit(value);
                    }
                    Reset(_) | Loop { .. } | Break | Continue | Discard | Emit | Cut | Barrier | Fence => {}
                }
            }
        }
    };
}

operand_visitor!(visit_operands);
operand_visitor! {
    /// Lets `visit` replace each of the [`operands`](Self::operands).
    pub visit_operands_mut, mut
}

impl Action {
    /// The values that it reads itself, leaving out its blocks, in the order of the text form.
    pub fn operands(&self) -> Operands {
        let mut operands = Operands::new();
        self.visit_operands(&mut |&value| operands.push(value));
        operands
    }

    /// The blocks directly within it, in order.
    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Self::If { accept: first, reject: second, .. }
            | Self::Loop { body: first, continuing: second } => vec![first, second],
            Self::Switch { cases, .. } => cases.iter().map(|case| &case.body).collect(),
            _ => Vec::new(),
        }
    }

    /// Its [`blocks`](Self::blocks), to change.
    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Self::If { accept: first, reject: second, .. }
            | Self::Loop { body: first, continuing: second } => vec![first, second],
            Self::Switch { cases, .. } => cases.iter_mut().map(|case| &mut case.body).collect(),
            _ => Vec::new(),
        }
    }
}
