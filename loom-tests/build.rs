fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-cfg=loom");
    // The library's optional features stay off here, but its source names them.
    println!(r#"cargo::rustc-check-cfg=cfg(feature, values("serde", "tokio", "tracing", "web"))"#);
}
