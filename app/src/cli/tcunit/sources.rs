//! Finds TcUnit, its suites and their tests in the source code.

use stator_controller::StackFrame;
use stator_model::project::LibraryId;
use stator_model::syntax::lex;
use stator_model::{ItemId, Model};

pub struct Framework<'a> {
    pub model: &'a Model,
    /// The path of TcUnit's global variables.
    pub globals: String,
    /// The types of suite that the program contains.
    pub suites: Vec<ItemId>,
}

impl<'a> Framework<'a> {
    pub fn find(model: &'a Model) -> Option<Self> {
        let named = |name: &str| {
            model.included_items().find(|(_, item)| item.header.name.eq_ignore_ascii_case(name))
        };
        let (base, globals) = (named("FB_TestSuite")?.0, named("GVL_TcUnit")?.0);
        let mut suites = model.built_items(false);
        suites.retain(|&item| item != base && model.is_subtype(item, base));
        (!suites.is_empty()).then(|| Self { model, globals: model.qualified_name(globals), suites })
    }

    pub fn project_name(&self) -> &str {
        &self.model.project().name
    }

    /// An instance path without the project's name, as TcUnit reports it.
    pub fn short_path<'p>(&self, path: &'p str) -> &'p str {
        let name = format!("{}.", self.model.project().library(LibraryId::PROJECT).name);
        let after = |path: &'p str| path.split_once(&name).map_or(path, |(_, rest)| rest);
        after(after(path))
    }

    /// Where a suite begins a test, or else where the suite is declared.
    pub fn place(&self, type_name: &str, test: &str) -> Option<StackFrame> {
        let suite =
            *self.suites.iter().find(|&&suite| self.model.qualified_name(suite) == type_name)?;
        let begins = |item| {
            self.beginnings(item)
                .into_iter()
                .find(|found| found.0 == test)
                .map(|found| (item, found.1))
        };
        let declared = (suite, self.model.item(suite).header.name_span.start);
        let (item, offset) = self.lineage(suite).find_map(begins).unwrap_or(declared);
        Some(self.frame(item, offset))
    }

    pub fn tests(&self, suite: ItemId) -> Vec<(String, StackFrame)> {
        let own = |item| {
            self.beginnings(item)
                .into_iter()
                .map(move |(name, offset)| (name, self.frame(item, offset)))
        };
        self.lineage(suite).flat_map(own).collect()
    }

    fn lineage(&self, suite: ItemId) -> impl Iterator<Item = ItemId> {
        self.model.lineage(suite).filter(|item| self.suites.contains(item))
    }

    /// The name and offset of each `TEST('name')`. A name that is no literal is the method's.
    fn beginnings(&self, item: ItemId) -> Vec<(String, u32)> {
        let span = self.model.item(item).header.span;
        let text = self.model.text(span);
        let lexemes = lex(text).into_iter().filter(|lexeme| !lexeme.kind.is_trivia());
        let words: Vec<_> = lexemes
            .map(|lexeme| (&text[lexeme.range.clone()], lexeme.range.start as u32))
            .collect();
        let beginning = |words: &[(&str, u32)]| {
            let is_call =
                ["TEST", "TEST_ORDERED"].iter().any(|name| words[0].0.eq_ignore_ascii_case(name));
            if !is_call || words[1].0 != "(" {
                return None;
            }
            let offset = span.start + words[0].1;
            let argument = if words[3].0 == ":=" { words[4].0 } else { words[2].0 };
            let method = || {
                let mut methods =
                    self.model.item(item).methods.iter().map(|&id| &self.model.routine(id).header);
                methods
                    .find(|header| header.span.touches(span.file, offset))
                    .map(|header| header.name.as_str())
            };
            let name = argument
                .strip_prefix('\'')
                .and_then(|rest| rest.strip_suffix('\''))
                .or_else(method)?;
            Some((name.trim().to_owned(), offset))
        };
        words.windows(5).filter_map(beginning).collect()
    }

    pub fn frame(&self, item: ItemId, offset: u32) -> StackFrame {
        let header = &self.model.item(item).header;
        let file = self.model.project().file(header.span.file);
        StackFrame {
            routine: header.name.to_string(),
            file: file.path.to_string_lossy().replace('\\', "/"),
            line: file.position(offset).line,
            offset,
            built_in: false,
            instance: None,
        }
    }
}
