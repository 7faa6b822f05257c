//! The header, and the declarations other than buffers.

use super::scopes::Item;
use super::*;
use crate::text::VERSION;

impl<'a> Parser<'a> {
    pub(super) fn module(&mut self) -> Result<()> {
        self.header()?;
        while self.token.kind != Kind::End {
            self.state_location()?;
            self.declaration()?;
        }
        if self.functions.is_empty() {
            return Err(self.expected("a function, the last of which is the entry point"));
        }
        Ok(())
    }

    fn header(&mut self) -> Result<()> {
        if !self.eat("qir") {
            return Err(self.expected(&format!("the version line `qir {VERSION}`")));
        }
        let token = self.token;
        let version: u32 = self.whole()?;
        if version != VERSION {
            let message = format!("this is version {version}; only version {VERSION} is supported");
            return Err(self.error(token, message));
        }
        self.expect("stage")?;
        self.builder.module_mut().stage = self.stage()?;
        let model = self.after("model", |this| this.word(words::MODELS))?;
        self.builder.module_mut().model = model.unwrap_or_default();
        self.builder.module_mut().early_tests = self.eat("early_tests");
        self.expect(";")?;
        if self.eat("sources") {
            self.expect("{")?;
            self.builder.module_mut().sources = self.list("}", Self::listed_source)?;
            self.stated_location = Some(Location::default());
        }
        Ok(())
    }

    fn stage(&mut self) -> Result<Stage> {
        const STAGES: Table<StageKind> = &[
            ("vertex", StageKind::Vertex),
            ("geometry", StageKind::Geometry),
            ("pixel", StageKind::Pixel),
            ("compute", StageKind::Compute),
        ];
        match self.word(STAGES)? {
            StageKind::Vertex => Ok(Stage::Vertex),
            StageKind::Geometry => self.geometry(),
            StageKind::Pixel => Ok(Stage::Pixel),
            StageKind::Compute => self.compute(),
        }
    }

    /// `(x, y, z)`, of which those that are left out are 1.
    fn compute(&mut self) -> Result<Stage> {
        let bracket = self.token;
        self.expect("(")?;
        let given = self.list(")", Self::whole)?;
        let mut size = [1; 3];
        let axes = size.get_mut(..given.len());
        let axes = axes.ok_or_else(|| self.error(bracket, "a workgroup has at most 3 axes"))?;
        axes.copy_from_slice(&given);
        Ok(Stage::Compute(Compute::new(size)))
    }

    fn geometry(&mut self) -> Result<Stage> {
        let input = self.word(words::PRIMITIVES)?;
        self.expect("->")?;
        let output = self.word(words::TOPOLOGIES)?;
        self.expect("max_vertices")?;
        let max_vertices = self.whole()?;
        let instances = self.after("instances", Self::whole)?.unwrap_or(1);
        Ok(Stage::Geometry(Geometry { input, output, max_vertices, instances }))
    }

    fn listed_source(&mut self) -> Result<Source> {
        let name = self.string()?;
        Ok(Source { name, text: self.after("=", Self::string)?.map(Into::into) })
    }

    fn declaration(&mut self) -> Result<()> {
        if self.eat("fn") {
            return self.function();
        }
        if let Some(kind) = self.eat_word(words::BUFFERS) {
            return self.buffer_declaration(kind);
        }
        let (name, item) = if let Some(dimension) = self.eat_word(words::TEXTURES) {
            let name = self.name()?;
            (name, Item::Texture(self.texture_declaration(name, dimension)?))
        } else if let Some(name) = self.after("sampler", Self::name)? {
            (name, Item::Sampler(self.sampler_declaration(name)?))
        } else if let Some(name) = self.after("var", Self::name)? {
            self.expect(":")?;
            let (ty, length) = self.variable_type()?;
            (name, Item::Variable(self.initialised_variable(name, ty, length)?))
        } else if let Some(name) = self.after("input", Self::name)? {
            let port = self.port(name, 'v')?;
            (name, Item::Input(self.builder.add_input(port)))
        } else if let Some(name) = self.after("output", Self::name)? {
            let port = self.port(name, 'o')?;
            let earlier = self.outputs.insert(name.text, self.builder.add_output(port));
            return self.check_first(name, earlier).and_then(|()| self.expect(";"));
        } else {
            return Err(self.expected("a declaration"));
        };
        self.declare_global(name, item)?;
        self.expect(";")
    }

    fn port(&mut self, name: Token<'a>, class: char) -> Result<Port> {
        self.expect(":")?;
        let ty = self.ty()?;
        self.expect("@")?;
        let binding = match self.register(class) {
            Some(register) => Binding::Register { register, component: self.first_component(ty)? },
            None => Binding::System(self.system_value(class)?),
        };
        let interpolation = Interpolation {
            mode: self.eat_word(words::MODES).unwrap_or_default(),
            site: self.eat_word(words::SITES).unwrap_or_default(),
        };
        let semantic = self.after("semantic", Self::string)?;
        let location = self.location(name);
        Ok(Port { name: self.spelled(name)?, ty, binding, interpolation, semantic, location })
    }

    /// A register such as `t3`, if one of this class comes next.
    fn register(&mut self, class: char) -> Option<u32> {
        let number = self.token.text.strip_prefix(class)?.parse().ok()?;
        self.advance();
        Some(number)
    }

    fn first_component(&mut self, ty: Type) -> Result<u8> {
        if !self.eat(".") {
            return Ok(0);
        }
        let token = self.token;
        let mask = self.components()?;
        if !mask.iter().copied().eq(mask[0]..mask[0] + ty.width) {
            return Err(self.error(token, format!("{ty} takes {} adjacent components", ty.width)));
        }
        Ok(mask[0])
    }

    fn system_value(&mut self, class: char) -> Result<SystemValue> {
        let value = self.eat_word(words::SYSTEM_VALUES);
        let what = format!("a register such as `{class}0`, or a system value");
        let value = value.ok_or_else(|| self.expected(&what))?;
        let mut first = || {
            let number = self.after("(", |this| Ok((this.whole()?, this.expect(")")?).0))?;
            Result::Ok(number.unwrap_or(0))
        };
        Ok(match value {
            SystemValue::ClipDistance(_) => SystemValue::ClipDistance(first()?),
            SystemValue::CullDistance(_) => SystemValue::CullDistance(first()?),
            other => other,
        })
    }

    /// Whether `@` and a `u` register come next.
    pub(super) fn at_writable_register(&self) -> bool {
        self.peek().starts_with('u')
    }

    /// A resource's slot, and its element there.
    pub(super) fn slot(&mut self, class: char) -> Result<(Slot, u32)> {
        self.expect("@")?;
        let index = self.register(class);
        let index =
            index.ok_or_else(|| self.expected(&format!("a register such as `{class}0`")))?;
        let space = self.after("space", Self::whole)?.unwrap_or(0);
        let element = self.after("element", Self::whole)?.unwrap_or(0);
        Ok((Slot { index, space }, element))
    }

    fn texture_declaration(&mut self, name: Token<'a>, dimension: Dimension) -> Result<TextureId> {
        self.expect(":")?;
        let scalar = self.word(words::SCALARS)?;
        let writable = self.at_writable_register();
        let (slot, element) = self.slot(words::view_class(writable))?;
        let texture =
            Texture { name: self.spelled(name)?, slot, element, dimension, scalar, writable };
        Ok(self.builder.add_texture(texture))
    }

    fn sampler_declaration(&mut self, name: Token<'a>) -> Result<SamplerId> {
        let (slot, element) = self.slot('s')?;
        let sampler = Sampler {
            name: self.spelled(name)?,
            slot,
            element,
            comparison: self.eat("comparison"),
            combined: self.after("combined", Self::texture)?,
        };
        Ok(self.builder.add_sampler(sampler))
    }

    /// `f32x2`, or `[f32x2; 8]`.
    pub(super) fn variable_type(&mut self) -> Result<(Type, Option<u32>)> {
        if !self.eat("[") {
            return Ok((self.ty()?, None));
        }
        let ty = self.ty()?;
        self.expect(";")?;
        let length = self.whole()?;
        self.expect("]")?;
        Ok((ty, Some(length)))
    }

    /// Adds a variable, with the constant contents that may follow.
    pub(super) fn initialised_variable(
        &mut self,
        name: Token<'a>,
        ty: Type,
        length: Option<u32>,
    ) -> Result<VariableId> {
        let initial = self.after("=", |this| this.initial(ty.scalar))?.unwrap_or_default();
        let variable = self.builder.add_variable(&self.spelled(name)?, ty, length);
        self.builder.module_mut().variables[variable.index()].initial = initial;
        Ok(variable)
    }

    fn function(&mut self) -> Result<()> {
        let name = self.name()?;
        if words::is_builtin(name.text) {
            return Err(self.error(name, format!("`{}` is a built-in function", name.text)));
        }
        self.expect("(")?;
        let parameters = self.list(")", |this| {
            let name = this.name()?;
            this.expect(":")?;
            Ok((name, this.ty()?))
        })?;
        let (names, types): (Vec<_>, Vec<_>) = parameters.into_iter().unzip();
        self.results = match self.eat("->") {
            true if self.eat("(") => self.list(")", Self::ty)?,
            true => vec![self.ty()?],
            false => Vec::new(),
        };
        self.builder.locate(self.location(name));
        let values = self.builder.begin_function(&self.spelled(name)?, &types, &self.results);
        self.scoped(|this| {
            names.into_iter().zip(values).try_for_each(|(name, value)| this.bind(name, value))?;
            this.braced()
        })?;
        let earlier = self.functions.insert(name.text, self.builder.end_function());
        self.check_first(name, earlier)
    }

    /// Gives a new value its name. One that starts with `$` exists only in the text.
    pub(super) fn bind(&mut self, name: Token<'a>, value: Value) -> Result<()> {
        if !name.text.starts_with('$') {
            self.builder.name(value, &self.spelled(name)?);
        }
        self.declare_local(name, Item::Value(value));
        Ok(())
    }
}
