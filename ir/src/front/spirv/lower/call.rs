//! Functions and calls.
//!
//! The IR passes only scalars and vectors. So a function that takes pointers or resources is lowered
//! once for each list of them that it is given, and receives only their computed indices. Nothing
//! recurses, so all those copies share the function's variables.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::constructs::Flow;
use super::{Lowerer, carry};
use crate::front::spirv::binary::{Id, Instruction};
use crate::front::spirv::fault::Result;
use crate::front::spirv::graph::Graph;
use crate::front::spirv::item::{Item, Reference};
use crate::front::spirv::shape::Shape;
use crate::{FunctionId, Type, Value, VariableId};

/// What a copy of a function knows of an argument: a reference with its values blanked, or for data
/// nothing.
type Known = Option<Reference>;

#[derive(Clone, Copy)]
pub struct Callee {
    pub id: FunctionId,
    /// Whether it can end the invocation.
    pub may_terminate: bool,
}

#[derive(Default)]
pub struct Functions<'a> {
    graphs: FxHashMap<Id, Rc<Graph<'a>>>,
    copies: FxHashMap<(Id, Vec<Known>), Callee>,
    /// The functions that are being lowered, innermost last.
    open: Vec<Id>,
    /// The variables that carry values out of blocks: by function, by number and by type.
    carriers: FxHashMap<(Id, u32, Type), VariableId>,
}

impl<'a> Lowerer<'a> {
    /// The instructions of the current function.
    pub fn current_code(&self) -> &'a [Instruction<'a>] {
        let code = self.functions.open.last().and_then(|id| self.outline.functions.get(id));
        code.map_or(&[], Vec::as_slice)
    }

    /// Whether the current function is the shader's entry point, which runs only once.
    pub fn is_outermost(&self) -> bool {
        self.functions.open.len() == 1
    }

    fn graph(&mut self, id: Id) -> Result<Rc<Graph<'a>>> {
        if let Some(graph) = self.functions.graphs.get(&id) {
            return Ok(graph.clone());
        }
        let Some(code) = self.outline.functions.get(&id) else { fail!("%{id} is not a function") };
        let graph = Rc::new(Graph::new(code)?);
        self.functions.graphs.insert(id, graph.clone());
        Ok(graph)
    }

    /// The type and the identifier that an instruction starts with.
    pub fn declared(&self, instruction: &Instruction) -> Result<(Rc<Shape>, Id)> {
        let ([ty, id], _) = instruction.split()?;
        Ok((self.globals.shape(ty)?, id))
    }

    /// Lowers an `OpFunctionCall`.
    pub fn call(&mut self, instruction: &Instruction) -> Result<Callee> {
        let ([_, _, function], arguments) = instruction.split()?;
        let (known, values) = self.arguments(function, arguments)?;
        let callee = self.function(function, &known)?;
        self.locate(instruction);
        let results = self.builder.call(callee.id, &values);
        let (shape, id) = self.declared(instruction)?;
        let result = self.unflatten(&shape, &mut results.into_iter())?;
        self.define(id, &shape, result)?;
        Ok(callee)
    }

    #[inline(never)]
    fn arguments(&mut self, function: Id, arguments: &[Id]) -> Result<(Vec<Known>, Vec<Value>)> {
        let mut known = Vec::new();
        let mut values = Vec::new();
        for (&argument, parameter) in arguments.iter().zip(self.graph(function)?.parameters) {
            let item = self.item(argument)?;
            let mut reference = item.reference().cloned();
            match &mut reference {
                Some(reference) => {
                    self.spend(reference.weight())?;
                    let held = reference.values_mut().into_iter();
                    values.extend(held.map(|value| std::mem::replace(value, Value(0))));
                }
                None => self.flatten(&item, &self.declared(parameter)?.0, &mut values)?,
            }
            known.push(reference);
        }
        Ok((known, values))
    }

    /// The copy of a function that takes such arguments.
    pub fn function(&mut self, id: Id, known: &[Known]) -> Result<Callee> {
        let key = (id, known.to_vec());
        if let Some(&callee) = self.functions.copies.get(&key) {
            return Ok(callee);
        }
        let graph = self.graph(id)?;
        let outer_items = std::mem::take(&mut self.items);
        let mut flow = self.begin_function(id, &graph, known)?;
        self.deeper(|this| this.body(&mut flow))?;
        let callee = Callee { id: self.end_function(id), may_terminate: flow.may_terminate };
        self.items = outer_items;
        self.functions.copies.insert(key, callee);
        Ok(callee)
    }

    #[inline(never)]
    fn begin_function<'g>(
        &mut self,
        id: Id,
        graph: &'g Graph<'a>,
        known: &[Known],
    ) -> Result<Flow<'g, 'a>> {
        // glslang appends the parameters' types to the name.
        let name = self.annotations.name(id).and_then(|name| name.split('(').next());
        let name =
            name.unwrap_or(if id == self.entry.function { &self.entry.name } else { "function" });
        if self.functions.open.contains(&id) {
            fail!("`{name}` calls itself, which a shader cannot do");
        }
        if known.len() != graph.parameters.len() {
            fail!("`{name}` takes {} arguments", graph.parameters.len());
        }
        self.spend(16 + graph.blocks.len() as u32)?;
        let mut inputs = Vec::new();
        for (known, parameter) in known.iter().zip(graph.parameters) {
            match known.clone() {
                Some(mut reference) => {
                    inputs.extend(reference.values_mut().iter().map(|_| Type::U32))
                }
                None => self.leaf_types(&self.declared(parameter)?.0, &mut inputs)?,
            }
        }
        let (result, _) = self.declared(&graph.header)?;
        let mut results = Vec::new();
        self.leaf_types(&result, &mut results)?;

        self.locate(&graph.header);
        let mut values = self.builder.begin_function(name, &inputs, &results).into_iter();
        self.functions.open.push(id);
        for (known, parameter) in known.iter().zip(graph.parameters) {
            let (shape, id) = self.declared(parameter)?;
            let item = match known.clone() {
                Some(mut reference) => {
                    for (blank, value) in reference.values_mut().into_iter().zip(&mut values) {
                        *blank = value;
                    }
                    reference.into()
                }
                None => self.unflatten(&shape, &mut values)?,
            };
            self.define(id, &shape, item)?;
        }
        Ok(Flow::new(graph, result))
    }

    fn leaf_types(&mut self, shape: &Rc<Shape>, types: &mut Vec<Type>) -> Result<()> {
        let mut record = |_: &mut Self, ty| {
            types.push(ty);
            Ok(Item::Literal(ty, [0; 4]))
        };
        self.assemble(shape, &mut record).map(drop)
    }

    #[inline(never)]
    fn end_function(&mut self, id: Id) -> FunctionId {
        self.functions.open.pop();
        let ended = self.builder.end_function();
        let mut function = std::mem::take(&mut self.builder.module_mut().functions[ended.index()]);
        let mut count = 0;
        carry::carry(&mut function, &mut |ty| {
            count += 1;
            let carrier = self.functions.carriers.entry((id, count, ty));
            *carrier.or_insert_with(|| self.builder.add_variable("carried", ty, None))
        });
        self.builder.module_mut().functions[ended.index()] = function;
        ended
    }
}
