//! `quadrille bench`.

use std::io::Write;
use std::time::Instant;

use quadrille::{Format, Timings};
use serde_json::json;

use crate::Result;
use crate::arguments::Bench;

pub fn run(arguments: &Bench, out: &mut impl Write) -> Result {
    let renderer = arguments.engine.renderer()?;
    let source = arguments.input.read(Format::Rgba8Unorm)?;

    let start = Instant::now();
    let scene = arguments.input.compile(source, &renderer)?;
    let parse = milliseconds(start);
    scene.render(&renderer)?;
    let first = milliseconds(start);

    let mut times = Vec::new();
    for _ in 0..arguments.frames {
        let start = Instant::now();
        scene.render(&renderer)?;
        times.push(milliseconds(start));
    }
    times.sort_by(f64::total_cmp);
    let median = times[(times.len() - 1) / 2].midpoint(times[times.len() / 2]);

    let mut figures = vec![
        ("first_frame_ms", first),
        ("shader_parse_ms", parse),
        ("median_ms", median),
        ("min_ms", times[0]),
        ("max_ms", times[times.len() - 1]),
    ];
    if let Some(profile) = Some(scene.render_timed(&renderer)?)
        .filter(|profile| profile.target_pixels > 0 || !profile.compute.is_zero())
    {
        figures.extend(phases(profile));
    }
    figures.extend(peak_memory().map(|size| ("peak_memory_mib", size)));
    if arguments.json {
        let entries =
            figures.iter().map(|&(name, value)| (name.into(), json!((value * 1e4).round() / 1e4)));
        writeln!(out, "{}", serde_json::Value::Object(entries.collect()))?;
    } else {
        figures.iter().try_for_each(|(name, value)| writeln!(out, "{name:<20}{value:>12.3}"))?;
    }
    Ok(())
}

/// What one more frame spent its time on.
fn phases(profile: Timings) -> [(&'static str, f64); 8] {
    let [serial, geometry, tiles, compute] =
        [profile.serial, profile.geometry, profile.tiles, profile.compute]
            .map(|time| time.as_secs_f64() * 1e3);
    let [quads, pixels] = [profile.quads, profile.shaded_pixels].map(|count| count as f64);
    [
        ("serial_ms", serial),
        ("geometry_ms", geometry),
        ("tiles_ms", tiles),
        ("compute_ms", compute),
        ("serial_percent", 100.0 * serial / (serial + geometry + tiles + compute)),
        ("quads_shaded", quads),
        ("lane_occupancy", pixels / (4.0 * quads).max(1.0)),
        ("overdraw", pixels / profile.target_pixels.max(1) as f64),
    ]
}

fn milliseconds(start: Instant) -> f64 {
    start.elapsed().as_secs_f64() * 1e3
}

/// The most memory that this process has held, in MiB, where the system tells.
fn peak_memory() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<f64>().ok()? / 1024.0)
}
