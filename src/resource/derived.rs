//! What the JIT works out from an image's texels, kept plane by plane until that plane is written.

use std::ops::Range;
use std::sync::Arc;

use super::{Format, Level, Memory};

/// What the texels around each plane hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Apron {
    /// For each axis: the opposite edge if it repeats, and otherwise its own.
    Flat { repeats: [bool; 2] },
    /// The neighbouring faces of the cubes that start at `first` and every sixth plane after it.
    /// The corners are means, which depend on the format.
    Cube { first: u32, format: Format },
}

/// The image again, with the same indices, in the layout that one format is filtered in.
pub(crate) struct FilterCopy {
    pub format: Format,
    pub apron: Option<Apron>,
    pub memory: Arc<Memory>,
    /// For each plane, whether it is up to date.
    pub is_current: Vec<bool>,
}

/// Its lists count planes over all levels, as [`Level::plane_numbers`] does.
#[derive(Default)]
pub(crate) struct Derived {
    /// What the image's own apron holds around each plane. It is empty until one is filled.
    pub aprons: Vec<Option<Apron>>,
    pub copies: Vec<FilterCopy>,
}

impl Apron {
    /// The planes whose aprons may hold texels of some others.
    fn reach(apron: Option<Self>, planes: &Range<u32>, level: &Level) -> Range<usize> {
        let Some(Self::Cube { first, .. }) = apron else { return level.plane_numbers(planes) };
        let into_cube = |plane: u32| (plane + 6 - first) % 6;
        let last = planes.end - 1;
        let start = planes.start.saturating_sub(into_cube(planes.start));
        level.plane_numbers(&(start..level.planes.min(last + 6 - into_cube(last))))
    }
}

impl Derived {
    /// Forgets whatever came from some planes of a level.
    pub fn forget(&mut self, level: &Level, planes: &Range<u32>) {
        if !self.aprons.is_empty() {
            // A face's texels are in the aprons of up to five planes on either side.
            let near = planes.start.saturating_sub(5)..level.planes.min(planes.end + 5);
            for number in level.plane_numbers(&near) {
                let apron = &mut self.aprons[number];
                if Apron::reach(*apron, planes, level).contains(&number) {
                    *apron = None;
                }
            }
        }
        for copy in &mut self.copies {
            copy.is_current[Apron::reach(copy.apron, planes, level)].fill(false);
        }
    }
}
