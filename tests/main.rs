//! The integration tests, in one binary so that the library is linked once.

#![cfg(feature = "scene")]

mod dxbc;
mod limits;
mod runner;
mod seeded;
