// Expected in the compiler's message: use `sink_with_completion
use penstock::prelude::*;

fn main() {
    let _ = "1".parse::<u8>().publisher().sink(|_| {});
}
