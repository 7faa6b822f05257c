//! Traces and heat maps of a whole frame.

use super::Scene;
use crate::command::{Command, Surface};
use crate::error::ensure;
use crate::trace::{Heat, HeatMap, PassTrace, Trace, TraceOptions};
use crate::{CommandList, Pass, Renderer, Result, TextureView};

impl Scene {
    /// Draws a frame as [`Self::render`] does, and tells why a pixel of `view` has its colour.
    ///
    /// It follows the pixel through every pass that has the view's size. Passes of other sizes,
    /// such as a shadow map's, are traced by giving a view of their own.
    pub fn trace(
        &self,
        renderer: &Renderer,
        view: &TextureView,
        options: impl Into<TraceOptions>,
    ) -> Result<Trace> {
        let (options, [width, height, _]) = (options.into(), size_of_view(view)?);
        let pixel @ [x, y] = options.pixel;
        ensure!(
            x < width && y < height,
            Pass,
            "the pixel {x},{y} is outside the {width}x{height} texture"
        );
        let mut frame = Trace { pixel, passes: Vec::new(), first_nan: None };
        self.for_each_pass(renderer, |pass| {
            let number = frame.passes.len();
            if size_of_pass(pass) == [width, height] {
                let Trace { passes, mut first_nan, .. } = renderer.trace(pass, options.clone())?;
                first_nan.iter_mut().for_each(|nan| nan.pass = number);
                frame.first_nan = frame.first_nan.take().or(first_nan);
                frame.passes.extend(passes);
            } else {
                renderer.run(pass)?;
                frame.passes.push(PassTrace::untraced(pass));
            }
            self.name_targets(pass, &mut frame.passes[number]);
            Ok(())
        })?;
        Ok(frame)
    }

    /// Draws a frame as [`Self::render`] does, and measures the passes that have `view`'s size.
    pub fn heat_map(&self, renderer: &Renderer, view: &TextureView, heat: Heat) -> Result<HeatMap> {
        let [width, height, _] = size_of_view(view)?;
        let mut map = HeatMap::new(heat, [width, height])?;
        self.for_each_pass(renderer, |pass| {
            if size_of_pass(pass) == map.size() {
                map.add(pass, |fork| renderer.run(fork))?;
            }
            renderer.run(pass)
        })?;
        Ok(map)
    }

    /// Runs a frame, but leaves it to `run` to run each pass that draws.
    fn for_each_pass(
        &self,
        renderer: &Renderer,
        mut run: impl FnMut(&Pass) -> Result<()>,
    ) -> Result<()> {
        let frame = self.start_frame()?;
        renderer.compile_list(&frame)?;
        for command in frame.commands {
            match command {
                Command::Pass(pass) => run(&pass)?,
                other => renderer.submit(&CommandList { commands: vec![other] })?,
            }
        }
        Ok(())
    }

    fn name_targets(&self, pass: &Pass, trace: &mut PassTrace) {
        let names: Vec<_> =
            pass.layout.targets().map(|it| self.name_of(pass, it.surface)).collect();
        let of_primitives = trace.primitives.iter_mut().map(|primitive| &mut primitive.targets);
        for targets in of_primitives.chain([&mut trace.targets]) {
            for (target, name) in targets.iter_mut().zip(names.iter().cycle()) {
                target.texture = name.map(String::from);
            }
        }
    }

    /// The name of the smallest view that starts where a surface does, or else of its texture.
    fn name_of(&self, pass: &Pass, surface: Surface) -> Option<&str> {
        let address = pass.texture_of(surface).address();
        let views = self.textures().filter(|(_, view)| view.texture().address() == address);
        let fit = |(_, view): &(&str, &TextureView)| {
            let view = view.resolve().ok()?;
            let parts = i64::from(view.levels * view.layers);
            let starts_there =
                (view.first_level, view.first_layer) == (surface.level, surface.first_layer);
            Some((starts_there, if starts_there { -parts } else { parts }))
        };
        views.max_by_key(fit).map(|(name, _)| name)
    }
}

fn size_of_pass(pass: &Pass) -> [u32; 2] {
    [pass.layout.width, pass.layout.height]
}

fn size_of_view(view: &TextureView) -> Result<[u32; 3]> {
    Ok(view.texture().level_size(view.resolve()?.first_level))
}
