//! The page around a parcel, and the bundle that is its viewer.

use std::borrow::Cow;
use std::path::PathBuf;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::parcel::Parcel;
use crate::error::bail;
use crate::golden::report::escaped;
use crate::{Result, View, input};

/// Its policy lets the page reach nothing outside itself.
const HEAD: &str = include_str!("page.html");

/// What packaging/web/build makes.
pub struct Bundle {
    script: Cow<'static, [u8]>,
    packed_wasm: Cow<'static, [u8]>,
}

pub(crate) struct Html {
    pub text: String,
    /// How many of its bytes are the parcel.
    carried: usize,
}

impl Html {
    /// Such as "5.3 MB, of which the model takes 250 kB".
    pub fn sizes(&self) -> String {
        let [all, carried] = [self.text.len(), self.carried].map(|bytes| match bytes {
            ..1_000_000 => format!("{} kB", bytes.div_ceil(1000)),
            _ => format!("{:.1} MB", bytes as f64 / 1e6),
        });
        format!("{all}, of which the model takes {carried}")
    }
}

impl Bundle {
    /// The one that is built in, or else that in the folder which `SAMEPIX_WEB` names.
    pub fn find() -> Result<Self> {
        let script: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/samepix.js"));
        let packed_wasm: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/samepix.wasm.xz"));
        if !script.is_empty() {
            return Ok(Self { script: script.into(), packed_wasm: packed_wasm.into() });
        }
        const HINT: &str = "in samepix's sources, `packaging/web/build` makes it; then set SAMEPIX_WEB to the folder target/web";
        let Some(folder) = std::env::var_os("SAMEPIX_WEB").filter(|it| !it.is_empty()) else {
            bail!(Unsupported, "this build lacks the viewer for browsers; {HINT}");
        };
        let read = |name: &str| match PathBuf::from(&folder).join(name) {
            file if file.exists() => input::read(&file).map(Cow::Owned),
            file => bail!(Unsupported, "there is no {}; {HINT}", file.display()),
        };
        Ok(Self { script: read("samepix.js")?, packed_wasm: read("samepix.wasm.xz")? })
    }

    pub(crate) fn page(&self, parcel: &Parcel, view: &View) -> Result<Html> {
        let names: Vec<&str> = parcel.shown.iter().map(|it| &*it.0).collect();
        let title = escaped(&if names.is_empty() { "samepix".into() } else { names.join(", ") });
        let mut html = format!("{HEAD}<title>{title}</title>\n<samepix-viewer autofocus");
        for flags in view.flags().chunk_by(|a, b| a.0 == b.0) {
            let values: Vec<&str> = flags.iter().map(|it| &*it.1).collect();
            html += &format!(" {}=\"{}\"", flags[0].0, escaped(&values.join(" ")));
        }
        html += " src=\"data:application/octet-stream;base64,";
        let start = html.len();
        BASE64_STANDARD.encode_string(parcel.to_bytes()?, &mut html);
        let carried = html.len() - start;
        // This shows in a mail program's preview, and in a page that was cut short.
        html += "\"><p>This model needs a browser with JavaScript, and the whole of its file.</p></samepix-viewer>\n";
        html += "<script type=\"application/x-xz\" id=\"samepix-wasm\">";
        BASE64_STANDARD.encode_string(&self.packed_wasm, &mut html);
        html += "</script>\n<script type=\"module\">\n";
        html += &String::from_utf8_lossy(&self.script);
        Ok(Html { text: html + "</script>\n</html>\n", carried })
    }
}
