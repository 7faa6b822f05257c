//! A trace as a report for people. What matters most comes last, where a terminal shows it.

use std::fmt::{Display, Formatter, Result};

use super::{
    Invocation, Line, Named, Nan, PassTrace, Primitive, Step, Target, Texel, TextureRead, Trace,
};
use crate::ir::Scalar;

impl Display for Trace {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        writeln!(f, "pixel {},{}", self.pixel[0], self.pixel[1])?;
        for (number, pass) in self.passes.iter().enumerate() {
            write_pass(f, number, pass)?;
        }
        let Some(Nan { pass, draw, instance, primitive, line, cause }) = &self.first_nan else {
            return Ok(());
        };
        writeln!(f, "\nfirst NaN: pass {pass}, {}", origin(*draw, *instance, *primitive))?;
        if let Some(Line { file, number, text }) = line {
            writeln!(f, "  {file}:{number}: {text}")?;
        }
        writeln!(f, "  {cause}")
    }
}

fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

fn write_pass(f: &mut Formatter<'_>, number: usize, pass: &PassTrace) -> Result {
    let PassTrace { size: [width, height], samples, targets, primitives, .. } = pass;
    write!(f, "\npass {number}: {width}x{height}")?;
    if *samples > 1 {
        write!(f, ", {samples} samples")?;
    }
    if !pass.is_traced {
        let names = joined(targets.iter().map(target_name), ", ");
        return writeln!(f, ", another size, not traced: {names}");
    }
    writeln!(f)?;
    for target in targets {
        writeln!(f, "  {} starts as {}", target_name(target), texels(&target.before))?;
    }
    match pass.omitted_primitives {
        0 if primitives.is_empty() => writeln!(f, "\n  no primitive touches the pixel")?,
        0 => {}
        count => writeln!(f, "\n  {}", left_out(count, "primitive"))?,
    }
    primitives.iter().try_for_each(|primitive| write_primitive(f, primitive, *samples))?;
    writeln!(f)?;
    if let Some(last) = primitives.iter().rfind(|primitive| primitive.drawn != 0) {
        writeln!(f, "  last drawn by {}", origin(last.draw, last.instance, last.id))?;
    }
    for target in targets {
        let (name, after) = (target_name(target), &target.after);
        writeln!(f, "  {name} ends as {}{}", texels(after), bytes(target, after))?;
        if let resolved @ [_] = target.resolved.as_slice() {
            writeln!(f, "  {name} resolves to {}{}", texels(resolved), bytes(target, resolved))?;
        }
    }
    Ok(())
}

fn origin(draw: usize, instance: u32, primitive: u32) -> String {
    format!("draw {draw}, instance {instance}, primitive {primitive}")
}

/// The codes of a lone texel of 8-bit colour, which are what a picture file has.
fn bytes(target: &Target, texels: &[Texel]) -> String {
    let encoding = target.format.encoding();
    match texels {
        [texel] if encoding.is_8_bit() && encoding.scalar() == Scalar::F32 => {
            format!(", bytes {}", joined(&texel.bytes, " "))
        }
        _ => String::new(),
    }
}

fn left_out(count: u64, thing: &str) -> String {
    format!("... {count} {thing}{} left out", if count == 1 { "" } else { "s" })
}

fn target_name(Target { attachment, texture, layer, .. }: &Target) -> String {
    let texture = texture.as_ref().map(|name| format!(" `{name}`")).unwrap_or_default();
    let layer = if *layer > 0 { format!(" layer {layer}") } else { String::new() };
    format!("{attachment}{texture}{layer}")
}

/// The samples of a pixel, or one for all if they are equal.
fn texels(samples: &[Texel]) -> String {
    match samples {
        [first, rest @ ..] if rest.iter().all(|other| other == first) => first.value.to_string(),
        _ => format!("[{}]", joined(samples.iter().map(|texel| texel.value), "; ")),
    }
}

fn write_primitive(f: &mut Formatter<'_>, primitive: &Primitive, samples: u32) -> Result {
    let Primitive { draw, instance, id, shaders, positions, coverage, drawn, .. } = primitive;
    let which = |mask: u32| match samples {
        1 => String::new(),
        _ => format!(" at samples {}", joined((0..samples).filter(|n| mask >> n & 1 == 1), ",")),
    };
    let shape = match (positions.len(), primitive.is_front) {
        (1, _) => "a point",
        (2, _) => "a line",
        (_, true) => "a front face",
        (_, false) => "a back face",
    };
    let shaders = shaders.join(", ");
    writeln!(f, "\n  {} ({shaders}): {shape}{}", origin(*draw, *instance, *id), which(*coverage))?;
    primitive.invocations.iter().try_for_each(|invocation| write_invocation(f, invocation))?;
    for rejection in &primitive.rejections {
        writeln!(
            f,
            "    rejected by {}{}: {}",
            rejection.test,
            which(rejection.samples),
            rejection.reason
        )?;
    }
    if *drawn != 0 {
        writeln!(f, "    drawn{}", which(*drawn))?;
    }
    for target in primitive.targets.iter().filter(|it| *drawn != 0 || it.before != it.after) {
        let (name, before) = (target_name(target), texels(&target.before));
        match target.before == target.after {
            true => writeln!(f, "    {name} stays {before}")?,
            false => writeln!(f, "    {name}: {before} -> {}", texels(&target.after))?,
        }
    }
    Ok(())
}

fn write_invocation(f: &mut Formatter<'_>, invocation: &Invocation) -> Result {
    if let Some(sample) = invocation.sample {
        writeln!(f, "    shading sample {sample}")?;
    }
    for Named { name, value } in &invocation.inputs {
        writeln!(f, "    in  {name} = {value}")?;
    }
    let mut previous: Option<&Step> = None;
    for step in &invocation.steps {
        write_step(f, step, previous.replace(step))?;
    }
    if invocation.omitted_steps > 0 {
        writeln!(f, "          | {}", left_out(invocation.omitted_steps, "step"))?;
    }
    for Named { name, value } in &invocation.outputs {
        writeln!(f, "    out {name} = {value}")?;
    }
    Ok(())
}

fn write_step(f: &mut Formatter<'_>, step: &Step, previous: Option<&Step>) -> Result {
    let Line { file, number, text } = &step.line;
    let indent = "  ".repeat(step.depth as usize);
    if step.omitted_iterations > 0 {
        writeln!(
            f,
            "          | {indent}{}",
            left_out(step.omitted_iterations.into(), "iteration")
        )?;
    }
    if previous.is_none_or(|previous| previous.line.file != *file) {
        writeln!(f, "    --> {file}")?;
    }
    write!(f, "    {number:5} | {indent}{text}")?;
    match step.iteration.filter(|_| step.starts_iteration) {
        Some(iteration) => writeln!(f, "  [iteration {iteration}]")?,
        None => writeln!(f)?,
    }
    let margin = format!("          | {indent}    ");
    for read in &step.reads {
        writeln!(f, "{margin}{}", describe_read(read))?;
    }
    let values = step.values.iter().map(|Named { name, value }| match name.as_str() {
        "" => format!("= {value}"),
        "discard" => name.clone(),
        "if" | "switch" | "return" => format!("{name} {value}"),
        _ => format!("{name} = {value}"),
    });
    if !step.values.is_empty() {
        writeln!(f, "{margin}{}", joined(values, "; "))?;
    }
    step.nan.iter().try_for_each(|cause| writeln!(f, "{margin}^ first NaN: {cause}"))
}

fn describe_read(read: &TextureRead) -> String {
    let TextureRead { texture, coordinate, level, unclamped_level, probes, result, .. } = read;
    let mut text = format!("read {texture} at {coordinate}");
    text.extend(level.map(|level| format!(", level {level}")));
    text.extend(
        unclamped_level.filter(|it| Some(*it) != *level).map(|it| format!(" (clamped from {it})")),
    );
    text.extend((*probes > 1).then(|| format!(", {probes} probes")));
    format!("{text}: {result}")
}
