//! The manual's links lead somewhere both as plain Markdown and in rustdoc.

use std::fs;
use std::path::{Path, PathBuf};

/// Each `[label]: target` of a page.
fn definitions(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.lines().filter_map(|line| line.strip_prefix('[')?.split_once("]: "))
}

/// Each target of a `[text](target)`.
fn inline_targets(page: &str) -> impl Iterator<Item = &str> {
    let prose = page.split("```").step_by(2);
    prose.flat_map(|text| text.split("](").skip(1)).filter_map(|rest| Some(rest.split_once(')')?.0))
}

#[test]
fn no_link_is_dead() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let for_rustdoc = fs::read_to_string(root.join("src/manual/links.md")).unwrap();
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages: Vec<PathBuf> =
        docs.chain([root.join("README.md"), root.join("CHANGELOG.md")]).collect();

    let mut count = 0;
    for path in &pages {
        let page = fs::read_to_string(path).unwrap();
        for target in definitions(&page).map(|(_, target)| target).chain(inline_targets(&page)) {
            let file = target.split('#').next().unwrap();
            let is_live = target.starts_with("https://") || path.with_file_name(file).exists();
            assert!(is_live, "{}: {target} is no file", path.display());
            count += 1;
        }
        for (label, _) in definitions(&page) {
            let is_known =
                definitions(&for_rustdoc).any(|(known, _)| known.eq_ignore_ascii_case(label));
            assert!(is_known, "{}: rustdoc has no target for [{label}]", path.display());
        }
    }
    assert!(count > 300, "the pages were misread");
}
