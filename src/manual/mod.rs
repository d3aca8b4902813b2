#![doc = include_str!("links.md")]
//! The manual. It exists only in the documentation, and is the `docs` folder of the repository.
//!
//! Besides the pages below, there are the [cookbook], [Which operator to use][operators],
//! [Threads and schedulers][threads] and [Testing][test kit].

macro_rules! pages {
    ($($(#[$attribute:meta])* $name:ident: $file:literal,)*) => {$(
        $(#[$attribute])*
        #[doc = include_str!("links.md")]
        #[doc = include_str!(concat!("../../docs/", $file))]
        pub mod $name {}
    )*};
}

pages! {
    rules: "rules.md",
    errors: "errors.md",
    diagnosis: "diagnosis.md",
    browser: "browser.md",
    from_combine: "from-combine.md",
    writing_an_operator: "writing-an-operator.md",
    architecture: "architecture.md",
    verification: "verification.md",
    performance: "performance.md",
    // Its examples need tokio and futures, so the crate in `tests/interop` runs them.
    #[cfg(not(doctest))]
    async_rust: "async.md",
}
