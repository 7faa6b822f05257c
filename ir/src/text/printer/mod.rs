//! Prints a module as `.qir`. This file has the declarations.

mod effects;
mod expressions;
mod names;
mod statements;

use std::fmt::{self, Display, Formatter, Write};

use self::names::Names;
use super::lexer::{quote, spell};
use super::words::{self, Table};
use crate::types::letter;
use crate::*;

/// The text form. `{:#}` adds the sources and every location, and nests no expressions.
impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let printer = Printer { module: self, names: Names::new(self), exact: f.alternate() };
        printer.header(f)?;
        printer.ports(f)?;
        printer.resources(f)?;
        printer.variables(f)?;
        (0..self.functions.len()).try_for_each(|index| printer.function(f, index))
    }
}

struct Printer<'a> {
    module: &'a Module,
    names: Names<'a>,
    exact: bool,
}

fn word<T: PartialEq>(table: Table<T>, meaning: T) -> &'static str {
    words::word(table, meaning).unwrap_or("?")
}

fn joined(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn letters(components: impl IntoIterator<Item = u8>) -> String {
    components.into_iter().map(letter).collect()
}

/// A space and `text`, or nothing.
fn when(condition: bool, text: impl Display) -> String {
    if condition { format!(" {text}") } else { String::new() }
}

fn slot(class: char, Slot { index, space }: Slot, element: u32) -> String {
    let space = when(space != 0, format_args!("space {space}"));
    let element = when(element != 0, format_args!("element {element}"));
    format!("@{class}{index}{space}{element}")
}

impl Printer<'_> {
    /// What comes before a declaration or statement.
    fn at(&self, location: Location) -> String {
        let Location { source, line, column, length } = location;
        if self.exact && location != Location::default() {
            format!("at({source}, {line}, {column}, {length}) ")
        } else {
            String::new()
        }
    }

    fn header(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Module { stage, model, early_tests, sources, .. } = self.module;
        write!(f, "qir {}\nstage {}", super::VERSION, StageKind::from(*stage))?;
        if let Stage::Geometry(Geometry { input, output, max_vertices, instances }) = *stage {
            let (input, output) = (word(words::PRIMITIVES, input), word(words::TOPOLOGIES, output));
            write!(f, " {input} -> {output} max_vertices {max_vertices} instances {instances}")?;
        }
        if let Stage::Compute(Compute { size }) = *stage {
            write!(f, " ({})", joined(size))?;
        }
        let (model, early_tests) = (word(words::MODELS, *model), when(*early_tests, "early_tests"));
        writeln!(f, " model {model}{early_tests};\n")?;
        if self.exact {
            writeln!(f, "sources {{")?;
            for Source { name, text } in sources {
                let text = text.as_ref().map(|text| format!(" = {}", quote(text, '"')));
                writeln!(f, "    {}{},", quote(name, '"'), text.unwrap_or_default())?;
            }
            writeln!(f, "}}")?;
        }
        Ok(())
    }

    fn ports(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (keyword, class, ports, names) in [
            ("input", 'v', &self.module.inputs, &self.names.inputs),
            ("output", 'o', &self.module.outputs, &self.names.outputs),
        ] {
            for (index, port) in ports.iter().enumerate() {
                let (at, name) = (self.at(port.location), names.get(index));
                write!(f, "{at}{keyword} {name}: {} @{}", port.ty, binding(class, port))?;
                let Interpolation { mode, site } = port.interpolation;
                f.write_str(&when(mode != Mode::default(), word(words::MODES, mode)))?;
                f.write_str(&when(site != Site::default(), word(words::SITES, site)))?;
                if let Some(semantic) = &port.semantic {
                    write!(f, " semantic {}", quote(semantic, '"'))?;
                }
                writeln!(f, ";")?;
            }
        }
        Ok(())
    }

    fn resources(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (index, buffer) in self.module.buffers.iter().enumerate() {
            let (kind, name) = (word(words::BUFFERS, buffer.kind), self.names.buffers.get(index));
            let class = words::buffer_class(buffer.kind, buffer.writable);
            let has_slot = buffer.kind != BufferKind::Workgroup
                || (buffer.slot, buffer.element) != Default::default();
            let slot = when(has_slot, slot(class, buffer.slot, buffer.element));
            let counter = when(buffer.has_counter, "counter");
            let at = self.at(buffer.location);
            write!(f, "{at}{kind} {name}{slot}{counter} size {} ", buffer.size)?;
            if !buffer.defaults.is_empty() {
                write!(f, "defaults [{}] ", joined(&buffer.defaults))?;
            }
            members(f, &buffer.members, 0)?;
            writeln!(f)?;
        }
        for (index, texture) in self.module.textures.iter().enumerate() {
            let (kind, name) =
                (word(words::TEXTURES, texture.dimension), self.names.textures.get(index));
            let slot = slot(words::view_class(texture.writable), texture.slot, texture.element);
            writeln!(f, "{kind} {name}: {} {slot};", texture.scalar)?;
        }
        for (index, sampler) in self.module.samplers.iter().enumerate() {
            let (name, comparison) = (self.names.samplers.get(index), sampler.comparison);
            write!(
                f,
                "sampler {name} {}{}",
                slot('s', sampler.slot, sampler.element),
                when(comparison, "comparison")
            )?;
            if let Some(texture) = sampler.combined {
                write!(f, " combined {}", self.names.textures.get(texture.index()))?;
            }
            writeln!(f, ";")?;
        }
        Ok(())
    }

    fn variables(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (index, Variable { ty, length, initial, .. }) in
            self.module.variables.iter().enumerate()
        {
            write!(f, "var {}: ", self.names.variables.get(index))?;
            match length {
                Some(length) => write!(f, "[{ty}; {length}]")?,
                None => write!(f, "{ty}")?,
            }
            let constants = initial.iter().map(|&bits| expressions::constant(ty.scalar, bits));
            writeln!(
                f,
                "{};",
                when(!initial.is_empty(), format_args!("= [{}]", joined(constants)))
            )?;
        }
        Ok(())
    }
}

fn binding(class: char, port: &Port) -> String {
    match port.binding {
        Binding::Register { register, component: 0 } => format!("{class}{register}"),
        Binding::Register { register, component } => {
            let mask = letters(component..component.saturating_add(port.ty.width));
            format!("{class}{register}.{mask}")
        }
        Binding::System(SystemValue::ClipDistance(first)) => format!("clip_distance({first})"),
        Binding::System(SystemValue::CullDistance(first)) => format!("cull_distance({first})"),
        Binding::System(value) => word(words::SYSTEM_VALUES, value).into(),
    }
}

fn indent(depth: u32) -> String {
    "    ".repeat(depth as usize)
}

fn members(f: &mut Formatter<'_>, list: &[Member], depth: u32) -> fmt::Result {
    f.write_char('{')?;
    for Member { name, offset, layout: shape } in list {
        write!(f, "\n{}{}: ", indent(depth + 1), spell(name))?;
        layout(f, shape, depth + 1)?;
        write!(f, " @{offset},")?;
    }
    if list.is_empty() { f.write_char('}') } else { write!(f, "\n{}}}", indent(depth)) }
}

fn layout(f: &mut Formatter<'_>, shape: &Layout, depth: u32) -> fmt::Result {
    match shape {
        _ if depth > limits::LAYOUT_NESTING => f.write_char('?'),
        Layout::Vector(ty) => write!(f, "{ty}"),
        Layout::Matrix { scalar, rows, columns, row_major, stride } => {
            let order = when(*row_major, "row_major");
            write!(f, "matrix({scalar}, {rows}, {columns}){order} stride {stride}")
        }
        Layout::Array { element, length, stride } => {
            f.write_char('[')?;
            layout(f, element, depth + 1)?;
            write!(f, "; {length}] stride {stride}")
        }
        Layout::Struct(list) => members(f, list, depth),
    }
}
