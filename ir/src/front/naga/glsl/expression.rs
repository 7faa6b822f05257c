//! Expressions.

use super::declaration::brackets;
use super::globals::Nature;
use super::library::{self, Opaque};
use super::tokens::{self, Node};
use super::{MEMBER_PREFIX, PREFIX, Rewriter};
use crate::front::naga::{Result, unsupported};

/// What is known of all the shader's functions of one name.
#[derive(Clone, Copy, Default)]
pub struct Callee {
    /// A bit for each `out` or `inout` parameter.
    pub outputs: u64,
    pub has_effects: bool,
}

/// The logical operators from the loosest, and what each gives when it skips its right operand.
const LOGICAL: [(&str, Option<bool>); 3] = [("||", Some(true)), ("^^", None), ("&&", Some(false))];

pub fn is_assignment(node: &Node) -> bool {
    node.text().ends_with('=') && !matches!(node.text(), "==" | "!=" | "<=" | ">=")
}

fn is_call(rest: &[Node]) -> bool {
    rest.first().is_some_and(|next| next.is("("))
}

/// Whether a word is the name of a scalar, vector or matrix type.
pub fn is_basic_type(word: &str) -> bool {
    let kind = word.trim_end_matches(['2', '3', '4', 'x']);
    matches!(word, "float" | "int" | "uint" | "bool")
        || kind != word && matches!(kind, "vec" | "ivec" | "uvec" | "bvec" | "mat")
}

impl Rewriter<'_> {
    fn has_effects(&self, nodes: &[Node]) -> bool {
        tokens::contains(nodes, &|node, rest| {
            is_assignment(node)
                || matches!(node.text(), "++" | "--")
                || is_call(rest) && self.callee(node).has_effects
        })
    }

    fn callee(&self, name: &Node) -> Callee {
        self.functions.get(name.text()).copied().unwrap_or_else(|| {
            let outputs = library::outputs(name.text());
            Callee { outputs, has_effects: outputs != 0 }
        })
    }

    /// Whether the body of a function might change anything outside it.
    pub fn affects_globals(&self, body: &[Node]) -> bool {
        tokens::contains(body, &|node, _| {
            node.is("discard")
                || self.globals.get(node.text()) == Some(&Nature::Mutable)
                || self.functions.get(node.text()).is_some_and(|callee| callee.has_effects)
        })
    }

    /// naga sees only global constants here, so local ones are spelled out.
    pub fn constant_expression(&mut self, nodes: &[Node]) -> Result<()> {
        self.contexts += 1;
        let outer = std::mem::replace(&mut self.needs_constant, true);
        self.expression(nodes)?;
        self.needs_constant = outer;
        Ok(())
    }

    /// An expression, or a list of them.
    pub fn expression(&mut self, nodes: &[Node]) -> Result<()> {
        for item in nodes.split_inclusive(|node| node.is(",")) {
            self.nested(item.len(), item[0].at(), |this| {
                let is_loose =
                    |node: &Node| is_assignment(node) || matches!(node.text(), "," | "?" | ":");
                for run in item.split_inclusive(is_loose) {
                    let (operand, operator) =
                        run.split_at(run.len() - usize::from(is_loose(&run[run.len() - 1])));
                    if operator
                        .first()
                        .is_some_and(|operator| is_assignment(operator) && !operator.is("="))
                    {
                        this.check_target(operand)?;
                    }
                    this.logical(operand, &LOGICAL)?;
                    this.terms(operator)?;
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// naga evaluates twice whatever is both read and written.
    pub fn check_target(&self, target: &[Node]) -> Result<()> {
        if !tokens::contains(target, &|node, _| node.is("[") && self.has_effects(&node.inner)) {
            return Ok(());
        }
        let error =
            unsupported("side effects in the index of an `out` argument or compound assignment");
        Err(self.place(error.note("compute the index in a statement of its own"), target[0].at()))
    }

    /// naga evaluates both operands of `&&` and `||`, so where that matters they become `?:`.
    fn logical(&mut self, nodes: &[Node], operators: &[(&str, Option<bool>)]) -> Result<()> {
        let ([(operator, decided), tighter @ ..], Some(first)) = (operators, nodes.first()) else {
            return self.terms(nodes);
        };
        let at = first.at();
        let operands: Vec<_> = nodes.split(|node| node.is(operator)).collect();
        let calls =
            |node: &Node, rest: &[Node]| is_call(rest) && self.functions.contains_key(node.text());
        let matters =
            |operand: &&[Node]| self.has_effects(operand) || tokens::contains(operand, &calls);
        let (before, between, after) = match decided.filter(|_| operands[1..].iter().any(matters)) {
            Some(true) => ("(", "? true :", ")"),
            Some(false) => ("(", "?", ": false)"),
            None => ("", *operator, ""),
        };
        if operands.len() > 1 {
            self.emit(before.repeat(operands.len() - 1), at);
        }
        self.logical(operands[0], tighter)?;
        for operand in &operands[1..] {
            let at = operand.first().map_or(at, |node| node.at());
            self.emit(between, at);
            self.logical(operand, tighter)?;
            self.emit(after, at);
        }
        Ok(())
    }

    /// Words, brackets, and the operators that need no care.
    fn terms(&mut self, mut nodes: &[Node]) -> Result<()> {
        let mut is_field = false;
        while let [node, rest @ ..] = nodes {
            nodes = rest;
            if let Some(closer) = node.closer() {
                self.output.push(node.token.clone());
                self.expression(&node.inner)?;
                self.emit(closer, node.end);
            } else if node.is_word() && !is_field {
                nodes = self.word(node, rest)?;
            } else {
                self.output.push(node.token.clone());
            }
            is_field = node.is(".");
        }
        Ok(())
    }

    /// Rewrites a name, and returns what is left of the nodes after it.
    fn word<'n>(&mut self, word: &Node, rest: &'n [Node]) -> Result<&'n [Node]> {
        let (name, at) = (word.text(), word.at());
        let local = self.locals.get(name).and_then(|shadows| shadows.last());
        if let (Some(Some(value)), true) = (local, self.needs_constant) {
            self.output.extend(value.clone());
            return Ok(rest);
        }
        let is_type = is_basic_type(name) || local.is_none() && self.structures.contains_key(name);
        match brackets(rest) {
            (sizes @ [_, ..], rest @ [list, ..]) if is_type => {
                self.output.push(word.token.clone());
                self.sizes(&sizes.iter().take(8).collect::<Vec<_>>(), Some(list))?;
                Ok(rest)
            }
            // naga gives a vector made of one `bool`, or of more of them, the argument's width.
            ([], [list, after @ ..])
                if is_basic_type(name)
                    && name.contains("vec")
                    && list.is("(")
                    && list.list().count() == 1 =>
            {
                self.emit(format!("{name}({name}"), at);
                self.terms(&rest[..1])?;
                self.emit(")", list.end);
                Ok(after)
            }
            (indices, [dot, member, after @ ..])
                if dot.is(".")
                    && local.is_none()
                    && self.blocks.contains(name)
                    && !is_call(after) =>
            {
                self.output.push(word.token.clone());
                self.terms(indices)?;
                self.emit(format!(".{MEMBER_PREFIX}{}", member.text()), member.at());
                Ok(after)
            }
            ([], [list, ..]) if list.is("(") => self.call(word, list).map(|()| rest),
            _ => {
                self.output.push(word.token.clone());
                Ok(rest)
            }
        }
    }

    /// Whether a call is for [`library::mat2_overloads`], which a constant cannot use.
    fn is_mat2_of_one(&self, name: &str, arguments: &Node) -> bool {
        name == "mat2"
            && arguments.list().count() == 1
            && !(self.needs_constant || self.is_foldable(&arguments.inner))
    }

    /// Emits the name of a function that is called.
    fn call(&mut self, word: &Node, arguments: &Node) -> Result<()> {
        let (name, outputs) = (word.text(), self.callee(word).outputs);
        for (_, argument) in
            (0..64).zip(arguments.list()).filter(|(position, _)| outputs >> position & 1 != 0)
        {
            self.check_target(argument)?;
        }
        if self.functions.contains_key(name) {
            self.output.push(word.token.clone());
        } else if let Some(feature) = library::refusal(name) {
            return Err(self.place(unsupported(feature), word.at()));
        } else if Opaque::named(name).is_some() {
            self.emit(format!("{PREFIX}make_{name}"), word.at());
        } else if library::is_renamed(name) || self.is_mat2_of_one(name, arguments) {
            self.emit(format!("{PREFIX}{name}"), word.at());
        } else if name != "nonuniformEXT" {
            self.output.push(word.token.clone());
        }
        Ok(())
    }
}
