//! The user code that a pipeline runs, each piece of which can be made to go wrong.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::panic::Location;
use std::sync::{Arc, Mutex};
use std::thread;

use crate::support::{Census, Token};

/// A place where the library runs user code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    /// The closure that captured the [`Spy`] made at this line and column of the table.
    Closure(u32, u32),
    ClosureDrop,
    ValueClone,
    ValueDrop,
    Subscriber,
}

type Fault = Box<dyn FnOnce() + Send>;

/// Lists the sites that a run passes, and sets off a fault at one of them.
#[derive(Clone, Default)]
pub struct Fuse {
    state: Arc<Mutex<State>>,
    pub census: Census,
}

#[derive(Default)]
struct State {
    passed: Vec<Site>,
    closures: Vec<Site>,
    fault: Option<(usize, Fault)>,
    blown: Option<Site>,
}

impl Fuse {
    pub fn arm(&self, position: usize, fault: impl FnOnce() + Send + 'static) {
        self.state.lock().unwrap().fault = Some((position, Box::new(fault)));
    }

    /// Where the fault went off.
    pub fn blown(&self) -> Option<Site> {
        self.state.lock().unwrap().blown
    }

    pub fn pass(&self, site: Site) {
        // A panic in a destructor that runs for another would abort, whatever the library did.
        if thread::panicking() {
            return;
        }
        let mut state = self.state.lock().unwrap();
        let position = state.passed.len();
        state.passed.push(site);
        if let Some((_, fault)) = state.fault.take_if(|(due, _)| *due == position) {
            state.blown = Some(site);
            drop(state);
            fault();
        }
    }

    pub fn passed(&self) -> Vec<Site> {
        self.state.lock().unwrap().passed.clone()
    }

    /// The closures that were made, whether or not they were called.
    pub fn closures(&self) -> Vec<Site> {
        self.state.lock().unwrap().closures.clone()
    }

    pub fn item(&self, number: usize) -> Item {
        Item { number, fuse: self.clone(), _token: self.census.token() }
    }

    #[track_caller]
    pub fn spy(&self) -> Spy {
        let site = Site::Closure(Location::caller().line(), Location::caller().column());
        self.state.lock().unwrap().closures.push(site);
        Spy { site, fuse: self.clone(), _token: self.census.token() }
    }
}

/// A value, or a failure.
pub struct Item {
    pub number: usize,
    fuse: Fuse,
    _token: Token,
}

impl Clone for Item {
    fn clone(&self) -> Self {
        self.fuse.pass(Site::ValueClone);
        self.fuse.item(self.number)
    }
}

impl Drop for Item {
    fn drop(&mut self) {
        self.fuse.pass(Site::ValueDrop);
    }
}

impl fmt::Debug for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number.fmt(f)
    }
}

impl PartialEq for Item {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl Eq for Item {}

impl Hash for Item {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.number.hash(state);
    }
}

impl PartialOrd for Item {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.number.partial_cmp(&other.number)
    }
}

/// What a closure captures, so that its calls and its drop are seen.
#[derive(Clone)]
pub struct Spy {
    site: Site,
    fuse: Fuse,
    _token: Token,
}

impl Spy {
    /// Notes a call of the closure, which is to return `result`.
    pub fn call<R>(&self, result: R) -> R {
        self.fuse.pass(self.site);
        result
    }

    /// Notes a call of a closure that has no use for its argument.
    ///
    /// Rust would leak `result` if that argument's destructor panicked as the closure returned.
    pub fn replace<A, R>(&self, argument: A, result: R) -> R {
        drop(argument);
        self.call(result)
    }

    /// Notes a call of a closure that makes an item.
    pub fn item(&self) -> Item {
        self.call(self.fuse.item(99))
    }

    /// Notes a call of a closure that makes one of two keys, whose clones and drops are sites too.
    pub fn key(&self, item: &Item) -> Item {
        self.call(self.fuse.item(item.number % 2))
    }

    /// Notes a call of a `try` closure, which fails at the third value of an upstream.
    pub fn attempt<R>(&self, number: usize, result: R) -> Result<R, Item> {
        if self.call(number != 3) {
            return Ok(result);
        }
        drop(result);
        Err(self.fuse.item(98))
    }
}

impl Drop for Spy {
    fn drop(&mut self) {
        self.fuse.pass(Site::ClosureDrop);
    }
}
