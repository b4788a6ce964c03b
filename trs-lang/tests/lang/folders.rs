//! Folders of inputs, each with a snapshot of what is made of it.

use std::path::Path;

use trs_lang::{Document, load_file};

use crate::{describe, files};

fn snapshot(folder: &str, path: &Path, text: &str) {
    let name = format!("{folder}-{}", path.file_name().unwrap().to_str().unwrap());
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text);
    });
}

#[test]
fn accepted_files_mean_what_they_say() {
    for path in [files("tests/accepted"), files("tests/accepted/specs")].concat() {
        let system = load_file(&path).unwrap_or_else(|errors| panic!("{errors}"));
        snapshot("accepted", &path, &describe(&system));
    }
}

#[test]
fn errors_are_explained() {
    for path in files("tests/errors") {
        snapshot("errors", &path, &load_file(&path).unwrap_err().to_string());
    }
}

#[test]
fn warnings_are_explained() {
    for path in files("tests/warnings") {
        let warnings = Document::from_file(&path).unwrap().warnings();
        assert!(warnings.complete);
        let text = format!(
            "{}\n\npartial: {:?}",
            warnings.diagnostics, warnings.partial
        );
        snapshot("warnings", &path, &text);
    }
}

#[test]
fn a_missing_file_is_named() {
    let errors = load_file(Path::new("tests/absent.trs")).unwrap_err();
    assert!(
        errors
            .to_string()
            .starts_with("error: cannot read tests/absent.trs: ")
    );
}

#[test]
fn colour_changes_nothing_else() {
    let errors = load_file(Path::new("tests/errors/names.trs")).unwrap_err();
    let coloured = errors.render(true);
    let mut parts = coloured.split('\x1b');
    let first = parts.next().unwrap().to_owned();
    let plain = parts.fold(first, |text, part| text + part.split_once('m').unwrap().1);
    assert_ne!(coloured, plain);
    assert_eq!(plain, errors.to_string());
}
