//! Holds the table against the source, so that a new operator cannot be left out of it.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::table;

/// Exported beside the publishers, and exercised by their rows.
const NOT_PUBLISHERS: [&str; 8] = [
    "Emitter",
    "IntoPublisher",
    "IteratorPublisher",
    "Overflow",
    "Promise",
    "Recording",
    "Sender",
    "Subject",
];

fn read_all(path: &Path) -> String {
    if path.is_dir() {
        fs::read_dir(path).unwrap().map(|entry| read_all(&entry.unwrap().path())).collect()
    } else {
        fs::read_to_string(path).unwrap()
    }
}

fn source(path: &str) -> String {
    read_all(&Path::new(env!("CARGO_MANIFEST_DIR")).join(path))
}

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

fn extension_methods(source: &str) -> impl Iterator<Item = &str> {
    source
        .split("\npub trait ")
        .filter(|item| words(item).next().is_some_and(|name| name.ends_with("Ext")))
        .flat_map(|item| item.lines().take_while(|line| *line != "}"))
        .filter_map(|line| words(line.strip_prefix("    fn ")?).next())
}

fn exports(module: &str) -> impl Iterator<Item = &str> {
    module
        .split("pub use ")
        .skip(1)
        .filter_map(|item| item.split(';').next()?.rsplit("::").next())
        .flat_map(words)
}

/// A function and the struct it returns share a row.
fn key(name: &str) -> String {
    name.replace('_', "").to_lowercase()
}

#[test]
fn every_operator_and_source_has_a_row() {
    let everything = source("src");
    let modules = source("src/publishers/mod.rs") + &source("src/subjects/mod.rs");

    let methods: BTreeSet<_> = extension_methods(&everything).map(key).collect();
    let sources: BTreeSet<_> =
        exports(&modules).filter(|name| !NOT_PUBLISHERS.contains(name)).map(key).collect();
    assert!(methods.contains("flatmap") && sources.contains("zipmany"), "the source was misread");

    let rows = table::rows();
    let mut covered: BTreeSet<_> =
        rows.iter().flat_map(|row| words(row.name).next()).map(key).collect();
    if !cfg!(feature = "tracing") {
        covered.insert(key("trace"));
    }
    let missing: Vec<_> = methods.union(&sources).filter(|name| !covered.contains(*name)).collect();
    assert!(missing.is_empty(), "no row for {missing:?}");
    println!("{} rows for {} methods and {} sources", rows.len(), methods.len(), sources.len());
}

#[test]
fn every_operator_has_a_row_in_the_benchmarks() {
    let table = source("benches/breadth/table.rs");
    let names = table.lines().filter_map(|line| line.split_once("\" =>")?.0.rsplit('"').next());
    let covered: BTreeSet<_> = names.flat_map(words).collect();
    let everything = source("src");
    let missing: Vec<_> =
        extension_methods(&everything).filter(|name| !covered.contains(name)).collect();
    assert!(covered.contains("flat_map"), "the table was misread");
    assert!(missing.is_empty(), "no row for {missing:?}");
}
