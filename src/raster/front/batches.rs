//! Cuts a pass's draws into batches of about equal work, in order.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::assembly::{Cursor, Mesh, primitives_in};
use crate::Statistics;
use crate::command::{Job, Recorded};
use crate::ir::Stage;
use crate::raster::chunk::{Entry, Grid};

/// The primitives in a batch at most. Their vertices stay in the cache, and fit 16-bit numbers.
const MOST_PRIMITIVES: u64 = 4096;
/// Fewer are not worth a batch of their own.
const FEWEST_PRIMITIVES: u64 = 256;
/// How many batches each thread should get, so that they all end at about the same time.
const BATCHES_PER_THREAD: u64 = 8;
/// The parts of one instance whose meshes are kept for the others.
const SHARED_MESHES: usize = 64;
/// What starting a draw costs, in primitives.
const DRAW_COST: u32 = 8;

/// Some primitives of some instances of one draw.
#[derive(Clone)]
pub struct Piece {
    pub draw: usize,
    pub start: Cursor,
    pub first_primitive: u32,
    pub primitives: u32,
    pub instances: Range<u32>,
    /// Where the other instances find the mesh, once one has assembled it.
    pub shared: Option<Arc<OnceLock<Mesh>>>,
}

pub struct Batches<'a> {
    draws: &'a [Recorded],
    /// The work in one batch, in primitives.
    limit: u32,
    /// Roughly how many batches there are.
    pub estimate: usize,
    draw: usize,
    /// The pieces of the current draw's first instance, and the next piece to hand out.
    pieces: Vec<Piece>,
    next: usize,
    instance: u32,
    is_ordered: bool,
    /// In order, the primitives of a batch that have not been handed out yet, last first.
    singles: Vec<Piece>,
    /// For each draw with a query, what the input assembler counts.
    pub counts: Vec<(usize, Statistics)>,
}

/// The most primitives that one of the draw's own becomes.
fn amplification(draw: &Recorded) -> u32 {
    match draw.pipeline.last_vertex_stage().module().stage {
        Stage::Geometry(geometry) => geometry.instances * geometry.max_vertices.max(1),
        _ => 1,
    }
}

impl<'a> Batches<'a> {
    pub fn new(job: &Job<'a>, threads: usize) -> Self {
        let work = |draw: &Recorded| {
            let primitives = u64::from(primitives_in(draw.pipeline.state.topology, draw.count))
                * u64::from(draw.instances);
            primitives * u64::from(amplification(draw)) + u64::from(DRAW_COST)
        };
        let total = job.draws.iter().map(work).fold(0, u64::saturating_add);
        // A batch must fit the budget even if each of its primitives is in every bin.
        let grid = Grid::new(job.layout);
        let affordable =
            job.settings.bin_budget / (size_of::<Entry>() * (grid.columns * grid.rows) as usize);
        let even = (total / (threads as u64 * BATCHES_PER_THREAD))
            .clamp(FEWEST_PRIMITIVES, MOST_PRIMITIVES);
        let limit = even.min(affordable.max(16) as u64);
        let estimate = total.div_ceil(limit) as usize;
        Self {
            draws: job.draws,
            limit: limit as u32,
            estimate,
            draw: 0,
            pieces: Vec::new(),
            next: 0,
            instance: 0,
            is_ordered: job.is_ordered(),
            singles: Vec::new(),
            counts: Vec::new(),
        }
    }

    pub fn is_done(&self) -> bool {
        self.draw == self.draws.len() && self.singles.is_empty()
    }

    fn start_draw(&mut self) {
        let draw = &self.draws[self.draw];
        let (mut cursor, mut first_primitive, mut cuts) = (Cursor::new(draw), 0, 0);
        while self.pieces.is_empty() || !cursor.is_at_end(draw) {
            let start = cursor.clone();
            let (primitives, passed) =
                cursor.advance(draw, (self.limit / amplification(draw)).max(1), |_, _| {});
            self.pieces.push(Piece {
                draw: self.draw,
                start,
                first_primitive,
                primitives,
                instances: 0..0,
                shared: None,
            });
            (first_primitive, cuts) = (first_primitive + primitives, cuts + passed);
        }
        if draw.instances > 1 && first_primitive > FEWEST_PRIMITIVES as u32 {
            self.pieces
                .iter_mut()
                .take(SHARED_MESHES)
                .for_each(|piece| piece.shared = Some(Arc::default()));
        }
        if draw.query.is_some() {
            let [input_vertices, input_primitives] = [draw.count - cuts, first_primitive]
                .map(|each| u64::from(each) * u64::from(draw.instances));
            let counts = Statistics {
                input_vertices,
                input_primitives,
                vertex_invocations: input_vertices,
                ..Statistics::default()
            };
            self.counts.push((self.draw, counts));
        }
    }

    /// Replaces `batch` by the next one. In order, that has at most one primitive.
    pub fn take(&mut self, batch: &mut Vec<Piece>) {
        if !self.is_ordered {
            return self.take_many(batch);
        }
        if self.singles.is_empty() {
            self.take_many(batch);
            for piece in &*batch {
                self.add_singles(piece);
            }
            self.singles.reverse();
        }
        batch.clear();
        batch.extend(self.singles.pop());
    }

    fn add_singles(&mut self, piece: &Piece) {
        for instance in piece.instances.clone() {
            let mut cursor = piece.start.clone();
            for number in 0..piece.primitives {
                self.singles.push(Piece {
                    draw: piece.draw,
                    start: cursor.clone(),
                    first_primitive: piece.first_primitive + number,
                    primitives: 1,
                    instances: instance..instance + 1,
                    shared: None,
                });
                cursor.advance(&self.draws[piece.draw], 1, |_, _| {});
            }
        }
    }

    fn take_many(&mut self, batch: &mut Vec<Piece>) {
        batch.clear();
        let mut room = self.limit;
        while !self.is_done() {
            if self.pieces.is_empty() {
                self.start_draw();
            }
            let (draw, piece) = (&self.draws[self.draw], &self.pieces[self.next]);
            let work = piece.primitives * amplification(draw);
            if work > room && !batch.is_empty() {
                return;
            }
            let fitting =
                if self.pieces.len() == 1 { room.checked_div(work).unwrap_or(u32::MAX) } else { 1 };
            let instances = fitting.clamp(1, draw.instances - self.instance);
            if work > 0 {
                batch.push(Piece {
                    instances: self.instance..self.instance + instances,
                    ..piece.clone()
                });
                room = room.saturating_sub(work * instances + DRAW_COST);
            }
            self.next = (self.next + 1) % self.pieces.len();
            if self.next == 0 {
                self.instance += instances;
            }
            if self.instance == draw.instances {
                (self.draw, self.instance) = (self.draw + 1, 0);
                self.pieces.clear();
            }
        }
    }
}
