//! A script's canvas. It is painted once, on the host, and then shown as a textured quad, so every
//! backend draws the same pixels.

use std::sync::Arc;

use glam::{DMat4, DVec2, DVec3, IVec2};

use super::parser::Statement;
use super::solids::whole;
use super::stage::{self, SIDE};
use super::token::Token;
use crate::canvas::{Canvas, FillRule, LineClipper, sides, sutherland_hodgman, weiler_atherton};
use crate::error::bail;
use crate::limits::{MAX_CANVAS_PIXELS, MAX_CANVAS_SIDE};
use crate::scene::Object;
use crate::setting::{Setting, choice};
use crate::{Alpha, Material, Mesh, Result, Texture, Wrap};

/// Where nothing has been painted, the scene shows through.
const CLEAR: [u8; 4] = [0; 4];

choice! {
    enum PolygonClipper {
        SutherlandHodgman = "sutherland_hodgman",
        WeilerAtherton = "weiler_atherton",
    }
}

#[derive(Default)]
pub(super) struct Painter<'a> {
    canvas: Option<Canvas>,
    pen: Option<[u8; 4]>,
    window: Option<(PolygonClipper, Vec<DVec2>)>,
    /// The last command since the canvas was last shown.
    last_change: Option<Token<'a>>,
    pixels_shown: usize,
}

impl<'a> Painter<'a> {
    pub fn paint(&mut self, statement: &Statement<'a>) -> Result<()> {
        let Statement { keyword, numbers, .. } = statement;
        if keyword.text == "canvas" {
            let side = |at: usize| whole(numbers[at], "a canvas's side", 1..=MAX_CANVAS_SIDE);
            self.canvas = Some(Canvas::new([side(0)?, side(1)?], CLEAR)?);
        }
        let canvas = match &mut self.canvas {
            Some(canvas) => canvas,
            none => none.insert(Canvas::new([SIDE; 2], CLEAR)?),
        };
        self.last_change = Some(*keyword);
        let pen = self.pen.unwrap_or([255; 4]);
        let pixel = |at: usize| nearest_pixel(DVec2::from_slice(&numbers[at..]));
        let radius =
            |at: usize| whole(numbers[at], "a radius", 0..=u16::MAX.into()).map(|it| it as u16);
        let method = statement.required("method").text;
        match keyword.text {
            "pen" => self.pen = Some(color(numbers)?),
            "dda_line" => canvas.dda_line(pixel(0)?, pixel(2)?, pen),
            "midpoint_line" => canvas.midpoint_line(pixel(0)?, pixel(2)?, pen),
            "midpoint_circle" => canvas.midpoint_circle(pixel(0)?, radius(2)?, pen),
            "midpoint_ellipse" => canvas.midpoint_ellipse(pixel(0)?, [radius(2)?, radius(3)?], pen),
            "flood_fill" => canvas.flood_fill(pixel(0)?, pen),
            "boundary_fill" => canvas.boundary_fill(pixel(0)?, color(&numbers[2..])?, pen),
            "outline" => {
                for [from, to] in clipped(numbers, &self.window)?.iter().flat_map(|it| sides(it)) {
                    canvas.midpoint_line(nearest_pixel(from)?, nearest_pixel(to)?, pen);
                }
            }
            "fill" => {
                let rule = statement
                    .word("rule")
                    .map_or(Ok(FillRule::EvenOdd), |it| FillRule::parse(it.text))?;
                clipped(numbers, &self.window)?
                    .iter()
                    .for_each(|piece| canvas.fill_polygon(piece, rule, pen));
            }
            "clip_box" => canvas.set_window([pixel(0)?, pixel(2)?], LineClipper::parse(method)?),
            "clip_polygon" => {
                let window = Some((PolygonClipper::parse(method)?, polygon(numbers)?));
                // Clipping the window to itself reports a bad one here, and not at each later
                // polygon.
                clipped(numbers, &window)?;
                self.window = window;
            }
            "clip_none" => {
                canvas.set_window([IVec2::MIN, IVec2::MAX], LineClipper::LiangBarsky);
                self.window = None;
            }
            _ => {}
        }
        Ok(())
    }

    /// If the canvas has changed: the last command that changed it, and the canvas as a quad in the
    /// plane z = 0.
    pub fn changed_canvas(&mut self) -> Option<(Token<'a>, Result<Object>)> {
        let (last_change, canvas) = (self.last_change.take()?, self.canvas.as_ref()?);
        self.pixels_shown += canvas.image().pixels().len();
        Some((last_change, sheet(canvas, self.pixels_shown)))
    }
}

/// The canvas's longer side fills the course's picture.
fn sheet(canvas: &Canvas, pixels_shown: usize) -> Result<Object> {
    if pixels_shown > MAX_CANVAS_PIXELS {
        bail!(Limit, "a script saves or displays at most {MAX_CANVAS_PIXELS} pixels of canvas");
    }
    let size = DVec2::new(canvas.image().width().into(), canvas.image().height().into());
    let size = size * f64::from(SIDE) / size.max_element();
    let corners = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];
    let mesh = Mesh::triangles(
        corners.map(|it| DVec3::from((it * size - 0.5, 0.0))),
        [[0, 1, 2], [0, 2, 3]],
    )
    .uvs(corners.map(|it| [it.x as f32, 1.0 - it.y as f32]))
    .build()?;
    let texture =
        Texture { smooth: false, wrap: [Wrap::Clamp; 2], ..Texture::new(canvas.image())? };
    let material =
        Material { texture: Some(texture), alpha: Alpha::Cutout(0.5), ..stage::ink(None) };
    Ok(Object {
        name: Some("canvas".into()),
        ..Object::new(mesh, Arc::new(material), DMat4::IDENTITY)
    })
}

fn nearest_pixel(point: DVec2) -> Result<IVec2> {
    if point.abs().max_element() > 2e9 {
        bail!("a place on the canvas must be within 2000000000 of zero");
    }
    Ok((point + 0.5).floor().as_ivec2())
}

fn color(numbers: &[f64]) -> Result<[u8; 4]> {
    let byte = |at: usize| whole(numbers[at], "a channel", 0..=255).map(|it| it as u8);
    Ok([byte(0)?, byte(1)?, byte(2)?, 255])
}

fn polygon(numbers: &[f64]) -> Result<Vec<DVec2>> {
    let (corners @ [_, _, _, ..], []) = numbers.as_chunks::<2>() else {
        bail!(
            "a polygon has three corners or more of two numbers each, and this has {} numbers",
            numbers.len()
        );
    };
    corners.iter().map(|it| nearest_pixel((*it).into()).map(|_| (*it).into())).collect()
}

fn clipped(
    numbers: &[f64],
    window: &Option<(PolygonClipper, Vec<DVec2>)>,
) -> Result<Vec<Vec<DVec2>>> {
    let polygon = polygon(numbers)?;
    match window {
        None => Ok(vec![polygon]),
        Some((PolygonClipper::SutherlandHodgman, window)) => {
            Ok(vec![sutherland_hodgman(&polygon, window)?])
        }
        Some((PolygonClipper::WeilerAtherton, window)) => weiler_atherton(&polygon, window),
    }
}
