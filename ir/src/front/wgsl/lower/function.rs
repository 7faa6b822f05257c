//! Functions, calls, and the variables that they use.
//!
//! The IR passes only scalars and vectors, so a function that takes a pointer or a resource is
//! lowered again for each call, with that argument built in.

use naga::{AddressSpace, Arena, Handle};
use rustc_hash::FxHashMap;

use super::buffer::Position;
use super::item::Item;
use super::memory::{Pointer, Root};
use super::statement::Carried;
use super::usage::Variable;
use super::{Expr, Global, Lowerer};
use crate::front::wgsl::{Result, unsupported};
use crate::{Action, Error, FunctionId, Layout, Type, Value, VariableId};

type Local = Handle<naga::LocalVariable>;

/// An expression that can be evaluated anywhere, and the arena that it is in.
type Constant<'p> = (&'p Arena<naga::Expression>, Expr);

/// The state of one function, or of a constant expression outside any.
pub struct Frame<'p> {
    pub expressions: &'p Arena<naga::Expression>,
    pub function: Option<&'p naga::Function>,
    pub arguments: Vec<Item<'p>>,
    pub items: FxHashMap<Expr, Item<'p>>,
    /// Locals that are not variables: they stand for the one thing that was stored in them.
    pub bound: FxHashMap<Local, Item<'p>>,
    /// One for each `continuing` block around the current statement.
    pub carried: Vec<Carried>,
}

impl<'p> Frame<'p> {
    pub fn detached(expressions: &'p Arena<naga::Expression>) -> Self {
        Self {
            expressions,
            function: None,
            arguments: Vec::new(),
            items: FxHashMap::default(),
            bound: FxHashMap::default(),
            carried: Vec::new(),
        }
    }
}

/// How a function receives an argument.
pub enum Parameter<'p> {
    Data(&'p Layout),
    /// A pointer or a resource. Only its computed indices are passed.
    BuiltIn(Item<'p>),
}

impl<'p> Lowerer<'p> {
    pub fn layout(&self, ty: Handle<naga::Type>) -> Result<&'p Layout> {
        self.program.layouts.get(ty)
    }

    pub fn call(
        &mut self,
        function: &'p naga::Function,
        arguments: &[Item<'p>],
    ) -> Result<Option<Item<'p>>> {
        let (mut parameters, mut values) = (Vec::new(), Vec::new());
        for (argument, declared) in arguments.iter().zip(&function.arguments) {
            if let Item::Pointer(_) | Item::Resource(_) = argument {
                self.map_values(argument, &mut |_, index| {
                    values.push(index);
                    index
                })?;
                parameters.push(Parameter::BuiltIn(argument.clone()));
            } else {
                let layout = self.layout(declared.ty)?;
                let argument = self.conform(argument, layout)?;
                self.flatten(&argument, &mut values)?;
                parameters.push(Parameter::Data(layout));
            }
        }
        let span = self.span;
        let callee = self.function(function, &parameters)?;
        self.locate(span);
        self.invoke(function, callee, &values)
    }

    /// Calls the copy of `function` that is `callee`.
    pub fn invoke(
        &mut self,
        function: &naga::Function,
        callee: FunctionId,
        arguments: &[Value],
    ) -> Result<Option<Item<'p>>> {
        let mut results = self.builder.call(callee, arguments).into_iter();
        let result = function.result.as_ref();
        result.map(|result| self.unflatten(self.layout(result.ty)?, &mut results)).transpose()
    }

    pub fn function(
        &mut self,
        function: &'p naga::Function,
        parameters: &[Parameter<'p>],
    ) -> Result<FunctionId> {
        let key = std::ptr::from_ref(function);
        let is_general = parameters.iter().all(|parameter| matches!(parameter, Parameter::Data(_)));
        if let Some(&known) = self.functions.get(&key).filter(|_| is_general) {
            return Ok(known);
        }
        let name = function.name.as_deref().unwrap_or("function");
        self.spend(32 + name.len() as u32 / 32)?;
        let arguments = self.begin(function, name, parameters)?;
        let frame =
            Frame { function: Some(function), arguments, ..Frame::detached(&function.expressions) };
        let caller = std::mem::replace(&mut self.frame, frame);
        for (local, _) in function.local_variables.iter() {
            self.start_local(function, local)?;
        }
        self.statements(&function.body)?;
        self.frame = caller;
        let id = self.builder.end_function();
        if is_general {
            self.functions.insert(key, id);
        }
        Ok(id)
    }

    /// Starts the IR's function, and returns the arguments as it sees them.
    fn begin(
        &mut self,
        function: &naga::Function,
        name: &str,
        parameters: &[Parameter<'p>],
    ) -> Result<Vec<Item<'p>>> {
        let (mut inputs, mut results) = (Vec::new(), Vec::new());
        for parameter in parameters {
            match parameter {
                Parameter::Data(layout) => self.leaf_types(layout, &mut inputs)?,
                Parameter::BuiltIn(item) => {
                    self.map_values(item, &mut |_, index| {
                        inputs.push(Type::U32);
                        index
                    })?;
                }
            }
        }
        if let Some(result) = &function.result {
            self.leaf_types(self.layout(result.ty)?, &mut results)?;
        }
        let mut values = self.builder.begin_function(name, &inputs, &results).into_iter();
        let receive = |(parameter, declared): (&Parameter<'p>, &naga::FunctionArgument)| {
            let item = match parameter {
                Parameter::Data(layout) => self.unflatten(layout, &mut values)?,
                Parameter::BuiltIn(item) => {
                    self.map_values(item, &mut |_, outer| values.next().unwrap_or(outer))?
                }
            };
            self.name(&item, declared.name.as_deref());
            Ok(item)
        };
        parameters.iter().zip(&function.arguments).map(receive).collect()
    }

    fn leaf_types(&mut self, layout: &'p Layout, types: &mut Vec<Type>) -> Result<()> {
        let mut record = |_: &mut Self, ty| {
            types.push(ty);
            Ok(Item::Literal(ty, [0; 4]))
        };
        self.build(layout, &mut record).map(drop)
    }

    pub fn name(&mut self, item: &Item<'p>, name: Option<&str>) {
        if let (Item::Value(value), Some(name)) = (item, name) {
            self.builder.name(*value, name);
        }
    }

    /// Gives a local its first value, as the function starts.
    fn start_local(&mut self, function: &'p naga::Function, handle: Local) -> Result<()> {
        self.spend(1)?;
        let local = &function.local_variables[handle];
        // naga's own temporaries are always written before they are read.
        let is_temporary = local.name.is_none() && local.init.is_none();
        let is_variable = self.usage.may_change(Variable::Local(local));
        if is_temporary || !is_variable || self.layout(local.ty).is_err() {
            return Ok(());
        }
        self.locate(function.local_variables.get_span(handle));
        let Item::Pointer(pointer) = self.local(handle)? else { return Ok(()) };
        self.start(&pointer, local.init.map(|init| (&function.expressions, init)))?;
        Ok(())
    }

    /// Gives variables their first value.
    pub fn start(&mut self, pointer: &Pointer<'p>, init: Option<Constant<'p>>) -> Result<()> {
        if let Some(init) = init {
            let item = self.constant(init)?;
            let item = self.conform(&item, pointer.layout)?;
            if !item.is_literal() {
                return self.write(pointer, &item);
            }
            self.initialise(pointer, &item);
        }
        self.spend(pointer.variables().len() as u32)?;
        pointer.variables().for_each(|at| self.builder.push(Action::Reset(VariableId(at))));
        Ok(())
    }

    /// A pointer to a local, or what it stands for.
    pub fn local(&mut self, handle: Local) -> Result<Item<'p>> {
        let function = self.frame.function.ok_or_else(|| Error::new("this is not a constant"))?;
        let local = &function.local_variables[handle];
        let key = std::ptr::from_ref(local);
        if let Some(known) = self.frame.bound.get(&handle).or(self.locals.get(&key)) {
            return Ok(known.clone());
        }
        let layout = self.layout(local.ty)?;
        let init = local.init.map(|init| (&function.expressions, init));
        if let Some(constant) = self.only_value(Variable::Local(key), init, layout)? {
            return Ok(constant);
        }
        let pointer = self.allocate(local.name.as_deref().unwrap_or("temporary"), layout)?;
        Ok(self.locals.entry(key).or_insert(Item::Pointer(pointer)).clone())
    }

    /// What a variable holds, if that never changes.
    fn only_value(
        &mut self,
        variable: Variable,
        init: Option<Constant<'p>>,
        layout: &'p Layout,
    ) -> Result<Option<Item<'p>>> {
        if self.usage.may_change(variable) {
            return Ok(None);
        }
        let item = match init {
            Some(constant) => self.constant(constant)?,
            None => self.zero(layout)?,
        };
        self.conform(&item, layout).map(Some)
    }

    /// A pointer to a global, or what it stands for.
    pub fn global(&mut self, handle: Global) -> Result<Item<'p>> {
        if let Some(known) = self.globals.get(&handle) {
            return Ok(Item::Pointer(known.clone()));
        }
        let module = &self.program.module;
        let global = &module.global_variables[handle];
        if global.space == AddressSpace::Handle || self.binding_array_size(handle).is_some() {
            return Ok(Item::Resource(handle.into()));
        }
        let layout = self.layout(global.ty)?;
        match global.space {
            AddressSpace::Uniform
            | AddressSpace::Storage { .. }
            | AddressSpace::Immediate
            | AddressSpace::WorkGroup => {
                let root = Root::Buffer(Position::start_of(handle.into()));
                return Ok(Item::Pointer(Pointer::new(root, layout)));
            }
            AddressSpace::Private => {}
            other => return Err(unsupported(format_args!("variables in {other:?} memory"))),
        }
        let init = global.init.map(|init| (&module.global_expressions, init));
        if let Some(constant) = self.only_value(Variable::Global(handle), init, layout)? {
            return Ok(constant);
        }
        let pointer = self.allocate(global.name.as_deref().unwrap_or("global"), layout)?;
        self.globals.insert(handle, pointer.clone());
        Ok(Item::Pointer(pointer))
    }

    /// Evaluates an expression that depends on no invocation.
    pub fn constant(&mut self, (expressions, handle): Constant<'p>) -> Result<Item<'p>> {
        let key = std::ptr::from_ref(&expressions[handle]);
        if let Some(known) = self.literals.get(&key) {
            return Ok(known.clone());
        }
        let span = self.span;
        let outer = std::mem::replace(&mut self.frame, Frame::detached(expressions));
        let item = self.item(handle)?;
        self.frame = outer;
        self.locate(span);
        if item.is_literal() {
            self.literals.insert(key, item.clone());
        }
        Ok(item)
    }
}
