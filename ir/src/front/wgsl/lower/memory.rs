//! Pointers, and the variables and buffers that they lead into.
//!
//! Data lives in a run of the IR's variables, one for each scalar or vector that it has when
//! arrays are counted once. An array makes each variable within it that many times longer.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Lowerer;
use super::buffer::Position;
use super::item::{Index, Item};
use crate::front::wgsl::{Result, layout};
use crate::{Action, Error, Expression, Layout, Op, Place, Type, Value, VariableId};

#[derive(Clone)]
pub struct Pointer<'p> {
    pub root: Root,
    /// What lies at the root.
    pub layout: &'p Layout,
    /// A column and a component, where the root is the whole matrix or vector.
    path: SmallVec<[Index; 2]>,
    /// Whether it stands for the data that it points to, which cannot change.
    pub is_contents: bool,
}

#[derive(Clone, Copy)]
pub enum Root {
    Variables { first: u32, element: Option<Index> },
    Buffer(Position),
}

/// The variables that let arrays which are not in memory be indexed.
#[derive(Default)]
pub struct Tables<'p> {
    /// Constant arrays, by the shape and contents of their variables.
    constant: FxHashMap<Vec<(Type, Vec<u32>)>, u32>,
    /// Room for a passing copy, by the layout's address.
    scratch: FxHashMap<*const Layout, Pointer<'p>>,
}

impl<'p> Pointer<'p> {
    pub fn new(root: Root, layout: &'p Layout) -> Self {
        Self { root, layout, path: SmallVec::new(), is_contents: false }
    }

    /// The computed indices that it holds.
    pub fn indices(&mut self) -> impl Iterator<Item = &mut Value> {
        let (element, index) = match &mut self.root {
            Root::Variables { element, .. } => (element.as_mut(), None),
            Root::Buffer(Position { buffer, index, .. }) => {
                (buffer.element.as_mut(), index.as_mut().map(|(index, _)| index))
            }
        };
        let computed = element.into_iter().chain(&mut self.path).filter_map(Index::computed);
        computed.chain(index)
    }

    /// The numbers of the variables that its root spans.
    pub fn variables(&self) -> std::ops::Range<u32> {
        match self.root {
            Root::Variables { first, .. } => first..first + layout::variable_count(self.layout),
            Root::Buffer(_) => 0..0,
        }
    }
}

/// Appends a literal's bits to the contents of the variables that would hold it.
fn spread(item: &Item, variables: &mut Vec<(Type, Vec<u32>)>, next: &mut usize) {
    match item {
        Item::Literal(ty, bits) => {
            if *next == variables.len() {
                variables.push((*ty, Vec::new()));
            }
            variables[*next].1.extend(&bits[..ty.width.into()]);
            *next += 1;
        }
        Item::Parts(layout, parts) => {
            let first = *next;
            for part in parts.iter() {
                if let Layout::Array { .. } = layout {
                    *next = first;
                }
                spread(part, variables, next);
            }
        }
        _ => {}
    }
}

fn contents(literal: &Item) -> Vec<(Type, Vec<u32>)> {
    let mut variables = Vec::new();
    spread(literal, &mut variables, &mut 0);
    variables
}

impl<'p> Lowerer<'p> {
    /// Declares the variables for data of a layout. They start as zero.
    pub fn allocate(&mut self, name: &str, layout: &'p Layout) -> Result<Pointer<'p>> {
        let first = self.builder.module().variables.len() as u32;
        self.declare(name, layout, None)?;
        Ok(Pointer::new(Root::Variables { first, element: None }, layout))
    }

    fn declare(&mut self, name: &str, layout: &Layout, length: Option<u32>) -> Result<()> {
        self.spend(1 + name.len() as u32 / 32)?;
        match layout {
            Layout::Vector(ty) => _ = self.builder.add_variable(name, *ty, length),
            Layout::Matrix { .. } => {
                for (at, column) in layout::parts(layout).enumerate() {
                    self.declare(&format!("{name}.{at}"), column, length)?;
                }
            }
            Layout::Array { length: 0, .. } => {
                return Err(Error::new(format!("`{name}` is an array without a size")));
            }
            Layout::Array { element, length: own, .. } => {
                self.declare(name, element, Some(own.saturating_mul(length.unwrap_or(1))))?;
            }
            Layout::Struct(members) => {
                for member in members {
                    self.declare(&format!("{name}.{}", member.name), &member.layout, length)?;
                }
            }
        }
        Ok(())
    }

    /// Sets what newly declared variables start as.
    pub fn initialise(&mut self, pointer: &Pointer<'p>, literal: &Item<'p>) {
        let variables = &mut self.builder.module_mut().variables;
        for (variable, (_, bits)) in pointer.variables().zip(contents(literal)) {
            variables[variable as usize].initial = bits;
        }
    }

    /// Points to a part of what `pointer` points to.
    pub fn step(&mut self, pointer: &Pointer<'p>, index: Index) -> Result<Pointer<'p>> {
        let mut part = pointer.clone();
        let whole = pointer.layout;
        match (whole, &mut part.root, index) {
            (Layout::Struct(members), root, Index::Fixed(at)) if (at as usize) < members.len() => {
                let (before, member) = (&members[..at as usize], &members[at as usize]);
                match root {
                    Root::Variables { first, .. } => {
                        let skipped =
                            before.iter().map(|m| layout::variable_count(&m.layout)).sum::<u32>();
                        *first += skipped;
                        self.spend(skipped / 16)?;
                    }
                    Root::Buffer(position) => *position = position.plus(member.offset),
                }
                part.layout = &member.layout;
            }
            (Layout::Struct(_), ..) => return Err(Error::new("a structure cannot be indexed")),
            (Layout::Array { element, length, stride }, root, _) => {
                self.step_in_array(root, *length, *stride, index);
                part.layout = element;
            }
            (
                &Layout::Matrix { scalar, rows, columns, .. },
                Root::Variables { first, .. },
                Index::Fixed(at),
            ) if pointer.path.is_empty() => {
                *first += at.min(u32::from(columns) - 1);
                part.layout = layout::vector(scalar.vector(rows));
            }
            (&Layout::Vector(ty), Root::Buffer(position), _)
                if pointer.path.is_empty() && self.has_address(*position, index, ty.width) =>
            {
                *position = self.advance(*position, index, 4);
                part.layout = layout::vector(ty.scalar.vector(1));
            }
            (&Layout::Matrix { scalar, rows, columns, stride, .. }, Root::Buffer(position), _)
                if pointer.path.is_empty() && self.has_address(*position, index, columns) =>
            {
                *position = self.advance(*position, index, stride);
                part.layout = layout::vector(scalar.vector(rows));
            }
            _ if pointer.path.len() < 2 => part.path.push(index),
            _ => return Err(Error::new("a scalar cannot be indexed")),
        }
        Ok(part)
    }

    /// Whether one of `count` components or columns is reached by its address, rather than chosen
    /// from the whole. It must be where it is written: other invocations may write the rest.
    fn has_address(&self, whole: Position, index: Index, count: u8) -> bool {
        matches!(index, Index::Fixed(at) if at < count.into()) || self.may_change(whole.buffer)
    }

    fn step_in_array(&mut self, root: &mut Root, length: u32, stride: u32, index: Index) {
        match root {
            Root::Variables { element, .. } => {
                *element = Some(match (*element, index) {
                    (None, _) => index,
                    (Some(Index::Fixed(outer)), Index::Fixed(inner)) => {
                        Index::Fixed(outer.saturating_mul(length).saturating_add(inner))
                    }
                    (Some(outer), _) => {
                        let operands = [outer, Index::Fixed(length), index];
                        let operands = operands.map(|operand| self.builder.index_value(operand));
                        Index::Varying(self.builder.apply(Op::Mad, &operands))
                    }
                });
            }
            Root::Buffer(position) => *position = self.advance(*position, index, stride),
        }
    }

    /// What a pointer points to. Arrays and structures that cannot change stay where they are.
    pub fn load(&mut self, pointer: &Pointer<'p>) -> Result<Item<'p>> {
        let is_constant = match pointer.root {
            Root::Buffer(position) => !self.may_change(position.buffer),
            Root::Variables { .. } => pointer.is_contents,
        };
        if is_constant && matches!(pointer.layout, Layout::Array { .. } | Layout::Struct(_)) {
            return Ok(Item::Pointer(Pointer { is_contents: true, ..pointer.clone() }));
        }
        self.read(pointer)
    }

    /// Reads all that a pointer points to.
    pub fn read(&mut self, pointer: &Pointer<'p>) -> Result<Item<'p>> {
        let whole = self.read_root(pointer.root, pointer.layout)?;
        pointer.path.iter().try_fold(whole, |item, &index| self.access(&item, index))
    }

    fn read_root(&mut self, root: Root, layout: &'p Layout) -> Result<Item<'p>> {
        match (root, layout) {
            (Root::Variables { first, element }, Layout::Vector(_)) => {
                let element = element.map(|element| self.builder.index_value(element));
                let variable = Expression::Variable(VariableId(first), element);
                Ok(Item::Value(self.builder.define(variable)))
            }
            (Root::Buffer(position), &Layout::Vector(ty)) => {
                self.read_words(position, ty).map(Item::Value)
            }
            _ => {
                self.spend_on(layout)?;
                let parts = (0..layout::part_count(layout)).map(|at| {
                    let part = self.step(&Pointer::new(root, layout), Index::Fixed(at))?;
                    self.read(&part)
                });
                Ok(Item::Parts(layout, parts.collect::<Result<_>>()?))
            }
        }
    }

    pub fn write(&mut self, pointer: &Pointer<'p>, item: &Item<'p>) -> Result<()> {
        let (first, element) = match pointer.root {
            _ if pointer.is_contents => return Err(Error::new("this cannot be assigned to")),
            Root::Buffer(position) => return self.write_words(position, pointer.layout, item),
            Root::Variables { first, element } => (first, element),
        };
        let (item, components) = match (pointer.layout, &pointer.path[..]) {
            (Layout::Vector(ty), &[Index::Fixed(at)]) => {
                let component = at.min(4) as u8;
                (self.conform(item, layout::vector(ty.scalar.vector(1)))?, component..component + 1)
            }
            (layout, path) => {
                let width = if let Layout::Vector(ty) = layout { ty.width } else { 0 };
                if path.is_empty() {
                    (self.conform(item, layout)?, 0..width)
                } else {
                    let old = self.read_root(pointer.root, layout)?;
                    (self.replace(&old, path, item)?, 0..width)
                }
            }
        };
        if let Item::Parts(_, parts) = &item {
            self.spend_on(pointer.layout)?;
            return (0..).zip(parts.iter()).try_for_each(|(at, part)| {
                let target =
                    self.step(&Pointer::new(pointer.root, pointer.layout), Index::Fixed(at))?;
                self.write(&target, part)
            });
        }
        let (value, element) = (self.value(&item)?, element.map(|at| self.builder.index_value(at)));
        let variable = VariableId(first);
        self.builder.push(Action::Store(
            Place::Variable(variable, element),
            components.collect(),
            value,
        ));
        Ok(())
    }

    /// An element of an array that is not in memory, by putting it there.
    pub fn element(
        &mut self,
        array: &Item<'p>,
        layout: &'p Layout,
        index: Index,
    ) -> Result<Item<'p>> {
        let pointer = if array.is_literal() {
            self.table(array, layout)?
        } else {
            self.scratch(array, layout)?
        };
        let element = self.step(&pointer, index)?;
        self.load(&element)
    }

    fn table(&mut self, literal: &Item<'p>, layout: &'p Layout) -> Result<Pointer<'p>> {
        let contents = contents(literal);
        self.spend(contents.iter().map(|(_, bits)| bits.len() as u32).sum::<u32>() / 16)?;
        let next = self.builder.module().variables.len() as u32;
        let first = match self.tables.constant.entry(contents) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                new.insert(next);
                let pointer = self.allocate("table", layout)?;
                self.initialise(&pointer, literal);
                next
            }
        };
        let pointer = Pointer::new(Root::Variables { first, element: None }, layout);
        Ok(Pointer { is_contents: true, ..pointer })
    }

    /// Copies data to variables that the next such copy may overwrite.
    fn scratch(&mut self, item: &Item<'p>, layout: &'p Layout) -> Result<Pointer<'p>> {
        let key = std::ptr::from_ref(layout);
        let pointer = match self.tables.scratch.get(&key) {
            Some(pointer) => pointer.clone(),
            None => self.allocate("scratch", layout)?,
        };
        self.tables.scratch.insert(key, pointer.clone());
        self.write(&pointer, item)?;
        Ok(pointer)
    }
}
