//! Buffers: their layouts, packed as Direct3D does unless stated, and reading members by name.

use super::expressions::Term;
use super::scopes::Item;
use super::*;

/// A list of members: a buffer's or a structure's.
type ListId = usize;

/// How to reach into a member.
#[derive(Clone)]
struct Field {
    offset: u32,
    /// One for each index that it takes, outermost last.
    strides: Vec<u32>,
    element: Element,
}

#[derive(Clone, Copy)]
enum Element {
    Vector(Type),
    Struct(ListId),
}

/// Every member, found without a search.
#[derive(Default)]
pub struct Fields {
    lists: Vec<HashMap<String, Field>>,
    /// The list of each buffer.
    buffers: Vec<ListId>,
    /// The first constant buffer with a member of each name.
    owners: HashMap<String, BufferId>,
}

/// A layout as it is parsed.
struct Shape {
    layout: Layout,
    size: u32,
    strides: Vec<u32>,
    element: Element,
}

fn align(bytes: u32, alignment: u32) -> u32 {
    bytes.div_ceil(alignment).saturating_mul(alignment)
}

/// The size of `count` parts of `size` bytes, `stride` apart.
fn span(count: u32, stride: u32, size: u32) -> u32 {
    count.saturating_sub(1).saturating_mul(stride).saturating_add(size)
}

impl<'a> Parser<'a> {
    pub(super) fn buffer_declaration(&mut self, kind: BufferKind) -> Result<()> {
        let name = self.name()?;
        let alignment = if kind == BufferKind::Constant { 16 } else { 4 };
        let writable = kind == BufferKind::Workgroup
            || (kind != BufferKind::Constant && self.at_writable_register());
        let (slot, element) = if kind == BufferKind::Workgroup && self.token.text != "@" {
            (Slot::default(), 0)
        } else {
            self.slot(words::buffer_class(kind, writable))?
        };
        let has_counter = self.eat("counter");
        let size = self.after("size", Self::whole)?;
        let defaults = self.after("defaults", |this| {
            this.expect("[")?;
            this.list("]", Self::whole)
        })?;
        let (members, end, list) = self.members(alignment)?;
        let id = self.builder.add_buffer(Buffer {
            name: self.spelled(name)?,
            slot,
            element,
            kind,
            size: size.unwrap_or(align(end, alignment)),
            members,
            defaults: defaults.unwrap_or_default(),
            writable,
            has_counter,
            location: self.location(name),
        });
        self.fields.buffers.push(list);
        if kind == BufferKind::Constant {
            for member in self.fields.lists[list].keys() {
                self.fields.owners.entry(member.clone()).or_insert(id);
            }
        }
        self.declare_global(name, Item::Buffer(id))
    }

    /// `{ name: layout @offset, ... }`, and where the members end. `alignment` is that of
    /// everything but vectors, which only avoid crossing it.
    fn members(&mut self, alignment: u32) -> Result<(Vec<Member>, u32, ListId)> {
        let mut end = 0;
        let mut fields = HashMap::new();
        self.expect("{")?;
        let members = self.list("}", |this| {
            let name = this.member_name()?;
            this.expect(":")?;
            let Shape { layout, size, strides, element } = this.shape(alignment)?;
            let fits = matches!(layout, Layout::Vector(_)) && end % alignment + size <= alignment;
            let packed = if fits { end } else { align(end, alignment) };
            let offset = this.after("@", Self::whole)?.unwrap_or(packed);
            end = end.max(offset.saturating_add(size));
            fields.entry(name.clone()).or_insert(Field { offset, strides, element });
            Ok(Member { name, offset, layout })
        })?;
        self.fields.lists.push(fields);
        Ok((members, end, self.fields.lists.len() - 1))
    }

    /// Keywords are no obstacle here.
    fn member_name(&mut self) -> Result<String> {
        if self.token.kind != Kind::Name {
            return Err(self.expected("the name of a member"));
        }
        let name = self.advance();
        self.spelled(name)
    }

    fn shape(&mut self, alignment: u32) -> Result<Shape> {
        if self.eat("[") {
            self.nested(|this| this.array_shape(alignment))
        } else if self.eat("matrix") {
            self.matrix_shape(alignment)
        } else if self.token.text == "{" {
            let (members, size, list) = self.nested(|this| this.members(alignment))?;
            let (layout, element) = (Layout::Struct(members), Element::Struct(list));
            Ok(Shape { layout, size, strides: Vec::new(), element })
        } else {
            let ty = self.ty()?;
            let (layout, element) = (Layout::Vector(ty), Element::Vector(ty));
            Ok(Shape { layout, size: 4 * u32::from(ty.width), strides: Vec::new(), element })
        }
    }

    fn stride(&mut self, size: u32, alignment: u32) -> Result<u32> {
        Ok(self.after("stride", Self::whole)?.unwrap_or(align(size, alignment)))
    }

    /// After `[`: `layout; length] stride bytes`.
    fn array_shape(&mut self, alignment: u32) -> Result<Shape> {
        let Shape { layout, size, mut strides, element } = self.shape(alignment)?;
        let length = self.after(";", Self::whole)?.unwrap_or(0);
        self.expect("]")?;
        let stride = self.stride(size, alignment)?;
        strides.push(stride);
        let layout = Layout::Array { element: Box::new(layout), length, stride };
        Ok(Shape { layout, size: span(length, stride, size), strides, element })
    }

    /// After `matrix`: `(scalar, rows, columns) row_major stride bytes`.
    fn matrix_shape(&mut self, alignment: u32) -> Result<Shape> {
        self.expect("(")?;
        let scalar = self.word(words::SCALARS)?;
        let rows: u8 = self.expect(",").and_then(|()| self.whole())?;
        let columns: u8 = self.expect(",").and_then(|()| self.whole())?;
        self.expect(")")?;
        let row_major = self.eat("row_major");
        let (count, width) = if row_major { (rows, columns) } else { (columns, rows) };
        let vector_size = 4 * u32::from(width);
        let stride = self.stride(vector_size, alignment)?;
        Ok(Shape {
            layout: Layout::Matrix { scalar, rows, columns, row_major, stride },
            size: span(count.into(), stride, vector_size),
            strides: vec![stride],
            element: Element::Vector(scalar.vector(width)),
        })
    }

    /// After a buffer's name: the path to one of its vectors.
    pub(super) fn buffer_place(
        &mut self,
        name: Token<'a>,
        buffer: BufferId,
    ) -> Result<(Address, Type)> {
        let Buffer { kind, size, .. } = self.builder.module()[buffer];
        let strides = if kind == BufferKind::Structured { vec![size] } else { Vec::new() };
        let element = Element::Struct(self.fields.buffers[buffer.index()]);
        self.path(name, buffer, Field { offset: 0, strides, element })
    }

    /// After a name that is nothing else: a constant buffer's member, if there is one.
    pub(super) fn bare_member(&mut self, name: Token<'a>) -> Result<Option<Value>> {
        let member = self.spelled(name)?;
        let Some(&buffer) = self.fields.owners.get(&member) else { return Ok(None) };
        let field = self.fields.lists[self.fields.buffers[buffer.index()]][&member].clone();
        let (address, ty) = self.path(name, buffer, field)?;
        self.read_member(name, address, ty).map(Some)
    }

    fn path(
        &mut self,
        name: Token<'a>,
        buffer: BufferId,
        mut field: Field,
    ) -> Result<(Address, Type)> {
        let (mut offset, mut index) = (0_i128, None);
        let ty = loop {
            offset += i128::from(field.offset);
            for &stride in field.strides.iter().rev() {
                let bracket = self.token;
                self.expect("[")?;
                match self.expression()? {
                    Term::Whole(whole, _) => offset += i128::from(whole) * i128::from(stride),
                    Term::Value(value) if index.is_none() => index = Some((value, stride)),
                    Term::Value(_) => {
                        return Err(self.error(bracket, "only one index of a read can be a value"));
                    }
                }
                self.expect("]")?;
            }
            match field.element {
                Element::Vector(ty) => break ty,
                Element::Struct(list) => field = self.field(list)?,
            }
        };
        let offset =
            offset.try_into().map_err(|_| self.error(name, "the offset is out of range"))?;
        Ok((Address { buffer, offset, index }, ty))
    }

    pub(super) fn read_member(
        &mut self,
        name: Token<'a>,
        address: Address,
        ty: Type,
    ) -> Result<Value> {
        if ty.scalar != Scalar::Bool {
            return self.define(name, address.read(ty));
        }
        let words = self.define(name, address.read(Scalar::U32.vector(ty.width)))?;
        self.define(name, Expression::Convert(Scalar::Bool, words))
    }

    fn field(&mut self, list: ListId) -> Result<Field> {
        self.expect(".")?;
        let token = self.token;
        let name = self.member_name()?;
        let field = self.fields.lists[list].get(&name).cloned();
        field.ok_or_else(|| self.error(token, format!("there is no member `{name}`")))
    }
}
