//! Changes a compiled scene's constants between frames, and knows the usual names for time and
//! size.

use super::Scene;
use super::bindings::Binding;
use crate::Result;
use crate::ir::{Layout, Member};

/// What a constant's name says that it holds.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Time,
    TimeDelta,
    Frame,
    FrameRate,
    Date,
    Size,
}

/// In small letters, without underscores or a prefix.
const NAMES: [(&str, Meaning); 9] = [
    ("time", Meaning::Time),
    ("globaltime", Meaning::Time),
    ("timedelta", Meaning::TimeDelta),
    ("deltatime", Meaning::TimeDelta),
    ("frame", Meaning::Frame),
    ("framerate", Meaning::FrameRate),
    ("date", Meaning::Date),
    ("resolution", Meaning::Size),
    ("size", Meaning::Size),
];

/// What a member holds, if its name and its width agree on that; and the width.
fn meaning(member: &Member) -> Option<(Meaning, usize)> {
    let Layout::Vector(ty) = member.layout else { return None };
    let name = member.name.to_ascii_lowercase().replace('_', "");
    let bare = name.strip_prefix(['i', 'u', 'g']).unwrap_or(&name);
    let &(_, meaning) = NAMES.iter().find(|(known, _)| [&*name, bare].contains(known))?;
    let fits = match meaning {
        // Any box may have a `size` of three numbers.
        Meaning::Size => ty.width == 2 || ty.width > 2 && name.ends_with("resolution"),
        Meaning::Date => ty.width == 4,
        _ => ty.width == 1,
    };
    fits.then_some((meaning, ty.width.into()))
}

impl Scene {
    /// Sets a constant such as `tint` or `lights[2].color`, in every draw that has it, as
    /// [`Constants::set_numbers`](crate::Constants::set_numbers) does. The path may start with the
    /// buffer's name.
    pub fn set_numbers(&mut self, path: &str, numbers: &[f64]) -> Result<()> {
        let mut is_found = false;
        let in_place = self.may_write_buffers();
        for binding in self.bindings_mut() {
            let Some(buffer) = binding.buffer() else { continue };
            let within = path.strip_prefix(&buffer.name).and_then(|rest| rest.strip_prefix('.'));
            let is_member = |path: &&str| super::bindings::has_member(buffer, path);
            if let Some(path) = within.into_iter().chain([path]).find(is_member) {
                binding.set_numbers(path, numbers, in_place)?;
                is_found = true;
            }
        }
        let mut names: Vec<&str> = self.members().map(|member| &*member.name).collect();
        names.sort_unstable();
        names.dedup();
        let unknown = || Err(crate::names::unknown("constant", path, &names));
        if is_found { Ok(()) } else { self.origin.in_file(unknown()) }
    }

    /// Sets the constants called `time`, `time_delta`, `frame` and `frame_rate`, in any letter case
    /// and with or without underscores and a prefix, as in `iTime` and `u_time`.
    pub fn set_time(&mut self, seconds: f64, frame: u32, frame_rate: f64) -> Result<()> {
        self.set_by_meaning(|meaning| match meaning {
            Meaning::Time => Some([seconds; 4]),
            Meaning::TimeDelta => Some([frame_rate.recip(); 4]),
            Meaning::Frame => Some([frame.into(); 4]),
            Meaning::FrameRate => Some([frame_rate; 4]),
            // Always the same day, so that pictures can be drawn again.
            Meaning::Date => Some([2000.0, 0.0, 1.0, seconds]),
            Meaning::Size => None,
        })
    }

    /// Whether it has a constant that [`Self::set_time`] sets.
    pub fn is_animated(&self) -> bool {
        self.members().filter_map(meaning).any(|(meaning, _)| meaning != Meaning::Size)
    }

    /// Tells a lone shader the size of its target, and Shadertoy's those of its textures.
    pub(super) fn set_sizes(
        &mut self,
        [width, height]: [u32; 2],
        of_texture: impl Fn(&str) -> Option<[u32; 3]>,
    ) -> Result<()> {
        let size = [width.into(), height.into(), 1.0, 1.0];
        self.set_by_meaning(|meaning| (meaning == Meaning::Size).then_some(size))?;
        for channel in 0..4 {
            if let Some(size) = of_texture(&format!("iChannel{channel}")) {
                // Only a shader that follows Shadertoy has such a constant.
                _ = self
                    .set_numbers(&format!("iChannelResolution[{channel}]"), &size.map(f64::from));
            }
        }
        Ok(())
    }

    fn set_by_meaning(&mut self, value: impl Fn(Meaning) -> Option<[f64; 4]>) -> Result<()> {
        let in_place = self.may_write_buffers();
        // What a shader writes is its own state, whatever it is called.
        for binding in self.bindings_mut().filter(|binding| !binding.is_written()) {
            let members = binding.buffer().into_iter().flat_map(|buffer| &buffer.members);
            let changes = members.filter_map(|member| {
                let (meaning, width) = meaning(member)?;
                Some((member.name.clone(), value(meaning)?, width))
            });
            for (name, numbers, width) in changes.collect::<Vec<_>>() {
                binding.set_numbers(&name, &numbers[..width], in_place)?;
            }
        }
        Ok(())
    }

    fn may_write_buffers(&self) -> bool {
        self.passes.iter().any(|pass| pass.get_ref().may_write_buffers())
    }

    fn members(&self) -> impl Iterator<Item = &Member> {
        let bindings = self.passes.iter().flat_map(|pass| pass.get_ref().bindings());
        bindings.filter_map(Binding::buffer).flat_map(|buffer| &buffer.members)
    }

    fn bindings_mut(&mut self) -> impl Iterator<Item = &mut Binding> {
        self.passes.iter_mut().flat_map(|pass| pass.get_mut().bindings_mut())
    }
}
