//! The panel's tree of the model, with its search. Only the rows in sight are laid out.

use egui::{
    Align, Key, Label, Layout, Rect, RichText, ScrollArea, Sense, TextEdit, Ui, UiBuilder, vec2,
};

use super::details;
use super::icons::{self, IconButton};
use super::widgets::action_button;
use crate::viewer::bindings::Action;
use crate::viewer::session::Change;
use crate::viewer::state::State;
use crate::viewer::state::readings::grouped;

const ROW: f32 = 20.0;
const INDENT: f32 = 12.0;
/// Deeper rows are indented no further, or their names would have no room.
const DEEPEST: usize = 12;

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    search(ui, state);
    // A long tree leaves the details their room even while there are none, so that no row moves under the pointer.
    let rows = state.selection.tree.listed.len().max(3) as f32 * ROW;
    let height = (ui.available_height() * 0.5).min(rows);
    let list = ScrollArea::vertical()
        .id_salt("tree")
        .max_height(height)
        .min_scrolled_height(0.0)
        .auto_shrink(false)
        .animated(false);
    let tree = &mut state.selection.tree;
    let (count, sought) =
        (tree.listed.len(), tree.sought.take().and_then(|it| tree.listed.binary_search(&it).ok()));
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        list.show_rows(ui, ROW, count, |ui, places| {
            if let Some(place) =
                sought.filter(|it| !(places.start + 1..places.end.saturating_sub(2)).contains(it))
            {
                let corner =
                    ui.cursor().min + vec2(0.0, (place as f32 - places.start as f32) * ROW);
                ui.scroll_to_rect(Rect::from_min_size(corner, vec2(1.0, ROW)), Some(Align::Center));
                ui.ctx().request_repaint();
            }
            let rows = state.selection.tree.listed[places].to_vec();
            rows.into_iter().for_each(|it| row(ui, state, it));
        });
    });
    ui.separator();
    state.follow_selection();
    ui.horizontal(|ui| {
        ui.add_enabled_ui(!state.selection.parts.is_empty(), |ui| {
            action_button(ui, state, "Zoom to", "Fit the selection", Action::FitSelection);
            action_button(
                ui,
                state,
                "Isolate",
                "Show the selection alone",
                Action::IsolateSelection,
            );
            action_button(ui, state, "Hide", "Hide the selection", Action::HideSelection);
        });
        ui.add_enabled_ui(!state.session.settled.hidden.is_empty(), |ui| {
            action_button(
                ui,
                state,
                "Show all",
                "Show every part",
                Action::Change(Change::ShowAll),
            );
        });
    });
    ScrollArea::vertical()
        .id_salt("details")
        .min_scrolled_height(0.0)
        .auto_shrink(false)
        .show(ui, |ui| details::show(ui, state));
}

fn search(ui: &mut Ui, State { selection, .. }: &mut State) {
    let tree = &mut selection.tree;
    let mut text = tree.search().to_owned();
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let is_cleared = tree.is_searching()
                && ui.add(IconButton::new(icons::CLOSE, "Clear the search")).clicked();
            if tree.is_searching() {
                let found = format!("{} found", grouped(tree.found.len() as u64));
                if ui.button(found).on_hover_text("Select them all (Enter)").clicked() {
                    tree.select_found();
                }
            }
            let field = TextEdit::singleline(&mut text)
                .id(egui::Id::unique("search"))
                .hint_text("Search parts and materials");
            if selection.wants_search {
                ui.memory_mut(|it| it.request_focus(egui::Id::unique("search")));
            }
            let field = ui.add(field.desired_width(f32::INFINITY));
            // A panel that has just opened is first only measured, and takes no focus.
            selection.wants_search &= ui.is_sizing_pass();
            if is_cleared || field.changed() {
                tree.search_for(if is_cleared { String::new() } else { text });
            }
            if field.lost_focus() && ui.input(|it| it.key_pressed(Key::Enter)) {
                tree.select_found();
            }
        });
    });
}

fn row(ui: &mut Ui, state: &mut State, row: usize) {
    let (tree, hidden) = (&state.selection.tree, &state.session.settled.hidden);
    let (branch, parts) = (&tree.rows[row], tree.rows[row].parts.clone());
    let count = hidden.partition_point(|it| *it < parts.end)
        - hidden.partition_point(|it| *it < parts.start);
    let is_hidden = count == parts.len() && count > 0;

    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::click());
    if tree.selected.contains(&row) {
        ui.painter().rect_filled(rect, 3, ui.visuals().selection.bg_fill);
    } else if response.hovered() {
        ui.painter().rect_filled(rect, 3, ui.visuals().widgets.inactive.bg_fill);
    }
    let (left, right) =
        (rect.left() + INDENT * branch.depth.min(DEEPEST) as f32, rect.right() - 32.0);
    let mut within = |from: f32, to: f32| {
        let cell = Rect::from_x_y_ranges(from..=to, rect.y_range());
        ui.new_child(
            UiBuilder::new()
                .id_salt((row, from as i32))
                .max_rect(cell)
                .layout(Layout::left_to_right(Align::Center)),
        )
    };
    let (icon, verb) =
        if tree.is_open(row) { (icons::DOWN, "Close") } else { (icons::RIGHT, "Open") };
    let is_folded = tree.has_children(row)
        && !tree.is_searching()
        && within(left, left + 20.0)
            .add(IconButton::new(icon, &format!("{verb} {}", branch.name)))
            .clicked();
    let is_aside = is_hidden
        || if tree.is_searching() {
            tree.found.binary_search(&row).is_err()
        } else {
            parts.is_empty()
        };
    let name = RichText::new(&branch.name);
    let name = if branch.is_joint { name.italics() } else { name };
    within(left + 20.0, right).add(
        Label::new(if is_aside { name.weak() } else { name }).truncate().sense(Sense::empty()),
    );
    let (icon, verb) = if is_hidden { (icons::SHUT_EYE, "Show") } else { (icons::EYE, "Hide") };
    let is_switched = !parts.is_empty()
        && within(right, right + 20.0)
            .add(IconButton::new(icon, &format!("{verb} {}", branch.name)))
            .on_hover_text(verb)
            .clicked();

    let tree = &mut state.selection.tree;
    if is_folded {
        tree.open_or_close(row);
    } else if is_switched {
        state.session.hide_where(
            |part, was_hidden| if parts.contains(&part) { !is_hidden } else { was_hidden },
        );
    } else if response.clicked() || response.secondary_clicked() {
        tree.select(row, ui.input(|it| it.modifiers.command));
        if response.double_clicked() {
            state.act(Action::FitSelection);
        } else if response.secondary_clicked() {
            state.act(Action::IsolateSelection);
        }
    }
}
