//! Gives meaning to what the parser finds: resolves names, checks types and folds constants.
//!
//! Nearly all rules are those of GLSL 4.60 whatever the `#version`, so a shader may use more than its
//! version has. Every older spelling is accepted too.

mod access;
mod call;
mod declare;
mod function;
mod interface;
mod operator;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::fault::{Budget, Result, ensure, fail, unsupported};
use super::fold::{Constant, Folding};
use super::layout::{Packing, Rules};
use super::library::Overload;
use super::program::{Dialect, FunctionId, Kind, Node, NodeId, Program, Storage, VariableId};
use super::types::{self, Type};
use crate::front::Options;
use crate::{Buffer, BufferKind, Location, Slot, StageKind};

pub use function::Parameter;

const WORK: usize = 32 << 20;

/// The uniforms outside blocks take a slot that no binding can have.
const LOOSE_UNIFORMS: Slot = Slot { index: 1, space: u32::MAX };

#[derive(Clone)]
pub struct Name {
    pub text: Rc<str>,
    pub location: Location,
}

#[derive(Clone)]
enum Symbol {
    Variable(VariableId),
    /// A member of a block that has no instance name.
    Member(VariableId, usize),
    Type(Type),
}

pub struct Checker<'a> {
    pub program: Program,
    options: &'a Options,
    /// Whether integers become floats without being asked. In WebGL's versions they do not.
    has_conversions: bool,
    budget: Budget,
    /// What each name has meant, innermost last, with the depth of its scope.
    symbols: FxHashMap<Rc<str>, Vec<(usize, Symbol)>>,
    /// The names that each open scope declares. The global one is not among them.
    scopes: Vec<Vec<Rc<str>>>,
    functions: FxHashMap<Rc<str>, Vec<FunctionId>>,
    /// The overloads of each built-in function that has been called.
    library: FxHashMap<Rc<str>, Vec<Rc<Overload>>>,
    uniform_rules: Rules,
    buffer_rules: Rules,
    /// The inputs, outputs and resources so far. One with no binding takes this number.
    declarations: u32,
    /// The first thing that only OpenGL has, and the first that only Vulkan has.
    opengl_sign: Option<(String, Location)>,
    vulkan_sign: Option<String>,
}

impl<'a> Checker<'a> {
    pub fn new(
        stage: StageKind,
        dialect: Dialect,
        version: Option<u32>,
        options: &'a Options,
    ) -> Self {
        let program = Program {
            stage,
            dialect,
            input_settings: Default::default(),
            output_settings: Default::default(),
            nodes: Vec::new(),
            variables: Vec::new(),
            functions: Vec::new(),
            start: Vec::new(),
            loose_uniforms: Buffer::new("$Globals", LOOSE_UNIFORMS, BufferKind::Constant, 0),
        };
        Self {
            program,
            options,
            has_conversions: dialect != Dialect::OpenGl || !matches!(version, Some(100 | 300)),
            budget: Budget::new(
                WORK,
                "the shader's constants and types pass the limit on their size",
            ),
            symbols: FxHashMap::default(),
            scopes: Vec::new(),
            functions: FxHashMap::default(),
            library: FxHashMap::default(),
            uniform_rules: Rules::new(Packing::Std140),
            buffer_rules: Rules::new(Packing::Std430),
            declarations: 0,
            opengl_sign: None,
            vulkan_sign: None,
        }
    }

    /// Whether the shader needs something that Vulkan's GLSL lacks, and nothing that only it has.
    pub fn seems_opengl(&self) -> bool {
        self.opengl_sign.is_some() && self.vulkan_sign.is_none()
    }

    pub fn finish(self) -> Result<Program> {
        if self.program.dialect == Dialect::Vulkan
            && let (Some((opengl, location)), Some(vulkan)) = (self.opengl_sign, self.vulkan_sign)
        {
            fail!(
                location,
                "only OpenGL has {opengl}, but this shader is Vulkan's: it has `{vulkan}`"
            );
        }
        Ok(self.program)
    }

    fn note_opengl(&mut self, location: Location, feature: impl Into<String>) {
        self.opengl_sign.get_or_insert_with(|| (feature.into(), location));
    }

    fn note_vulkan(&mut self, word: &str) {
        self.vulkan_sign.get_or_insert_with(|| word.into());
    }

    pub fn open_scope(&mut self) {
        self.scopes.push(Vec::new());
    }

    pub fn close_scope(&mut self) {
        for name in self.scopes.pop().unwrap_or_default() {
            self.symbols.get_mut(&name).and_then(Vec::pop);
        }
    }

    pub fn is_global(&self) -> bool {
        self.scopes.is_empty()
    }

    fn symbol(&self, name: &str) -> Option<&Symbol> {
        self.symbols.get(name)?.last().map(|(_, symbol)| symbol)
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.symbol(name).is_some()
    }

    fn bind(&mut self, name: &Name, symbol: Symbol) -> Result<()> {
        let depth = self.scopes.len();
        let meanings = self.symbols.entry(name.text.clone()).or_default();
        if let Some((_, earlier)) = meanings.last().filter(|(own, _)| *own == depth) {
            // Copies of Shadertoy's shaders often declare the uniforms that the site provides.
            let is_provided = matches!(*earlier, Symbol::Variable(it) | Symbol::Member(it, _)
                if matches!(self.program[it].storage, Storage::Block { .. } | Storage::Uniform { .. }));
            let may_hide = self.program.dialect == Dialect::Shadertoy && is_provided;
            ensure!(may_hide, name.location, "`{}` is already declared", name.text);
        }
        meanings.push((depth, symbol));
        if let Some(scope) = self.scopes.last_mut() {
            scope.push(name.text.clone());
        }
        Ok(())
    }

    /// The type that a word names here, if it names one.
    pub fn type_named(&self, word: &str, location: Location) -> Result<Option<Type>> {
        Ok(match self.symbol(word) {
            Some(Symbol::Type(ty)) => Some(ty.clone()),
            Some(_) => None,
            None if self.functions.contains_key(word) => None,
            None if let Some(feature) = types::refusal(word) => {
                return unsupported(location, feature);
            }
            None => Type::named(word),
        })
    }

    pub fn type_of(&self, node: NodeId) -> &Type {
        &self.program[node].ty
    }

    fn add(
        &mut self,
        kind: Kind,
        ty: Type,
        location: Location,
        constant: Option<Constant>,
    ) -> Result<NodeId> {
        // A variable shares its constant, and any other has a copy.
        let is_copy = !matches!(kind, Kind::Variable(_));
        let copied = constant.as_ref().filter(|_| is_copy).map_or(0, |it| it.bits.len());
        self.budget.spend(1 + copied, location)?;
        let own_cost = match kind {
            Kind::Literal | Kind::Variable(_) | Kind::Field(..) | Kind::Swizzle(..) => 0,
            Kind::Assign { .. } | Kind::Call(..) => u32::MAX,
            Kind::Library(ref overload, _) => call::cost(overload),
            _ => 1,
        };
        let is_folded = constant.as_ref().is_some_and(|it| it.folding != Folding::Deferred);
        let costs = kind.operands().into_iter().map(|operand| self.program[operand].cost);
        let cost = if is_folded { 0 } else { costs.fold(own_cost, u32::saturating_add) };
        self.program.nodes.push(Node { kind, ty, location, constant, cost });
        Ok(NodeId(self.program.nodes.len() - 1))
    }

    /// Adds an expression, which `fold` computes if all its operands are constants.
    fn add_folding(
        &mut self,
        kind: Kind,
        ty: Type,
        location: Location,
        fold: impl FnOnce(&[(&Type, &[u32])]) -> Option<(Vec<u32>, Folding)>,
    ) -> Result<NodeId> {
        let nodes: Vec<&Node> = kind.operands().into_iter().map(|it| &self.program[it]).collect();
        let mut constant = None;
        if let Some(known) = nodes.iter().map(|it| it.constant.as_ref()).collect::<Option<Vec<_>>>()
        {
            let is_selection = matches!(kind, Kind::Field(..) | Kind::Index(..));
            let read = if is_selection { 0 } else { known.iter().map(|it| it.bits.len()).sum() };
            self.budget.spend(read, location)?;
            let operands: Vec<_> =
                nodes.iter().zip(&known).map(|(node, it)| (&node.ty, &it.bits[..])).collect();
            constant = fold(&operands).map(|(bits, own)| Constant {
                bits: bits.into(),
                folding: known.iter().map(|it| it.folding).fold(own, Folding::max),
            });
        }
        self.add(kind, ty, location, constant)
    }

    pub fn literal(&mut self, ty: Type, bits: &[u32], location: Location) -> Result<NodeId> {
        let constant = Constant { bits: bits.into(), folding: Folding::Plain };
        self.add(Kind::Literal, ty, location, Some(constant))
    }

    /// The bits of an expression that must be an integer constant. `what` is its purpose.
    pub fn integer_constant(&self, node: NodeId, what: &str) -> Result<u32> {
        let Node { ty, constant, location, .. } = &self.program[node];
        match constant {
            Some(constant) if ty.is_integer_scalar() => Ok(constant.bits[0]),
            _ => fail!(*location, "{what} must be a constant integer"),
        }
    }

    /// Converts a value implicitly.
    pub fn convert(&mut self, node: NodeId, target: &Type) -> Result<NodeId> {
        let Node { ty, location, .. } = &self.program[node];
        if ty == target {
            return Ok(node);
        }
        ensure!(
            self.has_conversions && ty.converts_to(target),
            *location,
            "expected {target}, found {ty}"
        );
        self.construct(target.clone(), vec![node], *location)
    }
}
