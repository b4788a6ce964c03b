//! Files as people save them.

use std::fs;

use trs_lang::{load_bytes, load_file};

use crate::{describe, load};

const CLEAN: [&str; 4] = [
    "% café\nsort T = struct Zéro | F(T);\nvar X : T;\neqn F(X) = X;\ninput F(Zéro);\n",
    "# café\nREC-SPEC A\nSORTS\n T\nCONS\n zéro : -> T\nOPNS\n f : T -> T\nVARS\n X : T\nRULES\n f(X) -> X\nEVAL\n f(zéro)\nEND-SPEC\n",
    "; café\n(format TRS)\n(fun zéro 0)\n(fun f 1)\n(rule (f x) zéro)\n",
    "(COMMENT café)\n(VAR x)\n(RULES\n f(x) -> zéro\n)\n",
];

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let (before, after) = text.split_once('é').unwrap();
    vec![
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16LE with a mark", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE with a mark", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE", utf16(text, u16::to_le_bytes)),
        ("UTF-16BE", utf16(text, u16::to_be_bytes)),
        ("Windows-1252", text.chars().map(|c| c as u8).collect()),
        (
            "one letter in Windows-1252",
            [before.as_bytes(), b"\xe9", after.as_bytes()].concat(),
        ),
        (
            "a decomposed accent",
            text.replacen('é', "e\u{301}", 2).into(),
        ),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("zero-width spaces", text.replace('\n', "\u{200b}\n").into()),
        ("no last line end", text.trim_end().into()),
        ("an end-of-file mark", format!("{text}\x1a").into()),
    ]
}

#[test]
fn every_variant_gives_the_clean_system() {
    for text in CLEAN {
        let clean = load(text);
        for (name, bytes) in variants(text) {
            let system =
                load_bytes("test", &bytes).unwrap_or_else(|errors| panic!("{name}: {errors}"));
            assert_eq!(describe(&system), describe(&clean), "{name}");
            assert_eq!(system.rules[0].origin, clean.rules[0].origin, "{name}");
        }
    }
}

#[test]
fn what_is_not_text_is_named() {
    let cases: [(&[u8], &str); 5] = [
        (
            b"sort T = Z\xa8\xa6ro;",
            "not UTF-8, so it is read as Windows-1252",
        ),
        (b"\xff\xfe\0\0s\0\0\0", "UTF-32"),
        (b"\xff\xfes\0o", "not UTF-16LE"),
        (b"\xef\xbb\xbfsort \xe9", "not UTF-8"),
        (b"\x7fELF\x02\x01\0\0", "not a text file"),
    ];
    for (bytes, cause) in cases {
        let message = load_bytes("test", bytes).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn paths_may_have_spaces_and_upper_case_extensions() {
    let folder = tempfile::Builder::new()
        .prefix("my rules ")
        .tempdir()
        .unwrap();
    fs::write(folder.path().join("Base.REC"), CLEAN[1]).unwrap();
    let main = folder.path().join("THE MAIN.REC");
    fs::write(&main, "REC-SPEC Main : Base\nEVAL\n f(zéro)\nEND-SPEC").unwrap();
    assert_eq!(
        describe(&load_file(&main).unwrap()),
        describe(&load(CLEAN[1]))
    );
}
