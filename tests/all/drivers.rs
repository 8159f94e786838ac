//! The three software drivers that the GPU tests run on. The library's unit tests use this too.

use std::io::Write;
use std::sync::{LazyLock, Mutex, MutexGuard};

use super::Adapter;

#[derive(Clone, Copy, Debug)]
pub enum Driver {
    Lavapipe,
    SwiftShader,
    OpenGl,
}

/// Fails under tests/run, which has installed everything. A bare `cargo test` says what it skips.
pub fn skip(missing: &str) {
    assert!(std::env::var_os("SAMEPIX_REQUIRE_ALL").is_none(), "{missing} is missing");
    let thread = std::thread::current();
    // Straight to the stream, since the test harness hides what a passing test prints.
    let line =
        format!("SKIPPED {}: {missing} is missing; tests/run sets it up\n", thread.name().unwrap());
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

impl Driver {
    /// Its adapter, for one test at a time: wgpu gives up on an OpenGL context that stays busy.
    pub fn adapter(self) -> Option<MutexGuard<'static, Adapter>> {
        static ADAPTERS: LazyLock<Vec<(String, Mutex<Adapter>)>> = LazyLock::new(|| {
            Adapter::all().into_iter().flatten().map(|it| (it.name(), Mutex::new(it))).collect()
        });
        let (start, end) = match self {
            Self::Lavapipe => ("llvmpipe", "Vulkan"),
            Self::SwiftShader => ("SwiftShader", "Vulkan"),
            Self::OpenGl => ("llvmpipe", "Gl"),
        };
        let found =
            ADAPTERS.iter().find(|(name, _)| name.starts_with(start) && name.ends_with(end));
        if found.is_none() {
            skip(&format!("the driver {self:?}"));
        }
        found.map(|(_, adapter)| adapter.lock().unwrap_or_else(|poisoned| poisoned.into_inner()))
    }
}

/// Makes a module of tests that call `$check` with the adapter of each driver.
macro_rules! on_each_driver {
    ($check:ident) => {
        mod $check {
            on_each_driver!(@test $check lavapipe Lavapipe);
            on_each_driver!(@test $check swiftshader SwiftShader);
            on_each_driver!(@test $check opengl OpenGl);
        }
    };
    (@test $check:ident $name:ident $driver:ident) => {
        #[test]
        fn $name() {
            if let Some(adapter) = super::Driver::$driver.adapter() {
                super::$check(&adapter);
            }
        }
    };
}
