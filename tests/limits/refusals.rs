//! The command refuses what is past a limit with exit status 1, in 4 GiB of address space.

use std::process::Command;
use std::time::Instant;

use super::{COVER, chain};

const ADDRESS_SPACE_KIB: u32 = 4 << 20;
const PLAIN: &str = "output o: f32x4 @o0; fn main() { o = f32x4(1); }";

/// A full-size scene with a pixel shader. The `keys` go before its pass, and `depth` into it.
fn scene(pixel: &str, keys: &str, depth: &str) -> String {
    format!(
        "size = [1920, 1080]
         pipeline.p.vertex = {{ language = 'qir', source = '''{COVER}''' }}
         pipeline.p.pixel = {{ language = 'qir', source = '''qir 1 stage pixel; {pixel}''' }}
         texture.output = {{}}
         {keys}
         [[pass]]
         color = [{{ texture = 'output' }}]
         {depth}
         draw = [{{ pipeline = 'p', count = 3 }}]"
    )
}

fn refusals() -> Vec<(String, &'static str)> {
    let shader = |code: &str| scene(code, "", "");
    let endless = "input p: f32x4 @position; output o: f32x4 @o0;
        fn spin() { var x = p.x; loop { x += 1; if x < 0 { break; } } o = f32x4(x); }";
    let deep = format!("fn main() {{ {} }}", "if true {".repeat(100_000));
    let reads = |name: &str| {
        format!(
            "texture_2d {name}: f32 @t0; output o: f32x4 @o0;
             fn main() {{ o = load({name}, i32x2(0), 0); }}"
        )
    };
    let vast = "texture.vast = { format = 'rgba32float', dimension = '2d', size = [16384, 16384] }";
    let small_depth = "texture.z = { format = 'depth32float', size = [3, 2] }";
    vec![
        (shader(endless), "`spin`"),
        (shader(&" ".repeat(17 << 20)), "limit of 16 MiB"),
        (shader(&deep), "nest deeper than the limit"),
        (shader("var big: [f32x4; 100000000]; fn main() {}"), "4096"),
        (shader(&chain(40, "f(); f();")), "limit of 1000000 statements"),
        (scene(PLAIN, "texture.wide.size = [100000, 100000]", ""), "16384"),
        (scene(&reads("vast"), vast, ""), "allocate"),
        (scene(&reads("same"), "view.same.texture = 'output'", ""), "both an input and a target"),
        (shader("input uv: f32 @v3; fn main() {}"), "the stages do not match"),
        (scene(PLAIN, small_depth, "depth.texture = 'z'"), "the attachments do not match"),
    ]
}

#[test]
fn each_refusal_names_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    for (scene, cause) in refusals() {
        std::fs::write(folder.path().join("scene.toml"), scene).unwrap();
        for backend in ["jit", "interpreter"] {
            let script = format!(
                "ulimit -v {ADDRESS_SPACE_KIB}; \
                 exec \"$0\" render scene.toml -o out.png --threads 2 --backend {backend}"
            );
            let (mut shell, start) = (Command::new("sh"), Instant::now());
            shell.current_dir(&folder).args(["-c", &script, env!("CARGO_BIN_EXE_quadrille")]);
            let output = shell.output().unwrap();
            let message = String::from_utf8_lossy(&output.stderr);
            println!("{:.2?} on the {backend}: {cause}", start.elapsed());
            assert!(output.status.code() == Some(1) && message.contains(cause), "{message:.600}");
        }
    }
}
