//! Names that both libraries use must mean the right thing on each side.

macro_rules! beside {
    ($name:ident: $($import:tt)+) => {
        #[test]
        fn $name() {
            use penstock::prelude::*;
            use penstock::publishers::from_stream;
            use $($import)+;

            fn std_future() -> impl Future<Output = u32> {
                async { 1 }
            }

            let stream = futures::stream::iter((1..).map(|n| n * 2)).map(|n| n + 1).enumerate();
            let publisher = from_stream(stream).map(|(_, n)| n).filter(|n| n % 3 == 0).prefix(2);
            let values = publisher.values(Demand::max(1)).map(|Ok(n)| n).zip(futures::stream::repeat('x'));
            crate::support::within_deadline(|| {
                futures::executor::block_on(async {
                    assert_eq!(values.collect::<Vec<_>>().await, [(3, 'x'), (9, 'x')]);
                    let sum = (1..=3).publisher().flat_map(|n| [n, n].publisher()).reduce(0, |a, n| a + n);
                    assert_eq!(sum.first_value().await, Ok(Some(11 + std_future().await)));
                });
            });
        }
    };
}

beside!(beside_stream_ext: futures::StreamExt);
beside!(beside_the_prelude_of_futures: futures::prelude::*);
