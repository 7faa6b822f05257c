//! What a tab reads through each of its four channels.

use std::collections::BTreeMap;

use super::Canvas;
use super::export::{self, Input, Tab, Wrap};
use crate::error::refuse;
use crate::scene::lone::fit;
use crate::{
    AddressMode, Filter, Format, Result, Sampler, Texture, TextureDimension, TextureView, ir,
};

/// The sizes of the textures in which the site gives keys and sound.
const KEYBOARD: [u32; 2] = [256, 3];
const SOUND: [u32; 2] = [512, 2];

pub(super) struct Channels<'a> {
    pub tab: &'a Tab,
    pub canvases: &'a [Canvas<'a>],
    /// The files that the caller gave.
    pub pictures: &'a BTreeMap<String, Texture>,
    pub allows_missing_media: bool,
}

/// The names that give a channel a file. The first counts before the second.
pub(super) fn names(tab: &Tab, channel: usize) -> [String; 2] {
    [format!("{}.iChannel{channel}", tab.key()), format!("iChannel{channel}")]
}

impl Channels<'_> {
    fn input(&self, channel: usize) -> Option<&Input> {
        self.tab.inputs.iter().rfind(|input| input.channel == channel)
    }

    fn canvas(&self, input: &Input) -> Option<&Canvas<'_>> {
        self.canvases.iter().find(|canvas| canvas.tab.feeds(input))
    }

    /// A name with no tab leaves alone the channels that need no file.
    fn picture(&self, channel: usize, input: &Input) -> Option<&Texture> {
        let [own, shared] = names(self.tab, channel).map(|name| self.pictures.get(&name));
        own.or(shared.filter(|_| !matches!(&*input.kind, "buffer" | "keyboard")))
    }

    /// The size of what a channel has, or zeros.
    pub fn resolution(&self, channel: usize) -> [u32; 3] {
        let Some(input) = self.input(channel) else { return [0; 3] };
        let texture = self.canvas(input).map(|it| &it.finished).or(self.picture(channel, input));
        let [width, height, depth] = match (texture, silent_size(input)) {
            (Some(texture), _) => texture.size(),
            (None, Some([width, height])) => [width, height, 1],
            (None, None) => return [0; 3],
        };
        [width, height, if input.kind == "volume" { depth } else { 1 }]
    }

    pub fn sampler(&self, channel: usize) -> Sampler {
        let Some(Input { sampler, .. }) = self.input(channel) else {
            return Sampler::new(Filter::Nearest);
        };
        let is_nearest = sampler.filter == export::Filter::Nearest;
        let plain = Sampler::new(if is_nearest { Filter::Nearest } else { Filter::Linear });
        plain.address(match sampler.wrap {
            Wrap::Clamp => AddressMode::ClampToEdge,
            Wrap::Repeat => AddressMode::Repeat,
        })
    }

    pub fn view(&self, channel: usize, declared: &ir::Texture) -> Result<TextureView> {
        let Some(input) = self.input(channel) else { return black([1, 1]) };
        let view = if let Some(canvas) = self.canvas(input) {
            canvas.finished.view()
        } else if let Some(picture) = self.picture(channel, input) {
            let view = fit(picture, declared, input.sampler.is_flipped())?;
            let is_srgb = input.sampler.is_srgb() && view.texel_format() == Format::Rgba8Unorm;
            if is_srgb { view.format(Format::Rgba8UnormSrgb) } else { view }
        } else if let Some(size) = silent_size(input) {
            black(size)?
        } else if input.kind == "buffer" {
            black([1, 1])?
        } else if self.allows_missing_media {
            let (dimension, layers) = match &*input.kind {
                "cubemap" => (TextureDimension::Cube, 6),
                "volume" => (TextureDimension::D3, 1),
                _ => (TextureDimension::D2, 1),
            };
            Texture::builder(Format::R8Unorm, [1, 1, layers]).dimension(dimension).build()?.view()
        } else {
            let Input { kind, filepath, .. } = input;
            let [own, shared] = names(self.tab, channel);
            refuse!(
                Resource,
                "the {kind} `{shared}` of {} needs a file, as in `--texture {shared}=FILE` or \
                 `--texture {own}=FILE`. On the site it is `{filepath}`",
                self.tab.name
            );
        };
        Ok(if input.sampler.filter == export::Filter::Mipmap { view } else { view.level(0) })
    }
}

/// The size of an input that is zeros while no key is down and nothing plays.
fn silent_size(input: &Input) -> Option<[u32; 2]> {
    match &*input.kind {
        "keyboard" => Some(KEYBOARD),
        "music" | "musicstream" | "mic" => Some(SOUND),
        _ => None,
    }
}

/// With an alpha of 1, which is also what WebGL reads where there is no texture.
fn black([width, height]: [u32; 2]) -> Result<TextureView> {
    Ok(Texture::new(Format::R8Unorm, width, height)?.view())
}
