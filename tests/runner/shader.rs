//! Makes a scene around a shader: one dispatch, or one triangle that covers its targets.

use std::collections::BTreeSet;
use std::ops::Range;

use quadrille::ir::*;
use quadrille::{Shader, ShaderOptions};
use toml::{Table, Value as Toml};

use super::directives::take;
use super::expectation::{Expectation, bits};
use super::{Case, Result};

/// The name of the buffer that holds the table's inputs.
const TABLE: &str = "case_table";

/// The directives that say how to compile the shader.
const OPTIONS: [&str; 4] = ["entry", "profile", "defines", "row_major"];

pub fn compile(case: &Case, file: &str) -> quadrille::Result<Module> {
    let text = |key| case.scene.get(key).map(|value| value.as_str().expect(key));
    let row_major = case.scene.get("row_major").is_some_and(|it| it.as_bool().expect("a bool"));
    let mut options = ShaderOptions::new().row_major(row_major).include_folders([case.folder()]);
    options = text("entry").into_iter().fold(options, ShaderOptions::entry);
    options = text("profile")
        .map(str::parse)
        .transpose()?
        .into_iter()
        .fold(options, ShaderOptions::profile);
    for (name, value) in
        case.scene.get("defines").map_or(&Table::new(), |it| it.as_table().expect("a table"))
    {
        options = options.define(name, value.as_str().map_or(value.to_string(), Into::into));
    }
    let path = case.folder().join(file);
    let load = |options: &ShaderOptions| {
        if path == case.path {
            Shader::from_bytes(&path.to_string_lossy(), case.text.as_bytes(), options)
        } else {
            Shader::load(&path, options)
        }
    };
    let says_its_stage =
        text("profile").is_some() || file.ends_with(".vert") || file.ends_with(".comp");
    let shader = if says_its_stage {
        load(&options)
    } else if case.scene.contains_key("dispatch") {
        load(&options.stage(StageKind::Compute))
    } else {
        match load(&options.clone().stage(StageKind::Pixel)) {
            Err(error) if error.to_string().contains("is a compute shader") => load(&options),
            shader => shader,
        }
    };
    Ok(shader?.module().clone())
}

/// The scene's text. The case's table becomes expectations, and those come to name textures.
pub fn scene(case: &mut Case, module: Module) -> Result<String> {
    if text::parse("printed.qir", &format!("{module:#}"))? != module {
        return Err("the module changes when it is printed and parsed".into());
    }
    let mut keys = case.scene.clone();
    keys.retain(|key, _| !OPTIONS.contains(&key));
    let is_compute = matches!(module.stage, Stage::Compute(_));
    let buffers = expected_buffers(case, &module, &keys);
    let scene =
        if is_compute { dispatch(&module, &mut keys)? } else { draw(case, module, &mut keys)? };
    Ok(merged(merged(scene, buffers), keys).to_string())
}

/// Zeros for each buffer that the case expects something of, and does not declare.
fn expected_buffers(case: &Case, module: &Module, keys: &Table) -> Table {
    let mut buffers = Table::new();
    for Expectation { subject, values, .. } in &case.expectations {
        let is_declared = keys.get("buffer").is_some_and(|all| all.get(subject).is_some());
        if !is_declared && module.buffers.iter().any(|buffer| buffer.name == *subject) {
            buffers.insert(subject.clone(), table("size", 4 * values.len() as i64).into());
        }
    }
    table("buffer", buffers)
}

fn table(key: &str, value: impl Into<Toml>) -> Table {
    Table::from_iter([(key.into(), value.into())])
}

/// The scene of a compute shader. It takes the keys that it has used.
fn dispatch(module: &Module, keys: &mut Table) -> Result<Table> {
    let dispatch = merged("pipeline = 'case'\ngroups = [1]".parse()?, take(keys, "dispatch")?);
    let scene = format!(
        "pipeline.case.compute = {{ language = 'qir', source = {} }}
        pass = [{{ dispatch = [{}] }}]",
        Toml::from(module.to_string()),
        Toml::from(dispatch),
    );
    Ok(scene.parse()?)
}

/// The same for a pixel shader.
fn draw(case: &mut Case, mut module: Module, keys: &mut Table) -> Result<Table> {
    let rows = case.table.len().saturating_sub(1).max(1) as u32;
    let size = take::<Option<[u32; 2]>>(keys, "size")?.unwrap_or([rows.min(2), rows.div_ceil(2)]);
    let inputs = feed_inputs(case, &mut module, size[0])?;
    expect_outputs(case, &module, (size[0] * size[1]) as usize)?;

    let (pipeline, draw): (Table, Table) = (take(keys, "pipeline")?, take(keys, "draw")?);
    let (textures, color, depth) = targets(&module);
    let extent = if textures.is_empty() { format!("size = {size:?},") } else { String::new() };
    let scene: Table = format!(
        "size = {size:?}
        buffer.{TABLE}.u32 = {inputs:?}
        {textures}
        pipeline.case.vertex = {{ language = 'qir', source = {} }}
        pipeline.case.pixel = {{ language = 'qir', source = {} }}
        pipeline.case.depth = {{ compare = 'always', write = true }}
        pass = [{{ color = [{color}], {depth} {extent} draw = [{}] }}]",
        Toml::from(vertex_shader(&module)),
        Toml::from(module.to_string()),
        Toml::from(merged("pipeline = 'case'\ncount = 3".parse()?, draw)),
    )
    .parse()?;
    Ok(merged(scene, table("pipeline", table("case", pipeline))))
}

fn merged(mut base: Table, changes: Table) -> Table {
    for (key, change) in changes {
        let value = match (base.remove(&key), change) {
            (Some(Toml::Table(old)), Toml::Table(new)) => merged(old, new).into(),
            (_, change) => change,
        };
        base.insert(key, value);
    }
    base
}

fn is_depth(port: &Port) -> bool {
    use SystemValue::{Depth, DepthGreaterEqual, DepthLessEqual};
    matches!(port.binding, Binding::System(Depth | DepthGreaterEqual | DepthLessEqual))
}

/// The texture that an output is drawn into, and its channels there.
fn destination(port: &Port) -> Option<(String, Range<usize>)> {
    match port.binding {
        Binding::Register { register, component } => {
            Some((format!("o{register}"), component.into()..(component + port.ty.width).into()))
        }
        _ => is_depth(port).then(|| ("depth".into(), 0..1)),
    }
}

/// The keys of the textures, of the pass's colours and of its depth.
fn targets(module: &Module) -> (String, String, &'static str) {
    let mut formats = BTreeSet::new();
    let mut colors = Vec::new();
    for port in &module.outputs {
        let Some((name, _)) = destination(port) else { continue };
        let format = match port.ty.scalar {
            _ if is_depth(port) => "depth32float",
            Scalar::F32 => "rgba32float",
            Scalar::I32 => "rgba32sint",
            _ => "rgba32uint",
        };
        formats.insert(format!("texture.{name}.format = '{format}'\n"));
        if let Binding::Register { register, .. } = port.binding {
            colors.resize(colors.len().max(register as usize + 1), "{ texture = 'none' }".into());
            colors[register as usize] = format!("{{ texture = '{name}' }}");
        }
    }
    let depth =
        if module.outputs.iter().any(is_depth) { "depth = { texture = 'depth' }," } else { "" };
    (formats.into_iter().collect(), colors.join(", "), depth)
}

/// A vertex shader that gives floats (u, v, 0, 1), from the top left corner, and integers 0.
fn vertex_shader(pixel: &Module) -> String {
    let (mut outputs, mut stores) = (String::new(), String::new());
    for (index, Port { ty, binding, semantic, .. }) in pixel.inputs.iter().enumerate() {
        let width = usize::from(ty.width);
        let binding = match *binding {
            Binding::Register { register, component } => {
                format!("o{register}.{}", &"xyzw"[component.into()..][..width])
            }
            Binding::System(SystemValue::ClipDistance(first)) => format!("clip_distance({first})"),
            Binding::System(SystemValue::CullDistance(first)) => format!("cull_distance({first})"),
            _ => continue,
        };
        let semantic = semantic.as_ref().map(|it| format!("semantic {it:?}")).unwrap_or_default();
        outputs += &format!("output out{index}: {ty} @{binding} {semantic};");
        if ty.scalar == Scalar::F32 {
            stores += &format!("out{index} = f32x4(uv, 0, 1).{};", &"xyzw"[..width]);
        }
    }
    format!(
        "qir 1 stage vertex;
        input id: u32 @vertex_id;
        output position: f32x4 @position;
        {outputs}
        fn cover() {{
            let uv = f32x2(u32x2(id, id << 1) & 2);
            position = f32x4(uv * f32x2(2, -2) + f32x2(-1, 1), 0.5, 1);
            {stores}
        }}"
    )
}

fn is_called(port: &Port, name: &str) -> bool {
    port.name == name || port.semantic.as_deref() == Some(name)
}

/// The rows of one side of the table, once they are known to be `length` values long.
fn side(case: &Case, side: usize, length: usize) -> Result<Vec<&[String]>> {
    let rows: Vec<&[String]> = case.table.iter().skip(1).map(|row| &row[side][..]).collect();
    match rows.iter().find(|row| row.len() != length) {
        Some(row) => Err(format!("expected {length} values in `{}`", row.join(" ")).into()),
        None => Ok(rows),
    }
}

/// Makes the shader read the table's inputs from a buffer, and gives its words. Interpolation
/// could not give each pixel of a quad bits of its own.
fn feed_inputs(case: &Case, module: &mut Module, width: u32) -> Result<Vec<u32>> {
    let mut fed = Vec::new();
    let mut scalars = Vec::new();
    for name in case.table.first().map_or(&[][..], |heading| &heading[0]) {
        let is_meant = |port: &Port| match port.binding {
            Binding::Register { register, .. } if *name == format!("v{register}") => true,
            _ => is_called(port, name),
        };
        let index = module.inputs.iter().position(is_meant);
        let id = InputId(index.ok_or_else(|| format!("the shader has no input `{name}`"))? as u32);
        fed.push((id, 4 * scalars.len() as u32));
        scalars.extend(vec![module[id].ty.scalar; module[id].ty.width.into()]);
    }
    if !fed.is_empty() {
        read_from_table(module, &fed, 4 * scalars.len() as u32, width);
    }
    let values = side(case, 0, scalars.len())?.into_iter().flat_map(|row| row.iter().zip(&scalars));
    values.map(|(text, &scalar)| bits(text, scalar == Scalar::F32)).collect()
}

/// `fed` has each input with its offset in a row of `stride` bytes.
fn read_from_table(module: &mut Module, fed: &[(InputId, u32)], stride: u32, width: u32) {
    let (floats, whole) = (Scalar::F32.vector(4), Scalar::U32.vector(4));
    let binding = Binding::System(SystemValue::Position);
    if module.inputs.iter().all(|port| port.binding != binding) {
        module.inputs.push(Port::new("case_position", floats, binding));
    }
    let position = module.inputs.iter().position(|port| port.binding == binding).unwrap();
    let buffer = BufferId(module.buffers.len() as u32);
    module.buffers.push(Buffer::new(TABLE, Slot { index: 0, space: u32::MAX }, BufferKind::Raw, 0));
    for Function { values, body, .. } in &mut module.functions {
        let [place, pixel, steps, row] = [0, 1, 2, 3].map(|n| Value(values.len() as u32 + n));
        let mut blocks = vec![&mut *body];
        while let Some(block) = blocks.pop() {
            for Statement { action, .. } in block {
                if let Action::Let(value, expression) = action
                    && let Expression::Input(input, None) = *expression
                    && let Some(&(_, offset)) = fed.iter().find(|(id, _)| *id == input)
                {
                    let ty = values[value.index()].ty;
                    *expression =
                        Expression::Read { buffer, ty, offset, index: Some((row, stride)) };
                }
                blocks.extend(action.blocks_mut());
            }
        }
        values.extend([floats, whole, whole, Type::U32].map(ValueInfo::from));
        let prologue = [
            Action::Let(place, Expression::Input(InputId(position as u32), None)),
            Action::Let(pixel, Expression::Convert(Scalar::U32, place)),
            Action::Let(steps, Expression::Literal(whole, [1, width, 0, 0])),
            Action::Let(row, Expression::Apply(Op::Dot, [pixel, steps][..].into())),
        ];
        body.splice(..0, prologue.map(Statement::from));
    }
}

/// The texture and channels of an output, or of all those in a register.
fn output(module: &Module, name: &str) -> Option<(String, Range<usize>)> {
    let named = module.outputs.iter().find(|port| is_called(port, name));
    named.and_then(destination).or_else(|| {
        let within = module.outputs.iter().filter_map(destination).filter(|it| it.0 == name);
        within.reduce(|(name, a), (_, b)| (name, a.start.min(b.start)..a.end.max(b.end)))
    })
}

fn expect_outputs(case: &mut Case, module: &Module, pixels: usize) -> Result<()> {
    let formats = case.scene.get("texture");
    for expectation in &mut case.expectations {
        let has_own_format = formats.and_then(|it| it.get(&expectation.subject)?.get("format"));
        if let (Some((texture, channels)), None) =
            (output(module, &expectation.subject), has_own_format)
        {
            (expectation.subject, expectation.channels) = (texture, Some(channels));
        }
    }
    let Some([_, names]) = case.table.first() else { return Ok(()) };
    let find =
        |name: &String| output(module, name).ok_or(format!("the shader has no output `{name}`"));
    let columns = names.iter().map(find).collect::<std::result::Result<Vec<_>, _>>()?;
    let rows = side(case, 1, columns.iter().map(|(_, channels)| channels.len()).sum())?;
    let (mut start, mut expectations) = (0, Vec::new());
    for (subject, channels) in columns {
        let count = channels.len();
        let mut values: Vec<String> =
            rows.iter().flat_map(|row| &row[start..][..count]).cloned().collect();
        values.resize(values.len().max(pixels * count), "_".into());
        expectations.push(Expectation { subject, channels: Some(channels), values });
        start += count;
    }
    case.expectations.extend(expectations);
    Ok(())
}
