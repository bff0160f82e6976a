//! The devices and servers of `plant.ron`, and the variables that it maps to Modbus.

use std::collections::BTreeMap;
use std::time::Duration;

use super::Checker;
use crate::body::{Expr, ExprKind, Symbol, Value};
use crate::project::Setting;
use crate::project::plant::{
    self, Device, Mapping, Part, Plant, Table, parse_address, parse_network,
};
use crate::syntax::{Node, lex, parse_expression};
use crate::{Elementary, Model, Rule, Span, Storage, Task, Trigger, Type, same_name};

const DEVICE_LIMIT: usize = 64;
const TIMES: std::ops::RangeInclusive<Duration> =
    Duration::from_millis(1)..=Duration::from_secs(3600);

/// What the checker has made of the parts of a project's plant.
#[derive(Clone, Debug, Default)]
pub struct Wiring {
    /// Of each mapping and status variable that is in order.
    pub wires: BTreeMap<Part, Wire>,
    /// The first thing that is wrong with a part. Each is a diagnostic too.
    pub problems: BTreeMap<Part, String>,
    /// For each expression in the settings, what its names mean, in their order.
    names: BTreeMap<String, Vec<Symbol>>,
}

#[derive(Clone, Debug)]
pub struct Wire {
    /// A fixed place of a scalar, a STRING or an array of scalars.
    pub place: Expr,
    /// How many bits or registers it takes.
    pub length: u32,
    /// What each element of an output gets while the program is not running, unless it is held.
    pub safe: Option<Value>,
}

type Checked<T = ()> = Result<T, String>;

fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(otherwise()) }
}

fn address(text: &str, example: &str) -> Checked {
    require(!text.trim().is_empty(), || "it needs an address".into())?;
    require(parse_address(text, 0).is_some(), || {
        format!("\"{text}\" is not an IP address with an optional port, such as {example}")
    })
}

fn server(listen: &str, clients: &[String]) -> Checked {
    address(listen, "127.0.0.1")?;
    require(!clients.is_empty(), || "it needs a list of the clients that it allows".into())?;
    clients.iter().try_for_each(|client| {
        require(parse_network(client).is_some(), || {
            format!("\"{client}\" is not a client such as 192.0.2.7 or 192.0.2.0/24")
        })
    })
}

fn device(device: &Device, earlier: &[Device], tasks: &[Task]) -> Checked {
    require(earlier.len() < DEVICE_LIMIT, || format!("a controller polls {DEVICE_LIMIT} devices"))?;
    require(!device.name.trim().is_empty(), || "it needs a name".into())?;
    require(!earlier.iter().any(|other| same_name(&other.name, &device.name)), || {
        "another device has this name".into()
    })?;
    address(&device.address, "192.0.2.7:502")?;
    require(TIMES.contains(&device.interval) && TIMES.contains(&device.timeout), || {
        "its interval and time-out must lie between 1ms and 1h".into()
    })?;
    let is_meant = |task: &Task| {
        same_name(&task.name, &device.task) && matches!(task.trigger, Trigger::Cyclic(_))
    };
    require(device.task.is_empty() || tasks.iter().any(is_meant), || {
        format!("there is no cyclic task `{}`", device.task)
    })?;
    require(!device.inputs.is_empty() || !device.outputs.is_empty(), || {
        "it needs an input or an output".into()
    })
}

/// Whether two fixed places are written alike.
fn is_same(one: &Expr, other: &Expr) -> bool {
    match (&one.kind, &other.kind) {
        (ExprKind::Variable(a), ExprKind::Variable(b)) => a == b,
        (ExprKind::Program(a), ExprKind::Program(b)) => a == b,
        (ExprKind::Direct(a), ExprKind::Direct(b)) => a == b,
        (ExprKind::Field(a, x), ExprKind::Field(b, y)) => x == y && is_same(a, b),
        (ExprKind::Part(a, x), ExprKind::Part(b, y)) => x == y && is_same(a, b),
        (ExprKind::Element(a, x), ExprKind::Element(b, y)) => {
            x.iter().map(Expr::as_integer).eq(y.iter().map(Expr::as_integer)) && is_same(a, b)
        }
        _ => false,
    }
}

impl Checker<'_> {
    pub(super) fn plant(&mut self, tasks: &[Task]) -> Wiring {
        let (plant, mut wiring) = (&self.model.project.plant, Wiring::default());
        // The settings are no source file, so their names have no place.
        let nowhere = Span { file: self.scope.file, start: 0, end: 0 };
        self.borrowed_span = Some(nowhere);
        for (index, own) in plant.devices.iter().enumerate() {
            wiring.judge(Part::Device(index), device(own, &plant.devices[..index], tasks));
            if !own.status.trim().is_empty() {
                wiring.connect(Part::Status(index), self.status(&own.status));
            }
            self.mappings(&own.inputs, |row| Part::Input(index, row), &mut wiring);
            self.mappings(&own.outputs, |row| Part::Output(index, row), &mut wiring);
        }
        if let Some(own) = &plant.modbus_server {
            wiring.judge(Part::ModbusServer, server(&own.listen, &own.clients));
            self.mappings(&own.variables, Part::Offered, &mut wiring);
        }
        if let Some(own) = &plant.ads_server {
            wiring.judge(Part::AdsServer, server(&own.listen, &own.clients));
        }
        for text in plant.clone().expressions() {
            let before = self.findings.references.len();
            let _ = self.quietly(text, |checker, node| checker.expression(node, None));
            let meant = self.findings.references.drain(before..).map(|name| name.target);
            wiring.names.insert(text.clone(), meant.collect());
        }
        self.borrowed_span = None;
        wiring.refuse_second_sources();

        for (&part, problem) in &wiring.problems {
            let name = |index: usize| &plant.devices[index].name;
            let at = |mapping: &Mapping| format!("{} {}", mapping.table.name(), mapping.address);
            let subject = match part {
                Part::Device(index) => format!("device `{}`", name(index)),
                Part::Status(index) => format!("the status of `{}`", name(index)),
                Part::Input(index, row) => {
                    format!("{} of `{}`", at(&plant.devices[index].inputs[row]), name(index))
                }
                Part::Output(index, row) => {
                    format!("{} of `{}`", at(&plant.devices[index].outputs[row]), name(index))
                }
                Part::Offered(row) => {
                    let offered = plant.modbus_server.iter().map(|it| at(&it.variables[row]));
                    format!("{} of the Modbus server", offered.collect::<String>())
                }
                Part::ModbusServer => "the Modbus server".into(),
                Part::AdsServer => "the ADS server".into(),
            };
            self.report(Rule::IllegalAddress, nowhere, format!("{subject}: {problem}"))
                .help(format!("correct it on the I/O mapping page, or in {}", plant::FILE_NAME))
                .setting = Some(Setting::Plant(part));
        }
        wiring
    }

    fn mappings(&mut self, list: &[Mapping], part: impl Fn(usize) -> Part, wiring: &mut Wiring) {
        let mut taken = Vec::new();
        for (row, mapping) in list.iter().enumerate() {
            let wire = self.mapping(mapping, part(row));
            // Two variables may read one input.
            if let (Ok(wire), false) = (&wire, matches!(part(row), Part::Input(..))) {
                taken.push((mapping.table, u32::from(mapping.address), row, wire.length));
            }
            wiring.connect(part(row), wire);
        }
        taken.sort();
        for pair in taken.windows(2) {
            let [(table, start, before, length), (next_table, next, row, _)] = *pair else {
                continue;
            };
            let is_free = table != next_table || start + length <= next;
            let taken = || format!("`{}` already takes this address", list[before].variable);
            wiring.judge(part(row), require(is_free, taken));
        }
    }

    fn mapping(&mut self, mapping: &Mapping, part: Part) -> Checked<Wire> {
        let is_output = matches!(part, Part::Output(..));
        require(!is_output || mapping.table.is_writable(), || {
            "an output is a coil or a holding register".into()
        })?;
        require(is_output || mapping.safe.is_empty(), || "only an output has a safe value".into())?;
        let place = self.mapped_place(&mapping.variable)?;
        let length = self.length_in(mapping.table, &place.ty).ok_or_else(|| {
            let fitting = if mapping.table.holds_bits() {
                "BOOL, an integer or an array of those"
            } else {
                "an elementary type, an enumeration, an array of those or a STRING"
            };
            let ty = self.model.type_name(&place.ty);
            format!("`{}` is of type {ty}, and this table takes {fitting}", mapping.variable)
        })?;
        require(u64::from(mapping.address) + length <= 1 << 16, || {
            format!("`{}` takes {length} addresses, and the last one is 65535", mapping.variable)
        })?;
        let safe = match mapping.safe.trim() {
            "" => Some(Value::Integer(0)),
            text if text.eq_ignore_ascii_case(plant::HOLD) => None,
            text => Some(self.safe_value(text, place.ty.innermost())?),
        };
        Ok(Wire { place, length: length as u32, safe })
    }

    fn length_in(&self, table: Table, ty: &Type) -> Option<u64> {
        if let &Type::String { capacity, wide: false } = ty {
            return (!table.holds_bits() && capacity > 0).then(|| u64::from(capacity).div_ceil(2));
        }
        let base = ty.innermost().elementary()?;
        let each = match base {
            Elementary::Bool => 1,
            _ if table.holds_bits() => base.is_integer().then(|| base.bytes() * 8)?,
            _ => base.bytes().div_ceil(2),
        };
        Some(self.model.layout(ty).size.max(1) / base.bytes() * each)
    }

    fn status(&mut self, text: &str) -> Checked<Wire> {
        let place = self.mapped_place(text)?;
        let fits = |base: Elementary| base == Elementary::Bool || base.is_integer();
        require(place.ty.elementary().is_some_and(fits), || {
            format!("`{text}` must be a BOOL, an integer or an enumeration")
        })?;
        Ok(Wire { place, length: 1, safe: None })
    }

    fn mapped_place(&mut self, text: &str) -> Checked<Expr> {
        require(!text.trim().is_empty(), || "it needs a variable".into())?;
        let place = self.quietly(text, |checker, node| checker.expression(node, None))?;
        require(place.is_fixed_place() && self.is_lasting_variable(&place), || {
            format!(
                "`{text}` is no variable with a fixed place: constants, properties, temporary \
                 variables and what a pointer or reference leads to cannot be mapped"
            )
        })?;
        Ok(place)
    }

    fn is_lasting_variable(&self, place: &Expr) -> bool {
        let lasts = |id| {
            let variable = self.model.variable(id);
            !variable.is_constant && !matches!(variable.storage(), Storage::None | Storage::Local)
        };
        match &place.kind {
            ExprKind::Variable(id) => lasts(*id),
            ExprKind::Field(whole, id) => lasts(*id) && self.is_lasting_variable(whole),
            ExprKind::Element(whole, _) | ExprKind::Part(whole, _) => {
                self.is_lasting_variable(whole)
            }
            _ => true,
        }
    }

    fn safe_value(&mut self, text: &str, ty: &Type) -> Checked<Value> {
        require(!ty.is_string(), || {
            format!("the safe value of a STRING is empty or `{}`", plant::HOLD)
        })?;
        let value = self.quietly(text, |checker, node| {
            let value = checker.value_of_type(node, ty);
            checker.evaluate_stored(&value, ty)
        });
        value
            .and_then(|value| value.ok_or_else(|| "it is not constant".into()))
            .map_err(|reason| format!("`{text}` cannot be its safe value: {reason}"))
    }

    /// Checks an expression, and gives the first complaint in place of reporting it.
    fn quietly<T>(&mut self, text: &str, check: impl FnOnce(&mut Self, Node) -> T) -> Checked<T> {
        let parse = parse_expression(text);
        let node = parse.root().nodes().next().filter(|_| parse.errors.is_empty());
        let node = node.ok_or_else(|| format!("`{text}` is not written as in ST"))?;
        let before = self.findings.diagnostics.len();
        let result = check(self, node);
        let mut complaints = self.findings.diagnostics.drain(before..);
        // A value that is cut to fit is only a warning in a program.
        let first = complaints.find(|it| it.is_error() || it.rule == Rule::LossyConversion);
        first.map_or(Ok(result), |complaint| Err(complaint.message.replace("``", "it")))
    }
}

impl Model {
    /// The project's plant after a symbol has got another name, if that changes it.
    pub(crate) fn plant_after_renaming(&self, symbol: Symbol, name: &str) -> Option<Plant> {
        let (mut plant, old) = (self.project.plant.clone(), &self.header(symbol).name);
        for text in plant.expressions() {
            let meant = self.wiring.names.get(text).into_iter().flatten();
            let mut namesakes = meant.filter(|&&other| same_name(&self.header(other).name, old));
            let words = lex(text).into_iter().map(|lexeme| &text[lexeme.range]);
            let mut is_renamed = |word| same_name(word, old) && namesakes.next() == Some(&symbol);
            *text = words.map(|word| if is_renamed(word) { name } else { word }).collect();
        }
        (plant != self.project.plant).then_some(plant)
    }
}

impl Wiring {
    fn judge(&mut self, part: Part, verdict: Checked) {
        if let Err(problem) = verdict {
            self.problems.entry(part).or_insert(problem);
        }
    }

    fn connect(&mut self, part: Part, wire: Checked<Wire>) {
        let verdict = wire.map(|wire| drop(self.wires.insert(part, wire)));
        self.judge(part, verdict);
    }

    /// A variable that two inputs set would take whichever came last.
    fn refuse_second_sources(&mut self) {
        let is_set = |(part, _): &(&Part, &Wire)| matches!(part, Part::Input(..) | Part::Status(_));
        let set: Vec<_> = self.wires.iter().filter(is_set).collect();
        for (index, (part, wire)) in set.iter().enumerate() {
            if set[..index].iter().any(|(_, earlier)| is_same(&earlier.place, &wire.place)) {
                let problem = "another input or status already sets this variable";
                self.problems.entry(**part).or_insert(problem.into());
            }
        }
    }
}
