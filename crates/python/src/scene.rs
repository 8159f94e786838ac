//! A scene, and drawing it into arrays.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use bytemuck::cast_slice;
use numpy::{PyReadonlyArray2, PyReadonlyArray3, PyReadwriteArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use samepix::embed::{self, Advice, Batch, Loading, PosedCamera};
use samepix::{Frame, Intrinsics, Rendered};

use crate::cameras::{Camera, Rows, matrix_of, numbers_of, rows_of};
use crate::meshes::Mesh;
use crate::threads;
use crate::view::View;

/// The package changes a scene under a lock, and draws from a `snapshot`.
#[pyclass(module = "samepix._native")]
pub struct Scene {
    pub shared: Arc<samepix::Scene>,
    identity: Arc<Identity>,
}

/// What a scene shares with its snapshots.
struct Identity {
    number: u64,
    /// Finding out why a picture is blank takes several frames, so only the first is explained.
    has_been_drawn: AtomicBool,
}

impl Drop for Identity {
    fn drop(&mut self) {
        Python::try_attach(|py| threads::forget_scene(py, self.number));
    }
}

impl From<samepix::Scene> for Scene {
    fn from(scene: samepix::Scene) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let identity =
            Identity { number: NEXT.fetch_add(1, Ordering::Relaxed), has_been_drawn: false.into() };
        Self { shared: Arc::new(scene), identity: Arc::new(identity) }
    }
}

/// The bytes of the output of this name.
fn output<'a>(rendered: &'a Rendered, name: &str) -> Option<&'a [u8]> {
    let arrays = rendered.arrays.as_ref();
    Some(match name {
        "color" => rendered.image.as_ref()?.pixels().as_flattened(),
        "depth" => cast_slice(&arrays?.depths),
        "normal" => cast_slice(&arrays?.normals),
        "part" => cast_slice(&arrays?.parts),
        "face" => cast_slice(&arrays?.faces),
        "barycentric" => cast_slice(&arrays?.barycentrics),
        _ => return None,
    })
}

/// Where each output of one view goes, by its name.
type Room<'a> = Vec<(&'a str, &'a mut [u8])>;

/// The cameras of a batch, by the attributes of the package's `Request`.
#[derive(FromPyObject)]
struct Request<'py> {
    view: Bound<'py, View>,
    count: usize,
    intrinsics: Option<PyReadonlyArray2<'py, f64>>,
    poses: Option<PyReadonlyArray3<'py, f64>>,
}

#[pymethods]
impl Scene {
    #[new]
    fn new() -> Self {
        samepix::Scene::new().into()
    }

    /// Also returns the files that it is made from.
    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> PyResult<(Self, Vec<PathBuf>)> {
        let loading = Loading::default();
        let scene = threads::run_or_cancel(py, || loading.load(&path), || loading.cancel())?;
        Ok((scene.into(), loading.files()))
    }

    #[staticmethod]
    fn from_bytes(
        py: Python,
        name: PathBuf,
        bytes: PyBackedBytes,
        companions: Vec<(PathBuf, PyBackedBytes)>,
    ) -> PyResult<Self> {
        let companions = companions.iter().map(|(path, content)| (path, &**content));
        threads::run(py, || samepix::Scene::from_bytes_with(name, &*bytes, companions))
            .map(Self::from)
    }

    /// The scene as it is now, which later changes leave alone.
    fn snapshot(&self) -> Self {
        Self { shared: self.shared.clone(), identity: self.identity.clone() }
    }

    fn __len__(&self) -> usize {
        self.shared.parts().len()
    }

    fn warnings(&self) -> Vec<String> {
        self.shared.warnings().into()
    }

    fn part_names(&self) -> Vec<Option<&str>> {
        self.shared.parts().map(|it| it.name()).collect()
    }

    fn pose(&self, part: usize) -> Option<Rows> {
        self.shared.parts().nth(part).map(|it| rows_of(it.transform()))
    }

    fn bounds(&self, py: Python) -> PyResult<Option<[[f64; 3]; 2]>> {
        threads::run(py, || Ok(self.shared.bounds().map(|it| [it.min.into(), it.max.into()])))
    }

    fn add(&mut self, mesh: &Mesh, pose: Rows, name: Option<&str>) {
        embed::add_part(Arc::make_mut(&mut self.shared), (&mesh.0, &mesh.1), matrix_of(pose), name);
    }

    /// Adds the parts of `other` with all of their materials.
    fn add_scene(&mut self, py: Python, other: &Self, pose: Rows) -> PyResult<()> {
        threads::run(py, || {
            embed::add_scene(Arc::make_mut(&mut self.shared), &other.shared, matrix_of(pose))
        })
    }

    fn set_pose(&mut self, py: Python, part: usize, pose: Rows) -> PyResult<()> {
        threads::run(py, || Arc::make_mut(&mut self.shared).set_transform(part, matrix_of(pose)))
    }

    fn size(&self, view: &View) -> (u32, u32) {
        embed::size_of(&self.shared, &view.0).into()
    }

    fn camera(&self, py: Python, view: &View) -> PyResult<Camera> {
        let view = embed::with_default_look(&self.shared, &view.0);
        threads::run(py, || PosedCamera::of(&self.shared, &view, String::new())).map(numbers_of)
    }

    /// Fills each of `outputs` with its bytes for every view in turn, and returns the warnings.
    fn render(
        &self,
        py: Python,
        request: Request,
        mut outputs: Vec<(String, PyReadwriteArray1<u8>)>,
        backend: &str,
        threads: Option<usize>,
    ) -> PyResult<Vec<String>> {
        let backend =
            backend.parse().map_err(|it| PyValueError::new_err(format!("backend: {it}")))?;
        let (scene, count) = (&*self.shared, request.count);
        let view = embed::with_default_look(scene, &request.view.get().0);
        let intrinsics: &[[f64; 4]] =
            request.intrinsics.as_ref().map_or(Ok(&[][..]), |it| it.as_slice())?.as_chunks().0;
        let poses = request.poses.as_ref().map_or(Ok(&[][..]), |it| it.as_slice())?;
        let poses: &[Rows] = cast_slice(poses);
        let view_at = |index: usize| {
            let mut view = view.clone();
            if let Some(&[fx, fy, cx, cy]) = intrinsics.get(index) {
                view = view.intrinsics(Intrinsics::new(fx, fy, cx, cy));
            }
            if let Some(&rows) = poses.get(index) {
                view = view.pose(matrix_of(rows));
            }
            view
        };

        let colors = outputs.iter().filter(|it| it.0 == "color").count();
        let kinds = embed::outputs_for(colors > 0, colors < outputs.len());
        let mut rooms: Vec<Mutex<Room>> = (0..count).map(|_| Mutex::default()).collect();
        for (name, array) in &mut outputs {
            let bytes = array.as_slice_mut()?;
            let each = bytes.chunks_mut((bytes.len() / count.max(1)).max(1));
            for (room, bytes) in rooms.iter_mut().zip(each) {
                room.get_mut().unwrap_or_else(PoisonError::into_inner).push((name, bytes));
            }
        }

        let advice = Advice::new(!self.identity.has_been_drawn.swap(true, Ordering::Relaxed));
        let take = |index: usize, frame: &Frame, rendered: &Rendered| {
            for (name, room) in &mut *rooms[index].lock().unwrap_or_else(PoisonError::into_inner) {
                room.copy_from_slice(output(rendered, name).unwrap_or_default());
            }
            advice.note(scene, (index == 0).then(|| view_at(0)), frame, rendered);
            Ok(())
        };
        let batch = Batch { scene, count, view_at: &view_at, outputs: kinds, take: &take };
        let number = Some(self.identity.number);
        threads::with_renderer(py, (backend, threads), number, |it, should_stop| {
            it.draw(&batch, should_stop)
        })?;
        Ok([threads::take_fallbacks(), advice.into_warnings()].concat())
    }
}
