// Expected in the compiler's message: `dyn std::error::Error + Send + Sync: Sized` is not satisfied
// It can name no cure, so the cookbook lists it by these words.
use penstock::{prelude::*, schedulers::ThreadPool};

type Failure = Box<dyn std::error::Error + Send + Sync>;

fn main() -> Result<(), Failure> {
    let reply = Ok::<u8, Failure>(1).publisher();
    reply.timeout(std::time::Duration::from_secs(1), ThreadPool::global()).first_value().wait()?;
    Ok(())
}
