//! Lowers expressions to cells.

use super::Lowering;
use super::cell::{Cell, constants};
use crate::front::hlsl::fault::{Result, ensure, fail, unsupported};
use crate::front::hlsl::fold;
use crate::front::hlsl::intrinsics::Form;
use crate::front::hlsl::program::{Expression, Kind, Node};
use crate::front::hlsl::types::{Base, Type};
use crate::{Action, Builder, Op, Point, Scalar, Value};

fn base(ty: &Type) -> Base {
    ty.numeric().map_or(Base::Uint, |numeric| numeric.base)
}

impl Lowering<'_> {
    pub(super) fn value(&mut self, node: &Node) -> Result<Vec<Cell>> {
        self.located(node.location, node.ty.size(), |this| match &node.kind {
            Kind::Inert => Ok(Cell::undefined(&node.ty)),
            Kind::Constant(values) => this.literal(values, &node.ty),
            Kind::Variable(_)
            | Kind::Part(..)
            | Kind::Pick(..)
            | Kind::Index(..)
            | Kind::Element(..) => {
                this.place(node, false).and_then(|place| this.load(&place, &node.ty))
            }
            Kind::Compose(parts) => {
                let is_integer =
                    |part: &Expression| !base(&part.ty).is_float() && part.constant().is_none();
                if base(&node.ty) == Base::Double && parts.iter().any(is_integer) {
                    return unsupported(node.location, "doubles");
                }
                this.values(parts).map(|parts| this.reshape(parts.concat(), &node.ty))
            }
            Kind::Recast(whole) => this.value(whole).map(|cells| cells[..node.ty.size()].to_vec()),
            Kind::Apply(form, operands) => this.apply(*form, operands, &node.ty),
            Kind::Product(left, right, length) => this.product(left, right, *length),
            Kind::Assign(target, value) => this.assign(target, value).map(|(_, cells)| cells),
            Kind::Sequence(steps) => steps.iter().try_fold(Vec::new(), |_, step| this.value(step)),
            Kind::Call(function, arguments) => this.call(*function, arguments),
            Kind::Access(access) => this.access(access, &node.ty),
            Kind::Evaluate(input, point) => this.evaluate(input, point.as_deref()),
            Kind::Atomic(operation, target, operands) => this.atomic(*operation, target, operands),
            Kind::Barrier(barrier) => this.barrier(*barrier).map(|()| Vec::new()),
            Kind::DiscardIf(condition) => this.discard_if(condition).map(|()| Vec::new()),
        })
    }

    fn values(&mut self, nodes: &[Expression]) -> Result<Vec<Vec<Cell>>> {
        nodes.iter().map(|node| self.value(node)).collect()
    }

    /// A value of one component, which must have been assigned.
    pub(super) fn decisive(&mut self, node: &Node) -> Result<Cell> {
        let cell = self.value(node)?[0];
        ensure!(!cell.is_undefined(), node.location, "this uses a variable that has no value yet");
        Ok(cell)
    }

    pub(super) fn literal(&self, values: &[f64], ty: &Type) -> Result<Vec<Cell>> {
        let cell = |(base, &value): (Base, &f64)| match base {
            // A double that a float holds exactly can be moved around, though not computed with.
            Base::Double if f64::from(value as f32) != value => unsupported(self.at, "doubles"),
            _ => Ok(Cell::number(base.scalar(), value)),
        };
        ty.components().iter().filter_map(|it| it.base()).zip(values).map(cell).collect()
    }

    fn apply(&mut self, form: Form, operands: &[Expression], ty: &Type) -> Result<Vec<Cell>> {
        if base(&operands[0].ty) == Base::Double {
            return unsupported(self.at, "doubles");
        }
        let is_division = matches!(form, Form::Op(Op::Div | Op::Rem));
        ensure!(
            !is_division || !matches!(base(ty), Base::Min12Int | Base::Min16Int),
            self.at,
            "a `{ty}` cannot be divided: cast it to `int`"
        );
        let (cells, to) = (self.values(operands)?, base(ty).scalar());
        self.spend(if let Form::Op(_) = form { 0 } else { 16 })?;
        let Form::Whole(function, emit) = form else { return self.each(form, &cells, to) };
        if cells.iter().flatten().any(|cell| cell.is_undefined()) {
            return Ok(Cell::garbage(ty));
        }
        let width = |it: &Expression| it.ty.numeric().map_or(1, |it| it.shape.extent().1.into());
        let rows: Vec<&[Cell]> =
            cells.iter().zip(operands).flat_map(|(cells, it)| cells.chunks(width(it))).collect();
        if let Some(rows) = rows.iter().map(|row| constants(row)).collect::<Option<Vec<_>>>() {
            let results = function(&rows.iter().map(Vec::as_slice).collect::<Vec<_>>());
            return Ok(results
                .into_iter()
                .map(|it| Cell::number(to, fold::canonical(it)))
                .collect());
        }
        let rows: Vec<Value> = rows.iter().map(|row| self.gather(row)).collect();
        let result = emit(&mut self.builder, &rows);
        let result = self.builder.convert(to, result);
        Ok(self.lanes(result))
    }

    /// Applies a function to each component. Code is emitted for those whose results are not known.
    pub(super) fn each(
        &mut self,
        form: Form,
        operands: &[Vec<Cell>],
        to: Scalar,
    ) -> Result<Vec<Cell>> {
        let column =
            |position: usize| operands.iter().map(|cells| cells[position]).collect::<Vec<_>>();
        let mut results = (0..operands[0].len())
            .map(|position| self.foresee(form, &column(position), to))
            .collect::<Result<Vec<_>>>()?;
        let pending: Vec<usize> =
            (0..results.len()).filter(|&it| results[it] == Cell::Unknown).collect();
        for group in pending.chunks(4) {
            let part = |cells: &Vec<Cell>| group.iter().map(|&it| cells[it]).collect();
            let value = self.emit(form, &operands.iter().map(part).collect::<Vec<_>>(), to);
            group
                .iter()
                .zip(0..)
                .for_each(|(&position, lane)| results[position] = Cell::Lane(value, lane));
        }
        Ok(results)
    }

    /// One component of a result, or [`Cell::Unknown`] if it takes code to find.
    fn foresee(&self, form: Form, cells: &[Cell], to: Scalar) -> Result<Cell> {
        let from = self.scalar(cells[0]);
        let has = |value: f64| cells.iter().any(|cell| cell.constant() == Some(value));
        if let Some(result) = constants(cells).and_then(|values| form.fold(from, to, &values)) {
            return Ok(Cell::number(to, result));
        }
        Ok(match (form, cells) {
            (Form::Op(Op::Select), &[Cell::Constant(_, bits), accept, reject]) => {
                if bits != 0 {
                    accept
                } else {
                    reject
                }
            }
            (Form::Op(Op::Select), &[_, accept, reject]) if accept == reject => accept,
            (Form::Op(Op::Select), [_, Cell::Object(..), _] | [_, _, Cell::Object(..)]) => {
                return self.unresolved("the choice of a resource");
            }
            (Form::Op(Op::Div | Op::Rem), [_, Cell::Constant(_, 0)]) if from.is_integer() => {
                fail!(self.at, "this divides an integer by zero")
            }
            _ if cells.iter().any(|cell| cell.is_undefined()) => {
                Cell::Undefined { scalar: to, is_used: true }
            }
            // As in fxc, a product with zero is zero even if the other factor is not finite.
            (Form::Op(Op::Mul | Op::And), _) if has(0.0) => Cell::number(to, 0.0),
            (Form::Op(Op::Sub | Op::Xor), [a, b]) if a == b && from.is_integer() => {
                Cell::number(to, 0.0)
            }
            (Form::Op(Op::Or), _) if to == Scalar::Bool && has(1.0) => Cell::number(to, 1.0),
            (Form::Op(Op::Abs), &[cell]) if from == Scalar::U32 => cell,
            (Form::Power, [base, _]) if base.constant() == Some(0.0) => Cell::number(to, 0.0),
            _ => Cell::Unknown,
        })
    }

    fn emit(&mut self, form: Form, operands: &[Vec<Cell>], to: Scalar) -> Value {
        let values: Vec<Value> = operands.iter().map(|cells| self.gather(cells)).collect();
        let (builder, last) =
            (&mut self.builder, operands.last().and_then(|cells| constants(cells)));
        let result = match form {
            Form::Op(op @ (Op::Div | Op::Rem)) if to == Scalar::I32 && last.is_none() => {
                signed_division(builder, op, &values)
            }
            Form::Op(op) => builder.apply(op, &values),
            Form::Each(_, emit) | Form::Whole(_, emit) => emit(builder, &values),
            Form::Bitcast => builder.bitcast(to, values[0]),
            Form::Power => {
                let exponent =
                    last.filter(|all| all.iter().all(|it| *it == all[0])).map(|all| all[0]);
                let simple =
                    exponent.and_then(|exponent| simple_power(builder, values[0], exponent));
                simple.unwrap_or_else(|| builder.pow(values[0], values[1]))
            }
        };
        builder.convert(to, result)
    }

    fn product(&mut self, left: &Node, right: &Node, length: usize) -> Result<Vec<Cell>> {
        if base(&left.ty) == Base::Double {
            return unsupported(self.at, "doubles");
        }
        let (scalar, sides) = (base(&left.ty).scalar(), [self.value(left)?, self.value(right)?]);
        let (mut dots, mut gathered) = (Vec::new(), Vec::new());
        for row in sides[0].chunks(length) {
            for column in sides[1].chunks(length) {
                dots.push(self.dot(scalar, [row, column], &mut gathered));
            }
        }
        Ok(dots)
    }

    /// `gathered` has the lines that are values already.
    fn dot(
        &mut self,
        scalar: Scalar,
        [a, b]: [&[Cell]; 2],
        gathered: &mut Vec<(Vec<Cell>, Value)>,
    ) -> Cell {
        if a.iter().chain(b).any(|cell| cell.is_undefined()) {
            return Cell::Undefined { scalar, is_used: true };
        } else if let (Some(a), Some(b)) = (constants(a), constants(b)) {
            return Cell::number(scalar, fold::dot(scalar, &a, &b));
        }
        // As in `*`, a factor of zero hides one that is not finite.
        let counts = |cell: &Cell| cell.constant() != Some(0.0);
        let terms = a.iter().zip(b).filter(|(a, b)| counts(a) && counts(b));
        let (a, b): (Vec<Cell>, Vec<Cell>) = terms.unzip();
        if a.is_empty() {
            return Cell::number(scalar, 0.0);
        }
        let lines = [a, b].map(|line| match gathered.iter().find(|it| it.0 == line) {
            Some(&(_, value)) => value,
            None => {
                let value = self.gather(&line);
                gathered.push((line, value));
                value
            }
        });
        Cell::Lane(self.builder.apply(Op::Dot, &lines), 0)
    }

    fn evaluate(&mut self, input: &Node, point: Option<&Node>) -> Result<Vec<Cell>> {
        self.require_model(crate::Model::Sm5_0, "evaluating an input")?;
        let cells = self.value(input)?;
        let point = match point.map(|point| self.value(point)).transpose()? {
            None => Point::Centroid,
            Some(sample) if sample.len() == 1 => Point::Sample(self.gather(&sample)),
            Some(offset) => Point::Offset(self.gather(&offset)),
        };
        let evaluated = cells.into_iter().map(|cell| match cell {
            Cell::Input(id, lane, _) => {
                Ok(Cell::Lane(self.builder.define(crate::Expression::Evaluate(id, point)), lane))
            }
            _ => fail!(input.location, "only an input, as it came in, can be evaluated"),
        });
        evaluated.collect()
    }

    fn discard_if(&mut self, condition: &Node) -> Result<()> {
        let cell = self.decisive(condition)?;
        match cell.constant() {
            Some(0.0) => {}
            Some(_) => self.builder.push(Action::Discard),
            None => self.guarded(cell, true, Action::Discard),
        }
        Ok(())
    }
}

/// fxc divides magnitudes and then restores the sign, so a negative number over zero gives 1.
fn signed_division(builder: &mut Builder, op: Op, operands: &[Value]) -> Value {
    let (zero, one) = (builder.i32(0), builder.i32(1));
    let tests =
        [builder.apply(Op::Lt, &[operands[0], zero]), builder.apply(Op::Eq, &[operands[1], zero])];
    let choice = [builder.apply(Op::And, &tests), one, builder.apply(op, operands)];
    builder.apply(Op::Select, &choice)
}

/// A power without logarithms, where fxc makes one. Unlike those, it serves a negative `x`.
fn simple_power(builder: &mut Builder, x: Value, exponent: f64) -> Option<Value> {
    let (ty, whole) = (builder.type_of(x), exponent.abs() as u32);
    if exponent == 0.5 {
        return Some(builder.apply(Op::Sqrt, &[x]));
    } else if exponent == 0.0 {
        return Some(builder.literal(ty, 1f32.to_bits()));
    }
    // It multiplies when that takes no more instructions than `log`, `mul` and `exp` would.
    let squarings = whole.checked_ilog2()?;
    if f64::from(whole) != exponent.abs()
        || squarings + whole.count_ones() > 2 * u32::from(ty.width) + 2
    {
        return None;
    }
    let (mut square, mut product) = (x, None);
    for bit in 0..=squarings {
        if whole >> bit & 1 == 1 {
            product = Some(product.map_or(square, |it| builder.apply(Op::Mul, &[it, square])));
        }
        square = builder.apply(Op::Mul, &[square, square]);
    }
    product.map(|it| if exponent < 0.0 { builder.apply(Op::Rcp, &[it]) } else { it })
}
