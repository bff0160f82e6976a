//! Writes a project's own code as a document of version 2.01.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use super::SOURCES;
use super::variables::{Source, attributes, element, extension, formatted, optional};
use super::xml::escape;
use crate::project::twincat::cfc::CHART_PRAGMA;
use crate::project::{
    LibraryId, Location, Project, Settings, TaskSettings, disk, format_time, settings,
};
use crate::syntax::{Element, Node, Pragma, SyntaxKind as K, parse};

pub struct Export {
    pub text: String,
    /// What other tools will not find in the document, or will find changed.
    pub omissions: Vec<String>,
}

/// For the bodies that are to be graphical, such as `FB_Pump.Start`, the content of their `<body>`.
pub type Charts = BTreeMap<String, String>;

#[derive(Default)]
struct Exporter {
    charts: Charts,
    types: String,
    pous: String,
    globals: String,
    /// The resources of a CONFIGURATION, and its name.
    configuration: Option<(String, String)>,
    added: String,
    has_main: bool,
    omissions: Vec<String>,
}

/// A POU or member cut into the texts that the document keeps apart.
struct Parts<'a> {
    declaration: String,
    /// Each with the offset at which the comments before it begin, and its pragmas.
    members: Vec<(Node<'a>, usize, Vec<&'a str>)>,
    body: String,
}

pub fn export(project: &Project, charts: &Charts) -> Export {
    let mut exporter = Exporter { charts: charts.clone(), ..Exporter::default() };
    let mut carried = String::new();
    let is_xml = |letter: &char| {
        !letter.is_control() && *letter < '\u{FFFE}'
            || matches!(letter, '\n' | '\t' | '\u{10000}'..)
    };
    for file in project.files.iter().filter(|file| file.library == LibraryId::PROJECT) {
        let text: String =
            file.text.replace(&format!("{CHART_PRAGMA}\n"), "").chars().filter(is_xml).collect();
        let parsed = parse(&text);
        if !parsed.errors.is_empty() {
            exporter
                .omissions
                .push(format!("parts of {}, which has syntax errors", file.path.display()));
        }
        exporter.omissions.extend(ties_to_the_file(parsed.root(), &file.path));
        exporter.declarations(Source(&text), parsed.root(), &file.list_name);
        carried += &carry(&file.path.with_file_name(format!("{}.st", file.list_name)), &text);
    }
    let stored = project.settings().unwrap_or_default();
    let settings = Settings {
        name: project.name.clone(),
        dialect: project.dialect,
        tasks: project.tasks.clone(),
        libraries: Vec::new(),
        ..stored
    };
    carried += &carry(Path::new(settings::FILE_NAME), &settings.to_ron());
    if let Location::Folder(root) = &project.location {
        let others = disk::walk(root, |inner| !Settings::path(inner).exists())
            .unwrap_or_default()
            .files
            .into_iter();
        for path in
            others.filter(|path| disk::has_ending(path, &["ron"]) && *path != Settings::path(root))
        {
            carried += &disk::read(&path)
                .map(|file| carry(&project.relative(&path), &file.text))
                .unwrap_or_default();
        }
    }
    carried.extend(
        charts.iter().map(|(name, body)| element("Chart", &[("name", name)], &escape(body))),
    );
    let own = project.library(LibraryId::PROJECT);
    let libraries = own
        .references
        .iter()
        .filter(|used| !project.library(used.library).built_in)
        .map(|used| &used.namespace);
    exporter
        .omissions
        .extend(libraries.map(|name| format!("the library {name}; export it on its own")));
    exporter.document(project, &carried)
}

/// What means something else once each POU stands alone.
fn ties_to_the_file(root: Node<'_>, path: &Path) -> Vec<String> {
    let between =
        root.elements().filter_map(Element::into_token).filter(|token| token.kind == K::Pragma);
    let steering = between.filter(|token| {
        matches!(Pragma::read(token.text), Pragma::Define(..) | Pragma::Undefine(_) | Pragma::If(_))
    });
    let mut ties: Vec<_> =
        steering.map(|token| format!("`{}`, which stands outside every POU", token.text)).collect();
    let mut tokens = root.descendants().filter_map(Element::into_token);
    if tokens.any(|token| token.text.eq_ignore_ascii_case("__POSITION")) {
        ties.push(format!("the lines of {}, so __POSITION() gives others", path.display()));
    }
    ties
}

fn carry(path: &Path, text: &str) -> String {
    let inside: Vec<_> = path.iter().map(|part| part.to_string_lossy()).collect();
    let inside = if path.is_absolute() { &inside[inside.len() - 1..] } else { &inside[..] };
    element("File", &[("path", &inside.join("/"))], &escape(text))
}

impl Exporter {
    fn document(mut self, project: &Project, carried: &str) -> Export {
        let (name, resources) = self.configuration.take().unwrap_or_else(|| {
            let programs = vec!["MAIN".to_owned()];
            let main = [TaskSettings {
                name: "PlcTask".into(),
                interval: Duration::from_millis(10),
                priority: 20,
                watchdog: None,
                programs,
            }];
            let tasks =
                if project.tasks.is_empty() && self.has_main { &main[..] } else { &project.tasks };
            let task = |task: &TaskSettings| {
                let calls: String = task
                    .programs
                    .iter()
                    .map(|name| element("pouInstance", &[("name", name), ("typeName", name)], ""))
                    .collect();
                let (interval, priority) =
                    (format!("T#{}", format_time(task.interval)), task.priority.to_string());
                element(
                    "task",
                    &[("name", &task.name), ("interval", &interval), ("priority", &priority)],
                    &calls,
                )
            };
            let content =
                tasks.iter().map(task).collect::<String>() + &std::mem::take(&mut self.globals);
            ("Device".into(), element("resource", &[("name", "Application")], &content))
        });
        let configuration =
            element("configuration", &[("name", &name)], &(resources + &self.globals));
        let scaling = element("scaling", &[("x", "1"), ("y", "1")], "");
        let scalings: String =
            ["fbd", "ld", "sfc"].iter().map(|tag| element(tag, &[], &scaling)).collect();
        let sources = element("Sources", &[("xmlns", "")], carried);
        self.added +=
            &element("data", &[("name", SOURCES), ("handleUnknown", "discard")], &sources);
        // The same project gives the same bytes, so the date says nothing.
        let header = [
            ("companyName", ""),
            ("productName", "Stator"),
            ("productVersion", env!("CARGO_PKG_VERSION")),
            ("creationDateTime", "1970-01-01T00:00:00"),
        ];
        let content = [
            element("fileHeader", &header, ""),
            element(
                "contentHeader",
                &[("name", &project.name)],
                &element("coordinateInfo", &[], &scalings),
            ),
            element(
                "types",
                &[],
                &(element("dataTypes", &[], &self.types) + &element("pous", &[], &self.pous)),
            ),
            element("instances", &[], &element("configurations", &[], &configuration)),
            element("addData", &[], &self.added),
        ];
        let root = element(
            "project",
            &[("xmlns", "http://www.plcopen.org/xml/tc6_0201")],
            &content.concat(),
        );
        Export {
            text: format!("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n{root}"),
            omissions: self.omissions,
        }
    }

    fn declarations(&mut self, source: Source<'_>, parent: Node<'_>, list_name: &str) {
        let mut start = parent.child(K::Path).map_or(0, |path| path.end() as usize);
        let (mut lists, mut plain) = (Vec::new(), String::new());
        for (node, pragmas) in
            parent.nodes_with_pragmas().filter(|(node, _)| node.kind() != K::Path)
        {
            let whole = source.0[start.min(node.start() as usize)..node.end() as usize].trim();
            match node.kind() {
                K::Pou => self.pou(source, node, start, &pragmas),
                K::Types => self.types(source, node, whole, &pragmas),
                K::Section if node.has(K::VarGlobalKw) => {
                    lists.push((node, attributes(&pragmas)));
                    plain += &format!("{whole}\n");
                }
                K::Configuration => self.configuration(source, node),
                K::Namespace => {
                    let name = node.child(K::Path).map_or("", |path| source.of(path));
                    self.omissions.push(format!(
                        "the namespace {name}; what it declares is exported without it"
                    ));
                    self.declarations(source, node, list_name);
                }
                _ => self.omit(source, node),
            }
            start = node.end() as usize;
        }
        for (index, (list, mut added)) in lists.into_iter().enumerate() {
            added += &if index == 0 { plain_text(&plain) } else { String::new() };
            self.globals += &source.section(list, Some(list_name), &added);
        }
    }

    fn omit(&mut self, source: Source<'_>, node: Node<'_>) {
        self.omissions.extend(source.of(node).lines().next().map(|line| format!("`{line}`")));
    }

    fn types(&mut self, source: Source<'_>, types: Node<'_>, whole: &str, shared: &[&str]) {
        let is_alone = types.nodes().count() == 1;
        for (node, pragmas) in types.nodes_with_pragmas() {
            let pragmas = [shared, &pragmas].concat();
            let text = if is_alone {
                whole.to_owned()
            } else {
                format!("{}\nTYPE {}\nEND_TYPE", pragmas.join("\n"), source.of(node))
            };
            let bases = extension(
                "datatypeinheritance",
                &optional("Inheritance", &inheritance(source, node)),
            );
            let added = element(
                "addData",
                &[],
                &(attributes(&pragmas) + &bases + &plain_text(text.trim())),
            );
            let name = [("name", source.name(node))];
            match node.type_child().filter(|ty| ty.has(K::UnionKw)) {
                Some(union) => {
                    self.added += &extension(
                        "union",
                        &element("union", &name, &(source.variables(union) + &added)),
                    )
                }
                None => {
                    self.types += &element(
                        "dataType",
                        &name,
                        &(source.type_in("baseType", node) + &source.initial_value(node) + &added),
                    )
                }
            }
        }
    }

    fn pou(&mut self, source: Source<'_>, node: Node<'_>, start: usize, pragmas: &[&str]) {
        let (name, mut parts) = (source.name(node), parts(source, node, start));
        let words: Vec<_> = node.tokens().filter_map(|token| token.kind.text()).collect();
        let kinds = [
            ("PROGRAM", "program"),
            ("FUNCTION", "function"),
            ("FUNCTION_BLOCK", "functionBlock"),
            ("CLASS", "functionBlock"),
            ("INTERFACE", ""),
        ];
        let Some(&(word, kind)) = kinds.iter().find(|kind| words.contains(&kind.0)) else {
            return self.omissions.push(format!("the test {name}"));
        };
        if let Some(class) = node.tokens().find(|token| token.kind.text() == Some("CLASS")) {
            self.omissions
                .push(format!("that {name} is a CLASS; it is exported as a function block"));
            let at = class.start as usize - start;
            parts.declaration.replace_range(at..at + "CLASS".len(), "FUNCTION_BLOCK");
        }
        self.has_main |= word == "PROGRAM" && name.eq_ignore_ascii_case("MAIN");
        let (mut methods, mut properties, mut actions) = (Vec::new(), Vec::new(), String::new());
        for (member, start, pragmas) in &parts.members {
            let attributes = [("name", source.name(*member))];
            let content = self.member(
                source,
                *member,
                *start,
                pragmas,
                Some(name).filter(|_| !kind.is_empty()),
            );
            match member.kind() {
                K::Method => methods.push(element("Method", &attributes, &content)),
                K::Property => properties.push(element("Property", &attributes, &content)),
                _ => actions += &element("action", &attributes, &content),
            }
        }
        let plain = plain_text(parts.declaration.trim());
        if kind.is_empty() {
            let members = optional("Methods", &methods.concat())
                + &optional("Properties", &properties.concat());
            let content = optional("Inheritance", &inheritance(source, node))
                + &members
                + &element("addData", &[], &(attributes(pragmas) + &plain));
            return self.added +=
                &extension("interface", &element("Interface", &[("name", name)], &content));
        }
        let members = methods
            .iter()
            .map(|xml| extension("method", xml))
            .chain(properties.iter().map(|xml| extension("property", xml)));
        let added = element("addData", &[], &(members.collect::<String>() + &plain));
        let content = interface(source, node, pragmas)
            + &optional("actions", &actions)
            + &self.body(name, &parts.body)
            + &added;
        self.pous += &element("pou", &[("name", name), ("pouType", kind)], &content);
    }

    /// `owner` is the name of what holds it, unless that is an interface.
    fn member(
        &mut self,
        source: Source<'_>,
        node: Node<'_>,
        start: usize,
        pragmas: &[&str],
        owner: Option<&str>,
    ) -> String {
        let parts = parts(source, node, start);
        let own = match node.kind() {
            K::Accessor if node.has(K::GetKw) => "GET",
            K::Accessor => "SET",
            _ => source.name(node),
        };
        let title = owner.map(|owner| format!("{owner}.{own}"));
        if node.kind() == K::Action {
            return self.body(&title.unwrap_or_default(), &parts.body);
        }
        let mut content = interface(source, node, pragmas);
        for (accessor, start, pragmas) in &parts.members {
            let tag = if accessor.has(K::GetKw) { "GetAccessor" } else { "SetAccessor" };
            content += &element(
                tag,
                &[],
                &self.member(source, *accessor, *start, pragmas, title.as_deref()),
            );
        }
        if let Some(title) = title.filter(|_| node.kind() != K::Property) {
            content += &self.body(&title, &parts.body);
        }
        let mut declaration = parts.declaration;
        if let Some(word) =
            node.token(K::GetKw).or(node.token(K::SetKw)).filter(|_| node.kind() == K::Accessor)
        {
            declaration.replace_range(word.start as usize - start..word.end() as usize - start, "");
        }
        content + &formatted("InterfaceAsPlainText", declaration.trim())
    }

    fn body(&mut self, name: &str, text: &str) -> String {
        if let Some(chart) = self.charts.get(name) {
            return element("body", &[], chart);
        }
        if text.contains("{unreadable '") {
            self.omissions.push(format!("the body of {name}, which Stator cannot read"));
        }
        element("body", &[], &formatted("ST", text.trim_end().trim_start_matches('\n')))
    }

    fn configuration(&mut self, source: Source<'_>, node: Node<'_>) {
        let mut resources = String::new();
        for holder in node.children(K::Resource).chain([node]) {
            let call = |call: Node<'_>| {
                let ty = call.child(K::NamedType).map_or("", |ty| source.of(ty));
                element("pouInstance", &[("name", source.name(call)), ("typeName", ty)], "")
            };
            let calls = |task: Option<&str>| -> String {
                let is_its = |call: &Node<'_>| {
                    call.child(K::NameRef).map(|name| source.of(name).to_uppercase())
                        == task.map(str::to_uppercase)
                };
                holder.children(K::ProgramInstance).filter(is_its).map(call).collect()
            };
            let task = |task: Node<'_>| {
                let value = |name: &'static str| {
                    let mut arguments = task.children(K::Arguments).flat_map(Node::nodes);
                    let argument = arguments
                        .find(|argument| source.name(*argument).eq_ignore_ascii_case(name))?;
                    Some((name, source.of(argument.nodes().last()?)))
                };
                let attributes = [
                    Some(("name", source.name(task))),
                    value("single"),
                    value("interval"),
                    value("priority").or(Some(("priority", "0"))),
                ];
                element(
                    "task",
                    &attributes.into_iter().flatten().collect::<Vec<_>>(),
                    &calls(Some(source.name(task))),
                )
            };
            let content = holder.children(K::Task).map(task).collect::<String>() + &calls(None);
            if !content.is_empty() {
                resources += &element("resource", &[("name", source.name(holder))], &content);
            }
            for inner in holder.nodes() {
                match inner.kind() {
                    K::Section if inner.has(K::VarGlobalKw) => {
                        self.globals += &source.section(inner, None, "")
                    }
                    K::Section => self.omit(source, inner),
                    K::ProgramInstance if inner.child(K::Arguments).is_some() => {
                        self.omissions.push(format!(
                            "the arguments of the program instance {}",
                            source.name(inner)
                        ));
                    }
                    _ => {}
                }
            }
        }
        self.configuration = Some((source.name(node).to_owned(), resources));
    }
}

fn parts<'a>(source: Source<'_>, node: Node<'a>, start: usize) -> Parts<'a> {
    let is_content = |node: &Node<'_>| {
        matches!(
            node.kind(),
            K::Section | K::Method | K::Property | K::Action | K::Accessor | K::Block
        )
    };
    let is_closing = |kind: K| kind.text().is_some_and(|word| word.starts_with("END_"));
    let end =
        node.tokens().find(|token| is_closing(token.kind)).map_or(node.end(), |token| token.start)
            as usize;
    let header = node
        .tokens()
        .filter(|token| !token.kind.is_trivia() && !is_closing(token.kind))
        .map(|token| token.end());
    let mut done = header
        .chain(node.nodes().filter(|inner| !is_content(inner)).map(Node::end))
        .max()
        .unwrap_or(0) as usize;
    done = done.clamp(start, end.max(start));
    let mut parts = Parts {
        declaration: source.0[start..done].to_owned(),
        members: Vec::new(),
        body: String::new(),
    };
    for (inner, pragmas) in node.nodes_with_pragmas().filter(|(inner, _)| is_content(inner)) {
        let stop = (inner.end() as usize).max(done);
        match inner.kind() {
            K::Section => parts.declaration += &source.0[done..stop],
            K::Block => parts.body += &source.0[done..stop],
            _ => parts.members.push((inner, done, pragmas)),
        }
        done = stop;
    }
    parts.body += &source.0[done..end.max(done)];
    parts
}

fn plain_text(text: &str) -> String {
    extension("interfaceasplaintext", &formatted("InterfaceAsPlainText", text))
}

fn inheritance(source: Source<'_>, node: Node<'_>) -> String {
    let clause = |kind, tag| -> String {
        node.children(kind)
            .flat_map(Node::nodes)
            .map(|base| element(tag, &[], &escape(source.of(base))))
            .collect()
    };
    clause(K::Extends, "Extends") + &clause(K::Implements, "Implements")
}

fn interface(source: Source<'_>, node: Node<'_>, pragmas: &[&str]) -> String {
    let is_written = |word: &&str| {
        node.tokens()
            .any(|token| token.kind.text().is_some_and(|own| own.eq_ignore_ascii_case(word)))
    };
    let words: Vec<_> = ["Private", "Protected", "Internal", "Abstract", "Final"]
        .into_iter()
        .filter(is_written)
        .map(|word| (word, "true"))
        .collect();
    let access =
        if words.is_empty() { String::new() } else { element("AccessModifiers", &words, "") };
    let bases = extension("pouinheritance", &optional("Inheritance", &inheritance(source, node)));
    let added = optional(
        "addData",
        &(bases + &extension("accessmodifiers", &access) + &attributes(pragmas)),
    );
    element(
        "interface",
        &[],
        &(source.type_in("returnType", node) + &source.sections(node, None) + &added),
    )
}
