//! `trs completions SHELL`

use clap_complete::Shell;

use super::{Failure, output};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(trs completions bash)")]
pub struct Args {
    shell: Shell,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut super::grammar(), "trs", &mut script);
    output::write(None, &script)
}
