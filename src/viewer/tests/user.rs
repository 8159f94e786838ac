//! Someone at a viewer that has no window.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use glam::{DVec2, DVec3};
use winit::event::{DeviceId, ElementState, MouseButton, WindowEvent};

use crate::golden::suite::append;
use crate::golden::versions::Versions;
use crate::viewer::bindings::action_named;
use crate::viewer::host::preferences::Preferences;
use crate::viewer::host::{Host, Options, TwoVersions};
use crate::viewer::overlay::{self, Overlay};
use crate::viewer::pointer::Pointer;
use crate::viewer::state::State;
use crate::{CpuRenderer, Frame, Image, Renderer, Scene, View};

/// Two units wide, with its middle at the origin.
pub const CUBE: &str = "o cube\nv -1 -1 -1\nv 1 -1 -1\nv 1 1 -1\nv -1 1 -1\nv -1 -1 1\nv 1 -1 1\nv 1 1 1\nv -1 1 1\n\
                    f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 3 4 8 7\nf 2 3 7 6\nf 1 5 8 4\n";

pub(super) struct User {
    pub host: Host,
    /// Its clock moves only when a test moves it.
    time: Arc<Mutex<Duration>>,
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

impl std::ops::Deref for User {
    type Target = Host;

    fn deref(&self) -> &Host {
        &self.host
    }
}

impl std::ops::DerefMut for User {
    fn deref_mut(&mut self) -> &mut Host {
        &mut self.host
    }
}

fn host(options: Options, folder: &Path, time: &Arc<Mutex<Duration>>) -> Host {
    let (preferences, time) = (Preferences::in_folder(&folder.join("config")), time.clone());
    Host::new(options, preferences, Arc::new(move || *time.lock().unwrap()), Arc::new(|| ()))
        .unwrap()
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
        let time = Arc::default();
        let host = host(Options { files, ..options(view) }, folder.path(), &time);
        let mut user =
            Self { host, time, pointer: Pointer::default(), overlay: Overlay::new(), folder };
        user.overlay.context.enable_accesskit();
        user.waits_for(|state| state.document.loading.is_none());
        user
    }

    /// Starts again in its folder, with the options that `change` makes.
    pub fn restarts(&mut self, change: impl FnOnce(&mut Options)) {
        let mut options = options(View::new().size([800, 600]));
        change(&mut options);
        self.host = host(options, self.folder.path(), &self.time);
        self.waits_for(|state| state.document.loading.is_none());
    }

    /// Lets time pass, and has a frame at each end of it.
    pub fn rests(&mut self, seconds: f64) {
        for step in [0.0, seconds] {
            *self.time.lock().unwrap() += Duration::from_secs_f64(step);
            self.state.advance();
            self.state.settle();
            self.state.time_to_rest();
        }
    }

    /// Starts again, on two versions of a model in its folder.
    pub fn compares(&mut self, names: [&str; 2]) -> [Scene; 2] {
        let scenes = names.map(|it| Scene::load(self.folder.path().join(it)).unwrap());
        let (view, file) = (View::new().size([200, 150]), names[1].into());
        let versions = Versions::new(&scenes, &view);
        let (view, changes) = (versions.shared(&view).unwrap(), versions.changes().unwrap());
        let versions = Some(TwoVersions {
            file,
            sources: (names.map(|it| self.folder.path().join(it)), None),
            scenes: scenes.clone(),
            changes,
        });
        self.restarts(|options| (options.versions, options.view) = (versions, view));
        scenes
    }

    /// Returns the name of the new case.
    pub fn appends_to(&mut self, suite: &Path) -> String {
        self.state.settle();
        let Host { file, state: State { session, engines, .. }, .. } = &mut self.host;
        let mut paint = |frame: &Frame| engines.cpu.submit(frame);
        append(suite, file.as_deref(), &session.scene, &session.settled.flags, &mut paint).unwrap()
    }

    pub fn with_cube(flags: &str) -> Self {
        Self::new(&[("cube.obj", CUBE)], "cube.obj", flags)
    }

    /// The limit only keeps a broken viewer from hanging the tests.
    #[track_caller]
    pub fn waits_for(&mut self, is_done: impl Fn(&mut State) -> bool) {
        let start = Instant::now();
        while self.poll().map(|_| !is_done(&mut self.state)).unwrap() {
            assert!(start.elapsed() < Duration::from_secs(45), "it never happened");
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    pub fn presses(&mut self, keys: &str) -> String {
        keys.split(' ').for_each(|key| self.state.act(action_named(key).unwrap()));
        self.waits_for(|state| state.document.loading.is_none());
        self.state.notice.take().map(|it| it.text).unwrap_or_default()
    }

    pub fn sends(&mut self, event: impl FnOnce(DeviceId) -> WindowEvent) {
        let event = crate::viewer::window::pointing_of(&event(DeviceId::dummy())).unwrap();
        self.pointer.handle(event, &mut self.host.state, |_| false);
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
            .settled
            .flags
            .flags()
            .iter()
            .for_each(|(name, value)| view.set(name, value).unwrap());
        assert!(
            self.state.session.scene.render(&view).unwrap() == self.state.picture.image,
            "{view:?}"
        );
        self.state.picture.image.clone()
    }

    /// Runs the overlay, and returns what it has drawn and its controls. Over a tiny picture it has a tall
    /// screen of its own, on which every control is in sight.
    pub fn looks(
        &mut self,
        events: Vec<egui::Event>,
    ) -> (Vec<egui::epaint::ClippedShape>, Vec<(String, egui::Rect)>) {
        let size = Some(self.state.session.extent().as_vec2()).filter(|it| it.x >= 360.0);
        let screen = size.map_or(egui::vec2(900.0, 2000.0), |it| it.to_array().into());
        let screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, screen));
        let mut seen = Default::default();
        // A new area is measured in one frame, and shown in the next.
        for events in [events, vec![], vec![]] {
            size.inspect(|_| overlay::make_room(&mut self.state, 1.0));
            self.state.settle();
            let time = Some(self.state.now().as_secs_f64());
            let input = egui::RawInput { screen_rect, events, time, ..Default::default() };
            let mut output = self
                .overlay
                .context
                .run_ui(input, |ui| overlay::show(ui.ctx(), &mut self.host.state));
            output.textures_delta.clear();
            let nodes = output.platform_output.accesskit_update.unwrap().nodes;
            let controls = nodes.iter().filter_map(|(_, it)| {
                let (name, place) = (it.label()?.to_owned(), it.bounds()?);
                let [left, top, right, bottom] =
                    [place.x0, place.y0, place.x1, place.y1].map(|it| it as f32);
                Some((name, egui::Rect::from_x_y_ranges(left..=right, top..=bottom)))
            });
            seen = (output.shapes, controls.collect());
        }
        seen
    }

    /// Each text on the overlay, with its place.
    pub fn reads(&mut self, events: Vec<egui::Event>) -> Vec<(String, egui::Rect)> {
        let texts = self.looks(events).0.into_iter().filter_map(|it| match it.shape {
            egui::Shape::Text(text) => {
                Some((text.galley.text().to_owned(), text.visual_bounding_rect()))
            }
            _ => None,
        });
        texts.collect()
    }

    pub fn is_told(&mut self, words: &str) -> bool {
        self.reads(vec![]).iter().any(|it| it.0.contains(words))
    }

    /// What the overlay says after the label `name`.
    #[track_caller]
    pub fn value_of(&mut self, name: &str) -> String {
        let texts = self.reads(vec![]);
        let place = texts
            .iter()
            .rposition(|it| it.0 == name)
            .unwrap_or_else(|| panic!("no {name} in {texts:?}"));
        texts[place + 1].0.clone()
    }

    /// The last place where the overlay says `text`, or else the control of that name.
    #[track_caller]
    pub fn finds(&mut self, text: &str) -> egui::Rect {
        let all = [self.looks(vec![]).1, self.reads(vec![])].concat();
        all.iter().rfind(|it| it.0 == text).unwrap_or_else(|| panic!("no {text} in {all:?}")).1
    }

    pub fn drags_on_overlay(&mut self, from: egui::Pos2, to: egui::Pos2) {
        // Or egui would count it as a double click.
        *self.time.lock().unwrap() += Duration::from_secs(1);
        for (pos, pressed) in [(from, true), (to, false)] {
            let (button, modifiers) = (egui::PointerButton::Primary, Default::default());
            self.looks(vec![egui::Event::PointerMoved(pos)]);
            self.looks(vec![egui::Event::PointerButton { pos, button, pressed, modifiers }]);
        }
        self.looks(vec![egui::Event::PointerGone]);
    }

    /// Clicks where `point` shows in the picture, a little off it.
    pub fn clicks_near(&mut self, point: impl Into<DVec3>, aside: [f64; 2]) {
        self.rests(1.0);
        let place = self.place_of(point) + DVec2::from(aside);
        self.drags(place, place);
    }

    /// Clicks `aside` points to the right of the last place where the overlay says `text`.
    #[track_caller]
    pub fn clicks_beside(&mut self, text: &str, aside: f32) {
        let pos = self.finds(text).left_center() + egui::vec2(2.0 + aside, 0.0);
        self.drags_on_overlay(pos, pos);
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
