//! Decodes the images of a model in parallel, within one limit on their total size.

use rayon::prelude::*;

use crate::error::bail;
use crate::limits::{MAX_TEXELS, MAX_TEXELS_A_BYTE, MAX_TEXELS_OF_TINY_FILES};
use crate::{Result, image};

/// Does `decode` for each of `jobs`, on every core, unless they would make too many texels.
///
/// A job makes one texture from its `files`, as large as the largest of them. An image whose header
/// cannot be read counts as nothing here, and fails later, when it is decoded.
pub(super) fn decode_all<'a, Job: Sync, Made: Send>(
    jobs: &'a [Job],
    files: impl Fn(&'a Job) -> Vec<&'a [u8]>,
    decode: impl Fn(&Job) -> Made + Sync + Send,
) -> Result<Vec<Made>> {
    let (mut texels, mut bytes): (u64, u64) = (0, 0);
    for files in jobs.iter().map(files) {
        let sizes = files.iter().filter_map(|it| image::size_of(it));
        let [width, height] = sizes.fold([0; 2], |a, b| [a[0].max(b[0]), a[1].max(b[1])]);
        texels += u64::from(width) * u64::from(height);
        bytes += files.iter().map(|it| it.len() as u64).sum::<u64>();
    }
    if texels > MAX_TEXELS.min(MAX_TEXELS_OF_TINY_FILES + MAX_TEXELS_A_BYTE * bytes) {
        bail!(
            Limit,
            "its textures have {texels} texels in {bytes} bytes, and the limit is \
             {MAX_TEXELS_OF_TINY_FILES} and {MAX_TEXELS_A_BYTE} more for each byte, up to {MAX_TEXELS}"
        );
    }
    Ok(jobs.par_iter().with_max_len(1).map(decode).collect())
}
