//! The tables of a DXF file: its layers, its view, and the standard entries without which CAD refuses it.

use super::groups::{CLASS, FLAGS, Groups, HANDLE, Handle, KIND, NAME, OWNER};

/// The colours of layers, by AutoCAD's index.
#[derive(Clone, Copy)]
pub(super) enum Colour {
    Red = 1,
    Green = 3,
    Cyan = 4,
    Blue = 5,
    Magenta = 6,
    /// Black on paper, and white on a dark screen.
    Ink = 7,
    Grey = 8,
}

/// The layer that every drawing has.
pub(super) const BASE_LAYER: &str = "0";
const SOLID_LINE: &str = "Continuous";
/// The line weight that stands for the reader's default.
const DEFAULT_WEIGHT: i32 = -3;
/// A style of dimensions has its handle under this code, since 5 is one of its settings.
const DIMENSION_STYLE_HANDLE: u16 = 105;

/// The TABLES section as it is written. Each method adds one or more whole tables.
pub(super) struct Tables<'a> {
    pub groups: Groups,
    pub last_handle: &'a mut Handle,
}

impl Tables<'_> {
    /// The view on which the drawing opens: from above, and square.
    pub fn view(&mut self, centre: [f64; 2], height: f64) {
        let table = self.begin("VPORT", 1);
        let port = self.entry("VPORT", table, "AcDbViewportTableRecord", "*Active");
        // Its corners, as fractions of the screen.
        port.point(10, &[0.0, 0.0]).point(11, &[1.0, 1.0]);
        // Its centre, the direction to the eye, the target, its height, and its width over its height.
        port.point(12, &centre).point(16, &[0.0, 0.0, 1.0]).point(17, &[0.0; 3]).add(40, height).add(41, 1.0);
        self.end();
    }

    pub fn line_types(&mut self) {
        let names = ["ByBlock", "ByLayer", SOLID_LINE];
        let table = self.begin("LTYPE", names.len());
        for name in names {
            let line_type = self.entry("LTYPE", table, "AcDbLinetypeTableRecord", name);
            // No description, the only alignment that there is, no dashes, and so a pattern of no length.
            line_type.add(3, "").add(72, b'A').add(73, 0).add(40, 0.0);
        }
        self.end();
    }

    pub fn layers(&mut self, layers: &[(String, Colour)], plot_style: Handle) {
        let table = self.begin("LAYER", 1 + layers.len());
        let ours = layers.iter().map(|(name, colour)| (name.as_str(), *colour));
        for (name, colour) in [(BASE_LAYER, Colour::Ink)].into_iter().chain(ours) {
            let layer = self.entry("LAYER", table, "AcDbLayerTableRecord", name);
            layer.add(62, colour as u8).add(6, SOLID_LINE).add(370, DEFAULT_WEIGHT).add(390, plot_style);
        }
        self.end();
    }

    /// The style of text, and the tables of which we use nothing.
    pub fn standards(&mut self) {
        let table = self.begin("STYLE", 1);
        let style = self.entry("STYLE", table, "AcDbTextStyleTableRecord", "Standard");
        // No fixed height, the usual width, no slant, not mirrored, and the font that every CAD program has.
        style.add(40, 0.0).add(41, 1.0).add(50, 0.0).add(71, 0).add(3, "txt");
        self.end();
        for empty in ["VIEW", "UCS"] {
            self.begin(empty, 0);
            self.end();
        }
        let table = self.begin("APPID", 1);
        self.entry("APPID", table, "AcDbRegAppTableRecord", "ACAD");
        self.end();

        let (table, handle) = (self.begin("DIMSTYLE", 1), self.last_handle.advance());
        self.groups.add(CLASS, "AcDbDimStyleTable");
        self.groups.add(KIND, "DIMSTYLE").add(DIMENSION_STYLE_HANDLE, handle).add(OWNER, table);
        self.name("AcDbDimStyleTableRecord", "Standard").add(FLAGS, 0);
        self.end();
    }

    /// The records that own what is drawn in each of the `spaces`.
    pub fn block_records(&mut self, spaces: &[(&str, Handle)]) {
        let table = self.begin("BLOCK_RECORD", spaces.len());
        for &(name, handle) in spaces {
            self.groups.record("BLOCK_RECORD", handle, table);
            self.name("AcDbBlockTableRecord", name);
        }
        self.end();
    }

    fn begin(&mut self, kind: &str, entries: usize) -> Handle {
        let handle = self.last_handle.advance();
        self.groups.add(KIND, "TABLE").add(NAME, kind).add(HANDLE, handle).add(OWNER, Handle::NONE);
        self.groups.add(CLASS, "AcDbSymbolTable").add(70, entries);
        handle
    }

    fn entry(&mut self, kind: &str, table: Handle, class: &str, name: &str) -> &mut Groups {
        self.groups.record(kind, self.last_handle.advance(), table);
        self.name(class, name).add(FLAGS, 0)
    }

    fn name(&mut self, class: &str, name: &str) -> &mut Groups {
        self.groups.add(CLASS, "AcDbSymbolTableRecord").add(CLASS, class).add(NAME, name)
    }

    fn end(&mut self) {
        self.groups.add(KIND, "ENDTAB");
    }
}
