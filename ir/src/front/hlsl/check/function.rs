//! Checks the declarations of functions and methods.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::type_name::Usage;
use super::{Checker, Symbol};
use crate::InputPrimitive;
use crate::front::hlsl::fault::{FaultKind, Result, ensure, fail};
use crate::front::hlsl::program::*;
use crate::front::hlsl::syntax::{self, Declarator, Modifier, TypeName};
use crate::front::hlsl::types::{Object, ObjectKind, Type};

const PRIMITIVES: [(Modifier, InputPrimitive); 5] = [
    (Modifier::Point, InputPrimitive::Point),
    (Modifier::Line, InputPrimitive::Line),
    (Modifier::Triangle, InputPrimitive::Triangle),
    (Modifier::LineAdjacency, InputPrimitive::LineAdjacency),
    (Modifier::TriangleAdjacency, InputPrimitive::TriangleAdjacency),
];

impl Checker {
    /// Declares a function, or finds its prototype. Also gives the scope of its parameters.
    pub(super) fn declare_function(
        &mut self,
        source: &syntax::Function,
    ) -> Result<(FunctionId, usize)> {
        let home = self.qualifying_scope(&source.path)?.unwrap_or(self.scope);
        self.within(home, |checker| {
            let scope = checker.new_scope();
            let function = checker.head(source, scope)?;
            checker.overload(source, function).map(|id| (id, scope))
        })
    }

    fn head(&mut self, source: &syntax::Function, scope: usize) -> Result<Function> {
        let (at, name) = (source.path.name.location, self.qualified(&source.path.name)?);
        let modifiers = [Modifier::Static, Modifier::Inline, Modifier::Export, Modifier::Volatile];
        let ty =
            self.type_name(&source.result, Usage::Declaration(&modifiers))?.packed(source.order);
        self.unplaced(&source.bindings, at)?;
        let semantic = source.bindings.semantic.as_ref();
        let is_plain = ty != Type::Void || semantic.is_none();
        ensure!(is_plain, at, "a function that returns nothing cannot have a semantic");
        let (owner, is_static) =
            (self.scopes[self.scope].owner.clone(), source.result.has(Modifier::Static));
        let is_exported = owner.is_none() && !is_static;
        let this = owner
            .filter(|_| !is_static)
            .map(|ty| Variable::new("this".into(), ty, Storage::Local, at));
        let parameters = self.within(scope, |checker| {
            source
                .parameters
                .iter()
                .map(|(ty, name)| checker.parameter(ty, name))
                .collect::<Result<_>>()
        })?;

        Ok(Function {
            attributes: self.function_attributes(&source.attributes)?,
            this: this.map(|this| self.add_variable(this)),
            parameters,
            result: self.add_variable(Variable::new(name.clone(), ty, Storage::Local, at)),
            varying: self.varying(&source.result, semantic, at)?,
            name,
            body: None,
            returns_early: false,
            is_exported,
            is_called: false,
        })
    }

    fn function_attributes(&mut self, sources: &[syntax::Attribute]) -> Result<Vec<Attribute>> {
        let mut seen = FxHashSet::default();
        let attribute = |syntax::Attribute { name, arguments }: &syntax::Attribute| {
            ensure!(seen.insert(name.text.clone()), name.location, "`{}` is repeated", name.text);
            let number = |argument: &Expression| argument.constant()?.first().copied();
            let arguments = self.expressions(arguments)?.iter().map(number).collect();
            Ok(Attribute { name: name.text.clone(), arguments, location: name.location })
        };
        sources.iter().map(attribute).collect()
    }

    fn parameter(&mut self, ty: &TypeName, declarator: &Declarator) -> Result<Parameter> {
        use Modifier::*;
        let (name, at) = (&declarator.path.name, declarator.path.name.location);
        let modifiers = [
            In,
            Out,
            InOut,
            Uniform,
            Volatile,
            GloballyCoherent,
            Point,
            Line,
            Triangle,
            LineAdjacency,
            TriangleAdjacency,
        ];
        let mut alias = self.type_name(ty, Usage::Declaration(&modifiers))?;
        if let Some(Object { kind: ObjectKind::ConstantBuffer, element, .. }) = alias.ty.object() {
            alias.ty = element.clone();
        }
        self.unplaced(&declarator.bindings, at)?;
        ensure!(declarator.state_blocks.is_empty(), at, "a parameter cannot have states");
        ensure!(alias.ty != Type::Void, at, "a parameter cannot be `void`");
        let is_repeated = ty.has(InOut) && (ty.has(In) || ty.has(Out));
        ensure!(!is_repeated, ty.location, "`inout` already says `in` and `out`");
        let is_output = ty.has(Out) || ty.has(InOut);
        let is_fixed = alias.is_const || ty.has(Uniform) || declarator.initializer.is_some();
        ensure!(
            !(is_output && is_fixed),
            at,
            "an output cannot be `const` or `uniform`, or have a default"
        );
        let declared = self.array(alias.packed(declarator.order), &declarator.sizes, at)?;
        let registers = self.registers(&declarator.bindings)?;
        let variable = self.add_variable(Variable {
            is_const: alias.is_const,
            registers,
            ..Variable::new(name.text.clone(), declared, Storage::Local, at)
        });
        let mut default = None;
        if let Some(initializer) = &declarator.initializer {
            default = self.initialize(variable, initializer, false)?.constant().cloned();
            ensure!(default.is_some(), initializer.location, "a default must be a constant");
            // Reflection shows it, should this be an entry point.
            self.program.variables[variable.0].value =
                default.clone().filter(|_| ty.has(Uniform) && !alias.is_const);
        }
        self.declare(name, Symbol::Variable(variable))?;
        Ok(Parameter {
            variable,
            is_input: !ty.has(Out) || ty.has(In),
            is_output,
            is_uniform: ty.has(Uniform),
            default,
            primitive: PRIMITIVES.iter().find(|row| ty.has(row.0)).map(|row| row.1),
            varying: self.varying(ty, declarator.bindings.semantic.as_ref(), at)?,
        })
    }

    /// Adds a function to those of its name, unless it is one of them.
    fn overload(&mut self, source: &syntax::Function, function: Function) -> Result<FunctionId> {
        let name = &source.path.name;
        let mut overloads = match self.scopes[self.scope].symbols.get(&name.text) {
            Some(Symbol::Functions(overloads)) => overloads.to_vec(),
            Some(_) => fail!(name.location, "`{}` is already defined", name.text),
            None => Vec::new(),
        };
        self.budget.spend(overloads.len() * (1 + function.parameters.len()), name.location)?;
        if let Some(&id) =
            overloads.iter().find(|&&id| self.same_parameters(&self.program[id], &function))
        {
            return self.redeclare(id, function, source).map(|()| id);
        }
        ensure!(source.path.qualifiers.is_empty(), name.location, "no such member was declared");
        let mut optional = function.parameters.iter().skip_while(|it| it.default.is_none());
        if let Some(bare) = optional.find(|it| it.default.is_none()) {
            let Variable { name, location, .. } = &self.program[bare.variable];
            fail!(*location, "`{name}` needs a default, since an earlier parameter has one");
        }
        let id = FunctionId(self.program.functions.len());
        self.program.functions.push(function);
        overloads.push(id);
        self.scopes[self.scope]
            .symbols
            .insert(name.text.clone(), Symbol::Functions(Rc::new(overloads)));
        Ok(id)
    }

    fn same_parameters(&self, a: &Function, b: &Function) -> bool {
        let key = |it: &Parameter| {
            let Variable { ty, is_const, .. } = &self.program[it.variable];
            let order = ty.numeric().and_then(|numeric| numeric.order);
            (ty, order, is_const, it.is_input, it.is_output, it.is_uniform)
        };
        a.parameters.iter().map(key).eq(b.parameters.iter().map(key))
    }

    fn redeclare(
        &mut self,
        id: FunctionId,
        mut function: Function,
        source: &syntax::Function,
    ) -> Result<()> {
        let (at, program) = (source.path.name.location, &mut self.program);
        let agrees = program[program[id].result].ty == program[function.result].ty;
        ensure!(agrees, at, "`{}` was declared with another result", function.name);
        let has_default = function.parameters.iter().any(|it| it.default.is_some());
        ensure!(!has_default, at, "only the first declaration of a function can give defaults");
        if source.body.is_none() {
            return Ok(());
        }
        ensure!(program[id].body.is_none(), at, "`{}` is already defined", function.name);
        let earlier = &mut program.functions[id.0];
        for (old, new) in earlier.parameters.iter().zip(&mut function.parameters) {
            new.default = old.default.clone();
        }
        function.attributes.append(&mut earlier.attributes);
        *earlier = Function { this: earlier.this, is_called: earlier.is_called, ..function };
        Ok(())
    }

    /// Checks a function's body, if it has one, in the scope of its parameters.
    pub(super) fn define_function(
        &mut self,
        id: FunctionId,
        scope: usize,
        source: &syntax::Function,
    ) -> Result<()> {
        let Some(statements) = &source.body else { return Ok(()) };
        let outer = self.function.replace(id);
        let body = match self.within(scope, |checker| checker.statements(statements)) {
            Err(fault) if fault.kind != FaultKind::Unsupported => return Err(fault),
            body => body,
        };
        self.function = outer;
        let function = &mut self.program.functions[id.0];
        function.returns_early = body.as_ref().is_ok_and(|body| match body.split_last() {
            Some((Statement { kind: StatementKind::Return, .. }, rest)) => has_return(rest),
            _ => has_return(body),
        });
        function.body = Some(body);
        Ok(())
    }
}

fn has_return(block: &[Statement]) -> bool {
    block.iter().any(|statement| match &statement.kind {
        StatementKind::Return => true,
        StatementKind::If(_, accept, reject) => has_return(accept) || has_return(reject),
        StatementKind::Loop(repeated) => has_return(&repeated.body),
        StatementKind::Switch(_, cases) => cases.iter().any(|case| has_return(&case.body)),
        _ => false,
    })
}
