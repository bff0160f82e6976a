//! What commands and requests do to an open project.

use std::path::{Path, PathBuf};

use stator_diagrams::cfc::Sheet;

use super::building::Purpose;
use super::layout::{Layout, Pane};
use super::{Tab, Workspace};
use crate::window::command::{Command, Needs};
use crate::window::dialogs::Dialog;
use crate::window::editor::Editor;
use crate::window::job;
use crate::window::request::{Request, Requests};
use crate::window::session::{Place, file_name};

const MOST_JUMPS: usize = 100;

impl Workspace {
    pub fn can(&self, command: Command) -> bool {
        if let Some(can) = self.can_online(command) {
            return can;
        }
        match (command, command.needs()) {
            (Command::Undo | Command::Redo, _) => self.session.can_undo(command == Command::Redo),
            (Command::Back, _) => !self.back.is_empty(),
            (Command::Forward, _) => !self.forward.is_empty(),
            (Command::Cancel, _) => self.building.activity().is_some() || self.waits_for_checker(),
            (_, Needs::Nothing | Needs::Project) => true,
            (_, Needs::Editor) => matches!(self.layout.document(), Tab::Editor(_)),
            (_, Needs::Controller) => self.online.chosen().is_online(),
        }
    }

    pub fn carry_out(&mut self, request: Request, requests: &mut Requests) {
        self.follow_documents();
        match request {
            Request::Open(place) => {
                self.previewed.take_if(|path| *path == place.path);
                self.jump(place, true);
            }
            Request::Visit(place) => self.visit(place, requests),
            Request::Preview(place) => self.preview(place),
            Request::OpenOther(path) if self.views.class_diagram.open(&path) => {
                self.show_tab(Tab::ClassDiagram)
            }
            Request::OpenOther(ref path) if let Some(title) = Sheet::title_of(path) => {
                self.show_tab(Tab::Chart(title.to_owned()))
            }
            Request::OpenOther(path) => requests.inform(format!(
                "{} is listed in the project, but is not compiled.",
                file_name(&path)
            )),
            Request::ShowTab(tab) => self.show_tab(tab),
            Request::CloseTab(Tab::Editor(path)) if self.session.unsaved().contains(&path) => {
                self.dialog =
                    Some(Dialog::unsaved(vec![path.clone()], Request::CloseTab(Tab::Editor(path))));
            }
            Request::CloseTab(tab) => self.layout.close(&tab),
            Request::ShowFound(found) => {
                self.views.references = found;
                self.show_tab(Tab::References);
            }
            Request::ShowHierarchy(hierarchy) => {
                self.views.hierarchy = hierarchy;
                self.show_tab(Tab::Hierarchy);
            }
            Request::Watch(path) => {
                self.views.watch.add(path, &mut self.online);
                self.show_tab(Tab::Watch);
            }
            Request::Online(errand) => self.run_errand(errand, requests),
            Request::Dialog(dialog) => self.dialog = Some(dialog),
            // These are the workbench's own.
            Request::Command(_) | Request::Notice(_) | Request::Leave(_) | Request::LeaveNow(_) => {
                requests.push(request)
            }
        }
    }

    pub fn run(&mut self, command: Command, requests: &mut Requests) {
        if command.needs_meaning() && !self.session.is_checked() {
            return self.waiting.push(command);
        }
        if self.run_online(command, requests) {
            return;
        }
        let here = self.editor().map(Editor::place);
        match command {
            Command::Save if here.is_some() => {
                self.save(Vec::from_iter(here.map(|place| place.path)), requests)
            }
            // A diagram is a view of many files.
            Command::Save | Command::SaveAll => self.save(self.session.unsaved(), requests),
            Command::ExportPlcopen => {
                requests.push(Request::Dialog(Dialog::export_plcopen(&self.session)))
            }
            Command::Undo | Command::Redo => self.undo(command == Command::Redo, requests),
            Command::CloseTab => requests.push(Request::CloseTab(self.layout.focused().clone())),
            Command::NextTab | Command::PreviousTab => {
                self.layout
                    .neighbour(command == Command::PreviousTab)
                    .into_iter()
                    .for_each(|tab| self.show_tab(tab));
            }
            Command::Back | Command::Forward => self.retrace(command == Command::Forward),
            Command::NextProblem => self.next_problem(here, requests),
            Command::FindInProject => {
                let phrase = self.editor().and_then(Editor::selected_phrase).map(str::to_owned);
                self.views.search.begin(phrase);
                self.show_tab(Tab::Search);
            }
            Command::NewItem => self.dialog = Some(Dialog::new_item(&self.folder_of(here))),
            Command::NewMember => {
                match here.and_then(|place| Dialog::new_member(&self.session, &place)) {
                    Some(dialog) => self.dialog = Some(dialog),
                    None => requests.inform(
                        "Put the cursor in a program, function block, class or interface first.",
                    ),
                }
            }
            Command::Settings => requests
                .report(Dialog::settings(&self.session).map(|dialog| self.dialog = Some(dialog))),
            Command::Build => self.build(Purpose::Report, requests),
            Command::RunTests => self.build(Purpose::Test, requests),
            Command::Cancel => self.cancel(),
            Command::ToggleTree => self.tree_hidden ^= true,
            Command::FocusTree => {
                self.tree_hidden = false;
                self.tree.focus();
            }
            Command::ShowIoMapping => self.show_tab(Tab::IoMapping),
            Command::ShowClassDiagram => self.show_tab(Tab::ClassDiagram),
            Command::ToggleChart | Command::ChartBesideText => {
                self.toggle_chart(command == Command::ChartBesideText, requests)
            }
            Command::ShowProblems => self.show_tab(Tab::Problems),
            Command::ShowOutput => self.show_tab(Tab::Output),
            Command::ShowTests => self.show_tab(Tab::Tests),
            Command::ShowWatch => self.show_tab(Tab::Watch),
            Command::ShowLog => self.show_tab(Tab::Log),
            Command::SplitRight | Command::SplitDown => {
                self.layout.split_off(command == Command::SplitRight)
            }
            Command::ResetLayout => {
                let front = self.layout.document().clone();
                self.layout = Layout::new(Pane::standard(
                    self.layout.tabs().filter(|tab| tab.is_document()).cloned().collect(),
                ));
                self.tree_hidden = false;
                self.show_tab(front);
            }
            _ => {
                if let Some(editor) = here.and_then(|place| self.views.editors.get_mut(&place.path))
                {
                    let ran = job::guarded(|| {
                        editor.run(command, &self.context, &mut self.session, requests)
                    });
                    requests.report(ran);
                }
            }
        }
    }

    fn folder_of(&self, place: Option<Place>) -> PathBuf {
        let own = place.filter(|place| {
            self.session.document(&place.path).is_some_and(|document| document.library.is_none())
        });
        own.and_then(|place| place.path.parent().map(Path::to_owned)).unwrap_or_default()
    }

    pub(super) fn show_tab(&mut self, tab: Tab) {
        let is_document = tab.is_document();
        self.layout.show(tab);
        if is_document {
            self.focus_chart();
        }
        if let Some(editor) = self.editor_mut().filter(|_| is_document) {
            editor.focus();
            self.session.selection = self.editor().map(Editor::place);
        }
    }

    /// A tab that was opened only for a look gives way to the next, so that browsing leaves no trail.
    fn preview(&mut self, place: Place) {
        let is_new = !self.layout.tabs().any(|tab| *tab == Tab::Editor(place.path.clone()));
        let before = if is_new { self.previewed.replace(place.path.clone()) } else { None };
        self.jump(place, false);
        if let Some(path) = before.filter(|path| self.previewed.as_ref() != Some(path)) {
            self.layout.close(&Tab::Editor(path));
        }
    }

    fn jump(&mut self, place: Place, focus: bool) {
        let from = self.editor().map(Editor::place).filter(|from| *from != place);
        self.back.extend(from.and_then(|from| self.session.bookmark(from)));
        self.back.drain(..self.back.len().saturating_sub(MOST_JUMPS));
        self.forward.clear();
        self.go_to(place, focus);
    }

    pub(super) fn go_to(&mut self, place: Place, focus: bool) {
        let Some(editor) = self.views.editor(&self.session, &place.path) else { return };
        editor.jump_to(place.range.clone());
        if focus {
            editor.focus();
        }
        self.layout.show(Tab::Editor(place.path.clone()));
        self.session.selection = Some(place);
    }

    fn retrace(&mut self, forward: bool) {
        let here = self.editor().and_then(|editor| self.session.bookmark(editor.place()));
        let (from, to) = if forward {
            (&mut self.forward, &mut self.back)
        } else {
            (&mut self.back, &mut self.forward)
        };
        if let Some(place) =
            std::iter::from_fn(|| from.pop()).find_map(|mark| self.session.find_again(&mark))
        {
            to.extend(here);
            self.go_to(place, true);
        }
    }

    fn next_problem(&mut self, here: Option<Place>, requests: &mut Requests) {
        let key = |place: &Place| (place.path.clone(), place.range.start);
        let here = here.as_ref().map(key);
        let problems = self
            .session
            .problems()
            .iter()
            .filter_map(|problem| Some((self.session.place_of(problem.place()?)?, problem)));
        match problems.min_by_key(|(place, _)| (Some(key(place)) <= here, key(place))) {
            Some((place, problem)) => {
                requests.inform(&problem.message);
                self.jump(place, true);
            }
            None if self.session.problems().is_empty() => requests.inform("There are no problems."),
            None => requests.command(Command::ShowProblems),
        }
    }

    fn save(&mut self, paths: Vec<PathBuf>, requests: &mut Requests) {
        requests.report(self.session.save(&paths));
        let in_conflict = |path: &PathBuf| {
            self.session.document(path).is_some_and(|document| document.conflict.is_some())
        };
        if let Some(path) = paths.into_iter().find(in_conflict) {
            self.show_tab(Tab::Editor(path));
        }
    }

    /// Shows what has changed, since that may lie in a file that is not in front.
    fn undo(&mut self, redo: bool, requests: &mut Requests) {
        let step = match self.session.undo(redo) {
            Ok(step) => step,
            Err(reason) => return requests.error(reason),
        };
        self.follow_documents();
        let front = self.editor().map(|editor| editor.place().path);
        let in_front = step.places.iter().find(|place| Some(&place.path) == front.as_ref());
        let elsewhere = step.places.iter().find(|place| Some(&place.path) != front.as_ref());
        let charted = self.charted_file();
        let is_in_chart = charted.is_some()
            && step.places.iter().all(|place| Some(&place.path) == charted.as_ref());
        if !is_in_chart && (in_front.is_none() || elsewhere.is_some()) {
            let file = elsewhere
                .filter(|_| step.places.len() == 1)
                .map(|place| format!(" in {}", file_name(&place.path)));
            requests.inform(format!(
                "{}: {}{}",
                if redo { "Redone" } else { "Undone" },
                step.label,
                file.unwrap_or_default()
            ));
        }
        if let Some(place) = in_front.or(elsewhere).filter(|_| front.is_some()) {
            self.go_to(place.clone(), true);
        }
    }
}
