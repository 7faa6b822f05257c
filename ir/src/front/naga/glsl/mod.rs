//! Reads Vulkan GLSL.
//!
//! naga's reader has no combined samplers, includes or member qualifiers, and it misreads several
//! common constructs without a word. So the source is preprocessed here and rewritten, token by
//! token, into a plainer GLSL that naga reads correctly. In that, every input, output and resource
//! is a private variable, and the [`Program`] is told what each really is.

mod declaration;
mod expression;
mod globals;
mod library;
mod preprocess;
mod qualifiers;
mod roles;
mod statement;
mod tokens;

use std::rc::Rc;

use naga::ShaderStage;
use naga::front::glsl::{ErrorKind, Frontend};
use rustc_hash::{FxHashMap, FxHashSet};

use super::effort;
use super::places::Places;
use super::program::Program;
use super::{Result, wanted_stage};
use crate::front::{Language, Options, StageKind};
use crate::{Error, Location, Source};
use tokens::{Node, Token};

/// Starts each name that the rewriting makes up. GLSL reserves it.
const PREFIX: &str = "gl_";

/// Starts the members of a block that has an instance name, while naga reads it.
const MEMBER_PREFIX: &str = "gl_member_";

const MOST_TOKENS: usize = 4_000_000;

/// naga copies every global into every function, and into every array size and `case` label.
const MOST_COPIES: usize = 1 << 22;

type Name = Rc<str>;

struct Rewriter<'a> {
    options: &'a Options,
    sources: &'a [Source],
    stage: ShaderStage,
    output: Vec<Token>,
    /// The statements that give globals their first values.
    start: Vec<Token>,
    /// Where the body of `main` begins in the output.
    main: Option<usize>,
    /// Every word of the source.
    words: FxHashSet<Name>,
    /// Each structure, with its number of members once nested ones are spelled out.
    structures: FxHashMap<Name, usize>,
    /// The sum of that for every structure and block. naga visits each such member.
    members: usize,
    /// The instance names of blocks.
    blocks: FxHashSet<Name>,
    /// The names that have been given to matrices, or to arrays of them, anywhere.
    matrices: FxHashSet<Name>,
    functions: FxHashMap<Name, expression::Callee>,
    globals: FxHashMap<Name, globals::Nature>,
    /// The locals in scope, with the value of each integer constant, innermost last.
    locals: FxHashMap<Name, Vec<Option<Vec<Token>>>>,
    /// Their names, in the order of their declarations.
    scope: Vec<Name>,
    /// Whether the expression being rewritten must be a constant to naga.
    needs_constant: bool,
    interface: roles::Interface,
    /// The places where naga copies the globals.
    contexts: usize,
    depth: usize,
}

pub fn read(bytes: &[u8], options: &Options) -> Result<Program> {
    let (nodes, sources) = tokens::read(bytes, options)?;
    let mut words = FxHashSet::default();
    tokens::visit(&nodes, &mut |token| _ = words.insert(token.text.clone()));
    let mut rewriter = Rewriter {
        options,
        sources: &sources,
        stage: stage(options, &words),
        output: Vec::new(),
        start: Vec::new(),
        main: None,
        words,
        structures: Default::default(),
        blocks: Default::default(),
        matrices: Default::default(),
        functions: Default::default(),
        globals: Default::default(),
        locals: Default::default(),
        scope: Vec::new(),
        needs_constant: false,
        interface: Default::default(),
        contexts: 0,
        members: 0,
        depth: 0,
    };
    rewriter.unit(&nodes)?;
    rewriter.finish(&nodes)
}

/// From the file's name, else from the caller, else from what the shader writes.
fn stage(options: &Options, words: &FxHashSet<Name>) -> ShaderStage {
    let name = options.file.to_ascii_lowercase();
    let is_vertex = match (name.trim_end_matches(".glsl").rsplit('.').next(), wanted_stage(options))
    {
        (Some("vert"), _) => true,
        (Some("frag"), _) => false,
        (_, Some(wanted)) => wanted == StageKind::Vertex,
        (_, None) => words.contains("gl_Position"),
    };
    if is_vertex { ShaderStage::Vertex } else { ShaderStage::Fragment }
}

impl Rewriter<'_> {
    fn place(&self, error: Error, location: Location) -> Error {
        error.at(self.sources, location)
    }

    fn fail<T>(&self, location: Location, message: impl Into<String>) -> Result<T> {
        Err(self.place(Error::new(message), location))
    }

    /// Emits text, which may be several tokens.
    fn emit(&mut self, text: impl Into<Name>, location: Location) {
        self.output.push(Token { text: text.into(), location });
    }

    /// The output of some work, kept apart.
    fn aside(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<Vec<Token>> {
        let start = self.output.len();
        work(self)?;
        Ok(self.output.split_off(start))
    }

    /// Does work that naga will recurse `levels` deeper for.
    fn nested<T>(
        &mut self,
        levels: usize,
        at: Location,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.depth += levels;
        if self.depth > super::SYNTAX_DEPTH {
            return Err(self.place(super::too_deep(), at));
        }
        if self.output.len() + self.start.len() > MOST_TOKENS {
            return self
                .fail(at, format!("the shader grows past the limit of {MOST_TOKENS} tokens"));
        }
        let result = work(self);
        self.depth -= levels;
        result
    }

    fn finish(mut self, nodes: &[Node]) -> Result<Program> {
        let nowhere = Location::default();
        let Some(main) = self.main else {
            return self.fail(nowhere, "there is no function `main`");
        };
        let library::Library { text, intrinsics, .. } = library::Library::for_shader(&self.words);
        let mut prelude = format!("#version 460\n{text}{}", self.built_in_variables(nodes));
        if (self.contexts + intrinsics.len()).saturating_mul(self.globals.len()) > MOST_COPIES {
            return self.fail(nowhere, "the shader has too many globals and functions");
        }
        if self.output.iter().chain(&self.start).any(|token| &*token.text == "gl_mat2") {
            prelude += &library::mat2_overloads();
        }
        if !self.start.is_empty() {
            prelude += "void gl_start();\n";
            self.output.insert(main, Token { text: "gl_start();".into(), location: nowhere });
            self.emit("void gl_start() {", nowhere);
            self.output.append(&mut self.start);
            self.emit("}", nowhere);
        }
        let (text, marks) = tokens::print(prelude, &self.output);
        let places = Places::of_tokens(self.sources.to_vec(), marks);
        effort::check_lengths(effort::tokens(text.as_bytes(), |_| None))
            .map_err(|(error, at)| places.place(error, (at..at + 1).into()))?;
        let mut module =
            Frontend::default().parse(&self.stage.into(), &text).map_err(|errors| {
                let first = errors.errors.first();
                let (message, span) =
                    first.map(|error| (message(&error.kind), error.meta)).unwrap_or_default();
                places.place(Error::new(message), span)
            })?;

        restore_member_names(&mut module.types);
        let mut program = Program::new(Language::Glsl, module, places);
        // The library's prototypes come first. The shader may have given one a body.
        let prototypes = program.module.functions.iter().zip(intrinsics);
        let bodiless = prototypes.filter(|((_, function), _)| function.body.is_empty());
        program.intrinsics = bodiless.map(|((handle, _), intrinsic)| (handle, intrinsic)).collect();
        self.interface.describe(&mut program)?;
        Ok(program)
    }
}

fn restore_member_names(types: &mut naga::UniqueArena<naga::Type>) {
    let blocks = types
        .iter()
        .filter(|(_, ty)| ty.name.as_ref().is_some_and(|name| name.starts_with(PREFIX)));
    for (handle, mut ty) in blocks.map(|(handle, ty)| (handle, ty.clone())).collect::<Vec<_>>() {
        if let naga::TypeInner::Struct { members, .. } = &mut ty.inner {
            for name in members.iter_mut().filter_map(|member| member.name.as_mut()) {
                *name = name.replace(MEMBER_PREFIX, "");
            }
        }
        if types.get(&ty).is_none() {
            types.replace(handle, ty);
        }
    }
}

/// naga's message, in terms of the source as it was written.
fn message(kind: &ErrorKind) -> String {
    match kind {
        ErrorKind::UnsupportedMatrixWithTwoRowsInStd140 { .. } => {
            return "matrices of two rows in a GLSL structure are not supported".into();
        }
        ErrorKind::SemanticError(text) if text.contains("IncompatibleOperands") => {
            return "the operator does not take these operands".into();
        }
        _ => {}
    }
    let text = kind.to_string().replace(MEMBER_PREFIX, "");
    let unknown = text.strip_prefix("Unknown function '").and_then(|rest| rest.strip_suffix('\''));
    match unknown.map(|name| name.trim_start_matches("gl_make_").trim_start_matches(PREFIX)) {
        Some(name) => format!("no function `{name}` takes these arguments"),
        None => text,
    }
}
