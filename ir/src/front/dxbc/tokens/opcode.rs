//! The table of instructions, and the names of the features that the other opcodes belong to.

macro_rules! opcodes {
    ($($number:literal => $opcode:ident, $name:literal, $operands:literal;)*) => {
        /// An instruction that can be run.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Opcode {
            $($opcode,)*
        }

        impl Opcode {
            fn from_number(number: u32) -> Option<Self> {
                match number {
                    $($number => Some(Self::$opcode),)*
                    _ => None,
                }
            }

            /// Its name in assembly.
            pub fn name(self) -> &'static str {
                match self { $(Self::$opcode => $name,)* }
            }

            /// The number of operands, destinations included.
            pub fn operands(self) -> usize {
                match self { $(Self::$opcode => $operands,)* }
            }
        }
    };
}

opcodes! {
    0 => Add, "add", 3;
    1 => And, "and", 3;
    2 => Break, "break", 0;
    3 => Breakc, "breakc", 1;
    4 => Call, "call", 1;
    5 => Callc, "callc", 2;
    6 => Case, "case", 1;
    7 => Continue, "continue", 0;
    8 => Continuec, "continuec", 1;
    9 => Cut, "cut", 0;
    10 => Default, "default", 0;
    11 => DerivRtx, "deriv_rtx", 2;
    12 => DerivRty, "deriv_rty", 2;
    13 => Discard, "discard", 1;
    14 => Div, "div", 3;
    15 => Dp2, "dp2", 3;
    16 => Dp3, "dp3", 3;
    17 => Dp4, "dp4", 3;
    18 => Else, "else", 0;
    19 => Emit, "emit", 0;
    20 => EmitThenCut, "emit_then_cut", 0;
    21 => Endif, "endif", 0;
    22 => Endloop, "endloop", 0;
    23 => Endswitch, "endswitch", 0;
    24 => Eq, "eq", 3;
    25 => Exp, "exp", 2;
    26 => Frc, "frc", 2;
    27 => Ftoi, "ftoi", 2;
    28 => Ftou, "ftou", 2;
    29 => Ge, "ge", 3;
    30 => Iadd, "iadd", 3;
    31 => If, "if", 1;
    32 => Ieq, "ieq", 3;
    33 => Ige, "ige", 3;
    34 => Ilt, "ilt", 3;
    35 => Imad, "imad", 4;
    36 => Imax, "imax", 3;
    37 => Imin, "imin", 3;
    38 => Imul, "imul", 4;
    39 => Ine, "ine", 3;
    40 => Ineg, "ineg", 2;
    41 => Ishl, "ishl", 3;
    42 => Ishr, "ishr", 3;
    43 => Itof, "itof", 2;
    44 => Label, "label", 1;
    45 => Ld, "ld", 3;
    46 => LdMs, "ld_ms", 4;
    47 => Log, "log", 2;
    48 => Loop, "loop", 0;
    49 => Lt, "lt", 3;
    50 => Mad, "mad", 4;
    51 => Min, "min", 3;
    52 => Max, "max", 3;
    54 => Mov, "mov", 2;
    55 => Movc, "movc", 4;
    56 => Mul, "mul", 3;
    57 => Ne, "ne", 3;
    58 => Nop, "nop", 0;
    59 => Not, "not", 2;
    60 => Or, "or", 3;
    61 => Resinfo, "resinfo", 3;
    62 => Ret, "ret", 0;
    63 => Retc, "retc", 1;
    64 => RoundNe, "round_ne", 2;
    65 => RoundNi, "round_ni", 2;
    66 => RoundPi, "round_pi", 2;
    67 => RoundZ, "round_z", 2;
    68 => Rsq, "rsq", 2;
    69 => Sample, "sample", 4;
    70 => SampleC, "sample_c", 5;
    71 => SampleCLz, "sample_c_lz", 5;
    72 => SampleL, "sample_l", 5;
    73 => SampleD, "sample_d", 6;
    74 => SampleB, "sample_b", 5;
    75 => Sqrt, "sqrt", 2;
    76 => Switch, "switch", 1;
    77 => Sincos, "sincos", 3;
    78 => Udiv, "udiv", 4;
    79 => Ult, "ult", 3;
    80 => Uge, "uge", 3;
    81 => Umul, "umul", 4;
    82 => Umad, "umad", 4;
    83 => Umax, "umax", 3;
    84 => Umin, "umin", 3;
    85 => Ushr, "ushr", 3;
    86 => Utof, "utof", 2;
    87 => Xor, "xor", 3;
    108 => Lod, "lod", 4;
    109 => Gather4, "gather4", 4;
    110 => SamplePos, "sample_pos", 3;
    111 => SampleInfo, "sample_info", 2;
    117 => EmitStream, "emit_stream", 1;
    118 => CutStream, "cut_stream", 1;
    119 => EmitThenCutStream, "emit_then_cut_stream", 1;
    121 => Bufinfo, "bufinfo", 2;
    122 => DerivRtxCoarse, "deriv_rtx_coarse", 2;
    123 => DerivRtxFine, "deriv_rtx_fine", 2;
    124 => DerivRtyCoarse, "deriv_rty_coarse", 2;
    125 => DerivRtyFine, "deriv_rty_fine", 2;
    126 => Gather4C, "gather4_c", 5;
    127 => Gather4Po, "gather4_po", 5;
    128 => Gather4PoC, "gather4_po_c", 6;
    129 => Rcp, "rcp", 2;
    130 => F32tof16, "f32tof16", 2;
    131 => F16tof32, "f16tof32", 2;
    132 => Uaddc, "uaddc", 4;
    133 => Usubb, "usubb", 4;
    134 => Countbits, "countbits", 2;
    135 => FirstbitHi, "firstbit_hi", 2;
    136 => FirstbitLo, "firstbit_lo", 2;
    137 => FirstbitShi, "firstbit_shi", 2;
    138 => Ubfe, "ubfe", 4;
    139 => Ibfe, "ibfe", 4;
    140 => Bfi, "bfi", 5;
    141 => Bfrev, "bfrev", 2;
    142 => Swapc, "swapc", 5;
    163 => LdUavTyped, "ld_uav_typed", 3;
    164 => StoreUavTyped, "store_uav_typed", 3;
    165 => LdRaw, "ld_raw", 3;
    166 => StoreRaw, "store_raw", 3;
    167 => LdStructured, "ld_structured", 4;
    168 => StoreStructured, "store_structured", 4;
    169 => AtomicAnd, "atomic_and", 3;
    170 => AtomicOr, "atomic_or", 3;
    171 => AtomicXor, "atomic_xor", 3;
    172 => AtomicCmpStore, "atomic_cmp_store", 4;
    173 => AtomicIadd, "atomic_iadd", 3;
    174 => AtomicImax, "atomic_imax", 3;
    175 => AtomicImin, "atomic_imin", 3;
    176 => AtomicUmax, "atomic_umax", 3;
    177 => AtomicUmin, "atomic_umin", 3;
    178 => ImmAtomicAlloc, "imm_atomic_alloc", 2;
    179 => ImmAtomicConsume, "imm_atomic_consume", 2;
    180 => ImmAtomicIadd, "imm_atomic_iadd", 4;
    181 => ImmAtomicAnd, "imm_atomic_and", 4;
    182 => ImmAtomicOr, "imm_atomic_or", 4;
    183 => ImmAtomicXor, "imm_atomic_xor", 4;
    184 => ImmAtomicExch, "imm_atomic_exch", 4;
    185 => ImmAtomicCmpExch, "imm_atomic_cmp_exch", 5;
    186 => ImmAtomicImax, "imm_atomic_imax", 4;
    187 => ImmAtomicImin, "imm_atomic_imin", 4;
    188 => ImmAtomicUmax, "imm_atomic_umax", 4;
    189 => ImmAtomicUmin, "imm_atomic_umin", 4;
    190 => Sync, "sync", 0;
    203 => EvalSnapped, "eval_snapped", 3;
    204 => EvalSampleIndex, "eval_sample_index", 3;
    205 => EvalCentroid, "eval_centroid", 2;
    213 => Msad, "msad", 4;
    234 => CheckAccessFullyMapped, "check_access_fully_mapped", 2;
}

/// The operands that an opcode adds to the instruction that it is a form of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Plain,
    /// A second destination, which tells whether the memory was mapped.
    Status,
    /// That, and a last source: the least level of detail.
    StatusAndClamp,
}

/// The instruction that an opcode stands for, unless it is a declaration or is refused.
pub fn decode(number: u32) -> Option<(Opcode, Form)> {
    Some(match number {
        219 => (Opcode::Gather4, Form::Status),
        220 => (Opcode::Gather4C, Form::Status),
        221 => (Opcode::Gather4Po, Form::Status),
        222 => (Opcode::Gather4PoC, Form::Status),
        223 => (Opcode::Ld, Form::Status),
        224 => (Opcode::LdMs, Form::Status),
        225 => (Opcode::LdUavTyped, Form::Status),
        226 => (Opcode::LdRaw, Form::Status),
        227 => (Opcode::LdStructured, Form::Status),
        228 => (Opcode::SampleL, Form::Status),
        229 => (Opcode::SampleCLz, Form::Status),
        230 => (Opcode::Sample, Form::StatusAndClamp),
        231 => (Opcode::SampleB, Form::StatusAndClamp),
        232 => (Opcode::SampleD, Form::StatusAndClamp),
        233 => (Opcode::SampleC, Form::StatusAndClamp),
        _ => (Opcode::from_number(number)?, Form::Plain),
    })
}

/// The feature that an opcode outside the table belongs to, in the plural.
pub fn feature(number: u32) -> Option<&'static str> {
    Some(match number {
        113..=116 | 147..=154 => "tessellation instructions",
        120 | 144..=146 => "interfaces and class linkage",
        191..=202 | 210..=212 | 214..=217 => "doubles",
        207 | 208 => "the debugging instructions `abort` and `debug_break`",
        _ => return None,
    })
}
