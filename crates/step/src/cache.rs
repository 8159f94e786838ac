//! OpenCascade as machine code, which is compiled on its first use and then kept in a file.
//!
//! Beside that file lies one with its checksum. Processes take turns by locking that one, so only
//! the first of them compiles, and none runs code that a crash or a full disk has left half written.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use occt_wasm::OcctKernel;
use occt_wasm::wasmtime::{Engine, Module};

/// Of `occt-wasm`.
const VERSION: &str = "7.0.0";

/// What a user may want to hear of.
pub enum Event {
    /// OpenCascade is being compiled, by this process or another.
    Compiling,
    /// That is over.
    Compiled,
    /// The code cannot be kept, for this reason, so the next process will compile it too.
    NotKept(String),
}

pub fn module(
    folder: Option<&Path>,
    stack_bytes: usize,
    tell: &dyn Fn(Event),
) -> Result<Module, String> {
    static KNOWN: Mutex<Option<Module>> = Mutex::new(None);
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(module) = &*known {
        return Ok(module.clone());
    }
    let mut config = OcctKernel::engine_config();
    // These two are all that WebAssembly leaves to the processor.
    config.cranelift_nan_canonicalization(true).relaxed_simd_deterministic(true);
    config.max_wasm_stack(stack_bytes).async_stack_size(2 * stack_bytes);
    // Mach ports do not survive a fork, as of Python's workers.
    config.macos_use_mach_ports(false);
    let engine = Engine::new(&config).map_err(|error| error.to_string())?;
    let mut cache = Cache::open(folder, &engine, tell);
    let module = match cache.as_mut().ok().and_then(|it| it.read(&engine)) {
        Some(module) => module,
        None => {
            tell(Event::Compiling);
            let module = compile(&engine)?;
            if let Err(error) = cache.and_then(|mut it| it.write(&module)) {
                tell(Event::NotKept(error.to_string()));
            }
            module
        }
    };
    tell(Event::Compiled);
    Ok(known.insert(module).clone())
}

fn compile(engine: &Engine) -> Result<Module, String> {
    // The usual pool's threads may all be waiting for this.
    let pool = rayon::ThreadPoolBuilder::new().build().map_err(|error| error.to_string())?;
    pool.install(|| OcctKernel::compile(engine)).map_err(|error| error.to_string())
}

struct Cache {
    code: PathBuf,
    /// Locked for as long as it is open.
    checksum: File,
}

impl Cache {
    fn open(folder: Option<&Path>, engine: &Engine, tell: &dyn Fn(Event)) -> io::Result<Self> {
        let folder = folder.ok_or_else(|| io::Error::other("there is no home folder"))?;
        // Machines with different processors may share a folder.
        let mut hasher = DefaultHasher::new();
        engine.precompile_compatibility_hash().hash(&mut hasher);
        let code = folder.join(format!("opencascade-{VERSION}-{:016x}.cwasm", hasher.finish()));
        let path = code.with_extension("crc");
        let writable = fs::create_dir_all(folder).and_then(|()| {
            File::options().read(true).write(true).create(true).truncate(false).open(&path)
        });
        // A folder that is only readable may still have been filled, as in a container's image.
        let checksum = writable.or_else(|error| File::open(&path).map_err(|_| error));
        let checksum =
            checksum.map_err(|error| io::Error::other(format!("{}: {error}", folder.display())))?;
        if checksum.try_lock().is_err() {
            if !code.exists() {
                tell(Event::Compiling);
            }
            // Where a file system has no locks, the rename and the checksum are enough.
            drop(checksum.lock());
        }
        Ok(Self { code, checksum })
    }

    #[expect(unsafe_code, reason = "wasmtime trusts the machine code that it is given")]
    fn read(&mut self, engine: &Engine) -> Option<Module> {
        let mut expected = String::new();
        self.checksum.read_to_string(&mut expected).ok()?;
        (checksum_of(&self.code).ok()? == expected).then_some(())?;
        // SAFETY: The file lies in the user's own cache and has the checksum of what `write` got from
        // wasmtime. It is only ever replaced by a rename, so it does not change while it is mapped.
        unsafe { Module::deserialize_file(engine, &self.code) }.ok()
    }

    fn write(&mut self, module: &Module) -> io::Result<()> {
        let partial = self.code.with_extension(format!("{}.partial", std::process::id()));
        let bytes = module.serialize().map_err(io::Error::other)?;
        let written = fs::write(&partial, &bytes).and_then(|()| fs::rename(&partial, &self.code));
        written.inspect_err(|_| drop(fs::remove_file(&partial)))?;
        self.checksum.set_len(0)?;
        self.checksum.rewind()?;
        write!(self.checksum, "{:08x}", crc32fast::hash(&bytes))
    }
}

fn checksum_of(path: &Path) -> io::Result<String> {
    let (mut file, mut sum) = (File::open(path)?, crc32fast::Hasher::new());
    let mut window = vec![0; 1 << 18];
    while let length @ 1.. = file.read(&mut window)? {
        sum.update(&window[..length]);
    }
    Ok(format!("{:08x}", sum.finalize()))
}
