//! The type checker: resolves names, applies fxc's conversions and folds constants, from the syntax
//! tree to a [`Program`].

mod binding;
mod call;
mod convert;
mod effect;
mod expression;
mod function;
mod intrinsic;
mod memory;
mod method;
mod operator;
mod statement;
mod type_name;
mod variable;
mod vulkan;

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::variable::Site;
use super::fault::{Budget, Result, ensure, fail};
use super::program::*;
use super::syntax::{Declaration, Dialect, Name, Path};
use super::types::{Field, Numeric, Order, Shape, Type};
use crate::front::Options;

const WORK: usize = 16_000_000;

pub fn check(declarations: &[Declaration], dialect: Dialect, options: &Options) -> Result<Program> {
    let globals = ConstantBuffer { name: GLOBALS.into(), ..ConstantBuffer::default() };
    let mut checker = Checker {
        program: Program { dialect, buffers: vec![globals], ..Program::default() },
        options: options.clone(),
        scopes: vec![Scope::default()],
        scope: 0,
        function: None,
        is_in_state: false,
        undefined_members: BTreeSet::new(),
        budget: Budget::new(WORK, "the program is too large to check"),
    };
    checker.declarations(declarations, 0)?;
    if let Some(&id) = checker.undefined_members.first() {
        let Variable { name, location, .. } = &checker.program[id];
        fail!(*location, "`{name}` is declared but not defined");
    }
    Ok(checker.program)
}

struct Checker {
    program: Program,
    /// Where the values of specialisation constants come from.
    options: Options,
    /// Every scope so far. The first is the global one.
    scopes: Vec<Scope>,
    scope: usize,
    /// The function whose body is being checked.
    function: Option<FunctionId>,
    /// Whether the value of a state is being checked.
    is_in_state: bool,
    /// The static members that have no definition yet.
    undefined_members: BTreeSet<VariableId>,
    budget: Budget,
}

/// A block, a namespace or a structure.
#[derive(Default)]
struct Scope {
    parent: Option<usize>,
    symbols: FxHashMap<Rc<str>, Symbol>,
    /// What qualifies its names, such as `Lighting::`.
    prefix: String,
    /// The structure that it is the inside of.
    owner: Option<Type>,
}

#[derive(Clone)]
enum Symbol {
    Variable(VariableId),
    Type(Alias),
    Functions(Rc<Vec<FunctionId>>),
    Namespace(usize),
    Field(Field),
    Technique,
}

/// A type, with the modifiers that a `typedef` hands on.
#[derive(Clone)]
struct Alias {
    ty: Type,
    is_const: bool,
}

impl Alias {
    /// The type of something declared where `#pragma pack_matrix` says `order`.
    fn packed(&self, order: Option<Order>) -> Type {
        match self.ty {
            Type::Numeric(it @ Numeric { shape: Shape::Matrix(..), order: None, .. }) => {
                Type::Numeric(Numeric { order, ..it })
            }
            _ => self.ty.clone(),
        }
    }
}

impl From<Type> for Alias {
    fn from(ty: Type) -> Self {
        Self { ty, is_const: false }
    }
}

impl Checker {
    /// Checks global declarations, whose uniforms go in the constant buffer numbered `buffer`.
    fn declarations(&mut self, declarations: &[Declaration], buffer: usize) -> Result<()> {
        for declaration in declarations {
            match declaration {
                Declaration::Variables(ty, declarators) => {
                    self.variables(ty, declarators, Site::Global { buffer })?;
                }
                Declaration::Typedef(ty, declarators) => self.typedef(ty, declarators)?,
                Declaration::Function(function) => {
                    let (id, scope) = self.declare_function(function)?;
                    self.define_function(id, scope, function)?;
                }
                Declaration::Buffer(source) => self.constant_buffer(source)?,
                Declaration::Effect(effect) => self.effect(effect)?,
                Declaration::Namespace(name, members) => {
                    let scope = self.namespace(name)?;
                    self.within(scope, |checker| checker.declarations(members, buffer))?;
                }
            }
        }
        Ok(())
    }

    fn namespace(&mut self, name: &Name) -> Result<usize> {
        if let Some(&Symbol::Namespace(scope)) = self.scopes[self.scope].symbols.get(&name.text) {
            return Ok(scope);
        }
        let scope = self.named_scope(name)?;
        self.declare(name, Symbol::Namespace(scope)).map(|()| scope)
    }

    fn new_scope(&mut self) -> usize {
        self.scopes.push(Scope { parent: Some(self.scope), ..Scope::default() });
        self.scopes.len() - 1
    }

    fn named_scope(&mut self, name: &Name) -> Result<usize> {
        let (prefix, scope) = (format!("{}::", self.qualified(name)?), self.new_scope());
        self.scopes[scope].prefix = prefix;
        Ok(scope)
    }

    fn within<T>(&mut self, scope: usize, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let checked = check(self);
        self.scope = outer;
        checked
    }

    fn qualified(&mut self, name: &Name) -> Result<Rc<str>> {
        let qualified = format!("{}{}", self.scopes[self.scope].prefix, name.text);
        self.budget.spend(qualified.len() / 8, name.location).map(|()| qualified.into())
    }

    fn declare(&mut self, name: &Name, symbol: Symbol) -> Result<()> {
        let is_predefined = self.scope == 0
            && matches!(symbol, Symbol::Type(_))
            && !name.text.contains(char::is_uppercase)
            && Type::predefined(&name.text).is_some();
        let is_new = self.scopes[self.scope].symbols.insert(name.text.clone(), symbol).is_none();
        ensure!(is_new && !is_predefined, name.location, "`{}` is already defined", name.text);
        Ok(())
    }

    /// What a name means here.
    fn visible(&self, name: &str) -> Option<&Symbol> {
        std::iter::successors(Some(self.scope), |&scope| self.scopes[scope].parent)
            .find_map(|scope| self.scopes[scope].symbols.get(name))
    }

    /// The scope that a path's qualifiers lead to, if it has any.
    fn qualifying_scope(&self, path: &Path) -> Result<Option<usize>> {
        path.qualifiers.iter().try_fold(path.is_absolute.then_some(0), |scope, name| {
            match self.symbol(scope, name) {
                Some(Symbol::Namespace(scope)) => Ok(Some(*scope)),
                Some(Symbol::Type(Alias { ty: Type::Struct(it), .. })) => Ok(Some(it.scope)),
                _ => fail!(name.location, "`{}` is not a namespace or a structure", name.text),
            }
        })
    }

    fn symbol(&self, scope: Option<usize>, name: &Name) -> Option<&Symbol> {
        match scope {
            Some(scope) => self.scopes[scope].symbols.get(&name.text),
            None => self.visible(&name.text),
        }
    }

    fn resolve(&self, path: &Path) -> Result<Option<Symbol>> {
        Ok(self.symbol(self.qualifying_scope(path)?, &path.name).cloned())
    }

    fn add_variable(&mut self, variable: Variable) -> VariableId {
        self.program.variables.push(variable);
        VariableId(self.program.variables.len() - 1)
    }
}
