//! Expressions, but for the built-in functions.

use naga::{
    BinaryOperator, DerivativeAxis, DerivativeControl, Expression as E, RelationalFunction,
};

use super::item::{Index, Item};
use super::{Expr, Lowerer};
use crate::front::wgsl::{Result, layout, unsupported};
use crate::{Error, Layout, Op, Scalar, Type, Value};

fn literal(literal: naga::Literal) -> Result<Item<'static>> {
    let bits = match literal {
        naga::Literal::F32(number) => number.to_bits(),
        naga::Literal::I32(number) => number as u32,
        naga::Literal::U32(number) => number,
        naga::Literal::Bool(true) => u32::MAX,
        _ => 0,
    };
    Ok(Item::Literal(layout::scalar(literal.scalar())?.vector(1), [bits, 0, 0, 0]))
}

fn operation(operator: BinaryOperator) -> Op {
    match operator {
        BinaryOperator::Add => Op::Add,
        BinaryOperator::Subtract => Op::Sub,
        BinaryOperator::Multiply => Op::Mul,
        BinaryOperator::Divide => Op::Div,
        BinaryOperator::Modulo => Op::Rem,
        BinaryOperator::Equal => Op::Eq,
        BinaryOperator::NotEqual => Op::Ne,
        BinaryOperator::Less => Op::Lt,
        BinaryOperator::LessEqual => Op::Le,
        BinaryOperator::Greater => Op::Gt,
        BinaryOperator::GreaterEqual => Op::Ge,
        BinaryOperator::And | BinaryOperator::LogicalAnd => Op::And,
        BinaryOperator::InclusiveOr | BinaryOperator::LogicalOr => Op::Or,
        BinaryOperator::ExclusiveOr => Op::Xor,
        BinaryOperator::ShiftLeft => Op::Shl,
        BinaryOperator::ShiftRight => Op::Shr,
    }
}

impl<'p> Lowerer<'p> {
    /// Evaluates an expression where naga says to, and keeps it for those that use it.
    pub fn emit(&mut self, handle: Expr) -> Result<()> {
        self.locate(self.frame.expressions.get_span(handle));
        self.evaluate(handle).map(|item| self.keep(handle, item))
    }

    /// Keeps what an expression gave, under the name that the source has for it.
    pub fn keep(&mut self, handle: Expr, item: Item<'p>) {
        let name = self.frame.function.and_then(|function| function.named_expressions.get(&handle));
        self.name(&item, name.map(String::as_str));
        self.frame.items.insert(handle, item);
    }

    /// What an expression gave, or for one that is never emitted, gives now.
    pub fn item(&mut self, handle: Expr) -> Result<Item<'p>> {
        let item = match self.frame.items.get(&handle) {
            Some(item) => item.clone(),
            None => self.nested(|this| this.evaluate(handle))?,
        };
        self.carry(item)
    }

    pub fn items(&mut self, handles: &[Expr]) -> Result<Vec<Item<'p>>> {
        handles.iter().map(|&handle| self.item(handle)).collect()
    }

    /// An expression that is a scalar or vector.
    pub fn operand(&mut self, handle: Expr) -> Result<Value> {
        let item = self.item(handle)?;
        self.value(&item)
    }

    fn evaluate(&mut self, handle: Expr) -> Result<Item<'p>> {
        self.spend(1)?;
        let module = &self.program.module;
        let expressions = self.frame.expressions;
        match expressions[handle] {
            E::Literal(number) => literal(number),
            E::Constant(constant) => {
                self.constant((&module.global_expressions, module.constants[constant].init))
            }
            E::Override(constant) => self.overridable(&module.overrides[constant]),
            E::ZeroValue(ty) => self.zero(self.layout(ty)?),
            E::GlobalVariable(global) => self.global(global),
            E::LocalVariable(local) => self.local(local),
            E::FunctionArgument(at) => {
                let argument = self.frame.arguments.get(at as usize).cloned();
                argument.ok_or_else(|| Error::new("this is not a constant"))
            }
            E::Load { pointer } => match self.item(pointer)? {
                Item::Pointer(pointer) => self.load(&pointer),
                // A variable that stands for one thing.
                item => Ok(item),
            },
            E::Compose { ty, ref components } => {
                let parts = self.items(components)?;
                self.compose(self.layout(ty)?, &parts)
            }
            E::Access { base, index } => {
                let (base, index) = (self.item(base)?, self.item(index)?);
                let index = self.index(&index)?;
                self.access(&base, index)
            }
            E::AccessIndex { base, index } => {
                let base = self.item(base)?;
                self.access(&base, Index::Fixed(index))
            }
            E::Splat { size, value } => {
                let scalar = self.item(value)?;
                self.swizzle(&scalar, &[0; 4][..size as usize])
            }
            E::Swizzle { size, vector, pattern } => {
                let vector = self.item(vector)?;
                self.swizzle(&vector, &pattern.map(|component| component as u8)[..size as usize])
            }
            E::Unary { op, expr } => {
                let op = if op == naga::UnaryOperator::Negate { Op::Neg } else { Op::Not };
                let operand = self.operand(expr)?;
                Ok(Item::Value(self.builder.apply(op, &[operand])))
            }
            E::Binary { op, left, right } => {
                let (left, right) = (self.item(left)?, self.item(right)?);
                let (left, right) = (self.data(&left)?, self.data(&right)?);
                self.binary(operation(op), &left, &right)
            }
            E::Select { condition, accept, reject } => {
                let condition = self.operand(condition)?;
                let (accept, reject) = (self.item(accept)?, self.item(reject)?);
                self.zip(&accept, &reject, |this, a, b| {
                    this.builder.apply(Op::Select, &[condition, a, b])
                })
            }
            E::As { expr, target } => {
                let (item, to) = (self.item(expr)?, layout::scalar(target)?);
                self.zip(&item, &item, |this, value, _| this.convert(to, value))
            }
            E::Bitcast { expr, ty } => {
                let (value, target) = (self.operand(expr)?, self.layout(ty)?);
                let Layout::Vector(ty) = target else {
                    return Err(unsupported("casts to aggregates"));
                };
                Ok(Item::Value(self.builder.bitcast(ty.scalar, value)))
            }
            E::Derivative { axis, ctrl, expr } => {
                let operand = self.operand(expr)?;
                Ok(Item::Value(self.derivative(axis, ctrl, operand)))
            }
            E::Relational { fun, argument } => {
                let operand = self.operand(argument)?;
                Ok(Item::Value(match fun {
                    RelationalFunction::All => self.builder.apply(Op::All, &[operand]),
                    RelationalFunction::Any => self.builder.apply(Op::Any, &[operand]),
                    RelationalFunction::IsNan => self.builder.isnan(operand),
                    RelationalFunction::IsInf => self.builder.isinf(operand),
                }))
            }
            E::Math { fun, arg, arg1, arg2, arg3 } => {
                let arguments: Vec<_> =
                    [Some(arg), arg1, arg2, arg3].into_iter().flatten().collect();
                let arguments = self.items(&arguments)?;
                self.math(fun, &arguments)
            }
            E::ArrayLength(array) => {
                let array = self.item(array)?;
                self.array_length(&array)
            }
            ref image @ (E::ImageSample { .. } | E::ImageLoad { .. } | E::ImageQuery { .. }) => {
                self.image(image).map(Item::Value)
            }
            E::CallResult(_) => Err(Error::new("the function returns no value")),
            E::CooperativeLoad { .. } | E::CooperativeMultiplyAdd { .. } => {
                Err(unsupported("cooperative matrices"))
            }
            _ => Err(unsupported("ray queries and subgroup operations")),
        }
    }

    fn overridable(&mut self, constant: &naga::Override) -> Result<Item<'p>> {
        let name = constant.name.as_deref();
        if let Layout::Vector(ty) = *self.layout(constant.ty)?
            && let Some(bits) =
                self.options.specialisation(name, constant.id.map(u32::from), ty.scalar)?
        {
            return Ok(Item::Literal(ty, [bits, 0, 0, 0]));
        }
        let init = constant.init.ok_or_else(|| {
            let name = name.unwrap_or_default();
            Error::new(format!("the override `{name}` has no value"))
                .note(format!("give it one by defining `{name}`"))
        })?;
        self.constant((&self.program.module.global_expressions, init))
    }

    /// Combines two items of one shape, vector by vector. A scalar stands for any shape.
    fn zip(
        &mut self,
        left: &Item<'p>,
        right: &Item<'p>,
        mut combine: impl FnMut(&mut Self, Value, Value) -> Value,
    ) -> Result<Item<'p>> {
        let (left, right) = (self.data(left)?, self.data(right)?);
        let layout = match (&left, &right) {
            (Item::Parts(layout, _), _) | (_, Item::Parts(layout, _)) => *layout,
            _ => {
                let (left, right) = (self.value(&left)?, self.value(&right)?);
                return Ok(Item::Value(combine(self, left, right)));
            }
        };
        let mut sides = [Vec::new(), Vec::new()];
        for (item, values) in [left, right].iter().zip(&mut sides) {
            let is_scalar = matches!(self.layout_of(item)?, Layout::Vector(Type { width: 1, .. }));
            let item = if is_scalar { item.clone() } else { self.conform(item, layout)? };
            self.flatten(&item, values)?;
        }
        let [left, right] = &sides;
        let pairs = left.iter().cycle().zip(right.iter().cycle()).take(left.len().max(right.len()));
        let results: Vec<_> = pairs.map(|(&left, &right)| combine(self, left, right)).collect();
        self.unflatten(layout, &mut results.into_iter())
    }

    fn binary(&mut self, op: Op, left: &Item<'p>, right: &Item<'p>) -> Result<Item<'p>> {
        use Layout::{Matrix, Vector};
        match (op, self.layout_of(left)?, self.layout_of(right)?) {
            (Op::Mul, Matrix { .. }, Matrix { .. } | Vector(Type { width: 2.., .. })) => {
                self.spend(32)?;
                let matrix = self.columns(left)?;
                if right.is_matrix() {
                    let right = self.columns(right)?;
                    let product = self.builder.matrix_times_matrix(&matrix, &right);
                    return self.matrix(product);
                }
                let vector = self.value(right)?;
                return Ok(Item::Value(self.builder.matrix_times_vector(&matrix, vector)));
            }
            (Op::Mul, Vector(Type { width: 2.., .. }), Matrix { .. }) => {
                let (vector, matrix) = (self.value(left)?, self.columns(right)?);
                return Ok(Item::Value(self.builder.vector_times_matrix(vector, &matrix)));
            }
            _ => {}
        }
        self.zip(left, right, |this, left, right| this.arithmetic(op, left, right))
    }

    fn arithmetic(&mut self, op: Op, left: Value, right: Value) -> Value {
        match op {
            Op::Div | Op::Rem => self.builder.divide(op, left, right),
            _ => self.builder.apply(op, &[left, right]),
        }
    }

    fn convert(&mut self, to: Scalar, value: Value) -> Value {
        let from = self.builder.type_of(value).scalar;
        let converted = self.builder.convert(to, value);
        // WGSL saturates at the greatest integer that is also a float.
        match (from, to) {
            (Scalar::F32, Scalar::I32) => {
                self.builder.formula([converted], |[n]| n.min(0x7fff_ff80))
            }
            (Scalar::F32, Scalar::U32) => {
                self.builder.formula([converted], |[n]| n.min(0xffff_ff00_u32))
            }
            _ => converted,
        }
    }

    fn derivative(&mut self, axis: DerivativeAxis, control: DerivativeControl, x: Value) -> Value {
        let op = match (axis, control == DerivativeControl::Fine) {
            (DerivativeAxis::X, false) => Op::DdxCoarse,
            (DerivativeAxis::X, true) => Op::DdxFine,
            (DerivativeAxis::Y, false) => Op::DdyCoarse,
            (DerivativeAxis::Y, true) => Op::DdyFine,
            (DerivativeAxis::Width, false) => return self.builder.fwidth(x),
            (DerivativeAxis::Width, true) => return self.builder.fwidth_fine(x),
        };
        self.builder.apply(op, &[x])
    }
}
