// Expected in the compiler's message: build it afresh in `Deferred::new
use penstock::prelude::*;

fn main() {
    let (_sender, receiver) = std::sync::mpsc::channel::<u8>();
    let _ = receiver.into_iter().publisher().retry(1);
}
