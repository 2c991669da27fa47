//! Ranks that are threads, so that sharing a case is tested without MPI.

use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::{panic, thread};

use hllx_integrate::internal::Ranks;

/// None says that its sender has ended.
type Message = Option<Vec<u64>>;

#[derive(Debug)]
pub(crate) struct Rank {
    rank: usize,
    retained: AtomicUsize,
    to: Vec<Sender<Message>>,
    from: Mutex<Vec<Receiver<Message>>>,
    /// How many reductions and how many exchanges it has taken part in.
    pub(crate) calls: [AtomicUsize; 2],
}

/// What unwinds a rank that waits for one which has ended.
struct Ended;

/// Tells the others, even of a panic.
struct Farewell(&'static Rank);

impl Drop for Farewell {
    fn drop(&mut self) {
        self.0.to.iter().for_each(|to| to.send(None).unwrap());
    }
}

/// Does the `work` on so many ranks, and returns what those have returned that no other has ended.
pub(crate) fn on_ranks<T: Send>(count: usize, work: impl Fn(&'static Rank) -> T + Sync) -> Vec<T> {
    let mut from: Vec<Vec<_>> = (0..count).map(|_| Vec::new()).collect();
    let mut connect = |other: usize| {
        let (sender, receiver) = channel();
        from[other].push(receiver);
        sender
    };
    let to: Vec<Vec<_>> = (0..count).map(|_| (0..count).map(&mut connect).collect()).collect();
    thread::scope(|scope| {
        let start = |(rank, (to, from))| {
            let (from, work, calls) = (Mutex::new(from), &work, Default::default());
            let rank: &Rank =
                Box::leak(Box::new(Rank { rank, retained: count.into(), to, from, calls }));
            scope.spawn(move || {
                let _farewell = Farewell(rank);
                work(rank)
            })
        };
        let threads: Vec<_> = to.into_iter().zip(from).enumerate().map(start).collect();
        let outcomes = threads.into_iter().filter_map(|thread| match thread.join() {
            Err(cause) if !cause.is::<Ended>() => panic::resume_unwind(cause),
            outcome => outcome.ok(),
        });
        outcomes.collect()
    })
}

impl Rank {
    fn send(&self, rank: usize, words: Vec<u64>) {
        self.to[rank].send(Some(words)).unwrap();
    }

    fn receive(&self, rank: usize, length: usize) -> Vec<u64> {
        let message = self.from.lock().unwrap()[rank].recv().unwrap();
        let words = message.unwrap_or_else(|| panic::resume_unwind(Box::new(Ended)));
        assert_eq!(words.len(), length, "ranks {} and {rank} are out of step", self.rank);
        words
    }

    fn reduce(&self, mut words: Vec<u64>, combine: fn(u64, u64) -> u64) -> Vec<u64> {
        self.calls[0].fetch_add(1, Relaxed);
        let (length, others) = (words.len(), 1..self.retained.load(Relaxed));
        if self.rank > 0 {
            self.send(0, words);
            return self.receive(0, length);
        }
        for theirs in others.clone().map(|rank| self.receive(rank, length)) {
            words.iter_mut().zip(theirs).for_each(|(own, their)| *own = combine(*own, their));
        }
        others.for_each(|rank| self.send(rank, words.clone()));
        words
    }
}

fn bits(values: &[f64]) -> Vec<u64> {
    values.iter().map(|value| value.to_bits()).collect()
}

fn write(words: Vec<u64>, values: &mut [f64]) {
    values.iter_mut().zip(words).for_each(|(value, word)| *value = f64::from_bits(word));
}

impl Ranks for Rank {
    fn rank(&self) -> usize {
        self.rank
    }

    fn count(&self) -> usize {
        self.to.len()
    }

    fn maximise(&self, values: &mut [f64]) {
        assert!(!values.iter().any(|value| value.is_nan()));
        let greater = |a, b| f64::from_bits(a).max(f64::from_bits(b)).to_bits();
        write(self.reduce(bits(values), greater), values);
    }

    fn add(&self, values: &mut [i64]) {
        let words = values.iter().map(|value| value.cast_unsigned()).collect();
        let sums = self.reduce(words, u64::wrapping_add);
        values.iter_mut().zip(sums).for_each(|(value, sum)| *value = sum.cast_signed());
    }

    fn exchange(&self, sends: &[(usize, &[f64])], receives: &mut [(usize, &mut [f64])]) {
        self.calls[1].fetch_add(1, Relaxed);
        sends.iter().for_each(|&(rank, values)| self.send(rank, bits(values)));
        for (rank, values) in receives {
            write(self.receive(*rank, values.len()), values);
        }
    }

    fn retain(&self, count: usize) {
        self.maximise(&mut []);
        self.retained.store(count, Relaxed);
    }
}
