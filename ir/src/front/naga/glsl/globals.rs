//! The declarations outside functions.

use naga::ShaderStage;

use super::declaration::{Declarator, brackets};
use super::expression::is_basic_type;
use super::library::Opaque;
use super::qualifiers::{Number, Qualifiers};
use super::roles::{BUILT_INS, Declared, Handle};
use super::tokens::{self, Node, Token};
use super::{MEMBER_PREFIX, PREFIX, Rewriter};
use crate::front::naga::program::specialisation;
use crate::front::naga::{Result, unsupported};
use crate::{Location, Scalar, limits};

/// What kind of thing a global's name stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Nature {
    /// A constant that naga can compute with.
    Constant,
    ReadOnly,
    Mutable,
}

impl Nature {
    fn of_variable(qualifiers: &Qualifiers) -> Self {
        let is_read_only =
            ["const", "in", "uniform", "buffer"].iter().any(|name| qualifiers.has(name));
        if is_read_only { Self::ReadOnly } else { Self::Mutable }
    }
}

impl Rewriter<'_> {
    pub fn unit(&mut self, mut nodes: &[Node]) -> Result<()> {
        while let [first, ..] = nodes {
            let end = first.at();
            let qualifiers = self.qualifiers(&mut nodes)?;
            let length = nodes.iter().position(|node| matches!(node.text(), ";" | "(" | "{" | "="));
            nodes = match nodes.split_at(length.unwrap_or(0)) {
                (head, [parameters, body, rest @ ..])
                    if parameters.is("(") && (body.is("{") || body.is(";")) =>
                {
                    self.function(head, parameters, body.is("{").then_some(body))?;
                    rest
                }
                _ => {
                    let (declaration, rest) = self.until(nodes, ";", end)?;
                    self.nested(1, end, |this| this.global(&qualifiers, declaration, end))?;
                    rest
                }
            };
        }
        Ok(())
    }

    fn global(&mut self, qualifiers: &Qualifiers, nodes: &[Node], end: Location) -> Result<()> {
        if qualifiers.has("shared") {
            return Err(self.place(unsupported("compute shaders"), end));
        }
        match nodes {
            [] => self.interface.set_defaults(qualifiers),
            [word, ..] if word.is("precision") => {}
            // `invariant gl_Position, color;`
            [_] => {}
            [_, comma, ..] if comma.is(",") => {}
            [name, members, ..] if name.is("gl_PerVertex") => {
                for mut member in
                    members.inner.split(|node| node.is(";")).filter(|nodes| !nodes.is_empty())
                {
                    self.qualifiers(&mut member)?;
                    self.declarators(member, end)?
                        .iter()
                        .try_for_each(|declarator| self.redeclare(declarator))?;
                }
            }
            [keyword, members, ..] if keyword.is("struct") && members.is("{") => {
                return Err(self.place(unsupported("structures without a name"), keyword.at()));
            }
            [name, members, instance @ ..] if members.is("{") => {
                self.interface_block(qualifiers, name, members, instance)?
            }
            _ => {
                for declarator in self.declarators(nodes, end)? {
                    if declarator.text().starts_with(PREFIX) {
                        self.interface.set_defaults(qualifiers);
                        self.redeclare(&declarator)?;
                    } else {
                        self.variable(qualifiers, &declarator)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// A built-in variable that the shader declares. Only the sizes of the distances matter.
    fn redeclare(&mut self, declarator: &Declarator) -> Result<()> {
        let is_sized = declarator.sizes.first().is_some_and(|size| !size.inner.is_empty());
        if is_sized && declarator.text().ends_with("Distance") {
            self.globals.insert(declarator.text().into(), Nature::Mutable);
            self.declare(declarator, declarator.text())?;
            self.emit(";", declarator.at());
        }
        Ok(())
    }

    /// Declares the built-in variables that the shader uses and has not declared itself.
    pub fn built_in_variables(&self, nodes: &[Node]) -> String {
        let is_vertex = self.stage == ShaderStage::Vertex;
        let needed = BUILT_INS.iter().filter(|built_in| {
            self.words.contains(built_in.name) && !self.globals.contains_key(built_in.name)
        });
        let declarations =
            needed.filter(|built_in| built_in.is_output(is_vertex).is_some()).map(|built_in| {
                let (ty, name) = (built_in.ty, built_in.name);
                if !name.ends_with("Distance") {
                    return format!("{ty} {name};\n");
                }
                // Without a declared size, the array reaches to the largest literal index.
                let is_used = |index: u32| {
                    tokens::contains(nodes, &|node, rest| match rest {
                        [size, ..] if node.is(name) => {
                            matches!(&size.inner[..], [only] if only.text().parse() == Ok(index))
                        }
                        _ => false,
                    })
                };
                let length = (0..limits::DISTANCES)
                    .rfind(|&index| is_used(index))
                    .map_or(limits::DISTANCES, |last| last + 1);
                format!("{ty} {name}[{length}];\n")
            });
        declarations.collect()
    }

    fn interface_block(
        &mut self,
        qualifiers: &Qualifiers,
        name: &Node,
        list: &Node,
        instance: &[Node],
    ) -> Result<()> {
        // naga makes globals of the members even of a block that has a name, and they hide others.
        let prefix = if instance.is_empty() { "" } else { MEMBER_PREFIX };
        let (at, members) = (name.at(), self.members(list, prefix)?);
        let (instance, sizes) = match instance {
            [] => (None, &[][..]),
            [instance, rest @ ..]
                if let (sizes, []) = brackets(rest)
                    && sizes.len() <= 8 =>
            {
                (Some(instance), sizes)
            }
            [other, ..] => return self.fail(other.end, "expected `;` after the block's name"),
        };
        // An input and an output block may have one name.
        let ty = format!("{PREFIX}{}_{}", self.interface.declared.len(), name.text());
        // In any other layout, naga refuses matrices of two rows.
        self.emit(format!("layout(std430) {ty}"), at);
        self.output.extend(members.text);
        let nature = Nature::of_variable(qualifiers);
        self.globals.extend(members.names.into_iter().map(|name| (name, nature)));
        if let Some(instance) = instance {
            self.globals.insert(instance.token.text.clone(), nature);
            self.blocks.insert(instance.token.text.clone());
            self.output.push(instance.token.clone());
            self.sizes(&sizes.iter().collect::<Vec<_>>(), None)?;
        }
        self.emit(";", at);
        self.interface.declare(Declared {
            handle: instance
                .map_or(Handle::Block(ty), |instance| Handle::Variable(instance.text().into())),
            name: instance.unwrap_or(name).text().into(),
            qualifiers: qualifiers.clone(),
            members: members.qualifiers,
            opaque: None,
            is_array: !sizes.is_empty(),
            location: at,
        });
        Ok(())
    }

    fn variable(&mut self, qualifiers: &Qualifiers, declarator: &Declarator) -> Result<()> {
        let (name, at) = (declarator.text(), declarator.at());
        let mut nature = Nature::of_variable(qualifiers);
        let is_interface =
            ["in", "out", "uniform", "buffer"].iter().any(|name| qualifiers.has(name));
        match declarator.init {
            Some(init) if is_interface => {
                return self.fail(init[0].at(), "this kind of variable cannot have an initialiser");
            }
            Some(init)
                if qualifiers.has("const")
                    && (self.is_foldable(init) || qualifiers.has("constant_id")) =>
            {
                if !declarator.ty.text().starts_with("mat") {
                    nature = Nature::Constant;
                }
                self.constant(qualifiers, declarator)?;
            }
            Some(init) => self.initialised(declarator, init)?,
            None if qualifiers.has("const") => {
                return self.fail(at, "a constant needs an initialiser");
            }
            None => self.declare(declarator, name)?,
        }
        self.emit(";", at);
        self.globals.insert(name.into(), nature);
        if is_interface {
            self.interface.declare(Declared {
                handle: Handle::Variable(name.into()),
                name: name.into(),
                qualifiers: qualifiers.clone(),
                members: Vec::new(),
                opaque: Opaque::named(declarator.ty.text()),
                is_array: !declarator.sizes.is_empty(),
                location: at,
            });
        }
        Ok(())
    }

    /// Whether naga is sure to be able to evaluate an initialiser.
    pub fn is_foldable(&self, init: &[Node]) -> bool {
        let has = |test: fn(&str) -> bool| tokens::contains(init, &|node, _| test(node.text()));
        let is_known = |word: &str| {
            is_basic_type(word)
                || matches!(word, "true" | "false" | "min" | "max" | "abs")
                || self.structures.contains_key(word)
                || self.globals.get(word) == Some(&Nature::Constant)
        };
        let has_product = has(|text| text.starts_with("mat")) && has(|text| text == "*");
        !(has_product
            || has(|text| text == "?")
            || tokens::contains(init, &|node, _| node.is_word() && !is_known(node.text())))
    }

    fn constant(&mut self, qualifiers: &Qualifiers, declarator: &Declarator) -> Result<()> {
        let (name, at) = (declarator.text(), declarator.at());
        self.emit("const", at);
        self.declare(declarator, name)?;
        let Some(id) = qualifiers.number("constant_id") else {
            return self.initialiser(declarator);
        };
        let scalar = match declarator.ty.text() {
            "float" => Scalar::F32,
            "int" => Scalar::I32,
            "uint" => Scalar::U32,
            "bool" => Scalar::Bool,
            _ => {
                return self
                    .fail(at, "a specialisation constant must be a float, int, uint or bool");
            }
        };
        let id = if let Number::Literal(id) = id { Some(*id) } else { None };
        let value = match (
            specialisation(self.options, Some(name), id, scalar)
                .map_err(|error| self.place(error, at))?,
            scalar,
        ) {
            (None, _) => return self.initialiser(declarator),
            (Some(bits), Scalar::F32) => format!("{:?}", f32::from_bits(bits)),
            (Some(bits), Scalar::I32) => format!("{bits:#x}"),
            (Some(bits), Scalar::U32) => format!("{bits}u"),
            (Some(bits), Scalar::Bool) => (bits != 0).to_string(),
        };
        self.emit(format!("= {value}"), at);
        Ok(())
    }

    /// naga drops the initialiser of a variable unless it is a plain constant, so any other is
    /// assigned when the shader starts.
    fn initialised(&mut self, declarator: &Declarator, init: &[Node]) -> Result<()> {
        let (name, at) = (declarator.text(), declarator.at());
        let first = format!("{PREFIX}first_{name}");
        let first_value = self.aside(|this| {
            this.declare(declarator, &first)?;
            this.initialiser(declarator)
        })?;
        let text = |text: String| Token { text: text.into(), location: at };
        if self.is_foldable(init) {
            self.emit("const", at);
            self.output.extend(first_value);
            self.emit(";", at);
            self.declare(declarator, name)?;
            self.emit(format!("= {first}"), at);
            return Ok(());
        }
        if init[0].is("{") {
            self.start.extend(first_value);
            self.start.push(text(format!("; {name} = {first};")));
        } else {
            // Assigned directly, an array of constants is still known for a table.
            let value = self.aside(|this| this.initialiser(declarator))?;
            self.start
                .extend([text(name.into())].into_iter().chain(value).chain([text(";".into())]));
        }
        self.declare(declarator, name)
    }
}
