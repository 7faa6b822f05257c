//! Occlusion queries and pipeline statistics.

use std::ops::AddAssign;
use std::sync::{Arc, Mutex};

use crate::resource::lock;

macro_rules! statistics {
    ($($(#[$doc:meta])* $counter:ident,)*) => {
        /// What draws did, counted as Direct3D counts it.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct Statistics {
            $($(#[$doc])* pub $counter: u64,)*
        }

        impl Statistics {
            /// Each counter with its name.
            pub fn counters(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
                [$((stringify!($counter), self.$counter)),*].into_iter()
            }
        }

        impl AddAssign for Statistics {
            fn add_assign(&mut self, other: Self) {
                $(self.$counter += other.$counter;)*
            }
        }
    };
}

statistics! {
    /// Samples that passed the depth and stencil tests: the occlusion count.
    samples_passed,
    /// Vertices that the draws asked for.
    input_vertices,
    /// Whole primitives assembled from them.
    input_primitives,
    /// Runs of the vertex shader, as if no vertex were reused.
    vertex_invocations,
    /// Runs of the geometry shader.
    geometry_invocations,
    /// Primitives that the geometry shader emitted.
    geometry_primitives,
    /// Primitives that entered the clipper.
    clipper_invocations,
    /// Primitives that left it.
    clipper_primitives,
    /// Runs of the pixel shader, without helpers.
    pixel_invocations,
}

/// Adds up the [`Statistics`] of the draws that name it, each time that their pass is run.
/// Clones refer to the same query.
#[derive(Clone, Debug, Default)]
pub struct Query(Arc<Mutex<Statistics>>);

impl Query {
    /// A query that has counted nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// The counts so far.
    pub fn get(&self) -> Statistics {
        *lock(&self.0)
    }

    /// The counts so far, after which it starts again from zero.
    pub fn take(&self) -> Statistics {
        std::mem::take(&mut lock(&self.0))
    }

    pub(crate) fn add(&self, statistics: Statistics) {
        *lock(&self.0) += statistics;
    }
}
