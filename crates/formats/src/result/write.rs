//! Writing the variables of a result.

use hdf5::Result;
use seistomo_model::{Anisotropy, Draws, Grid, Interval, Iteration, Point, Tomogram, TradeOff};

use super::layout::{CELL, DRAWS, NO_PREDICTION, SHEAR};
use crate::image::write_text;
use crate::netcdf::{Writer, set_fill};
use crate::write::{elastic_columns, of_reflector};

/// Every variable of `tomogram`.
pub(super) fn write_tomogram(writer: &mut Writer, tomogram: &Tomogram) -> Result<()> {
    for write in [write_cells, write_draws, write_reflectors, write_picks, write_history] {
        write(writer, tomogram)?;
    }
    let Some(shear) = &tomogram.shear else { return Ok(()) };
    for ([name, unit, description], values) in elastic_columns(tomogram) {
        let field = writer.variable([&name, &unit, &description], CELL, &values)?;
        write_text(&field, "coordinates", "z")?;
    }
    writer.enter(SHEAR)?;
    write_tomogram(writer, shear)
}

/// The dimensions and the coordinates of the cells.
pub(crate) fn write_grid(writer: &mut Writer, grid: &Grid) -> Result<()> {
    let centres: Vec<Point> = (0..grid.cells()).map(|cell| grid.centre(cell)).collect();
    let x: Vec<f64> = centres.iter().step_by(grid.rows()).map(|centre| centre.x).collect();
    write_text(
        &writer.dimension(["x", "m", "distance of the cell centre along the line"], &x)?.as_location()?,
        "axis",
        "X",
    )?;
    let depths: Vec<f64> = (0..grid.rows()).map(|row| grid.centre_depth(row)).collect();
    let depth = writer.dimension(["depth", "m", "depth of the cell centre below the surface"], &depths)?;
    write_text(&depth, "standard_name", "depth")?;
    write_text(&depth, "positive", "down")?;
    writer.dimension(["x_edge", "m", "distance of the column edge along the line"], grid.edges())?;
    writer.dimension(["depth_edge", "m", "depth of the row boundary below the surface"], grid.depths())?;
    let surface = writer.variable(["surface", "m", "elevation of the surface"], &["x_edge"], grid.surface())?;
    write_text(&surface, "standard_name", "surface_altitude")?;
    let z = writer.variable(
        ["z", "m", "elevation of the cell centre"],
        CELL,
        &centres.iter().map(|centre| centre.z).collect::<Vec<_>>(),
    )?;
    write_text(&z, "standard_name", "altitude")?;
    write_text(&z, "positive", "up")?;
    if let Some(water) = grid.water() {
        for (name, value) in [("water_level", water.level), ("water_velocity", water.velocity)] {
            writer.group.new_attr::<f64>().create(name)?.write_scalar(&value)?;
        }
    }
    Ok(())
}

fn write_reflectors(writer: &mut Writer, tomogram: &Tomogram) -> Result<()> {
    let Tomogram { model, start, coverage, reflector_bands, .. } = tomogram;
    for (index, reflector) in model.reflectors().iter().enumerate() {
        let name = |name: &str| of_reflector(name, index);
        let (along, x) = (name("reflector_x"), Vec::from_iter(reflector.points().iter().map(|point| point.x)));
        writer.dimension([&along, "m", "distance of a point of the reflector along the line"], &x)?;
        let first = start.reflectors().get(index).unwrap_or(reflector);
        for (own, description, line) in [
            ("reflector_z", "elevation of the reflector", reflector),
            ("start_reflector_z", "elevation of the starting reflector", first),
        ] {
            writer.variable(
                [&name(own), "m", description],
                &[&along],
                &Vec::from_iter(x.iter().map(|&x| line.at(x))),
            )?;
        }
        let counts = Vec::from_iter((0..model.grid().columns()).map(|column| coverage.reflected(index, column)));
        writer.variable([&name("reflections"), "1", "number of rays reflected in the column"], &["x"], &counts)?;
        let Some(Interval { low, high }) = reflector_bands.get(index) else { continue };
        for (own, end, values) in [("reflector_depth_low", "lower", low), ("reflector_depth_high", "upper", high)] {
            let description = format!("{end} limit of the 90 % band of the reflector's depth");
            writer.variable([&name(own), "m", &description], &["x"], values)?;
        }
    }
    Ok(())
}

fn write_cells(writer: &mut Writer, tomogram: &Tomogram) -> Result<()> {
    let (grid, coverage) = (tomogram.model.grid(), &tomogram.coverage);
    write_grid(writer, grid)?;
    if let Some(Anisotropy { ratio, tilt }) = tomogram.model.anisotropy() {
        for (name, value) in [("anisotropy_ratio", ratio), ("anisotropy_tilt", tilt)] {
            writer.group.new_attr::<f64>().create(name)?.write_scalar(&value)?;
        }
    }
    writer.variable(
        ["depth_of_investigation", "m", "depth to which rays sample the column"],
        &["x"],
        &coverage.depths_of_investigation(grid),
    )?;
    let mut fields = vec![
        writer.variable(["velocity", "m s-1", "velocity"], CELL, &tomogram.model.velocities())?,
        writer.variable(
            ["start_velocity", "m s-1", "velocity of the starting model"],
            CELL,
            &tomogram.start.velocities(),
        )?,
        writer.variable(["hits", "1", "number of rays in the cell"], CELL, &coverage.hits)?,
        writer.variable(["ray_length", "m", "total length of the rays in the cell"], CELL, &coverage.ray_length)?,
        writer.variable(["ray_density", "m-1", "ray length per area"], CELL, &coverage.ray_density)?,
        writer.variable(
            ["derivative_sum", "m s-1", "sum of ray length over pick error"],
            CELL,
            &coverage.derivative_sum,
        )?,
        writer.variable(
            ["angular_spread", "1", "0 for parallel rays, 1 for rays in all directions"],
            CELL,
            &coverage.angular_spread,
        )?,
    ];
    if let Some(change) = &tomogram.change {
        fields.push(writer.variable(
            ["change", "percent", "change of velocity from the reference model"],
            CELL,
            change,
        )?);
    }
    for (interval, name, unit) in
        [(&tomogram.interval, "velocity", "m s-1"), (&tomogram.change_interval, "change", "percent")]
    {
        let Some(Interval { low, high }) = interval else { continue };
        for (suffix, end, values) in [("low", "lower", low), ("high", "upper", high)] {
            let description = format!("{end} limit of the 90 % interval of the {name}");
            fields.push(writer.variable([&format!("{name}_{suffix}"), unit, &description], CELL, values)?);
        }
    }
    fields.iter().try_for_each(|field| write_text(field, "coordinates", "z"))
}

fn write_draws(writer: &mut Writer, tomogram: &Tomogram) -> Result<()> {
    let Some(draws) = &tomogram.draws else { return Ok(()) };
    writer.index("draw", "number of the draw from the posterior", draws.all().len())?;
    let label = [DRAWS, "1", "natural logarithm of the draw's velocity over that of the section"];
    let steps = writer.packed_variable(label, &[&["draw"], CELL].concat(), &draws.all().concat())?;
    steps.new_attr_builder().with_data(&[Draws::STEP]).create("scale_factor")?;
    write_text(&steps, "coordinates", "z")
}

fn write_picks(writer: &mut Writer, tomogram: &Tomogram) -> Result<()> {
    const PICK: &[&str] = &["pick"];
    let (picks, survey) = (&tomogram.picks, &tomogram.picks.survey);
    let each = |value: &dyn Fn(usize) -> f64| (0..picks.len()).map(value).collect::<Vec<f64>>();
    writer.index("pick", "position of the pick in the input", picks.len())?;
    writer.variable(
        ["source_x", "m", "distance of the source along the line"],
        PICK,
        &each(&|pick| survey.ends(pick).0.x),
    )?;
    writer.variable(["source_z", "m", "elevation of the source"], PICK, &each(&|pick| survey.ends(pick).0.z))?;
    writer.variable(
        ["receiver_x", "m", "distance of the receiver along the line"],
        PICK,
        &each(&|pick| survey.ends(pick).1.x),
    )?;
    writer.variable(["receiver_z", "m", "elevation of the receiver"], PICK, &each(&|pick| survey.ends(pick).1.z))?;
    writer.variable(["time", "s", "picked traveltime"], PICK, &picks.times)?;
    let errors = each(&|pick| picks.errors.as_ref().map_or(0.0, |errors| errors[pick]));
    writer.variable(["error", "s", "standard error assumed for the pick"], PICK, &errors)?;
    let predicted = each(&|pick| tomogram.predicted[pick].unwrap_or(NO_PREDICTION));
    set_fill(
        &writer.variable(["predicted", "s", "predicted traveltime, with the shot's delay"], PICK, &predicted)?,
        NO_PREDICTION,
    )?;
    writer.variable(
        ["used", "1", "1 if the pick was used"],
        PICK,
        &tomogram.used.iter().map(|&used| u8::from(used)).collect::<Vec<_>>(),
    )?;
    if survey.has_reflections() {
        let reflected: Vec<u8> = (0..picks.len()).map(|pick| survey.phase(pick)).collect();
        writer.variable(
            ["reflection", "1", "number of the reflector of the pick; 0 for a first arrival"],
            PICK,
            &reflected,
        )?;
    }
    writer.variable(["weight", "1", "weight of the pick in the robust misfit"], PICK, &tomogram.weights)?;
    if !tomogram.baseline.is_empty() {
        let description = "time that the reference survey left unexplained, taken off before inverting";
        writer.variable(["baseline", "s", description], PICK, &tomogram.baseline)?;
    }

    let shots = |coordinate: fn(&Point) -> f64| survey.shots().iter().map(coordinate).collect::<Vec<f64>>();
    writer.index("shot", "number of the shot, left to right and top down", survey.shots().len())?;
    writer.variable(["shot_x", "m", "distance of the shot along the line"], &["shot"], &shots(|shot| shot.x))?;
    writer.variable(["shot_z", "m", "elevation of the shot"], &["shot"], &shots(|shot| shot.z))?;
    writer.variable(["shot_delay", "s", "delay of the shot"], &["shot"], &tomogram.delays).map(drop)
}

fn write_history(writer: &mut Writer, tomogram: &Tomogram) -> Result<()> {
    let history = |value: fn(&Iteration) -> f64| tomogram.history.iter().map(value).collect::<Vec<f64>>();
    writer.index("iteration", "iteration; 0 is the starting model", tomogram.history.len())?;
    writer.variable(["rms", "s", "root mean square residual"], &["iteration"], &history(|step| step.rms))?;
    writer.variable(["chi2", "1", "mean squared residual over error"], &["iteration"], &history(|step| step.chi2))?;
    let curve = |value: fn(&TradeOff) -> f64| tomogram.trade_off.iter().map(value).collect::<Vec<f64>>();
    writer.dimension(["damping", "1", "damping of the trade-off curve"], &curve(|point| point.damping))?;
    writer.variable(
        ["trade_off_chi2", "1", "robust chi2 at that damping"],
        &["damping"],
        &curve(|point| point.chi2),
    )?;
    writer
        .variable(
            ["trade_off_roughness", "1", "roughness at that damping"],
            &["damping"],
            &curve(|point| point.roughness),
        )
        .map(drop)
}
