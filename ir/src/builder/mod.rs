//! Builds a module statement by statement.

pub(crate) mod library;

mod finish;

use crate::validate::expression_type;
use crate::*;

/// Builds a [`Module`]. No step fails: [`finish`](Self::finish) reports the first mistake.
#[derive(Debug)]
pub struct Builder {
    module: Module,
    /// The function being built.
    current: OpenFunction,
    /// Functions that were set aside to build one that they call.
    suspended: Vec<OpenFunction>,
    location: Location,
    statements: u64,
}

#[derive(Debug, Default)]
struct OpenFunction {
    /// Its `body` is the innermost open block.
    function: Function,
    outer_blocks: Vec<Block>,
}

fn append<T>(list: &mut Vec<T>, item: T) -> u32 {
    list.push(item);
    list.len() as u32 - 1
}

impl Builder {
    /// Starts a module, and the body of its entry point.
    pub fn new(stage: Stage, entry: impl Into<String>) -> Self {
        let function = Function { name: entry.into(), ..Function::default() };
        Self {
            module: Module { stage, ..Module::default() },
            current: OpenFunction { function, outer_blocks: Vec::new() },
            suspended: Vec::new(),
            location: Location::default(),
            statements: 0,
        }
    }

    /// The declarations so far.
    pub fn module(&self) -> &Module {
        &self.module
    }

    /// The declarations so far, to change.
    pub fn module_mut(&mut self) -> &mut Module {
        &mut self.module
    }

    /// Sets the location of the statements that follow.
    pub fn locate(&mut self, location: Location) {
        self.location = location;
    }

    /// Declares an input.
    pub fn add_input(&mut self, port: Port) -> InputId {
        InputId(append(&mut self.module.inputs, port))
    }

    /// Declares an output.
    pub fn add_output(&mut self, port: Port) -> OutputId {
        OutputId(append(&mut self.module.outputs, port))
    }

    /// Declares a buffer.
    pub fn add_buffer(&mut self, buffer: Buffer) -> BufferId {
        BufferId(append(&mut self.module.buffers, buffer))
    }

    /// Declares a texture.
    pub fn add_texture(&mut self, texture: Texture) -> TextureId {
        TextureId(append(&mut self.module.textures, texture))
    }

    /// Declares a sampler.
    pub fn add_sampler(&mut self, sampler: Sampler) -> SamplerId {
        SamplerId(append(&mut self.module.samplers, sampler))
    }

    /// Declares a variable, or with a length an array, that starts as zero.
    pub fn add_variable(&mut self, name: &str, ty: Type, length: Option<u32>) -> VariableId {
        let variable = Variable { name: name.into(), ty, length, initial: Vec::new() };
        VariableId(append(&mut self.module.variables, variable))
    }

    /// Sets the current function aside and starts another. Returns its parameters.
    pub fn begin_function(&mut self, name: &str, inputs: &[Type], results: &[Type]) -> Vec<Value> {
        let function = Function {
            name: name.into(),
            results: results.to_vec(),
            location: self.location,
            ..Function::default()
        };
        let started = OpenFunction { function, outer_blocks: Vec::new() };
        self.suspended.push(std::mem::replace(&mut self.current, started));
        self.current.function.parameters = inputs.iter().map(|&ty| self.new_value(ty)).collect();
        self.current.function.parameters.clone()
    }

    /// Ends the function that [`begin_function`](Self::begin_function) started.
    pub fn end_function(&mut self) -> FunctionId {
        let resumed = self.suspended.pop().unwrap_or_default();
        let ended = std::mem::replace(&mut self.current, resumed);
        FunctionId(append(&mut self.module.functions, ended.function))
    }

    /// Collects the statements that follow into a block of their own.
    pub fn begin_block(&mut self) {
        self.current.outer_blocks.push(std::mem::take(&mut self.current.function.body));
    }

    /// Ends the block that [`begin_block`](Self::begin_block) started.
    pub fn end_block(&mut self) -> Block {
        let outer = self.current.outer_blocks.pop().unwrap_or_default();
        std::mem::replace(&mut self.current.function.body, outer)
    }

    /// Adds a statement.
    pub fn push(&mut self, action: Action) {
        self.current.function.body.push(Statement { action, location: self.location });
        self.statements += 1;
    }

    /// The statements added so far, in all functions. A front end can stop when they grow too many.
    pub fn statement_count(&self) -> u64 {
        self.statements
    }

    /// Defines a value.
    pub fn define(&mut self, expression: Expression) -> Value {
        let value = self.new_value(self.infer(&expression).unwrap_or(Type::F32));
        self.push(Action::Let(value, expression));
        value
    }

    /// The type that an expression would have here.
    pub(crate) fn infer(&self, expression: &Expression) -> Result<Type, Error> {
        expression_type(&self.module, &self.current.function, expression)
    }

    fn new_value(&mut self, ty: Type) -> Value {
        Value(append(&mut self.current.function.values, ValueInfo { ty, name: None }))
    }

    /// The type of a value of the current function.
    pub fn type_of(&self, value: Value) -> Type {
        self.current.function.values.get(value.index()).map_or(Type::F32, |info| info.ty)
    }

    /// Gives a value the name that it has in the source.
    pub fn name(&mut self, value: Value, name: &str) {
        if let Some(info) = self.current.function.values.get_mut(value.index()) {
            info.name = Some(name.into());
        }
    }

    /// A constant with the same bits in each component.
    pub fn literal(&mut self, ty: Type, bits: u32) -> Value {
        let components = [0, 1, 2, 3].map(|component| if component < ty.width { bits } else { 0 });
        self.define(Expression::Literal(ty, components))
    }

    /// An `f32` constant.
    pub fn f32(&mut self, value: f32) -> Value {
        self.literal(Type::F32, value.to_bits())
    }

    /// An `i32` constant.
    pub fn i32(&mut self, value: i32) -> Value {
        self.literal(Type::I32, value as u32)
    }

    /// A `u32` constant.
    pub fn u32(&mut self, value: u32) -> Value {
        self.literal(Type::U32, value)
    }

    /// A `bool` constant.
    pub fn bool(&mut self, value: bool) -> Value {
        self.literal(Type::BOOL, if value { u32::MAX } else { 0 })
    }

    /// Applies an operation.
    pub fn apply(&mut self, op: Op, operands: &[Value]) -> Value {
        self.define(Expression::Apply(op, operands.into()))
    }

    /// Chooses components of a value.
    pub fn swizzle(&mut self, value: Value, components: &[u8]) -> Value {
        self.define(Expression::Swizzle(value, components.into()))
    }

    /// Joins values into a vector.
    pub fn compose(&mut self, parts: &[Value]) -> Value {
        self.define(Expression::Compose(parts.into()))
    }

    /// Converts a value, unless it has that scalar type already.
    pub fn convert(&mut self, to: Scalar, value: Value) -> Value {
        let same = self.type_of(value).scalar == to;
        if same { value } else { self.define(Expression::Convert(to, value)) }
    }

    /// Reinterprets a value's bits, unless it has that scalar type already.
    pub fn bitcast(&mut self, to: Scalar, value: Value) -> Value {
        let same = self.type_of(value).scalar == to;
        if same { value } else { self.define(Expression::Bitcast(to, value)) }
    }

    /// Writes a value to the first components of a place.
    pub fn store(&mut self, place: Place, value: Value) {
        self.push(Action::Store(place, (0..self.type_of(value).width).collect(), value));
    }

    /// Changes a word atomically, and returns what it was.
    pub fn atomic(&mut self, op: AtomicOp, target: AtomicTarget, value: Value) -> Value {
        let result = self.new_value(self.type_of(value));
        self.push(Action::Atomic { result, op, target, value });
        result
    }

    /// Indexes an array of `length` resources: `access` is built once for each element, and each
    /// invocation runs the one that its integer `index` chooses. Returns the values that `access`
    /// gave, or zeros for an index out of range. Those must have the same types every time.
    pub fn for_element<E>(
        &mut self,
        index: Value,
        length: u32,
        mut access: impl FnMut(&mut Self, u32) -> Result<Vec<Value>, E>,
    ) -> Result<Vec<Value>, E> {
        let mut results: Vec<VariableId> = Vec::new();
        let mut cases = Vec::new();
        for element in 0..length {
            self.begin_block();
            for (position, value) in access(self, element)?.into_iter().enumerate() {
                if position == results.len() {
                    results.push(self.add_variable("element", self.type_of(value), None));
                }
                self.store(Place::Variable(results[position], None), value);
            }
            let body = self.end_block();
            cases.push(Case {
                labels: vec![element],
                is_default: false,
                body,
                falls_through: false,
            });
        }
        for &result in &results {
            self.push(Action::Reset(result));
        }
        self.push(Action::Switch { selector: index, cases });
        Ok(results.into_iter().map(|it| self.define(Expression::Variable(it, None))).collect())
    }

    /// Calls a function, and returns its results.
    pub fn call(&mut self, function: FunctionId, arguments: &[Value]) -> Vec<Value> {
        let callee = self.module.functions.get(function.index());
        let types = callee.map(|callee| callee.results.clone()).unwrap_or_default();
        let results: Vec<Value> = types.into_iter().map(|ty| self.new_value(ty)).collect();
        self.push(Action::Call {
            function,
            arguments: arguments.to_vec(),
            results: results.clone(),
        });
        results
    }
}
