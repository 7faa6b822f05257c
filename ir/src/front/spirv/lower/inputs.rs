//! Inputs. They are read where they are loaded, so only the built-ins that are used get ports.

use std::rc::Rc;

use spirv::{BuiltIn, Decoration, StorageClass};

use super::Lowerer;
use super::built_in::is_per_vertex;
use super::ports::Leaf;
use crate::front::spirv::binary::Id;
use crate::front::spirv::fault::{Fault, Result};
use crate::front::spirv::globals::Variable;
use crate::front::spirv::item::{Index, Item};
use crate::front::spirv::shape::{Kind, Shape};
use crate::{Expression, InputId, Mode, Op as Ir, Point, Site, Stage, Value};

pub struct Input {
    /// Of one vertex, where it has a value for each.
    shape: Rc<Shape>,
    is_per_vertex: bool,
    leaves: Vec<(Leaf, Source)>,
}

#[derive(Clone, Copy)]
enum Source {
    Register(InputId),
    /// It is declared only if it is read: `gl_PerVertex` lists more than the stage before writes.
    BuiltIn(BuiltIn),
}

/// Where an input is read.
#[derive(Clone, Copy)]
struct Reading<'i> {
    input: &'i Input,
    vertex: Option<Value>,
    point: Option<Point>,
}

impl Lowerer<'_> {
    /// Attributes feed a vertex shader's inputs in order, whether it uses them or not.
    pub fn begin_inputs(&mut self) -> Result<()> {
        if self.settings.stage == Stage::Vertex {
            for variable in self.listed(StorageClass::Input) {
                self.input(&variable).map_err(|fault| variable.instruction.place(fault))?;
            }
        }
        Ok(())
    }

    /// An input, whose registers are declared when it is first met.
    fn input(&mut self, variable: &Variable) -> Result<Rc<Input>> {
        if let Some(known) = self.inputs.get(&variable.id) {
            return Ok(known.clone());
        }
        let built_in = self
            .annotations
            .find((variable.id, None), Decoration::BuiltIn)
            .and_then(BuiltIn::from_u32);
        let is_per_vertex =
            matches!(self.settings.stage, Stage::Geometry(_)) && built_in.is_none_or(is_per_vertex);
        let mut shape = self.globals.contents(variable)?;
        if is_per_vertex {
            let Kind::Array { element, .. } = &shape.kind else {
                fail!("the input of a geometry shader is an array")
            };
            shape = element.clone();
        }
        let mut leaves = Vec::new();
        for leaf in self.leaves(variable, &shape)? {
            let source = match leaf.built_in {
                Some(built_in) => Source::BuiltIn(built_in),
                None => Source::Register(self.register_input(&leaf)?),
            };
            leaves.push((leaf, source));
        }
        let input = Rc::new(Input { shape, is_per_vertex, leaves });
        self.inputs.insert(variable.id, input.clone());
        Ok(input)
    }

    fn register_input(&mut self, leaf: &Leaf) -> Result<InputId> {
        // Ports are searched for system values, so their number has to stay small.
        self.spend(self.builder.module().inputs.len() as u32)?;
        let mut port = leaf.register_port()?;
        if self.is_pixel() {
            port.interpolation = leaf.interpolation;
            if port.interpolation.mode == Mode::Constant {
                port.interpolation.site = Site::Center;
            }
        }
        Ok(self.builder.add_input(port))
    }

    /// What a pointer into an input would read at another point of the pixel.
    pub fn interpolate(&mut self, pointer: Id, point: Point) -> Result<Item> {
        let path = self.pointer(pointer)?;
        let variable = self.variable(path.variable)?;
        if variable.class != StorageClass::Input {
            fail!("only an input can be interpolated");
        }
        self.read_input(&variable, &path.indices, Some(point))
    }

    pub fn read_input(
        &mut self,
        variable: &Variable,
        indices: &[Index],
        point: Option<Point>,
    ) -> Result<Item> {
        let input = &*self.input(variable)?;
        let reading = Reading { input, vertex: None, point };
        match indices.split_first() {
            _ if !input.is_per_vertex => self.read_part(reading, &input.shape, 0, indices),
            Some((&vertex, rest)) => {
                let vertex = Some(self.builder.index_value(vertex));
                self.read_part(Reading { vertex, ..reading }, &input.shape, 0, rest)
            }
            None => self.build(&self.globals.contents(variable)?, |this, vertex, _| {
                this.read_input(variable, &[Index::Fixed(vertex)], point)
            }),
        }
    }

    /// Follows indices from a `shape` whose leaves start at `first`.
    fn read_part(
        &mut self,
        reading: Reading,
        shape: &Rc<Shape>,
        first: u32,
        indices: &[Index],
    ) -> Result<Item> {
        self.spend(1)?;
        let part = |this: &mut Self, position, rest| {
            this.read_part(
                reading,
                shape.part(position)?,
                first + shape.start_of(position)?.leaves,
                rest,
            )
        };
        match (&shape.kind, indices) {
            (Kind::Vector(_), []) => self.read_leaf(reading, first).map(Item::Value),
            (Kind::Vector(_), &[index]) => {
                let vector = self.read_leaf(reading, first)?;
                Ok(Item::Value(self.component(vector, index)))
            }
            (_, []) => self.build(shape, |this, position, _| part(this, position, &[])),
            (_, [Index::Fixed(position), rest @ ..]) => {
                part(self, shape.part_count()?.saturating_sub(1).min(*position), rest)
            }
            (_, [Index::Varying(index), rest @ ..]) => {
                let mut chosen = part(self, 0, rest)?;
                for position in 1..shape.part_count()? {
                    let other = part(self, position, rest)?;
                    let number = self.builder.u32(position);
                    let is_other = self.builder.apply(Ir::Eq, &[*index, number]);
                    chosen = self.either(is_other, &other, &chosen)?;
                }
                Ok(chosen)
            }
        }
    }

    /// Selects between two items that have been read from an input.
    fn either(&mut self, condition: Value, accept: &Item, reject: &Item) -> Result<Item> {
        let shape = match accept {
            Item::Parts(shape, _) => shape.clone(),
            _ => {
                let value = self.value(accept)?;
                Shape::vector(self.builder.type_of(value))
            }
        };
        self.select(condition, accept, reject, &shape)
    }

    fn read_leaf(&mut self, reading: Reading, position: u32) -> Result<Value> {
        let (leaf, source) = &reading.input.leaves[position as usize];
        let value = match (*source, reading.point) {
            (Source::Register(input), Some(point)) => {
                self.builder.define(Expression::Evaluate(input, point))
            }
            (Source::Register(input), None) => {
                self.builder.define(Expression::Input(input, reading.vertex))
            }
            (Source::BuiltIn(_), Some(_)) => {
                return Err(Fault::unsupported("interpolations of built-ins"));
            }
            (Source::BuiltIn(built_in), None) => {
                self.read_built_in(built_in, leaf, reading.vertex)?
            }
        };
        self.value_as(&Item::Value(value), leaf.ty.scalar)
    }
}
