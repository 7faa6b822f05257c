//! Parses types, variables, functions and what groups them.

use super::Parser;
use super::effect::check_profile;
use crate::front::hlsl::fault::{Result, ensure, fail};
use crate::front::hlsl::lex::{Token, TokenKind};
use crate::front::hlsl::syntax::*;
use crate::front::hlsl::types::ObjectKind;

impl Parser<'_> {
    /// Declarations, up to a `}` or the end.
    pub(super) fn declarations(&mut self) -> Result<Vec<Declaration>> {
        let mut declarations = Vec::new();
        while !self.peek().is("}") && self.peek().kind != TokenKind::End {
            if !self.accept(";") {
                declarations.push(self.nested(Self::outer_declaration)?);
            }
        }
        Ok(declarations)
    }

    fn members(&mut self) -> Result<Vec<Declaration>> {
        self.expect("{")?;
        let members = self.declarations()?;
        self.expect("}").map(|()| members)
    }

    fn outer_declaration(&mut self) -> Result<Declaration> {
        if let Some(effect) = self.effect()? {
            return Ok(Declaration::Effect(effect));
        }
        if self.accept("namespace") {
            return Ok(Declaration::Namespace(self.name()?, self.members()?));
        }
        if self.peek().is("typedef") {
            return self.local_declaration();
        }
        let mut attributes = self.attributes()?;
        let is_buffer = |token: &Token| token.is("cbuffer") || token.is("tbuffer");
        if is_buffer(self.peek()) || is_buffer(self.ahead(1)) && self.accept("shared") {
            return self.buffer(attributes).map(Declaration::Buffer);
        }
        let mut ty = self.type_name()?;
        attributes.extend(self.attributes()?);
        ty.attributes.extend(attributes.extract_if(.., |it| it.vulkan_name().is_some()));
        if !self.is_function_ahead() {
            ensure!(attributes.is_empty(), ty.location, "expected a function after an attribute");
            return self.variables(ty);
        }
        let path = self.path()?;
        self.scoped(|parser| parser.function(attributes, ty, path))
    }

    fn buffer(&mut self, attributes: Vec<Attribute>) -> Result<Buffer> {
        let is_plain = attributes.iter().all(|it| it.vulkan_name().is_some());
        ensure!(is_plain, self.here(), "expected a function after an attribute");
        let is_texture = self.advance().is("tbuffer");
        let name = self.name()?;
        let bindings = self.bindings()?;
        Ok(Buffer { attributes, name, is_texture, bindings, members: self.members()? })
    }

    fn is_function_ahead(&self) -> bool {
        let mut distance = 1;
        while self.ahead(distance).is("::") {
            distance += 2;
        }
        self.ahead(distance).is("(")
    }

    /// Variables or a `typedef`.
    pub(super) fn local_declaration(&mut self) -> Result<Declaration> {
        let (is_typedef, ty) = (self.accept("typedef"), self.type_name()?);
        if !is_typedef {
            return self.variables(ty);
        }
        let declarators = self.list(|parser| parser.declarator(true))?;
        self.expect(";").map(|()| Declaration::Typedef(ty, declarators))
    }

    pub(super) fn variables(&mut self, ty: TypeName) -> Result<Declaration> {
        let defines_type =
            matches!(ty.specifier, Specifier::Struct { .. } | Specifier::Interface(_));
        let mut declarators = Vec::new();
        if !(defines_type && ty.modifiers.is_empty() && self.peek().is(";")) {
            declarators = self.list(|parser| parser.declarator(false))?;
        }
        self.expect(";").map(|()| Declaration::Variables(ty, declarators))
    }

    fn declarator(&mut self, is_type: bool) -> Result<Declarator> {
        let path = self.path()?;
        self.declare(&path.name, is_type);
        let (sizes, bindings, state_blocks) =
            (self.sizes()?, self.bindings()?, self.state_blocks()?);
        let has_initializer = state_blocks.is_empty() && self.accept("=");
        let initializer = has_initializer.then(|| self.initializer()).transpose()?;
        Ok(Declarator {
            path,
            sizes,
            bindings,
            state_blocks,
            initializer,
            order: self.peek().order,
        })
    }

    pub(super) fn sizes(&mut self) -> Result<Vec<Option<Expression>>> {
        let mut sizes = Vec::new();
        while self.accept("[") {
            sizes.push((!self.peek().is("]")).then(|| self.assignment()).transpose()?);
            self.expect("]")?;
        }
        Ok(sizes)
    }

    fn function(
        &mut self,
        attributes: Vec<Attribute>,
        result: TypeName,
        path: Path,
    ) -> Result<Declaration> {
        self.expect("(")?;
        let (order, mut parameters) = (self.peek().order, Vec::new());
        if self.peek().is("void") && self.ahead(1).is(")") {
            self.advance();
        } else if !self.peek().is(")") {
            parameters =
                self.list(|parser| Ok((parser.type_name()?, parser.declarator(false)?)))?;
        }
        self.expect(")")?;
        let bindings = self.bindings()?;
        let body = if self.accept(";") { None } else { Some(self.block()?) };
        let function = Function { attributes, result, path, parameters, bindings, order, body };
        Ok(Declaration::Function(Box::new(function)))
    }

    /// Attributes in single or double brackets.
    pub(super) fn attributes(&mut self) -> Result<Vec<Attribute>> {
        let mut attributes = self.double_attributes()?;
        while self.accept("[") {
            if !self.accept("]") {
                attributes.push(self.attribute()?);
                self.expect("]")?;
            }
            attributes.extend(self.double_attributes()?);
        }
        Ok(attributes)
    }

    fn double_attributes(&mut self) -> Result<Vec<Attribute>> {
        let mut attributes = Vec::new();
        while self.peek().is("[") && self.ahead(1).is("[") {
            self.position += 2;
            attributes.extend(self.list(Self::attribute)?);
            self.expect("]")?;
            self.expect("]")?;
        }
        Ok(attributes)
    }

    fn attribute(&mut self) -> Result<Attribute> {
        let mut name = self.word()?;
        if self.accept("::") {
            name.text = format!("{}::{}", name.text, self.word()?.text).into();
            name.location = self.since(name.location);
        }
        let mut attribute = Attribute { name, arguments: Vec::new() };
        if self.accept("(") {
            attribute.arguments = self.list(Self::assignment)?;
            self.expect(")")?;
        }
        if attribute.vulkan_name().is_some() {
            self.require(Dialect::Vulkan);
        }
        Ok(attribute)
    }

    pub(super) fn type_name(&mut self) -> Result<TypeName> {
        let mut attributes = self.double_attributes()?;
        let mut modifiers = Vec::new();
        while let Some(modifier) = self.modifier(0) {
            let at = self.advance().location;
            ensure!(!modifiers.contains(&modifier), at, "`{}` is repeated", modifier.keyword());
            modifiers.push(modifier);
            attributes.extend(self.double_attributes()?);
        }
        let (start, specifier) = (self.here(), self.nested(Self::specifier)?);
        Ok(TypeName { attributes, modifiers, specifier, location: self.since(start) })
    }

    fn specifier(&mut self) -> Result<Specifier> {
        if self.accept("void") {
            Ok(Specifier::Void)
        } else if self.accept("struct") || self.accept("class") {
            self.structure()
        } else if self.accept("interface") {
            let name = self.name()?;
            self.declare(&name, true);
            self.scoped(Self::members).map(|_| Specifier::Interface(name))
        } else if self.is_template(0) {
            self.template()
        } else if self.is_name(self.peek()) || self.peek().is("::") {
            self.path().map(Specifier::Named)
        } else {
            self.expected("a type")
        }
    }

    fn structure(&mut self) -> Result<Specifier> {
        let mut name = None;
        if !self.peek().is("{") {
            if !self.ahead(1).is("{") && !self.ahead(1).is(":") {
                return self.path().map(Specifier::Named);
            }
            self.name().map(|found| self.declare(name.insert(found), true))?;
        }
        let bases = if self.accept(":") { self.list(Self::path)? } else { Vec::new() };
        Ok(Specifier::Struct { name, bases, members: self.scoped(Self::members)? })
    }

    fn template(&mut self) -> Result<Specifier> {
        let (name, mut element, mut sizes) = (self.word()?, None, Vec::new());
        match ObjectKind::named_in_dxc(&name.text) {
            Some(ObjectKind::SubpassInput(_)) => self.require(Dialect::Vulkan),
            Some(_) => self.require(Dialect::Dxc),
            None => {}
        }
        if self.accept("<") {
            element = Some(Box::new(self.type_name()?));
            while self.accept(",") {
                sizes.push(self.template_argument()?);
            }
            self.expect(">")?;
        }
        Ok(Specifier::Template { name, element, sizes })
    }

    fn bindings(&mut self) -> Result<Bindings> {
        let mut bindings = Bindings::default();
        while self.accept(":") {
            if self.accept("register") {
                bindings.registers.push(self.register()?);
            } else if self.accept("packoffset") {
                bindings.offset = Some(self.packoffset()?);
            } else {
                bindings.semantic = Some(self.word()?);
            }
        }
        Ok(Bindings { annotations: self.annotations()?, ..bindings })
    }

    fn register(&mut self) -> Result<(Register, Option<Expression>)> {
        self.expect("(")?;
        let (mut profile, mut name) = (None, self.word()?);
        if !self.ahead(1).text.starts_with("space") && self.accept(",") {
            check_profile(&name, false)?;
            profile = Some(std::mem::replace(&mut name, self.word()?).text);
        }
        let (class, index) = split_register(&name)?;
        let addend = if self.accept("[") { self.expression_before("]")? } else { None };
        let space = if self.accept(",") { self.space()? } else { 0 };
        self.expect(")")?;
        Ok((Register { profile, class, index, space, location: name.location }, addend))
    }

    fn space(&mut self) -> Result<u32> {
        let digits = self.peek().text.strip_prefix("space");
        let Some(space) = digits.and_then(|digits| digits.parse().ok()) else {
            return self.expected("a space such as `space1`");
        };
        self.advance();
        self.require(Dialect::Dxc);
        Ok(space)
    }

    fn packoffset(&mut self) -> Result<u32> {
        self.expect("(")?;
        let name = self.word()?;
        let (class, index) = split_register(&name)?;
        ensure!(
            class.eq_ignore_ascii_case(&'c') && index < 4096,
            name.location,
            "expected a register from c0 to c4095"
        );
        let mut component = 0;
        if self.accept(".") {
            let letters = ["x", "y", "z", "w", "r", "g", "b", "a"];
            match letters.iter().position(|letter| self.accept(letter)) {
                Some(position) => component = position as u32 % 4,
                None => return self.expected("`x`, `y`, `z` or `w`"),
            }
        }
        self.expect(")").map(|()| if class == 'c' { index * 16 + component * 4 } else { 0 })
    }
}

/// The letter and the number of a register such as `t3`.
fn split_register(name: &Name) -> Result<(char, u32)> {
    let (letter, digits) = name.text.split_at(1);
    let Ok(index) = (if digits.is_empty() { Ok(0) } else { digits.parse() }) else {
        fail!(name.location, "expected a register such as `t0`, found `{}`", name.text);
    };
    let letter = char::from(letter.as_bytes()[0]);
    Ok((if letter == 'C' { letter } else { letter.to_ascii_lowercase() }, index))
}
