//! The instructions of functions, and which of them become calls.

use naga::MathFunction as Math;
use spirv::{GlslStd450Op as Glsl, ImageOperands, Op};

use super::Rewriter;
use super::words::Instruction;
use crate::front::naga::intrinsic::{Function, Intrinsic, Operand};
use crate::front::naga::{Result, unsupported};
use crate::{Op as Ir, Scalar};

fn with(integers: Scalar, function: Function) -> Option<Intrinsic> {
    Some(Intrinsic { function, integers: Some(integers) })
}

/// naga goes by the operands' types where SPIR-V goes by the operation, and ignores NaN.
fn core_intrinsic(op: Op) -> Option<Intrinsic> {
    use Function::{Apply, Compare, Convert, Extended};
    use Scalar::{I32, U32};
    let none_of = |any_of| Compare { any_of, negated: true };
    Some(Intrinsic::from(match op {
        Op::SDiv => return with(I32, Apply(Ir::Div)),
        Op::SRem => return with(I32, Apply(Ir::Rem)),
        Op::SMod => return with(I32, Function::Modulo),
        Op::ShiftRightArithmetic => return with(I32, Apply(Ir::Shr)),
        Op::ShiftRightLogical => return with(U32, Apply(Ir::Shr)),
        Op::ConvertSToF => return with(I32, Function::Copy),
        Op::ConvertUToF => return with(U32, Function::Copy),
        Op::BitFieldSExtract => return with(I32, Function::Math(Math::ExtractBits)),
        Op::BitFieldUExtract => return with(U32, Function::Math(Math::ExtractBits)),
        Op::SMulExtended => return with(I32, Extended(Ir::Mul, Ir::MulHigh)),
        Op::UMulExtended => Extended(Ir::Mul, Ir::MulHigh),
        Op::IAddCarry => Extended(Ir::Add, Ir::Carry),
        Op::ISubBorrow => Extended(Ir::Sub, Ir::Borrow),
        Op::ShiftLeftLogical => Apply(Ir::Shl),
        Op::BitCount => Function::Math(Math::CountOneBits),
        Op::ConvertFToS => Convert(I32),
        Op::QuantizeToF16 => Function::Math(Math::QuantizeToF16),
        Op::FOrdNotEqual => Compare { any_of: &[Ir::Lt, Ir::Gt], negated: false },
        Op::FUnordEqual => none_of(&[Ir::Lt, Ir::Gt]),
        Op::FUnordLessThan => none_of(&[Ir::Ge]),
        Op::FUnordLessThanEqual => none_of(&[Ir::Gt]),
        Op::FUnordGreaterThan => none_of(&[Ir::Le]),
        Op::FUnordGreaterThanEqual => none_of(&[Ir::Lt]),
        Op::CopyLogical | Op::Image => Function::Copy,
        Op::SampledImage => Function::Combine,
        Op::ImageQuerySize | Op::ImageQuerySizeLod => Function::Size,
        Op::ImageQueryLevels => Function::Levels,
        Op::ImageQuerySamples => Function::Samples,
        Op::ImageQueryLod => Function::LevelOfDetail,
        _ => return None,
    }))
}

fn extended_intrinsic(op: Glsl) -> Option<Intrinsic> {
    use Scalar::{I32, U32};
    let (integers, function) = match op {
        Glsl::InterpolateAtCentroid => return Some(Function::AtCentroid.into()),
        Glsl::InterpolateAtSample => return Some(Function::AtSample.into()),
        Glsl::InterpolateAtOffset => return Some(Function::AtOffset.into()),
        Glsl::Modf | Glsl::ModfStruct => (None, Math::Modf),
        Glsl::Frexp | Glsl::FrexpStruct => (None, Math::Frexp),
        Glsl::FindILsb => (None, Math::FirstTrailingBit),
        Glsl::FindSMsb => (Some(I32), Math::FirstLeadingBit),
        Glsl::FindUMsb => (Some(U32), Math::FirstLeadingBit),
        Glsl::Ldexp => (Some(I32), Math::Ldexp),
        Glsl::SAbs => (Some(I32), Math::Abs),
        Glsl::SSign => (Some(I32), Math::Sign),
        Glsl::SMin => (Some(I32), Math::Min),
        Glsl::UMin => (Some(U32), Math::Min),
        Glsl::SMax => (Some(I32), Math::Max),
        Glsl::UMax => (Some(U32), Math::Max),
        Glsl::SClamp => (Some(I32), Math::Clamp),
        Glsl::UClamp => (Some(U32), Math::Clamp),
        _ => return None,
    };
    Some(Intrinsic { function: Function::Math(function), integers })
}

type TextureFunction = fn(Vec<Operand>) -> Function;

/// What an image instruction does, and the operands that it always has after the coordinate.
fn texture_function(op: Op) -> Option<(TextureFunction, &'static [Operand])> {
    use Function::{Fetch, Gather, Sample};
    use Operand::{Channel, ProjectedByNext, Reference};
    Some(match op {
        Op::ImageSampleImplicitLod | Op::ImageSampleExplicitLod => (Sample, &[]),
        Op::ImageSampleDrefImplicitLod | Op::ImageSampleDrefExplicitLod => (Sample, &[Reference]),
        Op::ImageSampleProjImplicitLod | Op::ImageSampleProjExplicitLod => {
            (Sample, &[ProjectedByNext])
        }
        Op::ImageSampleProjDrefImplicitLod | Op::ImageSampleProjDrefExplicitLod => {
            (Sample, &[Reference, ProjectedByNext])
        }
        Op::ImageGather => (Gather, &[Channel]),
        Op::ImageDrefGather => (Gather, &[Reference]),
        Op::ImageFetch | Op::ImageRead => (Fetch, &[]),
        _ => return None,
    })
}

/// In the order of their bits, which is the order of their arguments.
const IMAGE_OPERANDS: [(ImageOperands, Operand); 7] = [
    (ImageOperands::BIAS, Operand::Bias),
    (ImageOperands::LOD, Operand::Level),
    (ImageOperands::GRAD, Operand::Gradients),
    (ImageOperands::CONST_OFFSET, Operand::Offset),
    (ImageOperands::OFFSET, Operand::Offset),
    (ImageOperands::CONST_OFFSETS, Operand::Offsets),
    (ImageOperands::SAMPLE, Operand::Level),
];

/// What to call an instruction that is out of scope.
fn feature(op: Op) -> Option<&'static str> {
    const PREFIXES: [(&str, &str); 6] = [
        ("Atomic", "atomics"),
        ("ImageTexelPointer", "atomics"),
        ("ImageWrite", "writes to storage textures"),
        ("ImageSparse", "sparse textures"),
        ("Group", "subgroup operations"),
        ("Subgroup", "subgroup operations"),
    ];
    let name = format!("{op:?}");
    PREFIXES.iter().find(|(prefix, _)| name.starts_with(prefix)).map(|&(_, feature)| feature)
}

impl Rewriter<'_> {
    pub fn code(&mut self, instruction: &Instruction) -> Result<()> {
        let op = instruction.op;
        if let Some(intrinsic) = core_intrinsic(op) {
            let (result, arguments) = instruction.split()?;
            self.call(intrinsic, result, arguments);
            return Ok(());
        }
        if let Some((function, fixed)) = texture_function(op) {
            return self.texture(instruction, function, fixed);
        }
        match op {
            Op::ExtInst => {
                let ([ty, id, _, number], arguments) = instruction.split()?;
                match Glsl::from_u32(number).and_then(extended_intrinsic) {
                    Some(intrinsic) => self.call(intrinsic, [ty, id], arguments),
                    None => self.output.copy(instruction),
                }
            }
            Op::DemoteToHelperInvocation => {
                let result = [self.declarations.void, self.new_id()];
                self.call(Function::Demote, result, &[]);
            }
            Op::TerminateInvocation => self.output.push(Op::Kill, &[]),
            // The operands left out are hints about memory.
            Op::Load => self.output.push(op, &instruction.split::<3>()?.0),
            Op::Store | Op::CopyMemory => self.output.push(op, &instruction.split::<2>()?.0),
            Op::CompositeInsert => {
                self.spend(self.declarations.breadth(instruction.word(0)?)?)?;
                self.output.copy(instruction);
            }
            _ => {
                if let Some(feature) = feature(op) {
                    return Err(unsupported(feature));
                }
                self.flow(instruction)?;
            }
        }
        Ok(())
    }

    fn texture(
        &mut self,
        instruction: &Instruction,
        function: TextureFunction,
        fixed: &[Operand],
    ) -> Result<()> {
        let (result, rest) = instruction.split()?;
        let count =
            2 + fixed.iter().filter(|&&operand| operand != Operand::ProjectedByNext).count();
        let (arguments, optional) =
            rest.split_at_checked(count).ok_or_else(|| instruction.too_short())?;
        let (mask, optional) =
            optional.split_first().map_or((0, optional), |(&mask, rest)| (mask, rest));
        let mask = ImageOperands::from_bits_truncate(mask);
        if mask.intersects(ImageOperands::MIN_LOD | ImageOperands::OFFSETS) {
            return Err(unsupported("level of detail clamps and varying gather offsets"));
        }
        let present = IMAGE_OPERANDS.iter().filter(|(bit, _)| mask.contains(*bit));
        let mut list = [&[Operand::Coordinate], fixed].concat();
        list.extend(present.map(|&(_, operand)| operand));
        self.call(function(list), result, &[arguments, optional].concat());
        Ok(())
    }
}
