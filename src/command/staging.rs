//! Copies that stand in for a view while a job runs.
//!
//! A view needs one if its texture does not hold the texels as the view's format would, or if the
//! job samples texels that it also writes.

use crate::resource::{Area, Claim, View};
use crate::{Result, Texture, TextureDimension};

#[derive(Clone)]
pub(crate) struct Staging {
    /// For each level, the view's texels and their place in the stand-in.
    pub levels: Vec<[Area; 2]>,
    /// Whether they are copied back after the job.
    pub is_written: bool,
}

impl Staging {
    /// Returns the stand-in too, and the view of it that takes the place of `view`.
    pub(super) fn new(
        texture: &Texture,
        view: View,
        is_written: bool,
    ) -> Result<(Self, Texture, View)> {
        let [width, height, _] = texture.level_size(view.first_level);
        let dimension = match texture.dimension().single() {
            TextureDimension::D1 => TextureDimension::D1Array,
            TextureDimension::D2 => TextureDimension::D2Array,
            other => other,
        };
        let stand_in = Texture::builder(view.format, [width, height, view.layers])
            .dimension(dimension)
            .levels(view.levels)
            .samples(texture.samples())
            .build()?;
        let moved = View { first_level: 0, first_layer: 0, image: 0, is_in_place: true, ..view };
        let level = |level: u32| {
            let [width, height, layers] = stand_in.level_size(level);
            [(texture, view), (&stand_in, moved)].map(|(texture, view)| Area {
                texture: texture.clone(),
                view: View { first_level: view.first_level + level, levels: 1, layers, ..view },
                origin: [0, 0],
                size: [width, height],
            })
        };
        let levels = (0..view.levels).map(level).collect();
        Ok((Self { levels, is_written }, stand_in, moved))
    }

    pub fn claims(&self) -> impl Iterator<Item = Claim<'_>> {
        self.levels.iter().flat_map(|[original, stand_in]| {
            [original.claim(self.is_written), stand_in.claim(true)]
        })
    }
}
