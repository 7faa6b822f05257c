//! The instructions of functions: which become calls, and the control flow that naga would misread.

use naga::MathFunction as Math;
use rustc_hash::{FxHashMap, FxHashSet};
use spirv::{GlslStd450Op as Glsl, ImageOperands, Op};

use super::Rewriter;
use super::declarations::Declarations;
use super::words::Instruction;
use crate::front::naga::intrinsic::{Function, Intrinsic, Operand};
use crate::front::naga::{Result, unsupported};
use crate::{Error, Op as Ir, Scalar};

/// naga may nest a function's blocks once for each branch, and recurses through them.
const MOST_BRANCHES: u32 = 16384;

/// The specification's limit on the cases of a switch.
const MOST_CASES: usize = 16383;

/// What is known of the function being rewritten.
#[derive(Default)]
pub struct Code {
    branches: u32,
    /// The merge block of the selection that the next instruction starts.
    merge: u32,
    /// The merge blocks of the loops and switches around the current block, innermost last.
    exits: Vec<u32>,
    /// The position of each block.
    order: FxHashMap<u32, usize>,
    /// The results of its instructions.
    results: FxHashSet<u32>,
}

impl Code {
    /// For the function whose instructions start `later`.
    pub fn new(later: &[Instruction], declarations: &Declarations) -> Self {
        let mut code = Self::default();
        for instruction in
            later.iter().take_while(|next| !matches!(next.op, Op::FunctionEnd | Op::Function))
        {
            match (instruction.op, instruction.operands) {
                (Op::Label, &[label]) => _ = code.order.insert(label, code.order.len()),
                (_, &[ty, result, ..]) if declarations.breadth(ty).is_ok() => {
                    _ = code.results.insert(result)
                }
                _ => {}
            }
        }
        code
    }
}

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
        let Instruction { op, operands, .. } = *instruction;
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
            Op::Phi => {
                for &[value, block] in instruction.split::<2>()?.1.as_chunks().0 {
                    let is_known =
                        self.code.results.contains(&value) || self.constants.contains(value);
                    if !is_known || !self.code.order.contains_key(&block) {
                        return Err(Error::new(format!(
                            "%{value} from %{block} is not a value from a block"
                        )));
                    }
                }
                self.output.copy(instruction);
            }
            Op::SelectionMerge => self.code.merge = instruction.word(0)?,
            Op::Switch => self.switch(instruction)?,
            _ => {
                if let Some(feature) = feature(op) {
                    return Err(unsupported(feature));
                }
                self.follow(instruction)?;
                self.output.push(op, operands);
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

    /// Keeps track of the constructs around the current block.
    fn follow(&mut self, instruction: &Instruction) -> Result<()> {
        let targets = match instruction.op {
            Op::Label => {
                let label = instruction.word(0)?;
                let ended = self.code.exits.iter().position(|&exit| exit == label);
                self.code.exits.truncate(ended.unwrap_or(usize::MAX));
                return Ok(());
            }
            Op::LoopMerge => return self.enter(instruction.word(0)?),
            Op::Branch => &[instruction.word(0)?][..],
            Op::BranchConditional => {
                self.branch()?;
                &instruction.split::<3>()?.0[1..]
            }
            _ => return Ok(()),
        };
        // naga would leave only the innermost construct.
        let outer = self.code.exits.split_last().map_or(&[][..], |(_, outer)| outer);
        if targets.iter().any(|target| outer.contains(target)) {
            return Err(unsupported("branches from a switch straight out of the loop around it"));
        }
        Ok(())
    }

    fn enter(&mut self, exit: u32) -> Result<()> {
        self.code.exits.push(exit);
        let limit = crate::limits::NESTING;
        if self.code.exits.len() > limit as usize {
            return Err(Error::new(format!(
                "loops and switches nest deeper than the limit of {limit}"
            )));
        }
        Ok(())
    }

    /// Counts a branch, and emits the merge instruction that was held back for it.
    fn branch(&mut self) -> Result<()> {
        self.code.branches += 1;
        if self.code.branches > MOST_BRANCHES {
            return Err(Error::new(format!(
                "the function passes the limit of {MOST_BRANCHES} branches"
            )));
        }
        match std::mem::take(&mut self.code.merge) {
            0 => {}
            merge => self.output.push(Op::SelectionMerge, &[merge, 0]),
        }
        Ok(())
    }

    /// naga puts the default case last, and the others in the order that they are listed. Where
    /// that would change what falls through to what, the default becomes a case like the others.
    fn switch(&mut self, instruction: &Instruction) -> Result<()> {
        let ([mut selector, mut default], rest) = instruction.split()?;
        let mut cases: Vec<[u32; 2]> = rest.as_chunks().0.to_vec();
        if cases.len() > MOST_CASES {
            return Err(Error::new(format!("the switch passes the limit of {MOST_CASES} cases")));
        }
        let merge = self.code.merge;
        let position = |code: &Code, label: u32| code.order.get(&label).copied();
        let is_before_default =
            |&[_, label]: &[u32; 2]| position(&self.code, label) < position(&self.code, default);
        if default != merge && !cases.iter().all(is_before_default) {
            let labels: Vec<u32> = cases.iter().map(|&[label, _]| label).collect();
            let taken: FxHashSet<_> = labels.iter().collect();
            let other = (0..).find(|label| !taken.contains(label)).unwrap_or_default();
            let result = [self.new_id(), self.new_id()];
            self.output.declare(Op::TypeInt, &[result[0], 32, 0]);
            let function = Function::Selector { labels, other };
            self.call(Intrinsic { function, integers: Some(Scalar::U32) }, result, &[selector]);
            cases.push([other, default]);
            (selector, default) = (result[1], merge);
        }
        cases.sort_by_key(|&[_, label]| position(&self.code, label));
        self.branch()?;
        self.output.push(Op::Switch, &[&[selector, default], cases.as_flattened()].concat());
        self.enter(merge)
    }
}
