//! Looks up the names in a scene's passes once, and records the passes for each frame.

use std::collections::BTreeMap;
use std::ops::Range;

use toml::Spanned;

use super::Origin;
use super::bindings::{Binder, Binding, NONE};
use super::dispatches::PlannedDispatch;
use super::keys::{self, Name};
use super::pipelines::Pipelines;
use super::resources::Resources;
use crate::{Buffer, ColorAttachment, DepthAttachment, Draw, IndexFormat, Pass, PassBuilder};
use crate::{CommandList, Pipeline, Query, Result, StageKind, Texture, TextureView, Viewport};

pub(super) struct PlannedPass {
    /// A pass of dispatches has none.
    attachments: Option<PassBuilder>,
    draws: Vec<Spanned<PlannedDraw>>,
    pub dispatches: Vec<Spanned<PlannedDispatch>>,
    generate_mips: Vec<Spanned<Texture>>,
}

impl PlannedPass {
    /// A pass that draws three vertices, and stands nowhere in a file.
    pub fn one_triangle(
        attachments: PassBuilder,
        pipeline: Pipeline,
        bindings: Vec<Binding>,
    ) -> Spanned<Self> {
        let draw = PlannedDraw {
            pipeline,
            range: 0..3,
            instances: 0..1,
            base_vertex: 0,
            vertices: Vec::new(),
            indices: None,
            bindings,
            viewports: Vec::new(),
            scissors: Vec::new(),
            blend_constant: [0.0; 4],
            stencil_reference: 0,
            query: None,
        };
        let draws = vec![Spanned::new(0..0, draw)];
        Spanned::new(
            0..0,
            Self {
                attachments: Some(attachments),
                draws,
                dispatches: Vec::new(),
                generate_mips: Vec::new(),
            },
        )
    }

    pub fn bindings(&self) -> impl Iterator<Item = &Binding> {
        let of_dispatches =
            self.dispatches.iter().flat_map(|dispatch| &dispatch.get_ref().bindings);
        self.draws.iter().flat_map(|draw| &draw.get_ref().bindings).chain(of_dispatches)
    }

    pub fn bindings_mut(&mut self) -> impl Iterator<Item = &mut Binding> {
        let of_dispatches =
            self.dispatches.iter_mut().flat_map(|dispatch| &mut dispatch.get_mut().bindings);
        self.draws.iter_mut().flat_map(|draw| &mut draw.get_mut().bindings).chain(of_dispatches)
    }
}

struct PlannedDraw {
    pipeline: Pipeline,
    range: Range<u32>,
    instances: Range<u32>,
    base_vertex: i32,
    vertices: Vec<Buffer>,
    indices: Option<(Buffer, IndexFormat)>,
    bindings: Vec<Binding>,
    viewports: Vec<Viewport>,
    scissors: Vec<[u32; 4]>,
    blend_constant: [f32; 4],
    stencil_reference: u8,
    query: Option<Query>,
}

impl PlannedDraw {
    fn draw(&self) -> Draw<'_> {
        let mut draw = (Draw::new(&self.pipeline, self.range.clone())
            .instances(self.instances.clone()))
        .base_vertex(self.base_vertex)
        .blend_constant(self.blend_constant)
        .stencil_reference(self.stencil_reference);
        draw = self.vertices.iter().fold(draw, Draw::vertices);
        draw =
            self.indices.iter().fold(draw, |draw, (buffer, format)| draw.indices(buffer, *format));
        draw = self.viewports.iter().copied().fold(draw, Draw::viewport);
        draw = self.scissors.iter().copied().fold(draw, Draw::scissor);
        draw = self.query.iter().fold(draw, Draw::query);
        let bind = |draw, binding| {
            let &Binding { stage, ref name, .. } = binding;
            Draw::bind_in(draw, stage, name, Binding::resource(binding))
        };
        self.bindings.iter().fold(draw, bind)
    }
}

/// The draws of a planned pass, unless it has dispatches in their place.
pub(super) fn record_draws(
    origin: &Origin,
    planned: &Spanned<PlannedPass>,
) -> Result<Option<Pass>> {
    let Some(attachments) = &planned.get_ref().attachments else { return Ok(None) };
    let mut pass = origin.at(planned, attachments.clone().build())?;
    for draw in &planned.get_ref().draws {
        origin.at(draw, pass.draw(draw.get_ref().draw()))?;
    }
    Ok(Some(pass))
}

/// Adds all the commands of a planned pass to a list.
pub(super) fn record(
    origin: &Origin,
    planned: &Spanned<PlannedPass>,
    list: &mut CommandList,
) -> Result<()> {
    if let Some(pass) = record_draws(origin, planned)? {
        list.pass(pass)?;
    }
    for dispatch in &planned.get_ref().dispatches {
        origin.at(dispatch, list.dispatch(dispatch.get_ref().dispatch()))?;
    }
    for texture in &planned.get_ref().generate_mips {
        origin.at(texture, list.generate_mips(texture.get_ref()))?;
    }
    Ok(())
}

pub(super) struct Planner<'a> {
    origin: &'a Origin,
    resources: &'a Resources,
    pipelines: &'a Pipelines,
    queries: BTreeMap<String, Query>,
    /// The scene's, for passes with no attachments.
    size: Option<[u32; 2]>,
}

impl<'a> Planner<'a> {
    pub fn new(
        origin: &'a Origin,
        resources: &'a Resources,
        pipelines: &'a Pipelines,
        size: Option<[u32; 2]>,
    ) -> Self {
        Self { origin, resources, pipelines, queries: BTreeMap::new(), size }
    }

    pub fn into_queries(self) -> BTreeMap<String, Query> {
        self.queries
    }

    pub fn pass(&mut self, place: &Spanned<keys::Pass>) -> Result<Spanned<PlannedPass>> {
        let keys = place.get_ref();
        let mut attachments = Pass::builder();
        for color in &keys.color {
            attachments = attachments.color(self.color(color)?);
        }
        if let Some(depth) = &keys.depth {
            attachments = attachments.depth(self.depth(depth)?);
        }
        let is_bare = keys.color.is_empty() && keys.depth.is_none();
        match (keys.size.map(|size| size.0).or(self.size.filter(|_| is_bare)), &keys.samples) {
            (Some([width, height]), samples) => {
                let samples = samples.as_ref().map_or(1, |samples| *samples.get_ref());
                attachments = attachments.size(width, height, samples);
            }
            (None, Some(samples)) => {
                return Err(self
                    .origin
                    .error(samples, "only a pass with a size of its own has this key"));
            }
            (None, None) => {}
        }
        let texture = |name: &Name| {
            Ok(Spanned::new(name.span(), self.view(name, None, None)?.texture().clone()))
        };
        let generate_mips = keys.generate_mips.iter().map(texture).collect::<Result<_>>()?;
        let draws = keys.draw.iter().map(|draw| self.draw(draw)).collect::<Result<_>>()?;
        let dispatch =
            |place| PlannedDispatch::new(self.origin, self.resources, self.pipelines, place);
        let dispatches: Vec<_> = keys.dispatch.iter().map(dispatch).collect::<Result<_>>()?;
        let is_for_drawing = !is_bare || !keys.draw.is_empty() || keys.size.is_some();
        if is_for_drawing && !dispatches.is_empty() {
            return Err(self
                .origin
                .error(place, "a pass with dispatches has no attachments, size or draws"));
        }
        let attachments = dispatches.is_empty().then_some(attachments);
        Ok(Spanned::new(
            place.span(),
            PlannedPass { attachments, draws, dispatches, generate_mips },
        ))
    }

    fn view(&self, name: &Name, level: Option<u32>, layer: Option<u32>) -> Result<TextureView> {
        let view = self.origin.find("texture", &self.resources.textures, name)?.clone();
        let view = layer
            .into_iter()
            .fold(level.into_iter().fold(view, TextureView::level), TextureView::layer);
        self.origin.at(name, view.resolve())?;
        Ok(view)
    }

    fn color(&self, keys: &keys::Color) -> Result<Option<ColorAttachment>> {
        if keys.texture.get_ref() == NONE && !self.resources.textures.contains_key(NONE) {
            return Ok(None);
        }
        let view = self.view(&keys.texture, keys.level, keys.layer)?;
        let resolve = keys.resolve.as_ref().map(|name| self.view(name, None, None)).transpose()?;
        let mut color = ColorAttachment::new(view).store(keys.store.unwrap_or(true));
        color = keys.clear.into_iter().fold(color, |color, clear| color.clear(clear.0));
        Ok(Some(resolve.into_iter().fold(color, ColorAttachment::resolve)))
    }

    fn depth(&self, keys: &keys::DepthTarget) -> Result<DepthAttachment> {
        let view = self.view(&keys.texture, keys.level, keys.layer)?;
        let mut depth = DepthAttachment::new(view).store(keys.store.unwrap_or(true));
        depth = keys.clear.into_iter().fold(depth, DepthAttachment::clear);
        depth = keys.stencil_clear.into_iter().fold(depth, DepthAttachment::stencil_clear);
        Ok(keys.stencil_store.into_iter().fold(depth, DepthAttachment::stencil_store))
    }

    fn draw(&mut self, place: &Spanned<keys::Draw>) -> Result<Spanned<PlannedDraw>> {
        let (origin, resources, keys) = (self.origin, self.resources, place.get_ref());
        let pipeline = origin.find("pipeline", &self.pipelines.drawing, &keys.pipeline)?;
        let buffer = |name| origin.find("buffer", &resources.buffers, name).cloned();
        let range = |first: u32, count: u32| match first.checked_add(count) {
            Some(end) => Ok(first..end),
            None => Err(origin.error(place, format!("{count} from {first} on goes past 2^32 - 1"))),
        };
        let viewport = |&[x, y, width, height, near, far]: &[f32; 6]| {
            Viewport::new(x, y, width, height).depth(near, far)
        };
        let tables = vec![
            (Some(StageKind::Vertex), &keys.vertex_bind),
            (Some(StageKind::Geometry), &keys.geometry_bind),
            (Some(StageKind::Pixel), &keys.pixel_bind),
            (None, &keys.bind),
        ];
        let binder = Binder {
            origin,
            resources,
            shaders: pipeline.shaders().collect(),
            tables,
            constants: &keys.constants,
        };
        let draw = PlannedDraw {
            pipeline: pipeline.clone(),
            range: range(keys.first, keys.count)?,
            instances: range(keys.first_instance, keys.instances.unwrap_or(1))?,
            base_vertex: keys.base_vertex,
            vertices: keys.vertices.iter().map(buffer).collect::<Result<_>>()?,
            indices: keys.indices.as_ref().map(buffer).transpose()?.zip(Some(keys.index_format.0)),
            bindings: binder.bind()?,
            viewports: keys.viewport.iter().flat_map(|rows| &rows.0).map(viewport).collect(),
            scissors: keys.scissor.as_ref().map(|rows| rows.0.clone()).unwrap_or_default(),
            blend_constant: keys.blend_constant.map_or([0.0; 4], |color| color.0),
            stencil_reference: keys.stencil_reference,
            query: keys
                .query
                .as_ref()
                .map(|name| self.queries.entry(name.clone()).or_default().clone()),
        };
        Ok(Spanned::new(place.span(), draw))
    }
}
