//! Parses what only the effects framework reads: techniques, annotations and state blocks.

use std::ops::RangeInclusive;

use super::Parser;
use crate::front::hlsl::fault::{Result, ensure, fail};
use crate::front::hlsl::lex::TokenKind;
use crate::front::hlsl::syntax::{ExpressionKind as Kind, *};
use crate::front::hlsl::types::{Base, ObjectKind};

/// The functions that set states, with how many arguments each takes.
const STATE_FUNCTIONS: [(&str, RangeInclusive<usize>); 10] = [
    ("OMSetRenderTargets", 2..=9),
    ("SetBlendState", 3..=3),
    ("SetComputeShader", 1..=1),
    ("SetDepthStencilState", 2..=2),
    ("SetDomainShader", 1..=1),
    ("SetGeometryShader", 1..=1),
    ("SetHullShader", 1..=1),
    ("SetPixelShader", 1..=1),
    ("SetRasterizerState", 1..=1),
    ("SetVertexShader", 1..=1),
];

/// Keywords that are also the values of states.
const STATE_VALUES: [&str; 4] = ["linear", "line", "point", "texture"];

const MODELS: &str = "1_0 1_1 1_2 1_3 1_4 2_0 2_a 2_b 2_sw 2_x 3_0 3_sw 4_0 4_0_level_9_0 \
    4_0_level_9_1 4_0_level_9_3 4_1 5_0 5_1";

/// Checks the name of a profile, such as `ps_4_0`, or unless it `needs_model`, such as `ps`.
pub(super) fn check_profile(name: &Name, needs_model: bool) -> Result<()> {
    let (stage, is_complete) = match name.text.split_once('_') {
        Some((stage, model)) => (stage, MODELS.split(' ').any(|it| it == model)),
        None => (&*name.text, !needs_model),
    };
    let is_known = is_complete && matches!(stage, "vs" | "hs" | "ds" | "gs" | "ps" | "cs" | "fx");
    ensure!(is_known, name.location, "`{}` is not a profile", name.text);
    Ok(())
}

impl Parser<'_> {
    /// A technique or a group of them, if one is next.
    pub(super) fn effect(&mut self) -> Result<Option<Effect>> {
        if self.accept("fxgroup") {
            let (name, annotations) = (Some(self.name()?), self.annotations()?);
            self.expect("{")?;
            let mut members = vec![self.technique()?];
            while !self.accept("}") {
                members.push(self.technique()?);
            }
            return Ok(Some(Effect { name, annotations, members, states: Vec::new() }));
        }
        if self.accept_in_any_case("technique") {
            return self.technique_body().map(Some);
        }
        let is_next = self.peek().is("technique10") || self.peek().is("technique11");
        is_next.then(|| self.technique()).transpose()
    }

    fn accept_in_any_case(&mut self, word: &str) -> bool {
        let is_next = self.peek().text.eq_ignore_ascii_case(word);
        self.position += usize::from(is_next);
        is_next
    }

    fn optional_name(&mut self) -> Result<Option<Name>> {
        (self.peek().kind == TokenKind::Word).then(|| self.name()).transpose()
    }

    fn technique(&mut self) -> Result<Effect> {
        if !self.accept("technique10") && !self.accept("technique11") {
            return self.expected("`technique10` or `technique11`");
        }
        self.technique_body()
    }

    fn technique_body(&mut self) -> Result<Effect> {
        let (name, annotations, mut members) =
            (self.optional_name()?, self.annotations()?, Vec::new());
        self.expect("{")?;
        while self.accept_in_any_case("pass") {
            // Passes can share a name.
            self.optional_name()?;
            let (annotations, states) = (self.annotations()?, self.states(Self::word)?);
            members.push(Effect { name: None, annotations, members: Vec::new(), states });
        }
        self.expect("}").map(|()| Effect { name, annotations, members, states: Vec::new() })
    }

    /// Declarations in angle brackets, if there are any.
    pub(super) fn annotations(&mut self) -> Result<Vec<Declaration>> {
        let mut annotations = Vec::new();
        if self.accept("<") {
            while !self.accept(">") {
                let annotation = |it: &mut Self| it.type_name().and_then(|ty| it.variables(ty));
                annotations.push(self.scoped(annotation)?);
            }
        }
        Ok(annotations)
    }

    /// The state blocks that follow a variable: none, one, or a list in braces.
    pub(super) fn state_blocks(&mut self) -> Result<Vec<Vec<Expression>>> {
        let block = |parser: &mut Self| parser.states(Self::state_name);
        if !self.peek().is("{") {
            Ok(Vec::new())
        } else if self.ahead(1).is("{") {
            self.advance();
            let blocks = self.list(block)?;
            self.expect("}").map(|()| blocks)
        } else {
            Ok(vec![block(self)?])
        }
    }

    fn state_name(&mut self) -> Result<Name> {
        let is_shader = ObjectKind::named(&self.peek().text.to_ascii_lowercase())
            .is_some_and(|kind| matches!(kind, ObjectKind::Inert("pixelshader" | "vertexshader")));
        if is_shader { self.expected("the name of a state") } else { self.name() }
    }

    /// The values in `{ State = value; ... }`, where `name` reads what each is given to.
    fn states(&mut self, name: fn(&mut Self) -> Result<Name>) -> Result<Vec<Expression>> {
        self.expect("{")?;
        let mut values = Vec::new();
        while !self.accept("}") {
            let name = name(self)?;
            if self.peek().is("(") {
                values.append(&mut self.state_call(&name)?);
            } else {
                self.state_index()?;
                self.expect("=")?;
                values.extend(self.nested(Self::state_value)?);
            }
            self.expect(";")?;
        }
        Ok(values)
    }

    fn state_call(&mut self, name: &Name) -> Result<Vec<Expression>> {
        let (arguments, Name { text, location }) = (self.arguments()?, name);
        let Some((_, counts)) = STATE_FUNCTIONS.iter().find(|row| *row.0 == **text) else {
            fail!(*location, "`{text}` is not a function that sets a state");
        };
        let count = arguments.len();
        ensure!(counts.contains(&count), *location, "`{text}` does not take {count} arguments");
        Ok(arguments)
    }

    fn state_index(&mut self) -> Result<()> {
        if !self.accept("[") {
            return Ok(());
        }
        let token = self.peek();
        if token.kind != TokenKind::Number || token.number()?.1 > Base::Uint {
            return self.expected("an integer");
        }
        self.advance();
        self.expect("]")
    }

    fn state_value(&mut self) -> Result<Option<Expression>> {
        if self.accept("<") {
            let value = self.template_argument()?;
            self.expect(">").map(|()| Some(value))
        } else if self.ahead(1).is(";") && STATE_VALUES.iter().any(|word| self.accept(word)) {
            Ok(None)
        } else if self.peek().is("{") {
            self.initializer().map(Some)
        } else {
            self.expression().map(Some)
        }
    }

    /// `NULL`, a state block or a shader, if one is next.
    pub(super) fn effect_value(&mut self) -> Result<Option<Kind>> {
        Ok(Some(if self.accept("NULL") {
            Kind::Null
        } else if self.accept("sampler_state") || self.accept("stateblock_state") {
            Kind::StateBlock(self.states(Self::word)?)
        } else if self.accept("compile") || self.accept("compile_fragment") {
            let profile = self.word()?;
            self.compilation(profile)?
        } else if self.accept("CompileShader") {
            self.expect("(")?;
            let profile = self.word()?;
            self.expect(",")?;
            let shader = self.compilation(profile)?;
            self.expect(")").map(|()| shader)?
        } else if self.accept_in_any_case("asm") || self.accept_in_any_case("decl") {
            self.skip_assembly().map(|()| Kind::Null)?
        } else {
            return Ok(None);
        }))
    }

    fn compilation(&mut self, profile: Name) -> Result<Kind> {
        check_profile(&profile, true)?;
        Ok(Kind::Compile { profile, function: self.path()?, arguments: self.arguments()? })
    }

    fn skip_assembly(&mut self) -> Result<()> {
        let start = self.here();
        self.expect("{")?;
        while !self.accept("}") {
            let is_open = self.advance().kind != TokenKind::End;
            ensure!(is_open, start, "expected a `}}` to match this `{{`");
        }
        Ok(())
    }
}
