// Expected in the compiler's message: .set_failure_type()
use penstock::prelude::*;

fn main() {
    let _ = ["1"].publisher().flat_map(|text| text.parse::<u8>().publisher());
}
