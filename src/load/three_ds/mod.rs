//! 3D Studio's 3DS: meshes in a hierarchy, their materials, and cameras. Up is z.

mod chunk;
mod keyframer;
mod material;

use foldhash::HashMap;
use glam::{DAffine3, DMat4, DVec3};

use super::Source;
use super::draft::{Draft, Layer, Lens, Polygons, looking_at};
use crate::error::bail;
use crate::{Axis, Result, Scene};
use chunk::{Children, Chunk};

const EDITOR: u16 = 0x3d3d;
const KEYFRAMER: u16 = 0xb000;
const INCHES_A_UNIT: u16 = 0x0100;
const MATERIAL: u16 = 0xafff;
const OBJECT: u16 = 0x4000;
const MESH: u16 = 0x4100;
const LIGHT: u16 = 0x4600;
const CAMERA: u16 = 0x4700;
const POINTS: u16 = 0x4110;
const FACES: u16 = 0x4120;
const FACES_OF_MATERIAL: u16 = 0x4130;
const UVS: u16 = 0x4140;
const SMOOTHING: u16 = 0x4150;
const MATRIX: u16 = 0x4160;

struct Mesh {
    name: String,
    geometry: usize,
    /// Of each slot.
    materials: Vec<Option<usize>>,
    /// Its points are stored where they lay in the world. This takes them back to its own space.
    to_own: Option<DMat4>,
    is_placed: bool,
}

struct Reader<'a, 'b, 'c> {
    source: &'a mut Source<'b>,
    draft: Draft,
    /// Each material's chunks, and its number once a mesh has used it.
    materials: HashMap<String, (Children<'c>, Option<usize>)>,
}

pub(super) fn read(source: &mut Source, bytes: Vec<u8>) -> Result<Scene> {
    if !bytes.starts_with(b"MM") {
        bail!("the file is named like 3DS, but does not start with its main chunk");
    }
    let main = Chunk::main(&bytes)?.children()?;
    let editor = main.within(EDITOR)?;
    let inches = editor.float(INCHES_A_UNIT)?;
    let mut draft = Draft::in_metres(bytes.len(), inches.map_or(1.0, |it| it * 0.0254));
    draft.final_unit = draft.final_unit.filter(|_| inches.is_some());
    draft.up = Axis::Z;
    let mut reader = Reader { source, draft, materials: HashMap::default() };
    for chunk in editor.all(MATERIAL) {
        let material = chunk.children()?;
        reader.materials.entry(material::name_of(&material)?).or_insert((material, None));
    }
    let mut meshes: Vec<Mesh> = Vec::new();
    for mut chunk in editor.all(OBJECT) {
        let (name, object) = (chunk.string()?, chunk.children()?);
        object.all(LIGHT).for_each(|_| reader.draft.omit("lights"));
        object.read(CAMERA, |it| reader.add_camera(&name, it))?;
        let mesh = object.read(MESH, |it| reader.mesh(&name, &it.children()?));
        meshes.extend(mesh.map_err(|error| error.within(format!("mesh `{name}`")))?);
    }
    let mut draft = reader.draft;
    place(&mut draft, meshes, keyframer::nodes(&main.within(KEYFRAMER)?)?)?;
    draft.finish(source)?.open(source)
}

fn place(draft: &mut Draft, mut meshes: Vec<Mesh>, nodes: Vec<keyframer::Node>) -> Result<()> {
    // Names are cut short, so several meshes may have one. Each then goes to the next node of that name.
    let mut by_name: HashMap<String, Vec<usize>> = HashMap::default();
    meshes
        .iter()
        .enumerate()
        .rev()
        .for_each(|(at, it)| by_name.entry(it.name.clone()).or_default().push(at));
    let mut placed: HashMap<u16, usize> = HashMap::default();
    for node in nodes {
        if node.is_animated {
            draft.omit("animation");
        }
        let own = draft.add_node(
            placed.get(&node.parent).copied().unwrap_or(Draft::ROOT),
            &node.name,
            node.matrix,
        )?;
        placed.insert(node.number, own);
        let namesakes = node.mesh.and_then(|it| by_name.get_mut(&it));
        let mesh =
            namesakes.and_then(|it| if it.len() > 1 { it.pop() } else { it.first().copied() });
        if let Some(Mesh { geometry, materials, to_own: Some(to_own), is_placed, .. }) =
            mesh.map(|it| &mut meshes[it])
        {
            let inner =
                draft.add_node(own, &node.name, DMat4::from_translation(-node.pivot) * *to_own)?;
            draft.place(inner, *geometry, |slot| materials[slot])?;
            *is_placed = true;
        }
    }
    for mesh in meshes.iter().filter(|it| !it.is_placed) {
        let node = draft.add_node(Draft::ROOT, &mesh.name, DMat4::IDENTITY)?;
        draft.place(node, mesh.geometry, |slot| mesh.materials[slot])?;
    }
    Ok(())
}

impl Reader<'_, '_, '_> {
    fn material(&mut self, name: &str) -> Result<Option<usize>> {
        let Some((chunks, number)) = self.materials.get_mut(name) else { return Ok(None) };
        if number.is_none() {
            let surface = material::surface(self.source, &mut self.draft, chunks)?;
            *number = Some(self.draft.add_material(&surface));
        }
        Ok(*number)
    }

    fn mesh(&mut self, name: &str, mesh: &Children) -> Result<Mesh> {
        let list = |id: u16, width: usize| {
            mesh.read(id, |it| it.short().and_then(|count| it.floats(width * usize::from(count))))
        };
        // A face has three corners and a word of flags.
        let faces = mesh.read(FACES, |it| {
            Ok((it.short().and_then(|count| it.shorts(4 * usize::from(count)))?, it.children()?))
        })?;
        let (faces, details) = faces.unwrap_or_default();
        let (count, indices): (usize, Vec<u32>) =
            (faces.len() / 4, faces.chunks(4).flat_map(|it| &it[..3]).copied().collect());
        let layer = |numbers: Vec<f64>, width: usize| Layer {
            numbers: numbers.into(),
            width,
            indices: indices.clone(),
        };
        let mut polygons = Polygons {
            points: layer(list(POINTS, 3)?.unwrap_or_default(), 3),
            sizes: vec![3; count],
            slots: vec![0; count],
            uvs: list(UVS, 2)?.map(|it| layer(it, 2)).into_iter().collect(),
            smoothing: details.read(SMOOTHING, |it| it.words(count))?.unwrap_or_default(),
            ..Polygons::default()
        };
        let mut materials: Vec<Option<usize>> = vec![None];
        for mut group in details.all(FACES_OF_MATERIAL) {
            materials.push(self.material(&group.string()?)?);
            for face in group.short().and_then(|count| group.shorts(count.into()))? {
                polygons
                    .slots
                    .get_mut(face as usize)
                    .into_iter()
                    .for_each(|it| *it = materials.len() as u32 - 1);
            }
        }
        let to_world =
            mesh.read(MATRIX, |it| it.floats(12))?.map(|it| DAffine3::from_cols_slice(&it));
        let to_world = DMat4::from(to_world.unwrap_or_default());
        // The keyframer's matrices do not mirror, so a mirrored mesh has its own x turned round.
        let mirror = DMat4::from_scale(DVec3::new(to_world.determinant().signum(), 1.0, 1.0));
        let to_own = Some(mirror * to_world.inverse()).filter(DMat4::is_finite);
        let geometry = self.draft.add_geometry(self.source, &[polygons])?;
        Ok(Mesh { name: name.into(), geometry, materials, to_own, is_placed: false })
    }

    fn add_camera(&mut self, name: &str, camera: &mut Chunk) -> Result<()> {
        /// The horizontal field in degrees, times the lens in millimetres.
        const FIELD_OF_A_LENS: f64 = 2400.0;
        const ASPECT: f64 = 4.0 / 3.0;
        let (eye, target, rest) = (camera.vector()?, camera.vector()?, camera.floats(2)?);
        let matrix =
            looking_at(eye, target, DVec3::Z) * DMat4::from_rotation_z(-rest[0].to_radians());
        let node = self.draft.add_node(Draft::ROOT, name, matrix)?;
        let across = (FIELD_OF_A_LENS / rest[1]).clamp(1.0, 170.0).to_radians();
        self.draft.set_camera(node, Lens::Perspective(libm::tan(across / 2.0) / ASPECT), ASPECT);
        Ok(())
    }
}
