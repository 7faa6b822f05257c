//! Turns recorded draws into those that a back end runs: direct ones, each of one view.

use std::borrow::Cow;

use crate::command::{Indirect, Layout, Recorded, Uses};
use crate::{Error, Result};

/// The draws of one section, whose uses are claimed.
pub fn resolve<'a>(
    draws: &'a [Recorded],
    layout: &Layout,
    uses: &Uses,
) -> Result<Cow<'a, [Recorded]>> {
    if layout.views == 0 && !uses.has_effects() && draws.iter().all(|draw| draw.indirect.is_none())
    {
        return Ok(Cow::Borrowed(draws));
    }
    let mut resolved: Vec<Recorded> = Vec::new();
    for draw in draws {
        let mut template = draw.clone();
        let indirect = template.indirect.take();
        keep_vertices_from_writes(&mut template, uses)?;
        for draw_index in 0..indirect.as_deref().map_or(1, count) {
            let mut draw = template.clone();
            if let Some(indirect) = &indirect {
                read_arguments(&mut draw, indirect, draw_index)?;
            }
            if draw.count == 0 || draw.instances == 0 {
                continue;
            }
            let bytes = size_of_val(&*resolved);
            resolved.try_reserve(u32::BITS as usize).map_err(|_| Error::OutOfMemory { bytes })?;
            let views = (0..u32::BITS).filter(|view| layout.views >> view & 1 == 1);
            resolved.extend(views.map(|view| Recorded { view: Some(view), ..draw.clone() }));
            if layout.views == 0 {
                resolved.push(draw);
            }
        }
    }
    Ok(Cow::Owned(resolved))
}

/// A draw sees its vertices and indices as they are when it starts, even if it writes them.
fn keep_vertices_from_writes(draw: &mut Recorded, uses: &Uses) -> Result<()> {
    let indices = draw.indices.iter_mut().map(|indices| &mut indices.bytes);
    for bytes in draw.vertex_buffers.iter_mut().chain(indices) {
        if uses.writes(bytes) {
            *bytes = bytes.duplicate()?;
        }
    }
    Ok(())
}

fn count(indirect: &Indirect) -> u32 {
    indirect.limit.as_ref().map_or(indirect.count, |limit| limit.word(0).min(indirect.count))
}

fn read_arguments(draw: &mut Recorded, indirect: &Indirect, draw_index: u32) -> Result<()> {
    let word = |number: u64| {
        indirect.arguments.word(u64::from(draw_index) * u64::from(indirect.stride) + 4 * number)
    };
    draw.draw_index = draw_index;
    draw.first = word(2);
    if draw.indices.is_some() {
        draw.base_vertex = word(3) as i32;
        draw.first_instance = word(4);
    } else {
        draw.first_instance = word(3);
    }
    // A range ends where its numbers do.
    draw.count = word(0).min(u32::MAX - draw.first);
    draw.instances = word(1).min(u32::MAX - draw.first_instance);
    draw.check_size()
}
