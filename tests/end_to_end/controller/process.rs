//! A controller process that a test starts, kills and starts again.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use stator_controller::{ChangePlan, Client, ClientError, Credentials, RunState, Status};
use stator_image::Image;
use tempfile::TempDir;

pub struct Controller {
    pub client: Client,
    pub address: String,
    pub process: Child,
    state: TempDir,
    options: &'static [&'static str],
}

/// Polls for something that must happen, however slow the machine is.
#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(result) = attempt() {
            return result;
        }
        assert!(start.elapsed() < Duration::from_secs(90), "it did not happen");
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[track_caller]
pub fn refusal<T: std::fmt::Debug>(result: Result<T, ClientError>) -> String {
    match result {
        Err(ClientError::Refused(reason)) => reason,
        other => panic!("expected a refusal, got {other:?}"),
    }
}

pub fn pairs(values: &[(&str, &str)]) -> Vec<(String, String)> {
    values.iter().map(|&(path, value)| (path.into(), value.into())).collect()
}

const ANY_PORT: &str = "127.0.0.1:0";

fn launch(state: &TempDir, address: &str, options: &[&str]) -> (Child, String, Client) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stator"));
    command.args(["controller", "--listen", address, "--state"]).arg(state.path()).args(options);
    let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let greeting = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let address = greeting.strip_prefix("listening on ").unwrap().to_owned();
    let credentials = Credentials::read(&state.path().join("engineer.credentials")).unwrap();
    let client = Client::connect(&address, &credentials).unwrap();
    (process, address, client)
}

impl Controller {
    pub fn with(options: &'static [&'static str]) -> Self {
        let state = tempfile::tempdir().unwrap();
        let (process, address, client) = launch(&state, ANY_PORT, options);
        Self { client, address, process, state, options }
    }

    pub fn new() -> Self {
        Self::with(&["--desktop", "--retain-interval", "0.05"])
    }

    pub fn running(image: &Image) -> Self {
        let mut controller = Self::new();
        controller.client.download(image).unwrap();
        controller.pass_cycles(1);
        controller
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.state.path().join(name)
    }

    pub fn credentials(&self) -> Credentials {
        Credentials::read(&self.file("engineer.credentials")).unwrap()
    }

    pub fn connect(&self) -> Client {
        Client::connect(&self.address, &self.credentials()).unwrap()
    }

    pub fn kill(&mut self) {
        let _ = self.process.kill();
        self.process.wait().unwrap();
    }

    /// `STOP` makes it as silent as a pulled cable does, until `CONT`.
    pub fn signal(&self, name: &str) {
        let command = format!("kill -s {name} {}", self.process.id());
        assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
    }

    pub fn restart(&mut self) {
        self.kill();
        (self.process, self.address, self.client) = launch(&self.state, ANY_PORT, self.options);
    }

    pub fn restart_at_its_address(&mut self) {
        self.kill();
        (self.process, _, self.client) = launch(&self.state, &self.address, self.options);
    }

    pub fn status(&mut self) -> Status {
        self.client.status().unwrap()
    }

    /// As ST writes them, all from one cycle.
    #[track_caller]
    pub fn read_all<T: AsRef<str>>(&mut self, paths: &[T]) -> Vec<String> {
        let answers =
            self.client.read(paths.iter().map(|path| path.as_ref().into()).collect()).unwrap();
        answers.into_iter().map(|answer| answer.unwrap().reading.text).collect()
    }

    #[track_caller]
    pub fn read(&mut self, path: &str) -> String {
        self.read_all(&[path]).remove(0)
    }

    #[track_caller]
    pub fn number(&mut self, path: &str) -> i64 {
        self.read(path).parse().unwrap()
    }

    #[track_caller]
    pub fn write(&mut self, values: &[(&str, &str)]) {
        self.client.write(pairs(values)).unwrap();
    }

    #[track_caller]
    pub fn change(&mut self, image: &Image) -> ChangePlan {
        let plan = self.client.plan(Some(image)).unwrap();
        self.client.change(Some(image), &plan).unwrap();
        plan
    }

    /// Waits until the first task has begun and ended that many further cycles.
    #[track_caller]
    pub fn pass_cycles(&mut self, count: u64) {
        let goal = self.status().tasks[0].cycles + count;
        eventually(|| {
            let status = self.status();
            assert_eq!(status.state, RunState::Running, "{:?}", status.last_fault);
            (status.tasks[0].cycles > goal).then_some(())
        });
    }

    pub fn await_fault(&mut self) -> stator_controller::Fault {
        eventually(|| {
            Some(self.status()).filter(|status| status.state == RunState::Faulted)?.last_fault
        })
    }
}

impl Drop for Controller {
    fn drop(&mut self) {
        self.kill();
    }
}
