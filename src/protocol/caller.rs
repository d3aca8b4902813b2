/// The function through which `compiled_if!` calls its body.
pub(crate) const fn caller<F: FnOnce() -> R, R>(is_reached: bool) -> fn(F) -> R {
    if is_reached { call } else { |_| unreachable!("a constant rules this out") }
}

#[inline(always)]
fn call<R>(body: impl FnOnce() -> R) -> R {
    body()
}
