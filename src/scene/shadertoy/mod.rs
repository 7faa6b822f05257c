//! The scene of a shader that was exported from Shadertoy, with all its tabs.
//!
//! A buffer is drawn the right way up, as any target is, and then turned over into a second texture,
//! whose rows go up as the site's do. Channels read only that one. So a tab sees the frame before
//! in its own buffer and in later ones, and every frame has the same commands.

mod channels;
mod code;
mod export;

use std::collections::BTreeMap;

use rayon::prelude::*;
use toml::Spanned;

use self::channels::Channels;
pub(super) use self::export::is_export;
use self::export::{Tab, TabKind};
use super::bindings::{Binding, Held, unique_name};
use super::lone::{DEFAULT_SIZE, cover};
use super::passes::PlannedPass;
use super::transfers::PlannedTransfer;
use super::{Origin, Scene, SceneOptions};
use crate::error::refuse;
use crate::shader::Class;
use crate::{Blit, ColorAttachment, Filter, Format, FrontFace, Pass, Pipeline, Result};
use crate::{Shader, Texture, TextureDimension, TextureLoader};

/// The side of Cube A on the site.
const CUBE_SIDE: u32 = 1024;

/// An export that has been read but not compiled, and the pictures that it was given.
pub(super) struct Shadertoy {
    common: Option<Tab>,
    /// Those that draw, in their order.
    tabs: Vec<Tab>,
    options: SceneOptions,
    pictures: BTreeMap<String, Texture>,
}

/// The textures of a buffer or of the cube.
struct Canvas<'a> {
    tab: &'a Tab,
    drawn: Texture,
    finished: Texture,
}

impl Shadertoy {
    pub fn read(origin: &Origin, text: &str, options: &SceneOptions) -> Result<Self> {
        let mut tabs = origin.in_file(export::tabs(text))?;
        let common = (tabs[0].kind == TabKind::Common).then(|| tabs.remove(0));
        let inputs = tabs.iter().flat_map(|tab| tab.inputs.iter().map(move |input| (tab, input)));
        let mut names: Vec<String> =
            inputs.flat_map(|(tab, input)| channels::names(tab, input.channel)).collect();
        names.sort_unstable();
        names.dedup();
        let mut pictures = BTreeMap::new();
        for (name, files) in &options.textures {
            if !names.contains(name) {
                let known: Vec<&str> = names.iter().map(String::as_str).collect();
                return origin.in_file(Err(crate::names::unknown("channel", name, &known)));
            }
            let files = files.iter().map(|file| origin.noted(file.clone()));
            pictures.insert(name.clone(), TextureLoader::new().load_layers(files)?);
        }
        Ok(Self { common, tabs, options: options.clone(), pictures })
    }

    pub fn compile(self, origin: Origin) -> Result<Scene> {
        let compile =
            |tab| code::compile(&origin.name, self.common.as_ref(), tab, &self.options.shader);
        // Gathered first, so that the error reported does not depend on the threads.
        let results: Vec<Result<Shader>> = self.tabs.par_iter().map(compile).collect();
        let shaders = results.into_iter().collect::<Result<Vec<_>>>()?;
        let [width, height] = self.options.size.unwrap_or(DEFAULT_SIZE);
        let output =
            Texture::new(self.options.format.unwrap_or(Format::Rgba8Unorm), width, height)?;
        let others = self.tabs.iter().filter(|tab| tab.kind != TabKind::Image);
        let canvases =
            others.map(|tab| self.canvas(tab, [width, height])).collect::<Result<Vec<_>>>()?;
        let mut passes = Vec::new();
        for (number, (tab, shader)) in self.tabs.iter().zip(&shaders).enumerate() {
            let channels = Channels {
                tab,
                canvases: &canvases,
                pictures: &self.pictures,
                allows_missing_media: self.options.allows_missing_media,
            };
            let planned = match canvases.get(number) {
                Some(canvas) => canvas.plan(shader, &channels),
                None => plan_image(shader, &channels, &output),
            };
            passes.extend(origin.in_file(planned)?);
        }
        let mut textures = BTreeMap::from([("output".into(), output.view())]);
        textures.extend(canvases.iter().map(|canvas| (canvas.tab.key(), canvas.drawn.view())));
        let mut scene = Scene::new(origin, passes, textures, "output".into());
        scene.set_time(0.0, 0, 30.0)?;
        Ok(scene)
    }

    fn canvas<'a>(&self, tab: &'a Tab, [width, height]: [u32; 2]) -> Result<Canvas<'a>> {
        let builder = if tab.kind == TabKind::Cubemap {
            Texture::builder(Format::Rgba16Float, [CUBE_SIDE, CUBE_SIDE, 6])
                .dimension(TextureDimension::Cube)
        } else {
            Texture::builder(Format::Rgba32Float, [width, height, 1])
        };
        let mut inputs = self.tabs.iter().flat_map(|reader| &reader.inputs);
        let has_mips =
            inputs.any(|input| tab.feeds(input) && input.sampler.filter == export::Filter::Mipmap);
        let drawn = builder.build()?;
        let finished = if has_mips { builder.all_levels() } else { builder }.build()?;
        Ok(Canvas { tab, drawn, finished })
    }
}

impl Canvas<'_> {
    fn plan(&self, shader: &Shader, channels: &Channels<'_>) -> Result<Vec<Spanned<PlannedPass>>> {
        let pipeline = pipeline(shader)?;
        let [width, height, faces] = self.drawn.size();
        let mut passes = Vec::new();
        for face in 0..faces {
            let kept = ColorAttachment::new(self.drawn.view().layer(face));
            let bindings = bind(shader, channels, [width, height], face)?;
            let attachments = Pass::builder().color(None).color(kept);
            passes.push(PlannedPass::one_triangle(attachments, pipeline.clone(), bindings));
        }
        let turn_over = Blit::from(Filter::Nearest).mirror([false, true, false]);
        let blit = PlannedTransfer::Blit((&self.drawn).into(), (&self.finished).into(), turn_over);
        let mipmapped = (self.finished.levels() > 1).then(|| self.finished.clone());
        passes.push(PlannedPass::one_transfer(blit, mipmapped));
        Ok(passes)
    }
}

fn plan_image(
    shader: &Shader,
    channels: &Channels<'_>,
    output: &Texture,
) -> Result<Vec<Spanned<PlannedPass>>> {
    let [width, height, _] = output.size();
    let attachments = Pass::builder().color(ColorAttachment::new(output).clear([0.0; 4]));
    let bindings = bind(shader, channels, [width, height], 0)?;
    Ok(vec![PlannedPass::one_triangle(attachments, pipeline(shader)?, bindings)])
}

fn pipeline(shader: &Shader) -> Result<Pipeline> {
    Pipeline::builder(&cover(shader.module())?).pixel(shader).front_face(FrontFace::Cw).build()
}

fn bind(
    shader: &Shader,
    channels: &Channels<'_>,
    [width, height]: [u32; 2],
    face: u32,
) -> Result<Vec<Binding>> {
    let mut bindings = Vec::new();
    for declaration in shader.declarations() {
        let name = unique_name(shader, declaration);
        let is_own = |channel: &usize| declaration.names.contains(&format!("iChannel{channel}"));
        let held = match (declaration.class, (0..4).find(is_own)) {
            (Class::Buffer, _) => {
                let mut constants = shader.constants(name)?;
                let members = &shader.module().buffers[declaration.index].members;
                let has = |name: &str| members.iter().any(|member| member.name == name);
                if has("iChannelResolution") {
                    let sizes =
                        [0, 1, 2, 3].map(|channel| channels.resolution(channel).map(f64::from));
                    constants.set_numbers("iChannelResolution", sizes.as_flattened())?;
                }
                if has("iResolution") {
                    constants.set_numbers("iResolution", &[width.into(), height.into(), 1.0])?;
                }
                if has("face_to_direction") {
                    constants.set_numbers(
                        "face_to_direction",
                        code::FACES[face as usize].as_flattened(),
                    )?;
                }
                Held::Constants(constants)
            }
            (Class::Sampler, Some(channel)) => Held::Sampler(channels.sampler(channel)),
            (Class::Texture, Some(channel)) => {
                Held::View(channels.view(channel, &shader.module().textures[declaration.index])?)
            }
            (_, None) => {
                refuse!(Resource, "`{name}` of {} is none of the four channels", channels.tab.name)
            }
        };
        bindings.push(Binding::new(shader, declaration, held));
    }
    Ok(bindings)
}
