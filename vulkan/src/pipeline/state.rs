//! Vulkan's names for fixed-function state, as the library's.

use ash::vk;
use quadrille::{Blend, BlendComponent, BlendFactor, BlendOperation, ColorWrites};
use quadrille::{StencilFace, StencilOperation, Topology};

use crate::fault::{Fault, Result};
use crate::sampler::compare;

/// Defines a function from a table, which refuses by name what is not in it.
macro_rules! table {
    ($function:ident, $from:ident => $to:ident, $($theirs:ident $ours:ident,)*) => {
        pub fn $function(value: vk::$from) -> Result<$to> {
            match value {
                $(vk::$from::$theirs => Ok($to::$ours),)*
                _ => Err(Fault::invalid(format!("{} {value:?} is not supported", stringify!($from)))),
            }
        }
    };
}

table! { topology, PrimitiveTopology => Topology,
    POINT_LIST PointList,
    LINE_LIST LineList,
    LINE_STRIP LineStrip,
    TRIANGLE_LIST TriangleList,
    TRIANGLE_STRIP TriangleStrip,
    TRIANGLE_FAN TriangleFan,
    LINE_LIST_WITH_ADJACENCY LineListAdjacency,
    LINE_STRIP_WITH_ADJACENCY LineStripAdjacency,
    TRIANGLE_LIST_WITH_ADJACENCY TriangleListAdjacency,
    TRIANGLE_STRIP_WITH_ADJACENCY TriangleStripAdjacency,
}

table! { stencil_operation, StencilOp => StencilOperation,
    KEEP Keep,
    ZERO Zero,
    REPLACE Replace,
    INCREMENT_AND_CLAMP IncrementClamp,
    DECREMENT_AND_CLAMP DecrementClamp,
    INVERT Invert,
    INCREMENT_AND_WRAP IncrementWrap,
    DECREMENT_AND_WRAP DecrementWrap,
}

table! { blend_operation, BlendOp => BlendOperation,
    ADD Add,
    SUBTRACT Subtract,
    REVERSE_SUBTRACT ReverseSubtract,
    MIN Min,
    MAX Max,
}

table! { blend_factor, BlendFactor => BlendFactor,
    ZERO Zero,
    ONE One,
    SRC_COLOR Src,
    ONE_MINUS_SRC_COLOR OneMinusSrc,
    DST_COLOR Dst,
    ONE_MINUS_DST_COLOR OneMinusDst,
    SRC_ALPHA SrcAlpha,
    ONE_MINUS_SRC_ALPHA OneMinusSrcAlpha,
    DST_ALPHA DstAlpha,
    ONE_MINUS_DST_ALPHA OneMinusDstAlpha,
    CONSTANT_COLOR Constant,
    ONE_MINUS_CONSTANT_COLOR OneMinusConstant,
    CONSTANT_ALPHA ConstantAlpha,
    ONE_MINUS_CONSTANT_ALPHA OneMinusConstantAlpha,
    SRC_ALPHA_SATURATE SrcAlphaSaturated,
    SRC1_COLOR Src1,
    ONE_MINUS_SRC1_COLOR OneMinusSrc1,
    SRC1_ALPHA Src1Alpha,
    ONE_MINUS_SRC1_ALPHA OneMinusSrc1Alpha,
}

pub fn stencil_face(face: &vk::StencilOpState) -> Result<StencilFace> {
    Ok(StencilFace {
        compare: compare(face.compare_op),
        fail: stencil_operation(face.fail_op)?,
        depth_fail: stencil_operation(face.depth_fail_op)?,
        pass: stencil_operation(face.pass_op)?,
    })
}

pub fn blend(it: &vk::PipelineColorBlendAttachmentState) -> Result<Option<Blend>> {
    if it.blend_enable == vk::FALSE {
        return Ok(None);
    }
    let component = |source, target, operation| -> Result<_> {
        Ok(BlendComponent {
            src_factor: blend_factor(source)?,
            dst_factor: blend_factor(target)?,
            operation: blend_operation(operation)?,
        })
    };
    Ok(Some(Blend {
        color: component(it.src_color_blend_factor, it.dst_color_blend_factor, it.color_blend_op)?,
        alpha: component(it.src_alpha_blend_factor, it.dst_alpha_blend_factor, it.alpha_blend_op)?,
    }))
}

pub fn write_mask(mask: vk::ColorComponentFlags) -> ColorWrites {
    let channels = [
        (vk::ColorComponentFlags::R, ColorWrites::RED),
        (vk::ColorComponentFlags::G, ColorWrites::GREEN),
        (vk::ColorComponentFlags::B, ColorWrites::BLUE),
        (vk::ColorComponentFlags::A, ColorWrites::ALPHA),
    ];
    let written = channels.into_iter().filter(|&(theirs, _)| mask.contains(theirs));
    written.fold(ColorWrites::NONE, |all, (_, ours)| all | ours)
}
