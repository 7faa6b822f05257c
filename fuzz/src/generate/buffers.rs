//! Buffers, which are often slices of others, and the arguments of indirect commands.

use super::Generator;

/// A buffer that any later command may read or overwrite.
#[derive(Clone)]
pub struct Whole {
    pub name: String,
    pub words: u32,
}

impl Generator<'_> {
    /// A buffer that nothing else uses.
    pub(super) fn buffer(&mut self, contents: &str) -> String {
        let name = self.name("buffer");
        emit!(self.declarations, "buffer.{name}.{contents}");
        name
    }

    pub(super) fn whole(&mut self, words: &[u32]) -> Whole {
        let name = self.buffer(&format!("u32 = {words:?}"));
        self.wholes.push(Whole { name: name.clone(), words: words.len() as u32 });
        Whole { name, words: words.len() as u32 }
    }

    /// A buffer with just these words. It may be a slice, with others around it to show a leak.
    pub(super) fn words(&mut self, words: &[u32]) -> String {
        if self.dice.one_in(3) { self.padded(words) } else { self.whole(words).name }
    }

    fn padded(&mut self, words: &[u32]) -> String {
        let before = self.dice.pick(&[1, 2, 4, 16]);
        let whole = self.whole(&[&[0x3f4c_cccd; 16][..before], words, &[0x3e99_999a; 5]].concat());
        self.slice(&whole, before as u32, words.len() as u32)
    }

    fn slice(&mut self, whole: &Whole, first: u32, count: u32) -> String {
        let name = self.buffer(&format!("buffer = '{}'", whole.name));
        emit!(self.declarations, "buffer.{name}.offset = {}", 4 * first);
        emit!(self.declarations, "buffer.{name}.size = {}", 4 * count);
        name
    }

    /// Now and then, a slice of up to `count` words of a buffer that is in use already.
    pub(super) fn alias(&mut self, count: usize, is_written: bool) -> Option<String> {
        // With no order, a command may only read what earlier ones have finished with.
        let usable = match (self.is_ordered, is_written) {
            (true, _) => self.wholes.len(),
            (false, false) => self.finished_wholes,
            (false, true) => 0,
        };
        if usable == 0 || !self.dice.one_in(if self.is_ordered { 2 } else { 3 }) {
            return None;
        }
        // The latest are likely to be those of the same shader.
        let whole = self.dice.pick(&self.wholes[usable.saturating_sub(5)..usable]);
        let first = self.dice.pick(&[0, 0, 1, 4]).min(whole.words);
        Some(self.slice(&whole, first, (count as u32).min(whole.words - first)))
    }

    /// A buffer for a shader: these words, or an [alias](Self::alias).
    pub(super) fn bound_words(&mut self, words: &[u32], is_written: bool) -> String {
        self.alias(words.len(), is_written).unwrap_or_else(|| self.words(words))
    }

    /// The same as elements of a format.
    pub(super) fn typed_buffer(
        &mut self,
        format: quadrille::Format,
        elements: u32,
        is_written: bool,
    ) -> String {
        let count = (elements as usize * format.bytes()).div_ceil(4);
        let name = self.alias(count, is_written).unwrap_or_else(|| {
            let words = self.texel_words(format.name(), count);
            self.padded(&words)
        });
        emit!(self.declarations, "buffer.{name}.format = '{format}'");
        name
    }

    /// The keys that make a command indirect. Its arguments may arrive only once the frame runs.
    pub(super) fn indirect(&mut self, arguments: &[u32]) -> String {
        let before = self.dice.pick(&[0, 1, 3]);
        let words = [&[2; 3][..before], arguments].concat();
        format!("indirect = '{}', indirect_offset = {}", self.late_words(&words), 4 * before)
    }

    /// A buffer that has these words by the time of the next pass that is written.
    pub(super) fn late_words(&mut self, words: &[u32]) -> String {
        let given = self.buffer(&format!("u32 = {words:?}"));
        let how = self.dice.below(3);
        if how == 0 {
            return given;
        }
        let name = self.buffer(&format!("size = {}", 4 * words.len()));
        if how == 1 {
            emit!(
                self.passes,
                "[[pass]]\ntransfer = [{{ source = '{given}', destination = '{name}' }}]"
            );
            return name;
        }
        let pipeline = self.name("pipeline");
        emit!(
            self.declarations,
            "pipeline.{pipeline}.compute = {{ language = 'qir', source = '''qir 1\n\
             stage compute ({}, 1, 1); input lane: u32 @local_index;\n\
             raw_buffer {given} @t0 {{}} raw_buffer {name} @u0 {{}}\n\
             fn main() {{ write({name}, 0, lane, 4, read({given}, u32, 0, lane, 4)); }}''' }}",
            words.len()
        );
        emit!(self.passes, "[[pass]]\ndispatch = [{{ pipeline = '{pipeline}' }}]");
        name
    }
}
