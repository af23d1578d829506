//! A drawing as SVG, and its rendering to PNG.

use std::fmt::{Arguments, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use resvg::tiny_skia::{ColorU8, Pixmap, Transform};
use resvg::usvg::{FontdbResolver, Options, Resolvers, Tree, fontdb};

use crate::ReportError;
use crate::lettering::{TEXT_SIZE, escaped, text_width};
use crate::text::verdict::POOR;

/// The greatest width of a figure, in SVG units.
pub(crate) const WIDTH: f64 = 1000.0;
/// PNG pixels for each of those.
const RESOLUTION: f64 = 1.6;
/// How far the middle of a digit is above its baseline, as a fraction of the size of the text.
const HALF_DIGIT: f64 = 0.36;
/// The height of the band over a poor section.
pub(crate) const POOR_BAND: f64 = 2.0 * TEXT_SIZE;

/// One figure.
#[derive(Clone, Debug)]
pub struct Figure {
    width: f64,
    height: f64,
    body: String,
}

pub(crate) fn pixel_counts(width: f64, height: f64) -> [u32; 2] {
    [width, height].map(|length| (length * RESOLUTION).round().max(1.0) as u32)
}

/// The position of each pixel of a picture that fills a rectangle, row by row.
pub(crate) fn pixel_centres([left, top, width, height]: [f64; 4]) -> impl Iterator<Item = [f64; 2]> {
    let [columns, rows] = pixel_counts(width, height);
    let centre = |index: u32, count: u32| (f64::from(index) + 0.5) / f64::from(count);
    (0..rows).flat_map(move |row| {
        (0..columns).map(move |column| [left + width * centre(column, columns), top + height * centre(row, rows)])
    })
}

impl Figure {
    pub(crate) fn new(width: f64, height: f64) -> Self {
        Self { width: (width - 1e-6).ceil(), height: height.ceil(), body: String::new() }
    }

    /// One figure of several: side by side as far as they fit, and then in further rows.
    pub fn tile(figures: impl IntoIterator<Item = Self>) -> Self {
        let (mut whole, [mut left, mut top]) = (Self::new(0.0, 0.0), [0.0; 2]);
        for figure in figures {
            if left + figure.width > WIDTH {
                (left, top) = (0.0, whole.height);
            }
            whole.insert(&figure, [left, top]);
            left += figure.width;
            whole.width = whole.width.max(left);
            whole.extend_to(top + figure.height);
        }
        whole
    }

    /// The same, under a band that says so if it shows a section that `is_poor`.
    pub fn marked_poor(self, is_poor: bool) -> Self {
        if !is_poor {
            return self;
        }
        let mut marked = Self::new(self.width, POOR_BAND + self.height);
        // A narrow figure has room for the word alone.
        let text = if text_width(POOR) < self.width { POOR } else { "POOR" };
        let (width, middle, baseline) = (self.width, self.width / 2.0, POOR_BAND / 2.0 + HALF_DIGIT * TEXT_SIZE);
        marked.add(format_args!(r##"<rect width="{width}" height="{POOR_BAND}" fill="#b3261e"/>"##));
        marked.add(format_args!(
            r#"<text x="{middle}" y="{baseline:.1}" text-anchor="middle" fill="white">{text}</text>"#
        ));
        marked.insert(&self, [0.0, POOR_BAND]);
        // Among several figures, the frame shows which of them the band belongs to.
        let corners = [[1.0, 1.0], [1.0, marked.height - 1.0], [width - 1.0, marked.height - 1.0], [width - 1.0, 1.0]];
        marked.lines([corners], r##"fill="none" stroke="#b3261e" stroke-width="2""##);
        marked
    }

    pub(crate) fn width(&self) -> f64 {
        self.width
    }

    pub(crate) fn height(&self) -> f64 {
        self.height
    }

    /// Draws `other` with its top left corner at a position.
    pub(crate) fn insert(&mut self, other: &Self, [left, top]: [f64; 2]) {
        self.add(format_args!("<g transform=\"translate({left:.1} {top:.1})\">\n{}</g>", other.body));
    }

    /// The part of it that is in a rectangle. An inner `svg` needs no `id`, which figures on one page would share.
    pub(crate) fn cut_to(self, [left, top, width, height]: [f64; 4]) -> Self {
        let place = format!(r#"x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}""#);
        let body =
            format!("<svg {place} viewBox=\"{left:.1} {top:.1} {width:.1} {height:.1}\">\n{}</svg>\n", self.body);
        Self { body, ..self }
    }

    pub(crate) fn extend_to(&mut self, bottom: f64) {
        self.height = self.height.max(bottom.ceil());
    }

    pub(crate) fn add(&mut self, element: Arguments<'_>) {
        let _ = writeln!(self.body, "{element}");
    }

    /// `anchor` is `start`, `middle` or `end`.
    pub(crate) fn text(&mut self, [x, y]: [f64; 2], anchor: &str, text: &str) {
        self.add(format_args!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#, escaped(text)));
    }

    /// The same in another size.
    pub(crate) fn sized_text(&mut self, [x, y]: [f64; 2], anchor: &str, size: f64, text: &str) {
        let text = escaped(text);
        self.add(format_args!(
            r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" font-size="{size}">{text}</text>"#
        ));
    }

    /// Text that is centred on a position and turned clockwise, with a white rim that sets it off from a map.
    pub(crate) fn rimmed_text(&mut self, [x, y]: [f64; 2], degrees: f64, size: f64, class: &str, text: &str) {
        let style =
            r#"text-anchor="middle" stroke="white" stroke-width="2.5" stroke-linejoin="round" paint-order="stroke""#;
        self.add(format_args!(
            r#"<text class="{class}" transform="translate({x:.1} {y:.1}) rotate({degrees:.1})" y="{:.1}" font-size="{size}" {style}>{}</text>"#,
            HALF_DIGIT * size,
            escaped(text)
        ));
    }

    pub(crate) fn upright_text(&mut self, [x, y]: [f64; 2], text: &str) {
        self.add(format_args!(
            r#"<text transform="translate({x:.1} {y:.1}) rotate(-90)" text-anchor="middle">{}</text>"#,
            escaped(text)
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

    /// A picture that fills a rectangle, from the RGBA colour at each of its [`pixel_centres`].
    pub(crate) fn picture(
        &mut self,
        [left, top, width, height]: [f64; 4],
        class: &str,
        colours: impl Iterator<Item = [u8; 4]>,
    ) {
        let [columns, rows] = pixel_counts(width, height);
        let Some(mut pixmap) = Pixmap::new(columns, rows) else { return };
        for (pixel, [r, g, b, a]) in pixmap.pixels_mut().iter_mut().zip(colours) {
            *pixel = ColorU8::from_rgba(r, g, b, a).premultiply();
        }
        let png = BASE64_STANDARD.encode(pixmap.encode_png().unwrap_or_default());
        self.add(format_args!(
            r#"<image class="{class}" x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" preserveAspectRatio="none" image-rendering="optimizeSpeed" xlink:href="data:image/png;base64,{png}"/>"#
        ));
    }

    /// The figure as an SVG document.
    pub fn svg(&self) -> String {
        let Self { width, height, body } = self;
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="DejaVu Sans, Verdana, sans-serif" font-size="{TEXT_SIZE}" fill="#222">
<rect width="{width}" height="{height}" fill="white"/>
{body}</svg>
"##
        )
    }

    /// Its shapes, with the text laid out.
    pub(crate) fn tree(&self) -> Result<Tree, ReportError> {
        let mut fonts = fontdb::Database::new();
        fonts.load_font_source(fontdb::Source::Binary(std::sync::Arc::new(dejavu::sans::regular())));
        let resolvers = Resolvers { font: &FontdbResolver::new(move || fonts), ..Resolvers::default() };
        Tree::from_str(&self.svg(), &Options::default(), &resolvers).map_err(|error| ReportError(error.to_string()))
    }

    /// The figure as a PNG file.
    pub fn png(&self) -> Result<Vec<u8>, ReportError> {
        let tree = self.tree()?;
        let pixmap = Pixmap::new((self.width * RESOLUTION) as u32, (self.height * RESOLUTION) as u32);
        let mut pixmap = pixmap.ok_or_else(|| ReportError("the figure has no area".into()))?;
        resvg::render(&tree, Transform::from_scale(RESOLUTION as f32, RESOLUTION as f32), &mut pixmap.as_mut());
        pixmap.encode_png().map_err(|error| ReportError(error.to_string()))
    }
}
