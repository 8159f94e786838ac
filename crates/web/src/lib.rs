//! samepix as WebAssembly, on which the package in web/ stands. It only translates: flags and events
//! come as JSON, and files through a function that reads them by name.

use std::sync::Arc;
use std::time::Duration;

use js_sys::{Function, Uint8Array};
use samepix::page::{self, Environments, Flags, Stills, Supply};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance)]
    fn now() -> f64;
}

type Outcome<T> = Result<T, JsError>;

fn supply_of(read: Function) -> Supply {
    Arc::new(move |name| match read.call1(&JsValue::NULL, &name.into()) {
        Ok(bytes) => {
            let (array, mut bytes) = (Uint8Array::from(bytes), Vec::new());
            bytes.try_reserve_exact(array.length() as usize).map_err(|_| "out of memory")?;
            bytes.resize(array.length() as usize, 0);
            array.copy_to(&mut bytes);
            Ok(bytes)
        }
        Err(cause) => Err(js_sys::Error::from(cause).message().into()),
    })
}

/// Names and values in turn.
fn flags_of(words: Vec<String>) -> Flags {
    words.as_chunks().0.iter().map(|[name, value]| (name.clone(), value.clone())).collect()
}

/// A panic ends in a trap, which says nothing. So `note` is told its message first.
#[wasm_bindgen(js_name = onPanic)]
pub fn on_panic(
    #[wasm_bindgen(unchecked_param_type = "(message: string) => void")] note: Function,
) {
    std::panic::set_hook(Box::new(move |panic| {
        drop(note.call1(&JsValue::NULL, &panic.to_string().into()))
    }));
}

/// The name, the look of the value, and the help of each flag in turn.
#[wasm_bindgen]
pub fn flags() -> Vec<String> {
    page::described_flags().flatten().map(String::from).collect()
}

#[wasm_bindgen]
pub fn keys() -> Vec<String> {
    page::keys().map(String::from).collect()
}

#[wasm_bindgen]
pub async fn doctor(
    browser: String,
    driver: String,
    #[wasm_bindgen(unchecked_param_type = "(line: string) => void")] say: Function,
) -> Outcome<bool> {
    Ok(page::doctor(&browser, &driver, |line| drop(say.call1(&JsValue::NULL, &line.into())))
        .await?)
}

#[wasm_bindgen]
pub struct Files(page::Files);

#[wasm_bindgen]
impl Files {
    #[wasm_bindgen(constructor)]
    pub fn new(
        names: Vec<String>,
        length: f64,
        #[wasm_bindgen(unchecked_param_type = "(name: string) => Uint8Array")] read: Function,
    ) -> Self {
        Self(page::Files::new(&names, length as usize, supply_of(read)))
    }
}

#[wasm_bindgen]
pub struct Picture(samepix::Image);

#[wasm_bindgen]
impl Picture {
    #[wasm_bindgen(getter)]
    pub fn width(&self) -> u32 {
        self.0.width()
    }

    #[wasm_bindgen(getter)]
    pub fn height(&self) -> u32 {
        self.0.height()
    }

    pub fn pixels(&self) -> Uint8Array {
        self.0.pixels().as_flattened().into()
    }
}

/// The bytes of a PNG file.
#[wasm_bindgen]
pub fn png(width: u32, height: u32, pixels: &[u8]) -> Outcome<Vec<u8>> {
    Ok(page::as_png(&samepix::Image::new(width, height, pixels.as_chunks().0.to_vec())?)?)
}

/// A model with no viewer.
#[wasm_bindgen]
pub struct Model(page::Model, Stills, Environments);

#[wasm_bindgen]
impl Model {
    /// `read` is for the panoramas that flags name.
    #[wasm_bindgen(constructor)]
    pub fn new(
        files: Files,
        #[wasm_bindgen(unchecked_param_type = "(name: string) => Uint8Array")] read: Function,
    ) -> Outcome<Self> {
        let mut environments = Environments::new(supply_of(read));
        Ok(Self(files.0.open(0, &mut environments)?, Stills::default(), environments))
    }

    pub fn warnings(&self) -> Vec<String> {
        self.0.warnings().into()
    }

    /// It is not `async`, so that a trap reaches the caller and does not end Node.
    pub fn render(&mut self, flags: Vec<String>) -> Outcome<Picture> {
        Ok(Picture(self.1.render_on_cpu(&self.0, flags_of(flags), &mut self.2)?))
    }
}

#[wasm_bindgen]
pub struct Page(page::Page);

#[wasm_bindgen]
impl Page {
    /// `wake` asks for a frame, `read` is for the panoramas that flags name, and `write` draws letters.
    #[wasm_bindgen(constructor)]
    pub fn new(
        #[wasm_bindgen(unchecked_param_type = "() => void")] wake: Function,
        #[wasm_bindgen(unchecked_param_type = "(name: string) => Uint8Array")] read: Function,
        #[wasm_bindgen(
            unchecked_param_type = "(text: string, size: number, baseline: number, height: number) => Uint8Array"
        )]
        write: Function,
    ) -> Outcome<Self> {
        let scribe: page::Scribe = Box::new(move |text, size, [baseline, height]| {
            let drawn = write.call4(
                &JsValue::NULL,
                &text.into(),
                &size.into(),
                &baseline.into(),
                &height.into(),
            );
            drawn.map(|it| Uint8Array::from(it).to_vec()).unwrap_or_default()
        });
        let spawn: page::Spawn = Box::new(move |task| {
            let wake = wake.clone();
            wasm_bindgen_futures::spawn_local(async move {
                task.await;
                drop(wake.call0(&JsValue::NULL));
            });
        });
        Ok(Self(page::Page::new(
            || Duration::from_secs_f64(now() / 1e3),
            spawn,
            supply_of(read),
            scribe,
        )?))
    }

    #[wasm_bindgen(js_name = setAttributes)]
    pub fn set_attributes(&mut self, attributes: Vec<String>) {
        self.0.set_attributes(flags_of(attributes));
    }

    pub fn open(&mut self, files: Files, is_named: bool) -> Outcome<()> {
        Ok(self.0.open(files.0, is_named)?)
    }

    #[wasm_bindgen(js_name = showFailure)]
    pub fn show_failure(&mut self, cause: &str) {
        self.0.show_failure(cause);
    }

    pub async fn frame(&mut self, input: String) -> Outcome<String> {
        Ok(self.0.frame(&input).await?)
    }

    pub fn pixels(&self) -> Uint8Array {
        self.0.pixels().into()
    }

    /// Names and values in turn.
    pub fn flags(&mut self) -> Vec<String> {
        self.0.current_flags().into_iter().flat_map(|(name, value)| [name, value]).collect()
    }

    pub async fn render(&mut self, flags: Vec<String>) -> Outcome<Picture> {
        Ok(Picture(self.0.render(flags_of(flags)).await?))
    }
}
