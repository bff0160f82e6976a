//! One box: its name, its compartments of members, and the room that they take.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use stator_model::{Access, ItemId, ItemKind, Key, Model, Section, Span, Symbol, assist};

use super::member::{Member, Spelling, written};
use super::names;
use super::sheet::{Detail, Place};
use crate::geometry::{GRID, Point, Rect, point, round_up};
use crate::typeface::{Face, Font};

pub(super) const HEADER_HEIGHT: f32 = 40.0;
pub(super) const PADDING: f32 = 9.0;
/// The room for `+ # - ~`.
pub(super) const MARK_WIDTH: f32 = 13.0;
pub(super) const ROW_FONT: Font = Face::Regular.sized(12.0);
pub(super) const SMALL_FONT: Font = Face::Regular.sized(10.5);
const ROW_HEIGHT: f32 = 17.0;
/// Above and below the rows of a compartment.
const INSET: f32 = 3.0;
const LEAST_WIDTH: f32 = 120.0;
/// A longer row is abridged.
const WIDEST_ROW: f32 = 340.0;
/// A longer compartment shows two rows fewer, until it is asked for all.
const MOST_ROWS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Part {
    Variables,
    Properties,
    Methods,
}

impl Part {
    pub const ALL: [Self; 3] = [Self::Variables, Self::Properties, Self::Methods];

    pub fn noun(self, count: usize) -> &'static str {
        let [one, many] = match self {
            Self::Variables => ["variable", "variables"],
            Self::Properties => ["property", "properties"],
            Self::Methods => ["method", "methods"],
        };
        if count == 1 { one } else { many }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Class {
    pub key: String,
    pub item: ItemId,
    pub kind: ItemKind,
    pub name: String,
    /// Without its guillemets.
    pub stereotype: String,
    pub is_abstract: bool,
    pub is_final: bool,
    /// Whether the project declares it, and not a library.
    pub is_own: bool,
    /// The comment above its declaration.
    pub comment: String,
    /// Those that have members.
    pub compartments: Vec<Compartment>,
    /// What the checker has found wrong outside the members that show.
    pub errors: Vec<String>,
    pub rect: Rect,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Compartment {
    pub part: Part,
    pub members: Vec<Member>,
    /// How many more it has. They take one row, the last.
    pub left_out: usize,
    pub rect: Rect,
}

impl Compartment {
    /// The row that stands for the members that are left out, and its text.
    pub fn summary(&self) -> Option<(Rect, String)> {
        let top = self.members.last().map_or(self.rect.top + INSET, |last| last.rect.bottom);
        let more = if self.members.is_empty() { "" } else { " more" };
        let text = format!("{}{more} {}", self.left_out, self.part.noun(self.left_out));
        (self.left_out > 0).then_some((Rect { top, bottom: top + ROW_HEIGHT, ..self.rect }, text))
    }
}

impl Class {
    /// With its corner at the origin.
    pub(super) fn of(model: &Model, id: ItemId, detail: Detail, place: Option<&Place>) -> Self {
        let item = model.item(id);
        let is_own = names::is_own(model, id);
        let mut members = members(model, id, detail.inherited);
        members.retain(|member| detail.members.include(member.access));
        let compartment = |part: Part| {
            let mut members: Vec<Member> =
                members.extract_if(.., |each| each.part == part).collect();
            let is_unabridged = place.is_some_and(|place| place.unabridged.contains(&part));
            let shown = match members.len() {
                _ if place.is_some_and(|place| place.folded.contains(&part)) => 0,
                all if is_unabridged => all,
                _ if !is_own => 0,
                all if all <= MOST_ROWS => all,
                _ => MOST_ROWS - 2,
            };
            let left_out = members.drain(shown..).count();
            Compartment { part, members, left_out, rect: Rect::default() }
        };
        let mut compartments = Vec::from(Part::ALL.map(compartment));
        compartments.retain(|each| each.members.len() + each.left_out > 0);
        let is_abstract = item.header.is_abstract && item.kind != ItemKind::Interface;
        let stereotype = match is_own {
            true if is_abstract => format!("abstract {}", item.kind.describe()),
            true => item.kind.describe().to_owned(),
            false => format!("library {}", model.project().library(item.library).name),
        };
        let mut class = Self {
            key: names::key_of(model, id),
            item: id,
            kind: item.kind,
            name: if is_own { model.qualified_name(id) } else { item.header.name.to_string() },
            stereotype,
            is_abstract,
            is_final: item.header.is_final,
            is_own,
            comment: assist::documentation(model, Symbol::Item(id)),
            compartments,
            errors: Vec::new(),
            rect: Rect::default(),
        };
        class.mark_errors(model);
        class.measure();
        class
    }

    pub fn members(&self) -> impl Iterator<Item = &Member> {
        self.compartments.iter().flat_map(|compartment| &compartment.members)
    }

    pub fn header(&self) -> Rect {
        Rect { bottom: self.rect.top + HEADER_HEIGHT, ..self.rect }
    }

    pub(super) fn name_font(&self) -> Font {
        if self.is_abstract { Face::Italic.sized(14.0) } else { Face::Strong.sized(13.5) }
    }

    pub(super) fn stereotype_line(&self) -> String {
        format!("«{}»{}", self.stereotype, if self.is_final { " {final}" } else { "" })
    }

    /// The part of a member's row that its type and remarks take.
    pub fn tail_of(&self, member: &Member) -> Rect {
        let (font, start) = (member.font(), self.rect.left + self.indent());
        let end = member.rect.right - PADDING;
        let left = (start + font.width(&member.shown_name())).min(end);
        let tail = member.tail(member.spelling(end - start)) + &member.braces();
        Rect { left, right: (left + font.width(&tail)).min(end), ..member.rect }
    }

    /// Where the names of its members begin.
    pub fn indent(&self) -> f32 {
        PADDING
            + if self.members().any(|member| member.access.is_some()) { MARK_WIDTH } else { 0.0 }
    }

    fn mark_errors(&mut self, model: &Model) {
        let whole = model.item(self.item).header.span;
        let all = model.diagnostics();
        let from = all.partition_point(|found| found.span < Span { end: whole.start, ..whole });
        let inside = all[from..]
            .iter()
            .take_while(|found| found.span.file == whole.file && found.span.start <= whole.end);
        for error in inside.filter(|found| found.is_error() && found.setting.is_none()) {
            let mut members = self.compartments.iter_mut().flat_map(|each| &mut each.members);
            let holder =
                members.find(|member| model.header(member.symbol).span.contains(error.span));
            holder
                .map_or(&mut self.errors, |member| &mut member.errors)
                .push(error.message.clone());
        }
    }

    fn measure(&mut self) {
        let title =
            self.name_font().width(&self.name).max(SMALL_FONT.width(&self.stereotype_line()));
        let rows = self.members().map(|member| member.width(member.spelling(WIDEST_ROW)));
        let summaries = self.compartments.iter().filter_map(Compartment::summary);
        let summaries = summaries.map(|(_, text)| SMALL_FONT.width(&text) + MARK_WIDTH);
        let widest = rows.chain(summaries).fold(0.0, f32::max).min(WIDEST_ROW);
        let width =
            (widest + self.indent() + PADDING).max(title.min(2.0 * WIDEST_ROW) + 2.0 * PADDING);
        // An even number of cells puts the middle of a side on the grid.
        let width = round_up(width.max(LEAST_WIDTH), 2.0 * GRID);

        let rows = |each: &Compartment| (each.members.len() + each.left_out.min(1)) as f32;
        let needed: f32 =
            self.compartments.iter().map(|each| rows(each) * ROW_HEIGHT + 2.0 * INSET).sum();
        let spare = (round_up(needed, GRID) - needed) / self.compartments.len().max(1) as f32;
        let mut top = HEADER_HEIGHT;
        for compartment in &mut self.compartments {
            let height = rows(compartment) * ROW_HEIGHT + 2.0 * INSET + spare;
            compartment.rect = Rect::at(point(0.0, top), point(width, height));
            for (row, member) in compartment.members.iter_mut().enumerate() {
                let top = top + INSET + (spare / 2.0).floor() + row as f32 * ROW_HEIGHT;
                member.rect = Rect::at(point(0.0, top), point(width, ROW_HEIGHT));
            }
            top += height;
        }
        self.rect = Rect::at(Point::default(), point(width, top.round()));
    }

    pub(super) fn move_to(&mut self, corner: Point) {
        let by = corner - self.rect.corner();
        self.rect = self.rect.moved(by);
        for compartment in &mut self.compartments {
            compartment.rect = compartment.rect.moved(by);
            compartment.members.iter_mut().for_each(|member| member.rect = member.rect.moved(by));
        }
    }
}

impl Member {
    pub(super) fn font(&self) -> Font {
        if self.is_abstract { Face::Italic.sized(ROW_FONT.size) } else { ROW_FONT }
    }

    /// With UML's caret if it is inherited.
    pub(super) fn shown_name(&self) -> String {
        format!("{}{}", if self.inherited_from.is_some() { "^" } else { "" }, self.name)
    }

    fn width(&self, spelling: Spelling) -> f32 {
        let parts = [self.shown_name(), self.tail(spelling), self.braces()];
        parts.iter().map(|part| self.font().width(part)).sum()
    }

    /// The fullest that fits.
    pub(super) fn spelling(&self, room: f32) -> Spelling {
        let mut fuller = [Spelling::Full, Spelling::Short, Spelling::Names]
            .into_iter()
            .skip(self.is_initialiser().into());
        fuller.find(|&spelling| self.width(spelling) <= room).unwrap_or(Spelling::Ellipsis)
    }
}

/// What a box lists of an item's own declarations, in the order of the text within each part.
pub(super) fn own_members(model: &Model, id: ItemId) -> impl Iterator<Item = Symbol> + '_ {
    let item = model.item(id);
    let of_function = item.body.filter(|_| item.kind == ItemKind::Function);
    let parameters = of_function.into_iter().flat_map(|body| &model.routine(body).parameters);
    let variables = item.variables.iter().chain(parameters).filter(|&&variable| {
        !matches!(model.variable(variable).section, Section::Hidden | Section::External)
    });
    let variables = variables.map(|&id| Symbol::Variable(id));
    let properties = item.properties.iter().map(|&id| Symbol::Property(id));
    variables.chain(properties).chain(item.methods.iter().map(|&id| Symbol::Routine(id)))
}

fn members(model: &Model, id: ItemId, with_inherited: bool) -> Vec<Member> {
    let item = model.item(id);
    let mut members: Vec<Member> =
        own_members(model, id).map(|each| Member::of(model, each)).collect();
    let result = item.body.and_then(|body| model.routine(body).result);
    if let Some(result) = result.filter(|_| item.kind == ItemKind::Function) {
        let type_name = written(model, model.variable(result).type_span);
        let plain = Member::of(model, Symbol::Variable(result));
        members.push(Member { type_name, remarks: vec!["result"], ..plain });
    }
    if with_inherited {
        let mut known: HashSet<Key> = members.iter().map(|member| Key::new(&member.name)).collect();
        for source in model.member_sources(id).skip(1) {
            let inherited_from = Some(model.item(source).header.name.to_string());
            let visible = own_members(model, source).filter(|&symbol| {
                let header = model.header(symbol);
                header.access != Access::Private && known.insert(Key::new(&header.name))
            });
            members.extend(visible.map(|symbol| Member {
                inherited_from: inherited_from.clone(),
                ..Member::of(model, symbol)
            }));
        }
    }
    members
}
