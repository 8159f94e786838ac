//! The selection's size, material and maps, and the card that shows one map large.

use std::sync::Arc;

use egui::{
    Align, Align2, Button, ColorImage, ComboBox, Context, Id, Label, Layout, Rect, RichText,
    TextureHandle, Ui, vec2,
};

use super::icons::{self, IconButton};
use super::widgets::{area, card, row, show_floating, swatch};
use crate::Image;
use crate::viewer::state::State;
use crate::viewer::state::maps::{picture_of, with_layout};
use crate::viewer::state::readings::{Row, counted};

const THUMBNAIL: f32 = 88.0;

/// The texture of a slot, which is made anew when its `key` changes.
fn texture<K: PartialEq + Send + Sync + 'static>(
    context: &Context,
    slot: Id,
    key: K,
    make: impl FnOnce() -> Image,
) -> TextureHandle {
    let known =
        context.data(|it| it.get_temp::<Arc<(K, TextureHandle)>>(slot)).filter(|it| it.0 == key);
    let made = known.unwrap_or_else(|| {
        let image = make();
        let size = [image.width(), image.height()].map(|it| it as usize);
        let image = ColorImage::from_rgba_unmultiplied(size, image.pixels().as_flattened());
        Arc::new((key, context.load_texture("map", image, Default::default())))
    });
    context.data_mut(|it| it.insert_temp(slot, made.clone()));
    made.1.clone()
}

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    let (digits, selection) = (state.digits(), &state.selection);
    let (revision, parts) = (selection.tree.revision, selection.parts.len());
    let name =
        match Vec::from_iter(selection.tree.selected.iter().take(2))[..] {
            [] => return drop(ui.weak(
                "Click a part, here or in the picture, to see its size, its material and its maps.",
            )),
            [only] => selection.tree.rows[*only].name.clone(),
            _ => counted(selection.tree.selected.len(), "item"),
        };
    ui.add(Label::new(RichText::new(name).size(14.0).strong()).wrap());
    let Some(details) = state.details() else {
        return drop(ui.weak("No mesh lies below this node."));
    };
    ui.spacing_mut().item_spacing.y = 1.0;
    let fact = |ui: &mut Ui, name: &str, value: String| {
        row(ui, name, |ui| ui.add(Label::new(value).wrap()))
    };
    details.bounds.iter().for_each(|it| _ = fact(ui, "Size", digits.size(it.size())));
    details.bounds.iter().for_each(|it| _ = fact(ui, "Middle", digits.point(it.centre())));
    fact(
        ui,
        "Mesh",
        if parts > 1 {
            format!("{} in {}", details.primitives, counted(parts, "part"))
        } else {
            details.primitives.clone()
        },
    );

    let name_of = |index: usize| {
        Some(details.materials[index].name.clone())
            .filter(|it| !it.is_empty())
            .unwrap_or("unnamed".into())
    };
    match details.materials.len() {
        0 => return,
        1 if details.materials[0].is_stand_in() => _ = fact(ui, "Material", "none".into()),
        1 => _ = fact(ui, "Material", name_of(0)),
        count => {
            let list = ComboBox::from_id_salt("material").width(190.0).truncate();
            row(ui, &counted(count, "material"), |ui| {
                list.show_index(ui, &mut details.chosen, count, name_of)
            });
        }
    }
    for Row { name, value, swatch: color } in details.rows() {
        row(ui, name, |ui| {
            color.into_iter().for_each(|it| swatch(ui, it));
            ui.label(value);
        });
    }
    ui.spacing_mut().item_spacing.y = 4.0;
    ui.add_space(4.0);
    let (maps, key, mut picked) =
        (details.maps(), (revision, details.chosen, ui.pixels_per_point().to_bits()), None);
    if details.has_faces() && ui.button("UV layout").clicked() {
        ui.data_mut(|it| it.insert_temp(Id::unique("layout"), true));
        picked = Some(0);
    }
    for (line, maps) in maps.chunks(3).enumerate() {
        ui.horizontal_top(|ui| {
            for (number, (role, map)) in (3 * line..).zip(maps) {
                let side = (THUMBNAIL * ui.pixels_per_point()) as u32;
                let small = texture(ui.ctx(), Id::unique(("thumbnail", number)), key, || {
                    picture_of(Some(map), side)
                });
                ui.allocate_ui_with_layout(
                    vec2(THUMBNAIL + 6.0, 0.0),
                    Layout::top_down(Align::Min),
                    |ui| {
                        ui.set_width(THUMBNAIL + 6.0);
                        ui.spacing_mut().button_padding = vec2(2.0, 2.0);
                        ui.spacing_mut().item_spacing.y = 0.0;
                        let image = egui::Image::new((
                            small.id(),
                            small.resolution_vec2() / ui.pixels_per_point(),
                        ));
                        if ui
                            .add(Button::image(image))
                            .accessible_name(format!("{role} map"))
                            .on_hover_text("Enlarge, with the UV layout")
                            .clicked()
                        {
                            picked = Some(number);
                        }
                        ui.add(Label::new(*role).truncate());
                        ui.weak(format!("{} × {}", map.mips.size[0], map.mips.size[1]));
                    },
                );
            }
        });
    }
    if picked.is_some() && maps.is_empty() && state.selected_with_uvs().is_empty() {
        return state.tell("This part has no texture coordinates");
    }
    state.selection.enlarged = picked.or(state.selection.enlarged);
}

pub(super) fn show_enlarged(context: &Context, state: &mut State, free: Rect) {
    let Some(number) = state.selection.enlarged else { return };
    let Some((maps, chosen)) = state.details().map(|it| (it.maps(), it.chosen)) else { return };
    let (role, map) = maps.get(number).map_or(("", None), |it| (it.0, Some(&it.1)));
    let side = ((free.size() - vec2(40.0, 64.0)).min_elem().clamp(32.0, 1000.0)
        * context.pixels_per_point())
    .min(2048.0) as u32;
    let mut has_layout = context.data(|it| it.get_temp(Id::unique("layout"))).unwrap_or(true);
    let key = (state.selection.tree.revision, chosen, number, side, has_layout);
    let large = texture(context, Id::unique("enlarged"), key, || {
        let picture = picture_of(map, side);
        if has_layout { with_layout(picture, map, &state.selected_with_uvs()) } else { picture }
    });
    show_floating(
        context,
        area("map").pivot(Align2::CENTER_CENTER).fixed_pos(free.center()),
        |ui| {
            card(ui).show(ui, |ui| {
                ui.set_width(side as f32 / context.pixels_per_point());
                ui.horizontal(|ui| {
                    if ui.add(IconButton::new(icons::CLOSE, "Close the map")).clicked() {
                        state.selection.enlarged = None;
                    }
                    ui.checkbox(&mut has_layout, "UV layout");
                    if map.is_some() {
                        ui.separator();
                        ui.add(
                            Label::new(RichText::new(format!("The {role} map")).strong())
                                .truncate(),
                        );
                    }
                });
                ui.image((large.id(), large.resolution_vec2() / context.pixels_per_point()));
            });
        },
    );
    context.data_mut(|it| it.insert_temp(Id::unique("layout"), has_layout));
}
