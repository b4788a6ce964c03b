//! `trs FILE`

use super::Failure;
use super::flags::LimitFlags;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn run(_: &Args) -> Result<(), Failure> {
    Err(Failure::new(Failure::UNAVAILABLE, "no engine is built in"))
}
