//! Keeps the driver in memory once it is loaded.
//!
//! The loader unloads a driver with its last instance. A device's threads may still be on their way
//! out then, and the program's own threads still have our thread-local destructors to run.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
