//! What every subject has in common. They differ only in what their fan-out remembers.

/// Implements the shared methods and traits for a struct with a `sender` field.
macro_rules! subject_handle {
    ($name:ident) => {
        impl<T: Clone + Send + 'static, E: Clone + Send + 'static> $name<T, E> {
            /// Sends `value` to the subscribers. After a completion it does nothing.
            #[doc(alias = "next", alias = "onNext")]
            #[inline]
            pub fn send(&self, value: T) {
                self.sender.send(value);
            }

            /// Completes every subscriber, present and future. Only the first call counts.
            #[doc(alias = "complete", alias = "onComplete", alias = "onError")]
            pub fn send_completion(&self, completion: $crate::Completion<E>) {
                self.sender.end(completion.into());
            }

            /// How many subscriptions have been neither cancelled nor completed.
            #[must_use]
            pub fn subscriber_count(&self) -> usize {
                self.sender.subscriber_count()
            }

            /// A view that can be subscribed to, and cannot send.
            #[track_caller]
            pub fn publisher(&self) -> $crate::subjects::SubjectPublisher<T, E> {
                let (fanout, site) = (::std::sync::Arc::clone(&self.sender), self.sender.site());
                $crate::subjects::SubjectPublisher { fanout, site: site.at_caller() }
            }
        }

        impl<T: Clone + Send + 'static, E: Clone + Send + 'static> $crate::subjects::Subject
            for $name<T, E>
        {
            type Value = T;
            type Error = E;

            fn inlet(this: &Self) -> $crate::subjects::Inlet<T, E> {
                $crate::subjects::Inlet(this.sender.clone())
            }
        }

        impl<T, E> Clone for $name<T, E> {
            fn clone(&self) -> Self {
                Self { sender: self.sender.clone() }
            }
        }

        impl<T, E> ::std::fmt::Debug for $name<T, E> {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.debug_struct(stringify!($name))
                    .field("subscribers", &self.sender.subscriber_count())
                    .finish_non_exhaustive()
            }
        }

        impl<T: Clone + Send + 'static, E: Clone + Send + 'static> $crate::Publisher
            for $name<T, E>
        {
            type Output = T;
            type Failure = E;

            const PACING: $crate::Pacing = $crate::Pacing::Drops;

            fn subscribe<S: $crate::Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
                return_if_diagnosed!(self, subscriber: S);
                self.sender.subscribe(subscriber);
            }

            fn site_of(this: &Self) -> Option<$crate::protocol::watch::Site> {
                Some(this.sender.site())
            }

            const RETURNS_HANDLE: bool = true;

            fn subscribe_for_handle<S>(this: Self, subscriber: S) -> $crate::AnyCancellable
            where
                S: $crate::Subscriber<Input = T, Failure = E>,
            {
                this.sender.subscribe_for_handle(subscriber)
            }

            fn watch_for_handle<S>(
                this: Self,
                subscriber: S,
                node: $crate::protocol::watch::Unwired,
            ) -> $crate::AnyCancellable
            where
                S: $crate::Subscriber<Input = T, Failure = E>,
            {
                this.sender.watch_for_handle(subscriber, node)
            }
        }

        impl<T: Clone + Send + 'static, E: Clone + Send + 'static> $crate::Subscriber
            for $name<T, E>
        {
            type Input = T;
            type Failure = E;

            const IS_FOREIGN: bool = false;

            fn receive_subscription(&mut self, subscription: $crate::AnySubscription) {
                self.sender.receive_subscription(subscription);
            }

            #[inline]
            fn receive(&mut self, input: T) -> $crate::Demand {
                self.sender.receive(input)
            }

            fn receive_completion(self, completion: $crate::Completion<E>) {
                self.sender.receive_completion(completion);
            }
        }
    };
}
pub(super) use subject_handle;
