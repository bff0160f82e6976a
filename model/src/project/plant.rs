//! What a controller is connected to, and `plant.ron`, which stores it.
//!
//! Any content is read and written. The checker says what is wrong with it.

use std::net::{IpAddr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::Duration;

use ron::ser::PrettyConfig;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::error::Result;
use super::settings::{Time, Version, from_ron, ron_options, write_below_comments};
use super::{disk, format_time};

pub const FILE_NAME: &str = "plant.ron";
pub const MODBUS_PORT: u16 = 502;
pub const ADS_PORT: u16 = 48898;
/// The safe value of an output that is left as it is.
pub const HOLD: &str = "hold";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Plant {
    version: Version,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub devices: Vec<Device>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub modbus_server: Option<ModbusServer>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ads_server: Option<AdsServer>,
}

/// Remote I/O that the controller polls by Modbus TCP.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Device {
    pub name: String,
    pub address: String,
    pub unit: u8,
    #[serde(serialize_with = "write_time", deserialize_with = "read_time")]
    pub interval: Duration,
    #[serde(serialize_with = "write_time", deserialize_with = "read_time")]
    pub timeout: Duration,
    pub word_order: WordOrder,
    /// The task in whose cycle globals are exchanged, or empty for the most urgent.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub task: String,
    /// A BOOL or integer variable that is told how the device is doing, or empty.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub status: String,
    /// Whether inputs become zero while they cannot be read, rather than stay.
    pub clear_inputs: bool,
    pub inputs: Vec<Mapping>,
    pub outputs: Vec<Mapping>,
}

impl Default for Device {
    fn default() -> Self {
        Self {
            name: String::new(),
            address: String::new(),
            unit: 1,
            interval: Duration::from_millis(100),
            timeout: Duration::from_secs(1),
            word_order: WordOrder::default(),
            task: String::new(),
            status: String::new(),
            clear_inputs: false,
            inputs: Vec::new(),
            outputs: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ModbusServer {
    pub listen: String,
    pub clients: Vec<String>,
    pub writable: bool,
    pub word_order: WordOrder,
    pub variables: Vec<Mapping>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AdsServer {
    pub listen: String,
    pub clients: Vec<String>,
    pub writable: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mapping {
    pub table: Table,
    /// As on the wire, counted from 0.
    pub address: u16,
    /// An ST path or a direct address.
    pub variable: String,
    /// What an output gets while the program is not running: a constant, [`HOLD`], or empty for 0.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub safe: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Table {
    Coils,
    DiscreteInputs,
    HoldingRegisters,
    InputRegisters,
}

impl Table {
    pub const ALL: [Self; 4] =
        [Self::Coils, Self::DiscreteInputs, Self::HoldingRegisters, Self::InputRegisters];

    /// Of one entry.
    pub fn name(self) -> &'static str {
        ["coil", "discrete input", "holding register", "input register"][self as usize]
    }

    pub fn holds_bits(self) -> bool {
        matches!(self, Self::Coils | Self::DiscreteInputs)
    }

    pub fn is_writable(self) -> bool {
        matches!(self, Self::Coils | Self::HoldingRegisters)
    }
}

/// Which 16 bits of a wider value lie at its lowest address.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum WordOrder {
    #[default]
    HighFirst,
    LowFirst,
}

/// A part of the configuration. Devices and mappings go by their positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Part {
    Device(usize),
    Status(usize),
    Input(usize, usize),
    Output(usize, usize),
    ModbusServer,
    Offered(usize),
    AdsServer,
}

fn write_time<S: Serializer>(time: &Duration, to: S) -> std::result::Result<S::Ok, S::Error> {
    to.serialize_str(&format_time(*time))
}

fn read_time<'a, D: Deserializer<'a>>(from: D) -> std::result::Result<Duration, D::Error> {
    Time::deserialize(from).map(|time| time.0)
}

/// Reads an IP address with or without a port.
pub fn parse_address(text: &str, usual_port: u16) -> Option<SocketAddr> {
    let text = text.trim();
    text.parse().ok().or_else(|| Some(SocketAddr::new(text.parse().ok()?, usual_port)))
}

/// Reads `192.0.2.7` or `192.0.2.0/24` as an address and the number of its bits that count.
pub fn parse_network(text: &str) -> Option<(IpAddr, u8)> {
    let (address, bits) = text.split_once('/').map_or((text, None), |it| (it.0, Some(it.1)));
    let address: IpAddr = address.trim().parse().ok()?;
    let all = if address.is_ipv4() { 32 } else { 128 };
    let bits = bits.map_or(Some(all), |bits| bits.trim().parse().ok())?;
    (bits <= all).then_some((address, bits))
}

impl Plant {
    /// All that is written in ST: variables and safe values.
    pub(crate) fn expressions(&mut self) -> Vec<&mut String> {
        let (mut texts, mut mappings) = (Vec::new(), Vec::new());
        for device in &mut self.devices {
            texts.push(&mut device.status);
            mappings.extend(device.inputs.iter_mut().chain(&mut device.outputs));
        }
        mappings.extend(self.modbus_server.iter_mut().flat_map(|server| &mut server.variables));
        texts.extend(mappings.into_iter().flat_map(|it| [&mut it.variable, &mut it.safe]));
        texts.retain(|text| !text.is_empty());
        texts
    }

    pub(super) fn path(folder: &Path) -> PathBuf {
        let path = folder.join(FILE_NAME);
        if path.exists() { path } else { disk::resolve(folder, FILE_NAME) }
    }

    pub(super) fn read(folder: &Path) -> Result<Self> {
        let path = Self::path(folder);
        if path.exists() { from_ron(&path, &disk::read(&path)?.text) } else { Ok(Self::default()) }
    }

    pub(super) fn write(&self, folder: &Path) -> Result<()> {
        if Self::read(folder).is_ok_and(|old| old == *self) {
            return Ok(());
        }
        let style = PrettyConfig::new().new_line("\n").depth_limit(4);
        let text =
            ron_options().to_string_pretty(self, style).expect("the settings are plain data");
        write_below_comments(&Self::path(folder), &(one_mapping_a_line(&text) + "\n"))
    }
}

/// A server's mappings lie one level higher than a device's, where RON would spread them out.
fn one_mapping_a_line(text: &str) -> String {
    let (mut lines, mut rest) = (Vec::new(), text.lines().peekable());
    while let Some(line) = rest.next() {
        if line.trim() == "(" && rest.peek().is_some_and(|it| it.trim().starts_with("table:")) {
            let fields: Vec<_> =
                rest.by_ref().map(str::trim).take_while(|it| *it != "),").collect();
            lines.push(format!("{line}{}),", fields.join(" ").trim_end_matches(',')));
        } else {
            lines.push(line.to_owned());
        }
    }
    lines.join("\n")
}
