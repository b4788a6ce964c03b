//! Many terms in one run, and `--terms`.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use rustix::process::Signal;

use crate::support::{Ran, Sandbox, send, tree, wait_until};

fn numeral(number: usize) -> String {
    format!("{}Z{}", "S(".repeat(number), ")".repeat(number))
}

/// Lines of terms that take very different times, and of their normal forms.
fn doublings(count: usize) -> (String, String) {
    let number = |index: usize| {
        if index % 997 == 5 {
            40_000
        } else {
            index * 7 % 13
        }
    };
    let terms = (0..count).map(|index| format!("Twice({})\n", numeral(number(index))));
    let results = (0..count).map(|index| numeral(2 * number(index)) + "\n");
    (terms.collect(), results.collect())
}

#[test]
fn results_come_in_the_order_of_the_terms() {
    let sandbox = Sandbox::new();
    let (terms, results) = doublings(10_000);
    sandbox.write("terms", &terms);
    for threads in [1, 2, 7] {
        let ran = sandbox.trs(&format!(
            "rules.trs --terms terms --engine interp --threads {threads}"
        ));
        assert!(ran.ends(0, &["10,000 terms"]).out == results);
    }
}

#[test]
fn a_device_counts_each_term_by_itself() {
    let sandbox = Sandbox::new();
    let term = |index: usize| format!("Plus({}, Zero)\n", numeral(index % 9).replace('Z', "Zero"));
    sandbox.write("terms", &(0..300).map(term).collect::<String>());
    for schedule in ["tuned", "paper"] {
        let line =
            format!("examples/peano.trs --terms terms --json --engine sim --schedule {schedule}");
        let json = |line| serde_json::from_str::<serde_json::Value>(line).unwrap();
        let out = sandbox.trs(&line).ok();
        let counts: Vec<_> = out
            .lines()
            .map(|line| json(line)["rewrites"].as_u64())
            .collect();
        assert_eq!(
            counts,
            (0..300)
                .map(|index| Some(index % 9 + 1))
                .collect::<Vec<_>>()
        );

        let launches = out
            .lines()
            .filter_map(|line| json(line)["launches"].as_u64());
        assert!(
            schedule == "paper" || launches.sum::<u64>() < 300,
            "the terms went one by one"
        );

        let ran = sandbox.trs(&format!("{line} --max-rewrites 8"));
        assert_eq!(
            ran.ends(3, &["--max-rewrites", "terms:9"])
                .out
                .lines()
                .count(),
            8
        );
    }
}

#[test]
fn lines_may_be_blank_or_comments_and_an_error_names_its_own() {
    let sandbox = Sandbox::new();
    let text = b"\xef\xbb\xbfTwice(S(Z))\r\n\r\n  % caf\xe9\rZ % last\n";
    std::fs::write(sandbox.path("terms"), [&text[..], b"S(Z)"].concat()).unwrap();
    assert_eq!(
        sandbox.trs("rules.trs -e Z --terms terms").ok(),
        "Z\nS(S(Z))\nZ\nS(Z)\n"
    );

    std::fs::write(sandbox.path("terms"), [&text[..], b"S(Y)\nZ\n"].concat()).unwrap();
    let ran = sandbox.trs("rules.trs --terms terms");
    assert_eq!(ran.ends(1, &["terms:5:3"]).out, "S(S(Z))\nZ\n");
    for command in ["trace", "profile", "compare", "convert --to rec"] {
        sandbox
            .trs(&format!("{command} rules.trs --terms terms"))
            .ends(1, &["terms:5:3"]);
    }
}

#[test]
fn every_command_and_format_takes_a_file_of_terms() {
    let sandbox = Sandbox::new();
    let traced = sandbox
        .shell("echo 'Twice(Z)' | trs trace rules.trs --terms -")
        .ok();
    assert!(traced.starts_with("input: Twice(Z)\n") && traced.matches("input").count() == 1);
    for (format, terms) in [
        ("rec", "# none\nTwice(S(Z))\n"),
        ("ari", "; none\n(Twice (S Z))\n"),
    ] {
        sandbox.write(
            "plain.trs",
            &crate::support::RULES.replace("Zeroed(X) = Z if Twice(X) == Z;", ""),
        );
        sandbox
            .trs(&format!(
                "convert plain.trs --to {format} -o plain.{format}"
            ))
            .ok();
        sandbox.write("terms", terms);
        let size = sandbox.trs(&format!("plain.{format} --terms terms --print size"));
        assert_eq!(size.ok(), "3\n");
    }
}

#[test]
fn a_file_of_terms_may_be_empty_but_must_be_there() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox
            .trs("rules.trs --terms -")
            .ends(0, &["no terms"])
            .out,
        ""
    );
    sandbox
        .trs("rules.trs --terms absent")
        .ends(1, &["cannot read absent"]);
    sandbox
        .trs("rules.trs --terms examples")
        .ends(1, &["cannot read examples"]);
    sandbox.trs("- --terms -").ends(2, &["both"]);
    sandbox.write("wide", &"S(".repeat(1 << 20));
    sandbox
        .trs("rules.trs --terms wide --max-memory 1M")
        .ends(1, &["line 1 has over"]);
}

#[test]
fn a_pipe_gets_each_answer_before_the_next_question() {
    let sandbox = Sandbox::new();
    let mut child = (sandbox
        .command("rules.trs --terms - --engine interp")
        .stdin(Stdio::piped()))
    .spawn()
    .unwrap();
    let mut questions = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for number in 0..50 {
        writeln!(questions, "Twice({})", numeral(number)).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), numeral(2 * number));
    }
    // Nor does an answer wait for a term that never ends.
    questions.write_all(b"Z\nZ\nZ\nPing\n").unwrap();
    assert!(
        answers
            .by_ref()
            .take(3)
            .all(|answer| answer.unwrap() == "Z")
    );
    send(Signal::INT, &child);
    wait_until("the exit", || child.try_wait().unwrap().is_some());
    Ran::from(child.wait_with_output().unwrap()).ends(130, &["interrupted"]);
}

#[test]
fn time_runs_out_while_waiting_for_a_term() {
    let sandbox = Sandbox::new();
    let mut child = (sandbox
        .command("rules.trs --terms - --timeout 0.2")
        .stdin(Stdio::piped()))
    .spawn()
    .unwrap();
    let _open = child.stdin.take();
    Ran::from(child.wait_with_output().unwrap()).ends(3, &["--timeout"]);
}

#[test]
fn time_runs_out_over_terms_that_are_all_short() {
    let line = "yes 'Twice(S(Z))' | trs rules.trs --terms - --print none --timeout 0.2";
    Sandbox::new().shell(line).ends(3, &["--timeout"]);
}

#[test]
fn a_limit_leaves_all_earlier_results_and_no_later_one() {
    let sandbox = Sandbox::new();
    let (terms, results) = doublings(3_000);
    for (term, limit) in [
        ("Ping", "--max-rewrites 100000"),
        ("Grow(Z)", "--max-memory 16M"),
        ("Ping", "--timeout 3"),
    ] {
        // The last term would never end, so it must be called off.
        sandbox.write("terms", &format!("{terms}{term}\n{terms}Ping\n"));
        let ran = sandbox.trs(&format!(
            "rules.trs --terms terms --engine interp --threads 3 {limit}"
        ));
        assert!(ran.ends(3, &["terms:3001"]).out == results);
    }
}

#[test]
fn a_term_may_take_all_the_memory_while_others_wait() {
    let sandbox = Sandbox::new();
    // 2^19 nodes of 8 bytes, and as many frames, where a thread's share is 2 MiB.
    let large = format!("{}S(Z){}", "Twice(".repeat(19), ")".repeat(19));
    sandbox.write("terms", &format!("Z\n{large}\nS(Z)\n{large}\n{large}\nZ\n"));
    let ran = sandbox
        .trs("rules.trs --terms terms --engine interp --print size --threads 16 --max-memory 32M");
    assert_eq!(ran.ok(), "1\n524289\n2\n524289\n524289\n1\n");
}

#[test]
fn a_result_too_long_to_buffer_keeps_its_place() {
    let sandbox = Sandbox::new();
    let alone = sandbox.trs(&format!("rules.trs -e {}", tree(18))).ok();
    let among = sandbox.trs(&format!("rules.trs -e Z -e {0} -e S(Z) -e {0}", tree(18)));
    assert!(among.ok() == format!("Z\n{alone}S(Z)\n{alone}"));
}

#[test]
fn a_stuck_result_is_pointed_out_but_not_for_ever() {
    let sandbox = Sandbox::new();
    let ran = sandbox.trs("rules.trs -e Pair(Tree(Twice(Pair(Z,Z))),Z)");
    ran.ends(
        0,
        &["the result is stuck: no rule applies to Twice(Pair(Z, Z))\n"],
    );
    assert!(!sandbox.trs("rules.trs").ends(0, &[]).err.contains("stuck"));

    sandbox.write("terms", &"Z\nZeroed(S(Z))\n".repeat(1_000));
    let said = [
        "terms:2 is stuck: no rule applies to Zeroed(S(Z))",
        "terms:20 ",
        "990 more results",
    ];
    assert_eq!(
        sandbox
            .trs("rules.trs --terms terms")
            .ends(0, &said)
            .err
            .lines()
            .count(),
        12
    );
}
