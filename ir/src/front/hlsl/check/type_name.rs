//! Resolves the names of types, and defines structures and aliases.

use std::rc::Rc;

use super::variable::Site;
use super::{Alias, Checker, Symbol};
use crate::front::hlsl::fault::{Result, ensure, fail};
use crate::front::hlsl::syntax::{
    self, Declaration, Declarator, Modifier, Name, Specifier, TypeName,
};
use crate::front::hlsl::types::*;
use crate::{Dimension, Interpolation, Location, Mode};

const ARRAY_LENGTH: u32 = 65536;
const COMPONENTS: usize = 4 * ARRAY_LENGTH as usize;
const DEPTH: u32 = 32;

/// Where a type is named.
#[derive(Clone, Copy)]
pub enum Usage<'a> {
    /// In a template's brackets.
    Element,
    /// In a cast or a `typedef`.
    Type,
    /// Before a name, where these modifiers are allowed too.
    Declaration(&'a [Modifier]),
}

impl Usage<'_> {
    fn allows(self, modifier: Modifier) -> bool {
        use Modifier::*;
        match (modifier, self) {
            (Unsigned | Unorm | Snorm, _) => true,
            (_, Self::Element) => false,
            (Const | RowMajor | ColumnMajor | Precise | Volatile, Self::Type) => true,
            (_, Self::Type) => false,
            (Const | RowMajor | ColumnMajor | Precise, _) => true,
            (Linear | Centroid | NoInterpolation | NoPerspective | Sample, _) => true,
            (_, Self::Declaration(others)) => others.contains(&modifier),
        }
    }
}

const INTERFACE: ObjectKind = ObjectKind::Unsupported("interfaces");

impl Checker {
    pub(super) fn type_name(&mut self, name: &TypeName, usage: Usage) -> Result<Alias> {
        let at = name.location;
        for &modifier in &name.modifiers {
            ensure!(usage.allows(modifier), at, "`{}` is not allowed here", modifier.keyword());
        }
        let mut alias = self.specifier(&name.specifier, at)?;
        alias.is_const |= name.has(Modifier::Const);
        let base = alias.ty.numeric().map(|numeric| numeric.base);
        if name.has(Modifier::Unorm) || name.has(Modifier::Snorm) {
            ensure!(base.is_some_and(Base::is_float), at, "`unorm` and `snorm` need a float type");
        }
        if name.has(Modifier::Unsigned) {
            let Type::Numeric(Numeric { base: base @ Base::Int, .. }) = &mut alias.ty else {
                fail!(at, "`unsigned` needs an `int` type")
            };
            *base = Base::Uint;
        }
        let keywords =
            [(Modifier::RowMajor, Order::RowMajor), (Modifier::ColumnMajor, Order::ColumnMajor)];
        for (_, declared) in keywords.into_iter().filter(|(keyword, _)| name.has(*keyword)) {
            let Type::Numeric(Numeric { shape: Shape::Matrix(..), order, .. }) = &mut alias.ty
            else {
                fail!(at, "only a matrix can be `row_major` or `column_major`")
            };
            let agrees = *order.get_or_insert(declared) == declared;
            ensure!(agrees, at, "a matrix cannot be both `row_major` and `column_major`");
        }
        Ok(alias)
    }

    fn specifier(&mut self, specifier: &Specifier, at: Location) -> Result<Alias> {
        Ok(match specifier {
            Specifier::Void => Type::Void.into(),
            Specifier::Named(path) => {
                let predefined =
                    Type::predefined(&path.name.text).or_else(|| Type::of_dxc(&path.name.text));
                match (self.resolve(path)?, predefined) {
                    (Some(Symbol::Type(alias)), _) => alias,
                    (_, Some(ty)) => ty.into(),
                    _ => fail!(at, "`{}` is not a type", path.name.text),
                }
            }
            Specifier::Template { name, element, sizes } => {
                let element = element
                    .as_ref()
                    .map(|it| self.type_name(it, Usage::Element))
                    .transpose()?
                    .map(|it| it.ty);
                let sizes =
                    sizes.iter().map(|size| self.count(size)).collect::<Result<Vec<_>>>()?;
                checked(template(name, element, &sizes)?, at)?.into()
            }
            Specifier::Struct { name, bases, members } => {
                let anonymous = Name { text: "struct".into(), location: at };
                let scope = self.named_scope(name.as_ref().unwrap_or(&anonymous))?;
                self.structure(name.as_ref(), scope, bases, members, at)?.into()
            }
            Specifier::Interface(name) => {
                let alias = Alias::from(INTERFACE.holding(Type::Void, 0));
                self.declare(name, Symbol::Type(alias.clone())).map(|()| alias)?
            }
        })
    }

    /// The value of a constant that counts something.
    pub(super) fn count(&mut self, size: &syntax::Expression) -> Result<u32> {
        let value = self.expression(size)?;
        match value.constant().map(|values| &values[..]) {
            Some(&[count]) if count >= 0.0 => Ok(count as u32),
            _ => fail!(size.location, "expected one constant number that is not negative"),
        }
    }

    /// `element` with array dimensions, all of which must be given.
    pub(super) fn array(
        &mut self,
        element: Type,
        sizes: &[Option<syntax::Expression>],
        at: Location,
    ) -> Result<Type> {
        sizes.iter().rev().try_fold(element, |element, size| match size {
            Some(size) => array_of(element, self.count(size)?, size.location),
            None => fail!(at, "this array needs a length"),
        })
    }

    pub(super) fn typedef(&mut self, ty: &TypeName, declarators: &[Declarator]) -> Result<()> {
        let alias = self.type_name(ty, Usage::Type)?;
        for declarator @ Declarator { path, sizes, bindings, order, .. } in declarators {
            let is_bare = declarator.is_plain() && bindings.semantic.is_none();
            ensure!(
                is_bare,
                path.name.location,
                "a type cannot have a value, a semantic or a place"
            );
            let ty = self.array(alias.packed(*order), sizes, path.name.location)?;
            self.declare(&path.name, Symbol::Type(Alias { ty, ..alias }))?;
        }
        Ok(())
    }

    fn structure(
        &mut self,
        name: Option<&Name>,
        scope: usize,
        bases: &[syntax::Path],
        members: &[Declaration],
        at: Location,
    ) -> Result<Type> {
        let text = name.map_or("struct".into(), |name| name.text.clone());
        let mut structure =
            Struct { name: text, fields: vec![], scope, measure: Measure::default() };
        for base in bases {
            self.inherit(&mut structure, base)?;
        }
        let inherited = std::mem::take(&mut self.scopes[scope].symbols);
        self.within(scope, |checker| {
            members.iter().try_for_each(|member| checker.data_member(&mut structure, member, at))
        })?;
        let ty = checked(Type::Struct(Rc::new(structure)), at)?;
        self.scopes[scope].owner = Some(ty.clone());
        if let Some(name) = name {
            self.declare(name, Symbol::Type(ty.clone().into()))?;
        }
        // A method can use members that come after it, so bodies wait until all are declared.
        let mut methods = Vec::new();
        for member in members {
            if let Declaration::Function(method) = member {
                methods.push((self.within(scope, |it| it.declare_function(method))?, method));
            }
        }
        for (name, symbol) in inherited {
            self.scopes[scope].symbols.entry(name).or_insert(symbol);
        }
        for ((id, scope), method) in methods {
            self.define_function(id, scope, method)?;
        }
        Ok(ty)
    }

    fn inherit(&mut self, structure: &mut Struct, base: &syntax::Path) -> Result<()> {
        let at = base.name.location;
        match self.resolve(base)? {
            Some(Symbol::Type(Alias { ty: Type::Struct(base), .. })) => {
                ensure!(structure.fields.is_empty(), at, "a structure can have only one base");
                let symbols = self.scopes[base.scope].symbols.clone();
                self.budget.spend(8 * (symbols.len() + base.fields.len()), at)?;
                (structure.fields, structure.measure) = (base.fields.clone(), base.measure);
                self.scopes[structure.scope].symbols = symbols;
            }
            Some(Symbol::Type(alias))
                if alias.ty.object().is_some_and(|it| it.kind == INTERFACE) => {}
            _ => fail!(at, "`{}` is not a structure", base.name.text),
        }
        Ok(())
    }

    fn data_member(
        &mut self,
        structure: &mut Struct,
        member: &Declaration,
        at: Location,
    ) -> Result<()> {
        match member {
            Declaration::Variables(ty, declarators) if ty.has(Modifier::Static) => {
                self.variables(ty, declarators, Site::Member)
            }
            Declaration::Variables(name, declarators) => {
                let alias =
                    self.type_name(name, Usage::Declaration(&[Modifier::GloballyCoherent]))?;
                ensure!(!alias.is_const, name.location, "a field cannot be `const`");
                declarators
                    .iter()
                    .try_for_each(|it| self.field(structure, name, alias.packed(it.order), it))
            }

            Declaration::Function(_) => Ok(()),
            _ => fail!(at, "a structure can hold only variables and functions"),
        }
    }

    fn field(
        &mut self,
        structure: &mut Struct,
        type_name: &TypeName,
        element: Type,
        declarator: &Declarator,
    ) -> Result<()> {
        let name = &declarator.path.name;
        ensure!(element != Type::Void, name.location, "a field cannot be `void`");
        ensure!(
            declarator.is_plain(),
            name.location,
            "a field cannot have a value, a place or annotations"
        );
        let ty = self.array(element, &declarator.sizes, name.location)?;
        let semantic = declarator.bindings.semantic.as_ref();
        let varying = self.varying(type_name, semantic, name.location)?;
        // The gap before it counts too, so that the limit on weight also bounds addresses.
        structure.measure.weight += varying.decorations.offset.unwrap_or(0) as usize / 4;
        let field =
            Field { name: name.text.clone(), ty, start: structure.measure.components, varying };
        structure.measure = structure.measure.with(field.ty.measure(), 1);
        structure.fields.push(field.clone());
        self.declare(name, Symbol::Field(field))
    }

    pub(super) fn varying(
        &mut self,
        ty: &TypeName,
        semantic: Option<&Name>,
        location: Location,
    ) -> Result<Varying> {
        use Modifier::*;
        let is_constant = ty.has(NoInterpolation);
        let conflicts =
            is_constant && [Linear, Centroid, NoPerspective].iter().any(|&it| ty.has(it));
        ensure!(!conflicts, ty.location, "`nointerpolation` excludes other interpolation modes");
        let mode = match (is_constant, ty.has(NoPerspective)) {
            (true, _) => Mode::Constant,
            (_, true) => Mode::NoPerspective,
            _ => Mode::Perspective,
        };
        let site = match (ty.has(Sample), ty.has(Centroid)) {
            (true, _) => crate::Site::Sample,
            (_, true) => crate::Site::Centroid,
            _ => crate::Site::Center,
        };
        let semantic = semantic.map(|name| name.text.clone());
        let decorations = self.decorations(&ty.attributes)?;
        Ok(Varying { semantic, interpolation: Interpolation { mode, site }, decorations, location })
    }
}

pub(super) fn array_of(element: Type, length: u32, at: Location) -> Result<Type> {
    ensure!(element != Type::Void, at, "an array cannot hold `void`");
    let ty = Type::Array(Rc::new(element), length);
    let elements = ty.measure().weight / ty.innermost().measure().weight.max(1);
    let fits = (1..=ARRAY_LENGTH as usize).contains(&elements);
    ensure!(fits, at, "an array has 1 to {ARRAY_LENGTH} elements, not {elements}");
    checked(ty, at)
}

fn checked(ty: Type, at: Location) -> Result<Type> {
    let Measure { weight, depth, .. } = ty.measure();
    ensure!(weight <= COMPONENTS, at, "this type passes the limit of {COMPONENTS} components");
    ensure!(depth <= DEPTH, at, "this type nests deeper than the limit of {DEPTH}");
    Ok(ty)
}

fn template(name: &Name, element: Option<Type>, sizes: &[u32]) -> Result<Type> {
    let (at, keyword) = (name.location, &*name.text);
    if let Some(kind) = ObjectKind::named(keyword).or(ObjectKind::named_in_dxc(keyword)) {
        return object(kind, name, element, sizes);
    }
    let shape = match (keyword, sizes, &element) {
        ("vector", _, None) => return Ok(Base::Float.vector(4)),
        ("matrix", _, None) => return Ok(Base::Float.of(Shape::Matrix(4, 4))),
        ("vector", &[width @ 1..=4], _) => Shape::Vector(width as u8),
        ("matrix", &[rows @ 1..=4, columns @ 1..=4], _) => Shape::Matrix(rows as u8, columns as u8),
        _ => fail!(at, "expected a type, and from 1 to 4 for each dimension of the {keyword}"),
    };
    match element.and_then(|element| element.numeric()) {
        Some(Numeric { base, shape: Shape::Scalar, .. }) => Ok(base.of(shape)),
        _ => fail!(at, "the elements of a {keyword} must be scalars"),
    }
}

fn object(kind: ObjectKind, name: &Name, element: Option<Type>, sizes: &[u32]) -> Result<Type> {
    use ObjectKind::*;
    let (at, keyword) = (name.location, &name.text);
    let dimension = kind.dimension();
    let is_multisampled = dimension.is_some_and(Dimension::is_multisampled);
    let has_element =
        dimension.is_some() || kind.is_structured() || matches!(kind, Stream(_) | ConstantBuffer);
    let element = match (kind, element) {
        (Unsupported(_), _) => return Ok(kind.holding(Type::Void, 0)),
        (Texture(_), None) if !is_multisampled => Base::Float.vector(4),
        (SubpassInput(_), None) => Base::Float.vector(4),
        (_, None) if has_element => fail!(at, "expected `<` and a type after `{keyword}`"),
        (_, Some(element)) if has_element => {
            let is_data = element.size() > 0 && !element.has_objects();
            ensure!(is_data, at, "`{keyword}` holds numbers, not `{element}`");
            element
        }
        (_, None) => Type::Void,
        (_, Some(_)) => fail!(at, "`{keyword}` takes no type in brackets"),
    };
    if dimension.is_some() {
        ensure!(element.size() <= 4, at, "a texel has at most 4 components");
        let is_even = element.components().windows(2).all(|pair| pair[0] == pair[1]);
        let is_texel = is_even && !matches!(element, Type::Array(..));
        ensure!(is_texel, at, "a texel cannot be an array, or mix types");
    }
    ensure!(sizes != [0], at, "a texture cannot have 0 samples");
    ensure!(sizes.len() <= is_multisampled.into(), at, "`{keyword}` has too many arguments");
    Ok(kind.holding(element, sizes.first().copied().unwrap_or(0)))
}
