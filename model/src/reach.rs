//! What a build needs, and the errors that stop it.

use petgraph::visit::{Dfs, Walker};

use crate::project::LibraryId;
use crate::{Diagnostic, ItemId, ItemKind, Model, check};

impl Model {
    /// The items that a build contains, in the order of declaration: all that the tasks reach,
    /// what is marked `linkalways` and, if asked, the tests. Unless the project builds only what
    /// is used, its own variable lists are kept too.
    pub fn built_items(&self, with_tests: bool) -> Vec<ItemId> {
        let keeps_lists = !self.project().builds_only_what_is_used;
        let kept = self.included_items().filter(|(_, item)| {
            let own = item.library == LibraryId::PROJECT;
            (own && item.is_test && with_tests)
                || (own && item.kind == ItemKind::VariableList && keeps_lists)
                || (own && check::is_implicit_check(item))
                || ((item.header.has_attribute("linkalways")
                    || self.project().file(item.header.span.file).link_always)
                    && (own || item.kind == ItemKind::VariableList))
        });
        let named = self.task_findings.references.iter().map(|name| self.item_of(name.target));
        self.reached_from(kept.map(|(id, _)| id).chain(named))
    }

    /// The roots and all that they depend on, in the order of declaration.
    pub fn reached_from(&self, roots: impl IntoIterator<Item = ItemId>) -> Vec<ItemId> {
        let graph = self.graph();
        let mut walk = Dfs::empty(graph);
        walk.stack.extend(roots.into_iter().map(ItemId::node));
        let mut reached = Vec::new();
        while let Some(node) = walk.walk_next(graph) {
            let item = graph[node];
            if !self.item(item).is_template {
                reached.push(item);
            }
            let made = self.specialisations.iter().filter(|((template, _), _)| *template == item);
            walk.stack.extend(made.map(|(_, specialised)| specialised.node()));
            if self.is_built_in(item) {
                let bodies = self.routines_of(item).map(|routine| self.body(routine));
                let names = bodies.flat_map(|body| &body.findings.references);
                walk.stack.extend(names.map(|name| self.item_of(name.target).node()));
            }
        }
        reached.sort_unstable();
        reached
    }

    /// The errors that stop a build. Without any, no code of [`built_items`](Self::built_items)
    /// holds an error node or type.
    pub fn blocking_errors(&self, with_tests: bool) -> Vec<Diagnostic> {
        let mut errors = self.errors_in(&self.built_items(with_tests));
        let everywhere = !self.project().builds_only_what_is_used;
        let others = if everywhere { self.diagnostics() } else { &self.task_findings.diagnostics };
        errors.extend(others.iter().filter(|diagnostic| diagnostic.is_error()).cloned());
        crate::report::tidy(self, errors)
    }

    /// The errors in the declarations and bodies of these items.
    pub fn errors_in(&self, items: &[ItemId]) -> Vec<Diagnostic> {
        let found = items.iter().flat_map(|&item| {
            let bodies = self.routines_of(item).map(|routine| &self.body(routine).findings);
            std::iter::once(&*self.item_findings[item.index()]).chain(bodies)
        });
        let diagnostics = found.flat_map(|findings| &findings.diagnostics);
        let errors = diagnostics.filter(|diagnostic| diagnostic.is_error());
        crate::report::tidy(self, errors.cloned().collect())
    }
}
