//! Writes expressions, given the text of their operands.

use super::*;
use crate::text::words::Builtin;

/// The text of an expression, and how tightly it holds together.
#[derive(Clone)]
pub struct Text {
    pub text: String,
    power: u8,
    is_constant: bool,
}

/// Above every infix operator.
const PREFIX: u8 = u8::MAX - 1;
const ATOM: u8 = u8::MAX;

impl Text {
    pub fn atom(text: String) -> Self {
        Self { text, power: ATOM, is_constant: false }
    }

    fn at_least(&self, power: u8) -> String {
        if self.power < power { format!("({self})") } else { self.text.clone() }
    }
}

impl Display for Text {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

pub fn constant(scalar: Scalar, bits: u32) -> String {
    match scalar {
        Scalar::F32 if bits == words::NAN => "nan".into(),
        Scalar::F32 if f32::from_bits(bits).is_nan() => format!("0f{bits:08x}"),
        Scalar::F32 => format!("{:?}", f32::from_bits(bits)),
        Scalar::I32 => format!("{}i", bits as i32),
        Scalar::U32 if bits > 0xffff => format!("{bits:#x}u"),
        Scalar::U32 => format!("{bits}u"),
        Scalar::Bool => (bits != 0).to_string(),
    }
}

fn literal(ty: Type, bits: [u32; 4]) -> Text {
    let mut used: Vec<u32> = bits.into_iter().take(ty.width.into()).collect();
    if used.iter().all(|&word| word == bits[0]) {
        used.truncate(1);
    }
    let list = joined(used.into_iter().map(|word| constant(ty.scalar, word)));
    if ty.width == 1 {
        Text { is_constant: true, ..Text::atom(list) }
    } else {
        Text::atom(format!("{ty}({list})"))
    }
}

fn application(op: Op, operands: &[Text]) -> Text {
    let infix = words::INFIX.iter().find(|(_, (listed, _))| *listed == op);
    // A minus before a number would become part of it.
    let starts_with_number = |Text { text, .. }: &Text| {
        text.starts_with(|first: char| first.is_ascii_digit())
            || ["inf", "nan"].iter().any(|word| text.starts_with(word))
    };
    let (text, power) = match (infix, words::word(words::PREFIX, op), operands) {
        (Some(&(symbol, (_, power))), _, [left, right]) => {
            (format!("{} {symbol} {}", left.at_least(power), right.at_least(power + 1)), power)
        }
        (_, Some(symbol), [operand]) if !starts_with_number(operand) => {
            (format!("{symbol}{}", operand.at_least(PREFIX)), PREFIX)
        }
        _ => (format!("{}({})", op.name(), joined(operands)), ATOM),
    };
    Text { text, power, is_constant: false }
}

impl Printer<'_> {
    /// `operands` are in the order of [`Action::operands`], and `ty` is the result's.
    pub(super) fn expression(&self, expression: &Expression, ty: Type, operands: &[Text]) -> Text {
        let index = operands.first().map_or(String::new(), |index| format!("[{index}]"));
        let names = &self.names;
        Text::atom(match expression {
            Expression::Literal(ty, bits) => return literal(*ty, *bits),
            Expression::Apply(op, _) => return application(*op, operands),
            Expression::Swizzle(_, components) => {
                format!("{}.{}", operands[0].at_least(ATOM), letters(components.clone()))
            }
            // One part would read as a conversion, and constant parts as a literal.
            Expression::Compose(_)
                if operands.len() > 1 && !operands.iter().all(|part| part.is_constant) =>
            {
                format!("{ty}({})", joined(operands))
            }
            Expression::Compose(_) => format!("compose({})", joined(operands)),
            Expression::Convert(..) => format!("{ty}({})", operands[0]),
            Expression::Variable(id, _) => format!("{}{index}", names.variables.get(id.index())),
            Expression::Input(id, _) => format!("{}{index}", names.inputs.get(id.index())),
            Expression::Read { buffer, ty, offset, index } => {
                let name = names.buffers.get(buffer.index());
                match (index, names.members.get(&(*buffer, *offset, *ty))) {
                    (None, Some(member)) => format!("{name}.{member}"),
                    (None, None) => format!("read({name}, {ty}, {offset})"),
                    (Some((_, stride)), _) => {
                        format!("read({name}, {ty}, {offset}, {}, {stride})", operands[0])
                    }
                }
            }
            Expression::Sample { lookup, level, offset } => {
                let level = match (level, operands) {
                    (Level::Bias(_), [.., bias]) => format!(", bias = {bias}"),
                    (Level::Explicit(_), [.., level]) => format!(", level = {level}"),
                    (Level::Gradient(..), [.., x, y]) => format!(", gradients = ({x}, {y})"),
                    _ => String::new(),
                };
                let offset =
                    (*offset != [0; 3]).then(|| format!(", offset = ({})", joined(offset)));
                let lookup = self.lookup(lookup, operands);
                format!("sample({lookup}{level}{})", offset.unwrap_or_default())
            }
            Expression::Gather { lookup, channel, offset } => {
                let offset = offset.and(operands.last()).map(|it| format!(", offset = {it}"));
                let lookup = self.lookup(lookup, operands);
                format!("gather({lookup}{}, channel = {channel})", offset.unwrap_or_default())
            }
            Expression::LevelOfDetail(lookup) => {
                format!("level_of_detail({})", self.lookup(lookup, operands))
            }
            Expression::Bitcast(to, _) => builtin(Builtin::Bitcast(*to), None, operands),
            Expression::Evaluate(input, point) => {
                let function = match point {
                    Point::Centroid => Builtin::EvaluateCentroid,
                    Point::Sample(_) => Builtin::EvaluateSample,
                    Point::Offset(_) => Builtin::EvaluateOffset,
                };
                builtin(function, Some(names.inputs.get(input.index())), operands)
            }
            Expression::BufferSize(id) => {
                builtin(Builtin::BufferSize, Some(names.buffers.get(id.index())), operands)
            }
            Expression::Load { texture, .. } => self.query(Builtin::Load, Some(*texture), operands),
            Expression::TextureSize(id, _) => self.query(Builtin::TextureSize, Some(*id), operands),
            Expression::SampleCount(id) => self.query(Builtin::SampleCount, *id, operands),
            Expression::SamplePosition(id, _) => self.query(Builtin::SamplePosition, *id, operands),
        })
    }

    fn lookup(&self, lookup: &Lookup, operands: &[Text]) -> String {
        let texture = self.names.textures.get(lookup.texture.index());
        let sampler = self.names.samplers.get(lookup.sampler.index());
        let reference = lookup.reference.map(|_| format!(", reference = {}", operands[1]));
        format!("{texture}, {sampler}, {}{}", operands[0], reference.unwrap_or_default())
    }

    fn query(&self, function: Builtin, texture: Option<TextureId>, operands: &[Text]) -> String {
        builtin(function, texture.map(|id| self.names.textures.get(id.index())), operands)
    }
}

fn builtin(function: Builtin, subject: Option<&str>, operands: &[Text]) -> String {
    let arguments = subject.into_iter().chain(operands.iter().map(|operand| operand.text.as_str()));
    format!("{}({})", word(words::BUILTINS, function), joined(arguments))
}
