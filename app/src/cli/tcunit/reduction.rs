//! Leaves out the tests that need code which is not there, so that the others can be built.
//!
//! Text is only ever overwritten with as many bytes, so every position stays true.

use std::collections::HashMap;
use std::time::Duration;

use stator_model::project::Project;
use stator_model::{Diagnostic, ItemId, Model, RoutineId, Rule, Span, Symbol};

use super::sources::Framework;
use crate::cli::testing::{TestResult, Verdict};

const KEPT: &str = "linkalways";

/// The project without those tests, if it has any, and their results.
pub fn without_unavailable_tests(framework: &Framework<'_>) -> (Option<Project>, Vec<TestResult>) {
    let model = framework.model;
    let mut reducer = Reducer { model, project: None, causes: HashMap::new() };
    let mut skipped = Vec::new();
    for &suite in &framework.suites {
        let Some(cause) = reducer.cause(suite) else { continue };
        let header = &model.item(suite).header;
        let mut tests = framework.tests(suite);
        let starts: Vec<_> = tests.iter().map(|test| test.1.offset).collect();
        if let Some(methods) = reducer.separable_methods(suite, &starts) {
            let spans: Vec<_> = methods.iter().map(|&id| model.routine(id).header.span).collect();
            tests.retain(|test| spans.iter().any(|span| span.touches(span.file, test.1.offset)));
            for (&method, &span) in methods.iter().zip(&spans) {
                let name = &model.routine(method).header.name;
                reducer.overwrite(span, &format!("METHOD {name} END_METHOD"));
            }
        } else {
            let empty = format!("FUNCTION_BLOCK {} END_FUNCTION_BLOCK", header.name);
            reducer.overwrite(header.span, &empty);
            if tests.is_empty() {
                tests.push(("all tests".into(), framework.frame(suite, header.name_span.start)));
            }
        }
        skipped.extend(tests.into_iter().map(|(name, place)| TestResult {
            suite: header.name.to_string(),
            name,
            verdict: Verdict::Skipped(cause.clone()),
            place: Some(place),
            details: Vec::new(),
            duration: Duration::ZERO,
        }));
    }
    reducer.release_kept_code();
    (reducer.project, skipped)
}

fn is_absence(error: &Diagnostic) -> bool {
    matches!(error.rule, Rule::MissingLibrary | Rule::UnreadableBody)
}

struct Reducer<'a> {
    model: &'a Model,
    project: Option<Project>,
    causes: HashMap<ItemId, Option<String>>,
}

impl Reducer<'_> {
    /// What an item needs that is not there.
    fn cause(&mut self, item: ItemId) -> Option<String> {
        let model = self.model;
        let find = || model.errors_in(&model.reached_from([item])).into_iter().find(is_absence);
        self.causes.entry(item).or_insert_with(|| find().map(|error| error.message)).clone()
    }

    /// The methods to empty, if that is enough and leaves the other tests as they were.
    fn separable_methods(&mut self, suite: ItemId, tests: &[u32]) -> Option<Vec<RoutineId>> {
        let (model, item) = (self.model, self.model.item(suite));
        let span_of = |method: RoutineId| model.routine(method).header.span;
        let holder = |span: Span| item.methods.iter().copied().find(|&m| span_of(m).contains(span));
        let own = model.errors_in(&[suite]).into_iter().filter(is_absence).map(|error| error.span);
        let mut places: Vec<_> = own.collect();
        for reference in model.references_in(suite) {
            let target = model.item_of(reference.target);
            if model.header(reference.target).name.eq_ignore_ascii_case("TEST_ORDERED") {
                return None;
            } else if target != suite && self.cause(target).is_some() {
                places.push(reference.span);
            }
        }
        let mut methods = Vec::new();
        while let Some(place) = places.pop() {
            let method = holder(place)?;
            if methods.contains(&method) {
                continue;
            }
            methods.push(method);
            let is_whole_test = model.routine(method).parameters.is_empty()
                && tests.iter().any(|&start| span_of(method).touches(place.file, start));
            if !is_whole_test {
                let uses = model
                    .references_in(suite)
                    .filter(|name| name.target == Symbol::Routine(method));
                places.extend(uses.map(|name| name.span));
            }
        }
        Some(methods)
    }

    /// Such code must not come in only because it is marked to be kept.
    fn release_kept_code(&mut self) {
        let model = self.model;
        for (id, item) in model.included_items() {
            let file = model.project().file(item.header.span.file);
            if (item.header.has_attribute(KEPT) || file.link_always) && self.cause(id).is_some() {
                self.project().files[item.header.span.file.0 as usize].link_always = false;
                for (offset, _) in
                    file.text.to_ascii_lowercase().match_indices(&format!("'{KEPT}'"))
                {
                    let start = offset as u32 + 1;
                    self.overwrite(Span { start, end: start + 1, ..item.header.span }, "_");
                }
            }
        }
    }

    fn overwrite(&mut self, span: Span, new: &str) {
        let mut text = self.project().file(span.file).text.to_string();
        let old = &text[span.range()];
        let breaks = old.matches('\n').count().min(old.len().saturating_sub(new.len()));
        let blanks = " ".repeat(old.len().saturating_sub(new.len() + breaks));
        text.replace_range(span.range(), &format!("{new}{}{blanks}", "\n".repeat(breaks)));
        self.project().set_text(span.file, text);
    }

    fn project(&mut self) -> &mut Project {
        self.project.get_or_insert_with(|| self.model.project().clone())
    }
}

#[cfg(test)]
mod tests {
    use stator_model::Analyser;
    use stator_model::project::Dialect;

    use super::*;

    #[test]
    fn kept_code_that_needs_a_missing_library_stays_out_of_the_build() {
        let program = "FUNCTION_BLOCK FB_TestSuite END_FUNCTION_BLOCK
            FUNCTION_BLOCK Suite EXTENDS FB_TestSuite END_FUNCTION_BLOCK
            {attribute 'linkalways'} FUNCTION Mock F_RaiseException(2); END_FUNCTION
            PROGRAM MAIN VAR one : Suite; END_VAR END_PROGRAM";
        let files = [("main.st", program), ("GVL_TcUnit.st", "VAR_GLOBAL n : INT; END_VAR")];
        let project = Project::from_texts(&files, Dialect::Twincat);
        let model =
            Analyser::default().analyse(Project { builds_only_what_is_used: true, ..project });
        assert_eq!(model.blocking_errors(false).len(), 1);
        let (reduced, _) = without_unavailable_tests(&Framework::find(&model).unwrap());
        assert_eq!(Analyser::default().analyse(reduced.unwrap()).blocking_errors(false), []);
    }
}
