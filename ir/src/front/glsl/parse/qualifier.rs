//! Qualifiers, and the contents of `layout(...)`.

use super::Parser;
use crate::front::c_like::lex::TokenKind;
use crate::front::glsl::fault::{Result, ensure, fail, unsupported};
use crate::front::glsl::qualifiers::Qualifiers;

const MOST_QUALIFIERS: usize = 64;

const ALWAYS: &str = "const in out inout uniform attribute varying";

/// These are names in older versions, so they qualify only what follows them.
const CONTEXTUAL: &str = "highp mediump lowp flat smooth noperspective centroid sample invariant \
    precise buffer shared coherent volatile restrict readonly writeonly nonuniformEXT";

const LAYOUTS: &str = "std140 std430 scalar row_major column_major push_constant origin_upper_left \
    pixel_center_integer early_fragment_tests depth_any depth_greater depth_less depth_unchanged \
    points lines triangles lines_adjacency triangles_adjacency line_strip triangle_strip";

const NUMBERED_LAYOUTS: &str = "location component index binding set offset align constant_id \
    input_attachment_index max_vertices invocations local_size_x local_size_y local_size_z \
    local_size_x_id local_size_y_id local_size_z_id stream";

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// Whether it is the format of an image. The bound texture's format is what counts.
fn is_format(word: &str) -> bool {
    let channels = word.split(|letter: char| letter.is_ascii_digit()).next().unwrap_or_default();
    channels != word && matches!(channels, "r" | "rg" | "rgb" | "rgba")
}

/// What to call a qualifier that is out of scope.
fn refusal(word: &str) -> Option<&'static str> {
    Some(match word {
        "subroutine" => "subroutines",
        "patch" | "vertices" | "quads" | "isolines" => "tessellation shaders",
        "max_primitives" | "taskPayloadSharedEXT" | "perprimitiveEXT" => "mesh shaders",
        "pervertexEXT" | "pervertexNV" => "barycentric coordinates and inputs for each vertex",
        "rayPayloadEXT" | "rayPayloadInEXT" | "hitAttributeEXT" => "ray tracing shaders",
        "buffer_reference" | "buffer_reference_align" => "buffer references",
        "xfb_buffer" | "xfb_offset" | "xfb_stride" => "transform feedback buffers",
        "descriptor_heap" | "descriptor_stride" => "descriptor heaps",
        "post_depth_coverage" => "coverage masks from after the depth test",
        _ => return None,
    })
}

impl Parser<'_, '_> {
    pub(super) fn starts_qualifier(&self) -> bool {
        let word = &*self.peek().text;
        let next = self.ahead(1);
        if self.peek().kind != TokenKind::Word || self.checker.is_declared(word) {
            return false;
        }
        match next.kind {
            TokenKind::Word => {
                is_among(word, ALWAYS) || is_among(word, CONTEXTUAL) || refusal(word).is_some()
            }
            _ if next.is("(") => word == "layout" && self.checker.is_global(),
            _ => next.is(";") && matches!(word, "in" | "out" | "uniform" | "buffer"),
        }
    }

    pub(super) fn qualifiers(&mut self) -> Result<Qualifiers> {
        let mut qualifiers = Qualifiers::default();
        while self.starts_qualifier() {
            let token = self.advance();
            if let Some(feature) = refusal(&token.text) {
                return unsupported(token.location, feature);
            }
            if token.is("layout") {
                self.layout(&mut qualifiers)?;
            } else {
                qualifiers.words.push((token.text.clone(), None));
            }
            let fits = qualifiers.words.len() <= MOST_QUALIFIERS;
            ensure!(fits, token.location, "the qualifiers pass the limit of {MOST_QUALIFIERS}");
        }
        Ok(qualifiers)
    }

    fn layout(&mut self, qualifiers: &mut Qualifiers) -> Result<()> {
        self.expect("(")?;
        loop {
            let name = self.name()?;
            let word = name.text.to_ascii_lowercase();
            if let Some(feature) = refusal(&word) {
                return unsupported(name.location, feature);
            }
            if is_among(&word, NUMBERED_LAYOUTS) {
                self.expect("=")?;
                let value = self.assignment()?;
                let number = self.checker.integer_constant(value, &format!("`{word}`"))?;
                ensure!(number as i32 >= 0, name.location, "`{word}` cannot be negative");
                if word == "stream" && number > 0 {
                    return unsupported(name.location, "geometry streams");
                }
                qualifiers.words.push((word.into(), Some(number)));
            } else if is_among(&word, LAYOUTS) {
                qualifiers.words.push((word.into(), None));
            } else if !is_format(&word) && !is_among(&word, "shared packed") {
                // `shared` and `packed` leave the layout to the compiler, which keeps the default.
                fail!(name.location, "the layout qualifier `{word}` is not supported");
            }
            if !self.accept(",") {
                return self.expect(")");
            }
        }
    }
}
