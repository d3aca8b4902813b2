//! Tools for testing publishers, operators and code that uses them.
