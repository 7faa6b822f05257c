//! The command line. It exits with 0 if all is well, 1 for bad input and 2 for bad usage.

mod arguments;
mod bench;
mod input;
mod inspect;
mod output;
mod plain;
mod render;
mod trace;
#[cfg(feature = "view")]
mod view;
mod vulkan;

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;

use self::arguments::Command;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    let out = &mut io::stdout();
    let result = match Command::parse() {
        Command::Render(arguments) => render::run(&arguments, out),
        #[cfg(feature = "view")]
        Command::View(arguments) => view::run(&arguments),
        #[cfg(not(feature = "view"))]
        Command::View(_) => {
            Err("this build has no window: install quadrille again with `--features view`".into())
        }
        Command::Trace(arguments) => trace::run(&arguments, out),
        Command::Bench(arguments) => bench::run(&arguments, out),
        Command::Check(arguments) => inspect::check(&arguments, out),
        Command::Dump(arguments) => inspect::dump(&arguments, out),
        Command::Vulkan(arguments) => match vulkan::run(&arguments) {
            Ok(status) => return status,
            Err(error) => Err(error),
        },
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        // A reader such as `head` has seen enough.
        Err(error) if error.downcast_ref().map(io::Error::kind) == Some(ErrorKind::BrokenPipe) => {
            ExitCode::SUCCESS
        }
        Err(error) => {
            let _ = writeln!(io::stderr(), "error: {error}");
            ExitCode::FAILURE
        }
    }
}
