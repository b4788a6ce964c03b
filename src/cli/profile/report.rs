//! The text of a profile.

use trs_host::observe::{Observer, SweepRange};
use trs_lang::System;

use crate::cli::figures::{counted, grouped, rounded};
use crate::cli::rules;

/// A GPU has thousands of lanes, and a sweep costs it as long as a core takes for thousands of
/// rewrites.
const GPU_WIDTH: f64 = 10_000.0;
/// Below this a second core gains less than a third.
const SECOND_CORE_WIDTH: f64 = 1.5;
/// Less work is over before threads have woken.
const WORK_WORTH_SHARING: u64 = 100_000;

pub fn write(system: &System, observer: &Observer<'_>) -> String {
    let (work, timeline) = (observer.rewrites(), observer.timeline());
    if work == 0 {
        return "No rule fires.\n".into();
    }
    let width = work as f64 / timeline.sweeps() as f64;
    let is_wide = |span: &SweepRange| span.width() >= GPU_WIDTH;
    let wide_work: u64 = timeline.spans().filter(is_wide).map(|s| s.rewrites).sum();
    format!(
        "{}\n\
         total work     {}\n\
         longest chain  {}\n\
         width          {} rewrites a sweep\n\n{}\n",
        table(system, observer),
        counted(work, "rewrite"),
        counted(timeline.sweeps(), "rewrite"),
        rounded(width),
        verdict(work, width, wide_work as f64 / work as f64),
    )
}

/// For a run that was stopped. The chain of a part says little of the whole, so there is no verdict.
pub fn so_far(system: &System, observer: &Observer<'_>) -> String {
    let work = counted(observer.rewrites(), "rewrite");
    let table = table(system, observer);
    format!("{table}\nThe run was stopped, so these are only its first {work}.\n")
}

fn table(system: &System, observer: &Observer<'_>) -> String {
    let rows = observer.rewrites_by_rule();
    let most = rows.first().map_or(0, |&(_, count)| count);
    let column = grouped(most).len().max("rewrites".len());
    let mut table = format!("{:>column$}   share  rule\n", "rewrites");
    for &(rule, count) in &rows {
        let share = 100.0 * count as f64 / observer.rewrites() as f64;
        let (count, rule) = (grouped(count), rules::describe(system, &system.rules[rule]));
        table += &format!("{count:>column$}  {share:>5.1}%  {rule}\n");
    }
    let idle = (system.rules.len() - rows.len()) as u64;
    if idle > 0 {
        table += &format!("{:>column$}{:10}{}\n", 0, "", counted(idle, "other rule"));
    }
    table
}

/// `wide_share` is the part of the work in sweeps that would fill a GPU.
fn verdict(work: u64, width: f64, wide_share: f64) -> String {
    let speed_up = format!("at most {} times as fast", rounded(width));
    if width >= GPU_WIDTH {
        "This run is wide enough for a GPU, and more cores can help too.".into()
    } else if wide_share >= 0.5 {
        format!(
            "As a whole this run is too narrow for a GPU, but `--engine hybrid` can give one the \
             {:.0}% that is wide, and more cores can make it {speed_up}.",
            (100.0 * wide_share).floor()
        )
    } else if width < SECOND_CORE_WIDTH {
        "This run is too narrow for a GPU, and more cores cannot help: it is sequential.".into()
    } else if work < WORK_WORTH_SHARING {
        "This run is too narrow for a GPU, and too short for more cores to help.".into()
    } else {
        format!("This run is too narrow for a GPU, and more cores can make it {speed_up}.")
    }
}
