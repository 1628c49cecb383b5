//! One hard limit on the memory of tables, queues, stacks and trace data.

use std::cell::Cell;
use std::rc::Rc;

/// The budget is spent, or the allocator refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

#[derive(Debug)]
struct Account {
    limit: u64,
    used: Cell<u64>,
    peak: Cell<u64>,
}

/// A number of bytes that its clones share.
#[derive(Clone, Debug)]
pub struct Budget(Rc<Account>);

impl Budget {
    /// A budget of which nothing is used.
    pub fn new(limit: u64) -> Self {
        Self(Rc::new(Account { limit, used: Cell::new(0), peak: Cell::new(0) }))
    }

    /// The bytes in all.
    pub fn limit(&self) -> u64 {
        self.0.limit
    }

    /// The bytes in use.
    pub fn used(&self) -> u64 {
        self.0.used.get()
    }

    /// The most bytes that were ever in use.
    pub fn peak(&self) -> u64 {
        self.0.peak.get()
    }

    /// The bytes not in use.
    pub fn left(&self) -> u64 {
        self.limit() - self.used()
    }

    /// An empty share, for one data structure.
    pub fn allowance(&self) -> Allowance {
        Allowance { budget: self.clone(), held: 0 }
    }
}

/// The part of a [`Budget`] that one data structure holds. Dropping it gives the bytes back.
#[derive(Debug)]
pub struct Allowance {
    budget: Budget,
    held: u64,
}

impl Allowance {
    /// The budget that it draws on.
    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Accounts for more bytes.
    pub fn take(&mut self, bytes: u64) -> Result<(), OutOfMemory> {
        if bytes > self.budget.left() {
            return Err(OutOfMemory);
        }
        let account = &self.budget.0;
        account.used.set(account.used.get() + bytes);
        account.peak.set(account.peak.get().max(account.used.get()));
        self.held += bytes;
        Ok(())
    }

    /// Gives bytes back.
    pub fn release(&mut self, bytes: u64) {
        self.held -= bytes;
        self.budget.0.used.set(self.budget.used() - bytes);
    }

    /// Allocates and accounts for `len` zeros.
    pub fn zeros<T: Copy + Default>(&mut self, len: usize) -> Result<Box<[T]>, OutOfMemory> {
        let bytes = len as u64 * size_of::<T>() as u64;
        self.take(bytes)?;
        let mut block = Vec::new();
        if block.try_reserve_exact(len).is_err() {
            self.release(bytes);
            return Err(OutOfMemory);
        }
        block.resize(len, T::default());
        Ok(block.into_boxed_slice())
    }

    /// Frees what [`Self::zeros`] gave.
    pub fn free<T>(&mut self, block: Box<[T]>) {
        self.release(size_of_val(block.into_vec().as_slice()) as u64);
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        self.release(self.held);
    }
}
