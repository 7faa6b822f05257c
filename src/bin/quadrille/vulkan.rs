//! Runs a program on the Vulkan driver.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Command, ExitCode, ExitStatus};

use clap::Args;

use crate::Result;

#[derive(Args)]
pub struct Vulkan {
    /// The driver's shared library. By default it is beside this command, or in ../lib from there
    #[arg(long, value_name = "FILE")]
    driver: Option<PathBuf>,
    /// The program and its arguments
    #[arg(last = true, required = true, value_name = "PROGRAM")]
    program: Vec<OsString>,
}

/// Gives the program's own exit status.
pub fn run(arguments: &Vulkan) -> Result<ExitCode> {
    let driver = match &arguments.driver {
        Some(path) => {
            path.canonicalize().map_err(|cause| format!("{}: {cause}", path.display()))?
        }
        None => find_driver()?,
    };
    let driver = driver.to_str().ok_or("the driver's path is not UTF-8, as a manifest needs")?;
    let contents = serde_json::json!({
        "file_format_version": "1.0.0",
        "ICD": { "library_path": driver, "api_version": "1.1.0" },
    });
    let folder = tempfile::tempdir()?;
    let manifest = folder.path().join("quadrille.json");
    std::fs::write(&manifest, contents.to_string())?;

    let (program, rest) = arguments.program.split_first().ok_or("no program is given")?;
    let status = Command::new(program)
        .args(rest)
        .env("VK_DRIVER_FILES", &manifest)
        // Loaders before 1.3.207 know only this name.
        .env("VK_ICD_FILENAMES", &manifest)
        .status()
        .map_err(|cause| format!("{}: {cause}", program.display()))?;
    Ok(exit_code(status))
}

fn find_driver() -> Result<PathBuf> {
    let name = format!("{DLL_PREFIX}quadrille_vulkan{DLL_SUFFIX}");
    let command = std::env::current_exe()?;
    let places = [command.with_file_name(&name), command.with_file_name("../lib").join(&name)];
    let found = places.iter().find_map(|place| place.canonicalize().ok());
    found.ok_or_else(|| {
        let command = command.display();
        format!("{name} is not beside {command}: build `quadrille-vulkan`, or give --driver").into()
    })
}

fn exit_code(status: ExitStatus) -> ExitCode {
    // As a shell reports it.
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return ExitCode::from(128 + signal as u8);
    }
    status.code().and_then(|code| u8::try_from(code).ok()).map_or(ExitCode::FAILURE, ExitCode::from)
}
