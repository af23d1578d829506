//! A drawing as SVG, and its rendering to PNG.

use std::fmt::{Arguments, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use resvg::tiny_skia::{ColorU8, Pixmap, Transform};
use resvg::usvg::{FontdbResolver, Options, Resolvers, Tree, fontdb};

use crate::ReportError;

/// Width of every figure, in SVG units.
pub(crate) const WIDTH: f64 = 1000.0;
/// PNG pixels for each of those.
pub(crate) const RESOLUTION: f64 = 1.6;

/// One figure. Its text is all our own, so nothing in it needs escaping.
#[derive(Clone, Debug)]
pub struct Figure {
    height: f64,
    body: String,
}

impl Figure {
    pub(crate) fn new(height: f64) -> Self {
        Self { height: height.ceil(), body: String::new() }
    }

    pub(crate) fn add(&mut self, element: Arguments<'_>) {
        let _ = writeln!(self.body, "{element}");
    }

    /// `anchor` is `start`, `middle` or `end`.
    pub(crate) fn text(&mut self, [x, y]: [f64; 2], anchor: &str, text: &str) {
        self.add(format_args!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#));
    }

    pub(crate) fn upright_text(&mut self, [x, y]: [f64; 2], text: &str) {
        self.add(format_args!(
            r#"<text transform="translate({x:.1} {y:.1}) rotate(-90)" text-anchor="middle">{text}</text>"#
        ));
    }

    /// Lines through each list of points, as one element with the presentation attributes in `style`.
    pub(crate) fn lines<L: IntoIterator<Item = [f64; 2]>>(&mut self, lines: impl IntoIterator<Item = L>, style: &str) {
        self.body.push_str(r#"<path d=""#);
        for line in lines {
            for (index, [x, y]) in line.into_iter().enumerate() {
                let _ = write!(self.body, "{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' });
            }
        }
        self.add(format_args!(r#"" {style}/>"#));
    }

    pub(crate) fn dots(&mut self, points: impl IntoIterator<Item = [f64; 2]>, colour: &str, diameter: f64) {
        let style = format!(r#"stroke="{colour}" stroke-width="{diameter}" stroke-linecap="round""#);
        self.lines(points.into_iter().map(|[x, y]| [[x, y], [x + 0.1, y]]), &style);
    }

    /// A picture that fills a rectangle. `colour` gets the position of each pixel's centre.
    pub(crate) fn picture(
        &mut self,
        [left, top, width, height]: [f64; 4],
        colour: impl Fn([f64; 2]) -> Option<[u8; 3]>,
    ) {
        let [columns, rows] = [width, height].map(|length| (length * RESOLUTION).round().max(1.0) as usize);
        let Some(mut pixmap) = Pixmap::new(columns as u32, rows as u32) else { return };
        for (index, pixel) in pixmap.pixels_mut().iter_mut().enumerate() {
            let x = left + width * ((index % columns) as f64 + 0.5) / columns as f64;
            if let Some([r, g, b]) = colour([x, top + height * ((index / columns) as f64 + 0.5) / rows as f64]) {
                *pixel = ColorU8::from_rgba(r, g, b, 255).premultiply();
            }
        }
        let png = BASE64_STANDARD.encode(pixmap.encode_png().unwrap_or_default());
        self.add(format_args!(
            r#"<image x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" preserveAspectRatio="none" image-rendering="optimizeSpeed" xlink:href="data:image/png;base64,{png}"/>"#
        ));
    }

    /// The figure as an SVG document.
    pub fn svg(&self) -> String {
        let (height, body) = (self.height, &self.body);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="DejaVu Sans, Verdana, sans-serif" font-size="13" fill="#222">
<rect width="{WIDTH}" height="{height}" fill="white"/>
{body}</svg>
"##
        )
    }

    /// The figure as a PNG file.
    pub fn png(&self) -> Result<Vec<u8>, ReportError> {
        let mut fonts = fontdb::Database::new();
        fonts.load_font_source(fontdb::Source::Binary(std::sync::Arc::new(dejavu::sans::regular())));
        let resolvers = Resolvers { font: &FontdbResolver::new(move || fonts), ..Resolvers::default() };
        let tree = Tree::from_str(&self.svg(), &Options::default(), &resolvers)
            .map_err(|error| ReportError(error.to_string()))?;
        let pixmap = Pixmap::new((WIDTH * RESOLUTION) as u32, (self.height * RESOLUTION) as u32);
        let mut pixmap = pixmap.ok_or_else(|| ReportError("the figure has no area".into()))?;
        resvg::render(&tree, Transform::from_scale(RESOLUTION as f32, RESOLUTION as f32), &mut pixmap.as_mut());
        pixmap.encode_png().map_err(|error| ReportError(error.to_string()))
    }
}
