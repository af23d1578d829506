//! A figure as a PDF of lines, polygons and text.
//!
//! The figure is laid out by usvg, as it is for a PNG, and each of its shapes is handed to krilla. The crate
//! krilla-svg would do this too, but brings a second, older usvg and renderer with it.

use krilla::Document;
use krilla::color::rgb;
use krilla::geom::{Path, PathBuilder, Point, Transform};
use krilla::metadata::Metadata;
use krilla::num::NormalizedF32;
use krilla::page::PageSettings;
use krilla::paint::{Fill, FillRule, LineCap, LineJoin, Paint, Stroke, StrokeDash};
use krilla::surface::Surface;
use krilla::text::{Font, GlyphId, KrillaGlyph};
use resvg::tiny_skia::PathSegment;
use resvg::usvg::{self, Node};

use super::SheetError;
use crate::{Figure, ReportError};

const POINTS_PER_MILLIMETRE: f64 = 72.0 / 25.4;
/// The glyph that a font gives for a letter that it lacks.
const MISSING_GLYPH: u32 = 0;

fn failed(reason: impl Into<String>) -> SheetError {
    SheetError::Failed(ReportError(reason.into()))
}

/// A page of this size in `millimetres`, with `figure` on it at `units` to the millimetre.
pub(super) fn pdf(figure: &Figure, millimetres: [f64; 2], units: f64, title: &str) -> Result<Vec<u8>, SheetError> {
    let tree = figure.tree().map_err(SheetError::Failed)?;
    let font = Font::new(dejavu::sans::regular().into(), 0).ok_or_else(|| failed("the font cannot be read"))?;
    let [width, height] = millimetres.map(|length| (length * POINTS_PER_MILLIMETRE) as f32);
    let mut document = Document::new();
    document.set_metadata(Metadata::new().title(title.to_owned()).creator("seistomo".into()));
    let settings = PageSettings::from_wh(width, height).ok_or_else(|| failed("the page has no area"))?;
    let mut page = document.start_page_with(settings);

    let missing = Painter { surface: page.surface(), font, missing: String::new() }.paint(&tree, units);
    page.finish();
    if !missing.is_empty() {
        return Err(SheetError::Letters(missing));
    }
    document.finish().map_err(|error| failed(format!("{error:?}")))
}

struct Painter<'a> {
    surface: Surface<'a>,
    font: Font,
    /// The letters that the font lacks.
    missing: String,
}

impl Painter<'_> {
    /// Paints `tree` at `units` to the millimetre. Returns the letters that it could not write.
    fn paint(mut self, tree: &usvg::Tree, units: f64) -> String {
        let points = (POINTS_PER_MILLIMETRE / units) as f32;
        self.surface.push_transform(&Transform::from_scale(points, points));
        self.group(tree.root());
        self.surface.pop();
        self.missing
    }

    fn group(&mut self, group: &usvg::Group) {
        self.surface.push_transform(&transform(group.transform()));
        // A figure is only ever cut to one rectangle.
        let clip = group.clip_path().and_then(|clip| match clip.root().children() {
            [Node::Path(frame)] => path(frame),
            _ => None,
        });
        clip.iter().for_each(|clip| self.surface.push_clip_path(clip, &FillRule::NonZero));
        for node in group.children() {
            match node {
                Node::Group(inner) => self.group(inner),
                Node::Path(shape) => self.shape(shape),
                Node::Text(text) => self.text(text),
                Node::Image(_) => unreachable!("a map for paper holds no pictures"),
            }
        }
        clip.iter().for_each(|_| self.surface.pop());
        self.surface.pop();
    }

    fn shape(&mut self, shape: &usvg::Path) {
        if let Some(outline) = path(shape).filter(|_| shape.fill().is_some() || shape.stroke().is_some()) {
            self.surface.set_fill(shape.fill().map(fill));
            self.surface.set_stroke(shape.stroke().map(stroke));
            self.surface.draw_path(&outline);
        }
    }

    /// Writes each span as one run of glyphs, so that it can be searched and copied.
    fn text(&mut self, text: &usvg::Text) {
        for span in text.layouted() {
            let (size, em) = (span.font_size.get(), self.font.units_per_em());
            let (glyphs, words) = self.glyphs(&span.positioned_glyphs);
            let Some(first) = span.positioned_glyphs.first() else { continue };
            self.surface.push_transform(&transform(first.transform().pre_scale(em / size, em / size)));
            // A rim goes under the letters as outlines, or each word would be found twice.
            for (rim, ink) in [(span.stroke.as_ref(), None), (None, span.fill.as_ref())] {
                if rim.is_some() || ink.is_some() {
                    self.surface.set_stroke(rim.map(stroke));
                    self.surface.set_fill(ink.map(fill));
                    let origin = Point::from_xy(0.0, 0.0);
                    self.surface.draw_glyphs(origin, &glyphs, self.font.clone(), &words, size, rim.is_some());
                }
            }
            self.surface.pop();
        }
    }

    /// The glyphs of a span, each with the step to the next in ems, and the text that they stand for.
    fn glyphs(&mut self, placed: &[usvg::layout::PositionedGlyph]) -> (Vec<KrillaGlyph>, String) {
        let (mut glyphs, mut words, mut letters) = (Vec::new(), String::new(), 0..0);
        let origin = placed.first().and_then(|first| first.transform().invert()).unwrap_or_default();
        let em = self.font.units_per_em();
        let place = |glyph: &usvg::layout::PositionedGlyph| {
            let relative = origin.pre_concat(glyph.transform());
            [relative.tx / em, -relative.ty / em]
        };
        for (index, glyph) in placed.iter().enumerate() {
            // An accent that is a glyph of its own shares the text of its letter.
            if !glyph.text.is_empty() {
                letters = words.len()..words.len() + glyph.text.len();
                words.push_str(&glyph.text);
            }
            let id = glyph.id.0;
            if id == MISSING_GLYPH && !self.missing.contains(&glyph.text) {
                self.missing.push_str(&glyph.text);
            }
            let [x, rise] = place(glyph);
            let advance = placed.get(index + 1).map_or(0.0, |next| place(next)[0] - x);
            glyphs.push(KrillaGlyph::new(GlyphId::new(id), advance, 0.0, rise, 0.0, letters.clone(), None));
        }
        (glyphs, words)
    }
}

fn transform(usvg::Transform { sx, kx, ky, sy, tx, ty }: usvg::Transform) -> Transform {
    Transform::from_row(sx, ky, kx, sy, tx, ty)
}

fn path(shape: &usvg::Path) -> Option<Path> {
    let mut builder = PathBuilder::new();
    for segment in shape.data().segments() {
        match segment {
            PathSegment::MoveTo(to) => builder.move_to(to.x, to.y),
            PathSegment::LineTo(to) => builder.line_to(to.x, to.y),
            PathSegment::QuadTo(via, to) => builder.quad_to(via.x, via.y, to.x, to.y),
            PathSegment::CubicTo(first, second, to) => {
                builder.cubic_to(first.x, first.y, second.x, second.y, to.x, to.y)
            }
            PathSegment::Close => builder.close(),
        }
    }
    builder.finish()
}

fn paint(paint: &usvg::Paint) -> Paint {
    match paint {
        usvg::Paint::Color(colour) => rgb::Color::new(colour.red, colour.green, colour.blue).into(),
        _ => unreachable!("figures are painted in plain colours"),
    }
}

fn opacity(opacity: usvg::Opacity) -> NormalizedF32 {
    NormalizedF32::new(opacity.get()).unwrap_or(NormalizedF32::ONE)
}

fn fill(fill: &usvg::Fill) -> Fill {
    let rule = if fill.rule() == usvg::FillRule::EvenOdd { FillRule::EvenOdd } else { FillRule::NonZero };
    Fill { paint: paint(fill.paint()), opacity: opacity(fill.opacity()), rule }
}

fn stroke(stroke: &usvg::Stroke) -> Stroke {
    Stroke {
        paint: paint(stroke.paint()),
        width: stroke.width().get(),
        miter_limit: stroke.miterlimit().get(),
        line_cap: if stroke.linecap() == usvg::LineCap::Round { LineCap::Round } else { LineCap::Butt },
        line_join: if stroke.linejoin() == usvg::LineJoin::Round { LineJoin::Round } else { LineJoin::Miter },
        opacity: opacity(stroke.opacity()),
        dash: stroke.dasharray().map(|array| StrokeDash { array: array.to_vec(), offset: stroke.dashoffset() }),
    }
}
