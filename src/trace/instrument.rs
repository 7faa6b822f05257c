//! Rewrites a pixel shader to output a heat map's measure in the place of its colours.
//!
//! It still discards and writes depth and coverage, and its first colour keeps its alpha, so the
//! same samples are drawn.

use std::mem::take;

use super::{Heat, nan};
use crate::ir::{self, Action, Binding, Block, Builder, Expression, Function, FunctionId, InputId};
use crate::ir::{Model, Module, Op, OutputId, Place, Port, Scalar, Stage, Statement, SystemValue};
use crate::ir::{Type, Value, VariableId};
use crate::pipeline::{ColorOutput, Linked, MAX_COLORS};
use crate::{Result, Shader};

/// What [`Heat::Nan`] gives an infinite output, a NaN on the way, and a NaN output.
pub const NAN_GRADES: [f32; 3] = [1.0, 2.0, 3.0];

/// Makes a pipeline's pixel shader output the measure, as the red of its one colour.
pub fn instrument(pipeline: &mut Linked, heat: Heat) -> Result<()> {
    let facts = pipeline.pixel.as_ref().map(Shader::facts).unwrap_or_default();
    let mut builder =
        Builder::new(Stage::Pixel, pipeline.pixel.as_ref().map_or("main", Shader::name));
    if let Some(shader) = &pipeline.pixel {
        *builder.module_mut() = shader.module().clone();
    }
    builder.module_mut().model = Model::Sm5_0;
    let entry = builder.module().functions.len().checked_sub(1).map(|it| FunctionId(it as u32));
    let made_nan = builder.add_variable("made_nan", Type::BOOL, None);
    if heat == Heat::Nan {
        builder.module_mut().functions.iter_mut().for_each(|function| watch(function, made_nan));
    }
    let places = redirect_colors(&mut builder);
    let coverage = coverage_input(&mut builder);
    let coverage = builder.define(Expression::Input(coverage, None));

    let decides_samples = facts.discards
        || facts.writes_coverage
        || facts.depth_output.is_some()
        || facts.has_effects
        || pipeline.state.alpha_to_coverage;
    let measure = match heat {
        Heat::Overdraw => Some(share(&mut builder, coverage)),
        Heat::Quads => Some(share_with_helpers(&mut builder, coverage)),
        Heat::Nan => None,
    };
    if let Some(entry) = entry.filter(|_| decides_samples || heat == Heat::Nan) {
        call(&mut builder, entry, (!facts.takes_derivatives).then_some(coverage));
    }
    let measure = measure.unwrap_or_else(|| nan_grade(&mut builder, &places, made_nan));

    let source =
        pipeline.colors[0].filter(|color| color.scalar == Scalar::F32).and_then(|it| it.sources[3]);
    let alpha = match source.map(|(output, component)| (places[output.index()], component)) {
        Some((Place::Variable(color, _), component)) => {
            let color = builder.define(Expression::Variable(color, None));
            builder.swizzle(color, &[component])
        }
        _ => builder.f32(0.0),
    };
    let register = Binding::Register { register: 0, component: 0 };
    let output = builder.add_output(Port::new("heat", Scalar::F32.vector(4), register));
    let color = builder.compose(&[measure, measure, measure, alpha]);
    builder.store(Place::Output(output), color);

    let module = builder.finish()?;
    pipeline.pixel_inputs.resize(module.inputs.len(), [None; 4]);
    let sources = [0, 1, 2, 3].map(|component| Some((output, component)));
    pipeline.colors = [None; MAX_COLORS];
    pipeline.colors[0] = Some(ColorOutput { scalar: Scalar::F32, sources, mask: 0b1111 });
    pipeline.pixel = Some(Shader::from_module(module)?);
    Ok(())
}

/// Replaces each statement of a block, and of those within it, by what `change` appends.
fn rewrite(block: &mut Block, change: &mut impl FnMut(Statement, &mut Block)) {
    for mut statement in take(block) {
        statement.action.blocks_mut().into_iter().for_each(|inner| rewrite(inner, change));
        change(statement, block);
    }
}

/// Sets a variable wherever a function makes a NaN.
fn watch(function: &mut Function, made_nan: VariableId) {
    let mut body = take(&mut function.body);
    rewrite(&mut body, &mut |mut statement, block| {
        let suspect = nan::suspect(function, &statement.action);
        let Some(suspect) = suspect else { return block.push(statement) };
        let mut push = |action| {
            block.push(statement.clone());
            statement.action = action;
        };
        let (mut info, width) = (function[suspect].clone(), function[suspect].ty.width);
        let mut define = |width, expression| {
            let value = Value(function.values.len() as u32);
            info.ty = Scalar::Bool.vector(width);
            function.values.push(info.clone());
            push(Action::Let(value, expression));
            value
        };
        let apply = |op, operands: &[Value]| Expression::Apply(op, operands.into());
        let each = define(width, apply(Op::Ne, &[suspect, suspect]));
        let any = define(1, apply(Op::Any, &[each]));
        let earlier = define(1, Expression::Variable(made_nan, None));
        let either = define(1, apply(Op::Or, &[earlier, any]));
        push(Action::Store(Place::Variable(made_nan, None), [0][..].into(), either));
        block.push(statement);
    });
    function.body = body;
}

/// Turns the colour outputs into variables, and gives the place that each output has become.
fn redirect_colors(builder: &mut Builder) -> Vec<Place> {
    let replace = |builder: &mut Builder, port: Port| match port.binding {
        Binding::System(_) => Place::Output(builder.add_output(port)),
        _ => Place::Variable(builder.add_variable(&port.name, port.ty, None), None),
    };
    let ports = take(&mut builder.module_mut().outputs);
    let places: Vec<_> = ports.into_iter().map(|port| replace(builder, port)).collect();
    for function in &mut builder.module_mut().functions {
        rewrite(&mut function.body, &mut |mut statement, block| {
            if let Action::Store(place, ..) = &mut statement.action
                && let Place::Output(OutputId(output)) = *place
            {
                *place = places[output as usize];
            }
            block.push(statement);
        });
    }
    places
}

fn coverage_input(builder: &mut Builder) -> InputId {
    let (Module { inputs, .. }, binding) =
        (builder.module(), Binding::System(SystemValue::Coverage));
    match inputs.iter().position(|port| port.binding == binding) {
        Some(known) => InputId(known as u32),
        None => builder.add_input(Port::new("coverage", Type::U32, binding)),
    }
}

/// Calls the old entry point. Given the `coverage`, it spares the helpers that it never had.
fn call(builder: &mut Builder, entry: FunctionId, coverage: Option<Value>) {
    let Some(coverage) = coverage else { return drop(builder.call(entry, &[])) };
    let condition = builder.convert(Scalar::Bool, coverage);
    builder.begin_block();
    builder.call(entry, &[]);
    let accept = builder.end_block();
    builder.push(Action::If { condition, accept, reject: ir::Block::new() });
}

/// What each covered sample adds, for the mean of the pixel's samples to gain 1.
fn share(builder: &mut Builder, coverage: Value) -> Value {
    let counts =
        [builder.define(Expression::SampleCount(None)), builder.apply(Op::CountBits, &[coverage])];
    let counts = counts.map(|count| builder.convert(Scalar::F32, count));
    builder.apply(Op::Div, &counts)
}

/// The same, times the pixels of the quad over those that are covered.
fn share_with_helpers(builder: &mut Builder, coverage: Value) -> Value {
    // All of these are 0 or 1, so a neighbour's differs by the size of the derivative.
    let neighbor = |builder: &mut Builder, derivative: Op, own: Value| {
        let change = builder.apply(derivative, &[own]);
        let change = builder.apply(Op::Abs, &[change]);
        let other = builder.apply(Op::Sub, &[own, change]);
        builder.apply(Op::Abs, &[other])
    };
    let is_covered = builder.convert(Scalar::Bool, coverage);
    let own = builder.convert(Scalar::F32, is_covered);
    let beside = neighbor(builder, Op::DdxFine, own);
    let across = [own, beside].map(|pixel| neighbor(builder, Op::DdyFine, pixel));
    let (quad, quarter) =
        (builder.compose(&[own, beside, across[0], across[1]]), builder.f32(0.25));
    let operands = [share(builder, coverage), builder.apply(Op::Dot, &[quad, quarter])];
    builder.apply(Op::Div, &operands)
}

/// The highest of [`NAN_GRADES`] that applies, or 0.
fn nan_grade(builder: &mut Builder, places: &[Place], made_nan: VariableId) -> Value {
    let [infinite, on_the_way, in_output] = NAN_GRADES;
    let mut findings = vec![(builder.define(Expression::Variable(made_nan, None)), on_the_way)];
    for &place in places {
        let Place::Variable(color, _) = place else { continue };
        if builder.module()[color].ty.scalar == Scalar::F32 {
            let color = builder.define(Expression::Variable(color, None));
            let operands = [builder.apply(Op::Abs, &[color]), builder.f32(f32::INFINITY)];
            findings.push((builder.apply(Op::Eq, &operands), infinite));
            findings.push((builder.apply(Op::Ne, &[color, color]), in_output));
        }
    }
    let none = builder.f32(0.0);
    findings.into_iter().fold(none, |highest, (found, grade)| {
        let operands = [builder.apply(Op::Any, &[found]), builder.f32(grade), none];
        let grade = builder.apply(Op::Select, &operands);
        builder.apply(Op::Max, &[highest, grade])
    })
}
