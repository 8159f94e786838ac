//! All that the viewer knows, and which frame it shows.
//!
//! It has no window, file or thread, and reads the time from the [`Clock`] that it is given. For
//! whatever needs those it leaves a [`Request`], and the host reports back in its [`Document`].

mod actions;
pub(super) mod details;
mod drawing;
mod edges;
pub(super) mod engines;
pub(super) mod health;
pub(super) mod maps;
mod opening;
pub(super) mod pace;
pub(super) mod picture;
mod pointing;
pub(super) mod readings;
pub(super) mod ruler;
mod selection;
mod sight;
pub(super) mod snap;
pub(super) mod tree;

use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use foldhash::HashSet;
use glam::DVec2;

use super::bindings::{Errand, Tool};
use super::session::Session;
use crate::scene::Unit;
use crate::setting::choice;
use crate::{CpuRenderer, Error, Result, View};
use engines::{Engine, Engines};
use health::Health;
pub(super) use opening::Arrival;
use pace::Pace;
use picture::{Comparison, DrawRequest, Finished, Picture};
use readings::Digits;
use ruler::Ruler;
use selection::Selection;
use sight::Sight;

/// The time since some moment in the past.
pub(super) type Clock = Arc<dyn Fn() -> Duration + Send + Sync>;

pub(super) enum Request {
    Errand(Errand),
    /// A line for standard output, and one for standard error.
    Say(String),
    Warn(String),
    Copy(String),
}

/// What the host knows of the files.
#[derive(Default)]
pub(super) struct Document {
    pub name: String,
    /// Its index among the files that Left and Right step through, and their count.
    pub place: Option<(usize, usize)>,
    /// Whether the built-in scene stands in, since nothing has been opened.
    pub is_stand_in: bool,
    pub loading: Option<Loading>,
    /// Why the wanted file could not be shown. It stays until it is closed, or a load succeeds.
    pub error: Option<Error>,
    /// How the model differs from its earlier version, while both are shown.
    pub changes: Vec<String>,
    /// The name and the folder of each file that was opened lately, the latest first.
    pub recent: Vec<[String; 2]>,
}

pub(super) struct Loading {
    pub name: String,
    pub since: Duration,
    /// What is being done, and the share of it that is done.
    pub stage: (&'static str, f32),
}

pub(super) struct Notice {
    pub text: String,
    pub is_trouble: bool,
    pub until: Duration,
}

choice! {
    /// A page of the side panel.
    pub(super) enum Tab {
        Model = "Model",
        View = "View",
        Health = "Health",
        Knobs = "Knobs",
        Settings = "Settings",
    }
}

choice! {
    /// The overlay's colours.
    pub(super) enum Theme {
        System = "system",
        Dark = "dark",
        Light = "light",
    }
}

pub(super) struct State {
    clock: Clock,
    pub session: Session,
    pub document: Document,
    pub requests: Vec<Request>,
    pub notice: Option<Notice>,
    pub has_overlay: bool,
    tools: HashSet<Tool>,
    pub tab: Tab,
    pub theme: Theme,
    /// What the user has said that lengths are in, where a file does not.
    pub assumed_unit: Option<Unit>,
    /// Where the pointer is on the picture, in pixels.
    pub hover: Option<DVec2>,
    pub selection: Selection,
    pub health: Health,
    pub ruler: Ruler,
    edges: edges::Cache,
    sight: Sight,
    pub engines: Engines,
    pub order: DrawRequest,
    /// Whether `cpu` stands in, since `gpu` is wanted and is not yet ready.
    pub awaits_gpu: bool,
    pub picture: Picture,
    pace: Pace,
    /// From this many primitives on, the host draws the exact frame while the window shows a draft.
    pub large: u32,
    pub finished: Option<Finished>,
    advanced_at: Option<Duration>,
    pub has_quit: bool,
}

impl State {
    pub fn new(view: View, cpu: CpuRenderer, has_overlay: bool, clock: Clock) -> Result<Self> {
        Ok(Self {
            clock,
            session: Session::new(view, has_overlay)?,
            document: Document::default(),
            requests: Vec::new(),
            notice: None,
            has_overlay,
            tools: HashSet::default(),
            tab: Tab::Model,
            theme: Theme::System,
            assumed_unit: None,
            hover: None,
            selection: Selection::default(),
            health: Health::default(),
            ruler: Ruler::default(),
            edges: edges::Cache::default(),
            sight: Sight::default(),
            engines: Engines::new(cpu)?,
            order: DrawRequest {
                engine: Engine::Cpu,
                comparison: Comparison::Off,
                other: Engine::Gpu,
                split: 0.5,
                keeps_pixels: false,
                draft: None,
            },
            awaits_gpu: false,
            picture: Picture::default(),
            pace: Pace::default(),
            large: drawing::LARGE,
            finished: None,
            advanced_at: None,
            has_quit: false,
        })
    }

    pub fn now(&self) -> Duration {
        (self.clock)()
    }

    #[cfg(feature = "viewer")]
    pub fn title(&self) -> String {
        let terms = crate::setting::Setting::print(&self.session.view.resolved().terms);
        let name = self.document.name.replace(char::is_control, "?");
        format!("{name} - samepix - {} - {terms}", self.picture.renderer)
    }

    pub fn tell(&mut self, text: impl Display) {
        let until = self.now() + Duration::from_secs(2);
        self.notice = Some(Notice { text: text.to_string(), is_trouble: false, until });
    }

    /// Tells of trouble in the window and on standard error.
    pub fn warn(&mut self, trouble: impl Display) {
        let (text, until) = (trouble.to_string(), self.now() + Duration::from_secs(8));
        self.requests.push(Request::Warn(text.clone()));
        self.notice = Some(Notice { text, is_trouble: true, until });
    }

    pub fn has(&self, tool: Tool) -> bool {
        self.tools.contains(&tool)
    }

    /// Opens the panel at `tab`.
    pub fn turn_to(&mut self, tab: Tab) {
        self.tools.insert(Tool::Panel);
        self.tab = tab;
    }

    pub fn unit(&self) -> Option<Unit> {
        self.session.scene.unit.or(self.assumed_unit)
    }

    pub fn digits(&self) -> Digits {
        Digits::new(self.session.framing(), self.unit())
    }
}
