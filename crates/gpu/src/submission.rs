//! Sends a frame's commands to an adapter, and fetches what they drew whenever that is wanted.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use pollster::block_on;
use samepix_stages::outputs::{Canvas, Pass, distance_of};

use crate::adapter::CAN_BLOCK;
use crate::bindings::Mapping;
use crate::tiles::Tile;
use crate::{Adapter, Result, bindings};

/// The bytes of one pixel in the buffer of arrays; see shaders/gpu/arrays.wgsl.
pub(crate) const ARRAY_BYTES: u64 = 36;

/// Past this many bytes, a frame's first tiles are fetched before its others are drawn.
const MOST_IN_FLIGHT: u64 = 256 << 20;
/// How many idle read-back buffers are kept, which is enough for two frames with arrays.
const RING_LENGTH: usize = 6;

/// Where the pixels of a frame go.
#[derive(Clone, Copy)]
pub enum Destination<'a> {
    /// They stay wherever they were drawn.
    Nowhere,
    /// To the canvas that [`Submission::collect`] returns, with any arrays.
    Host,
    Texture(&'a wgpu::Texture),
}

/// Read-back buffers that no frame is using.
#[derive(Clone, Default)]
pub(crate) struct Ring(Arc<Mutex<Vec<wgpu::Buffer>>>);

impl Ring {
    fn take(&self, device: &wgpu::Device, size: u64) -> wgpu::Buffer {
        let mut idle = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let fitting = (0..idle.len()).filter(|it| idle[*it].size() >= size);
        match fitting.min_by_key(|it| idle[*it].size()) {
            Some(index) => idle.remove(index),
            None => bindings::buffer(device, "read-back", wgpu::BufferUsages::MAP_READ, size),
        }
    }

    fn give_back(&self, buffer: wgpu::Buffer) {
        let mut idle = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        idle.insert(0, buffer);
        idle.truncate(RING_LENGTH);
    }
}

/// What a read-back buffer holds.
#[derive(Clone, Copy)]
enum Contents {
    Pixels(Tile),
    /// With the length of an eye unit.
    Arrays(Tile, f64),
    /// The serial number that the frame's last pass must have written.
    Proof(u32),
}

struct Read {
    contents: Contents,
    buffer: wgpu::Buffer,
    size: u64,
}

/// Records one frame, in as many submissions as it takes.
pub(crate) struct Recorder<'a> {
    destination: Destination<'a>,
    encoder: Option<wgpu::CommandEncoder>,
    /// Those that the encoder has yet to submit.
    reads: Vec<Read>,
    submission: Submission,
}

impl<'a> Recorder<'a> {
    pub fn new(
        adapter: &Adapter,
        ring: &Ring,
        passes: &[Pass],
        destination: Destination<'a>,
        spare: &mut Canvas,
    ) -> Self {
        let mut canvas = Canvas::default();
        if matches!(destination, Destination::Host) {
            canvas = std::mem::take(spare);
            canvas.reserve(passes);
        }
        let submission = Submission {
            adapter: adapter.clone(),
            ring: ring.clone(),
            index: None,
            is_done: Arc::default(),
            reads: VecDeque::new(),
            width: passes.first().map_or(0, |it| it.frame.size[0] as usize),
            canvas,
        };
        Self { destination, encoder: None, reads: Vec::new(), submission }
    }

    pub fn encoder(&mut self) -> &mut wgpu::CommandEncoder {
        let device = &self.submission.adapter.device;
        self.encoder.get_or_insert_with(|| device.create_command_encoder(&Default::default()))
    }

    fn read(&mut self, contents: Contents, source: &wgpu::Buffer, size: u64) {
        let buffer = self.submission.ring.take(&self.submission.adapter.device, size);
        self.encoder().copy_buffer_to_buffer(source, 0, &buffer, 0, size);
        self.reads.push(Read { contents, buffer, size });
    }

    /// Sends a tile's pixels to the destination.
    pub fn deliver_pixels(&mut self, tile: Tile, buffer: &wgpu::Buffer) -> Result<()> {
        match self.destination {
            Destination::Nowhere => {}
            Destination::Host => self.read(Contents::Pixels(tile), buffer, 4 * tile.length()),
            Destination::Texture(texture) => {
                let ([x, y], [width, height]) = (tile.corner, tile.size);
                let origin = wgpu::Origin3d { x, y, z: 0 };
                self.encoder().copy_buffer_to_texture(
                    tile.in_buffer(buffer),
                    wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
                    wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
                );
            }
        }
        self.bound_memory()
    }

    /// Likewise its arrays, and leaves their buffer all zeros.
    pub fn deliver_arrays(&mut self, tile: Tile, buffer: &wgpu::Buffer, unit: f64) -> Result<()> {
        let size = ARRAY_BYTES * tile.length();
        if matches!(self.destination, Destination::Host) {
            self.read(Contents::Arrays(tile, unit), buffer, size);
        }
        self.encoder().clear_buffer(buffer, 0, Some(size));
        self.bound_memory()
    }

    /// Has the frame fail unless `buffer` then starts with `serial`.
    pub fn demand_proof(&mut self, buffer: &wgpu::Buffer, serial: u32) {
        self.read(Contents::Proof(serial), buffer, 4);
    }

    fn bound_memory(&mut self) -> Result<()> {
        let reads = self.reads.iter().chain(self.submission.reads.iter().map(|it| &it.0));
        if CAN_BLOCK && reads.map(|it| it.size).sum::<u64>() > MOST_IN_FLIGHT {
            self.submit();
            block_on(self.submission.fetch())?;
        }
        Ok(())
    }

    /// Submits what has been recorded, if anything has.
    pub fn submit(&mut self) {
        let Some(encoder) = self.encoder.take() else { return };
        self.submission.index = Some(self.submission.adapter.queue.submit([encoder.finish()]));
        for read in self.reads.drain(..) {
            let mapping = bindings::map(&read.buffer);
            self.submission.reads.push_back((read, mapping));
        }
    }

    pub fn finish(mut self) -> Result<Submission> {
        self.submit();
        let (adapter, is_done) = (&self.submission.adapter, self.submission.is_done.clone());
        adapter.queue.on_submitted_work_done(move || is_done.store(true, Ordering::Release));
        adapter.status().map(|()| self.submission)
    }
}

/// A frame that an adapter has been given.
pub struct Submission {
    adapter: Adapter,
    ring: Ring,
    index: Option<wgpu::SubmissionIndex>,
    is_done: Arc<AtomicBool>,
    reads: VecDeque<(Read, Mapping)>,
    width: usize,
    canvas: Canvas,
}

impl Submission {
    /// Whether [`collect`](Self::collect) would return without waiting for the adapter.
    pub fn is_ready(&self) -> bool {
        self.adapter.device.poll(wgpu::PollType::Poll).is_err()
            || self.is_done.load(Ordering::Acquire)
            || self.adapter.status().is_err()
    }

    /// Waits for the frame. Fails unless all of it was drawn.
    pub fn collect(self) -> Result<Canvas> {
        block_on(self.collected())
    }

    /// Likewise in a browser.
    pub async fn collected(mut self) -> Result<Canvas> {
        self.fetch().await.map(|()| self.canvas)
    }

    async fn fetch(&mut self) -> Result<()> {
        self.adapter.wait_for(self.index.clone())?;
        while let Some((Read { contents, buffer, size }, mapping)) = self.reads.pop_front() {
            _ = mapping.await;
            self.adapter.status()?;
            let bytes = match buffer.get_mapped_range(..size) {
                Ok(bytes) => bytes,
                Err(cause) => return self.adapter.fail(cause),
            };
            let words: &[u32] = bytemuck::cast_slice(&bytes);
            match contents {
                Contents::Pixels(tile) => {
                    copy_tile(tile, words, self.width, &mut self.canvas.pixels)
                }
                Contents::Arrays(tile, unit) => self.copy_arrays(tile, words, unit),
                Contents::Proof(serial) if words[0] == serial => {}
                Contents::Proof(_) => {
                    return self
                        .adapter
                        .fail("it gave up on a frame, which may have taken too long");
                }
            }
            drop(bytes);
            buffer.unmap();
            self.ring.give_back(buffer);
        }
        Ok(())
    }

    fn copy_arrays(&mut self, tile: Tile, words: &[u32], unit: f64) {
        let (arrays, width) = (&mut self.canvas.arrays, self.width);
        let plane = |first: usize| &words[first * tile.length() as usize..];
        copy_tile(tile, plane(1), width, &mut arrays.normals);
        copy_tile(tile, plane(6), width, &mut arrays.barycentrics);
        for (from, to) in tile.rows(width) {
            let found =
                plane(0)[from.clone()].iter().zip(&plane(4)[from.clone()]).zip(&plane(5)[from]);
            let slots = arrays.depths[to.clone()].iter_mut().zip(&mut arrays.parts[to.clone()]);
            for (((depth, part), face), ((z, found_part), found_face)) in
                slots.zip(&mut arrays.faces[to]).zip(found)
            {
                (*part, *face) = (found_part.cast_signed() - 1, found_face.cast_signed() - 1);
                *depth = distance_of(f32::from_bits(*z), *part, unit);
            }
        }
    }
}

/// Copies a tile's values from the start of `words` into a picture that is `width` wide.
fn copy_tile<T: bytemuck::Pod>(tile: Tile, words: &[u32], width: usize, picture: &mut [T]) {
    let values: &[T] = bytemuck::cast_slice(&words[..tile.length() as usize * size_of::<T>() / 4]);
    for (from, to) in tile.rows(width) {
        picture[to].copy_from_slice(&values[from]);
    }
}
