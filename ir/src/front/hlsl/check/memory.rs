//! Checks the methods of buffers and unordered access views, atomics and barriers.

use super::Checker;
use super::call::listed;
use super::expression::{node, nothing, number, sequence};
use super::method::access;
use super::operator::{is_in_view, numeric, root};
use super::type_name::Usage;
use crate::Location;
use crate::front::hlsl::fault::{Result, ensure, fail};
use crate::front::hlsl::program::*;
use crate::front::hlsl::syntax::{self, Name, TypeName};
use crate::front::hlsl::types::{Base, Object, ObjectKind, Type};

/// What `ConstantBuffer<T>` holds. Any other value stays as it is.
pub fn opened(value: Expression) -> Expression {
    let Some(Object { kind: ObjectKind::ConstantBuffer, element, .. }) = value.ty.object() else {
        return value;
    };
    let at = value.location;
    node(Kind::Element(value.clone(), number(0.0, Base::Uint, at)), element.clone(), at)
}

/// The components of the index that gives a [`Kind::Element`] of this kind of resource.
pub fn index_width(kind: ObjectKind) -> Option<u8> {
    match kind {
        ObjectKind::StructuredBuffer | ObjectKind::RwStructuredBuffer => Some(1),
        ObjectKind::RwTexture(dimension) => Some(dimension.coordinates()),
        _ => None,
    }
}

/// The barrier that an intrinsic's name stands for.
pub fn barrier(name: &str) -> Option<Barrier> {
    let (scope, suffix) = name.split_once("MemoryBarrier")?;
    let is_known =
        matches!(scope, "Group" | "Device" | "All") && matches!(suffix, "" | "WithGroupSync");
    is_known.then_some(Barrier {
        orders_group: scope != "Device",
        orders_device: scope != "Group",
        waits: !suffix.is_empty(),
    })
}

/// The words that a method such as `Load3` moves, if its name starts with `verb`.
fn words(method: &str, verb: &str) -> Option<u8> {
    match method.strip_prefix(verb)?.as_bytes() {
        [] => Some(1),
        [digit @ b'2'..=b'4'] => Some(digit - b'0'),
        _ => None,
    }
}

/// Gives a value that cannot be assigned to.
fn read_only(value: Expression) -> Expression {
    sequence(vec![nothing(value.location)], value)
}

/// Evaluates `steps`, and gives nothing.
fn effect(steps: Vec<Expression>, at: Location) -> Expression {
    sequence(steps, nothing(at))
}

impl Checker {
    /// A method of a buffer or a writable texture, if it has one that takes these arguments.
    pub(super) fn memory_method(
        &mut self,
        object: Expression,
        method: &str,
        arguments: &[Expression],
        at: Location,
    ) -> Result<Option<Expression>> {
        use ObjectKind::*;
        let Some(Object { kind, element, .. }) = object.ty.object().cloned() else {
            return Ok(None);
        };
        let counter =
            |method, object| access(method, vec![(Role::Object, object)], Base::Uint.single(), at);
        Ok(match (kind, method, arguments) {
            (_, _, [_, status]) if method.starts_with("Load") => {
                match self.memory_method(object, method, &arguments[..1], at)? {
                    Some(call) => self.with_status(call, status)?,
                    None => None,
                }
            }
            (_, "Load", [index]) if let Some(width) = index_width(kind) => {
                let index = self.argument(index, Base::Uint, width)?;
                index.map(|index| node(Kind::Element(object, index), element, at))
            }
            (_, _, [address])
                if kind.is_raw()
                    && let Some(words) = words(method, "Load") =>
            {
                self.argument(address, Base::Uint, 1)?.map(|address| {
                    let roles = vec![(Role::Object, object), (Role::Coordinate, address)];
                    access(Method::Load, roles, Base::Uint.vector(words), at)
                })
            }
            (RwByteAddressBuffer, _, [address, value])
                if let Some(words) = words(method, "Store") =>
            {
                match self.argument(value, Base::Uint, words)? {
                    Some(value) => self.store_bytes(object, address, value, at)?,
                    None => None,
                }
            }
            (RwByteAddressBuffer, _, [address, operands @ ..]) => {
                self.interlocked_method(object, method, address, operands, at)?
            }
            (RwStructuredBuffer, "IncrementCounter", []) => {
                Some(counter(Method::Increment, object))
            }
            (RwStructuredBuffer, "DecrementCounter", []) => {
                Some(counter(Method::Decrement, object))
            }
            (AppendBuffer, "Append", [value]) => {
                let mut steps = Vec::new();
                let object = self.hold(object, &mut steps);
                let value = self.convert(value.clone(), &element)?;
                let value = self.hold(value, &mut steps);
                let last = counter(Method::Increment, object.clone());
                steps.push(self.assign(
                    node(Kind::Element(object, last), element, at),
                    value,
                    at,
                )?);
                Some(effect(steps, at))
            }
            (ConsumeBuffer, "Consume", []) => {
                let mut steps = Vec::new();
                let object = self.hold(object, &mut steps);
                let last = counter(Method::Decrement, object.clone());
                Some(sequence(steps, node(Kind::Element(object, last), element, at)))
            }
            _ => None,
        })
    }

    /// The `ty` at an address in a raw buffer, if that is a number.
    fn bytes(
        &mut self,
        buffer: Expression,
        address: &Expression,
        ty: Type,
        at: Location,
    ) -> Result<Option<Expression>> {
        let address = self.argument(address, Base::Uint, 1)?;
        Ok(address.map(|address| node(Kind::Element(buffer, address), ty, at)))
    }

    fn store_bytes(
        &mut self,
        buffer: Expression,
        address: &Expression,
        value: Expression,
        at: Location,
    ) -> Result<Option<Expression>> {
        let Some(target) = self.bytes(buffer, address, value.ty.clone(), at)? else {
            return Ok(None);
        };
        Ok(Some(effect(vec![self.assign(target, value, at)?], at)))
    }

    /// `Load<T>` or `Store<T>`.
    pub(super) fn typed_method(
        &mut self,
        object: &syntax::Expression,
        name: &Name,
        ty: &TypeName,
        arguments: &[syntax::Expression],
        at: Location,
    ) -> Result<Expression> {
        let object = self.expression(object)?;
        let ty = self.type_name(ty, Usage::Element)?.ty;
        let arguments = self.expressions(arguments)?;
        let is_valid = object.ty.object().is_some_and(|it| it.kind.is_raw())
            && ty.size() > 0
            && !ty.has_objects();
        let call = match (&*name.text, &arguments[..]) {
            ("Load", [address]) if is_valid => {
                self.bytes(object.clone(), address, ty.clone(), at)?.map(read_only)
            }
            ("Store", [address, value]) if is_valid => {
                let value = self.convert(value.clone(), &ty)?;
                self.store_bytes(object.clone(), address, value, at)?
            }
            _ => None,
        };
        let given = listed(&arguments);
        call.map_or_else(
            || fail!(at, "`{}` has no `{}<{ty}>` that takes ({given})", object.ty, name.text),
            Ok,
        )
    }

    /// A function such as `InterlockedAdd`, if it takes these arguments.
    pub(super) fn interlocked_function(
        &mut self,
        name: &str,
        target: &Expression,
        arguments: &[Expression],
        at: Location,
    ) -> Result<Option<Expression>> {
        let is_shared = |id: VariableId| self.program[id].storage == Storage::GroupShared;
        ensure!(
            is_in_view(target) || root(target).is_some_and(is_shared),
            target.location,
            "the target of `{name}` must be `groupshared`, or in an unordered access view"
        );
        self.interlocked(name, target.clone(), arguments, at)
    }

    fn interlocked_method(
        &mut self,
        buffer: Expression,
        name: &str,
        address: &Expression,
        arguments: &[Expression],
        at: Location,
    ) -> Result<Option<Expression>> {
        // The word has no type of its own, so the value gives it one.
        let base = match (name, arguments.first().and_then(|value| value.ty.numeric())) {
            ("InterlockedExchange", Some(value)) if value.base.is_float() => Base::Float,
            ("InterlockedMin" | "InterlockedMax", Some(value)) if value.base != Base::Uint => {
                Base::Int
            }
            _ => Base::Uint,
        };
        match self.bytes(buffer, address, base.single(), at)? {
            Some(target) => self.interlocked(name, target, arguments, at),
            None => Ok(None),
        }
    }

    fn interlocked(
        &mut self,
        name: &str,
        target: Expression,
        arguments: &[Expression],
        at: Location,
    ) -> Result<Option<Expression>> {
        use Interlocked::*;
        // Besides its values, each takes some number of outputs for the old word.
        let (operation, values, outputs) = match name {
            "InterlockedAdd" => (Add, 1, 0..=1),
            "InterlockedAnd" => (And, 1, 0..=1),
            "InterlockedOr" => (Or, 1, 0..=1),
            "InterlockedXor" => (Xor, 1, 0..=1),
            "InterlockedMin" => (Min, 1, 0..=1),
            "InterlockedMax" => (Max, 1, 0..=1),
            "InterlockedExchange" => (Exchange, 1, 1..=1),
            "InterlockedCompareExchange" => (CompareExchange, 2, 1..=1),
            "InterlockedCompareStore" => (CompareExchange, 2, 0..=0),
            _ => return Ok(None),
        };
        let Some((values, old)) = arguments.split_at_checked(values) else { return Ok(None) };
        let word = numeric(&target)?;
        let is_word = matches!(word.base, Base::Int | Base::Uint)
            || (word.base, operation) == (Base::Float, Exchange);
        if !is_word || word.shape.size() != 1 || !outputs.contains(&old.len()) {
            return Ok(None);
        }
        // As in a comparison, one unsigned side makes both so.
        let base = match (word.base, numeric(&values[0])?.base) {
            (Base::Int, Base::Uint) => Base::Uint,
            (base, _) => base,
        };
        let values = values.iter().map(|value| self.argument(value, base, 1));
        let Some(values) = values.collect::<Result<_>>()? else { return Ok(None) };
        let mut call = node(Kind::Atomic(operation, target, values), word.base.single(), at);
        if let [old] = old {
            call = self.assign(old.clone(), call, at)?;
        }
        Ok(Some(effect(vec![call], at)))
    }
}
