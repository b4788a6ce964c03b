//! `trs compare`

use crate::support::Sandbox;

fn figure_after<'t>(text: &'t str, label: &str) -> &'t str {
    let line = text.lines().find_map(|line| line.strip_prefix(label));
    line.expect(text).split_whitespace().next().unwrap()
}

#[test]
fn the_only_width_is_that_of_the_profile() {
    let sandbox = Sandbox::new();
    let [table, profile] = ["compare", "profile"].map(|command| {
        sandbox
            .trs(&format!(
                "{command} examples/merge-sort.trs -e Sort(Down(9))"
            ))
            .ok()
    });
    assert_eq!(
        figure_after(&table, "width:"),
        figure_after(&profile, "width")
    );
    assert_eq!(table.matches("width").count(), 1, "{table}");
}

/// The paper's schedule visits every slot in each of some millions of sweeps.
#[test]
fn a_simulation_that_would_take_hours_is_cut_short_and_says_so() {
    let line = "compare examples/merge-sort.trs -e Sort(Down(Dec(Dec(Dec(3,0),0),0)))";
    let table = Sandbox::new().trs(line).ok();
    let row = table.lines().find(|line| line.contains(", paper")).unwrap();
    assert!(
        row.contains("cut short after") && row.ends_with("not checked"),
        "{table}"
    );
}
