//! Types, constants and global variables.
//!
//! One that cannot be read is kept as its fault, which surfaces only if the chosen entry point
//! reaches it. So a module may hold a ray tracer's types beside a shader that can run.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use spirv::{BuiltIn, Decoration, Dim, Op, StorageClass};

use super::binary::{Id, Instruction, split};
use super::fault::{Budget, Fault, Result};
use super::item::{Item, Path, Reference};
use super::outline::Outline;
use super::shape::{Image, Kind, Role, Shape};
use super::specialise;
use crate::front::Options;
use crate::{Dimension, Scalar};

/// An `OpVariable`.
#[derive(Clone, Copy)]
pub struct Variable<'a> {
    pub instruction: Instruction<'a>,
    pub id: Id,
    pub class: StorageClass,
    pub pointer_type: Id,
    pub initializer: Option<Id>,
}

impl<'a> Variable<'a> {
    pub fn read(instruction: Instruction<'a>) -> Result<Self> {
        let ([pointer_type, id, class], rest) = instruction.split()?;
        let Some(class) = StorageClass::from_u32(class) else {
            fail!("the storage class {class} is unknown")
        };
        Ok(Self { instruction, id, class, pointer_type, initializer: rest.first().copied() })
    }
}

#[derive(Default)]
pub struct Globals<'a> {
    shapes: FxHashMap<Id, Result<Rc<Shape>>>,
    /// The constants, and a pointer to each variable.
    items: FxHashMap<Id, Result<Item>>,
    pub variables: FxHashMap<Id, Variable<'a>>,
    /// The constant that overrides every entry point's workgroup size.
    pub workgroup_size: Option<Id>,
}

impl<'a> Globals<'a> {
    pub fn read(outline: &Outline<'a>, options: &Options) -> Result<Self> {
        let mut globals = Self::default();
        let mut budget = Budget::default();
        for &instruction in &outline.declarations {
            let declared = globals.declare(instruction, outline, options, &mut budget);
            declared.map_err(|fault| instruction.place(fault))?;
        }
        Ok(globals)
    }

    pub fn shape(&self, id: Id) -> Result<Rc<Shape>> {
        self.shapes.get(&id).cloned().unwrap_or_else(|| fail!("%{id} is not a type"))
    }

    pub fn item(&self, id: Id) -> Result<Item> {
        self.items.get(&id).cloned().unwrap_or_else(|| fail!("%{id} has no value here"))
    }

    /// The bits of a scalar constant.
    pub fn scalar(&self, id: Id) -> Result<u32> {
        match self.item(id)?.components() {
            Some(&[bits]) => Ok(bits),
            _ => fail!("%{id} is not a scalar constant"),
        }
    }

    /// The type of what a variable holds.
    pub fn contents(&self, variable: &Variable) -> Result<Rc<Shape>> {
        match &self.shape(variable.pointer_type)?.kind {
            Kind::Pointer(target) => Ok(target.clone()),
            _ => fail!("the type of the variable %{} is not a pointer", variable.id),
        }
    }

    fn declare(
        &mut self,
        instruction: Instruction<'a>,
        outline: &Outline,
        options: &Options,
        budget: &mut Budget,
    ) -> Result<()> {
        let op = instruction.op;
        let place = |fault| instruction.place(fault);
        if op.is_type() || op == Op::TypeForwardPointer {
            let ([id], operands) = instruction.split()?;
            let shape = self.kind(op, operands).and_then(|kind| Shape::new(id, kind));
            // A forward pointer is declared twice, and refused both times.
            if let Some(Ok(_)) = self.shapes.insert(id, shape.map_err(place)) {
                fail!("%{id} is defined twice");
            }
            return Ok(());
        }
        if !(op.is_constant() || matches!(op, Op::Undef | Op::Variable | Op::UntypedVariableKHR)) {
            fail!("Op{op:?} cannot stand outside a function");
        }
        let ([ty, id], operands) = instruction.split()?;
        let item = if op == Op::Variable {
            self.variables.insert(id, Variable::read(instruction)?);
            Ok(Reference::Pointer(Path::to(id)).into())
        } else {
            let default = self.constant(op, ty, operands, budget).map_err(place);
            specialise::overridden(&default, id, &outline.annotations, options)?.map_or(default, Ok)
        };
        let built_in = outline.annotations.find((id, None), Decoration::BuiltIn);
        if op.is_constant() && built_in == Some(BuiltIn::WorkgroupSize as u32) {
            self.workgroup_size = Some(id);
        }
        if self.items.insert(id, item).is_some() {
            fail!("%{id} is defined twice");
        }
        Ok(())
    }

    fn kind(&self, op: Op, operands: &[u32]) -> Result<Kind> {
        let scalar = |scalar: Scalar| Kind::Vector(scalar.vector(1));
        Ok(match (op, operands) {
            (Op::TypeVoid, _) => Kind::Void,
            (Op::TypeBool, _) => scalar(Scalar::Bool),
            (Op::TypeInt, [32, 0]) => scalar(Scalar::U32),
            (Op::TypeInt, [32, _]) => scalar(Scalar::I32),
            (Op::TypeInt, [bits, _]) => fail!("{bits}-bit integers are not supported"),
            (Op::TypeFloat, [32]) => scalar(Scalar::F32),
            (Op::TypeFloat, [bits, ..]) => fail!("{bits}-bit floats are not supported"),
            (Op::TypeVector, &[component, width @ 2..=4]) => {
                Kind::Vector(self.shape(component)?.ty()?.scalar.vector(width as u8))
            }
            (Op::TypeMatrix, &[column, columns @ 2..=4]) => {
                let column = self.shape(column)?;
                if column.ty()?.width < 2 {
                    fail!("the columns of a matrix are vectors");
                }
                Kind::Matrix { column, columns }
            }
            (Op::TypeArray, &[element, length]) => match self.scalar(length)? {
                0 => fail!("an array has at least one element"),
                length => Kind::Array { element: self.shape(element)?, length },
            },
            (Op::TypeRuntimeArray, &[element]) => {
                Kind::Array { element: self.shape(element)?, length: 0 }
            }
            (Op::TypeStruct, members) => {
                Kind::structure(members.iter().map(|&id| self.shape(id)).collect::<Result<_>>()?)
            }
            (Op::TypeImage, _) => Kind::Image(self.image(operands)?),
            (Op::TypeSampledImage, &[image]) => match self.shape(image)?.kind {
                Kind::Image(image) => Kind::Image(image),
                _ => fail!("%{image} is not a type of image"),
            },
            (Op::TypeSampler, _) => Kind::Sampler,
            (Op::TypePointer | Op::TypeForwardPointer, &[class, ..])
                if class == StorageClass::PhysicalStorageBuffer as u32 =>
            {
                return Err(Fault::unsupported("buffer references"));
            }
            (Op::TypePointer, &[_, target]) => Kind::Pointer(self.shape(target)?),
            _ => return Err(refusal(op)),
        })
    }

    fn image(&self, operands: &[u32]) -> Result<Image> {
        use Dimension::*;
        let ([scalar, dim, depth, arrayed, multisampled, sampled], _) = split(operands)?;
        let is_array = arrayed != 0;
        let mut role = if sampled == 2 { Role::Storage } else { Role::Sampled };
        let pictures =
            if multisampled != 0 { [D2Multisampled, D2MultisampledArray] } else { [D2, D2Array] };
        let [single, layered] = match Dim::from_u32(dim) {
            Some(Dim::Dim1D) => [D1, D1Array],
            Some(Dim::Dim2D) => pictures,
            Some(Dim::Dim3D) => [D3; 2],
            Some(Dim::DimCube) if role == Role::Storage => {
                role = Role::StorageCube { is_array };
                [D2Array; 2]
            }
            Some(Dim::DimCube) => [Cube, CubeArray],
            Some(Dim::DimBuffer) => [Buffer; 2],
            Some(Dim::DimSubpassData) => {
                role = Role::Attachment;
                [pictures[0]; 2]
            }
            _ => return Err(Fault::unsupported("rectangle and tile images")),
        };
        let dimension = if is_array { layered } else { single };
        Ok(Image {
            dimension,
            scalar: self.shape(scalar)?.ty()?.scalar,
            role,
            is_depth: depth == 1,
        })
    }

    /// The value that the module gives a constant.
    fn constant(&self, op: Op, ty: Id, operands: &[u32], budget: &mut Budget) -> Result<Item> {
        let shape = self.shape(ty)?;
        match op {
            Op::ConstantTrue | Op::SpecConstantTrue => Item::literal(shape.ty()?, &[u32::MAX]),
            Op::ConstantFalse | Op::SpecConstantFalse | Op::ConstantNull | Op::Undef => {
                Ok(Item::zero(&shape))
            }
            Op::Constant | Op::SpecConstant => Item::literal(shape.ty()?, operands),
            Op::ConstantComposite | Op::SpecConstantComposite => {
                let parts = operands.iter().map(|&id| self.item(id)).collect::<Result<Vec<_>>>()?;
                match shape.kind {
                    Kind::Vector(ty) => Item::literal(ty, &specialise::joined(&parts)?),
                    _ => Item::aggregate(&shape, parts),
                }
            }
            Op::SpecConstantOp => {
                specialise::evaluate(&shape, operands, |id| self.item(id), budget)
            }
            _ => Err(refusal(op)),
        }
    }
}

/// The feature that an instruction belongs to, if that is out of scope.
pub fn feature(op: Op) -> Option<&'static str> {
    const FEATURES: [(&[&str], &str); 11] = [
        (&["Sparse"], "sparse images"),
        (&["RayQuery", "AccelerationStructure"], "ray queries"),
        (&["Ray", "Intersection", "Callable", "HitObject"], "ray tracing instructions"),
        (&["Mesh"], "mesh shaders"),
        (&["Cooperative", "Tensor"], "cooperative matrices and vectors"),
        (&["Interlock"], "fragment shader interlocks"),
        (&["Quad"], "quad operations of subgroups"),
        (&["AtomicF"], "arithmetic atomics on floats"),
        (&["ToPtr", "PtrTo"], "buffer references"),
        (&["Untyped"], "untyped pointers"),
        (&["Ptr"], "variable pointers"),
    ];
    let name = format!("{op:?}");
    let found = FEATURES.iter().find(|(words, _)| words.iter().any(|word| name.contains(word)));
    found.map(|&(_, feature)| feature)
}

/// The fault of an instruction that is out of scope, or whose operands are.
pub fn refusal(op: Op) -> Fault {
    feature(op)
        .map_or_else(|| Fault::new(format!("this Op{op:?} is not supported")), Fault::unsupported)
}
