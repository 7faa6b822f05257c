//! What the geometry stage hands to the tiles: a stretch of primitives, sorted into bins.

use std::ops::Range;

use wide::f32x4;

use super::arena::Arena;
use crate::command::Layout;
use crate::geometry::{AliasedLine, ScreenVertex};

/// The side of a tile, in pixels.
pub const TILE: u32 = 64;

/// How the targets divide into tiles, which are numbered by row and then by layer.
#[derive(Clone, Copy)]
pub struct Grid {
    pub columns: u32,
    pub rows: u32,
    pub layers: u32,
}

impl Grid {
    pub fn new(layout: &Layout) -> Self {
        Self {
            columns: layout.width.div_ceil(TILE),
            rows: layout.height.div_ceil(TILE),
            layers: layout.layers,
        }
    }

    pub fn tiles(self) -> usize {
        (self.columns * self.rows * self.layers) as usize
    }

    /// The top left pixel of a tile, and its layer.
    pub fn locate(self, tile: usize) -> ([u32; 2], u32) {
        let (row, column) = (tile as u32 / self.columns, tile as u32 % self.columns);
        ([column * TILE, row % self.rows * TILE], row / self.rows)
    }
}

/// A triangle in a bin.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    /// Its three vertices and its primitive ID, each counted from its segment's first.
    pub numbers: [u16; 4],
    /// The left, top, right and bottom pixels that it may cover.
    pub bounds: [u16; 4],
    pub segment: u32,
}

/// What some consecutive triangles of one draw share.
#[derive(Clone, Copy, Default)]
pub struct Segment {
    pub draw: u32,
    pub first_vertex: u32,
    /// In groups of four words.
    pub first_record: u32,
    pub first_primitive: u32,
    pub region: u8,
    pub layer: u16,
    /// Whether it faces the front, where that does not follow from its corners. Such a triangle
    /// has its depth bias already.
    pub facing: Option<bool>,
    /// What it covers, if that is not the triangle.
    pub line: Option<AliasedLine>,
}

#[derive(Default)]
pub struct Chunk {
    pub vertices: Arena<ScreenVertex>,
    pub records: Arena<f32x4>,
    pub segments: Arena<Segment>,
    /// Tile by tile, and within each in order.
    pub entries: Arena<Entry>,
    /// Each tile that has any entries, and which those are.
    pub bins: Vec<(u32, Range<u32>)>,
}

impl Chunk {
    pub fn clear(&mut self) {
        self.vertices.clear();
        self.records.clear();
        self.segments.clear();
        self.entries.clear();
        self.bins.clear();
    }

    /// The memory that it uses.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.vertices)
            + size_of_val(&*self.records)
            + size_of_val(&*self.segments)
            + size_of_val(&*self.entries)
    }
}
