//! Functions and statements. Every loop counts its turns, so every shader ends.
//!
//! Most values would never reach an output, so each is also mixed into a hash that does.

use super::*;

const MAX_DEPTH: usize = 5;

impl Writer<'_, '_> {
    pub(super) fn line(&mut self, text: &str) {
        emit!(self.code, "{}{text}", "  ".repeat(self.context.depth));
    }

    fn any_type(&mut self) -> Type {
        let scalar = if self.dice().one_in(8) { Scalar::Bool } else { self.dice().pick(&NUMBERS) };
        scalar.vector(self.dice().pick(&[1, 1, 2, 3, 4]))
    }

    pub(super) fn functions(&mut self, first_statement: &str) {
        let has_code = self.fuel > 0;
        self.has_hash = has_code;
        if has_code {
            emit!(self.declarations, "var hash: u32;");
            (0..self.dice().between(1, 4)).for_each(|_| self.variable());
            (0..self.dice().below(4).min(self.fuel / 4)).for_each(|_| self.function());
        }
        self.results.clear();
        // The work is in a function of its own, so that returning early does not hide the hash.
        self.line(if has_code { "fn work() {" } else { "fn main() {" });
        self.context = Context { depth: 1, can_wait: self.has_barriers, ..Context::default() };
        self.line(first_statement);
        if has_code {
            let outer = self.readable.len();
            while self.fuel > 0 {
                self.statement();
            }
            self.readable.truncate(outer);
            self.code += "}\nfn main() {\n";
            // Those that have ended are not waited for.
            if self.has_barriers && self.dice().one_in(4) {
                let condition = self.condition();
                self.line(&format!("if {condition} {{ return; }}"));
            }
            self.line("work();");
            for Named { name, ty, length } in self.variables.clone() {
                let index = length.map(|length| format!("[hash % {}]", length + 2));
                if let Some(length) = length.filter(|_| self.dice().one_in(2)) {
                    let value = self.leaf(ty);
                    self.line(&format!("{name}[(hash >> 8) % {}] = {value};", length + 2));
                }
                self.observe(&format!("{name}{}", index.unwrap_or_default()), ty);
            }
        }
        self.conclude();
        self.code += "}\n";
    }

    /// The end of the entry point, which writes the outputs.
    fn conclude(&mut self) {
        if let Some(grid) = self.grid {
            return self.write_hash(grid);
        }
        if self.stage == StageKind::Geometry {
            let count = self.dice().between(3, 6);
            self.line(&format!("for var n = 0u; n < {count}; n += 1 {{ place(n);"));
            self.readable.push(Named { name: "n".into(), ty: Type::U32, length: None });
        }
        if self.stage == StageKind::Pixel
            && self.scene.often_varies(if self.scene.is_plain { 2 } else { 6 })
        {
            let varying = self.read(Type::F32).filter(|_| !self.dice().one_in(4));
            let condition = varying.map(|it| format!("fract({it} * 3.3) > 0.7"));
            let condition = condition.unwrap_or_else(|| self.condition());
            self.line(&format!("if {condition} {{ discard; }}"));
        }
        if self.has_effects {
            self.effect();
        }
        for (number, Named { name, ty, .. }) in self.outputs.clone().into_iter().enumerate() {
            let value = match (number, self.has_hash) {
                (0, true) if ty.scalar == Scalar::F32 => "f32(hash % 65521) / 65521".into(),
                (0, true) => format!("{}(hash)", ty.scalar),
                (_, true) if self.dice().one_in(2) => continue,
                _ => self.color(ty),
            };
            self.line(&format!("{name} = {value};"));
        }
        if self.stage == StageKind::Geometry {
            self.line("emit; }");
        }
    }

    /// A value for an output, which stays in a useful range more often than any other would.
    fn color(&mut self, ty: Type) -> String {
        let input = self.read(ty).unwrap_or_else(|| self.literal(ty));
        match self.dice().below(6) {
            0 | 1 => input,
            2 if ty.scalar == Scalar::F32 => format!("fract({input} * 0.37)"),
            3 | 4 if self.stage == StageKind::Pixel => self.texture_read(ty, 1),
            _ => self.expression(ty, 2),
        }
    }

    fn variable(&mut self) {
        let (name, ty) = (self.scene.name("var"), self.any_type());
        let length = self.dice().one_in(2).then(|| self.dice().pick(&[4, 1, 2, 5, 7, 40]));
        let shape = length.map_or(ty.to_string(), |length| format!("[{ty}; {length}]"));
        let given = self.dice().below(12).min(length.unwrap_or(1));
        let initial: Vec<String> = (0..given).map(|_| self.literal(ty)).collect();
        emit!(self.declarations, "var {name}: {shape} = [{}];", initial.join(", "));
        let variable = Named { name, ty, length };
        self.readable.push(variable.clone());
        // The rest are constant tables.
        if !self.dice().one_in(6) {
            self.variables.push(variable);
        }
    }

    fn function(&mut self) {
        let [parameters, results] = [4, 3].map(|bound| {
            (0..self.dice().below(bound)).map(|_| self.any_type()).collect::<Vec<_>>()
        });
        let (name, outer) = (self.scene.name("function"), self.readable.len());
        let declare = |&ty: &Type| format!("{}: {ty}", self.define(ty));
        let declared: Vec<String> = parameters.iter().map(declare).collect();
        let returned: Vec<String> = results.iter().map(Type::to_string).collect();
        self.results = results.clone();
        self.line(&format!("fn {name}({}) -> ({}) {{", declared.join(", "), returned.join(", ")));
        let waits = self.has_barriers && self.dice().one_in(2);
        self.context = Context { depth: 1, loops: 1, can_wait: waits, ..Context::default() };
        (0..self.dice().between(1, 3)).for_each(|_| self.statement());
        if !self.dice().one_in(5) {
            let statement = self.return_statement();
            self.line(&statement);
        }
        self.context = Context::default();
        self.line("}");
        self.readable.truncate(outer);
        self.functions.push(Function { name, parameters, results, waits });
    }

    /// A new name that can be read from here on.
    pub(super) fn define(&mut self, ty: Type) -> String {
        let name = self.scene.name("v");
        self.readable.push(Named { name: name.clone(), ty, length: None });
        name
    }

    pub(super) fn observe(&mut self, value: &str, ty: Type) {
        if !self.has_hash {
            return;
        }
        let words = match ty.scalar {
            Scalar::F32 => format!("as_u32({})", expressions::without_nan(value)),
            _ => format!("{}({value})", Scalar::U32.vector(ty.width)),
        };
        let weights = &"xyzw"[..ty.width.into()];
        self.line(&format!(
            "hash = hash * 31 + (hash >> 15) + dot({words}, u32x4(1, 3, 5, 7).{weights});"
        ));
    }

    fn block(&mut self, heading: &str, inner: Context, last_line: &str) {
        self.line(heading);
        let (outer, visible) = (self.context, self.readable.len());
        self.context = Context { depth: outer.depth + 1, ..inner };
        for _ in 0..self.dice().below(4).min(self.fuel + 1) {
            self.statement();
        }
        if self.dice().one_in(5) {
            self.jump();
        }
        if !last_line.is_empty() {
            self.line(last_line);
        }
        self.readable.truncate(visible);
        self.context = outer;
    }

    fn statement(&mut self) {
        self.fuel = self.fuel.saturating_sub(1);
        let can_nest = self.context.depth < MAX_DEPTH && self.fuel > 0;
        match self.scene.dice.below(if self.has_effects { 24 } else { 16 }) {
            16..=18 if self.context.can_wait => self.wait(),
            16.. => self.effect(),
            _ if self.scene.is_plain && self.context.loops == 0 => self.sweep(),
            4..=6 => self.store(),
            7 | 8 if can_nest => self.branch(),
            9 | 10 if can_nest && self.context.loops < 2 => self.repeat(),
            11 if can_nest => self.switch(),
            12 | 13 if self.context.loops < 2 => self.call(),
            14 if self.context.depth > 1 => {
                let condition = self.steer(self.context.can_wait, Self::condition);
                self.line(&format!("if {condition} {{"));
                self.jump();
                self.line("}");
            }
            15 if self.stage == StageKind::Geometry => {
                let corner = self.small(8);
                let ending = self.dice().pick(&["emit;", "emit;", "emit; cut;", "cut;"]);
                self.line(&format!("place({corner}); {ending}"));
            }
            _ => {
                let ty = self.any_type();
                let (value, name) = (self.expression(ty, 3), self.define(ty));
                self.line(&format!("let {name} = {value};"));
                self.observe(&name, ty);
            }
        }
    }

    /// Puts many values through a few operations. Compiling takes longer than running, so this is
    /// the cheap way to meet the rare value that an operation gets wrong.
    fn sweep(&mut self) {
        let (ty, turn) =
            (self.dice().pick(&[Type::F32, Type::U32, Type::I32]), self.scene.name("turn"));
        let (buffer, visible) = (self.buffer(ty.scalar), self.readable.len());
        self.line(&format!("for var {turn} = 0u; {turn} < 12; {turn} += 1 {{"));
        let mut names = vec![self.define(ty)];
        let any = if ty == Type::U32 { "hash".into() } else { format!("as_{ty}(hash)") };
        let listed = format!("read({buffer}, {ty}, 0, (hash + {turn}) % 48, 4)");
        self.line(&format!("let {} = select({turn} < 8, {listed}, {any});", names[0]));
        for _ in 0..self.dice().between(3, 8) {
            let operand = self.dice().pick(&[&names[0], &names[names.len() - 1]]).clone();
            let (value, name) = (self.link(&operand, ty), self.define(ty));
            self.line(&format!("let {name} = {value};"));
            self.observe(&name, ty);
            names.push(name);
        }
        self.readable.truncate(visible);
        self.line("}");
    }

    fn store(&mut self) {
        let to_output = self.dice().one_in(4) || self.variables.is_empty();
        let places = if to_output { &self.outputs } else { &self.variables };
        let Some(place) = self.scene.dice.find(places, |_| true) else { return };
        if !to_output && self.dice().one_in(10) {
            return self.line(&format!("reset {};", place.name));
        }
        let mut mask: Vec<char> = "xyzw".chars().take(place.ty.width.into()).collect();
        if self.dice().one_in(2) {
            mask.rotate_left(self.dice().below(place.ty.width.into()) as usize);
            mask.truncate(1 + self.dice().below(4) as usize);
        }
        let value = self.expression(place.ty.scalar.vector(mask.len() as u8), 2);
        let element = self.element(&place);
        self.line(&format!("{element}.{} = {value};", String::from_iter(mask)));
    }

    fn call(&mut self) {
        let can_wait = self.context.can_wait;
        let callee = self.scene.dice.find(&self.functions, |it| can_wait || !it.waits);
        let Some(Function { name, parameters, results, .. }) = callee else {
            return self.store();
        };
        let arguments: Vec<String> = parameters.iter().map(|&ty| self.expression(ty, 1)).collect();
        let names: Vec<String> = results.iter().map(|&ty| self.define(ty)).collect();
        let binding =
            if names.is_empty() { String::new() } else { format!("let {} = ", names.join(", ")) };
        self.line(&format!("{binding}{name}({});", arguments.join(", ")));
        names.iter().zip(results).for_each(|(name, ty)| self.observe(name, ty));
    }

    fn return_statement(&mut self) -> String {
        let values: Vec<String> =
            self.results.clone().into_iter().map(|ty| self.expression(ty, 1)).collect();
        format!("return {};", values.join(", "))
    }

    fn jump(&mut self) {
        let statement = match self.dice().below(8) {
            0..=2 if self.context.can_break => "break;".into(),
            3..=5 if self.context.can_continue => "continue;".into(),
            6 if self.stage == StageKind::Pixel => "discard;".into(),
            _ if self.context.must_stay => return,
            _ => self.return_statement(),
        };
        self.line(&statement);
    }

    /// The context within a branch, loop or switch, which may keep a workgroup together.
    fn inner_context(&mut self) -> Context {
        if !self.context.can_wait || self.dice().one_in(2) {
            return self.context;
        }
        Context {
            can_wait: false,
            can_break: false,
            can_continue: false,
            must_stay: true,
            ..self.context
        }
    }

    /// What a branch, loop or switch depends on.
    fn steer(&mut self, is_uniform: bool, write: impl FnOnce(&mut Self) -> String) -> String {
        if is_uniform { self.uniformly(write) } else { write(self) }
    }

    fn branch(&mut self) {
        let inner = self.inner_context();
        let condition = self.steer(inner.can_wait, Self::condition);
        self.block(&format!("if {condition} {{"), inner, "");
        if self.dice().one_in(2) {
            self.block("} else {", inner, "");
        }
        self.line("}");
    }

    fn repeat(&mut self) {
        let inner = self.inner_context();
        let limit = self.steer(inner.can_wait, |this| this.small(4));
        let counter = self.define(Type::U32);
        let body =
            Context { loops: self.context.loops + 1, can_break: true, can_continue: true, ..inner };
        if self.dice().one_in(2) {
            self.line(&format!("var {counter} = 0u;"));
            self.block("loop {", body, "");
            let step =
                format!("}} continuing {{ {counter} += 1; if {counter} > {limit} {{ break; }}");
            self.block(&step, Context { can_continue: false, ..body }, "");
        } else {
            self.line(&format!("var {counter}: u32;"));
            self.block(
                &format!("for {counter} = 0; {counter} < {limit}; {counter} += 1 {{"),
                body,
                "",
            );
        }
        self.line("}");
        self.observe(&counter, Type::U32);
    }

    fn switch(&mut self) {
        let inner = self.inner_context();
        let selector = self.steer(inner.can_wait, |this| this.small(8));
        self.line(&format!("switch {selector} - 1 {{"));
        let mut labels = vec!["0", "1", "-1", "default", "2", "3", "4", "5", "1000"];
        labels.rotate_left(self.dice().below(5) as usize);
        let count = self.dice().between(1, 4);
        for number in 1..=count {
            let taken: Vec<&str> = labels.drain(..self.dice().between(1, 2) as usize).collect();
            let ending = if number < count && self.dice().one_in(3) { "fallthrough;" } else { "" };
            let heading = format!("case {} {{", taken.join(", "));
            self.block(&heading, Context { can_break: true, ..inner }, ending);
            self.line("}");
        }
        self.line("}");
    }
}
