// Expected in the compiler's message: write `main.sink(publisher, closure)`
use penstock::{prelude::*, schedulers::RunLoop};

fn main() {
    let (main, label) = (RunLoop::new(), std::rc::Rc::new(std::cell::Cell::new(0)));
    let _ = (1..3).publisher().receive_on(main.scheduler()).sink(move |n| label.set(n));
}
