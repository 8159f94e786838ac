//! The real window under Xvfb, with a real pointer and keyboard to drive it.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use samepix::Image;
use x11rb::protocol::xproto::{ConnectionExt, ImageFormat};
use x11rb::rust_connection::RustConnection;

use crate::drivers::skip;
use crate::support::{Folder, assert_same};

/// A process that ends with the test, however that does.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The viewer's window, alone on a screen of its own.
pub struct Desktop {
    viewer: Running,
    connection: RustConnection,
    _server: Running,
    pub display: String,
    pub window: u32,
    pub folder: Folder,
}

/// Polls until there is an answer. The limit only keeps a broken viewer from hanging the tests.
pub fn eventually<T>(mut answer: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    while start.elapsed() < Duration::from_secs(45) {
        if let Some(answer) = answer() {
            return Some(answer);
        }
        std::thread::sleep(Duration::from_millis(30));
    }
    None
}

impl Desktop {
    pub fn open(arguments: &str, prepare: impl FnOnce(&mut Command)) -> Option<Self> {
        let server = Command::new("Xvfb")
            .args("-displayfd 1 -screen 0 1280x900x24 -nolisten tcp -noreset".split(' '))
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .map(Running);
        let (Ok(mut server), Ok(_)) = (server, Command::new("xdotool").arg("version").output())
        else {
            skip("Xvfb or xdotool");
            return None;
        };
        let display = format!(
            ":{}",
            BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap()
        );
        let folder = Folder::with_models();
        let mut command = folder.command(arguments);
        let printed = std::fs::File::create(folder.path("printed")).unwrap();
        prepare(
            command
                .env("DISPLAY", &display)
                .env("SAMEPIX_CONFIG", folder.path("config"))
                .env("WINIT_X11_SCALE_FACTOR", "1")
                .stderr(printed.try_clone().unwrap())
                .stdout(printed),
        );
        let viewer = Running(command.spawn().unwrap());
        let connection = x11rb::connect(Some(&display)).unwrap().0;
        let mut desktop = Self { viewer, connection, _server: server, display, window: 0, folder };
        desktop.window =
            eventually(|| desktop.xdotool("search --onlyvisible --name samepix").parse().ok())
                .expect("no window");
        desktop.xdotool(&format!("windowfocus --sync {} mousemove 100 100", desktop.window));
        Some(desktop)
    }

    pub fn xdotool(&self, arguments: &str) -> String {
        let output = Command::new("xdotool")
            .args(arguments.split(' '))
            .env("DISPLAY", &self.display)
            .output()
            .unwrap();
        String::from_utf8_lossy(&output.stdout).trim().into()
    }

    pub fn pixels(&self) -> Image {
        let size = self.connection.get_geometry(self.window).unwrap().reply().unwrap();
        let reply = self
            .connection
            .get_image(ImageFormat::Z_PIXMAP, self.window, 0, 0, size.width, size.height, !0)
            .unwrap()
            .reply()
            .unwrap();
        Image::new(
            size.width.into(),
            size.height.into(),
            reply.data.chunks(4).map(|it| [it[2], it[1], it[0], 255]).collect(),
        )
        .unwrap()
    }

    pub fn rendered(&self, arguments: &str) -> Image {
        self.folder.run(&format!("render {arguments} -o expected.png")).quietly();
        self.folder.image("expected.png")
    }

    /// Waits for the window to show exactly what `render` draws with these arguments.
    #[track_caller]
    pub fn shows(&self, arguments: &str) -> Image {
        let expected = self.rendered(arguments);
        eventually(|| (self.pixels() == expected).then_some(()));
        assert_same(&expected, &self.pixels(), &format!("window {arguments}"));
        expected
    }

    /// Likewise between the tools' bars and the timeline, and left of column `right`.
    #[track_caller]
    pub fn shows_under_overlay(&self, arguments: &str, right: u32) {
        let cropped = |image: &Image| {
            Image::from_fn(right, image.height() - 160, |x, y| image.pixel(x, y + 100))
        };
        let expected = cropped(&self.rendered(arguments));
        eventually(|| (cropped(&self.pixels()) == expected).then_some(()));
        assert_same(&expected, &cropped(&self.pixels()), &format!("window {arguments}"));
    }

    /// Waits for a whole line with `words` in it, on standard output or standard error.
    #[track_caller]
    pub fn prints(&self, words: &str) -> String {
        let all = || std::fs::read_to_string(self.folder.path("printed")).unwrap();
        let line = || {
            Some(
                all()
                    .split_inclusive('\n')
                    .rfind(|it| it.contains(words))?
                    .strip_suffix('\n')?
                    .to_owned(),
            )
        };
        eventually(line).unwrap_or_else(|| panic!("no `{words}` in {}", all()))
    }

    /// The arguments of the command that Ctrl+C prints, without its output.
    #[track_caller]
    pub fn copies(&self) -> String {
        let count = || {
            std::fs::read_to_string(self.folder.path("printed")).unwrap().matches(".png\n").count()
        };
        self.rests();
        let before = count();
        self.xdotool("key ctrl+c");
        eventually(|| (count() > before).then_some(())).expect("no command");
        let command = self.prints("samepix render ");
        command["samepix render ".len()..command.find(" -o ").unwrap()].into()
    }

    /// The value of one flag in that, or nothing.
    #[track_caller]
    pub fn flag(&self, name: &str) -> String {
        let command = self.copies();
        command
            .split(' ')
            .skip_while(|it| *it != format!("--{name}"))
            .nth(1)
            .unwrap_or_default()
            .into()
    }

    /// Waits for the window to show what that command draws, left of column `right`.
    #[track_caller]
    pub fn shows_its_command(&self, right: u32) -> String {
        let command = self.copies();
        self.shows_under_overlay(&command, right);
        command
    }

    #[track_caller]
    pub fn drags(&self, from: [u32; 2], to: [u32; 2]) {
        let [from, to] = [from, to].map(|[x, y]| format!("mousemove {x} {y}"));
        for step in [&from, "mousedown 1", &to, "mouseup 1"] {
            self.rests();
            self.xdotool(step);
        }
        self.rests();
    }

    /// Waits until no thread of the viewer runs or wakes, which is also the test that it can idle.
    #[track_caller]
    pub fn rests(&self) {
        let activity = || {
            self.pixels();
            let threads = std::fs::read_dir(format!("/proc/{}/task", self.viewer.0.id())).unwrap();
            let all: String = threads
                .flatten()
                .flat_map(|it| std::fs::read_to_string(it.path().join("status")))
                .collect();
            all.lines()
                .filter(|it| it.starts_with("State") || it.contains("ctxt_switches"))
                .collect::<String>()
        };
        let is_resting = || {
            let before = activity();
            std::thread::sleep(Duration::from_millis(120));
            (before == activity() && !before.contains("running") && !before.contains("disk sleep"))
                .then_some(())
        };
        eventually(is_resting).expect("the viewer never rests");
    }

    /// Clicks on the overlay, once what is to be clicked has been drawn.
    #[track_caller]
    pub fn clicks(&self, x: u32, y: u32) {
        for step in [&format!("mousemove {x} {y}"), "click 1"] {
            self.rests();
            self.xdotool(step);
        }
        self.rests();
    }

    #[track_caller]
    pub fn changes_from(&self, before: &Image) -> Image {
        eventually(|| Some(self.pixels()).filter(|it| it != before))
            .expect("the picture did not change")
    }

    #[track_caller]
    pub fn has_in_title(&self, words: &str) {
        let title = || self.xdotool(&format!("getwindowname {}", self.window));
        assert!(eventually(|| title().contains(words).then_some(())).is_some(), "{}", title());
    }

    #[track_caller]
    pub fn quits_on(self, key: &str) {
        assert_eq!(self.status_after(&format!("key {key}")), 0);
    }

    pub fn status_after(mut self, steps: &str) -> i32 {
        self.xdotool(steps);
        eventually(|| self.viewer.0.try_wait().unwrap()).expect("it has not quit").code().unwrap()
    }
}
