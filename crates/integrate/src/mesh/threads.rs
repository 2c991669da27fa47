//! Sharing work among threads.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::{Duration, Instant};

use ndarray::{ArrayViewMut, Axis, Dimension};
use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

use crate::SetupError;

/// A thread pays for its waking only with about this many values to update.
const VALUES_PER_THREAD: usize = 40_000;

/// Once there are threads, which then [stay awake](AWAKE) between passes, so many are enough.
const VALUES_PER_BUSY_THREAD: usize = 5000;

/// Into how many stretches the rows are cut for each thread, so that it can help another.
const STRETCHES_PER_THREAD: usize = 4;

/// How long a thread waits for more work before it sleeps. The passes over a finer level are so short that waking would take a fifth of them.
const AWAKE: Duration = Duration::from_micros(500);

/// The calling thread and any others that work with it.
#[derive(Clone)]
pub(crate) struct Threads {
    others: Option<Arc<ThreadPool>>,
    /// How many of them all are woken.
    busy: usize,
}

impl Threads {
    pub(crate) const SOLO: Self = Self { others: None, busy: 1 };

    /// As many threads as gain on a field of this many `values`, up to `limit` or else the cores.
    pub(crate) fn new(limit: Option<NonZeroUsize>, values: usize) -> Result<Self, SetupError> {
        let mut threads = values / VALUES_PER_THREAD;
        if threads > 1 {
            let limit = limit.or_else(|| std::thread::available_parallelism().ok());
            threads = threads.min(limit.map_or(1, NonZeroUsize::get));
        }
        if threads <= 1 {
            return Ok(Self::SOLO);
        }
        let others = ThreadPoolBuilder::new().num_threads(threads - 1).build();
        let others = others.map_err(|error| SetupError::Threads(error.to_string()))?;
        Ok(Self { others: Some(Arc::new(others)), busy: threads })
    }

    /// From now on it wakes only as many as gain on this many `values`.
    pub(crate) fn suit(&mut self, values: usize) {
        self.busy = (values / VALUES_PER_BUSY_THREAD).clamp(1, self.size());
    }

    pub(crate) fn size(&self) -> usize {
        1 + self.others.as_ref().map_or(0, |pool| pool.current_num_threads())
    }

    /// One worker for each thread.
    pub(crate) fn workers<W>(&self, new: impl FnMut() -> W) -> Vec<W> {
        std::iter::repeat_with(new).take(self.size()).collect()
    }

    /// Does `job` for every item, each on whichever of the `workers` is free. Whatever a job leaves
    /// in its worker must be merged in a way that ignores which one that was.
    pub(crate) fn share<W: Send, I: Iterator + Send>(
        &self,
        workers: &mut [W],
        items: I,
        job: impl Fn(&mut W, I::Item) + Sync,
    ) {
        let (own, rest) = workers.split_first_mut().expect("each thread has a worker");
        let Some(pool) = self.others.as_ref().filter(|_| self.busy > 1) else {
            return items.for_each(|item| job(own, item));
        };
        let queue = Mutex::new(items);
        let next = || lock(&queue).next();
        let work = |worker: &mut W| std::iter::from_fn(next).for_each(|item| job(worker, item));
        let working = AtomicUsize::new(rest.len().min(self.busy - 1));
        pool.in_place_scope(|scope| {
            for worker in rest.iter_mut().take(self.busy - 1) {
                scope.spawn(|_| {
                    work(worker);
                    rayon::spawn(|| stay_awake(|| rayon::yield_now() == Some(Yield::Idle)));
                    working.fetch_sub(1, Relaxed);
                });
            }
            work(own);
            stay_awake(|| working.load(Relaxed) > 0);
        });
    }

    /// The same for so many items, by their numbers, that are in the order of their places. Each thread begins with the same stretch of
    /// them in every pass, and only then helps the others from their far ends. So cells stay in the cache of one core, which matters where
    /// two cores share none.
    pub(crate) fn share_by_place<W: Send>(
        &self,
        workers: &mut [W],
        count: usize,
        job: impl Fn(&mut W, usize) + Sync,
    ) {
        let busy = self.busy.min(workers.len());
        if busy == 1 {
            return (0..count).for_each(|item| job(&mut workers[0], item));
        }
        let stretch = |k: usize| Mutex::new(k * count / busy..(k + 1) * count / busy);
        let stretches = Vec::from_iter((0..busy).map(stretch));
        self.share(workers, 0..busy, |worker, _| {
            let own = rayon::current_thread_index().map_or(0, |index| index + 1);
            for k in own..own + busy {
                // Two neighbours work towards each other.
                let is_upward = (k % busy).is_multiple_of(2) == (k == own);
                let next = || {
                    let mut left = lock(&stretches[k % busy]);
                    if is_upward { left.next() } else { left.next_back() }
                };
                std::iter::from_fn(next).for_each(|item| job(worker, item));
            }
        });
    }

    /// Lets a `job` write each of some `rows` for a range of so many pieces, which are in the order of their places.
    pub(crate) fn write_rows<'a>(
        &self,
        rows: impl Iterator<Item = &'a mut [f64]> + Send,
        count: usize,
        job: impl Fn(usize, Range<usize>, &mut [f64]) + Sync,
    ) {
        let stretches = STRETCHES_PER_THREAD * self.busy;
        if self.busy == 1 || count < stretches {
            return self.each(rows.enumerate(), |(row, to)| job(row, 0..count, to));
        }
        let rows = Vec::from_iter(rows.map(Mutex::new));
        self.share_by_place(&mut self.workers(|| ()), stretches, |(), k| {
            // Each thread begins at another row.
            let first = k / STRETCHES_PER_THREAD * rows.len() / self.busy;
            for row in (first..rows.len()).chain(0..first) {
                job(row, k * count / stretches..(k + 1) * count / stretches, &mut lock(&rows[row]));
            }
        });
    }

    /// [`share`](Self::share) for a `job` that needs no worker.
    pub(crate) fn each<I: Iterator + Send>(&self, items: I, job: impl Fn(I::Item) + Sync) {
        self.share(&mut self.workers(|| ()), items, |(), item| job(item));
    }
}

/// Locks a `mutex` that no thread holds for as long as it would take to sleep.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    loop {
        match mutex.try_lock() {
            Ok(guard) => return guard,
            Err(TryLockError::Poisoned(poisoned)) => return poisoned.into_inner(),
            Err(TryLockError::WouldBlock) => std::thread::yield_now(),
        }
    }
}

/// Spins for a short while, as long as it `is_waiting`. Other programs may have the core meanwhile.
fn stay_awake(is_waiting: impl Fn() -> bool) {
    let start = Instant::now();
    while is_waiting() && start.elapsed() < AWAKE {
        std::thread::yield_now();
    }
}

/// `view` cut along `axis` into pieces of `size`, each with the index at which it starts.
pub(crate) fn pieces<D: Dimension>(
    view: ArrayViewMut<'_, f64, D>,
    axis: usize,
    size: usize,
) -> impl Iterator<Item = (usize, ArrayViewMut<'_, f64, D>)> + Send {
    let (length, mut rest) = (view.len_of(Axis(axis)), Some(view));
    (0..length).step_by(size).map_while(move |start| {
        let (piece, tail) = rest.take()?.split_at(Axis(axis), size.min(length - start));
        rest = Some(tail);
        Some((start, piece))
    })
}
