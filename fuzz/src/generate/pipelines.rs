//! Pipelines: their fixed-function state, and the interfaces between their shaders.

use quadrille::ir::Scalar;
use quadrille::*;

use super::bind_groups::BindGroup;
use super::passes::Targets;
use super::resources::scalar;
use super::shader::{self, Interface};
use super::{Focus, Generator};

/// What a draw needs to know of its pipeline.
#[derive(Clone)]
pub struct Pipeline {
    pub name: String,
    /// The attributes in the second vertex buffer. The first has the positions.
    pub attributes: Vec<VertexFormat>,
    /// The resources that are left empty.
    pub empty: Vec<String>,
    pub bind_group: Option<BindGroup>,
}

impl Generator<'_> {
    pub(super) fn pipeline(&mut self, targets: &Targets) -> Pipeline {
        let name = self.name("pipeline");
        let is_odd = !self.is_plain && self.dice.one_in(4);
        let topology = if is_odd { self.dice.pick(Topology::ALL) } else { Topology::TriangleList };
        let attribute = |_| match self.dice.one_in(2) {
            true => self.dice.pick(VertexFormat::ALL),
            false => VertexFormat::Float32x4,
        };
        let attributes: Vec<VertexFormat> = (0..2).map(attribute).collect();
        let mut colors: Vec<_> =
            targets.colors.iter().map(|it| it.map(|it| scalar(it.name()))).collect();
        let is_dual = colors == [Some(Scalar::F32)] && self.varies(8);
        let mut keys = vec![format!("topology = '{topology}'"), self.vertex_buffers(&attributes)];
        self.rasterizer(&mut keys);
        self.tests(targets.is_read_only, &mut keys);
        self.merger(&colors, is_dual, &mut keys);
        colors.extend(is_dual.then_some(Some(Scalar::F32)));
        let interface = Interface { topology, attributes: &attributes, colors: &colors };
        let (stages, empty) = shader::stages(self, &interface);
        for (stage, source) in stages {
            keys.push(format!("{stage} = {{ language = 'qir', source = '''\n{source}''' }}"));
        }
        keys.iter().for_each(|key| emit!(self.declarations, "pipeline.{name}.{key}"));
        Pipeline { name, attributes, empty, bind_group: self.bind_group() }
    }

    fn vertex_buffers(&mut self, attributes: &[VertexFormat]) -> String {
        let mut listed: Vec<String> =
            attributes.iter().map(|format| format!("'{format}'")).collect();
        if self.varies(3) {
            // Out of order, and after one that feeds nothing.
            let located = |format, offset, location| {
                format!(
                    "{{ format = '{format}', offset = {offset}, shader_location = {location} }}"
                )
            };
            listed = vec![
                located(attributes[1], 0, 7),
                located(attributes[1], attributes[0].bytes(), 2),
                located(attributes[0], 0, 1),
            ];
        }
        let names = listed.join(", ");
        let step = match self.dice.below(12) {
            10 => format!(", step = 'instance', step_rate = {}", self.dice.below(3)),
            11 => format!(", stride = {}", self.dice.below(40)),
            _ => String::new(),
        };
        format!(
            "vertex_buffers = [{{ attributes = ['float32x4'] }}, {{ attributes = [{names}]{step} }}]"
        )
    }

    fn rasterizer(&mut self, keys: &mut Vec<String>) {
        let choices = [
            (4, format!("cull = '{}'", self.dice.pick(Cull::ALL))),
            (3, "primitive_restart = false".into()),
            (3, "front_face = 'cw'".into()),
            (12, "fill = 'wireframe'".into()),
            (2, format!("line_mode = '{}'", self.dice.pick(LineMode::ALL))),
            (6, "unclipped_depth = true".into()),
            (8, format!("sample_mask = {}", self.dice.word() | self.dice.below(2))),
        ];
        keys.extend(choices.into_iter().filter(|&(times, _)| self.varies(times)).map(|it| it.1));
    }

    fn tests(&mut self, is_read_only: bool, keys: &mut Vec<String>) {
        if self.focus == Focus::Shader {
            return keys.push("depth = { compare = 'always', write = true }".into());
        }
        if !self.varies(5) {
            let usual =
                [Compare::Less, Compare::LessEqual, Compare::Greater, Compare::GreaterEqual];
            let choices = if self.varies(3) { Compare::ALL } else { &usual[..] };
            keys.push(format!("depth.compare = '{}'", self.dice.pick(choices)));
            keys.push(format!("depth.write = {}", !is_read_only && !self.varies(4)));
            if self.dice.one_in(6) {
                keys.push(format!("depth.bias = {}", self.dice.between(-3000, 3000)));
                keys.push(format!("depth.bias_slope_scale = {}", self.dice.between(-2, 2)));
                keys.push(format!("depth.bias_clamp = {:?}", self.dice.pick(&[0.0, 0.01, -0.01])));
            }
        }
        if self.varies(3) {
            for face in ["front", "back"] {
                keys.push(format!("stencil.{face}.compare = '{}'", self.dice.pick(Compare::ALL)));
                for key in ["fail_op", "depth_fail_op", "pass_op"] {
                    let operation = self.dice.pick(StencilOperation::ALL);
                    keys.push(format!("stencil.{face}.{key} = '{operation}'"));
                }
            }
            let masks = ["read_mask", "write_mask", "back_read_mask", "back_write_mask"];
            for key in &masks[..self.dice.pick(&[2, 4])] {
                let is_off = is_read_only && key.ends_with("write_mask");
                let mask = if is_off { 0 } else { self.dice.pick(&[255, 255, 1, 0x5a, 0]) };
                keys.push(format!("stencil.{key} = {mask}"));
            }
        }
    }

    fn merger(&mut self, colors: &[Option<Scalar>], is_dual: bool, keys: &mut Vec<String>) {
        if colors.iter().flatten().all(|&scalar| scalar == Scalar::U32) && self.varies(2) {
            keys.push(format!("logic_op = '{}'", self.dice.pick(LogicOp::ALL)));
        } else if is_dual || self.varies(2) {
            let blend = |color: &Option<Scalar>| match color {
                Some(Scalar::F32) => self.blend(is_dual),
                _ => "'none'".into(),
            };
            keys.push(format!(
                "blend = [{}]",
                colors.iter().map(blend).collect::<Vec<_>>().join(", ")
            ));
        }
        if self.varies(5) {
            let mask = |_| "rgba".chars().filter(|_| !self.dice.one_in(3)).collect::<String>();
            keys.push(format!("write_mask = {:?}", colors.iter().map(mask).collect::<Vec<_>>()));
        }
        if colors.first() == Some(&Some(Scalar::F32)) && self.varies(8) {
            keys.push("alpha_to_coverage = true".into());
        }
    }

    fn blend(&mut self, is_dual: bool) -> String {
        if !is_dual && !self.dice.one_in(2) {
            return self.dice.pick(&["'alpha'", "'premultiplied'", "'additive'", "'none'"]).into();
        }
        let [color, alpha] = [(); 2].map(|()| {
            let allowed = |factor: &BlendFactor| is_dual || !factor.name().contains("src1");
            let [source, target] =
                [(); 2].map(|()| self.dice.find(BlendFactor::ALL, allowed).unwrap());
            let operation = self.dice.pick(BlendOperation::ALL);
            format!(
                "{{ src_factor = '{source}', dst_factor = '{target}', operation = '{operation}' }}"
            )
        });
        format!("{{ color = {color}, alpha = {alpha} }}")
    }
}
