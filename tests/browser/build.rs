//! Makes a check of each example in the documentation that rustdoc cannot run natively.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

const PAGES: [(&str, &str); 3] = [
    ("manual", "../../docs/browser.md"),
    ("browser", "../../src/schedulers/browser.rs"),
    ("run_loop", "../../src/schedulers/run_loop/mod.rs"),
];

fn main() {
    let mut checks = String::new();
    for (name, path) in PAGES {
        println!("cargo::rerun-if-changed={path}");
        let text = fs::read_to_string(path).unwrap().replace("/// ", "").replace("///", "");
        let is_ignored = |(tags, _): &(&str, &str)| tags.ends_with("ignore");
        let blocks = text.split("```").skip(1).step_by(2);
        let examples: Vec<_> = blocks.flat_map(|b| b.split_once('\n')).filter(is_ignored).collect();
        assert!(!examples.is_empty(), "no example was found in {path}");
        for ((_, code), number) in examples.iter().zip(1..) {
            writeln!(checks, "#[wasm_bindgen] pub async fn {name}_example_{number}() {{ {code} }}")
                .unwrap();
        }
    }
    fs::write(Path::new(&env::var("OUT_DIR").unwrap()).join("examples.rs"), checks).unwrap();
}
