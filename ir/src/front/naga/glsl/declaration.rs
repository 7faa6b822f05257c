//! Types and declarators, and the declarations that are not global variables.
//!
//! naga reads `float a[2][3]` as three arrays of two, carries the brackets of `a[2], b` over to
//! `b`, and does not size an array from its initialiser. So each name gets a declaration of its
//! own, with every size spelled out, innermost first.

use super::library::Opaque;
use super::qualifiers::is_qualifier;
use super::tokens::{Node, Token};
use super::{PREFIX, Rewriter};
use crate::Location;
use crate::front::naga::Result;

const MOST_MEMBERS: usize = 1 << 18;

/// One name of a declaration.
pub struct Declarator<'n> {
    pub ty: &'n Node,
    /// A parameter may have none.
    pub name: Option<&'n Node>,
    /// The brackets, outermost first.
    pub sizes: Vec<&'n Node>,
    pub init: Option<&'n [Node]>,
}

impl Declarator<'_> {
    pub fn at(&self) -> Location {
        self.name.unwrap_or(self.ty).at()
    }

    pub fn text(&self) -> &str {
        self.name.map_or("", |node| node.text())
    }
}

/// Splits off the square brackets that `nodes` start with.
pub fn brackets(nodes: &[Node]) -> (&[Node], &[Node]) {
    nodes.split_at(nodes.iter().take_while(|node| node.is("[")).count())
}

/// Whether a statement is a declaration.
pub fn is_declaration(nodes: &[Node]) -> bool {
    let [first, rest @ ..] = nodes else { return false };
    is_qualifier(first) && rest.first().is_some_and(|next| next.is_word() || first.is("layout"))
        || first.is_word() && brackets(rest).1.first().is_some_and(Node::is_word)
}

/// The brackets that hold the elements of a list or of an array constructor.
fn elements(init: &[Node]) -> Option<&Node> {
    match init {
        [list] if list.is("{") => Some(list),
        [_, rest @ ..] if let ([_, ..], [list]) = brackets(rest) => Some(list),
        _ => None,
    }
}

impl Rewriter<'_> {
    /// The names that follow the qualifiers. It emits any structure that their type defines.
    pub fn declarators<'n>(
        &mut self,
        nodes: &'n [Node],
        end: Location,
    ) -> Result<Vec<Declarator<'n>>> {
        let (ty, rest) = match nodes {
            [keyword, name, members, rest @ ..] if keyword.is("struct") && members.is("{") => {
                self.structure(&name.token, members)?;
                if rest.is_empty() {
                    return Ok(Vec::new());
                }
                (name, rest)
            }
            [ty, rest @ ..] if ty.is_word() && !ty.is("struct") => (ty, rest),
            _ => {
                return self.fail(
                    nodes.first().map_or(end, |node| node.at()),
                    "expected the name of a type",
                );
            }
        };
        let (shared_sizes, rest) = brackets(rest);
        let declarator = |nodes: &'n [Node]| {
            let name = nodes.first().filter(|name| name.is_word());
            let (sizes, rest) = brackets(&nodes[usize::from(name.is_some())..]);
            let init = match rest {
                [] => None,
                [equals, init @ ..] if equals.is("=") && !init.is_empty() => Some(init),
                [other, ..] => {
                    return self
                        .fail(other.at(), format!("expected `;`, found `{}`", other.text()));
                }
            };
            if sizes.len() + shared_sizes.len() > 8 {
                return self.fail(ty.at(), "an array has at most 8 dimensions");
            }
            Ok(Declarator { ty, name, sizes: sizes.iter().chain(shared_sizes).collect(), init })
        };
        rest.split(|node| node.is(",")).map(declarator).collect()
    }

    pub fn structure(&mut self, name: &Token, members: &Node) -> Result<()> {
        self.emit(format!("struct {}", name.text), name.location);
        let before = self.members;
        let members = self.members(members, "")?;
        self.structures.insert(name.text.clone(), self.members - before);
        self.output.extend(members.text);
        self.emit(";", name.location);
        Ok(())
    }

    /// The members of a structure or block. It emits only what must come before that.
    pub fn members(&mut self, list: &Node, prefix: &str) -> Result<Members> {
        let mut members = Members::default();
        members.text.push(list.token.clone());
        for mut nodes in list.inner.split(|node| node.is(";")).filter(|nodes| !nodes.is_empty()) {
            let qualifiers = self.qualifiers(&mut nodes)?;
            if let Some(nested) = nodes.first().filter(|first| first.is("struct")) {
                return self.fail(nested.at(), "a structure cannot be defined inside another");
            }
            for declarator in self.declarators(nodes, list.end)? {
                self.members += 1 + self.structures.get(declarator.ty.text()).unwrap_or(&0);
                if self.members > MOST_MEMBERS {
                    return self.fail(
                        declarator.at(),
                        format!("the structures pass the limit of {MOST_MEMBERS} members"),
                    );
                }
                let name = format!("{prefix}{}", declarator.text());
                members.text.extend(self.aside(|this| this.declare(&declarator, &name))?);
                members.text.push(Token { text: ";".into(), location: declarator.at() });
                members.names.push(name.into());
                members.qualifiers.push(qualifiers.clone());
            }
        }
        members.text.push(Token { text: "}".into(), location: list.end });
        Ok(members)
    }

    /// Emits a declarator's type, `name` and sizes.
    pub fn declare(&mut self, declarator: &Declarator, name: &str) -> Result<()> {
        let ty = declarator.ty;
        if ty.text().starts_with("mat") {
            self.matrices.insert(declarator.text().into());
        }
        let prefix = if Opaque::named(ty.text()).is_some() { PREFIX } else { "" };
        self.emit(format!("{prefix}{}", ty.text()), ty.at());
        self.emit(name, declarator.at());
        self.sizes(&declarator.sizes, declarator.init.and_then(elements))
    }

    /// Emits the brackets of an array, with any missing sizes taken from a list of its elements.
    pub fn sizes(&mut self, sizes: &[&Node], list: Option<&Node>) -> Result<()> {
        let [outermost, inner @ ..] = sizes else { return Ok(()) };
        self.sizes(inner, list.and_then(|list| elements(list.list().next()?)))?;
        self.emit("[", outermost.at());
        match list.filter(|_| outermost.inner.is_empty()) {
            Some(list) => self.emit(list.list().count().to_string(), outermost.at()),
            None => self.constant_expression(&outermost.inner)?,
        }
        self.emit("]", outermost.end);
        Ok(())
    }

    /// Emits the initialiser, if there is one.
    pub fn initialiser(&mut self, declarator: &Declarator) -> Result<()> {
        let Some(init) = declarator.init else { return Ok(()) };
        self.emit("=", declarator.at());
        self.expression(init)
    }

    /// A declaration in a function, without its last semicolon.
    pub fn local_declaration(&mut self, mut nodes: &[Node], end: Location) -> Result<()> {
        let qualifiers = self.qualifiers(&mut nodes)?;
        if let [_, _, parameters] = nodes
            && parameters.is("(")
        {
            return self.fail(parameters.at(), "a function cannot be declared inside another");
        }
        for (position, declarator) in self.declarators(nodes, end)?.iter().enumerate() {
            if position > 0 {
                self.emit(";", declarator.at());
            }
            if qualifiers.has("const") {
                self.emit("const", declarator.at());
            }
            self.declare(declarator, declarator.text())?;
            self.initialiser(declarator)?;
            let is_integer =
                matches!(declarator.ty.text(), "int" | "uint") && declarator.sizes.is_empty();
            let value = declarator.init.filter(|_| is_integer && qualifiers.has("const"));
            let value = value.map(|init| {
                self.aside(|this| {
                    this.emit(format!("{}(", declarator.ty.text()), declarator.at());
                    this.constant_expression(init)?;
                    this.emit(")", declarator.at());
                    Ok(())
                })
            });
            // A value too long to be an array's size is not worth keeping.
            let value = value.transpose()?.filter(|value| value.len() <= 256);
            self.add_local(declarator, value);
        }
        Ok(())
    }

    fn add_local(&mut self, declarator: &Declarator, value: Option<Vec<Token>>) {
        self.locals.entry(declarator.text().into()).or_default().push(value);
        self.scope.push(declarator.text().into());
    }

    /// Does work in a scope of its own.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.scope.len();
        let result = work(self);
        for name in self.scope.split_off(outer) {
            self.locals.entry(name).or_default().pop();
        }
        result
    }

    /// A prototype or a definition. `head` is the result's type and the name.
    pub fn function(
        &mut self,
        head: &[Node],
        parameters: &Node,
        body: Option<&Node>,
    ) -> Result<()> {
        let [ty, sizes @ .., name] = head else {
            return self.fail(parameters.at(), "expected a type and a name");
        };
        self.contexts += 1;
        self.emit(ty.token.text.clone(), ty.at());
        self.sizes(&sizes.iter().take(8).collect::<Vec<_>>(), None)?;
        self.emit(name.token.text.clone(), name.at());
        self.emit("(", parameters.at());
        let mut callee = self.functions.get(name.text()).copied().unwrap_or_default();
        self.scoped(|this| {
            for (position, mut nodes) in parameters.list().enumerate() {
                if position > 0 {
                    this.emit(",", nodes[0].at());
                }
                let qualifiers = this.qualifiers(&mut nodes)?;
                for declarator in this.declarators(nodes, parameters.end)? {
                    let direction = qualifiers.pick(&[("inout", "inout"), ("out", "out")]);
                    let direction =
                        direction.map(|named| if qualifiers.has("in") { "inout" } else { named });
                    callee.outputs |= u64::from(direction.is_some()) << position.min(63);
                    // naga copies all other parameters into variables.
                    let is_constant =
                        qualifiers.has("const") || Opaque::named(declarator.ty.text()).is_some();
                    this.emit(
                        direction.unwrap_or(if is_constant { "const" } else { "" }),
                        declarator.at(),
                    );
                    // naga loses the last parameter if it has no name.
                    let is_unnamed = declarator.name.is_none() && !declarator.ty.is("void");
                    this.declare(
                        &declarator,
                        if is_unnamed { "gl_unnamed" } else { declarator.text() },
                    )?;
                    this.add_local(&declarator, None);
                }
            }
            this.emit(")", parameters.end);
            callee.has_effects |=
                callee.outputs != 0 || body.is_some_and(|body| this.affects_globals(&body.inner));
            this.functions.insert(name.token.text.clone(), callee);
            let Some(body) = body else {
                this.emit(";", parameters.end);
                return Ok(());
            };
            if name.is("main") {
                this.main = Some(this.output.len() + 1);
            }
            this.block(body)
        })
    }
}

#[derive(Default)]
pub struct Members {
    /// From brace to brace.
    pub text: Vec<Token>,
    pub names: Vec<super::Name>,
    pub qualifiers: Vec<super::qualifiers::Qualifiers>,
}
