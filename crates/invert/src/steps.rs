//! Counting the steps of work that several threads share.

use std::sync::Mutex;

/// Tells its owner how many steps are done, and of how many that are known so far.
pub struct Steps<'a> {
    counts: Mutex<(usize, usize)>,
    tell: &'a (dyn Fn(usize, usize) + Sync),
}

impl<'a> Steps<'a> {
    /// `tell(done, total)` is called after each change, by one thread at a time.
    pub fn new(tell: &'a (dyn Fn(usize, usize) + Sync)) -> Self {
        Self { counts: Mutex::default(), tell }
    }

    /// Adds `count` steps to the total.
    pub fn expect(&self, count: usize) {
        self.add(0, count);
    }

    /// Counts one step as done.
    pub fn advance(&self) {
        self.add(1, 0);
    }

    fn add(&self, done: usize, total: usize) {
        if let Ok(mut counts) = self.counts.lock() {
            *counts = (counts.0 + done, counts.1 + total);
            (self.tell)(counts.0, counts.1);
        }
    }
}
