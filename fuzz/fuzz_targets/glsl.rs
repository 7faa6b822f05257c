//! The `glsl` fuzz target.

#![cfg_attr(fuzzing, no_main)]

quadrille_fuzz::target!(quadrille_fuzz::glsl);
