//! Threads that stand in for processes, so that tests of their work together need no MPI.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use super::Communicator;
use super::transport::Transport;

/// A channel to every rank, and one from every rank.
struct Channels {
    to: Vec<Sender<Vec<u8>>>,
    from: Mutex<Vec<Receiver<Vec<u8>>>>,
}

impl Channels {
    fn send(&self, rank: usize, bytes: &[u8]) {
        self.to[rank].send(bytes.to_vec()).expect("a process has left the others waiting");
    }
}

impl Transport for Channels {
    fn all_gather(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        (0..self.to.len()).for_each(|rank| self.send(rank, bytes));
        (0..self.to.len()).map(|rank| self.receive_from(rank)).collect()
    }

    fn send_to_root(&self, bytes: &[u8]) {
        self.send(0, bytes);
    }

    fn receive_from(&self, rank: usize) -> Vec<u8> {
        let bytes = self.from.lock().unwrap()[rank].recv_timeout(Duration::from_secs(600));
        bytes.expect("a process has left the others waiting")
    }

    fn exchange(
        &self,
        [low, high]: [usize; 2],
        edges: [&[u8]; 2],
        halos: [&mut [u8]; 2],
        _: &AtomicBool,
    ) {
        self.send(low, edges[0]);
        self.send(high, edges[1]);
        // In this order, since both may come from one process.
        halos[1].copy_from_slice(&self.receive_from(high));
        halos[0].copy_from_slice(&self.receive_from(low));
    }
}

/// What `work` gives in each of `size` processes.
pub fn together<R: Send>(size: usize, work: impl Fn(Communicator) -> R + Sync) -> Vec<R> {
    let mut receivers = Vec::from_iter((0..size).map(|_| Vec::new()));
    let mut channel_to = |rank: usize| {
        let (sender, receiver) = channel();
        receivers[rank].push(receiver);
        sender
    };
    let senders = Vec::from_iter((0..size).map(|_| Vec::from_iter((0..size).map(&mut channel_to))));
    std::thread::scope(|scope| {
        let start = |(rank, (to, from))| {
            let (transport, work) = (Box::new(Channels { to, from: Mutex::new(from) }), &work);
            scope
                .spawn(move || work(Communicator::new(transport, rank, "host".to_owned()).unwrap()))
        };
        let threads = Vec::from_iter(senders.into_iter().zip(receivers).enumerate().map(start));
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}
