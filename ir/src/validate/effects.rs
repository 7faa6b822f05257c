//! The rules for writes and atomics.

use super::expression::Rules;
use super::item;
use crate::*;

impl<'a> Rules<'a> {
    pub fn write(self, address: Address, value: Value) -> Result<(), Error> {
        let Buffer { name, writable, .. } = self.words(address, self.function[value].ty)?;
        require!(*writable, "`{name}` is not writable");
        Ok(())
    }

    pub fn write_texel(
        self,
        texture: TextureId,
        coordinate: Value,
        value: Value,
    ) -> Result<(), Error> {
        let texture = self.writable_texel(texture, coordinate)?;
        self.typed(value, texture.scalar.vector(4), "a texel")
    }

    pub fn atomic(self, op: AtomicOp, target: AtomicTarget, value: Value) -> Result<(), Error> {
        self.integers(value, 1, "an atomic's value")?;
        if let AtomicOp::CompareExchange(expected) = op {
            self.integers(expected, 1, "the word to compare with")?;
        }
        match target {
            AtomicTarget::Word(address) => self.write(address, value),
            AtomicTarget::Texel(texture, coordinate) => {
                self.writable_texel(texture, coordinate).map(drop)
            }
            AtomicTarget::Counter(buffer) => {
                let Buffer { name, has_counter, .. } =
                    item(&self.module.buffers, buffer.0, "buffer")?;
                require!(*has_counter, "`{name}` has no counter");
                Ok(())
            }
        }
    }

    fn writable_texel(self, texture: TextureId, coordinate: Value) -> Result<&'a Texture, Error> {
        let texture = self.texture(texture)?;
        require!(texture.writable, "`{}` is not writable", texture.name);
        self.integers(coordinate, texture.dimension.coordinates(), "the coordinate")?;
        Ok(texture)
    }
}
