//! A binned triangle, and the planes that a pixel kernel reads of it.

use wide::f32x4;

use crate::Result;
use crate::command::Recorded;
use crate::geometry::{Gradients, SUBPIXELS, ScreenVertex, SetUp, doubled_area};
use crate::jit::Program;
use crate::jit::abi::Triangle;
use crate::raster::arena::Arena;
use crate::raster::chunk::{Chunk, Entry, Segment};
use crate::raster::plan::Plan;

const HEADER: usize = size_of::<Triangle>() / size_of::<f32x4>();

/// A draw, as its triangles need it.
#[derive(Clone, Copy)]
pub struct Draw<'a> {
    pub number: usize,
    pub recorded: &'a Recorded,
    pub program: &'a Program,
    /// Only if it has a depth bias.
    pub biased_by: Option<SetUp<'a>>,
}

impl<'a> Draw<'a> {
    pub fn new(plan: &'a Plan<'_>, number: usize) -> Self {
        let (recorded, program) = (&plan.job.draws[number], plan.programs[number]);
        let (pipeline, interface) = (&*recorded.pipeline, &program.interface);
        let is_biased = pipeline.depth_bias != crate::DepthBias::default();
        let biased_by = is_biased.then(|| {
            SetUp::new(pipeline, interface.mode.attachments.depth, interface.layout.counts())
        });
        Self { number, recorded, program, biased_by }
    }

    /// The size of what [`Binned::add_planes`] appends.
    #[inline(always)]
    pub fn plane_vectors(&self) -> usize {
        let [perspective, linear, constant, ..] = self.program.interface.layout.groups;
        HEADER + 3 * (perspective + linear) + constant
    }
}

#[derive(Clone, Copy)]
pub struct Binned<'a> {
    pub chunk: &'a Chunk,
    pub entry: &'a Entry,
}

impl<'a> Binned<'a> {
    #[inline(always)]
    pub fn segment(self) -> &'a Segment {
        &self.chunk.segments[self.entry.segment as usize]
    }

    #[inline(always)]
    pub fn corners(self, draw: &Draw<'_>) -> [ScreenVertex; 3] {
        let vertices = &self.chunk.vertices[self.segment().first_vertex as usize..];
        let [a, b, c, _] = self.entry.numbers;
        let mut corners =
            [vertices[usize::from(a)], vertices[usize::from(b)], vertices[usize::from(c)]];
        if let Some(set_up) = draw.biased_by.as_ref().filter(|_| self.segment().facing.is_none()) {
            let bias = set_up.depth_bias(&{ corners });
            corners.iter_mut().for_each(|corner| corner.z += bias);
        }
        corners
    }

    /// Appends its [`Triangle`] and the planes of its varyings.
    #[inline(always)]
    pub fn add_planes(self, draw: &Draw<'_>, rank: i32, planes: &mut Arena<f32x4>) -> Result<()> {
        let (segment, corners, layout) =
            (self.segment(), self.corners(draw), &draw.program.interface.layout);
        let linear = Gradients::new(&corners);
        let (perspective, w_ratio) = linear.perspective(&corners);
        let clockwise_is_front = draw.recorded.pipeline.state.front_face == crate::FrontFace::Cw;
        let viewport = &draw.recorded.regions[usize::from(segment.region)].viewport;
        let header = Triangle {
            origin: [
                corners[0].x as f32 / SUBPIXELS as f32,
                corners[0].y as f32 / SUBPIXELS as f32,
            ],
            depth: linear.depth(&corners),
            perspective: [w_ratio.per_x, w_ratio.per_y],
            w: corners[0].w,
            front: u32::from(
                segment.facing.unwrap_or((doubled_area(&corners) > 0) == clockwise_is_front),
            )
            .wrapping_neg(),
            primitive: segment.first_primitive.wrapping_add(self.entry.numbers[3].into()),
            rank,
            point_size: (corners[2].y - corners[0].y) as f32 / SUBPIXELS as f32,
            padding: [0; 2],
            depth_range: viewport.depth_range(),
        };
        let interpolated = layout.groups[0] + layout.groups[1];
        let (start, rest) = planes.grow(draw.plane_vectors())?.split_at_mut(HEADER);
        start.copy_from_slice(&bytemuck::cast::<_, [f32x4; HEADER]>(header));

        let records = &self.chunk.records[segment.first_record as usize..];
        let record = |corner: usize| {
            &records[usize::from(self.entry.numbers[corner]) * layout.stride()..][..layout.stride()]
        };
        let (a, b, c) = (record(0), record(1), record(2));
        let (varying, constant) = rest.split_at_mut(3 * interpolated);
        for (group, plane) in varying.as_chunks_mut().0.iter_mut().enumerate() {
            let Gradients { per_x, per_y } =
                if group < layout.groups[0] { perspective } else { linear };
            let (to_b, to_c) = (b[group] - a[group], c[group] - a[group]);
            *plane =
                [a[group], to_b * per_x[0] + to_c * per_x[1], to_b * per_y[0] + to_c * per_y[1]];
        }
        constant.iter_mut().zip(&a[interpolated..]).for_each(|(to, &from)| *to = from);
        Ok(())
    }
}

/// Whether the triangle whose planes come first has exactly the same varyings everywhere.
pub fn is_flat(planes: &[f32x4], draw: &Draw<'_>) -> bool {
    let (header, varyings) = planes.split_at(HEADER);
    let groups = draw.program.interface.layout.groups;
    let is_level = |[value, per_x, per_y]: &[f32x4; 3]| {
        // Adding a zero would change a negative zero or a denormal.
        let is_kept =
            value.to_array().iter().all(|value| value.is_normal() || value.to_bits() == 0);
        is_kept && (per_x.simd_eq(f32x4::ZERO) & per_y.simd_eq(f32x4::ZERO)).all()
    };
    bytemuck::cast_slice::<_, Triangle>(header)[0].perspective == [0.0; 2]
        && varyings.as_chunks().0[..groups[0] + groups[1]].iter().all(is_level)
}
