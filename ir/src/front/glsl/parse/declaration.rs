//! Declarations: of variables, structures, blocks and functions.

use std::rc::Rc;

use super::Parser;
use crate::Scalar;
use crate::front::c_like::lex::TokenKind;
use crate::front::glsl::check::{Name, Parameter};
use crate::front::glsl::fault::{Result, ensure, fail};
use crate::front::glsl::program::{Block, NodeId};
use crate::front::glsl::qualifiers::Qualifiers;
use crate::front::glsl::types::{Structure, Type};

impl Parser<'_, '_> {
    pub(super) fn starts_declaration(&self) -> Result<bool> {
        let first = self.peek();
        if first.kind != TokenKind::Word {
            return Ok(false);
        }
        // Two words in a row are nothing else, and this gives a misspelt type a good message.
        if self.ahead(1).kind == TokenKind::Word || first.is("struct") {
            return Ok(true);
        }
        let is_type = self.checker.type_named(&first.text, first.location)?.is_some();
        Ok(is_type && !self.ahead(self.past_brackets(1)).is("("))
    }

    /// Adds the statements that start its variables to `block`.
    pub(super) fn declaration(&mut self, block: &mut Block) -> Result<()> {
        if self.accept(";") {
            return Ok(());
        }
        if self.accept("precision") {
            self.qualifiers()?;
            self.advance();
            return self.expect(";");
        }
        let start = self.peek().location;
        let qualifiers = self.qualifiers()?;
        if self.accept(";") {
            return self.checker.settle(&qualifiers, start);
        }
        let next = self.ahead(1);
        if next.is("{") && !self.peek().is("struct") && self.checker.is_global() {
            return self.interface_block(&qualifiers);
        }
        if (qualifiers.has("invariant") || qualifiers.has("precise"))
            && (next.is(";") || next.is(","))
        {
            return self.requalified_names();
        }
        if self.accept("atomic_uint") {
            return self.counters(&qualifiers);
        }
        let ty = self.type_specifier()?;
        if self.peek().kind == TokenKind::Word && self.ahead(1).is("(") {
            return self.function(ty);
        }
        self.variables(&ty, &qualifiers, block)
    }

    /// Each counter is a buffer of its own, so only the first can have the `offset`.
    fn counters(&mut self, qualifiers: &Qualifiers) -> Result<()> {
        let (name, ty) = self.declarator(&Type::vector(Scalar::U32, 1))?;
        self.checker.declare_counter(&name, ty, qualifiers)?;
        while self.accept(",") {
            let (name, ty) = self.declarator(&Type::vector(Scalar::U32, 1))?;
            self.checker.declare_counter(&name, ty, &Qualifiers::default())?;
        }
        self.expect(";")
    }

    /// `invariant a, b;` changes nothing here, where every result is invariant and precise.
    fn requalified_names(&mut self) -> Result<()> {
        self.name()?;
        while self.accept(",") {
            self.name()?;
        }
        self.expect(";")
    }

    fn variables(&mut self, base: &Type, qualifiers: &Qualifiers, block: &mut Block) -> Result<()> {
        // The first name may be left out, as it is after most structures.
        let mut has_name = self.peek().kind == TokenKind::Word;
        while has_name || self.accept(",") {
            self.variable(base, qualifiers, block)?;
            has_name = false;
        }
        self.expect(";")
    }

    pub(super) fn variable(
        &mut self,
        base: &Type,
        qualifiers: &Qualifiers,
        block: &mut Block,
    ) -> Result<Name> {
        let (name, ty) = self.declarator(base)?;
        let value = if self.accept("=") { Some(self.initialiser(&ty)?) } else { None };
        block.extend(self.checker.declare(&name, ty, qualifiers, value)?);
        Ok(name)
    }

    fn declarator(&mut self, base: &Type) -> Result<(Name, Type)> {
        let name = self.name()?;
        Ok((name, self.sizes(base.clone())?))
    }

    fn initialiser(&mut self, ty: &Type) -> Result<NodeId> {
        let location = self.peek().location;
        if !self.accept("{") {
            return self.assignment();
        }
        let mut items = Vec::new();
        while !self.peek().is("}") {
            let Some(part) = ty.part(items.len()) else {
                fail!(self.peek().location, "the list has too many items for {ty}");
            };
            items.push(self.nested(|this| this.initialiser(&part))?);
            if !self.accept(",") {
                break;
            }
        }
        self.expect("}")?;
        self.checker.list(ty.clone(), items, location)
    }

    /// A type's name or a structure, and any sizes after it.
    pub(super) fn type_specifier(&mut self) -> Result<Type> {
        let token = self.peek();
        let ty = if self.accept("struct") {
            let name = if self.peek().is("{") { None } else { Some(self.name()?) };
            let text =
                name.as_ref().map_or("a structure without a name".into(), |it| it.text.clone());
            let structure = self.nested(|this| this.members(text))?;
            self.checker.declare_structure(structure, name.as_ref(), token.location)?
        } else {
            let Some(ty) = self.checker.type_named(&token.text, token.location)? else {
                return self.expected("a type");
            };
            self.advance();
            ty
        };
        self.sizes(ty)
    }

    /// Makes arrays of a type for each `[...]` that follows. The first is the outermost.
    fn sizes(&mut self, mut ty: Type) -> Result<Type> {
        let location = self.peek().location;
        let mut lengths = Vec::new();
        while self.accept("[") {
            lengths.push(if self.peek().is("]") { 0 } else { self.array_length()? });
            self.expect("]")?;
        }
        for length in lengths.into_iter().rev() {
            ty = self.checker.array(ty, length, location)?;
        }
        Ok(ty)
    }

    fn array_length(&mut self) -> Result<u32> {
        let location = self.peek().location;
        let size = self.assignment()?;
        let length = self.checker.integer_constant(size, "the size of an array")?;
        ensure!(
            length as i32 > 0,
            location,
            "the size of an array must be positive, not {}",
            length as i32
        );
        Ok(length)
    }

    fn members(&mut self, name: Rc<str>) -> Result<Structure> {
        let mut structure = Structure::new(name);
        self.expect("{")?;
        while structure.fields.is_empty() || !self.accept("}") {
            let qualifiers = self.qualifiers()?;
            let base = self.type_specifier()?;
            loop {
                let (name, ty) = self.declarator(&base)?;
                self.checker.add_field(&mut structure, &name, ty, &qualifiers)?;
                if !self.accept(",") {
                    break;
                }
            }
            self.expect(";")?;
            while self.accept(";") {}
        }
        Ok(structure)
    }

    fn interface_block(&mut self, qualifiers: &Qualifiers) -> Result<()> {
        let name = self.name()?;
        let members = Type::Struct(Rc::new(self.members(name.text.clone())?));
        let is_instance = !self.peek().is(";");
        let (name, ty) = if is_instance { self.declarator(&members)? } else { (name, members) };
        self.checker.declare_block(&name, is_instance, ty, qualifiers)?;
        self.expect(";")
    }

    fn function(&mut self, result: Type) -> Result<()> {
        let name = self.name()?;
        let parameters = self.parameters()?;
        let id = self.checker.declare_function(&name, result.clone(), &parameters)?;
        if !self.peek().is("{") {
            return self.expect(";");
        }
        ensure!(
            self.checker.is_global(),
            name.location,
            "a function cannot be defined inside another"
        );
        self.context.result = Some(result);
        let body = self.scoped(|this| {
            this.checker.define_function(id, &name, parameters)?;
            this.body()
        })?;
        self.checker.program[id].body = Some(body);
        Ok(())
    }

    fn parameters(&mut self) -> Result<Vec<Parameter>> {
        self.open_list()?;
        let mut parameters = Vec::new();
        while !self.accept(")") {
            if !parameters.is_empty() {
                self.expect(",")?;
            }
            let unnamed = Name { text: "".into(), location: self.peek().location };
            let qualifiers = self.qualifiers()?;
            let base = self.type_specifier()?;
            let is_named = self.peek().kind == TokenKind::Word;
            let (name, ty) = if is_named { self.declarator(&base)? } else { (unnamed, base) };
            parameters.push(Parameter { name, ty, qualifiers });
        }
        Ok(parameters)
    }
}
