//! Removes the code that no output or effect depends on, and then the declarations that no code uses. What
//! a caller must bind, and in which slots, depends on it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{
    Action, Address, AtomicTarget, Binding, Block, BufferId, BufferKind, Expression, Function,
    Lookup, Module, Place, Stage, Value, VariableId,
};

/// What can be needed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    /// By its position in a walk over all functions.
    Statement(usize),
    /// A component of a value of the function with this number.
    Value(usize, Value, u8),
    /// That a value is defined, if only as zero.
    Definition(usize, Value),
    /// A component of a variable.
    Variable(VariableId, u8),
    /// What a buffer holds. Only for `groupshared` memory does anything hang on that.
    Contents(BufferId),
    Function(usize),
}

#[derive(Default)]
struct Graph {
    needs: FxHashMap<Item, SmallVec<[Item; 2]>>,
    pending: Vec<Item>,
    statements: usize,
}

/// What a statement lies in, and what its jumps leave.
#[derive(Clone, Copy)]
struct Context {
    function: usize,
    parent: Item,
    breaks: Item,
    continues: Item,
}

impl Graph {
    fn link(&mut self, from: Item, to: Item) {
        self.needs.entry(from).or_default().push(to);
    }

    fn block(&mut self, module: &Module, block: &Block, context: Context) {
        for statement in block {
            let this = Item::Statement(self.statements);
            self.statements += 1;
            self.statement(module, &statement.action, this, context);
            let inner = match statement.action {
                Action::Loop { .. } => Context { breaks: this, continues: this, ..context },
                Action::Switch { .. } => Context { breaks: this, ..context },
                _ => context,
            };
            for block in statement.action.blocks() {
                self.block(module, block, Context { parent: this, ..inner });
            }
        }
    }

    fn statement(&mut self, module: &Module, action: &Action, this: Item, context: Context) {
        let function = &module.functions[context.function];
        let lane = |value, lane| Item::Value(context.function, value, lane);
        let is_shared = |buffer: BufferId| module[buffer].kind == BufferKind::Workgroup;
        let mut operands = action.operands();
        self.link(this, context.parent);
        match *action {
            Action::Call { function: callee, ref arguments, .. } => {
                // Each function has one caller, so an argument is needed only if its parameter is.
                for (&parameter, &argument) in module[callee].parameters.iter().zip(arguments) {
                    for number in 0..function[argument].ty.width {
                        let passed = Item::Value(callee.index(), parameter, number);
                        self.link(passed, lane(argument, number));
                        self.link(Item::Definition(callee.index(), parameter), passed);
                    }
                }
                return self.link(Item::Function(callee.index()), this);
            }
            Action::Let(defined, ref expression) => {
                if self.definition(function, context.function, defined, expression, this) {
                    return operands
                        .into_iter()
                        .for_each(|it| self.link(this, Item::Definition(context.function, it)));
                }
            }
            Action::Store(Place::Variable(variable, index), ref components, value) => {
                for (number, &component) in (0..).zip(components.iter()) {
                    self.link(Item::Variable(variable, component), this);
                    self.link(Item::Variable(variable, component), lane(value, number));
                }
                operands = index.into_iter().collect();
            }
            Action::Reset(variable) => {
                (0..4).for_each(|component| self.link(Item::Variable(variable, component), this))
            }
            Action::Write(address, _) if is_shared(address.buffer) => {
                self.link(Item::Contents(address.buffer), this)
            }
            Action::Atomic { result, target: AtomicTarget::Word(address), .. }
                if is_shared(address.buffer) =>
            {
                self.link(Item::Contents(address.buffer), this);
                self.link(lane(result, 0), Item::Contents(address.buffer));
                self.link(Item::Definition(context.function, result), lane(result, 0));
            }
            Action::Break => self.link(context.breaks, this),
            Action::Continue => self.link(context.continues, this),
            Action::Return(_) => self.link(Item::Function(context.function), this),
            Action::If { .. } | Action::Loop { .. } | Action::Switch { .. } => {}
            _ => self.pending.push(this),
        }
        for operand in operands {
            (0..function[operand].ty.width)
                .for_each(|number| self.link(this, lane(operand, number)));
        }
    }

    /// Links each component of a value to what it needs. Tells whether that covers its operands.
    fn definition(
        &mut self,
        function: &Function,
        index: usize,
        defined: Value,
        expression: &Expression,
        this: Item,
    ) -> bool {
        let width = |value: Value| function[value].ty.width;
        let lane = |value, number: u8| Item::Value(index, value, number.min(width(value) - 1));
        let mut is_covered = true;
        for number in 0..width(defined) {
            let item = lane(defined, number);
            self.link(item, this);
            match *expression {
                Expression::Apply(_, ref operands) if width(defined) > 1 => {
                    operands.iter().for_each(|&operand| self.link(item, lane(operand, number)))
                }
                Expression::Convert(_, value) | Expression::Bitcast(_, value) => {
                    self.link(item, lane(value, number))
                }
                Expression::Swizzle(value, ref picks) => {
                    self.link(item, lane(value, picks[usize::from(number)]))
                }
                Expression::Compose(ref parts) => {
                    let lanes =
                        parts.iter().flat_map(|&it| (0..width(it)).map(move |n| lane(it, n)));
                    lanes.skip(number.into()).take(1).for_each(|part| self.link(item, part));
                }
                Expression::Variable(variable, _) => {
                    self.link(item, Item::Variable(variable, number));
                    is_covered = false;
                }
                Expression::Read { buffer, .. } => {
                    self.link(item, Item::Contents(buffer));
                    is_covered = false;
                }
                _ => is_covered = false,
            }
        }
        is_covered
    }
}

pub fn remove_dead_code(module: &mut Module) {
    let mut graph = Graph::default();
    for (function, body) in module.functions.iter().map(|it| &it.body).enumerate() {
        let parent = Item::Function(function);
        graph.block(module, body, Context { function, parent, breaks: parent, continues: parent });
    }
    let mut live = rustc_hash::FxHashSet::default();
    while let Some(item) = graph.pending.pop() {
        live.insert(item);
        graph.pending.extend(graph.needs.remove(&item).into_iter().flatten());
    }
    let mut passed = Vec::new();
    let mut positions = 0..;
    for (index, Function { parameters, values, body, .. }) in
        module.functions.iter_mut().enumerate()
    {
        let is_live = |parameter: &Value| {
            (0..4).any(|lane| live.contains(&Item::Value(index, *parameter, lane)))
        };
        passed.push(Marks(parameters.iter().map(is_live).collect()));
        parameters.retain(is_live);
        retain(body, &mut |action| {
            let is_live =
                positions.next().is_some_and(|position| live.contains(&Item::Statement(position)));
            match action {
                Action::Call { function, arguments, .. } => {
                    passed[function.index()].retain(arguments)
                }
                Action::Let(value, expression)
                    if !is_live && live.contains(&Item::Definition(index, *value)) =>
                {
                    *expression = Expression::Literal(values[value.index()].ty, [0; 4]);
                    return true;
                }
                _ => {}
            }
            is_live
        });
    }
}

/// Shows `keep` every statement in order, even those within one that it rejects.
fn retain(block: &mut Block, keep: &mut impl FnMut(&mut Action) -> bool) {
    block.retain_mut(|statement| {
        let is_kept = keep(&mut statement.action);
        statement.action.blocks_mut().into_iter().for_each(|inner| retain(inner, keep));
        is_kept
    });
}

/// Which items of a list are used.
pub struct Marks(Vec<bool>);

impl Marks {
    pub fn mask<T>(&self, items: impl Iterator<Item = T>) -> Vec<Option<T>> {
        items.zip(&self.0).map(|(item, is_used)| is_used.then_some(item)).collect()
    }

    fn retain<T>(&self, items: &mut Vec<T>) {
        let mut marks = self.0.iter();
        items.retain(|_| marks.next() == Some(&true));
    }

    /// The number that each item has once the unused ones are gone.
    fn numbers(&self) -> Vec<u32> {
        let count = |next: &mut u32, &is_used: &bool| {
            Some(std::mem::replace(next, *next + u32::from(is_used)))
        };
        self.0.iter().scan(0, count).collect()
    }
}

/// One `T` for each of a module's lists.
pub struct Lists<T> {
    pub buffers: T,
    pub textures: T,
    pub samplers: T,
    inputs: T,
    outputs: T,
    variables: T,
    functions: T,
}

pub type Used = Lists<Marks>;

impl<T> Lists<T> {
    fn map<U>(&self, change: impl Fn(&T) -> U) -> Lists<U> {
        let all = [
            &self.buffers,
            &self.textures,
            &self.samplers,
            &self.inputs,
            &self.outputs,
            &self.variables,
            &self.functions,
        ];
        let [buffers, textures, samplers, inputs, outputs, variables, functions] = all.map(change);
        Lists { buffers, textures, samplers, inputs, outputs, variables, functions }
    }

    /// Calls `visit` with each handle in the code, and the `T` of its list.
    fn visit(&mut self, module: &mut Module, visit: fn(&mut T, &mut u32)) {
        for function in &mut module.functions {
            retain(&mut function.body, &mut |action| {
                match action {
                    Action::Let(_, expression) => self.visit_expression(expression, visit),
                    Action::Store(Place::Variable(id, _), ..) | Action::Reset(id) => {
                        visit(&mut self.variables, &mut id.0)
                    }
                    Action::Store(Place::Output(id), ..) => visit(&mut self.outputs, &mut id.0),
                    Action::Write(Address { buffer, .. }, _)
                    | Action::Atomic {
                        target:
                            AtomicTarget::Word(Address { buffer, .. }) | AtomicTarget::Counter(buffer),
                        ..
                    } => visit(&mut self.buffers, &mut buffer.0),
                    Action::WriteTexel { texture, .. }
                    | Action::Atomic { target: AtomicTarget::Texel(texture, _), .. } => {
                        visit(&mut self.textures, &mut texture.0)
                    }
                    Action::Call { function, .. } => visit(&mut self.functions, &mut function.0),
                    _ => {}
                }
                true
            });
        }
    }

    fn visit_expression(&mut self, expression: &mut Expression, visit: fn(&mut T, &mut u32)) {
        use Expression::*;
        match expression {
            Variable(id, _) => visit(&mut self.variables, &mut id.0),
            Input(id, _) | Evaluate(id, _) => visit(&mut self.inputs, &mut id.0),
            Read { buffer, .. } | BufferSize(buffer) => visit(&mut self.buffers, &mut buffer.0),
            Load { texture, .. }
            | TextureSize(texture, _)
            | SampleCount(Some(texture))
            | SamplePosition(Some(texture), _) => {
                visit(&mut self.textures, &mut texture.0);
            }
            Sample { lookup, .. } | Gather { lookup, .. } | LevelOfDetail(lookup) => {
                let Lookup { texture, sampler, .. } = lookup;
                visit(&mut self.textures, &mut texture.0);
                visit(&mut self.samplers, &mut sampler.0);
            }
            _ => {}
        }
    }
}

impl Used {
    pub fn find(module: &mut Module) -> Self {
        let none = |length| Marks(vec![false; length]);
        let is_kept_unused = |it: &crate::Port| match module.stage {
            // Attributes feed the inputs in order.
            Stage::Vertex => matches!(it.binding, Binding::Register { .. }),
            // fxc declares them all.
            Stage::Geometry(_) => true,
            Stage::Pixel | Stage::Compute(_) => false,
        };
        let count = module.functions.len();
        let mut used = Self {
            buffers: none(module.buffers.len()),
            textures: none(module.textures.len()),
            samplers: none(module.samplers.len()),
            inputs: Marks(module.inputs.iter().map(is_kept_unused).collect()),
            outputs: Marks(vec![module.stage != Stage::Pixel; module.outputs.len()]),
            variables: none(module.variables.len()),
            functions: Marks((1..=count).map(|position| position == count).collect()),
        };
        used.visit(module, |marks, id| marks.0[*id as usize] = true);
        used
    }

    pub fn remove_others(self, module: &mut Module) {
        let mut numbers = self.map(Marks::numbers);
        numbers.visit(module, |numbers, id| *id = numbers[*id as usize]);
        for sampler in &mut module.samplers {
            let texture = sampler.combined.filter(|id| self.textures.0[id.index()]);
            sampler.combined = texture.map(|id| crate::TextureId(numbers.textures[id.index()]));
        }
        self.buffers.retain(&mut module.buffers);
        self.textures.retain(&mut module.textures);
        self.samplers.retain(&mut module.samplers);
        self.inputs.retain(&mut module.inputs);
        self.outputs.retain(&mut module.outputs);
        self.variables.retain(&mut module.variables);
        self.functions.retain(&mut module.functions);
        for function in &module.functions {
            crate::walk(&function.body, &mut |statement| {
                if let Action::Atomic { target: AtomicTarget::Counter(buffer), .. } =
                    statement.action
                {
                    module.buffers[buffer.index()].has_counter = true;
                }
            });
        }
    }
}
