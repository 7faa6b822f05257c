//! What the tests of effects, dispatches and transfers share.

use bytemuck::Pod;
use quadrille::*;

use super::harness::{Canvas, Frame, shader};

/// Declares words that a shader can write, and `note`, which appends to the log that they hold.
pub const MEMORY: &str = "raw_buffer memory @u1 { words: [u32] }
    fn note(value: u32) { let place = atomic_add(memory.words[0], 1); memory.words[place + 1] = value; }";

/// Both back ends, with the JIT at its narrowest and at a wide batch too.
pub fn settings() -> impl Iterator<Item = RendererBuilder> {
    let jit = Renderer::builder();
    let all = [
        jit.backend(Backend::Interpreter).threads(2),
        jit.threads(3),
        jit.cpu(Cpu::Baseline).batching(1, false).threads(1),
        jit.batching(8, true).threads(2),
    ];
    // The last line of a failed test's output then tells which it was.
    all.into_iter().inspect(|options| println!("{options:?}"))
}

pub fn renderers() -> impl Iterator<Item = Renderer> {
    settings().map(|options| options.build().unwrap())
}

/// A compute shader with the input `id`, whose workgroups are rows of `width`.
#[track_caller]
pub fn compute(width: u32, declarations: &str, statements: &str) -> ComputePipeline {
    let text = format!(
        "compute ({width}); input id: u32x3 @global_id; {declarations} fn main() {{ {statements} }}"
    );
    ComputePipeline::new(&shader(&text)).unwrap()
}

/// The list that `record` makes.
#[track_caller]
pub fn list(record: impl FnOnce(&mut CommandList) -> Result<()>) -> CommandList {
    let mut list = CommandList::new();
    record(&mut list).unwrap();
    list
}

#[track_caller]
pub fn run_dispatch(renderer: &Renderer, dispatch: Dispatch) {
    renderer.submit(&list(|list| list.dispatch(dispatch))).unwrap();
}

/// Runs transfers, which have no shader and so are the same on both back ends.
#[track_caller]
pub fn transfer(record: impl FnOnce(&mut CommandList) -> Result<()>) {
    Renderer::new().submit(&list(record)).unwrap();
}

/// A pass of one draw into one target.
pub fn pass_of(target: ColorAttachment, draw: Draw) -> Result<Pass> {
    let mut pass = Pass::builder().color(target).build()?;
    pass.draw(draw).map(|()| pass)
}

/// A shared buffer of so many words.
pub fn zeros(words: usize) -> Buffer {
    Buffer::shared(4 * words).unwrap()
}

pub fn words(buffer: &Buffer) -> Vec<u32> {
    bytemuck::pod_collect_to_vec(&buffer.read().unwrap())
}

/// What `note` has appended.
pub fn notes(words: &[u32]) -> Vec<u32> {
    words[1..][..words[0] as usize].into()
}

/// A 2D texture of one level.
pub fn picture<T: Pod>(format: Format, [width, height]: [u32; 2], texels: &[T]) -> Texture {
    let texture = Texture::new(format, width, height).unwrap();
    texture.write(texels).unwrap();
    texture
}

pub fn texels<T: Pod>(view: impl Into<TextureView>) -> Vec<T> {
    bytemuck::pod_collect_to_vec(&view.into().read().unwrap())
}

#[track_caller]
pub fn assert_refused<T>(result: Result<T>, cause: &str) {
    let message = result.err().map(|error| error.to_string());
    assert!(message.as_ref().is_some_and(|it| it.contains(cause)), "{message:?} lacks `{cause}`");
}

impl Canvas {
    /// Draws with each setting from the same `memory`, and gives the one frame and its words.
    #[track_caller]
    pub fn observe(&self, draws: &[Draw], memory: &Buffer) -> (Frame, Vec<u32>) {
        self.observe_with(false, draws, memory)
    }

    #[track_caller]
    pub fn observe_with(
        &self,
        is_ordered: bool,
        draws: &[Draw],
        memory: &Buffer,
    ) -> (Frame, Vec<u32>) {
        let initial = words(memory);
        let mut agreed = None;
        for options in settings() {
            let frame = self.render(options.ordered(is_ordered), draws).unwrap();
            let result = (frame, words(memory));
            memory.write(0, &initial).unwrap();
            match &agreed {
                Some(first) => assert_eq!(&result, first),
                None => agreed = Some(result),
            }
        }
        agreed.unwrap()
    }
}
