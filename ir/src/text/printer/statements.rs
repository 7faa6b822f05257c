//! Writes functions.
//!
//! A value with no name and one use is written inside that use, but only where parsing would put
//! its definition back in the same place. So such values wait on a stack, as in a stack machine.

use std::collections::HashMap;

use super::expressions::Text;
use super::names::Uses;
use super::*;
use crate::text::words::Effect;

/// A longer expression gets a line of its own.
const LONGEST_NESTED: usize = 60;

struct Writer<'a, 'f> {
    printer: &'a Printer<'a>,
    f: &'a mut Formatter<'f>,
    function: &'a Function,
    uses: HashMap<Value, usize>,
    local_names: Uses<'a>,
    names: HashMap<Value, String>,
    unnamed: usize,
    /// Definitions that are not yet written, oldest first.
    waiting: Vec<(Value, Text)>,
    depth: u32,
}

impl Printer<'_> {
    pub(super) fn function(&self, f: &mut Formatter<'_>, index: usize) -> fmt::Result {
        let function = &self.module.functions[index];
        let mut writer = Writer {
            printer: self,
            f,
            function,
            uses: HashMap::new(),
            local_names: Uses::default(),
            names: HashMap::new(),
            unnamed: 0,
            waiting: Vec::new(),
            depth: 0,
        };
        writer.count_uses();
        let parameters = function.parameters.iter();
        let parameters =
            joined(parameters.map(|&it| format!("{}: {}", writer.name(it), writer.ty(it))));
        let results = match &function.results[..] {
            [] => String::new(),
            [result] => format!(" -> {result}"),
            results => format!(" -> ({})", joined(results)),
        };
        let (at, name) = (self.at(function.location), self.names.functions.get(index));
        writer.block(&format!("\n{at}fn {name}({parameters}){results}"), &function.body)?;
        writer.line("}")
    }
}

impl<'a> Writer<'a, '_> {
    fn count_uses(&mut self) {
        let mut blocks = vec![&self.function.body];
        while let Some(block) = blocks.pop() {
            for Statement { action, .. } in block {
                for operand in action.operands() {
                    *self.uses.entry(operand).or_default() += 1;
                }
                blocks.extend(action.blocks());
            }
        }
    }

    fn ty(&self, value: Value) -> Type {
        self.function.values.get(value.index()).map_or(Type::F32, |info| info.ty)
    }

    fn own_name(&self, value: Value) -> Option<&'a str> {
        self.function.values.get(value.index())?.name.as_deref()
    }

    /// Names a value at its definition.
    fn name(&mut self, value: Value) -> String {
        let name = match self.own_name(value) {
            Some(name) => self.local_names.unique(name, &self.printer.names.globals),
            None => {
                self.unnamed += 1;
                format!("${}", self.unnamed)
            }
        };
        self.names.insert(value, name.clone());
        name
    }

    fn line(&mut self, text: &str) -> fmt::Result {
        writeln!(self.f, "{}{text}", indent(self.depth))
    }

    fn flush(&mut self) -> fmt::Result {
        for (value, text) in std::mem::take(&mut self.waiting) {
            let name = self.name(value);
            self.line(&format!("let {name} = {text};"))?;
        }
        Ok(())
    }

    /// The text of each operand: nested where it is on top of the stack, else its name.
    fn operands(&mut self, action: &Action) -> Result<Vec<Text>, fmt::Error> {
        let values = action.operands();
        let mut nested = Vec::new();
        for &value in values.iter().rev() {
            nested.push(self.waiting.pop_if(|(top, _)| *top == value).map(|(_, text)| text));
        }
        let mut texts = Vec::new();
        for (value, text) in values.iter().zip(nested.into_iter().rev()) {
            if text.is_none() && !self.names.contains_key(value) {
                self.flush()?;
            }
            let name = || Text::atom(self.names.get(value).map_or("?", String::as_str).into());
            texts.push(text.unwrap_or_else(name));
        }
        Ok(texts)
    }

    /// `heading {` and the statements. The caller closes the brace.
    fn block(&mut self, heading: &str, block: &[Statement]) -> fmt::Result {
        self.line(&format!("{heading} {{"))?;
        if self.depth > limits::INLINED_NESTING {
            return self.line("?");
        }
        self.depth += 1;
        block.iter().try_for_each(|statement| self.statement(statement))?;
        self.flush()?;
        self.depth -= 1;
        Ok(())
    }

    fn statement(&mut self, Statement { action, location }: &Statement) -> fmt::Result {
        let at = self.printer.at(*location);
        let operands = self.operands(action)?;
        match action {
            Action::Let(value, expression) => {
                let text = self.printer.expression(expression, self.ty(*value), &operands);
                return self.definition(&at, &[*value], text);
            }
            Action::Call { function, results, .. } => {
                let name = self.printer.names.functions.get(function.index());
                let text = Text::atom(format!("{name}({})", joined(operands)));
                return self.definition(&at, results, text);
            }
            Action::Atomic { result, op, target, .. } => {
                let text = Text::atom(self.printer.effect((*op).into(), *target, &operands));
                let is_needed = self.uses.contains_key(result) || self.own_name(*result).is_some();
                return self.definition(&at, is_needed.then_some(*result).as_slice(), text);
            }
            _ => self.flush()?,
        }
        match action {
            Action::If { accept, reject, .. } => {
                self.blocks(&format!("{at}if {}", operands[0]), accept, "} else", reject)
            }
            Action::Loop { body, continuing } => {
                self.blocks(&format!("{at}loop"), body, "} continuing", continuing)
            }
            Action::Switch { cases, .. } => {
                self.line(&format!("{at}switch {} {{", operands[0]))?;
                cases.iter().try_for_each(|case| self.case(case))?;
                self.line("}")
            }
            _ => self.line(&format!("{at}{};", self.simple(action, &operands))),
        }
    }

    fn definition(&mut self, at: &str, values: &[Value], text: Text) -> fmt::Result {
        if let [value] = *values
            && !self.printer.exact
            && self.own_name(value).is_none()
            && self.uses.get(&value) == Some(&1)
            && text.text.len() <= LONGEST_NESTED
        {
            self.waiting.push((value, text));
            return Ok(());
        }
        self.flush()?;
        let names = joined(values.iter().map(|&value| self.name(value)));
        let binding = if values.is_empty() { names } else { format!("let {names} = ") };
        self.line(&format!("{at}{binding}{text};"))
    }

    fn blocks(&mut self, heading: &str, first: &Block, link: &str, second: &Block) -> fmt::Result {
        self.block(heading, first)?;
        if !second.is_empty() {
            self.block(link, second)?;
        }
        self.line("}")
    }

    fn case(&mut self, case: &Case) -> fmt::Result {
        let labels = case.labels.iter().map(|&label| (label as i32).to_string());
        let labels = joined(labels.chain(case.is_default.then(|| "default".into())));
        self.block(format!("case {labels}").trim_end(), &case.body)?;
        if case.falls_through {
            self.line("    fallthrough;")?;
        }
        self.line("}")
    }

    /// A statement that defines nothing and has no blocks.
    fn simple(&self, action: &Action, operands: &[Text]) -> String {
        let Printer { module, names, .. } = self.printer;
        match (action, operands) {
            (Action::Store(place, components, _), [index @ .., value]) => {
                let (name, ty) = match place {
                    Place::Variable(id, _) => (
                        names.variables.get(id.index()),
                        module.variables.get(id.index()).map(|it| it.ty),
                    ),
                    Place::Output(id) => (
                        names.outputs.get(id.index()),
                        module.outputs.get(id.index()).map(|it| it.ty),
                    ),
                };
                let index = index.first().map(|index| format!("[{index}]")).unwrap_or_default();
                if ty.is_some_and(|ty| components.iter().copied().eq(0..ty.width)) {
                    format!("{name}{index} = {value}")
                } else {
                    format!("{name}{index}.{} = {value}", letters(components.clone()))
                }
            }
            (Action::Reset(id), _) => format!("reset {}", names.variables.get(id.index())),
            (Action::Return(values), _) => {
                format!("return{}", when(!values.is_empty(), joined(operands)))
            }
            (Action::Write(address, _), _) => {
                self.printer.effect(Effect::Write, AtomicTarget::Word(*address), operands)
            }
            (Action::WriteTexel { texture, coordinate, .. }, _) => {
                let texel = AtomicTarget::Texel(*texture, *coordinate);
                self.printer.effect(Effect::Store, texel, operands)
            }
            (Action::Barrier | Action::Fence, _) => word(words::WAITS, action.clone()).into(),
            _ => word(words::JUMPS, action.clone()).into(),
        }
    }
}
