//! The threads of one solver.
//!
//! A forked child inherits a pool without its threads, and perhaps with its locks held. So the
//! child never touches that pool, not even to drop it, and starts one of its own.

use std::process;
use std::sync::{Arc, Mutex, PoisonError};

use kernels::scheme::reduction::Reduction;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::denormals::flushed;
use crate::backend::executor::Executor;
use crate::basics::error::{Error, Result};

/// Without optimisation one SIMD loop takes up to a megabyte of stack, which is all that the main
/// thread has on Windows. Such a build steps only on threads of its own.
const STACK_BYTES: usize = if kernels::IS_OPTIMISED { 2 << 20 } else { 8 << 20 };

/// The items of a list that a thread takes at a time.
const CHUNK: usize = 512;

pub struct Pool {
    count: usize,
    /// `None` if the caller's thread does all the work.
    threads: Option<Arc<ThreadPool>>,
    /// The process that the threads run in.
    process: u32,
}

impl Pool {
    pub fn new(count: usize) -> Result<Self> {
        let threads = (count > 1 || !kernels::IS_OPTIMISED)
            .then(|| ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_BYTES).build())
            .transpose()
            .map_err(|cause| Error::Device(format!("cannot start {count} threads: {cause}")))?;
        Ok(Self { count, threads: threads.map(Arc::new), process: process::id() })
    }

    /// The threads, which are started anew after a fork.
    pub fn started(&mut self) -> Result<Option<Arc<ThreadPool>>> {
        if self.process != process::id() {
            *self = Self::new(self.count)?;
        }
        Ok(self.threads.clone())
    }

    /// For use once they are [started](Self::started).
    pub fn threads(&self) -> Option<&ThreadPool> {
        self.threads.as_deref()
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        if self.process != process::id() {
            std::mem::forget(self.threads.take());
        }
    }
}

/// Those of a pool, or else the caller's own.
#[derive(Clone, Copy)]
pub struct Threads<'a>(pub Option<&'a ThreadPool>);

impl Threads<'_> {
    /// On one thread, the copies of a process's halos could take as long as all its threads need for the step.
    pub fn copy(self, from: &[u8], to: &mut [u8]) {
        const PIECE_BYTES: usize = 1 << 18;
        let Some(pool) = self.0 else { return to.copy_from_slice(from) };
        let pieces = to.par_chunks_mut(PIECE_BYTES).zip(from.par_chunks(PIECE_BYTES));
        pool.install(|| pieces.for_each(|(to, from)| to.copy_from_slice(from)));
    }

    /// Gives `work` each chunk of `items`, with its first index and its thread's number.
    pub fn for_each_chunk<B: Send>(
        self,
        items: &mut [B],
        work: impl Fn(usize, usize, &mut [B]) + Sync,
    ) {
        let one =
            |thread, (k, items): (usize, &mut [B])| flushed(|| work(k * CHUNK, thread, items));
        match self.0.filter(|_| items.len() > 2 * CHUNK) {
            None => items.chunks_mut(CHUNK).enumerate().for_each(|chunk| one(0, chunk)),
            Some(pool) => pool.install(|| {
                let chunks = items.par_chunks_mut(CHUNK).enumerate();
                chunks.for_each(|chunk| one(pool.current_thread_index().unwrap_or(0), chunk));
            }),
        }
    }
}

/// Those threads, with working memory for each.
pub struct Workers<'a, S> {
    pub threads: Threads<'a>,
    pub scratch: &'a [Mutex<S>],
}

impl<S: Send> Workers<'_, S> {
    pub fn count(&self) -> usize {
        self.scratch.len()
    }

    /// Runs all `tasks`, and merges what they find.
    pub fn reduce<Task: Send>(
        &self,
        tasks: impl IntoIterator<Item = Task>,
        run: impl Fn(Task, &mut S) -> Reduction + Sync,
    ) -> Reduction {
        let run = |thread: usize, task| {
            let scratch = &mut *self.scratch[thread].lock().unwrap_or_else(PoisonError::into_inner);
            flushed(|| run(task, scratch))
        };
        let Some(pool) = self.threads.0 else {
            return tasks
                .into_iter()
                .map(|task| run(0, task))
                .fold(Reduction::default(), Reduction::merge);
        };
        let tasks = Vec::from_iter(tasks).into_par_iter().with_max_len(1);
        let reductions = tasks.map(|task| run(pool.current_thread_index().unwrap_or(0), task));
        pool.install(|| reductions.reduce(Reduction::default, Reduction::merge))
    }
}

impl Executor for Threads<'_> {
    fn fill<B: Send>(&self, items: &mut [B], value: impl Fn(usize) -> B + Sync) {
        self.for_each_chunk(items, |first, _, items| {
            (first..).zip(items).for_each(|(index, item)| *item = value(index))
        });
    }
}
