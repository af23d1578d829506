//! The tables of a site. Their coordinates are in the unit of its system, and all else in metres.

use seistomo_formats::{BoreholeTie, Crs, Listing, fields};
use seistomo_report::pages::site::{SiteHole, SiteLine, SitePage};
use seistomo_site::Crossing;

fn coordinates(site: &SitePage, place: [f64; 2]) -> [f64; 2] {
    place.map(|metres| metres / Crs::unit_of(site.crs).metres())
}

pub(super) fn lines(site: &SitePage) -> Listing {
    let row = |SiteLine { name, line, summary, .. }: &SiteLine| {
        fields![&**name, &*summary.verdict, line.stretch.0, line.stretch.1, line.route.stray(line.stretch)]
    };
    Listing::new(["line", "verdict", "first_x", "last_x", "stray"], site.lines.iter().map(row))
}

/// A row for each point of each line, and the coordinates of each.
pub(super) fn depths(site: &SitePage) -> (Listing, Vec<[f64; 2]>) {
    let (mut rows, mut places) = (Vec::new(), Vec::new());
    for SiteLine { name, line, summary, .. } in &site.lines {
        for (x, found) in line.points() {
            let ([easting, northing], surface) = (coordinates(site, line.route.position(x)), line.grid.surface_at(x));
            let (low, high) = found.interval.map_or((None, None), |band| (Some(band.low), band.high));
            let (z, rays_reach) = found.depth.map(|depth| (surface - depth, f64::from(found.rays_reach))).unzip();
            rows.push(fields![
                &**name,
                x,
                easting,
                northing,
                surface,
                found.depth,
                low,
                high,
                z,
                rays_reach,
                &*summary.verdict
            ]);
            places.push([easting, northing]);
        }
    }
    let headings = "line,x,easting,northing,surface,depth,depth_low,depth_high,z,rays_reach,verdict";
    (Listing::new(headings.split(','), rows), places)
}

pub(super) fn crossings(site: &SitePage) -> Listing {
    let row = |crossing: &Crossing| {
        let [first, second] = crossing.lines.map(|line| &*site.lines[line].name);
        let ([easting, northing], depths) =
            (coordinates(site, crossing.place), crossing.depths.map(|found| found.depth));
        let mut row = fields![first, second, easting, northing, depths[0], depths[1], crossing.mis_tie()];
        let Crossing { x, surface, .. } = *crossing;
        row.extend(fields![crossing.agrees().map(f64::from), x[0], x[1], surface[0], surface[1]]);
        row
    };
    let headings = "first,second,easting,northing,depth_first,depth_second,mis_tie,agrees,\
                    x_first,x_second,surface_first,surface_second";
    Listing::new(headings.split(','), site.crossings.iter().map(row))
}

pub(super) fn boreholes(site: &SitePage) -> Listing {
    let row = |SiteHole { place, line, tie }: &SiteHole| {
        let BoreholeTie { name, x, offset, depth, velocity, mis_tie, .. } = tie;
        let [easting, northing] = coordinates(site, *place);
        fields![&**name, *x, *offset, *depth, *velocity, *mis_tie, &*site.lines[*line].name, easting, northing]
    };
    let headings = ["name", "x", "offset", "depth", "velocity", "mis_tie", "line", "easting", "northing"];
    Listing::new(headings, site.holes.iter().map(row))
}
