//! One hard limit on the memory of tables, queues, stacks and trace data.

use std::cell::Cell;
use std::rc::Rc;

/// The budget is spent, or the allocator refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

#[derive(Debug, Default)]
struct Account {
    limit: u64,
    /// The part of the limit that this worker may use.
    own_limit: Cell<u64>,
    used: Cell<u64>,
    used_elsewhere: Cell<u64>,
    peak: Cell<u64>,
}

/// A number of bytes that its clones share.
#[derive(Clone, Debug)]
pub struct Budget(Rc<Account>);

impl Budget {
    /// Leaves room for everything else in wasm's 4 GB.
    pub const MOST_FOR_ONE_WORKER: u64 = 3584 << 20;

    /// A budget of which nothing is used.
    pub fn new(limit: u64) -> Self {
        let own_limit = Cell::new(limit.min(Self::MOST_FOR_ONE_WORKER));
        Self(Rc::new(Account { limit, own_limit, ..Account::default() }))
    }

    /// The bytes for all workers together.
    pub fn limit(&self) -> u64 {
        self.0.limit
    }

    /// The bytes for this worker.
    pub fn own_limit(&self) -> u64 {
        self.0.own_limit.get()
    }

    /// The bytes in use on all workers.
    pub fn used(&self) -> u64 {
        self.0.used.get() + self.0.used_elsewhere.get()
    }

    /// The most bytes that were ever in use.
    pub fn peak(&self) -> u64 {
        self.0.peak.get()
    }

    /// The bytes that this worker can still take.
    pub fn left(&self) -> u64 {
        self.own_limit() - self.0.used.get()
    }

    /// Whether one worker could use all of it.
    pub fn fits_one_worker(&self) -> bool {
        self.limit() <= Self::MOST_FOR_ONE_WORKER
    }

    /// Divides what is not in use among so many workers, this one included, and gives the bytes for each.
    pub fn share_among(&self, workers: usize) -> u64 {
        let used = self.0.used.get();
        let share = ((self.limit() - used) / workers as u64).min(Self::MOST_FOR_ONE_WORKER);
        self.0.own_limit.set((used + share).min(Self::MOST_FOR_ONE_WORKER));
        share
    }

    /// Takes back the shares of the other workers.
    pub fn stop_sharing(&self) {
        self.0.own_limit.set(self.limit().min(Self::MOST_FOR_ONE_WORKER));
        self.0.used_elsewhere.set(0);
    }

    /// Notes what the other workers use of their shares.
    pub fn note_used_elsewhere(&self, bytes: u64) {
        self.0.used_elsewhere.set(bytes);
        self.note_peak();
    }

    fn note_peak(&self) {
        self.0.peak.set(self.peak().max(self.used()));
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
        self.budget.note_peak();
        self.held += bytes;
        Ok(())
    }

    /// Gives bytes back.
    pub fn release(&mut self, bytes: u64) {
        self.held -= bytes;
        self.budget.0.used.set(self.budget.0.used.get() - bytes);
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
