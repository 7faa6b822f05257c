//! The integration tests, in one binary so that the library is linked once.

#![cfg(feature = "scene")]

#[cfg(feature = "cli")]
mod command;
mod conformance;
mod dxbc;
mod files;
mod hlsl;
mod library;
mod limits;
mod runner;
mod scenes;
mod seeded;
mod trace;
