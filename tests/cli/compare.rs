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
    let line = "compare examples/merge-sort.trs -e Sort(Down(3000))";
    let table = Sandbox::new().trs(line).ok();
    let row = table.lines().find(|line| line.contains(", paper")).unwrap();
    assert!(
        row.contains("cut short after") && row.ends_with("not checked"),
        "{table}"
    );
}

#[test]
fn many_terms_go_to_a_device_together() {
    let sandbox = Sandbox::new();
    let row_of = |copies| {
        sandbox.write("terms", &"Times(3, 3)\n".repeat(copies));
        let table = sandbox.trs("compare examples/peano.trs --terms terms").ok();
        let row = table
            .lines()
            .find_map(|line| line.split_once(", tuned"))
            .unwrap()
            .1;
        assert!(row.ends_with("agrees"), "{table}");
        let figures = row.split_whitespace().filter_map(|cell| cell.parse().ok());
        figures.collect::<Vec<u64>>()
    };
    let (&[16, alone], &[800, together]) = (&row_of(1)[..], &row_of(50)[..]) else {
        panic!("each term takes 16 rewrites");
    };
    assert!(together < 25 * alone, "{together} sweeps against {alone}");
}
