//! The programmable stages of a draw, and a value for each.

use std::ops::Index;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DrawStage {
    Vertex,
    Geometry,
    Pixel,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct PerStage<T> {
    pub vertex: T,
    pub geometry: T,
    pub pixel: T,
}

impl<T> PerStage<T> {
    pub fn from_fn(mut make: impl FnMut(DrawStage) -> T) -> Self {
        Self {
            vertex: make(DrawStage::Vertex),
            geometry: make(DrawStage::Geometry),
            pixel: make(DrawStage::Pixel),
        }
    }

    pub fn try_from_fn<E>(mut make: impl FnMut(DrawStage) -> Result<T, E>) -> Result<Self, E> {
        Ok(Self {
            vertex: make(DrawStage::Vertex)?,
            geometry: make(DrawStage::Geometry)?,
            pixel: make(DrawStage::Pixel)?,
        })
    }

    pub fn each_mut(&mut self) -> [&mut T; 3] {
        [&mut self.vertex, &mut self.geometry, &mut self.pixel]
    }
}

/// In the order in which the stages run.
impl<T> IntoIterator for PerStage<T> {
    type Item = T;
    type IntoIter = std::array::IntoIter<T, 3>;

    fn into_iter(self) -> Self::IntoIter {
        [self.vertex, self.geometry, self.pixel].into_iter()
    }
}

impl<T> Index<DrawStage> for PerStage<T> {
    type Output = T;

    fn index(&self, stage: DrawStage) -> &T {
        match stage {
            DrawStage::Vertex => &self.vertex,
            DrawStage::Geometry => &self.geometry,
            DrawStage::Pixel => &self.pixel,
        }
    }
}
