//! A loaded program with a thread for each task and one for their watchdog.

mod bulletin;
mod debugger;
mod forces;
mod gate;
mod monitor;
mod plant;
mod task;
mod trace;

use std::io;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock, RwLockReadGuard};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use stator_image::SymbolKind;

use self::debugger::Debugger;
pub use self::debugger::Tracker;
use self::forces::Forced;
use self::task::{Task, Work};
use crate::change::Change;
use crate::log::Level;
use crate::native::{Runner, Stack};
use crate::program::{Program, supervise};
use crate::services::{Environment, Host};
use crate::{Fault, RunState, TaskStatus, locked, system};

/// How long `FB_init`, `FB_exit` and the like may take in all.
pub const LIFECYCLE_LIMIT: Duration = Duration::from_secs(5);
/// How long an online change waits for a moment at which no task runs.
const CHANGE_PATIENCE: Duration = Duration::from_secs(3);

const STOP_PATIENCE: Duration = Duration::from_secs(10);

#[derive(Clone, Debug)]
pub struct Settings {
    pub environment: Arc<Environment>,
    pub real_time: bool,
    pub locks_memory: bool,
    /// No task's watchdog is shorter than this.
    pub least_watchdog: Duration,
}

impl Settings {
    pub fn runner(&self, task: usize) -> Runner {
        Runner::new(Host::new(self.environment.clone(), task))
    }

    fn prioritise(&self, rank: usize) {
        system::sharpen_timers();
        if self.real_time {
            let _ = system::real_time_priority(rank);
        }
    }

    pub fn pin(&self, program: &Program) {
        if let Some(Err(error)) = self.locks_memory.then(|| program.arena().pin()) {
            self.environment
                .log
                .say(Level::Warning, format!("the program's memory cannot be locked: {error}"));
        }
    }
}

/// What the threads share.
struct Tasks {
    each: Vec<Task>,
    settings: Settings,
    /// Where the program's clock began. It runs on while the program is stopped.
    epoch: Instant,
    running: AtomicBool,
    starts: AtomicU64,
    faulted: AtomicBool,
    /// Set a moment after `faulted`, when the outputs are safe.
    fault: OnceLock<Fault>,
    ending: AtomicBool,
    traces: trace::Traces,
    debugger: Arc<Debugger>,
}

impl Tasks {
    /// A cycle that will not end, under a very long watchdog, is ended with that fault.
    fn wait_for_cycles(&self) {
        self.debugger.bar_halts();
        self.each.iter().for_each(Task::wait_for_cycle);
    }

    fn halt(&self, program: &Program, fault: Fault) {
        clear_outputs(program);
        // A task that was still in its cycle may have set some again.
        self.wait_for_cycles();
        clear_outputs(program);
        self.fault.get_or_init(|| fault);
    }

    fn watch(&self, period: Duration) {
        while !self.ending.load(Acquire) {
            self.each.iter().for_each(|task| task.alarm.check());
            thread::park_timeout(period);
        }
    }
}

fn clear_outputs(program: &Program) {
    for (index, place) in program.variables().placed() {
        if program.image().symbols[index as usize].kind == SymbolKind::Outputs {
            program.arena().zero(place.offset, program.variables().ty(place.ty).size);
        }
    }
}

pub struct Application {
    tasks: Arc<Tasks>,
    threads: Vec<JoinHandle<()>>,
    /// Whoever looks at variables holds this for reading, so that no online change moves them meanwhile.
    program: RwLock<Arc<Program>>,
    forces: Mutex<Vec<Forced>>,
}

impl Application {
    /// Initialises a program and leaves it stopped, or faulted if `FB_init` fails.
    pub fn new(program: Program, settings: &Settings) -> io::Result<Self> {
        let (program, epoch) = (Arc::new(program), Instant::now());
        settings.pin(&program);
        let image = program.image();
        let initialise = |runner: &mut Runner, stack: &Stack| {
            program.run(image.initialise, runner, LIFECYCLE_LIMIT, stack)
        };
        let fault = supervise(&mut settings.runner(0), initialise)?.err();
        let task = |(index, task): (usize, &stator_image::Task)| {
            Task::new(
                Work {
                    program: program.clone(),
                    runner: settings.runner(index),
                    forces: Vec::new(),
                    traces: Default::default(),
                },
                task.trigger,
            )
        };
        let tasks = Arc::new(Tasks {
            each: image.tasks.iter().enumerate().map(task).collect(),
            settings: settings.clone(),
            epoch,
            running: false.into(),
            starts: 0.into(),
            faulted: fault.is_some().into(),
            fault: OnceLock::new(),
            ending: false.into(),
            traces: Default::default(),
            debugger: Arc::default(),
        });
        if let Some(fault) = fault {
            tasks.halt(&program, *fault);
        }

        let (threads, forces) = (Vec::new(), Mutex::default());
        let mut application =
            Self { tasks: tasks.clone(), threads, program: program.clone().into(), forces };
        for (index, task) in image.tasks.iter().enumerate() {
            let rank =
                1 + image.tasks.iter().filter(|other| other.priority < task.priority).count();
            let shared = tasks.clone();
            tasks.each[index].gate.enter().runner.host.tracker = Some(Tracker::new(&tasks, index));
            let thread = Stack::spawn(&task.name, move |stack| {
                shared.settings.prioritise(rank);
                shared.work(index, stack);
            })?;
            tasks.each[index].attach(thread.thread());
            application.threads.push(thread);
        }
        let shortest = image.tasks.iter().map(|task| task.watchdog_ns).min().unwrap_or(u64::MAX);
        let period = (Duration::from_nanos(shortest).max(settings.least_watchdog) / 8)
            .clamp(Duration::from_micros(500), Duration::from_millis(50));
        application.threads.push(thread::Builder::new().name("watchdog".into()).spawn(
            move || {
                tasks.settings.prioritise(0);
                tasks.watch(period);
            },
        )?);
        Ok(application)
    }

    pub fn program(&self) -> RwLockReadGuard<'_, Arc<Program>> {
        self.program.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn state(&self) -> RunState {
        // Until the fault is known, the program still counts as what it was.
        match (self.fault(), self.is_faulted() || self.tasks.running.load(Acquire)) {
            (Some(_), _) => RunState::Faulted,
            (None, _) if self.debugger().is_halted() => RunState::Halted,
            (None, true) => RunState::Running,
            (None, false) => RunState::Stopped,
        }
    }

    pub fn is_faulted(&self) -> bool {
        self.tasks.faulted.load(Acquire)
    }

    pub fn fault(&self) -> Option<&Fault> {
        self.tasks.fault.get()
    }

    pub fn task_status(&self) -> Vec<TaskStatus> {
        let program = self.program();
        self.tasks
            .each
            .iter()
            .zip(&program.image().tasks)
            .map(|(task, settings)| task.status(settings))
            .collect()
    }

    pub fn ensure_sound(&self) -> Result<(), String> {
        match self.is_faulted() {
            true => {
                Err("the program has stopped with a fault; reset it or download a program".into())
            }
            false => Ok(()),
        }
    }

    pub fn ensure_between_cycles(&self) -> Result<(), String> {
        match self.debugger().is_halted() {
            true => {
                Err("a task is halted at a breakpoint; let it continue or stop it first".into())
            }
            false => self.ensure_sound(),
        }
    }

    /// A task that is halted goes on.
    pub fn start(&self) -> Result<(), String> {
        self.ensure_sound()?;
        self.debugger().allow_halts();
        let _ = self.debugger().resume(crate::Resume::Continue);
        if !self.tasks.running.load(Acquire) {
            self.tasks.starts.fetch_add(1, AcqRel);
            self.tasks.running.store(true, Release);
            self.tasks.each.iter().for_each(Task::wake);
        }
        Ok(())
    }

    /// Returns when no cycle is under way any more.
    pub fn stop(&self) {
        self.tasks.running.store(false, Release);
        self.tasks.wait_for_cycles();
        while self.is_faulted() && self.fault().is_none() {
            thread::sleep(Duration::from_millis(1));
        }
    }

    pub fn single_cycle(&self) -> Result<(), String> {
        self.ensure_between_cycles()?;
        if self.state() == RunState::Running {
            return Err("the program is running; stop it first".into());
        }
        self.debugger().allow_halts();
        let program = self.program().clone();
        let mut tasks: Vec<_> = self.tasks.each.iter().zip(&program.image().tasks).collect();
        tasks.sort_by_key(|(_, settings)| settings.priority);
        let run_events = || {
            tasks.iter().filter(|(task, _)| task.take_edge()).for_each(|(task, _)| task.run_once())
        };
        self.tasks.notice_events(&program, None);
        run_events();
        for (task, _) in tasks.iter().filter(|(task, _)| task.is_cyclic()) {
            task.run_once();
            run_events();
        }
        Ok(())
    }

    /// Runs `FB_exit` on all instances of a stopped program that is about to go.
    pub fn finish(&self) {
        let (program, settings) = (self.program().clone(), &self.tasks.settings);
        let exit = |runner: &mut Runner, stack: &Stack| {
            let gates: Vec<_> = self.tasks.each.iter().map(|task| &task.gate).collect();
            let _turns = gate::hold(&gates, CHANGE_PATIENCE);
            let finished = runner.watched(Instant::now(), LIFECYCLE_LIMIT, stack, |it| {
                crate::change::exit_all(&program, it)
            });
            (!finished).then(|| runner.host.trail.explain(&program, None))
        };
        if let Ok(Some(fault)) = supervise(&mut self.lifecycle_runner(), exit) {
            settings.environment.log.say(Level::Warning, format!("FB_exit failed: {fault}"));
        }
    }

    fn lifecycle_runner(&self) -> Runner {
        let mut runner = self.tasks.settings.runner(0);
        runner.host.now_ns = self.tasks.clock(None, Instant::now());
        runner
    }

    /// Makes an online change and tells how long the tasks were held. After an error all is as before.
    pub fn change(&self, mut change: Change) -> Result<Duration, String> {
        self.ensure_between_cycles()?;
        let new = change.program().clone();
        self.tasks.settings.pin(&new);
        change.prepare();
        let mut program = self.program.write().unwrap_or_else(PoisonError::into_inner);
        let forced = &mut *locked(&self.forces);
        let gates: Vec<_> = self.tasks.each.iter().map(|task| &task.gate).collect();
        let switch = |runner: &mut Runner, stack: &Stack| {
            self.tasks.settings.prioritise(0);
            let turns = gate::hold(&gates, CHANGE_PATIENCE);
            self.ensure_between_cycles()?;
            let mut turns = turns.ok_or_else(|| {
                format!(
                    "in {} s there was no moment at which all tasks were between cycles",
                    CHANGE_PATIENCE.as_secs()
                )
            })?;
            let start = Instant::now();
            change.apply(runner, stack)?;
            let dropped = forces::follow(forced, &new);
            for (index, turn) in turns.iter_mut().enumerate() {
                (turn.program, turn.forces) = (new.clone(), forces::of_task(forced, &new, index));
            }
            self.tasks.traces.latest().iter().for_each(|recorder| recorder.follow(&new));
            self.debugger().forget();
            drop(turns);
            Ok::<_, String>((start.elapsed(), dropped))
        };
        let (pause, dropped) = supervise(&mut self.lifecycle_runner(), switch)
            .map_err(|error| error.to_string())??;
        *program = new;
        change.clear_vacated();
        for path in dropped {
            self.tasks
                .settings
                .environment
                .log
                .say(Level::Warning, format!("{path} is no longer forced"));
        }
        Ok(pause)
    }
}

impl Drop for Application {
    fn drop(&mut self) {
        self.stop();
        self.tasks.ending.store(true, Release);
        for thread in self.threads.drain(..) {
            thread.thread().unpark();
            let _ = thread.join();
        }
    }
}
