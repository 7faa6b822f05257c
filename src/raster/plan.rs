//! Finds each draw's program, and lays its resources out for the kernels.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::jit::abi::{Common, LevelInfo, MAX_LEVELS, Slot, TextureInfo, address};
use crate::jit::{
    Attachments, Cache, FilterNeed, Program, ProgramKey, SamplerKey, StageKey, TextureKey,
};
use crate::pass::{Bindings, BoundTexture, Job, Recorded, Settings};
use crate::resource::{Bytes, FilterCopy, View};
use crate::threads::Threads;
use crate::{Error, Pass, Result, Sampler};

fn bindings(draw: &Recorded) -> [&Bindings; 3] {
    [&draw.vertex, &draw.geometry, &draw.pixel]
}

fn sampler_key(sampler: &Sampler) -> SamplerKey {
    let spans_all_levels = sampler.min_lod <= 0.0 && sampler.max_lod >= MAX_LEVELS as f32;
    SamplerKey { state: sampler.state, adjusts_level: sampler.lod_bias != 0.0 || !spans_all_levels }
}

/// What each draw's code is specialised on.
pub fn program_keys(pass: &Pass, settings: Settings) -> impl Iterator<Item = ProgramKey> {
    let (layout, views): (_, Vec<&View>) = (&pass.layout, pass.input_views().collect());
    let attachments = Attachments {
        colors: layout.colors.map(|target| Some(target?.surface.format)),
        depth: layout.depth.map(|target| target.surface.format),
        has_stencil: layout.stencil.is_some(),
        samples: layout.samples,
    };
    let has_lane_shifts = crate::jit::has_lane_shifts(settings.cpu);
    pass.draws.iter().map(move |draw| {
        let texture = |&number: &Option<u32>| {
            let view = views[number? as usize];
            Some(TextureKey { format: view.format, has_mips: view.levels > 1 })
        };
        let stages = bindings(draw).map(|bound| StageKey {
            textures: bound.textures.iter().map(texture).collect(),
            samplers: bound.samplers.iter().map(sampler_key).collect(),
            has_lane_shifts,
        });
        ProgramKey {
            stages,
            attachments,
            counts: draw.query.is_some(),
            cpu: settings.cpu,
            batching: settings.batching,
        }
    })
}

/// The program of each draw. Those that do not exist yet are compiled side by side.
pub fn programs(
    pass: &Pass,
    settings: Settings,
    threads: Threads<'_>,
) -> Result<Vec<Arc<Program>>> {
    let mut found = Vec::with_capacity(pass.draws.len());
    let mut missing = FxHashMap::default();
    for (draw, key) in pass.draws.iter().zip(program_keys(pass, settings)) {
        match Cache::of(&draw.pipeline).get(&key) {
            Some(program) => found.push(program),
            None => drop(missing.insert((Arc::as_ptr(&draw.pipeline).addr(), key), &draw.pipeline)),
        }
    }
    if missing.is_empty() {
        return Ok(found);
    }
    let missing: Vec<_> = missing.into_iter().collect();
    threads.install(|| {
        missing.par_iter().try_for_each(|((_, key), pipeline)| {
            Program::compile(pipeline, key).map(|program| Cache::of(pipeline).insert(program))
        })
    })?;
    programs(pass, settings, threads)
}

/// For each pair that a stage samples with: the number of its view, and what it needs of that.
fn pair_needs<'a>(
    draw: &'a Recorded,
    stage: usize,
    view: impl Fn(usize) -> View + 'a,
) -> impl Iterator<Item = Option<(usize, FilterNeed)>> + 'a {
    let bound = bindings(draw)[stage];
    Cache::of(&draw.pipeline).pairs[stage].iter().map(move |pair| {
        let number = bound.textures[pair.texture.index()]? as usize;
        let sampler = sampler_key(&bound.samplers[pair.sampler.index()]);
        Some((number, FilterNeed::new(&view(number), sampler, pair.is_gathered)?))
    })
}

/// For each view that a pass reads, the different needs of its samplers.
pub type Needs = Vec<SmallVec<[FilterNeed; 1]>>;

pub fn filter_needs(pass: &Pass) -> Needs {
    let views: Vec<&View> = pass.input_views().collect();
    let mut needs: Needs = vec![SmallVec::new(); views.len()];
    for draw in pass.draws.iter().filter(|_| !views.is_empty()) {
        for (number, need) in
            (0..3).flat_map(|stage| pair_needs(draw, stage, |number| *views[number])).flatten()
        {
            if !needs[number].contains(&need) {
                needs[number].push(need);
            }
        }
    }
    needs
}

/// A pass that is ready for its kernels. It keeps alive whatever their slots point to.
pub struct Plan<'a> {
    pub job: &'a Job<'a>,
    pub programs: &'a [Arc<Program>],
    /// For each draw and stage, its first slot.
    first_slots: Vec<[usize; 3]>,
    slots: Vec<Slot>,
    _infos: Vec<TextureInfo>,
    _copies: Vec<SmallVec<[Option<Arc<FilterCopy>>; 1]>>,
}

fn texture_info(BoundTexture { image, view }: &BoundTexture) -> TextureInfo {
    let level = |number: usize| {
        let level =
            image.levels[(view.first_level + (number as u32).min(view.levels - 1)) as usize];
        let size = [level.width, level.height, level.planes];
        let origin = level.index(0, 0, view.first_layer * image.samples) as u32;
        LevelInfo {
            size,
            scale: size.map(|texels| texels as f32 * 256.0),
            origin,
            corner: origin.wrapping_sub(level.pitch + 1),
            pitch: level.pitch,
            steps: 1 | level.pitch << 16,
            plane_stride: level.plane_stride,
        }
    };
    let texels = address(image.bytes());
    TextureInfo {
        texels,
        level_count: view.levels,
        layers: view.layers,
        samples: image.samples,
        levels: std::array::from_fn(level),
    }
}

fn buffer_slot(bytes: &Arc<Bytes>) -> Slot {
    Slot {
        address: address(bytes.padded()),
        bytes: bytes.contents().len() as u64,
        ..Slot::default()
    }
}

fn sampler_slot(&Sampler { border, lod_bias, min_lod, max_lod, state }: &Sampler) -> Slot {
    Slot {
        border,
        lod_bias,
        min_lod,
        max_lod,
        anisotropy: state.anisotropy as f32,
        ..Slot::default()
    }
}

impl<'a> Plan<'a> {
    pub fn new(
        job: &'a Job<'a>,
        programs: &'a [Arc<Program>],
        needs: &Needs,
        threads: Threads<'_>,
    ) -> Result<Self> {
        let infos: Vec<TextureInfo> = job.textures.iter().map(texture_info).collect();
        let copy = |(texture, needs): (&BoundTexture, &SmallVec<[FilterNeed; 1]>)| {
            let made = |need: &FilterNeed| {
                need.find(&texture.image)
                    .map_or_else(|| need.copy(&texture.image, threads).map(Some), Ok)
            };
            needs.iter().map(made).collect::<Result<SmallVec<_>>>()
        };
        let copies: Vec<SmallVec<[_; 1]>> =
            job.textures.iter().zip(needs).map(copy).collect::<Result<_>>()?;
        let filter_texels = |(number, need): (usize, FilterNeed)| {
            let copy = needs[number]
                .iter()
                .position(|&other| other == need)
                .and_then(|at| copies[number][at].as_ref());
            copy.map_or(infos[number].texels, |copy| address(&copy.words))
        };
        let pointing =
            |address: Option<u64>| Slot { address: address.unwrap_or(0), ..Slot::default() };

        let mut slots = Vec::new();
        let mut add =
            |draw: &Recorded, stage: usize| {
                let (first, bound) = (slots.len(), bindings(draw)[stage]);
                slots.extend(bound.buffers.iter().map(buffer_slot));
                slots.extend(bound.textures.iter().map(|number| {
                    pointing(number.map(|number| address(&infos[number as usize..])))
                }));
                slots.extend(bound.samplers.iter().map(sampler_slot));
                slots.extend(
                    pair_needs(draw, stage, |number| job.textures[number].view)
                        .map(|need| pointing(need.map(filter_texels))),
                );
                slots.extend(draw.vertex_buffers.iter().filter(|_| stage == 0).map(buffer_slot));
                first
            };
        let first_slots =
            job.draws.iter().map(|draw| [0, 1, 2].map(|stage| add(draw, stage))).collect();
        Ok(Self { job, programs, first_slots, slots, _infos: infos, _copies: copies })
    }

    /// The start of a call of one of a draw's kernels.
    pub fn common(&self, draw: usize, stage: usize, count: usize) -> Common {
        Common {
            slots: address(&self.slots[self.first_slots[draw][stage]..]),
            budget: self.job.settings.loop_budget.into(),
            cancel: address(std::slice::from_ref(self.job.cancel)),
            count: count as u64,
        }
    }

    /// Turns the status of one of a draw's kernels into a result.
    pub fn check(&self, draw: usize, stage: usize, status: u32) -> Result<()> {
        if status == 0 {
            return Ok(());
        }
        self.job.poll()?;
        let shader =
            self.job.draws[draw].pipeline.stages()[stage].map_or("", |shader| shader.name());
        Err(Error::LoopBudget { shader: shader.into(), budget: self.job.settings.loop_budget })
    }
}
