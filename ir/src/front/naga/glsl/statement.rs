//! Statements.

use super::Rewriter;
use super::declaration::is_declaration;
use super::expression::is_assignment;
use super::tokens::{self, Node};
use crate::Location;
use crate::front::naga::Result;

/// A statement such as `matrix[3].xyz += offset`, which naga cannot read.
struct ColumnStore<'n> {
    /// The column and its swizzle.
    target: &'n [Node],
    components: Vec<usize>,
    /// The operator and what follows it.
    assignment: &'n [Node],
}

impl Rewriter<'_> {
    pub fn block(&mut self, braces: &Node) -> Result<()> {
        self.emit("{", braces.at());
        self.scoped(|this| {
            let mut rest = &braces.inner[..];
            while !rest.is_empty() {
                rest = this.statement(rest, braces.end)?;
            }
            Ok(())
        })?;
        self.emit("}", braces.end);
        Ok(())
    }

    /// The nodes before the first `mark`, and those after it.
    pub fn until<'n>(
        &self,
        nodes: &'n [Node],
        mark: &str,
        end: Location,
    ) -> Result<(&'n [Node], &'n [Node])> {
        match nodes.iter().position(|node| node.is(mark)) {
            Some(at) => Ok((&nodes[..at], &nodes[at + 1..])),
            None => self.fail(
                nodes.last().map_or(end, |last| last.end),
                format!("expected `{mark}` after this"),
            ),
        }
    }

    /// Rewrites the first statement of `nodes`, which stop at `end`, and returns the rest.
    fn statement<'n>(&mut self, nodes: &'n [Node], end: Location) -> Result<&'n [Node]> {
        let [first, rest @ ..] = nodes else { return self.fail(end, "expected a statement") };
        let at = first.at();
        self.nested(1, at, |this| match (first.text(), rest) {
            ("{", _) => this.block(first).map(|()| rest),
            // A hint such as `[[unroll]]`.
            ("[", _) => this.statement(rest, end),
            ("if" | "while" | "switch", [condition, rest @ ..]) if condition.is("(") => {
                this.expression(&nodes[..2])?;
                match this.statement(rest, end)? {
                    [word, rest @ ..] if word.is("else") && first.is("if") => {
                        this.emit("else", word.at());
                        this.statement(rest, end)
                    }
                    rest => Ok(rest),
                }
            }
            ("for", [header, rest @ ..]) if header.is("(") => {
                this.scoped(|this| this.for_loop(header, rest, end))
            }
            ("do", _) => this.do_loop(at, rest, end),
            ("case" | "default", _) => {
                let (label, rest) = this.until(rest, ":", end)?;
                this.emit(first.token.text.clone(), at);
                this.constant_expression(label)?;
                this.emit(":", at);
                Ok(rest)
            }
            (word, _) => {
                let (content, rest) = this.until(nodes, ";", end)?;
                match word {
                    "precision" => {}
                    "return" => {
                        this.emit("return", at);
                        this.expression(&content[1..])?;
                    }
                    _ if let Some(store) = this.column_store(content) => {
                        return this.store_in_column(&store).map(|()| rest);
                    }
                    _ => this.simple(content, end)?,
                }
                this.emit(";", nodes[content.len()].at());
                Ok(rest)
            }
        })
    }

    fn simple(&mut self, nodes: &[Node], end: Location) -> Result<()> {
        if is_declaration(nodes) {
            self.local_declaration(nodes, end)
        } else {
            self.expression(nodes)
        }
    }

    fn column_store<'n>(&self, nodes: &'n [Node]) -> Option<ColumnStore<'n>> {
        let (target, assignment) = nodes.split_at(nodes.iter().position(is_assignment)?);
        let [column @ .., dot, swizzle] = target else { return None };
        let name = column.iter().rfind(|node| !node.is("["))?;
        let is_column =
            dot.is(".") && column.last()?.is("[") && self.matrices.contains(name.text());
        let component = |letter| "xyzwrgbastpq".find(letter).map(|at| at % 4);
        let components = swizzle.text().chars().map(component).collect::<Option<_>>()?;
        is_column.then_some(ColumnStore { target, components, assignment })
    }

    /// Assigns to a copy of the components, and then stores each by its index.
    fn store_in_column(&mut self, store: &ColumnStore) -> Result<()> {
        let ColumnStore { target, components, assignment } = store;
        let (at, width) = (target[0].at(), components.len());
        self.check_target(target)?;
        self.emit(if width == 1 { "{ float".into() } else { format!("{{ vec{width}") }, at);
        self.emit("gl_part =", at);
        self.expression(target)?;
        self.emit("; gl_part", at);
        self.expression(assignment)?;
        for (position, component) in components.iter().enumerate() {
            self.emit(";", at);
            self.expression(&target[..target.len() - 2])?;
            self.emit(format!("[{component}] = gl_part"), at);
            if width > 1 {
                self.emit(format!("[{position}]"), at);
            }
        }
        self.emit("; }", at);
        Ok(())
    }

    /// The first clause goes before the loop, where it can be several declarations.
    fn for_loop<'n>(
        &mut self,
        header: &Node,
        body: &'n [Node],
        end: Location,
    ) -> Result<&'n [Node]> {
        let (first, rest) = self.until(&header.inner, ";", header.end)?;
        let (condition, step) = self.until(rest, ";", header.end)?;
        self.emit("{", header.at());
        self.simple(first, header.end)?;
        self.emit("; for (;", header.at());
        self.simple(condition, header.end)?;
        self.emit(";", header.end);
        self.expression(step)?;
        self.emit(")", header.end);
        let rest = self.statement(body, end)?;
        self.emit("}", header.end);
        Ok(rest)
    }

    /// In naga, `continue` skips the condition of a `do` loop, but not the step of a `for` loop.
    fn do_loop<'n>(
        &mut self,
        at: Location,
        nodes: &'n [Node],
        end: Location,
    ) -> Result<&'n [Node]> {
        let mut after = nodes;
        let body = self.aside(|this| this.statement(nodes, end).map(|rest| after = rest))?;
        let (condition, rest) = match after {
            [word, condition, semicolon, rest @ ..] if word.is("while") && semicolon.is(";") => {
                (condition, rest)
            }
            _ => {
                return self
                    .fail(after.first().map_or(end, |node| node.at()), "expected `while (...);`");
            }
        };
        let condition = self.aside(|this| this.expression(std::slice::from_ref(condition)))?;
        let continues =
            tokens::contains(&nodes[..nodes.len() - after.len()], &|node, _| node.is("continue"));
        let parts = if continues {
            [
                ("for (bool gl_again = true; gl_again; gl_again =", condition),
                (")", body),
                ("", Vec::new()),
            ]
        } else {
            [("{ do", body), ("while", condition), ("; }", Vec::new())]
        };
        for (text, tokens) in parts {
            self.emit(text, at);
            self.output.extend(tokens);
        }
        Ok(rest)
    }
}
