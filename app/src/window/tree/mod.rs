//! The project tree: folders, POUs with their members, tasks and libraries.

mod actions;
mod nodes;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use egui::{
    Color32, DragAndDrop, EventFilter, Id, Margin, Response, RichText, Sense, Stroke, StrokeKind,
    Ui, vec2,
};
use egui_phosphor::regular as icons;
use stator_diagrams::cfc::Sheet;
use stator_diagrams::classes::Shelf;

use self::nodes::{Key, Node};
use super::command::Command;
use super::dialogs::Dialog;
use super::request::{Request, Requests};
use super::session::{Place, Session, file_name};
use super::theme::{Theme, fonts};
use super::widgets::{self, ROW_HEIGHT, Row, Twist};

/// In a project with no more files than this, folders start open.
const SMALL_PROJECT: usize = 60;

/// The payload of a drag that began on a file or folder of the tree.
pub struct Dragged(pub PathBuf);

#[derive(Default)]
pub struct ProjectTree {
    nodes: Vec<Node>,
    /// The revisions and the number of folders that the nodes were made for.
    made_for: Option<(u64, Option<u64>, Vec<PathBuf>)>,
    /// Whether a row is open, where the user or the selection has decided that.
    opened: HashMap<Key, bool>,
    chosen: Option<Key>,
    /// The selection of the session that `chosen` has followed.
    followed: Option<Place>,
    scroll_to_chosen: bool,
    wants_focus: bool,
}

impl ProjectTree {
    pub fn focus(&mut self) {
        self.wants_focus = true;
    }

    fn id() -> Id {
        Id::new("project tree")
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session, requests: &mut Requests) {
        ui.spacing_mut().item_spacing.y = 0.0;
        self.show_title(ui, session, requests);
        let ground = ui.interact(ui.available_rect_before_wrap(), Self::id(), Sense::click());
        widgets::name(&ground, egui::WidgetType::Panel, "Project tree");
        ground.context_menu(|ui| actions::show_menu(ui, None, session, requests));
        if std::mem::take(&mut self.wants_focus) {
            ground.request_focus();
        }
        if ground.has_focus() {
            let arrows = EventFilter {
                horizontal_arrows: true,
                vertical_arrows: true,
                ..EventFilter::default()
            };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(Self::id(), arrows));
            self.take_keys(ui, session, requests);
        }
        self.update(session);

        let reveal = self.chosen_row().filter(|_| std::mem::take(&mut self.scroll_to_chosen));
        let nodes = std::mem::take(&mut self.nodes);
        widgets::list(ui, nodes.len(), reveal, widgets::filling(), |ui, index| {
            self.show_node(ui, &nodes[index], ground.has_focus(), session, requests);
        });
        self.nodes = nodes;
        if let Some(dragged) = ground.dnd_release_payload::<Dragged>() {
            requests.report(actions::move_into(Path::new(""), &dragged.0, session));
        }
        if let Some(dragged) = DragAndDrop::payload::<Dragged>(ui.ctx()) {
            let label = egui::Tooltip::always_open(
                ui.ctx().clone(),
                ui.layer_id(),
                Self::id(),
                egui::PopupAnchor::Pointer,
            );
            label.gap(14.0).show(|ui| ui.add(egui::Label::new(file_name(&dragged.0)).extend()));
        }
    }

    fn show_title(&mut self, ui: &mut Ui, session: &Session, requests: &mut Requests) {
        egui::Frame::new().inner_margin(Margin { left: 14, right: 6, top: 4, bottom: 4 }).show(
            ui,
            |ui| {
                ui.horizontal(|ui| {
                    widgets::at_right(ui, |ui| {
                        ui.spacing_mut().item_spacing.x = 0.0;
                        if widgets::icon_button(
                            ui,
                            icons::ARROWS_IN_LINE_VERTICAL,
                            "Fold all folders",
                        )
                        .clicked()
                        {
                            self.opened = session
                                .project()
                                .folders
                                .iter()
                                .map(|folder| (Key::Folder(folder.clone()), false))
                                .collect();
                            self.made_for = None;
                        }
                        if widgets::icon_button(ui, icons::PLUS, "Add a POU or type").clicked() {
                            let folder = actions::folder(
                                self.chosen.as_ref().filter(|key| !key.is_read_only(session)),
                            );
                            requests.push(Request::Dialog(Dialog::new_item(&folder)));
                        }
                        ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                            let name = RichText::new(&session.project().name)
                                .font(fonts::strong(fonts::BODY_SIZE));
                            ui.add(egui::Label::new(name).truncate())
                                .on_hover_text(session.location().display().to_string());
                        });
                    });
                });
            },
        );
    }

    fn chosen_row(&self) -> Option<usize> {
        self.nodes.iter().position(|node| Some(&node.key) == self.chosen.as_ref())
    }

    fn set_open(&mut self, key: Key, open: bool) {
        if self.opened.insert(key, open) != Some(open) {
            self.made_for = None;
        }
    }

    fn update(&mut self, session: &Session) {
        let now =
            Some((session.revision(), session.model_revision(), session.project().folders.clone()));
        let selection = session.selection.as_ref().filter(|&place| {
            self.followed.as_ref() != Some(place)
                || self.made_for.as_ref().is_some_and(|made| made.1.is_none())
        });
        if let Some(place) = selection {
            self.follow(place, session);
        }
        if self.made_for != now {
            let is_small = session
                .documents()
                .filter(|(_, document)| document.library.is_none())
                .nth(SMALL_PROJECT)
                .is_none();
            let by_default =
                |key: &Key| *key == Key::Tasks || is_small && matches!(key, Key::Folder(_));
            self.nodes = nodes::nodes(session, &|key| {
                self.opened.get(key).copied().unwrap_or_else(|| by_default(key))
            });
            self.made_for = now;
            // The chosen row may have been renamed or moved.
            if let Some(place) = session.selection.as_ref().filter(|_| self.chosen_row().is_none())
            {
                self.follow(place, session);
            }
        }
    }

    /// Chooses the row of what is selected elsewhere, and opens the folders above it.
    fn follow(&mut self, place: &Place, session: &Session) {
        let path = &place.path;
        let entries = session.entries_at(path, place.range.start);
        let only = session.outline(path).first().filter(|_| session.outline(path).len() == 1);
        let item = entries
            .first()
            .copied()
            .or(only)
            .map(|item| (Key::Item(path.clone(), item.name.clone()), item));
        let is_open = |key: &Key| self.opened.get(key) == Some(&true);
        let file = Key::File(path.clone());
        let key = match (item, entries.get(1)) {
            (Some((key, item)), Some(member)) if is_open(&key) => {
                Key::Member(path.clone(), item.name.clone(), member.name.clone())
            }
            (Some((key, _)), _)
                if only.is_some() || is_open(&file) || key.is_read_only(session) =>
            {
                key
            }
            _ => file,
        };
        if self.followed.as_ref().is_none_or(|followed| followed.path != *path)
            && !key.is_read_only(session)
        {
            path.ancestors()
                .skip(1)
                .for_each(|folder| self.set_open(Key::Folder(folder.to_owned()), true));
        }
        self.scroll_to_chosen |= self.chosen.as_ref() != Some(&key);
        (self.chosen, self.followed) = (Some(key), Some(place.clone()));
    }

    fn take_keys(&mut self, ui: &Ui, session: &Session, requests: &mut Requests) {
        let mut row = self.chosen_row().unwrap_or(0);
        widgets::step_choice(ui, &mut row, self.nodes.len());
        let Some(&Node { ref key, twist, depth, .. }) = self.nodes.get(row) else { return };
        let key = key.clone();
        let pressed = |key| ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, key));
        if pressed(egui::Key::ArrowRight) {
            self.set_open(key, true);
        } else if pressed(egui::Key::ArrowLeft) {
            match self.nodes[..row].iter().rposition(|above| above.depth < depth) {
                Some(parent) if twist != Twist::Open => row = parent,
                _ => self.set_open(key, false),
            }
        } else if pressed(egui::Key::Enter) {
            self.activate(&key, twist, true, session, requests);
        } else if pressed(egui::Key::F2) {
            actions::rename(&key, session)
                .into_iter()
                .for_each(|dialog| requests.push(Request::Dialog(dialog)));
        } else if pressed(egui::Key::Delete) {
            actions::delete(&key, session)
                .into_iter()
                .for_each(|dialog| requests.push(Request::Dialog(dialog)));
        }
        let chosen = Some(self.nodes[row].key.clone());
        self.scroll_to_chosen |= std::mem::replace(&mut self.chosen, chosen) != self.chosen;
    }

    /// `fully` moves the keyboard to what is opened.
    fn activate(
        &mut self,
        key: &Key,
        twist: Twist,
        fully: bool,
        session: &Session,
        requests: &mut Requests,
    ) {
        match (key, actions::place(key, session)) {
            (_, Some(place)) => {
                requests.push(if fully { Request::Open(place) } else { Request::Preview(place) })
            }
            (Key::Task(_), _) => requests.command(Command::Settings),
            (Key::OtherFile(path), _) => requests.push(Request::OpenOther(path.clone())),
            _ => self.set_open(key.clone(), twist != Twist::Open),
        }
    }

    fn show_node(
        &mut self,
        ui: &mut Ui,
        node: &Node,
        focused: bool,
        session: &mut Session,
        requests: &mut Requests,
    ) {
        let theme = Theme::of(ui.ctx());
        let Node { key, label, detail, .. } = node;
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
        let response =
            ui.interact(rect, Self::id().with((key, node.depth)), Sense::CLICK | Sense::DRAG);
        let unsaved = key
            .own_path(session)
            .and_then(|path| session.document(path))
            .is_some_and(|document| document.is_unsaved());
        let document = key.path().and_then(|path| session.document(path));
        let is_left_out =
            matches!(key, Key::OtherFile(_)) || document.is_some_and(|it| it.is_excluded);
        let selected = self.chosen.as_ref() == Some(key);
        let row = Row {
            depth: node.depth,
            twist: node.twist,
            icon: Some(icon(node, theme)),
            colour: node
                .severity
                .map(|severity| theme.severity(severity).1)
                .or(is_left_out.then_some(theme.text.weak)),
            italic: node.is_abstract,
            trailing: if unsaved { "●" } else { "" },
            label,
            detail,
            selected,
            ..Row::default()
        };
        let row = row.show_in(ui, response, rect);
        let response = &row.response;
        if selected && focused || is_drop_target(response) {
            ui.painter().rect_stroke(
                rect.shrink2(vec2(4.0, 0.0)),
                5.0,
                Stroke::new(1.0, theme.signal.accent),
                StrokeKind::Inside,
            );
        }
        if row.toggled {
            self.set_open(key.clone(), node.twist != Twist::Open);
            ui.ctx().request_repaint();
        } else if response.clicked() || response.secondary_clicked() {
            self.chosen = Some(key.clone());
            self.wants_focus = response.clicked() && !response.double_clicked();
            if response.clicked() {
                self.activate(key, node.twist, response.double_clicked(), session, requests);
            }
        }
        response.context_menu(|ui| actions::show_menu(ui, Some(key), session, requests));
        if let Some(path) = key.own_path(session) {
            response.dnd_set_drag_payload(Dragged(path.to_owned()));
        }
        if let Some(dragged) = response
            .dnd_release_payload::<Dragged>()
            .filter(|_| key.path().is_some() && !key.is_read_only(session))
        {
            requests.report(actions::move_into(&actions::folder(Some(key)), &dragged.0, session));
        }
    }
}

fn is_drop_target(row: &Response) -> bool {
    row.dnd_hover_payload::<Dragged>().is_some() && !row.dragged()
}

fn icon(node: &Node, theme: &Theme) -> (&'static str, Color32) {
    let plain = match node.key {
        Key::Folder(_) if node.twist == Twist::Open => icons::FOLDER_OPEN,
        Key::Folder(_) => icons::FOLDER_SIMPLE,
        Key::Tasks => icons::CLOCK_CLOCKWISE,
        Key::Task(_) => icons::TIMER,
        Key::Libraries => icons::BOOKS,
        Key::Library(_) => icons::BOOK,
        Key::OtherFile(ref path) if Shelf::name_of(path).is_some() => icons::TREE_STRUCTURE,
        Key::OtherFile(ref path) if Sheet::title_of(path).is_some() => icons::FLOW_ARROW,
        Key::OtherFile(_) => icons::FILE_DASHED,
        Key::File(_) | Key::Item(..) | Key::Member(..) => icons::FILE_TEXT,
    };
    node.kind.map_or((plain, theme.text.weak), |kind| theme.symbol(kind))
}
