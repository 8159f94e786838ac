//! Unpacks the records of a LAZ file, several chunks at a time.
//!
//! The `laz` crate allocates whatever a file asks for, so its counts are checked here first.

use std::io::{Cursor, Read};

use laz::laszip::ChunkTable;
use laz::record::{
    LayeredPointRecordDecompressor, RecordDecompressor, SequentialPointRecordDecompressor,
};
use laz::{LasZipDecompressor, LazItemType, LazVlr};
use rayon::prelude::*;

use crate::error::bail;
use crate::load::stream::{Stream, WINDOW};
use crate::{Error, Result};

/// Each of a record's extra bytes takes some kilobytes of tables to unpack.
const LONGEST_RECORD: usize = 4096;

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("its packed points are damaged or truncated: {cause}"))
}

/// How many streams a chunk has after its first point, in the formats of LAS 1.4.
fn layers_of(packing: &LazVlr) -> usize {
    let layers = packing.items().iter().map(|it| match it.item_type() {
        LazItemType::Point14 => 9,
        LazItemType::RGB14 | LazItemType::WavePacket14 => 1,
        LazItemType::RGBNIR14 => 2,
        LazItemType::Byte14(count) => count.into(),
        _ => 0,
    });
    layers.sum()
}

/// `stream` stands at the first of `count` records of `length` bytes. `decode` adds some to a piece,
/// and `keep` takes each piece in order.
pub(super) fn unpack<Piece: Default + Send>(
    mut stream: Stream,
    packing: &[u8],
    (count, length): (usize, usize),
    decode: impl Fn(&mut Piece, &[u8]) + Sync,
    mut keep: impl FnMut(Piece) -> Result<()>,
) -> Result<()> {
    let (start, has_chunks) = (stream.offset(), !packing.starts_with(&[1, 0]));
    let mut packing = packing.to_vec();
    if let Some(chunk_size) = packing.get_mut(12..16).filter(|_| !has_chunks) {
        // It means nothing there, but the crate would take a zero for chunks of many sizes.
        chunk_size.fill(1);
    }
    let packing = LazVlr::from_buffer(packing).map_err(damaged)?;
    let packed_length: usize = packing.items().iter().map(|it| usize::from(it.size())).sum();
    if packed_length != length || length > LONGEST_RECORD {
        bail!("its records have {length} bytes, and cannot be unpacked as {packed_length}");
    }
    let table = if has_chunks { table_of(&mut stream, &packing, length)? } else { None };
    let Some(table) = table else {
        if layers_of(&packing) > 0 {
            return Err(damaged("it has no table of chunks"));
        }
        stream.move_to(start);
        let mut points = LasZipDecompressor::new(stream, packing).map_err(damaged)?;
        return each_window(
            (count, length),
            |record| points.decompress_one(record),
            |records| {
                let mut piece = Piece::default();
                decode(&mut piece, records);
                keep(piece)
            },
        );
    };
    let mut left = count;
    for entries in table.as_ref().chunks(4 * rayon::current_num_threads()) {
        let mut chunks: Vec<(usize, usize, Vec<u8>)> = Vec::new();
        for entry in entries {
            let (offset, mut bytes) = (stream.offset(), Vec::new());
            stream.by_ref().take(entry.byte_count).read_to_end(&mut bytes).map_err(damaged)?;
            let points = entry.point_count.min(left as u64) as usize;
            chunks.extend((points > 0).then_some((offset, points, bytes)));
            left -= points;
        }
        let pieces = chunks.par_iter().map(|(offset, points, bytes)| {
            let mut piece = Piece::default();
            let unpacked =
                unpack_chunk(bytes, &packing, (*points, length), |it| decode(&mut piece, it));
            unpacked.map(|()| piece).map_err(|error| error.at_offset(*offset))
        });
        pieces.collect::<Vec<Result<Piece>>>().into_iter().try_for_each(|it| keep(it?))?;
    }
    if left > 0 {
        bail!("the file is truncated: it declares {count} points and holds {}", count - left);
    }
    Ok(())
}

/// `None` if the program that wrote the file never came to its table.
fn table_of(stream: &mut Stream, packing: &LazVlr, length: usize) -> Result<Option<ChunkTable>> {
    let (start, end) = (stream.offset(), stream.length);
    let mut number_at = |at: usize| {
        stream.move_to(at);
        stream.peek(8).map(|it| it.first_chunk().map_or(0, |it| i64::from_le_bytes(*it)))
    };
    // A program that could not go back to the start puts the table's place at the end.
    let places = [number_at(start)?, number_at(end.saturating_sub(8))?];
    let Some(place) = places.into_iter().find(|it| *it > start as i64) else { return Ok(None) };
    if place > end as i64 - 8 {
        let is_unfinished = place != places[0];
        return if is_unfinished {
            Ok(None)
        } else {
            Err(Error::new("the file is truncated").at_offset(end))
        };
    }
    let chunks = number_at(place as usize)?.cast_unsigned() >> 32;
    if chunks > (end / length) as u64 + 1 {
        return Err(damaged(format!("it declares {chunks} chunks")).at_offset(place as usize));
    }
    stream.move_to(start);
    ChunkTable::read_from(stream, packing).map(Some).map_err(damaged)
}

fn unpack_chunk(
    bytes: &[u8],
    packing: &LazVlr,
    (count, length): (usize, usize),
    mut decode: impl FnMut(&[u8]),
) -> Result<()> {
    let sizes = bytes.get(length + 4..).unwrap_or_default().as_chunks::<4>().0;
    let sizes = sizes.iter().take(layers_of(packing)).map(|it| u64::from(u32::from_le_bytes(*it)));
    if sizes.sum::<u64>() > bytes.len() as u64 {
        return Err(damaged("a chunk's layers are longer than it is"));
    }
    let mut points: Box<dyn RecordDecompressor<Cursor<&[u8]>>> = match layers_of(packing) {
        0 => Box::new(SequentialPointRecordDecompressor::new(Cursor::new(bytes))),
        _ => Box::new(LayeredPointRecordDecompressor::new(Cursor::new(bytes))),
    };
    points.set_fields_from(packing.items()).map_err(damaged)?;
    each_window(
        (count, length),
        |record| points.decompress_next(record),
        |records| {
            decode(records);
            Ok(())
        },
    )
}

/// Has `next` fill in `count` records of `length` bytes, and hands them to `take`, many at once.
fn each_window(
    (count, length): (usize, usize),
    mut next: impl FnMut(&mut [u8]) -> std::io::Result<()>,
    mut take: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let at_once = count.min(WINDOW / length).max(1);
    let mut window = vec![0; at_once * length];
    (0..count).step_by(at_once).try_for_each(|done| {
        let records = &mut window[..at_once.min(count - done) * length];
        records.chunks_exact_mut(length).try_for_each(&mut next).map_err(damaged)?;
        take(records)
    })
}
