//! A frame's numbers, whose structs the shaders get from here.
//!
//! Lengths are in eye units: the eye's coordinates, scaled so that the whole scene lies within
//! one unit of the eye. That bounds every product in the stages.

use crate::constants::LIGHT_SLOTS;
use crate::shader_struct;
use crate::wgsl::Layout;

shader_struct! {
    /// The parameters that every draw of a frame shares.
    struct FrameParams {
        /// The background's colour and alpha, in the colour space that lighting uses.
        background: [f32; 4],
        /// The section plane's unit normal, and how far along it the plane lies.
        section: [f32; 4],
        ambient: [f32; 3],
        light_count: u32,
        /// Where the eye's axis meets the picture, in subpixels from its top left corner.
        centre: [i32; 2],
        /// The x and the y of a pixel's samples, in subpixels: a byte for each, lowest first.
        sample_offsets: [u32; 2],
        /// Subpixels for each eye unit where w is 1, across and down.
        scale: [f32; 2],
        inverse_scale: [f32; 2],
        /// A pixel's width in eye units over its height.
        pixel_aspect: f32,
        /// The guard band's half width where w is 1.
        guard_slope: f32,
        /// The near plane's z. What is visible has no greater z.
        near_z: f32,
        /// The projection's w is z times `w_scale` plus `w_offset`: -z in perspective, otherwise 1.
        w_scale: f32,
        w_offset: f32,
        /// Depth is z times `depth_scale` plus `depth_offset`, all divided by w.
        depth_scale: f32,
        depth_offset: f32,
        /// Half a line's width, in subpixels.
        half_line: f32,
        /// Half the width of the widest point, in subpixels.
        half_point: f32,
        /// How far a line may lie beside the edge that it draws, in subpixels. Faces are pushed
        /// back by their depth slope times this distance (polygon offset). Zero where a frame has
        /// no lines or points.
        line_reach: f32,
        /// The height of a sample where w is 1, for choosing a mipmap level.
        sample_footprint: f32,
        /// The height, where w is 1, of the area that is shaded at once: a sample or a pixel.
        shading_footprint: f32,
        /// One over the samples in a pixel.
        sample_share: f32,
        /// The material flags that belong to the whole frame.
        flags: u32,
        /// Zero, which a shader compiler cannot know. See shaders/arithmetic/fenced.wgsl.
        zero: u32,
        /// What a pixel's four bytes hold: `COLOR_BYTES` or `LAST_BITS`.
        pixel_format: u32,
        /// The addresses of the frame's tables in an adapter's pool. Zero until they are uploaded.
        environment_texels: u32,
        albedo_texels: u32,
        backdrop_texels: u32,
        /// The unit that blur is measured in, in the backdrop's pixels: a little under a
        /// thousandth of the picture's side.
        blur_unit: f32,
        /// Where the eye's axis meets the backdrop, and its pixels for each eye unit where w is 1.
        backdrop_centre: [f32; 2],
        backdrop_scale: [f32; 2],
        /// The rows of the rotation from the eye's axes to the environment's.
        to_environment: [[f32; 4]; 3],
        /// The environment's light on a matte surface, as the colours that multiply x, y, z, xx,
        /// yy, zz, xy, yz and zx of its normal.
        irradiance: [[f32; 4]; 9],
        /// The rows of the projective map from a place in the picture to the floor's texels.
        floor_rows: [[f32; 4]; 3],
        /// The least x and y of the floor's shadow in the picture, and the greatest.
        floor_box: [f32; 4],
        /// Used in the floor's prepass. For each of the three blurs, how quickly an object's weight
        /// fades as its depth falls below `floor_depth`, the depth of the floor itself.
        floor_fades: [f32; 3],
        floor_depth: f32,
        /// One over each blur's radius in texels. `floor_reach` is the widest radius, rounded down.
        floor_blurs: [f32; 3],
        floor_reach: f32,
        /// Half a point's width is its depth times the first of these plus the second, at least
        /// the third, and at most `half_point`.
        point_growth: [f32; 3],
        /// The length of the table of shadow views.
        shadow_views: u32,
        /// The width and height of the table that the filters read. In the main picture's frame,
        /// this is the depth prepass's table, `Tables::nearest`.
        prepass_size: [f32; 2],
        /// Where the eye's axis meets that table, and a texel's width in eye units where w is 1.
        prepass_centre: [f32; 2],
        prepass_step: f32,
        /// How far occlusion reaches: in eye units, and at most in texels.
        occlusion_radius: f32,
        occlusion_limit: f32,
        /// How far eye-dome lighting looks, in eye units.
        dome_radius: f32,
        /// Texels along a side of the floor's table.
        floor_side: f32,
        /// Where the prepasses' tables start in an adapter's buffer of them.
        prepass_texels: u32,
        floor_texels: u32,
        shadow_texels: u32,
        /// How much the floor's shadow fades in with each pixel from the edges of `floor_box`.
        floor_ramp: f32,
        /// One of `DISPLAY_SPLATS` and the constants after it.
        splat_colors: u32,
        /// A grey splat's colour is its z times the first of these, plus the second.
        splat_ramp: [f32; 2],
        /// The least x and y over w at which a splat's shape is worked out, and the greatest. The
        /// projection is taken as linear, which would blow up those far beside the picture.
        splat_slopes: [f32; 4],
    } host: {
        /// Shaders read them through `light_at`.
        lights: [LightParams; LIGHT_SLOTS as usize],
    }
}

impl FrameParams {
    /// Adapts the params to a picture whose sides are `factor` times smaller.
    pub fn shrink(&mut self, factor: f32) {
        self.centre = self.centre.map(|place| (place as f32 / factor) as i32);
        for subpixels in [&mut self.half_line, &mut self.half_point] {
            *subpixels = (*subpixels / factor).round();
        }
        let in_pixels = self.scale.iter_mut().chain([&mut self.line_reach]);
        in_pixels
            .chain(&mut self.point_growth)
            .chain(&mut self.floor_box)
            .for_each(|it| *it /= factor);
        let for_each_pixel = [
            &mut self.guard_slope,
            &mut self.sample_footprint,
            &mut self.shading_footprint,
            &mut self.floor_ramp,
        ];
        let floor = self.floor_rows.iter_mut().flat_map(|row| &mut row[..2]);
        let all = self.inverse_scale.iter_mut().chain(for_each_pixel).chain(floor);
        all.for_each(|it| *it *= factor);
    }
}

shader_struct! {
    /// One light, in eye units.
    struct LightParams {
        /// Its position, or the unit vector towards it.
        place: [f32; 3],
        flags: u32,
        /// The unit vector from a spotlight's target back to the light.
        spot_axis: [f32; 3],
        spot_cosine: f32,
        attenuation: [f32; 3],
        spot_exponent: f32,
        ambient: [f32; 3],
        /// One over the square of the light's range, or zero if the range is unlimited.
        inverse_range_squared: f32,
        diffuse: [f32; 3],
        /// The cosine of the angle from the spot's axis, times `cone_scale` plus `cone_offset`, is
        /// 0 at the edge of the cone and 1 or more in its fully lit core.
        cone_scale: f32,
        specular: [f32; 3],
        cone_offset: f32,
    }
}

shader_struct! {
    /// How one shadow map sees the scene. A light's maps follow one another, finest first.
    struct ShadowView {
        /// From eye units to the map's own space: a rotation, a scaling by `zoom`, and then the
        /// translation in the last column.
        rows: [[f32; 4]; 3],
        /// As in the `FrameParams` that draw the map.
        w_scale: f32,
        w_offset: f32,
        depth_scale: f32,
        depth_offset: f32,
        zoom: f32,
        /// Texels for each unit where w is 1: across, and in depth.
        scale: f32,
        depth_gain: f32,
        /// How much the map's weight grows with each texel inwards from its edge.
        fade: f32,
        side: f32,
        /// The index of the map's light.
        light: u32,
        /// Where the map starts in the table of shadow maps.
        first_texel: u32,
        /// The fraction of the light that a full shadow blocks.
        darkness: f32,
    }
}

shader_struct! {
    /// One mesh as the camera sees it.
    struct DrawParams {
        /// The rows of the matrix from stored positions to eye units.
        model_view: [[f32; 4]; 3],
        /// The rows of its inverse transpose, scaled to a handy size.
        normal_matrix: [[f32; 4]; 3],
        flags: u32,
        /// Its row in the frame's table of materials.
        material: u32,
        /// The number of its first primitive in the frame, and how many it has.
        first_primitive: u32,
        primitives: u32,
    }
}

shader_struct! {
    /// What the culling of a draw's clusters needs, beyond its `DrawParams`.
    struct Outlook {
        /// The line of sight to a stored position is that times w, plus x, y and z. Its dot product
        /// with a triangle's normal is positive where the back shows.
        sight: [f32; 4],
        /// For each row of `model_view`, how much it lengthens a vector.
        row_lengths: [f32; 3],
        /// Turns that dot product, times a triangle's inradius, into a lower bound on its inradius in
        /// subpixels where w is 1. It is negative if fronts are culled, and zero if neither side is.
        facing_gain: f32,
        /// For each row, a bound on its rounding error.
        row_errors: [f32; 3],
        padding: u32,
    }
}

shader_struct! {
    /// A row of the table of materials. It fills a uniform block, so `native` can bind it as one.
    ///
    /// A physical material has its base colour in `diffuse`, its dielectric reflectance at normal
    /// incidence (F0) in `specular`, and a uniform ambient light in `ambient`.
    struct MaterialParams {
        ambient: [f32; 3],
        shininess: f32,
        diffuse: [f32; 3],
        opacity: f32,
        specular: [f32; 3],
        cutoff: f32,
        emission: [f32; 3],
        flags: u32,
        /// Below this cosine a highlight is too faint to show, and is taken as zero.
        min_specular_cosine: f32,
        exposure: f32,
        /// Which rows of the frame's table of maps are its own, besides `color_map`.
        first_map: u32,
        more_maps: u32,
        color_map: MapParams,
        /// For each of the ambient, diffuse and specular terms, 1 if it is on and 0 if not.
        terms: [f32; 3],
        metallic: f32,
        sheen: [f32; 3],
        sheen_roughness: f32,
        /// How many times the light's intensity is halved in each eye unit of the volume.
        absorption: [f32; 3],
        roughness: f32,
        /// The cosine and sine of the anisotropy's rotation.
        anisotropy_turn: [f32; 2],
        anisotropy: f32,
        specular_weight: f32,
        coat: f32,
        coat_roughness: f32,
        iridescence: f32,
        film_ior: f32,
        /// The film's thickness in nanometres where its map is 0, and where its map is 1.
        film_thickness: [f32; 2],
        transmission: f32,
        /// In eye units.
        thickness: f32,
        inverse_ior: f32,
        /// The fraction of the roughness that blurs transmitted light. It is zero where the index
        /// of refraction is 1.
        blur_share: f32,
        /// Undoes the exposure that the backdrop has had already.
        backdrop_weight: f32,
        normal_scale: f32,
        coat_normal_scale: f32,
        occlusion_strength: f32,
        padding: [u32; 2],
    }
}

shader_struct! {
    /// A texture, and how a material samples it.
    struct MapParams {
        /// With `v_row`, the rows of the affine transform of the texture coordinates.
        u_row: [f32; 3],
        flags: u32,
        v_row: [f32; 3],
        /// Its address in an adapter's pool of texels. Zero until it is uploaded.
        first_texel: u32,
        size: [f32; 2],
        last_level: f32,
        /// One of `COLOR_ROLE` and the constants after it.
        role: u32,
    }
}

/// The layout of each struct here.
pub fn layouts() -> Vec<Layout> {
    vec![
        FrameParams::layout(),
        LightParams::layout(),
        ShadowView::layout(),
        DrawParams::layout(),
        Outlook::layout(),
        MaterialParams::layout(),
        MapParams::layout(),
    ]
}
