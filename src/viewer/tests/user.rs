//! Someone at a viewer that has no window.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::{DVec2, DVec3};
use winit::event::{DeviceId, ElementState, MouseButton, WindowEvent};

use crate::golden::suite::append;
use crate::golden::versions::Versions;
use crate::viewer::bindings::action_named;
use crate::viewer::overlay::{self, Overlay};
use crate::viewer::pointer::Pointer;
use crate::viewer::{Options, State, TwoVersions};
use crate::{CpuRenderer, Frame, Image, Renderer, Scene, View};

/// Two units wide, with its middle at the origin.
pub const CUBE: &str = "o cube\nv -1 -1 -1\nv 1 -1 -1\nv 1 1 -1\nv -1 1 -1\nv -1 -1 1\nv 1 -1 1\nv 1 1 1\nv -1 1 1\n\
                    f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 3 4 8 7\nf 2 3 7 6\nf 1 5 8 4\n";

pub struct User {
    pub state: State,
    pub pointer: Pointer,
    pub overlay: Overlay,
    pub folder: tempfile::TempDir,
}

pub fn model(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("models").join(name)
}

fn options(view: View) -> Options {
    Options { watches: true, ..Options::new(view, CpuRenderer::new(), None) }
}

impl User {
    /// Writes `files` to a new folder, and opens `opened` from there.
    pub fn new(files: &[(&str, &str)], opened: impl AsRef<Path>, flags: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        files
            .iter()
            .for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        let mut view = View::new().size([200, 150]);
        flags
            .split_whitespace()
            .map(|it| it.split_once('=').unwrap())
            .for_each(|(name, value)| view.set(name, value).unwrap());
        let files = vec![folder.path().join(opened)];
        let state = State::new(Options { files, ..options(view) }, Arc::new(|| ())).unwrap();
        let mut user = Self { state, pointer: Pointer::default(), overlay: Overlay::new(), folder };
        user.waits_for(|state| state.files.loading.is_none());
        user
    }

    /// Starts again, on two versions of a model in its folder.
    pub fn compares(&mut self, names: [&str; 2]) -> [Scene; 2] {
        let scenes = names.map(|it| Scene::load(self.folder.path().join(it)).unwrap());
        let (view, file) = (View::new().size([200, 150]), names[1].into());
        let versions = Versions::new(&scenes, &view);
        let (view, changes) = (versions.shared(&view).unwrap(), versions.changes().unwrap());
        let versions = Some(TwoVersions { file, scenes: scenes.clone(), changes });
        self.state = State::new(Options { versions, ..options(view) }, Arc::new(|| ())).unwrap();
        scenes
    }

    /// Returns the name of the new case.
    pub fn appends_to(&mut self, suite: &Path) -> String {
        let State { file, session, engines, .. } = &mut self.state;
        let mut paint = |frame: &Frame| engines.cpu.submit(frame);
        append(suite, file.as_deref(), &session.scene, &session.view, &mut paint).unwrap()
    }

    pub fn with_cube(flags: &str) -> Self {
        Self::new(&[("cube.obj", CUBE)], "cube.obj", flags)
    }

    /// The limit only keeps a broken viewer from hanging the tests.
    #[track_caller]
    pub fn waits_for(&mut self, is_done: impl Fn(&mut State) -> bool) {
        let start = Instant::now();
        while self.state.poll().map(|_| !is_done(&mut self.state)).unwrap() {
            assert!(start.elapsed() < Duration::from_secs(45), "it never happened");
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    pub fn presses(&mut self, keys: &str) -> String {
        keys.split(' ').for_each(|key| self.state.act(action_named(key).unwrap()));
        self.waits_for(|state| state.files.loading.is_none());
        self.state.notice.take().map(|it| it.text).unwrap_or_default()
    }

    pub fn sends(&mut self, event: impl FnOnce(DeviceId) -> WindowEvent) {
        self.pointer.handle(&event(DeviceId::dummy()), &mut self.state, |_| false);
    }

    pub fn points_at(&mut self, place: DVec2) {
        self.sends(|device_id| WindowEvent::CursorMoved {
            device_id,
            position: place.to_array().into(),
        });
    }

    pub fn drags(&mut self, from: DVec2, to: DVec2) {
        for (place, state) in [(from, ElementState::Pressed), (to, ElementState::Released)] {
            self.points_at(place);
            self.sends(|device_id| WindowEvent::MouseInput {
                device_id,
                state,
                button: MouseButton::Left,
            });
        }
    }

    pub fn place_of(&self, point: impl Into<DVec3>) -> DVec2 {
        self.state.session.camera().place_of(point.into(), self.state.session.extent()).unwrap()
    }

    pub fn flag(&self, name: &str) -> String {
        let flags = self.state.session.view.flags().into_iter().filter(|it| it.0 == name);
        flags.map(|it| it.1).collect::<Vec<_>>().join(" ")
    }

    /// The picture, once it is seen to be what its flags draw when they are read back from text.
    #[track_caller]
    pub fn sees(&mut self) -> Image {
        self.state.draw(None).unwrap();
        let mut view = View::new();
        self.state
            .session
            .view
            .flags()
            .iter()
            .for_each(|(name, value)| view.set(name, value).unwrap());
        assert!(
            self.state.session.scene.render(&view).unwrap() == self.state.picture.image,
            "{view:?}"
        );
        self.state.picture.image.clone()
    }

    /// Runs the overlay on a tall screen, and returns each text on it with its place.
    pub fn reads(&mut self, events: Vec<egui::Event>) -> Vec<(String, egui::Rect)> {
        let screen_rect =
            Some(egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(900.0, 2000.0)));
        let mut shapes = Vec::new();
        // A new area is measured in one frame, and shown in the next.
        for events in [events, vec![], vec![]] {
            let input = egui::RawInput { screen_rect, events, ..Default::default() };
            let mut output =
                self.overlay.context.run_ui(input, |ui| overlay::show(ui.ctx(), &mut self.state));
            output.textures_delta.clear();
            shapes = output.shapes;
        }
        let texts = shapes.into_iter().filter_map(|it| match it.shape {
            egui::Shape::Text(text) => {
                Some((text.galley.text().to_owned(), text.visual_bounding_rect()))
            }
            _ => None,
        });
        texts.collect()
    }

    /// Clicks `aside` points to the right of the last place where the overlay says `text`.
    #[track_caller]
    pub fn clicks_beside(&mut self, text: &str, aside: f32) {
        let texts = self.reads(vec![]);
        let (_, rect) = texts
            .iter()
            .rfind(|it| it.0 == text)
            .unwrap_or_else(|| panic!("no {text} in {texts:?}"));
        let pos = rect.left_center() + egui::vec2(2.0 + aside, 0.0);
        self.reads(vec![egui::Event::PointerMoved(pos)]);
        for pressed in [true, false] {
            let (button, modifiers) = (egui::PointerButton::Primary, Default::default());
            self.reads(vec![egui::Event::PointerButton { pos, button, pressed, modifiers }]);
        }
    }

    #[track_caller]
    pub fn clicks(&mut self, texts: &[&str]) {
        texts.iter().for_each(|text| self.clicks_beside(text, 0.0));
    }

    pub fn reading(&mut self, place: DVec2, name: &str) -> String {
        self.state
            .inspect(place)
            .0
            .into_iter()
            .find(|it| it.name == name)
            .map(|it| it.value)
            .unwrap_or_default()
    }
}
