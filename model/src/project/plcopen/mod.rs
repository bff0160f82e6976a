//! PLCopen XML, with the extensions of CODESYS and TwinCAT.
//!
//! An export also carries the project's own files. An import takes those, unless another tool has
//! changed the rest of the document since.

mod charts;
mod declarations;
mod export;
mod import;
mod variables;

use std::path::{Component, Path, PathBuf};

use roxmltree::Node;

pub use self::export::{Charts, Export, export};
pub use self::variables::{element, extension, formatted};
use super::error::{ProjectError, Result};
use super::twincat::xml;
pub use super::twincat::xml::escape;
use super::{OpenOptions, Project, Settings, disk, settings, write_atomically};

const CODESYS: &str = "http://www.3s-software.com/plcopenxml/";
const SOURCES: &str = "urn:stator:plcopen:sources:1";
/// Deeper documents are refused, since types and values are read recursively.
const DEEPEST: usize = 200;

/// A document as the files of a new project.
pub struct Import {
    /// Relative paths and their texts.
    pub files: Vec<(PathBuf, String)>,
    /// What could not be converted, by name.
    pub omissions: Vec<String>,
    /// The project with the positions that its charts had, if any had some.
    pub charts: Option<Project>,
}

pub fn import(path: &Path) -> Result<Import> {
    let file = disk::read(path)?;
    if let Some(offset) =
        file.text.find("<!DOCTYPE").filter(|&at| !file.text[..at].contains("<project"))
    {
        let message = "a document type is refused, since its entities could expand without limit";
        return Err(ProjectError::at(path, &file.text, offset, message));
    }
    let document = xml::parse(path, &file.text)?;
    let root = document.root_element();
    if !xml::is(root, "project") || xml::child(root, "types").is_none() {
        return Err(xml::error(
            path,
            root,
            "this is no PLCopen XML: it has no <project> with <types>",
        ));
    }
    if let Some(node) = root.descendants().find(|node| node.ancestors().nth(DEEPEST).is_some()) {
        return Err(xml::error(
            path,
            node,
            format!("elements are nested more than {DEEPEST} deep"),
        ));
    }
    let own = own_files(root);
    let settings = own.iter().find(|file| file.0 == Path::new(settings::FILE_NAME));
    let settings = settings.and_then(|file| Settings::parse(path, &file.1).ok());
    let mut converted = import::convert(root, settings.as_ref());
    let Some(settings) = settings else { return Ok(converted) };

    let sources = own.iter().filter(|file| disk::has_ending(&file.0, &["st"]));
    let sources: Vec<_> =
        sources.filter_map(|(path, text)| Some((path.to_str()?, text.as_str()))).collect();
    let mut project = Project::from_texts(&sources, settings.dialect);
    (project.name, project.tasks) = (settings.name.clone(), settings.tasks.clone());
    let again = export(&project, &own_charts(root)).text;
    let is_unchanged = xml::parse(path, &again).is_ok_and(|again| {
        import::convert(again.root_element(), Some(&settings)).files == converted.files
    });
    if is_unchanged {
        return Ok(Import { files: own, omissions: Vec::new(), charts: None });
    }
    converted
        .omissions
        .push("the files that Stator exported, since another tool has changed the document".into());
    Ok(converted)
}

/// The files that an export of Stator carries. A path that could lead elsewhere voids them all.
fn own_files(root: Node<'_, '_>) -> Vec<(PathBuf, String)> {
    let file = |node: Node<'_, '_>| {
        let written = node.attribute("path").filter(|path| !path.contains(['\\', ':']))?;
        let is_plain = |part| matches!(part, Component::Normal(name) if !name.as_encoded_bytes().starts_with(b"."));
        let path = PathBuf::from(written);
        let is_safe = path.components().all(is_plain) && disk::has_ending(&path, &["st", "ron"]);
        is_safe.then(|| (path, text_of(node)))
    };
    carried(root, "File").map(file).collect::<Option<_>>().unwrap_or_default()
}

/// The charts as they were exported, by which a change of them is noticed.
fn own_charts(root: Node<'_, '_>) -> Charts {
    carried(root, "Chart").map(|node| (attribute(node, "name").to_owned(), text_of(node))).collect()
}

fn carried<'a, 'i>(root: Node<'a, 'i>, tag: &'a str) -> impl Iterator<Item = Node<'a, 'i>> {
    let sources = data(root).filter(|data| data.attribute("name") == Some(SOURCES));
    sources.flat_map(|data| data.descendants()).filter(move |node| xml::is(*node, tag))
}

impl Import {
    /// Writes the project into a folder that has none of its files, and opens it.
    pub fn write_to(&self, folder: &Path) -> Result<Project> {
        let places = self.files.iter().map(|file| disk::resolve(folder, &file.0.to_string_lossy()));
        if let Some(taken) = places.into_iter().find(|path| path.symlink_metadata().is_ok()) {
            return Err(ProjectError::new(&taken, "this already exists; import into a new folder"));
        }
        for (path, text) in &self.files {
            write_atomically(&folder.join(path), text.as_bytes())?;
        }
        Project::open(folder, &OpenOptions::default())
    }
}

fn data<'a, 'i>(node: Node<'a, 'i>) -> impl Iterator<Item = Node<'a, 'i>> {
    xml::children(node, "addData").flat_map(|all| xml::children(all, "data"))
}

/// The last word of an extension's name.
fn kind_of<'a>(data: Node<'a, '_>) -> &'a str {
    data.attribute("name").unwrap_or_default().rsplit('/').next().unwrap_or_default()
}

/// The contents of a node's extensions of one kind.
fn extensions<'a, 'i>(node: Node<'a, 'i>, kind: &'a str) -> impl Iterator<Item = Node<'a, 'i>> {
    data(node)
        .filter(move |data| kind_of(*data) == kind)
        .filter_map(|data| data.first_element_child())
}

/// The elements at a path of tags below a node.
fn below<'a, 'i>(node: Node<'a, 'i>, path: &'a str) -> Vec<Node<'a, 'i>> {
    let step =
        |nodes: Vec<_>, tag| nodes.into_iter().flat_map(|node| xml::children(node, tag)).collect();
    path.split('/').fold(vec![node], step)
}

fn attribute<'a>(node: Node<'a, '_>, name: &str) -> &'a str {
    node.attribute(name).unwrap_or_default().trim()
}

fn is_set(node: Node<'_, '_>, name: &str) -> bool {
    matches!(attribute(node, name), "true" | "1")
}

/// The text of an element, or of the XHTML paragraphs inside it.
fn text_of(node: Node<'_, '_>) -> String {
    let piece = |inner: Node<'_, '_>| match inner.text().filter(|_| inner.is_text()) {
        Some(text) if inner.parent() != Some(node) || node.first_element_child().is_none() => {
            text.to_owned()
        }
        _ if xml::is(inner, "br")
            || xml::is(inner, "p") && inner.prev_sibling_element().is_some() =>
        {
            "\n".into()
        }
        _ => String::new(),
    };
    super::encoding::with_line_feeds(&node.descendants().map(piece).collect::<String>())
        .into_owned()
}
