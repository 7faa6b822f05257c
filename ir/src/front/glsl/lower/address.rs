//! Reads and writes places, wherever their data lies.

use std::rc::Rc;

use super::Lowerer;
use super::memory::Memory;
use super::place::{Index, Place, Root, Step};
use super::ports::Input;
use crate::front::glsl::fault::{Result, fail};
use crate::front::glsl::program::Storage;
use crate::front::glsl::types::Type;
use crate::{Action, Components, Expression, Op, Value};

#[derive(Clone)]
pub enum Address<'p> {
    Private {
        first: u32,
        element: Option<Index>,
    },
    /// The components from `start` on.
    Constant {
        bits: Rc<[u32]>,
        start: usize,
    },
    Values {
        values: Rc<[Value]>,
        start: usize,
    },
    Input(Input),
    Memory(Memory<'p>),
}

/// The step to each field, element or column.
fn parts(ty: &Type) -> impl Iterator<Item = Step> + use<> {
    let is_structure = matches!(ty, Type::Struct(_));
    let count = match ty {
        Type::Struct(structure) => structure.fields.len() as u32,
        _ => ty.indexed().map_or(0, |(_, length)| length),
    };
    (0..count).map(move |at| {
        if is_structure { Step::Field(at as usize) } else { Step::Index(Index::Fixed(at)) }
    })
}

impl<'p> Lowerer<'p> {
    /// Where a place's root lies, its type, and the steps that are left. Any that choose a block
    /// from an array, or a geometry shader's vertex, have been taken.
    fn root<'s>(&mut self, place: &'s Place) -> Result<(Address<'p>, Type, &'s [Step])> {
        let address = match &place.root {
            Root::Constant(bits) => Address::Constant { bits: bits.clone(), start: 0 },
            Root::Values(values) => Address::Values { values: values.clone(), start: 0 },
            &Root::Variable(variable) => match self.program[variable].storage {
                Storage::Local | Storage::Global | Storage::Output => {
                    Address::Private { first: self.private(variable)?, element: None }
                }
                Storage::Input => Address::Input(Input::new(self.program, variable)),
                Storage::Uniform { .. } | Storage::Block { .. } | Storage::Shared(_) => {
                    let (memory, ty, steps) = self.memory(variable, &place.steps)?;
                    return Ok((Address::Memory(memory), ty, steps));
                }
            },
        };
        Ok((address, place.ty.clone(), &place.steps))
    }

    /// Where a place lies, and its type. What has no address of its own is read on the way.
    pub(super) fn address(&mut self, place: &Place) -> Result<(Address<'p>, Type)> {
        let (address, ty, steps) = self.root(place)?;
        self.walk(address, ty, steps)
    }

    pub(super) fn walk(
        &mut self,
        mut address: Address<'p>,
        mut ty: Type,
        steps: &[Step],
    ) -> Result<(Address<'p>, Type)> {
        for step in steps {
            address = self.step(address, &ty, step)?;
            ty = step.target(&ty);
        }
        Ok((address, ty))
    }

    pub(super) fn load(&mut self, place: &Place) -> Result<Vec<Value>> {
        let (address, ty) = self.address(place)?;
        self.read(&address, &ty)
    }

    fn step(&mut self, address: Address<'p>, whole: &Type, step: &Step) -> Result<Address<'p>> {
        let skipped = match (whole, step) {
            (Type::Struct(structure), Step::Field(position)) => {
                Some((structure.fields[*position].start, 1))
            }
            (Type::Array(..) | Type::Matrix { .. }, &Step::Index(Index::Fixed(position))) => {
                Some((step.target(whole).measure(), position))
            }
            _ => None,
        };
        Ok(match (address, whole, step, skipped) {
            (Address::Memory(memory), _, Step::Field(_) | Step::Index(_), _) => {
                Address::Memory(self.step_in_memory(memory, whole, step))
            }
            (Address::Input(input), _, &Step::Index(index), _) if input.lacks_vertex() => {
                Address::Input(input.of_vertex(self.builder.index_value(index)))
            }
            (
                Address::Private { first, element },
                Type::Array(_, length),
                &Step::Index(index),
                _,
            ) => Address::Private {
                first,
                element: Some(self.builder.nest(element, *length, index)),
            },
            (Address::Private { first, element }, .., Some((part, count))) => {
                Address::Private { first: first + part.variables * count, element }
            }
            (Address::Constant { bits, start }, .., Some((part, count))) => {
                Address::Constant { bits, start: start + (part.components * count) as usize }
            }
            (Address::Values { values, start }, .., Some((part, count))) => {
                Address::Values { values, start: start + (part.leaves * count) as usize }
            }
            (Address::Input(input), .., Some((part, count))) => {
                Address::Input(input.after(part.leaves * count))
            }
            (address, Type::Array(..), ..) => {
                let first = self.spill(&address, whole)?;
                return self.step(Address::Private { first, element: None }, whole, step);
            }
            (address, ..) => {
                let values = self.read(&address, whole)?;
                Address::Values {
                    values: [self.choose_part(&values, whole, step)].into(),
                    start: 0,
                }
            }
        })
    }

    /// Puts an array into variables, where it can be indexed.
    fn spill(&mut self, address: &Address<'p>, ty: &Type) -> Result<u32> {
        if let Address::Constant { bits, start } = address {
            return self.table(ty, &bits[*start..][..ty.measure().components as usize]);
        }
        let values = self.read(address, ty)?;
        let first = self.allocate("temporary", ty)?;
        self.write(&Address::Private { first, element: None }, ty, &values).map(|()| first)
    }

    /// Components of a vector, or a column of a matrix. An index out of range gives the first.
    fn choose_part(&mut self, values: &[Value], whole: &Type, step: &Step) -> Value {
        let index = match *step {
            Step::Swizzle(ref components) => return self.builder.swizzle(values[0], components),
            Step::Index(Index::Varying(index)) => index,
            Step::Index(Index::Fixed(position)) => {
                return self.builder.swizzle(values[0], &[position as u8]);
            }
            Step::Field(_) => unreachable!("every address has its fields"),
        };
        let candidates = match whole {
            Type::Vector(_) => self.components(values),
            _ => values.to_vec(),
        };
        let mut chosen = candidates[0];
        for (position, &candidate) in (0u32..).zip(&candidates).skip(1) {
            chosen =
                self.builder.formula([index, candidate, chosen], |[index, candidate, chosen]| {
                    index.eq(position).select(candidate, chosen)
                });
        }
        chosen
    }

    pub(super) fn read(&mut self, address: &Address<'p>, ty: &Type) -> Result<Vec<Value>> {
        let measure = ty.measure();
        if !ty.is_data() {
            fail!(self.location, "a {ty} cannot be used as a value");
        }
        self.spend(1)?;
        let value = match (address, ty) {
            (Address::Constant { bits, start }, _) => return self.literals(ty, &bits[*start..]),
            (Address::Values { values, start }, _) => {
                self.spend(measure.leaves / 4)?;
                return Ok(values[*start..][..measure.leaves as usize].to_vec());
            }
            (&Address::Private { first, element }, Type::Vector(_)) => {
                let element = element.map(|element| self.builder.index_value(element));
                self.builder.define(Expression::Variable(crate::VariableId(first), element))
            }
            (Address::Input(input), Type::Vector(_)) => self.read_input(input)?,
            (Address::Memory(memory), Type::Vector(ty)) => self.read_memory(memory, *ty)?,
            _ => {
                let mut values = Vec::new();
                for step in parts(ty) {
                    let part = self.step(address.clone(), ty, &step)?;
                    values.append(&mut self.read(&part, &step.target(ty))?);
                }
                return Ok(values);
            }
        };
        Ok(vec![value])
    }

    pub(super) fn write(
        &mut self,
        address: &Address<'p>,
        ty: &Type,
        mut values: &[Value],
    ) -> Result<()> {
        self.spend(1)?;
        match ty {
            Type::Void => Ok(()),
            Type::Vector(ty) => self.write_components(address, &(0..ty.width).collect(), values[0]),
            _ => parts(ty).try_for_each(|step| {
                let part_type = step.target(ty);
                let (own, rest) = values.split_at(part_type.measure().leaves as usize);
                values = rest;
                let part = self.step(address.clone(), ty, &step)?;
                self.write(&part, &part_type, own)
            }),
        }
    }

    fn write_components(
        &mut self,
        address: &Address<'p>,
        components: &Components,
        value: Value,
    ) -> Result<()> {
        match *address {
            Address::Private { first, element } => {
                let element = element.map(|element| self.builder.index_value(element));
                let place = crate::Place::Variable(crate::VariableId(first), element);
                self.builder.push(Action::Store(place, components.clone(), value));
                Ok(())
            }
            Address::Memory(ref memory) => self.write_memory(memory, components, value),
            _ => fail!(self.location, "this cannot be assigned to"),
        }
    }

    pub(super) fn store(&mut self, place: &Place, values: &[Value]) -> Result<()> {
        let (mut address, mut ty, mut steps) = self.root(place)?;
        // A swizzle has no address, and in a variable neither has a component or a computed column.
        while let [step, rest @ ..] = steps {
            let has_address = match (&address, &ty, step) {
                (.., Step::Swizzle(_)) => false,
                (Address::Memory(_), ..) => true,
                (_, Type::Vector(_), _)
                | (_, Type::Matrix { .. }, Step::Index(Index::Varying(_))) => false,
                _ => true,
            };
            if !has_address {
                return self.store_within(&address, &ty, steps, values[0], None);
            }
            address = self.step(address, &ty, step)?;
            ty = step.target(&ty);
            steps = rest;
        }
        self.write(&address, &ty, values)
    }

    /// Stores in a part of a vector or matrix, if `guard` is true. A computed index becomes a
    /// guarded store for each value that it can have.
    fn store_within(
        &mut self,
        address: &Address<'p>,
        whole: &Type,
        steps: &[Step],
        value: Value,
        guard: Option<Value>,
    ) -> Result<()> {
        let mut ty = whole.clone();
        for (position, step) in steps.iter().enumerate() {
            if let Step::Index(Index::Varying(index)) = *step {
                let mut fixed = steps.to_vec();
                for (number, part) in (0u32..).zip(parts(&ty)) {
                    let is_this = self.builder.formula([index], |[index]| index.eq(number));
                    let guard = guard
                        .map_or(is_this, |outer| self.builder.apply(Op::And, &[outer, is_this]));
                    fixed[position] = part;
                    self.store_within(address, whole, &fixed, value, Some(guard))?;
                }
                return Ok(());
            }
            ty = step.target(&ty);
        }
        let (column, selections) =
            steps.split_at(usize::from(matches!(whole, Type::Matrix { .. })));
        let (vector, vector_type) = self.walk(address.clone(), whole.clone(), column)?;
        let mut components: Components = (0..vector_type.measure().components as u8).collect();
        for selection in selections {
            components = match selection {
                Step::Swizzle(chosen) => {
                    chosen.iter().map(|&it| components[usize::from(it)]).collect()
                }
                Step::Index(Index::Fixed(position)) => {
                    Components::from_elem(components[*position as usize], 1)
                }
                _ => components,
            };
        }
        let mut value = value;
        if let Some(guard) = guard {
            let old = self.read(&vector, &vector_type)?[0];
            let old = self.builder.swizzle(old, &components);
            value = self.builder.apply(Op::Select, &[guard, value, old]);
        }
        self.write_components(&vector, &components, value)
    }
}
