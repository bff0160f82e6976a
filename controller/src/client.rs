//! The workbench's end of the protocol. Every call blocks until its answer is there.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, SocketAddr, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use rustls::{ClientConnection, StreamOwned};
use stator_image::Image;

use crate::log::LogLine;
use crate::protocol::{
    self, DEFAULT_PORT, LARGE_MESSAGE_LIMIT, Login, Origin, Reply, Request, tls,
};
use crate::{Account, ChangePlan, Credentials, Force, Query, Reset, Role, Status, Variable};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const WATCH_TIMEOUT: Duration = Duration::from_secs(15);
/// A command may wait for the disk, or for a long cycle to end.
const COMMAND_TIMEOUT: Duration = Duration::from_secs(90);
/// A controller drops a connection that has been idle for twice as long.
pub(crate) const IDLE_LIMIT: Duration = Duration::from_secs(60);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ClientError {
    /// The next call connects again.
    #[error("no connection to the controller at {address}: {reason}")]
    Connection { address: String, reason: String },
    #[error("the controller refused: {0}")]
    Refused(String),
}

type Stream = StreamOwned<ClientConnection, TcpStream>;

#[derive(Debug)]
pub struct Client {
    address: String,
    credentials: Credentials,
    role: Role,
    /// With the time of its last use.
    stream: Option<(Stream, Instant)>,
}

/// Sends a request and takes the only kind of reply that fits it.
macro_rules! ask {
    ($client:ident, $request:expr) => {
        ask!($client, $request, Reply::Done => ())
    };
    ($client:ident, $request:expr, $reply:pat => $value:expr) => {
        match $client.exchange(&$request)? {
            $reply => Ok($value),
            Reply::Refused(reason) => Err(ClientError::Refused(reason)),
            _ => Err($client.failure(&ErrorKind::InvalidData.into())),
        }
    };
}

mod commissioning;

impl Client {
    /// The address is a host name or IP address, with or without a port.
    pub fn connect(address: &str, credentials: &Credentials) -> Result<Self, ClientError> {
        let (address, credentials) = (address.to_owned(), credentials.clone());
        let mut client = Self { address, credentials, role: Role::Viewer, stream: None };
        client.stream = Some((client.log_in()?, Instant::now()));
        Ok(client)
    }

    pub fn role(&self) -> Role {
        self.role
    }

    /// The `target` to compile for, or `None` where the controller runs on this machine.
    pub fn target(&mut self) -> Result<Option<String>, ClientError> {
        let target = self.status()?.target;
        let peer = self.stream.as_ref().and_then(|(stream, _)| stream.sock.peer_addr().ok());
        let is_here = peer.is_some_and(|peer| peer.ip().is_loopback())
            && target == crate::program::host_target();
        Ok((!is_here).then_some(target))
    }

    pub fn status(&mut self) -> Result<Status, ClientError> {
        ask!(self, Request::Status, Reply::Status(status) => *status)
    }

    /// One answer for each query. The values that one task owns are all from the same cycle.
    pub fn read(
        &mut self,
        queries: Vec<Query>,
    ) -> Result<Vec<Result<Variable, String>>, ClientError> {
        let count = queries.len();
        let variables =
            ask!(self, Request::Read(queries), Reply::Variables(variables) => variables)?;
        if variables.len() == count {
            Ok(variables)
        } else {
            Err(self.failure(&ErrorKind::InvalidData.into()))
        }
    }

    /// The lines after the one with that [number](LogLine::number); 0 gives all that are kept.
    pub fn log(&mut self, after: u64) -> Result<Vec<LogLine>, ClientError> {
        ask!(self, Request::Log { after }, Reply::Log(lines) => lines)
    }

    /// Sets paths to literals between the same two cycles: all of them, or none.
    pub fn write(&mut self, values: Vec<(String, String)>) -> Result<(), ClientError> {
        ask!(self, Request::Write(values))
    }

    /// As [`write`](Self::write), and again before and after every cycle.
    pub fn force(&mut self, values: Vec<(String, String)>) -> Result<(), ClientError> {
        ask!(self, Request::Force(values))
    }

    /// Ends the forces on some paths, or all forces if there is no path. The values stay.
    pub fn release(&mut self, paths: Vec<String>) -> Result<(), ClientError> {
        ask!(self, Request::Release(paths))
    }

    pub fn forces(&mut self) -> Result<Vec<Force>, ClientError> {
        ask!(self, Request::Forces, Reply::Forces(forces) => forces)
    }

    pub fn start(&mut self) -> Result<(), ClientError> {
        ask!(self, Request::Start)
    }

    /// Returns when the cycles under way have ended.
    pub fn stop(&mut self) -> Result<(), ClientError> {
        ask!(self, Request::Stop)
    }

    /// Runs each cyclic task of a stopped program once, and each event task whose edge has come.
    pub fn single_cycle(&mut self) -> Result<(), ClientError> {
        ask!(self, Request::SingleCycle)
    }

    /// Initialises the program again and leaves it stopped.
    pub fn reset(&mut self, reset: Reset) -> Result<(), ClientError> {
        ask!(self, Request::Reset(reset))
    }

    /// Replaces the program and starts the new one.
    pub fn download(&mut self, image: &Image) -> Result<(), ClientError> {
        ask!(self, Request::Download(Origin::Image(image.to_bytes())))
    }

    /// Downloads the program that ran before the last download or online change.
    pub fn download_previous(&mut self) -> Result<(), ClientError> {
        ask!(self, Request::Download(Origin::Previous))
    }

    /// What an online change would do, to an image or, without one, back to the previous program.
    pub fn plan(&mut self, image: Option<&Image>) -> Result<ChangePlan, ClientError> {
        ask!(self, Request::Plan(origin(image)), Reply::Plan(plan) => plan)
    }

    /// Makes the change that was planned, and tells how long the tasks were held.
    pub fn change(
        &mut self,
        image: Option<&Image>,
        plan: &ChangePlan,
    ) -> Result<Duration, ClientError> {
        ask!(self, Request::Change { to: origin(image), from: plan.from }, Reply::Changed { pause } => pause)
    }

    /// The latest lines of the audit log.
    pub fn audit(&mut self) -> Result<Vec<String>, ClientError> {
        ask!(self, Request::Audit, Reply::Audit(lines) => lines)
    }

    pub fn accounts(&mut self) -> Result<Vec<Account>, ClientError> {
        ask!(self, Request::Accounts, Reply::Accounts(accounts) => accounts)
    }

    /// Adds an account. The controller does not keep its secret.
    pub fn grant(&mut self, name: &str, role: Role) -> Result<Credentials, ClientError> {
        let request = Request::Grant(Account { name: name.into(), role });
        ask!(self, request, Reply::Granted(secret) => Credentials { secret, ..self.credentials })
    }

    /// Removes an account, which also ends its open connections.
    pub fn revoke(&mut self, name: &str) -> Result<(), ClientError> {
        ask!(self, Request::Revoke(name.into()))
    }

    fn exchange(&mut self, request: &Request) -> Result<Reply, ClientError> {
        let open = self.stream.take().filter(|(_, used)| used.elapsed() < IDLE_LIMIT);
        let mut stream = open.map_or_else(|| self.log_in(), |(stream, _)| Ok(stream))?;
        if request.least_role() > self.role
            && matches!(
                request,
                Request::Download(_)
                    | Request::Plan(_)
                    | Request::Change { .. }
                    | Request::Commissioning(_)
            )
        {
            // The controller would cut off a message of that size instead of answering it.
            self.stream = Some((stream, Instant::now()));
            return Ok(Reply::Refused(crate::server::needs_role(request.least_role(), self.role)));
        }
        let timeout =
            if request.least_role() == Role::Viewer { WATCH_TIMEOUT } else { COMMAND_TIMEOUT };
        let reply =
            converse(&mut stream, request, timeout).map_err(|error| self.failure(&error))?;
        self.stream = Some((stream, Instant::now()));
        Ok(reply)
    }

    fn log_in(&mut self) -> Result<Stream, ClientError> {
        let attempt = || {
            let connection = tls::client(self.credentials.fingerprint).map_err(io::Error::other)?;
            let mut stream = StreamOwned::new(connection, open(&self.address)?);
            let login = Login { version: protocol::VERSION, secret: self.credentials.secret };
            let answer: Result<Role, String> = converse(&mut stream, &login, WATCH_TIMEOUT)?;
            Ok((stream, answer))
        };
        let (stream, answer) = attempt().map_err(|error| self.failure(&error))?;
        self.role = answer.map_err(ClientError::Refused)?;
        Ok(stream)
    }

    fn failure(&self, error: &io::Error) -> ClientError {
        let reason = match (error.get_ref().and_then(|inner| inner.downcast_ref()), error.kind()) {
            (Some(rustls::Error::InvalidCertificate(_)), _) => {
                "the credentials belong to another controller".into()
            }
            (Some(_), _) | (_, ErrorKind::InvalidData) => {
                "what answers there does not speak Stator's protocol".into()
            }
            (_, ErrorKind::ConnectionRefused) => "nothing listens there".into(),
            (_, ErrorKind::WouldBlock | ErrorKind::TimedOut) => "it does not answer".into(),
            (_, ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset | ErrorKind::BrokenPipe) => {
                "it closed the connection".into()
            }
            _ => error.to_string(),
        };
        ClientError::Connection { address: self.address.clone(), reason }
    }
}

fn origin(image: Option<&Image>) -> Origin {
    image.map_or(Origin::Previous, |image| Origin::Image(image.to_bytes()))
}

fn converse<T: serde::de::DeserializeOwned>(
    stream: &mut Stream,
    message: &impl serde::Serialize,
    timeout: Duration,
) -> io::Result<T> {
    stream.sock.set_read_timeout(Some(timeout))?;
    stream.sock.set_write_timeout(Some(timeout))?;
    protocol::send(stream, message)?;
    protocol::receive(stream, LARGE_MESSAGE_LIMIT)?.ok_or_else(|| ErrorKind::InvalidData.into())
}

/// The addresses that a text names, with the default port where it has none.
pub(crate) fn addresses(text: &str) -> io::Result<Vec<SocketAddr>> {
    match text.parse::<IpAddr>() {
        Ok(ip) => Ok(vec![(ip, DEFAULT_PORT).into()]),
        Err(_) if text.contains(':') => Ok(text.to_socket_addrs()?.collect()),
        Err(_) => Ok((text, DEFAULT_PORT).to_socket_addrs()?.collect()),
    }
}

fn open(address: &str) -> io::Result<TcpStream> {
    let mut failure = ErrorKind::NotFound.into();
    for address in addresses(address)? {
        match TcpStream::connect_timeout(&address, CONNECT_TIMEOUT) {
            Ok(socket) => return socket.set_nodelay(true).map(|()| socket),
            Err(error) => failure = error,
        }
    }
    Err(failure)
}
