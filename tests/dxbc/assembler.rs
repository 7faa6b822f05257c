//! A small assembler, because fxc cannot be made to emit every opcode or every operand.
//!
//! Statements end with `;`. Each is an opcode, perhaps `/` and bits to add to its token, and
//! operands. `@U,V` is a texel offset, and a bare number is a word of its own.

/// The names of the opcodes, in runs that each start with a number.
const NAMES: &str = "0 add and break breakc call callc case continue continuec cut default
    deriv_rtx deriv_rty discard div dp2 dp3 dp4 else emit emit_then_cut endif endloop endswitch eq
    exp frc ftoi ftou ge iadd if ieq ige ilt imad imax imin imul ine ineg ishl ishr itof label ld
    ld_ms log loop lt mad min max dcl_custom mov movc mul ne nop not or resinfo ret retc round_ne
    round_ni round_pi round_z rsq sample sample_c sample_c_lz sample_l sample_d sample_b sqrt
    switch sincos udiv ult uge umul umad umax umin ushr utof xor dcl_resource dcl_cb dcl_sampler
    dcl_range dcl_topology dcl_primitive dcl_vertices dcl_input dcl_input_sgv dcl_input_siv dcl_ps
    dcl_ps_sgv dcl_ps_siv dcl_output dcl_output_sgv dcl_output_siv dcl_temps dcl_array dcl_flags
    108 lod gather4 sample_pos sample_info 117 emit_stream cut_stream emit_then_cut_stream fcall
    bufinfo rtx_coarse rtx_fine rty_coarse rty_fine gather4_c gather4_po gather4_po_c rcp f32tof16
    f16tof32 uaddc usubb countbits firstbit_hi firstbit_lo firstbit_shi ubfe ibfe bfi bfrev swapc
    dcl_stream 155 dcl_thread_group dcl_uav_typed dcl_uav_raw dcl_uav_structured dcl_tgsm_raw
    dcl_tgsm_structured dcl_raw dcl_structured ld_uav_typed store_uav_typed ld_raw store_raw
    ld_structured store_structured atomic_and atomic_or atomic_xor atomic_cmp_store atomic_iadd
    atomic_imax atomic_imin atomic_umax atomic_umin imm_atomic_alloc imm_atomic_consume
    imm_atomic_iadd imm_atomic_and imm_atomic_or imm_atomic_xor imm_atomic_exch imm_atomic_cmp_exch
    imm_atomic_imax imm_atomic_imin imm_atomic_umax imm_atomic_umin sync dadd
    203 eval_snapped eval_sample_index eval_centroid dcl_instances 213 msad 219 gather4_s
    gather4_c_s gather4_po_s gather4_po_c_s ld_s ld_ms_s ld_uav_typed_s ld_raw_s ld_structured_s
    sample_l_s sample_c_lz_s sample_cl_s sample_b_cl_s sample_d_cl_s sample_c_cl_s check_mapped";

/// The operand types, by the start of a register's name.
const FILES: [(&str, u32); 18] = [
    ("thread", 32),
    ("group", 33),
    ("local", 34),
    ("flat", 36),
    ("u", 30),
    ("g", 31),
    ("null", 13),
    ("rasterizer", 14),
    ("icb", 9),
    ("cb", 8),
    ("label", 10),
    ("m", 16),
    ("r", 0),
    ("v", 1),
    ("o", 2),
    ("x", 3),
    ("s", 6),
    ("t", 7),
];

const EXTENDED: u32 = 1 << 31;

pub fn opcodes() -> impl Iterator<Item = (u32, &'static str)> {
    let mut next = 0;
    NAMES.split_whitespace().filter_map(move |word| {
        let run = word.parse().ok();
        next = run.unwrap_or(next + 1);
        run.is_none().then(|| (next - 1, word))
    })
}

/// Bits in hexadecimal, an integer, or a float.
pub fn word(text: &str) -> u32 {
    match (text.strip_prefix("0x"), text.parse::<i64>()) {
        (Some(digits), _) => u32::from_str_radix(digits, 16).unwrap(),
        (_, Ok(integer)) => integer as u32,
        _ => text.parse::<f32>().expect(text).to_bits(),
    }
}

pub fn assemble(code: &str) -> Vec<u32> {
    code.split(';').filter(|text| !text.trim().is_empty()).flat_map(statement).collect()
}

fn statement(text: &str) -> Vec<u32> {
    let mut parts = text.split_whitespace();
    let head = parts.next().unwrap();
    let (name, control) = head.split_once('/').unwrap_or((head, "0"));
    let (number, _) = opcodes().find(|&(_, known)| known == name).expect(name);
    let control = match control {
        "sat" => 1 << 13,
        "nz" => 1 << 18,
        bits => word(bits) << 11,
    };
    let mut words = vec![number | control];
    for part in parts {
        if let Some((u, v)) = part.strip_prefix('@').and_then(|pair| pair.split_once(',')) {
            words[0] |= EXTENDED;
            words.push(1 | (word(u) & 15) << 9 | (word(v) & 15) << 13);
        } else if part.starts_with(|first: char| first.is_ascii_digit()) {
            words.push(word(part));
        } else {
            words.extend(operand(part));
        }
    }
    if name != "dcl_custom" {
        words[0] |= (words.len() as u32) << 24;
    }
    words
}

/// `-|a|` has modifiers, and `(1,2)` is an immediate. In `x0[r0.x+1].yx` the components are a
/// swizzle, and after `:` they are a mask.
fn operand(text: &str) -> Vec<u32> {
    let modifier = u32::from(text.starts_with('-')) | u32::from(text.ends_with('|')) << 1;
    let text = text.trim_matches(['-', '|']);
    let mut words = match text.strip_prefix('(') {
        Some(list) => {
            let values = list.trim_end_matches(')').split(',').map(word).cycle();
            [2 | 4 << 12].into_iter().chain(values.take(4)).collect()
        }
        None => register(text),
    };
    if modifier != 0 {
        words[0] |= EXTENDED;
        words.insert(1, 1 | modifier << 6);
    }
    words
}

fn register(text: &str) -> Vec<u32> {
    let (prefix, file) = FILES.into_iter().find(|(name, _)| text.starts_with(name)).expect(text);
    let rest = &text[prefix.len()..];
    let indices = rest.trim_end_matches(|letter| "xyzw.:".contains(letter));
    let choice = &rest[indices.len()..];
    let components = choice.chars().filter_map(|letter| "xyzw".find(letter)).map(|at| at as u32);
    let choice: u32 = match choice.chars().next() {
        Some(':') => components.map(|component| 16 << component).sum(),
        Some(_) => components.cycle().zip([4, 6, 8, 10]).map(|(c, at)| c << at).sum::<u32>() | 4,
        None => 0xE4 << 4 | 4,
    };
    let mut words = vec![2 | choice | file << 12];
    for (position, index) in indices.split(['[', ']']).filter(|it| !it.is_empty()).enumerate() {
        words[0] += 1 << 20;
        let (relative, constant) = index.split_once('+').unwrap_or(("", index));
        words.push(word(constant));
        if !relative.is_empty() {
            words[0] |= 3 << (22 + 3 * position);
            words.extend(register(relative));
        }
    }
    words
}

/// A signature of whole registers, numbered from 0. Each has a system value and a type.
fn signature(elements: &[[u32; 2]]) -> Vec<u32> {
    let count = elements.len() as u32;
    let records =
        (0..).zip(elements).flat_map(|(i, &[value, ty])| [8 + 24 * count, i, value, ty, i, 15]);
    [count, 8].into_iter().chain(records).chain([u32::from(b'A')]).collect()
}

pub fn container(chunks: &[(&[u8; 4], Vec<u32>)]) -> Vec<u8> {
    let mut words = vec![u32::from_le_bytes(*b"DXBC"), 0, 0, 0, 0, 1, 0, chunks.len() as u32];
    words.resize(8 + chunks.len(), 0);
    for (position, (tag, contents)) in chunks.iter().enumerate() {
        words[8 + position] = 4 * words.len() as u32;
        words.extend([u32::from_le_bytes(**tag), 4 * contents.len() as u32]);
        words.extend(contents);
    }
    words[6] = 4 * words.len() as u32;
    bytemuck::cast_slice(&words).into()
}

/// A stripped shader. `version` is its first token.
pub fn shader(version: u32, inputs: &[[u32; 2]], outputs: &[[u32; 2]], code: &[u32]) -> Vec<u8> {
    let program = [&[version, code.len() as u32 + 2], code].concat();
    container(&[(b"ISGN", signature(inputs)), (b"OSGN", signature(outputs)), (b"SHEX", program)])
}
