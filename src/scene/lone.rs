//! The scene around a lone pixel shader: one triangle over the whole target.

use std::collections::BTreeMap;

use super::bindings::{Binding, Held, unique_name};
use super::passes::PlannedPass;
use super::{Origin, Scene, SceneOptions};
use crate::error::{ensure, refuse};
use crate::ir::{self, Dimension, Op, Port, Scalar, SystemValue};
use crate::shader::{Class, Declaration};
use crate::{
    AddressMode, ColorAttachment, Compare, Filter, Format, FrontFace, Pass, Pipeline, Result,
};
use crate::{Sampler, Shader, StageKind, Texture, TextureDimension, TextureLoader, TextureView};

pub(super) const DEFAULT_SIZE: [u32; 2] = [800, 450];

/// A shader that has been read but not parsed, and the pictures that it was given.
pub(super) struct Lone {
    bytes: Vec<u8>,
    options: SceneOptions,
    pictures: BTreeMap<String, Texture>,
}

impl Lone {
    pub fn read(origin: &Origin, bytes: Vec<u8>, options: &SceneOptions) -> Result<Self> {
        let mut pictures = BTreeMap::new();
        for (name, files) in &options.textures {
            let files = files.iter().map(|file| origin.noted(file.clone()));
            pictures.insert(name.clone(), TextureLoader::new().load_layers(files)?);
        }
        Ok(Self { bytes, options: options.clone(), pictures })
    }

    pub fn compile(self, origin: Origin) -> Result<Scene> {
        let options = self.options.shader.reading_files().stage(StageKind::Pixel);
        let shader = Shader::from_bytes(&origin.name, &self.bytes, &options)?;
        origin.note_includes(&shader);
        let size = self.options.size.unwrap_or(DEFAULT_SIZE);
        let (pass, textures) = origin.in_file(self.plan(&shader, size))?;
        let mut scene = Scene::new(origin, vec![pass], textures, "output".into());
        scene.set_sizes(size, |name| self.pictures.get(name).map(Texture::size))?;
        scene.set_time(0.0, 0, 30.0)?;
        Ok(scene)
    }

    fn plan(
        &self,
        shader: &Shader,
        [width, height]: [u32; 2],
    ) -> Result<(toml::Spanned<PlannedPass>, BTreeMap<String, TextureView>)> {
        let (name, stage) = (shader.name(), shader.stage());
        ensure!(
            stage == StageKind::Pixel,
            Pipeline,
            "`{name}` is a {stage} shader, not a pixel one"
        );
        let builder = Pipeline::builder(&cover(shader.module())?).pixel(shader);
        let pipeline = builder.front_face(FrontFace::Cw).build()?;
        let (mut attachments, mut textures) = (Pass::builder(), BTreeMap::new());
        for (register, color) in pipeline.0.colors.iter().enumerate() {
            let format = color.map(|color| self.format(color.scalar));
            let target = format.map(|format| Texture::new(format, width, height)).transpose()?;
            let cleared = target.as_ref().map(|it| ColorAttachment::new(it).clear([0.0; 4]));
            attachments = attachments.color(cleared);
            let name = if register == 0 { "output".into() } else { format!("output{register}") };
            textures.extend(target.map(|target| (name, target.view())));
        }
        ensure!(!textures.is_empty(), Pipeline, "`{name}` outputs no colour");
        self.check_names(shader)?;
        let bindings = shader.declarations().iter().map(|it| self.bind(shader, it));
        let pass =
            PlannedPass::one_triangle(attachments, pipeline, bindings.collect::<Result<_>>()?);
        Ok((pass, textures))
    }

    fn format(&self, output: Scalar) -> Format {
        match output {
            Scalar::U32 => Format::Rgba32Uint,
            Scalar::I32 => Format::Rgba32Sint,
            _ => self.options.format.unwrap_or(Format::Rgba8Unorm),
        }
    }

    /// Refuses a misspelt name. A texture that the source mentions need not be in use.
    fn check_names(&self, shader: &Shader) -> Result<()> {
        let textures = shader.declarations().iter().filter(|it| it.class == Class::Texture);
        let names: Vec<&str> = textures.flat_map(|it| &it.names).map(String::as_str).collect();
        let texts = shader.module().sources.iter().filter_map(|source| source.text.as_deref());
        let words = texts.flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
        let is_known = |name: &str| names.contains(&name) || words.clone().any(|word| word == name);
        match self.pictures.keys().find(|name| !is_known(name)) {
            Some(name) => Err(crate::names::unknown("texture", name, &names)),
            None => Ok(()),
        }
    }

    fn bind(&self, shader: &Shader, declaration: &Declaration) -> Result<Binding> {
        let (module, name) = (shader.module(), unique_name(shader, declaration));
        let held = match declaration.class {
            Class::Buffer if shader.buffer_usage(declaration.index).is_written => {
                refuse!(Resource, "the shader writes the buffer `{name}`, which takes a scene file")
            }
            Class::Buffer => Held::Constants(shader.constants(name)?),
            Class::Sampler => Held::Sampler(sampler(&module.samplers[declaration.index])),
            Class::Texture => {
                let Some(picture) = declaration.names.iter().find_map(|it| self.pictures.get(it))
                else {
                    refuse!(
                        Resource,
                        "the texture `{name}` needs a file, as in `--texture {name}=FILE`"
                    );
                };
                Held::View(fit(picture, &module.textures[declaration.index], has_y_up(module))?)
            }
        };
        Ok(Binding::new(shader, declaration, held))
    }
}

/// Whether a shader is in one of the GLSL dialects whose pictures start at the bottom.
fn has_y_up(module: &ir::Module) -> bool {
    crate::pipeline::is_opengl(module)
        || module.sources.iter().any(|source| &*source.name == "<shadertoy>")
}

/// A vertex shader whose three vertices cover the target, and that feeds each input of `pixel`.
pub(super) fn cover(pixel: &ir::Module) -> Result<Shader> {
    let mut code = ir::Builder::new(ir::Stage::Vertex, "cover");
    let system = |name, ty, value| Port::new(name, ty, ir::Binding::System(value));
    let vertex = code.add_input(system("vertex", ir::Type::U32, SystemValue::VertexId));
    let vertex = code.define(ir::Expression::Input(vertex, None));
    let [zero, one, two] = [0.0, 1.0, 2.0].map(|number| code.f32(number));
    let [u, v] = [1, 2].map(|number| {
        let number = code.u32(number);
        let is_this = code.apply(Op::Eq, &[vertex, number]);
        code.apply(Op::Select, &[is_this, two, zero])
    });
    let [x, down] = [u, v].map(|axis| {
        let doubled = code.apply(Op::Mul, &[axis, two]);
        code.apply(Op::Sub, &[doubled, one])
    });
    let y = code.apply(Op::Neg, &[down]);
    let v = if has_y_up(pixel) { code.apply(Op::Sub, &[one, v]) } else { v };
    let mut output = |port: Port, parts: [ir::Value; 4]| {
        let all = code.compose(&parts);
        let value = code.swizzle(all, &[0, 1, 2, 3][..port.ty.width.into()]);
        let value = code.convert(port.ty.scalar, value);
        let place = ir::Place::Output(code.add_output(port));
        code.store(place, value);
    };
    output(system("position", Scalar::F32.vector(4), SystemValue::Position), [x, y, zero, one]);
    for input in
        pixel.inputs.iter().filter(|port| matches!(port.binding, ir::Binding::Register { .. }))
    {
        let mut port = Port::new(&input.name, input.ty, input.binding);
        port.semantic = input.semantic.clone();
        let meaning = input.semantic.as_ref().unwrap_or(&input.name).to_ascii_lowercase();
        let is_color = meaning.contains("color") || meaning.contains("colour");
        output(port, if is_color { [one; 4] } else { [u, v, zero, one] });
    }
    Shader::from_module(code.finish()?)
}

/// A sampler whose state follows from its name.
fn sampler(declared: &ir::Sampler) -> Sampler {
    let name = declared.name.to_ascii_lowercase();
    let says = |words: &[&str]| words.iter().any(|word| name.contains(word));
    let filter = if says(&["point", "nearest"]) { Filter::Nearest } else { Filter::Linear };
    let repeats = says(&["repeat", "wrap", "ichannel"]);
    let address = if repeats { AddressMode::Repeat } else { AddressMode::ClampToEdge };
    let sampler = Sampler::new(filter).address(address);
    if declared.comparison { sampler.compare(Compare::LessEqual) } else { sampler }
}

/// A picture in the shape that the shader declares, with mip levels.
pub(super) fn fit(
    picture: &Texture,
    declared: &ir::Texture,
    has_y_up: bool,
) -> Result<TextureView> {
    let dimension = match declared.dimension {
        Dimension::D1 => TextureDimension::D1,
        Dimension::D1Array => TextureDimension::D1Array,
        Dimension::D2 => TextureDimension::D2,
        Dimension::D2Array => TextureDimension::D2Array,
        Dimension::D3 => TextureDimension::D3,
        Dimension::Cube => TextureDimension::Cube,
        Dimension::CubeArray => TextureDimension::CubeArray,
        _ => return Ok(picture.view()),
    };
    let format = match (picture.format(), declared.scalar) {
        (Format::Rgba8Unorm, Scalar::U32) => Format::Rgba8Uint,
        (Format::Rgba16Unorm, Scalar::U32) => Format::Rgba16Uint,
        (format, _) => format,
    };
    if format.is_compressed() || picture.levels() > 1 {
        return Ok(picture.view().dimension(dimension));
    }
    let mut texels = picture.read()?;
    if has_y_up && dimension == TextureDimension::D2 {
        texels.reverse();
        let row = picture.size()[0] as usize * format.bytes();
        texels.chunks_mut(row).for_each(<[u8]>::reverse);
    }
    let builder = Texture::builder(format, picture.size()).dimension(dimension);
    let has_mips = declared.scalar == Scalar::F32;
    let texture = if has_mips { builder.all_levels() } else { builder }.build()?;
    texture.write(&texels)?;
    if has_mips {
        texture.generate_mips()?;
    }
    Ok(texture.view())
}
