//! Writes the statements that change memory, given the text of their operands.

use super::expressions::Text;
use super::*;
use crate::text::words::Effect;

impl Printer<'_> {
    /// `operands` are in the order of [`Action::operands`], which is that of the arguments.
    pub(super) fn effect(&self, effect: Effect, target: AtomicTarget, operands: &[Text]) -> String {
        let mut arguments: Vec<String> = operands.iter().map(Text::to_string).collect();
        let place = match target {
            AtomicTarget::Word(Address { buffer, offset, index }) => {
                if let Some((_, stride)) = index {
                    arguments.insert(1, stride.to_string());
                }
                format!("{}, {offset}", self.names.buffers.get(buffer.index()))
            }
            AtomicTarget::Texel(texture, _) => self.names.textures.get(texture.index()).into(),
            AtomicTarget::Counter(buffer) => {
                format!("counter({})", self.names.buffers.get(buffer.index()))
            }
        };
        format!("{}({place}, {})", word(words::EFFECTS, effect), joined(arguments))
    }
}
