// Expected in the compiler's message: `?` couldn't convert the error to `Infallible`
// It can name no cure, so the cookbook lists it by these words.
use penstock::prelude::*;

fn main() {
    let _ = ["1"].publisher().try_map(|text| Ok(text.parse::<u8>()? + 1));
}
