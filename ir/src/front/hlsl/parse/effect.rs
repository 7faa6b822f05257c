//! Skips what only the effects framework reads: techniques, annotations and state blocks.

use super::Parser;
use crate::front::hlsl::fault::{Result, fail};
use crate::front::hlsl::lex::TokenKind;

impl Parser<'_> {
    /// Skips a technique or a group of them, if one is next.
    pub(super) fn skip_technique(&mut self) -> Result<bool> {
        let word = &*self.peek().text;
        if !word.eq_ignore_ascii_case("technique")
            && !matches!(word, "technique10" | "technique11" | "fxgroup")
        {
            return Ok(false);
        }
        self.advance();
        if self.peek().kind == TokenKind::Word {
            self.name()?;
        }
        self.skip_annotations()?;
        self.skip_group("{", "}").map(|()| true)
    }

    pub(super) fn skip_annotations(&mut self) -> Result<()> {
        if self.accept("<") {
            while !self.accept(">") {
                if !self.accept(";") {
                    self.scoped(Self::local_declaration)?;
                }
            }
        }
        Ok(())
    }

    /// Skips `{ State = value; ... }`, or a list of such blocks in braces.
    pub(super) fn skip_state_block(&mut self) -> Result<()> {
        self.expect("{")?;
        while self.peek().is("{") {
            self.nested(Self::skip_state_block)?;
            self.accept(",");
        }
        while !self.accept("}") {
            let name = self.word()?;
            if name.text.starts_with("Set") && self.peek().is("(") {
                self.skip_group("(", ")")?;
            } else {
                self.sizes()?;
                self.expect("=")?;
                self.skip_state_value()?;
            }
            self.expect(";")?;
        }
        Ok(())
    }

    fn skip_state_value(&mut self) -> Result<()> {
        if self.peek().is("<") {
            self.skip_group("<", ">")
        } else if self.peek().kind == TokenKind::Word && self.ahead(1).is(";") {
            // Names of states, such as `linear`, can be keywords.
            self.word().map(drop)
        } else {
            self.initializer().map(drop)
        }
    }

    /// Skips `NULL`, `sampler_state {...}`, `compile ps_2_0 f()` or `asm {...}`, if one is next.
    pub(super) fn skip_effect_value(&mut self) -> Result<bool> {
        if self.accept("sampler_state") || self.accept("stateblock_state") {
            self.skip_state_block()?;
        } else if self.accept("compile") || self.accept("compile_fragment") {
            self.name()?;
            self.path()?;
            self.skip_group("(", ")")?;
        } else if self.accept("asm") {
            self.skip_group("{", "}")?;
        } else {
            return Ok(self.accept("NULL"));
        }
        Ok(true)
    }

    fn skip_group(&mut self, open: &str, close: &str) -> Result<()> {
        let start = self.here();
        self.expect(open)?;
        let mut depth = 1;
        while depth > 0 {
            let token = self.advance();
            if token.kind == TokenKind::End {
                fail!(start, "expected a `{close}` to match this `{open}`");
            }
            depth += i32::from(token.is(open)) - i32::from(token.is(close));
        }
        Ok(())
    }
}
