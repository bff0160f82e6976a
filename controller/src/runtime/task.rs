//! The thread of one task.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use stator_image::{Assignment, Trigger};

use super::Tasks;
use super::bulletin::Subscription;
use super::gate::{self, Gate};
use super::trace::Recorder;
use crate::histogram::Histogram;
use crate::native::{Alarm, Runner, Stack};
use crate::program::{Entry, Program};
use crate::{TaskStatus, Timing, locked};

/// How often an event task looks at a flag that no cycle has set.
const EVENT_POLL: Duration = Duration::from_millis(5);

/// What a cycle works with.
pub struct Work {
    pub program: Arc<Program>,
    pub runner: Runner,
    pub forces: Vec<Assignment>,
    pub traces: Subscription<Vec<Arc<Recorder>>>,
}

pub struct Task {
    pub gate: Gate<Work>,
    pub alarm: Arc<Alarm>,
    /// Asks a stopped task for one cycle, and is cleared after it.
    step: AtomicBool,
    /// How long the latest cycle has stood at breakpoints, and the forces that were set meanwhile.
    pub halted_ns: AtomicU64,
    pub forces_after_halt: Mutex<Option<Vec<Assignment>>>,
    thread: OnceLock<Thread>,
    interval: Option<Duration>,
    /// Of an event task: the flag when it was last seen, and whether it has risen since its last cycle.
    flag: AtomicBool,
    risen: AtomicBool,
    cycle_time: Histogram,
    lateness: Histogram,
    overruns: AtomicU64,
}

impl Task {
    pub fn new(work: Work, trigger: Trigger) -> Self {
        Self {
            alarm: work.runner.alarm(),
            gate: Gate::new(work),
            step: false.into(),
            halted_ns: 0.into(),
            forces_after_halt: Mutex::default(),
            thread: OnceLock::new(),
            interval: trigger.interval_ns().map(Duration::from_nanos),
            flag: false.into(),
            risen: false.into(),
            cycle_time: Histogram::default(),
            lateness: Histogram::default(),
            overruns: 0.into(),
        }
    }

    pub fn attach(&self, thread: &Thread) {
        self.thread.get_or_init(|| thread.clone());
    }

    pub fn wake(&self) {
        if let Some(thread) = self.thread.get() {
            thread.unpark();
        }
    }

    /// Returns at a breakpoint too.
    pub fn wait_for_cycle(&self) {
        while gate::hold_running(&[&self.gate], super::STOP_PATIENCE).is_none() {
            self.alarm.ring();
        }
    }

    /// One cycle of a stopped task. Returns at a breakpoint too.
    pub fn run_once(&self) {
        self.step.store(true, Release);
        self.wake();
        while self.step.load(Acquire) && !self.gate.is_lent() {
            self.wait_for_cycle();
            thread::sleep(Duration::from_micros(200));
        }
    }

    /// Whether an event task's flag has risen since this was last asked.
    pub fn take_edge(&self) -> bool {
        self.risen.swap(false, AcqRel)
    }

    fn time_halted(&self) -> Duration {
        Duration::from_nanos(self.halted_ns.load(Relaxed))
    }

    pub fn is_cyclic(&self) -> bool {
        self.interval.is_some()
    }

    pub fn status(&self, settings: &stator_image::Task) -> TaskStatus {
        let timing = |times: &Histogram| Timing {
            latest: times.latest(),
            median: times.percentile(50),
            percentile_99: times.percentile(99),
            longest: times.longest(),
        };
        TaskStatus {
            name: settings.name.clone(),
            interval: self.interval,
            priority: settings.priority,
            cycles: self.cycle_time.count(),
            overruns: self.overruns.load(Relaxed),
            cycle_time: timing(&self.cycle_time),
            lateness: timing(&self.lateness),
        }
    }
}

impl Tasks {
    /// The life of a task's thread. Nothing here allocates before a fault.
    pub(super) fn work(&self, index: usize, stack: &Stack) {
        let task = &self.each[index];
        // With the start that it belongs to.
        let mut deadline: Option<(u64, Instant)> = None;
        while !self.ending.load(Acquire) {
            let now = Instant::now();
            if task.step.load(Acquire) {
                self.cycle(index, None, stack);
                task.step.store(false, Release);
            } else if !self.running.load(Acquire) {
                thread::park();
            } else if let Some(interval) = task.interval {
                let starts = self.starts.load(Acquire);
                let due =
                    deadline.filter(|&(start, _)| start == starts).map_or(now, |(_, due)| due);
                if due > now {
                    thread::park_timeout(due - now);
                    continue;
                }
                self.cycle(index, Some(due), stack);
                let due = due + task.time_halted();
                // Late cycles are left out rather than run back to back, and the grid stays.
                let missed = (due.elapsed().as_nanos() / interval.as_nanos())
                    .min(u32::MAX as u128 - 1) as u32;
                task.overruns.fetch_add(missed.into(), Relaxed);
                deadline = Some((starts, due + interval * (missed + 1)));
            } else if task.take_edge() {
                self.cycle(index, Some(now), stack);
            } else {
                self.notice_events(&task.gate.enter().program, Some(index));
                thread::park_timeout(EVENT_POLL);
            }
        }
    }

    /// A cycle without a deadline is a single one of a stopped program.
    fn cycle(&self, index: usize, due: Option<Instant>, stack: &Stack) {
        let task = &self.each[index];
        let mut turn = task.gate.enter();
        if self.faulted.load(Acquire) || due.is_some() && !self.running.load(Acquire) {
            return;
        }
        let Work { program, runner, forces, traces } = &mut *turn;
        let settings = &program.image().tasks[index];
        let limit = Duration::from_nanos(settings.watchdog_ns).max(self.settings.least_watchdog);
        let start = Instant::now();
        task.halted_ns.store(0, Relaxed);
        runner.host.now_ns = self.clock(Some(task), start);
        program.resources().tasks.begin(index, start);
        program.exchange().before_cycle(program, index);
        forces.iter().for_each(|force| program.assign(force));
        if runner
            .watched(start, limit, stack, |it| it.enter(program, settings.entry, &Entry::default()))
        {
            let halted = task.time_halted();
            if !halted.is_zero()
                && let Some(newer) = locked(&task.forces_after_halt).take()
            {
                *forces = newer;
            }
            forces.iter().for_each(|force| program.assign(force));
            program.exchange().after_cycle(program, index);
            for recorder in traces.read(&self.traces).into_iter().flatten() {
                recorder.record(index, program, runner.host.now_ns);
            }
            let duration = start.elapsed().saturating_sub(halted);
            program.resources().tasks.end(index, duration);
            task.cycle_time.record(duration);
            task.lateness.record(start.duration_since(due.unwrap_or(start)));
            self.notice_events(program, None);
        } else if !self.faulted.swap(true, AcqRel) {
            self.running.store(false, Release);
            let (program, fault) =
                (program.clone(), runner.host.trail.explain(program, Some(index)));
            drop(turn);
            self.halt(&program, fault);
        }
    }

    /// The time that a cycle of a task sees, or code outside the tasks.
    pub(super) fn clock(&self, task: Option<&Task>, now: Instant) -> u64 {
        if !self.settings.environment.simulated {
            return now.duration_since(self.epoch).as_nanos() as u64;
        }
        let of = |task: &Task| {
            Some((task.interval?.as_nanos() as u64).wrapping_mul(task.cycle_time.count()))
        };
        task.and_then(of).or_else(|| self.each.iter().filter_map(of).min()).unwrap_or(0)
    }

    /// Wakes the event tasks, or only that one, whose flag has risen.
    pub(super) fn notice_events(&self, program: &Program, only: Option<usize>) {
        for (index, (task, settings)) in self.each.iter().zip(&program.image().tasks).enumerate() {
            let Trigger::Event(flag) = settings.trigger else { continue };
            if only.is_some_and(|only| only != index) {
                continue;
            }
            let is_set = program.is_set(flag);
            if !task.flag.swap(is_set, AcqRel) && is_set {
                task.risen.store(true, Release);
                task.wake();
            }
        }
    }
}
