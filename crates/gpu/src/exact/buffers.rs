//! The buffers that the kernels work in, which are kept from frame to frame.

use samepix_stages::params::ShadowView;
use wgpu::BufferUsages as Usage;

use super::dispatches::Room;
use super::step::SHADOW_VIEW_SLOTS;
use crate::bindings::Scratch;

/// Each has the name of its binding in shaders/gpu/.
pub(crate) struct Buffers {
    pub steps: Scratch,
    pub parts: Scratch,
    pub shadow_views: Scratch,
    pub queues: Scratch,
    pub launches: Scratch,
    pub farthest: Scratch,
    pub seen: Scratch,
    pub proof: Scratch,
    pub sorted: Scratch,
    pub half_sorted: Scratch,
    pub digit_counts: Scratch,
    pub ellipses: Scratch,
    pub strips: Scratch,
    /// These four are all zeros between tiles.
    pub hazes: Scratch,
    pub visibility: Scratch,
    pub layers: Scratch,
    pub arrays: Scratch,
    pub points: Scratch,
    pub records: Scratch,
    pub pixels: Scratch,
    pub tables: Scratch,
    pub backdrop: Scratch,
}

impl Buffers {
    pub fn new(device: &wgpu::Device) -> Self {
        let storage =
            |label: &'static str| Scratch::new(device, label, Usage::STORAGE | Usage::COPY_SRC);
        let mut shadow_views = Scratch::new(device, "shadow views", Usage::UNIFORM);
        shadow_views.reserve(device, u64::from(SHADOW_VIEW_SLOTS) * size_of::<ShadowView>() as u64);
        Self {
            steps: storage("steps"),
            parts: storage("parts"),
            shadow_views,
            queues: storage("queues"),
            launches: Scratch::new(device, "launches", Usage::STORAGE | Usage::INDIRECT),
            farthest: storage("farthest"),
            seen: storage("seen"),
            sorted: storage("sorted"),
            half_sorted: storage("half sorted"),
            digit_counts: storage("digit counts"),
            ellipses: storage("ellipses"),
            strips: storage("strips"),
            hazes: storage("hazes"),
            proof: storage("proof"),
            visibility: storage("visibility"),
            layers: storage("layers"),
            arrays: storage("arrays"),
            points: storage("points"),
            records: storage("records"),
            pixels: storage("pixels"),
            tables: storage("tables"),
            backdrop: storage("backdrop"),
        }
    }

    pub fn reserve(&mut self, device: &wgpu::Device, room: Room) {
        self.queues.reserve(device, room.queues);
        self.launches.reserve(device, room.launches);
        self.farthest.reserve(device, room.farthest);
        self.seen.reserve(device, room.seen);
        self.visibility.reserve(device, room.visibility);
        self.layers.reserve(device, room.layers);
        self.arrays.reserve(device, room.arrays);
        self.points.reserve(device, room.points);
        self.records.reserve(device, room.records);
        self.pixels.reserve(device, room.pixels);
        self.sorted.reserve(device, room.sorted);
        self.half_sorted.reserve(device, room.sorted);
        self.digit_counts.reserve(device, room.digit_counts);
        self.ellipses.reserve(device, room.ellipses);
        self.strips.reserve(device, room.strips);
        self.hazes.reserve(device, room.hazes);
    }

    pub fn named(&self, name: &str) -> Option<&Scratch> {
        Some(match name {
            "parts" => &self.parts,
            "shadow_views" => &self.shadow_views,
            "queues" => &self.queues,
            "launches" => &self.launches,
            "farthest" => &self.farthest,
            "seen" => &self.seen,
            "proof" => &self.proof,
            "visibility" => &self.visibility,
            "layers" => &self.layers,
            "arrays" => &self.arrays,
            "points" => &self.points,
            "records" => &self.records,
            "pixels" => &self.pixels,
            "tables" => &self.tables,
            "backdrop" => &self.backdrop,
            "sorted" => &self.sorted,
            "half_sorted" => &self.half_sorted,
            "digit_counts" => &self.digit_counts,
            "ellipses" => &self.ellipses,
            "strips" => &self.strips,
            "hazes" => &self.hazes,
            _ => return None,
        })
    }
}
