//! Heat maps. Each is drawn by a fork of the pass, whose shaders output the measure.

use super::instrument::{NAN_GRADES, instrument};
use crate::error::zeroed;
use crate::names::named_enum;
use crate::pipeline::{Linked, MAX_COLORS, State};
use crate::{Blend, BlendComponent, BlendFactor, BlendOperation, ColorWrites, Format, Pass};
use crate::{Result, Texture, TextureDimension};

named_enum! {
    /// What a [`HeatMap`] measures. Only samples that pass every test count.
    Heat "view" {
        /// The primitives that are drawn at each pixel.
        Overdraw = "overdraw",
        /// The same, but each counts 4 over the pixels that it covers in the pixel's quad: its
        /// share of the shader's runs, with their helpers.
        Quads = "quads",
        /// 3 if a shader output a NaN, 2 if one made a NaN on the way, 1 if one output an
        /// infinity, and otherwise 0. A primitive that is not blended hides those before it.
        Nan = "nan",
    }
}

/// The colours of some counts. Those between are mixed.
const RAMP: [(f32, [u8; 3]); 7] = [
    (0.0, [0, 0, 0]),
    (1.0, [30, 50, 140]),
    (2.0, [20, 150, 160]),
    (3.0, [90, 200, 70]),
    (4.0, [250, 220, 40]),
    (8.0, [230, 40, 30]),
    (16.0, [255, 255, 255]),
];

const NAN_COLORS: [(f32, [u8; 3]); 4] = [
    (0.0, [0, 0, 0]),
    (NAN_GRADES[0], [40, 120, 255]),
    (NAN_GRADES[1], [250, 220, 40]),
    (NAN_GRADES[2], [255, 0, 0]),
];

/// A number for each pixel of a target, over all of its layers.
#[derive(Clone, Debug, PartialEq)]
pub struct HeatMap {
    heat: Heat,
    size: [u32; 2],
    values: Vec<f32>,
}

impl HeatMap {
    pub(crate) fn new(heat: Heat, size: [u32; 2]) -> Result<Self> {
        Ok(Self { heat, size, values: zeroed(size[0] as usize * size[1] as usize)? })
    }

    /// Adds a pass of this size as it would draw now. `run` is given a fork of it.
    pub(crate) fn add(&mut self, pass: &Pass, run: impl FnOnce(&Pass) -> Result<()>) -> Result<()> {
        let (heat, [width, height], layout) = (self.heat, self.size, &pass.layout);
        let texture = Texture::builder(Format::R32Float, [width, height, layout.layers])
            .dimension(TextureDimension::D2Array)
            .samples(layout.samples)
            .build()?;
        let mut fork = pass.fork()?;
        fork.replace_colors(&texture)?;
        fork.replace_pipelines(|pipeline| measuring(pipeline, heat))?;
        run(&fork)?;

        let mut texels: Vec<f32> = zeroed(texture.view().packed_size()? / 4)?;
        texture.read_into(&mut texels, 4 * width as usize)?;
        let weight = 1.0 / layout.samples as f32;
        for (samples, y) in texels.chunks(width as usize).zip((0..height as usize).cycle()) {
            for (value, &sample) in self.values[y * width as usize..].iter_mut().zip(samples) {
                *value =
                    if heat == Heat::Nan { value.max(sample) } else { *value + sample * weight };
            }
        }
        Ok(())
    }

    /// The width and the height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The numbers, row by row from the top.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// An `rgba8unorm` picture. Counts go from black through blue (1), teal (2), green (3),
    /// yellow (4) and red (8) to white (16). An infinity is blue, a NaN on the way yellow, and a
    /// NaN output red.
    pub fn to_texture(&self) -> Result<Texture> {
        let stops = if self.heat == Heat::Nan { &NAN_COLORS[..] } else { &RAMP };
        let mut texels: Vec<[u8; 4]> = zeroed(self.values.len())?;
        texels
            .iter_mut()
            .zip(&self.values)
            .for_each(|(texel, &value)| *texel = color(stops, value));
        let texture = Texture::new(Format::Rgba8Unorm, self.size[0], self.size[1])?;
        texture.write(&texels).map(|()| texture)
    }
}

fn color(stops: &[(f32, [u8; 3])], value: f32) -> [u8; 4] {
    let next = stops.iter().position(|&(at, _)| at > value).unwrap_or(stops.len() - 1).max(1);
    let [(start, from), (end, to)] = [stops[next - 1], stops[next]];
    let along = ((value - start) / (end - start)).min(1.0);
    let mix =
        |c: usize| (f32::from(from[c]) * (1.0 - along) + f32::from(to[c]) * along + 0.5) as u8;
    [mix(0), mix(1), mix(2), u8::MAX]
}

/// A pipeline that draws the same samples, and merges the measure into its one target.
fn measuring(pipeline: &Linked, heat: Heat) -> Result<Linked> {
    let old = pipeline.state;
    let targets = || (0..MAX_COLORS).filter(|&slot| pipeline.colors[slot].is_some());
    let replaces =
        |slot: usize| old.blends[slot].is_none() && old.write_masks[slot] == ColorWrites::ALL;
    let mut state = State {
        blends: [None; MAX_COLORS],
        write_masks: [ColorWrites::ALL; MAX_COLORS],
        logic_op: None,
        ..old
    };
    let mut highest = BlendComponent::add(BlendFactor::One, BlendFactor::One);
    highest.operation = BlendOperation::Max;
    state.blends[0] = match heat {
        Heat::Overdraw | Heat::Quads => Some(Blend::ADDITIVE),
        Heat::Nan if targets().next().is_some() && targets().all(replaces) => None,
        Heat::Nan => Some(Blend::both(highest)),
    };
    let mut pipeline = pipeline.with_state(state);
    if pipeline.rasterizes() {
        instrument(&mut pipeline, heat)?;
    }
    Ok(pipeline)
}
