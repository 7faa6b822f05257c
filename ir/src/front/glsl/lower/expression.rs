//! Expressions, but for calls. Operands are evaluated from left to right.

use super::Lowerer;
use super::address::Address;
use crate::front::glsl::fault::{Result, fail};
use crate::front::glsl::fold::{self, Folding, Operator, Origin};
use crate::front::glsl::program::{Kind, Node, NodeId};
use crate::front::glsl::types::Type;
use crate::{Op, Scalar, Value};

/// Up to this cost, computing what may not be needed is quicker than branching around it.
const CHEAP: u32 = 16;

fn is_folded(node: &Node) -> bool {
    node.constant.as_ref().is_some_and(|constant| constant.folding != Folding::Deferred)
}

impl Lowerer<'_> {
    /// An expression that is a scalar or a vector.
    pub(super) fn value(&mut self, id: NodeId) -> Result<Value> {
        Ok(self.evaluate(id)?[0])
    }

    /// A long chain of operators nests to the left, so that side is walked in a loop.
    pub(super) fn evaluate(&mut self, id: NodeId) -> Result<Vec<Value>> {
        self.nested(|this| {
            let program = this.program;
            let mut chain = Vec::new();
            let mut first = id;
            while let Kind::Unary(_, left) | Kind::Binary(_, left, _) = program[first].kind
                && !is_folded(&program[first])
            {
                chain.push(&program[first]);
                first = left;
            }
            let mut values = this.operand(first)?;
            for node in chain.into_iter().rev() {
                values = this.link(node, values)?;
            }
            Ok(values)
        })
    }

    fn operand(&mut self, id: NodeId) -> Result<Vec<Value>> {
        let node = &self.program[id];
        self.locate(node.location);
        match &node.kind {
            _ if is_folded(node) => self.load_expression(id),
            Kind::Length(array) => self.length(*array),
            Kind::Conditional { conditions, choices } => {
                self.conditional(node, conditions, choices)
            }
            Kind::Assign { .. } => self.assign(node),
            Kind::Construct(arguments) => self.construct(node, arguments),
            Kind::Call(function, arguments) => self.call(*function, arguments),
            Kind::Library(overload, arguments) => self.library_call(overload, arguments),
            _ => self.load_expression(id),
        }
    }

    fn load_expression(&mut self, id: NodeId) -> Result<Vec<Value>> {
        let place = self.place(id)?;
        self.locate(self.program[id].location);
        // A statement may name a texture or an array without a size, to no effect.
        if self.program[id].ty.is_data() { self.load(&place) } else { Ok(Vec::new()) }
    }

    /// Applies an operator to the value of its first operand.
    fn link(&mut self, node: &Node, left: Vec<Value>) -> Result<Vec<Value>> {
        self.spend(1)?;
        match node.kind {
            Kind::Binary(Operator::ShortCircuit(op), _, right)
                if self.program[right].cost > CHEAP =>
            {
                self.short_circuit(op, left[0], right, node)
            }
            Kind::Binary(operator, left_node, right) => {
                let right_values = self.evaluate(right)?;
                self.locate(node.location);
                let types = [left_node, right].map(|operand| &self.program[operand].ty);
                Ok(self.binary(operator, types, &left, right_values))
            }
            Kind::Unary(op, _) => {
                self.locate(node.location);
                Ok(left.into_iter().map(|value| self.builder.apply(op, &[value])).collect())
            }
            _ => Ok(left),
        }
    }

    fn binary(
        &mut self,
        operator: Operator,
        types: [&Type; 2],
        left: &[Value],
        right: Vec<Value>,
    ) -> Vec<Value> {
        let builder = &mut self.builder;
        match (operator, types) {
            (Operator::Comma, _) => right,
            (Operator::Product, [Type::Vector(_), _]) => {
                vec![builder.vector_times_matrix(left[0], &right)]
            }
            (Operator::Product, _) => builder.matrix_times_matrix(left, &right),
            (Operator::Compare(op), _) => {
                let [reduce, join] =
                    if op == Op::Eq { [Op::All, Op::And] } else { [Op::Any, Op::Or] };
                let mut verdict = None;
                for (&a, &b) in left.iter().zip(&right) {
                    let mut own = builder.apply(op, &[a, b]);
                    if builder.type_of(own).width > 1 {
                        own = builder.apply(reduce, &[own]);
                    }
                    verdict =
                        Some(verdict.map_or(own, |earlier| builder.apply(join, &[earlier, own])));
                }
                verdict.into_iter().collect()
            }
            // A scalar goes with each column of a matrix.
            (Operator::Each(op) | Operator::ShortCircuit(op), _) => {
                let pairs = left.iter().cycle().zip(right.iter().cycle());
                let apply = |(&a, &b)| match op {
                    Op::Div | Op::Rem => builder.divide(op, a, b),
                    _ => builder.apply(op, &[a, b]),
                };
                pairs.take(left.len().max(right.len())).map(apply).collect()
            }
        }
    }

    fn short_circuit(
        &mut self,
        op: Op,
        left: Value,
        right: NodeId,
        node: &Node,
    ) -> Result<Vec<Value>> {
        self.locate(node.location);
        let result =
            Address::Private { first: self.allocate("temporary", &Type::BOOL)?, element: None };
        self.write(&result, &Type::BOOL, &[left])?;
        let is_open = if op == Op::And { left } else { self.builder.apply(Op::Not, &[left]) };
        self.builder.begin_block();
        let right = self.evaluate(right)?;
        self.write(&result, &Type::BOOL, &right)?;
        let accept = self.builder.end_block();
        self.locate(node.location);
        self.builder.push(crate::Action::If { condition: is_open, accept, reject: Vec::new() });
        self.read(&result, &Type::BOOL)
    }

    fn conditional(
        &mut self,
        node: &Node,
        conditions: &[NodeId],
        choices: &[NodeId],
    ) -> Result<Vec<Value>> {
        // Each link of a chain would cost a branch of its own.
        let optional = conditions[1..].iter().chain(choices);
        let is_cheap = optional.clone().all(|&it| self.program[it].cost <= CHEAP)
            && optional.map(|&it| u64::from(self.program[it].cost)).sum::<u64>()
                <= u64::from(CHEAP) * conditions.len() as u64;
        if is_cheap && node.ty.scalar().is_some() {
            return self.select(node, conditions, choices);
        }
        let result =
            Address::Private { first: self.allocate("temporary", &node.ty)?, element: None };
        self.branches(conditions, |this, position| {
            let values = this.evaluate(choices[position])?;
            this.write(&result, &node.ty, &values)
        })?;
        self.locate(node.location);
        if node.ty == Type::Void { Ok(Vec::new()) } else { self.read(&result, &node.ty) }
    }

    fn select(
        &mut self,
        node: &Node,
        conditions: &[NodeId],
        choices: &[NodeId],
    ) -> Result<Vec<Value>> {
        let conditions: Vec<Value> =
            conditions.iter().map(|&it| self.value(it)).collect::<Result<_>>()?;
        let mut chosen = self.evaluate(choices[conditions.len()])?;
        for (&condition, &choice) in conditions.iter().zip(choices).rev() {
            let own = self.evaluate(choice)?;
            self.locate(node.location);
            for (later, own) in chosen.iter_mut().zip(own) {
                *later = self.builder.apply(Op::Select, &[condition, own, *later]);
            }
        }
        Ok(chosen)
    }

    /// As in glslang, a compound assignment reads its target after its right side has run.
    fn assign(&mut self, node: &Node) -> Result<Vec<Value>> {
        let Kind::Assign { target, operator, value, gives_old } = node.kind else {
            unreachable!("only an assignment comes here");
        };
        let place = self.place(target)?;
        let mut new = self.evaluate(value)?;
        let mut old = Vec::new();
        self.locate(node.location);
        if let Some(operator) = operator {
            old = self.load(&place)?;
            new = self.binary(operator, [&node.ty, &self.program[value].ty], &old, new);
        }
        self.store(&place, &new)?;
        Ok(if gives_old { old } else { new })
    }

    fn length(&mut self, array: NodeId) -> Result<Vec<Value>> {
        let place = self.place(array)?;
        match self.address(&place)? {
            (Address::Memory(memory), _) => self.array_length(&memory),
            _ => fail!(self.location, "the length of this array is not known"),
        }
    }

    /// Each component of some vectors, as a value of its own.
    pub(super) fn components(&mut self, vectors: &[Value]) -> Vec<Value> {
        let mut components = Vec::new();
        for &vector in vectors {
            match self.builder.type_of(vector).width {
                1 => components.push(vector),
                width => {
                    components.extend((0..width).map(|at| self.builder.swizzle(vector, &[at])))
                }
            }
        }
        components
    }

    fn construct(&mut self, node: &Node, arguments: &[NodeId]) -> Result<Vec<Value>> {
        let mut values = Vec::new();
        for &argument in arguments {
            values.append(&mut self.evaluate(argument)?);
        }
        self.locate(node.location);
        Ok(match node.ty.scalar() {
            Some(scalar) => self.regroup(&node.ty, scalar, arguments, values),
            None => values,
        })
    }

    /// Makes a scalar, vector or matrix of the components of `values`.
    fn regroup(
        &mut self,
        ty: &Type,
        scalar: Scalar,
        arguments: &[NodeId],
        mut values: Vec<Value>,
    ) -> Vec<Value> {
        for value in &mut values {
            *value = self.builder.convert(scalar, *value);
        }
        let given: Vec<_> = values.iter().map(|&it| self.builder.type_of(it)).collect();
        let leaves = ty.leaves();
        if given == leaves {
            return values;
        }
        if let [vector] = leaves[..] {
            match given.iter().map(|it| it.width).sum::<u8>() {
                1 => return vec![self.builder.swizzle(values[0], &[0; 4][..vector.width.into()])],
                width if width == vector.width => return vec![self.builder.compose(&values)],
                _ => {}
            }
        }
        let components = self.components(&values);
        let types: Vec<_> = arguments.iter().map(|&it| &self.program[it].ty).collect();
        let component = |origin| match origin {
            Origin::Argument(position) => components[position],
            Origin::Zero => self.builder.f32(0.0),
            Origin::One => self.builder.f32(1.0),
        };
        let components: Vec<Value> = fold::origins(ty, &types).into_iter().map(component).collect();
        components
            .chunks(leaves[0].width.into())
            .map(|column| self.builder.compose(column))
            .collect()
    }
}
