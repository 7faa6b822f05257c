//! Looks up the names in a scene's passes once, and records the passes for each frame.

use std::collections::BTreeMap;

use toml::Spanned;

use super::Origin;
use super::bindings::{Binding, NONE};
use super::context::Context;
use super::dispatches::PlannedDispatch;
use super::draws::PlannedDraw;
use super::keys::{self, Name};
use super::transfers::PlannedTransfer;
use super::values::Exactly;
use crate::{ColorAttachment, CommandList, DepthAttachment, Pass, PassBuilder, Pipeline};
use crate::{Query, Result, Texture, TextureView};

/// It has draws, dispatches or transfers, and never two kinds of them.
#[derive(Default)]
pub(super) struct PlannedPass {
    /// A pass of dispatches or of transfers has none.
    attachments: Option<PassBuilder>,
    draws: Vec<Spanned<PlannedDraw>>,
    dispatches: Vec<Spanned<PlannedDispatch>>,
    transfers: Vec<Spanned<PlannedTransfer>>,
    generate_mips: Vec<Spanned<Texture>>,
}

impl PlannedPass {
    /// A pass that draws three vertices, and stands nowhere in a file.
    pub fn one_triangle(
        attachments: PassBuilder,
        pipeline: Pipeline,
        bindings: Vec<Binding>,
    ) -> Spanned<Self> {
        let draws = vec![Spanned::new(0..0, PlannedDraw::one_triangle(pipeline, bindings))];
        Spanned::new(0..0, Self { attachments: Some(attachments), draws, ..Self::default() })
    }

    /// The same for a transfer, after which a texture may get its mip levels.
    pub fn one_transfer(transfer: PlannedTransfer, mipmapped: Option<Texture>) -> Spanned<Self> {
        let transfers = vec![Spanned::new(0..0, transfer)];
        let generate_mips = mipmapped.into_iter().map(|it| Spanned::new(0..0, it)).collect();
        Spanned::new(0..0, Self { transfers, generate_mips, ..Self::default() })
    }

    /// Whether it can change a buffer.
    pub fn may_write_buffers(&self) -> bool {
        let has_effects = |draw: &Spanned<PlannedDraw>| draw.get_ref().pipeline.0.has_effects();
        self.attachments.is_none() || self.draws.iter().any(has_effects)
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

/// The draws of a planned pass, unless it has other commands in their place.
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
    for transfer in &planned.get_ref().transfers {
        origin.at(transfer, transfer.get_ref().record(list))?;
    }
    for texture in &planned.get_ref().generate_mips {
        origin.at(texture, list.generate_mips(texture.get_ref()))?;
    }
    Ok(())
}

pub(super) struct Planner<'a> {
    context: Context<'a>,
    queries: BTreeMap<String, Query>,
    /// The scene's, for passes with no attachments.
    size: Option<[u32; 2]>,
}

impl<'a> Planner<'a> {
    pub fn new(context: Context<'a>, size: Option<[u32; 2]>) -> Self {
        Self { context, queries: BTreeMap::new(), size }
    }

    pub fn into_queries(self) -> BTreeMap<String, Query> {
        self.queries
    }

    pub fn pass(&mut self, place: &Spanned<keys::Pass>) -> Result<Spanned<PlannedPass>> {
        let keys = place.get_ref();
        let context = self.context;
        let is_for_draws = !keys.color.is_empty()
            || keys.depth.is_some()
            || keys.size.is_some()
            || keys.samples.is_some()
            || keys.crop.is_some()
            || keys.multiview_mask != 0
            || !keys.draw.is_empty();
        let others =
            usize::from(!keys.dispatch.is_empty()) + usize::from(!keys.transfer.is_empty());
        if others + usize::from(is_for_draws) > 1 {
            let message =
                "a pass has only one of: attachments and draws, dispatches, and transfers";
            return Err(context.origin.error(place, message));
        }
        let mut planned = PlannedPass::default();
        if others == 0 {
            planned.attachments = Some(self.attachments(keys)?);
        }
        for name in &keys.generate_mips {
            let texture = self.view(name, None, None)?.texture().clone();
            planned.generate_mips.push(Spanned::new(name.span(), texture));
        }
        for draw in &keys.draw {
            planned.draws.push(PlannedDraw::new(context, &mut self.queries, draw)?);
        }
        for dispatch in &keys.dispatch {
            planned.dispatches.push(PlannedDispatch::new(context, dispatch)?);
        }
        for transfer in &keys.transfer {
            planned.transfers.push(PlannedTransfer::new(context, transfer)?);
        }
        if let Some(depth) = &keys.depth {
            self.check_read_only(depth, &planned.draws)?;
        }
        Ok(Spanned::new(place.span(), planned))
    }

    fn attachments(&self, keys: &keys::Pass) -> Result<PassBuilder> {
        let mut attachments = Pass::builder().views(keys.multiview_mask);
        if let Some(Exactly([width, height, layers])) = keys.crop {
            attachments = attachments.crop(width, height, layers);
        }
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
                    .context
                    .origin
                    .error(samples, "only a pass with a size of its own has this key"));
            }
            (None, None) => {}
        }
        Ok(attachments)
    }

    fn view(&self, name: &Name, level: Option<u32>, layer: Option<u32>) -> Result<TextureView> {
        let view =
            self.context.origin.find("texture", &self.context.resources.textures, name)?.clone();
        let view = layer
            .into_iter()
            .fold(level.into_iter().fold(view, TextureView::level), TextureView::layer);
        self.context.origin.at(name, view.resolve())?;
        Ok(view)
    }

    fn color(&self, keys: &keys::Color) -> Result<Option<ColorAttachment>> {
        if keys.texture.get_ref() == NONE && !self.context.resources.textures.contains_key(NONE) {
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

    /// Refuses whatever would write depth or stencil that the pass calls read-only.
    fn check_read_only(
        &self,
        keys: &keys::DepthTarget,
        draws: &[Spanned<PlannedDraw>],
    ) -> Result<()> {
        let origin = self.context.origin;
        let format = self.view(&keys.texture, keys.level, keys.layer)?.texel_format();
        let keeps_depth = keys.read_only && format.has_depth();
        let keeps_stencil = keys.stencil_read_only && format.has_stencil();
        let changes_depth = keys.clear.is_some() || keys.store == Some(false);
        let changes_stencil =
            keys.stencil_clear.is_some() || keys.stencil_store.or(keys.store) == Some(false);
        if keeps_depth && changes_depth || keeps_stencil && changes_stencil {
            return Err(origin
                .error(&keys.texture, "what is read-only must be stored, and cannot be cleared"));
        }
        for draw in draws {
            let state = &draw.get_ref().pipeline.0.state;
            if keeps_depth && state.writes_depth() {
                return Err(origin
                    .error(draw, "the pipeline writes depth, which is read-only in this pass"));
            }
            if keeps_stencil && state.writes_stencil() {
                return Err(origin
                    .error(draw, "the pipeline writes stencil, which is read-only in this pass"));
            }
        }
        Ok(())
    }
}
