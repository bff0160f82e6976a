//! The thread that talks to one controller, so that the window never waits for it.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use egui::Context;
use stator_controller::{
    ChangePlan, Client, ClientError, Credentials, Force, Inspection, LocalController, LogLine,
    Query, Role, RunState, Status, Variable,
};
use stator_image::Image;

use super::recording::Recording;
use super::{Build, locked};
use crate::window::job;

const READING_INTERVAL: Duration = Duration::from_millis(50);
const RETRY_INTERVAL: Duration = Duration::from_millis(500);
const AUDIT_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub enum Endpoint {
    /// The program that is started as a controller, which ends with the link.
    Local(PathBuf),
    Remote {
        address: String,
        credentials: PathBuf,
    },
}

pub type Order = Box<dyn FnOnce(&mut Client) -> Result<Option<Report>, ClientError> + Send>;

pub enum Report {
    Log(Vec<LogLine>),
    Done(String),
    Refused(String),
    /// These prepared values have been written or forced.
    Sent(Vec<(String, String)>),
    /// The build, and its online change or why there can be none.
    Planned(Build, Result<ChangePlan, String>),
    InstrumentationRefused(String),
    /// Nothing follows this.
    Ended(String),
}

/// What is read again and again.
#[derive(Clone, Default)]
pub struct Interest {
    pub queries: Arc<Vec<Query>>,
    pub audit: bool,
    /// Asking keeps breakpoints and instrumentation alive.
    pub inspection: bool,
    pub recording: Option<Arc<Mutex<Recording>>>,
}

/// The controller at one moment.
#[derive(Clone)]
pub struct Sample {
    pub status: Status,
    pub role: Role,
    /// The triple to compile for, unless it is this machine's.
    pub target: Option<String>,
    /// The program's image without its code.
    pub tables: Option<Arc<Image>>,
    pub forces: Vec<Force>,
    pub inspection: Inspection,
    pub audit: Arc<Vec<String>>,
    /// By the path that was asked for.
    pub variables: Arc<HashMap<String, Result<Variable, String>>>,
    /// How many orders had been dealt with before it was taken.
    pub orders: u64,
}

/// Only the latest counts, so a window that is not drawn gathers nothing.
#[derive(Default)]
struct Shared {
    interest: Interest,
    sample: Option<Sample>,
    heard_at: Option<Instant>,
    lost: Option<String>,
}

pub struct Link {
    orders: mpsc::Sender<Order>,
    ordered: u64,
    shared: Arc<Mutex<Shared>>,
    pub reports: mpsc::Receiver<Report>,
}

impl Link {
    pub fn start(endpoint: Endpoint, context: Context) -> Self {
        let ((orders, inbox), (outbox, reports)) = (mpsc::channel(), mpsc::channel());
        let shared = Arc::<Mutex<Shared>>::default();
        let mut connection = Connection {
            shared: shared.clone(),
            outbox,
            context,
            orders: 0,
            logged: (0, 0),
            audited_at: None,
            recording: None,
            last: None,
        };
        job::spawn(move || {
            if let Err(reason) = job::guarded(|| connection.serve(endpoint, &inbox)).flatten() {
                connection.report(Report::Ended(reason));
            }
        });
        Self { orders, ordered: 0, shared, reports }
    }

    pub fn order(&mut self, order: Order) {
        self.ordered += 1;
        // A thread that has ended has said why.
        let _ = self.orders.send(order);
    }

    /// Whether the sample shows what all orders have done.
    pub fn is_caught_up(&self, sample: &Sample) -> bool {
        sample.orders == self.ordered
    }

    pub fn set_interest(&self, interest: Interest) {
        locked(&self.shared).interest = interest;
    }

    pub fn take_sample(&self) -> Option<Sample> {
        locked(&self.shared).sample.take()
    }

    /// For how long there has been no answer, and why if the connection is gone.
    pub fn silence(&self) -> (Duration, Option<String>) {
        let shared = locked(&self.shared);
        (shared.heard_at.map(|time| time.elapsed()).unwrap_or_default(), shared.lost.clone())
    }
}

pub fn connect(address: &str, credentials: &std::path::Path) -> Result<Client, String> {
    let credentials = Credentials::read(credentials).map_err(|error| error.to_string())?;
    Client::connect(address, &credentials).map_err(|error| error.to_string())
}

struct Connection {
    shared: Arc<Mutex<Shared>>,
    outbox: mpsc::Sender<Report>,
    context: Context,
    orders: u64,
    /// The number and the time of the last line that was passed on.
    logged: (u64, u64),
    audited_at: Option<Instant>,
    recording: Option<Arc<Mutex<Recording>>>,
    last: Option<Sample>,
}

impl Connection {
    fn report(&self, report: Report) {
        if self.outbox.send(report).is_ok() {
            self.context.request_repaint();
        }
    }

    fn serve(&mut self, endpoint: Endpoint, inbox: &mpsc::Receiver<Order>) -> Result<(), String> {
        let (local, mut client) = match endpoint {
            Endpoint::Remote { address, credentials } => (None, connect(&address, &credentials)?),
            Endpoint::Local(executable) => {
                let local = LocalController::start(&executable)
                    .map_err(|error| format!("Cannot start a local controller: {error}"))?;
                let client = local.connect().map_err(|error| error.to_string())?;
                (Some(local), client)
            }
        };
        let mut due = Instant::now();
        loop {
            let order = match inbox.recv_timeout(due.saturating_duration_since(Instant::now())) {
                Err(RecvTimeoutError::Disconnected) => break,
                order => order.ok(),
            };
            due = (due + READING_INTERVAL).clamp(Instant::now(), Instant::now() + READING_INTERVAL);
            let obeyed = order.map_or(Ok(()), |order| self.obey(order, &mut client));
            match obeyed.and_then(|()| self.observe(&mut client)) {
                Ok(()) => {}
                Err(error @ ClientError::Connection { .. }) if local.is_none() => {
                    // What was ordered before the loss must not happen at some later time.
                    let dropped = inbox.try_iter().count() as u64;
                    if dropped > 0 {
                        self.report(Report::Refused(format!("Nothing was sent: {error}")));
                    }
                    (self.orders, self.logged.0, self.last) = (self.orders + dropped, 0, None);
                    locked(&self.shared).lost = Some(error.to_string());
                    self.context.request_repaint();
                    due = Instant::now() + RETRY_INTERVAL;
                }
                Err(error) => return Err(error.to_string()),
            }
        }
        self.recording.take().into_iter().for_each(|it| Recording::abandon(&it, &mut client));
        Ok(())
    }

    fn obey(&mut self, order: Order, client: &mut Client) -> Result<(), ClientError> {
        self.orders += 1;
        match order(client) {
            Ok(report) => report.into_iter().for_each(|report| self.report(report)),
            Err(ClientError::Refused(reason)) => self.report(Report::Refused(reason)),
            Err(error) => {
                self.report(Report::Refused(format!(
                    "It is not known whether this was done: {error}"
                )));
                return Err(error);
            }
        }
        Ok(())
    }

    fn observe(&mut self, client: &mut Client) -> Result<(), ClientError> {
        let Interest { queries, audit, inspection, recording } =
            locked(&self.shared).interest.clone();
        let mut status = client.status()?;
        self.pass_on_log(client)?;
        let last = self.last.as_ref();
        let tables = match last.filter(|last| last.status.program == status.program) {
            Some(last) if last.tables.is_some() => last.tables.clone(),
            _ if status.program.is_none() => None,
            _ => unless_refused(client.tables())?.map(Arc::new),
        };
        let inspects = inspection || status.state == RunState::Halted;
        let inspection = if inspects { unless_refused(client.inspect())? } else { None };
        // A task may have reached a breakpoint since the status was read.
        if inspection.as_ref().is_some_and(|it| it.halt.is_some())
            && status.state != RunState::Faulted
        {
            status.state = RunState::Halted;
        }
        let answers = match client.read(queries.to_vec()) {
            Err(ClientError::Refused(reason)) => vec![Err(reason); queries.len()],
            answers => answers?,
        };
        let mut lines = last.map(|last| last.audit.clone()).unwrap_or_default();
        if audit && self.audited_at.is_none_or(|time| time.elapsed() > AUDIT_INTERVAL) {
            lines = unless_refused(client.audit())?.unwrap_or_default().into();
            self.audited_at = Some(Instant::now());
        }
        let sample = Sample {
            role: client.role(),
            target: last.map_or_else(|| client.target(), |last| Ok(last.target.clone()))?,
            tables,
            forces: if status.forces > 0 { client.forces()? } else { Vec::new() },
            inspection: inspection.unwrap_or_default(),
            audit: lines,
            variables: Arc::new(queries.iter().map(|it| it.path.clone()).zip(answers).collect()),
            orders: self.orders,
            status,
        };
        let is_other =
            |old: &mut Arc<_>| !recording.as_ref().is_some_and(|new| Arc::ptr_eq(new, old));
        self.recording.take_if(is_other).into_iter().for_each(|it| Recording::abandon(&it, client));
        self.recording = recording;
        let has_recorded =
            self.recording.as_ref().map_or(Ok(false), |it| Recording::pull(it, client))?;
        self.publish(sample, has_recorded);
        Ok(())
    }

    /// A controller that has been restarted counts its lines from the start.
    fn pass_on_log(&mut self, client: &mut Client) -> Result<(), ClientError> {
        let (mut lines, (number, time)) = (client.log(self.logged.0)?, self.logged);
        self.logged = lines.last().map_or(self.logged, |last| (last.number, last.time_ns));
        lines.retain(|line| number > 0 || line.time_ns > time);
        if !lines.is_empty() {
            self.report(Report::Log(lines));
        }
        Ok(())
    }

    /// Wakes the window only for what has changed.
    fn publish(&mut self, sample: Sample, has_recorded: bool) {
        let is_same = self.last.as_ref().is_some_and(|last| {
            (&last.status, &last.forces, last.orders)
                == (&sample.status, &sample.forces, sample.orders)
                && (&last.inspection, &last.audit) == (&sample.inspection, &sample.audit)
                && (last.tables.is_some(), &last.variables)
                    == (sample.tables.is_some(), &sample.variables)
        });
        let mut shared = locked(&self.shared);
        (shared.heard_at, shared.lost) = (Some(Instant::now()), None);
        if !is_same || has_recorded {
            (shared.sample, self.last) = (Some(sample.clone()), Some(sample));
            drop(shared);
            self.context.request_repaint();
        }
    }
}

/// A program may go between two requests, and a role may not allow one.
fn unless_refused<T>(answer: Result<T, ClientError>) -> Result<Option<T>, ClientError> {
    match answer {
        Err(ClientError::Refused(_)) => Ok(None),
        answer => answer.map(Some),
    }
}
