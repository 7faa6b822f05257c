//! What the text-file cases cannot hold: reflection, and modules that are generated or damaged.

use spirv::{Decoration, ExecutionModel, Op, StorageClass};

use super::compile;
use crate::front::Options;
use crate::{Action, Error, Expression, Module, Slot, walk};

const MAIN: u32 = 1;
const VOID: u32 = 2;
const ACTION: u32 = 3;
const BOOL: u32 = 4;
const TRUE: u32 = 5;
const UINT: u32 = 6;
const ONE: u32 = 7;
/// The first identifier that a test may use.
const FREE: u32 = 10;

struct Assembler(Vec<u32>);

type Header = fn(&mut Assembler, u32, u32);

impl Assembler {
    /// A pixel shader called `go`, as far as its first types and constants.
    fn new() -> Self {
        let mut module = Self(vec![spirv::MAGIC_NUMBER, 0x0001_0000, 0, 1 << 20, 0]);
        let name = u32::from_le_bytes(*b"go\0\0");
        module.add(Op::EntryPoint, &[ExecutionModel::Fragment as u32, MAIN, name]);
        module.add(Op::TypeVoid, &[VOID]);
        module.add(Op::TypeFunction, &[ACTION, VOID]);
        module.add(Op::TypeBool, &[BOOL]);
        module.add(Op::ConstantTrue, &[BOOL, TRUE]);
        module.add(Op::TypeInt, &[UINT, 32, 0]);
        module.add(Op::Constant, &[UINT, ONE, 1]);
        module
    }

    /// Returns the instruction's offset.
    fn add(&mut self, op: Op, operands: &[u32]) -> usize {
        let offset = 4 * self.0.len();
        self.0.push((operands.len() as u32 + 1) << 16 | op as u32);
        self.0.extend(operands);
        offset
    }

    /// Adds a function, whose first block `body` goes on with and whose last one returns.
    fn function<T>(&mut self, id: u32, body: impl FnOnce(&mut Self) -> T) -> T {
        self.add(Op::Function, &[VOID, id, 0, ACTION]);
        self.add(Op::Label, &[id + (1 << 19)]);
        let result = body(self);
        self.add(Op::Return, &[]);
        self.add(Op::FunctionEnd, &[]);
        result
    }

    /// Constructs, each within the one before. `header` is given the merge block and the inner one.
    fn nest(&mut self, depth: u32, header: Header) {
        let merges = (0..depth).map(|level| (1 << 18) + 3 * level);
        for merge in merges.clone() {
            self.add(Op::Branch, &[merge + 1]);
            self.add(Op::Label, &[merge + 1]);
            header(self, merge, merge + 2);
            self.add(Op::Label, &[merge + 2]);
        }
        for merge in merges.rev() {
            self.add(Op::Branch, &[merge]);
            self.add(Op::Label, &[merge]);
        }
    }

    fn compile(&self) -> Result<Module, Error> {
        let bytes: Vec<u8> = self.0.iter().flat_map(|word| word.to_le_bytes()).collect();
        compile(&bytes, &Options::default())
    }

    fn assert_refused(&self, cause: &str, offset: Option<usize>) {
        let message = self.compile().unwrap_err().to_string();
        let place = offset.map_or("at byte ".into(), |offset| format!("at byte {offset}"));
        assert!(message.contains(cause) && message.contains(&place), "{cause} {place}: {message}");
    }
}

#[test]
fn a_module_reads_in_either_byte_order_and_not_when_cut_short() {
    let mut module = Assembler::new();
    module.function(MAIN, |_| {});
    for order in [u32::to_le_bytes, u32::to_be_bytes] {
        let bytes: Vec<u8> = module.0.iter().copied().flat_map(order).collect();
        assert_eq!(compile(&bytes, &Options::default()).unwrap().name(), "go");
        for length in 0..bytes.len() {
            assert!(compile(&bytes[..length], &Options::default()).is_err());
        }
    }
}

#[test]
fn a_fault_names_its_instruction() {
    let faults: [(Op, &[u32], &str); 7] = [
        (Op::IAdd, &[UINT, FREE, ONE, 99], "%99 has no value"),
        (Op::FAdd, &[UINT, FREE, ONE, ONE], "holds u32, where f32 is needed"),
        (Op::IAdd, &[UINT], "too few operands"),
        (Op::CompositeExtract, &[UINT, FREE, ONE, 3], "has no part 3"),
        (Op::FunctionCall, &[VOID, FREE, MAIN], "`go` calls itself"),
        (Op::BeginInvocationInterlockEXT, &[], "fragment shader interlocks are not supported"),
        // Only the IR's validator finds this one.
        (Op::Bitcast, &[UINT, FREE, TRUE], "a bool cannot be bitcast"),
    ];
    for (op, operands, cause) in faults {
        let mut module = Assembler::new();
        let offset = module.function(MAIN, |module| module.add(op, operands));
        module.assert_refused(cause, Some(offset));
    }
}

#[test]
fn a_cycle_that_is_no_loop_is_refused() {
    let mut module = Assembler::new();
    let offset = module.function(MAIN, |module| {
        module.add(Op::Branch, &[FREE]);
        module.add(Op::Label, &[FREE]);
        let offset = module.add(Op::BranchConditional, &[TRUE, FREE, FREE + 1]);
        module.add(Op::Label, &[FREE + 1]);
        offset
    });
    module.assert_refused("is not structured", Some(offset));
}

/// Tests run on threads with 2 MiB of stack, which is all that the reader may count on.
#[test]
fn nesting_without_end_is_refused() {
    let headers: [Header; 3] = [
        |module, merge, inner| {
            module.add(Op::SelectionMerge, &[merge, 0]);
            module.add(Op::BranchConditional, &[TRUE, inner, merge]);
        },
        |module, merge, inner| {
            module.add(Op::SelectionMerge, &[merge, 0]);
            module.add(Op::Switch, &[ONE, inner]);
        },
        |module, merge, inner| {
            module.add(Op::LoopMerge, &[merge, merge + 1, 0]);
            module.add(Op::BranchConditional, &[TRUE, inner, merge]);
        },
    ];
    for header in headers {
        let mut blocks = Assembler::new();
        blocks.function(MAIN, |module| module.nest(10_000, header));
        blocks.assert_refused("nest deeper than the limit", None);
    }

    let mut calls = Assembler::new();
    calls.function(MAIN, |module| module.add(Op::FunctionCall, &[VOID, 9, FREE]));
    for id in FREE..10_000 {
        calls.function(id, |module| module.add(Op::FunctionCall, &[VOID, 9, id + 1]));
    }
    calls.assert_refused("nest deeper than the limit", None);

    let mut types = Assembler::new();
    types.add(Op::TypeStruct, &[FREE, UINT]);
    for id in FREE..100_000 {
        types.add(Op::TypeStruct, &[id + 1, id]);
    }
    types.function(MAIN, |module| module.add(Op::Undef, &[100_000, 9]));
    types.assert_refused("types nest deeper than the limit", None);
}

#[test]
fn a_type_that_multiplies_without_end_is_refused() {
    let mut module = Assembler::new();
    module.add(Op::TypeStruct, &[FREE]);
    for id in FREE..60 {
        module.add(Op::TypeStruct, &[id + 1, id, id]);
    }
    let class = StorageClass::Function as u32;
    module.add(Op::TypePointer, &[61, class, 60]);
    let offset = module.function(MAIN, |module| module.add(Op::Variable, &[61, 62, class]));
    module.assert_refused("too large", Some(offset));
}

/// `buffer { layout(offset = 16) uint rows[][4]; } blocks[3]`, with no names, at binding 5 of set 2.
fn with_blocks() -> Assembler {
    let [two, three, four, row, rows, block, blocks, to_blocks, to_word, variable] =
        std::array::from_fn(|position| FREE + position as u32);
    let class = StorageClass::StorageBuffer as u32;
    let mut module = Assembler::new();
    module.add(Op::Decorate, &[row, Decoration::ArrayStride as u32, 4]);
    module.add(Op::Decorate, &[rows, Decoration::ArrayStride as u32, 16]);
    module.add(Op::Decorate, &[99, Decoration::Offset as u32, 16]);
    module.add(Op::DecorationGroup, &[99]);
    module.add(Op::GroupMemberDecorate, &[99, block, 0]);
    module.add(Op::Decorate, &[variable, Decoration::DescriptorSet as u32, 2]);
    module.add(Op::Decorate, &[variable, Decoration::Binding as u32, 5]);
    for (id, number) in [(8, 0), (two, 2), (three, 3), (four, 4)] {
        module.add(Op::Constant, &[UINT, id, number]);
    }
    module.add(Op::TypeArray, &[row, UINT, four]);
    module.add(Op::TypeRuntimeArray, &[rows, row]);
    module.add(Op::TypeStruct, &[block, rows]);
    module.add(Op::TypeArray, &[blocks, block, three]);
    module.add(Op::TypePointer, &[to_blocks, class, blocks]);
    module.add(Op::TypePointer, &[to_word, class, UINT]);
    module.add(Op::Variable, &[to_blocks, variable, class]);
    module.function(MAIN, |module| {
        module.add(Op::IAdd, &[UINT, 50, ONE, ONE]);
        module.add(Op::AccessChain, &[to_word, 51, variable, two, 8, 50, three]);
        module.add(Op::Load, &[UINT, 52, 51]);
    });
    module
}

#[test]
fn an_access_chain_is_an_offset_and_one_index_into_one_element() {
    let module = with_blocks().compile().unwrap();
    let [buffer] = &module.buffers[..] else { panic!("{module}") };
    assert_eq!(buffer.name, "set2_binding5[2]");
    assert_eq!((buffer.slot, buffer.element), (Slot { index: 5, space: 2 }, 2));
    assert!(!buffer.writable);
    let mut reads = Vec::new();
    walk(&module.functions[0].body, &mut |statement| {
        if let Action::Let(_, Expression::Read { offset, index, .. }) = statement.action {
            reads.push((offset, index.map(|(_, stride)| stride)));
        }
    });
    assert_eq!(reads, [(16 + 3 * 4, Some(16))]);
}

#[test]
fn copies_of_a_constant_array_share_one_table_and_take_no_stores() {
    let [array, constant, pointer] = [FREE, FREE + 1, FREE + 2];
    let class = StorageClass::Function as u32;
    let mut module = Assembler::new();
    module.add(Op::TypeArray, &[array, UINT, ONE]);
    module.add(Op::ConstantComposite, &[array, constant, ONE]);
    module.add(Op::TypePointer, &[pointer, class, array]);
    module.function(MAIN, |module| {
        for copy in [20, 21] {
            module.add(Op::Variable, &[pointer, copy, class]);
        }
        for copy in [20, 21] {
            module.add(Op::Store, &[copy, constant]);
        }
    });
    let module = module.compile().unwrap();
    assert_eq!(module.variables.iter().map(|it| &it.initial[..]).collect::<Vec<_>>(), [[1]]);
    assert_eq!(module.functions[0].body, [Action::Return(Vec::new()).into()]);
}

#[test]
fn a_specialised_constant_is_quantized_as_the_specification_says() {
    let half_way = 1.0 + 1.0 / 2048.0;
    for (given, expected) in [
        (half_way, 1.0),
        (half_way + 1.0 / 1024.0, 1.0 + 2.0 / 1024.0),
        (65519.0, 65504.0),
        (-65520.0, f32::NEG_INFINITY),
        (-1e-5, -0.0),
    ] {
        assert_eq!(super::specialise::quantize(given).to_bits(), f32::to_bits(expected));
    }
}
