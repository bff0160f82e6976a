//! While online: each box's instances, the values of the chosen one, and what its associations lead to.

use egui::{Align2, Id, Popup, Sense, Shape, Ui, WidgetType, vec2};
use egui_phosphor::regular as icons;
use stator_diagrams::classes::{Class, Relation, RelationKind};
use stator_model::{ItemKind, Model};

use super::{ClassDiagram, Picture};
use crate::window::online::{Mention, Online, Root};
use crate::window::request::Requests;
use crate::window::theme::{Theme, fonts};
use crate::window::widgets;

/// Of an array of interfaces.
const BINDINGS_SHOWN: u64 = 6;

impl ClassDiagram {
    pub(super) fn show_live(
        &self,
        ui: &Ui,
        Picture { model, diagram, .. }: &Picture,
        online: &mut Online,
        requests: &mut Requests,
    ) {
        if online.chosen().tables().is_none() || !self.canvas.is_legible() {
            return;
        }
        let (visible, zoom) = (self.canvas.visible(), self.canvas.zoom());
        for class in diagram.classes.iter().filter(|class| class.rect.overlaps(visible)) {
            self.show_instances(ui, model, class, online);
            for member in class.members().filter(|member| member.rect.overlaps(visible)) {
                let mention = Root::of(model, class.item, member.symbol)
                    .map(|root| Mention::plain(root, &member.name));
                let Some(variable) = mention.and_then(|it| it.read(online.chosen_mut(), model))
                else {
                    continue;
                };
                let (row, tail) =
                    (self.canvas.rect(member.rect), self.canvas.rect(class.tail_of(member)));
                let at = row.right_center() - vec2(3.0 * zoom, 0.0);
                let room = (at.x - tail.left() - 10.0 * zoom).max(row.width() * 0.2);
                // A value takes the place of a type that it would partly hide.
                let cover = ui.painter().add(Shape::Noop);
                let tag = online.show_tag(ui, &variable, at, Align2::RIGHT_CENTER, zoom, room);
                if tag.left() < tail.right() {
                    let card = Theme::of(ui.ctx()).surface.raised;
                    ui.painter().set(cover, Shape::rect_filled(tail, 0.0, card));
                }
            }
        }
        for relation in
            diagram.relations.iter().filter(|relation| relation.kind == RelationKind::Association)
        {
            self.show_bindings(ui, model, &diagram.classes[relation.source], relation, online);
        }
        let corner = self.canvas.view().with_max_y(self.canvas.view().top() + 26.0);
        online.show_source(
            ui,
            Id::new("source of the class diagram"),
            corner,
            None,
            false,
            requests,
        );
    }

    fn show_instances(&self, ui: &Ui, model: &Model, class: &Class, online: &mut Online) {
        let (theme, block, zoom) =
            (Theme::of(ui.ctx()), model.qualified_name(class.item), self.canvas.zoom());
        let controller = online.chosen_mut();
        let Some(shown) = controller.instance(&block).filter(|_| class.kind != ItemKind::Program)
        else {
            return;
        };
        let (count, header) =
            (controller.instances(&block).len(), self.canvas.rect(class.header()));
        let more =
            if count > 1 { format!("  of {count} {}", icons::CARET_DOWN) } else { String::new() };
        let font = egui::FontId::proportional(fonts::SMALL_SIZE * 0.9 * zoom);
        let text = widgets::line(
            ui,
            &format!("{shown}{more}"),
            font,
            theme.text.on_accent,
            header.width() - 12.0 * zoom,
        );
        let rect = Align2::LEFT_BOTTOM.anchor_size(
            header.left_top() + vec2(0.0, 3.0 * zoom),
            text.size() + vec2(12.0, 3.0) * zoom,
        );
        let fill = if controller.is_stale() { theme.text.faint } else { theme.signal.accent_fill };
        ui.painter().rect_filled(rect, 4.0 * zoom, fill);
        widgets::paint_line(ui, rect, rect.left() + 6.0 * zoom, text);
        let response = ui
            .interact(rect, Id::new(("instances", &class.key)), Sense::CLICK)
            .on_hover_text(shown);
        widgets::name(&response, WidgetType::Button, &format!("Instances of {}", class.name));
        Popup::menu(&response).show(|ui| online.show_instances(ui, &block));
    }

    fn show_bindings(
        &self,
        ui: &Ui,
        model: &Model,
        source: &Class,
        relation: &Relation,
        online: &mut Online,
    ) {
        let Some(label) =
            relation.route.label.filter(|label| label.overlaps(self.canvas.visible()))
        else {
            return;
        };
        let (mut at, zoom) = (self.canvas.rect(label).left_bottom(), self.canvas.zoom());
        let controller = online.chosen_mut();
        let Some(instance) = controller.instance(&model.qualified_name(source.item)) else {
            return;
        };
        let mut bound = Vec::new();
        for path in relation.roles.iter().map(|role| format!("{instance}.{role}")) {
            controller.want(&path, BINDINGS_SHOWN);
            let Some(variable) = controller.read(&path) else { continue };
            bound.extend(if variable.reading.type_name.starts_with("ARRAY") {
                variable.children
            } else {
                vec![variable]
            });
        }
        for variable in bound.iter().filter(|variable| !variable.reading.text.is_empty()) {
            at.y = online.show_tag(ui, variable, at, Align2::LEFT_TOP, zoom, 220.0 * zoom).bottom()
                + 1.0;
        }
    }
}
