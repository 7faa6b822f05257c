//! Reads the JSON that Shadertoy's site exports, and that its API returns.

use serde::Deserialize;
use serde_json::Value;

use crate::error::{ensure, refuse};
use crate::{Error, Result};

/// The site's and the API's IDs for Buffer A to D.
const BUFFER_IDS: [(&str, u32); 4] =
    [("4dXGR8", 257), ("XsXGR8", 258), ("4sXGR8", 259), ("XdfGR8", 260)];

#[derive(Deserialize)]
struct Export {
    renderpass: Vec<Tab>,
}

/// In the order in which they are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum TabKind {
    Common,
    Sound,
    Buffer,
    Cubemap,
    Image,
}

#[derive(Deserialize)]
pub(super) struct Tab {
    #[serde(rename = "type")]
    pub kind: TabKind,
    pub code: String,
    /// As the site calls it today, whatever the file has.
    #[serde(skip)]
    pub name: String,
    #[serde(default)]
    pub inputs: Vec<Input>,
    #[serde(default)]
    outputs: Vec<Output>,
}

#[derive(Deserialize)]
struct Output {
    id: Value,
}

#[derive(Deserialize)]
pub(super) struct Input {
    pub channel: usize,
    #[serde(default)]
    pub id: Value,
    #[serde(rename = "type", alias = "ctype")]
    pub kind: String,
    #[serde(default, alias = "src")]
    pub filepath: String,
    #[serde(default)]
    pub sampler: Sampling,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Sampling {
    pub filter: Filter,
    pub wrap: Wrap,
    vflip: Value,
    srgb: Value,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Filter {
    #[serde(alias = "none")]
    Nearest,
    #[default]
    Linear,
    Mipmap,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Wrap {
    #[default]
    Clamp,
    Repeat,
}

impl Sampling {
    pub fn is_flipped(&self) -> bool {
        is_true(&self.vflip)
    }

    pub fn is_srgb(&self) -> bool {
        is_true(&self.srgb)
    }
}

fn is_true(value: &Value) -> bool {
    *value == "true" || *value == true
}

impl Tab {
    /// Whether an input is what this tab draws.
    pub fn feeds(&self, input: &Input) -> bool {
        let kind = match self.kind {
            TabKind::Buffer => "buffer",
            TabKind::Cubemap => "cubemap",
            _ => return false,
        };
        input.kind == kind && self.outputs.iter().any(|output| output.id == input.id)
    }

    /// Its name as that of a texture, such as `buffer_a`.
    pub fn key(&self) -> String {
        self.name.to_ascii_lowercase().replace(' ', "_")
    }

    fn usual_name(&self) -> Result<String> {
        Ok(match self.kind {
            TabKind::Common => "Common".into(),
            TabKind::Sound => "Sound".into(),
            TabKind::Cubemap => "Cube A".into(),
            TabKind::Image => "Image".into(),
            TabKind::Buffer => {
                let is_own = |(_, (text, number)): &(char, (&str, u32))| {
                    self.outputs.iter().any(|output| output.id == *text || output.id == *number)
                };
                let Some((letter, _)) = ('A'..).zip(BUFFER_IDS).find(is_own) else {
                    refuse!(Resource, "a buffer's output is none of Buffer A to D");
                };
                format!("Buffer {letter}")
            }
        })
    }
}

/// Whether text starts as an export does: with an object, or a list of them.
pub(in crate::scene) fn is_export(text: &str) -> bool {
    text.trim_start_matches(|letter: char| letter == '[' || letter.is_whitespace()).starts_with('{')
}

/// The tabs but for Sound, in their order.
pub(super) fn tabs(text: &str) -> Result<Vec<Tab>> {
    let unreadable = |cause| Error::Resource(format!("this is no export of Shadertoy's: {cause}"));
    let file: Value = serde_json::from_str(text).map_err(unreadable)?;
    let shader = match file.get("Shader").or(file.get("shaders")).unwrap_or(&file) {
        Value::Array(list) if list.len() == 1 => &list[0],
        Value::Array(list) => {
            refuse!(Resource, "the export has {} shaders, and not one", list.len())
        }
        shader => shader,
    };
    let mut tabs = Export::deserialize(shader).map_err(unreadable)?.renderpass;
    tabs.retain(|tab| tab.kind != TabKind::Sound);
    for tab in &mut tabs {
        tab.name = tab.usual_name()?;
        if let Some(input) = tab.inputs.iter().find(|input| input.channel > 3) {
            refuse!(
                Resource,
                "{} has an input {}, but channels are 0 to 3",
                tab.name,
                input.channel
            );
        }
    }
    tabs.sort_by_key(|tab| (tab.kind, tab.name.clone()));
    if let Some(pair) = tabs.windows(2).find(|pair| pair[0].name == pair[1].name) {
        refuse!(Resource, "the export has two tabs for {}", pair[0].name);
    }
    ensure!(
        tabs.iter().any(|tab| tab.kind == TabKind::Image),
        Resource,
        "the export has no Image tab"
    );
    Ok(tabs)
}
