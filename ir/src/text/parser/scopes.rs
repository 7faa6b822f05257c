//! What names stand for.

use super::*;

/// Something that an expression can name.
#[derive(Clone, Copy)]
pub enum Item {
    Value(Value),
    Variable(VariableId),
    Input(InputId),
    Buffer(BufferId),
    Texture(TextureId),
    Sampler(SamplerId),
}

#[derive(Default)]
pub struct Scopes<'a> {
    visible: HashMap<&'a str, Item>,
    /// Each local name, with what it hides.
    hidden: Vec<(&'a str, Option<Item>)>,
}

impl Scopes<'_> {
    pub fn get(&self, name: &str) -> Option<Item> {
        self.visible.get(name).copied()
    }
}

impl<'a> Parser<'a> {
    pub(super) fn declare_global(&mut self, name: Token<'a>, item: Item) -> Result<()> {
        let earlier = self.scopes.visible.insert(name.text, item);
        self.check_first(name, earlier)
    }

    pub(super) fn check_first<T>(&self, name: Token<'a>, earlier: Option<T>) -> Result<()> {
        match earlier {
            Some(_) => Err(self.error(name, format!("`{}` is declared twice", name.text))),
            None => Ok(()),
        }
    }

    pub(super) fn declare_local(&mut self, name: Token<'a>, item: Item) {
        let hidden = self.scopes.visible.insert(name.text, item);
        self.scopes.hidden.push((name.text, hidden));
    }

    /// Parses something whose local names end with it.
    pub(super) fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.scopes.hidden.len();
        let parsed = parse(self);
        let Scopes { visible, hidden } = &mut self.scopes;
        for (name, item) in hidden.drain(outer..).rev() {
            match item {
                Some(item) => visible.insert(name, item),
                None => visible.remove(name),
            };
        }
        parsed
    }

    /// Reads a name that must stand for one kind of thing.
    fn handle<T>(&mut self, kind: &str, pick: fn(Item) -> Option<T>) -> Result<T> {
        let handle = self.scopes.get(self.token.text).and_then(pick);
        let handle = handle.ok_or_else(|| self.expected(kind))?;
        self.advance();
        Ok(handle)
    }

    pub(super) fn variable(&mut self) -> Result<VariableId> {
        self.handle("a variable", |it| if let Item::Variable(id) = it { Some(id) } else { None })
    }

    pub(super) fn input(&mut self) -> Result<InputId> {
        self.handle("an input", |it| if let Item::Input(id) = it { Some(id) } else { None })
    }

    pub(super) fn buffer(&mut self) -> Result<BufferId> {
        self.handle("a buffer", |it| if let Item::Buffer(id) = it { Some(id) } else { None })
    }

    pub(super) fn texture(&mut self) -> Result<TextureId> {
        self.handle("a texture", |it| if let Item::Texture(id) = it { Some(id) } else { None })
    }

    pub(super) fn sampler(&mut self) -> Result<SamplerId> {
        self.handle("a sampler", |it| if let Item::Sampler(id) = it { Some(id) } else { None })
    }
}
