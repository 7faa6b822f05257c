//! From shaded vertices to planes, and from planes to a pixel shader's inputs.

use quadrille_ir::{Binding, InputId, Mode, OutputId, Port, Scalar, SystemValue};

use super::Vector;
use super::float::Float;
use super::vertex::Outputs;
use crate::command::{Layout, Recorded, Region};
use crate::geometry::{
    Coverage, Gradients, Plane, SUBPIXELS, ScreenVertex, SetUp, Shape, VaryingCounts, Vertex,
};
use crate::pipeline::Linked;

/// An output, and one of its components.
type Source = (OutputId, u8);

/// What the rasterizer takes from the outputs of the last vertex stage.
pub struct Linkage<'a> {
    outputs: &'a [Port],
    /// The clip distances, the cull distances and the varyings, in that order.
    sources: Vec<Source>,
    clip_distances: usize,
    cull_distances: usize,
    pub counts: VaryingCounts,
    /// For each component of each of the pixel shader's inputs, its varying.
    slots: Vec<[Option<usize>; 4]>,
}

impl<'a> Linkage<'a> {
    pub fn new(pipeline: &'a Linked) -> Self {
        let outputs = &pipeline.last_vertex_stage().module().outputs;
        let [clip, cull] = [SystemValue::ClipDistance, SystemValue::CullDistance]
            .map(|distance| (0..8).flat_map(|n| system_output(outputs, distance(n))).collect());
        let [clip, cull]: [Vec<Source>; 2] = [clip, cull];
        let inputs = pipeline.pixel.as_ref().map_or(&[][..], |pixel| &pixel.module().inputs);
        let mut slots = vec![[None; 4]; inputs.len()];
        let mut varyings = Vec::new();
        let ends = [Mode::Perspective, Mode::NoPerspective, Mode::Constant].map(|wanted| {
            for input in (0..inputs.len()).filter(|&input| mode(&inputs[input]) == wanted) {
                slots[input] = pipeline.pixel_inputs[input].map(|source| {
                    varyings.push(source?);
                    Some(varyings.len() - 1)
                });
            }
            varyings.len()
        });
        Self {
            outputs,
            clip_distances: clip.len(),
            cull_distances: cull.len(),
            sources: [clip, cull, varyings].concat(),
            counts: VaryingCounts { perspective: ends[0], linear: ends[1] - ends[0] },
            slots,
        }
    }

    /// The same, as if the vertices had no clip distances.
    pub fn without_clip_distances(mut self) -> Self {
        self.sources.drain(..self.clip_distances);
        Self { clip_distances: 0, ..self }
    }

    /// The same, as if the vertices had no cull distances.
    pub fn without_cull_distances(mut self) -> Self {
        self.sources.drain(self.clip_distances..self.clip_distances + self.cull_distances);
        Self { cull_distances: 0, ..self }
    }

    fn system(&self, outputs: &Outputs, value: SystemValue) -> Vector {
        let port = self.outputs.iter().position(|port| port.binding == Binding::System(value));
        port.map_or([0; 4], |port| outputs[port])
    }

    /// A vertex's place in clip space.
    pub fn position(&self, outputs: &Outputs) -> Vector {
        self.system(outputs, SystemValue::Position)
    }

    /// Adds the figures of a primitive.
    pub fn set_up(
        &self,
        set_up: &SetUp,
        draw: &Recorded,
        layout: &Layout,
        shaded: &[&Outputs],
        id: u32,
        figures: &mut Vec<Figure>,
    ) {
        let floats = |outputs: &&Outputs| -> Vec<f32> {
            let read = |&(id, c): &Source| f32::from_bits(outputs[id.index()][usize::from(c)]);
            self.sources.iter().map(read).collect()
        };
        let floats: Vec<_> = shaded.iter().map(floats).collect();
        let vertices = shaded.iter().zip(&floats).map(|(outputs, floats)| {
            let (clip_distances, rest) = floats.split_at(self.clip_distances);
            let (cull_distances, varyings) = rest.split_at(self.cull_distances);
            let position = self.position(outputs).map(f32::from_bits);
            // A size of zero, where the shader gives none, is raised to one pixel.
            let point_size = f32::from_bits(self.system(outputs, SystemValue::PointSize)[0]);
            Vertex { position, clip_distances, cull_distances, varyings, point_size }
        });
        let leading = |value: SystemValue| self.system(shaded[0], value)[0];
        let Some(number) = draw.region_number(leading(SystemValue::ViewportIndex)) else { return };
        let region = draw.regions[number];
        let layer = draw.layer(leading(SystemValue::TargetSlice), layout);
        set_up.run(&region.viewport, &vertices.collect::<Vec<_>>(), |shape| {
            figures.push(Figure::new(&shape, self.counts, region, layer, id));
        });
    }

    /// An input that the vertices feed, at a point in 16.8 fixed point.
    pub fn interpolate(&self, figure: &Figure, input: InputId, point: [i32; 2]) -> Vector {
        let VaryingCounts { perspective, linear } = self.counts;
        let distance = figure.distance(point);
        let correction = figure.correction(distance);
        self.slots[input.index()].map(|slot| match slot.map(|slot| (slot, &figure.planes[slot])) {
            None => 0,
            Some((slot, plane)) if slot < perspective => {
                evaluate(plane, distance.map(|d| d * correction)).to_bits()
            }
            Some((slot, plane)) if slot < perspective + linear => {
                evaluate(plane, distance).to_bits()
            }
            Some((_, plane)) => plane.at_origin.to_bits(),
        })
    }
}

fn system_output(outputs: &[Port], value: SystemValue) -> impl Iterator<Item = Source> {
    let ports = (0..).zip(outputs).filter(move |(_, port)| port.binding == Binding::System(value));
    ports.flat_map(|(id, port)| (0..port.ty.width).map(move |component| (OutputId(id), component)))
}

fn mode(input: &Port) -> Mode {
    if input.ty.scalar == Scalar::F32 { input.interpolation.mode } else { Mode::Constant }
}

/// A shape with its planes, and where it is drawn.
pub struct Figure {
    pub corners: [ScreenVertex; 3],
    pub coverage: Coverage,
    pub is_front: bool,
    pub region: Region,
    pub layer: u32,
    pub primitive_id: u32,
    depth: Plane,
    /// The first corner's w over w.
    w_ratio: Plane,
    planes: Vec<Plane>,
}

impl Figure {
    fn new(shape: &Shape, counts: VaryingCounts, region: Region, layer: u32, id: u32) -> Self {
        let Shape { corners, varyings, is_front, coverage } = *shape;
        let linear = Gradients::new(&corners);
        let (perspective, w_ratio) = linear.perspective(&corners);
        // Of a constant varying's plane, only the value at the origin is used.
        let plane = |slot: usize| {
            let gradients = if slot < counts.perspective { perspective } else { linear };
            gradients.plane(varyings.map(|varyings| varyings[slot]))
        };
        let (depth, planes) = (linear.depth(&corners), (0..varyings[0].len()).map(plane).collect());
        Self {
            corners,
            coverage,
            is_front,
            region,
            layer,
            primitive_id: id,
            depth,
            w_ratio,
            planes,
        }
    }

    /// The pixels from the first corner to a point.
    fn distance(&self, [x, y]: [i32; 2]) -> [Float; 2] {
        [x - self.corners[0].x, y - self.corners[0].y].map(in_pixels)
    }

    fn correction(&self, distance: [Float; 2]) -> Float {
        Float::ONE / evaluate(&self.w_ratio, distance)
    }

    pub fn depth(&self, point: [i32; 2]) -> Float {
        evaluate(&self.depth, self.distance(point))
    }

    /// Where a point lies in the square that this figure is half of.
    pub fn point_coordinate(&self, point: [i32; 2]) -> Vector {
        let side = in_pixels(self.corners[2].y - self.corners[0].y);
        let [x, y] = self.distance(point).map(|distance| (distance / side).to_bits());
        [x, y, 0, 0]
    }

    /// The position that a pixel shader sees.
    pub fn position(&self, point: [i32; 2]) -> Vector {
        let w = self.correction(self.distance(point)) * self.corners[0].w;
        [in_pixels(point[0]), in_pixels(point[1]), self.depth(point), w].map(Float::to_bits)
    }
}

fn in_pixels(fixed: i32) -> Float {
    Float::new(fixed as f32 / SUBPIXELS as f32)
}

fn evaluate(plane: &Plane, [dx, dy]: [Float; 2]) -> Float {
    (dy * plane.per_y + plane.at_origin) + dx * plane.per_x
}
