//! Reading the variables of a result, of any version.

use hdf5::{Group, H5Type, Result};
use seistomo_model::{
    Anisotropy, Coverage, Draws, Grid, Interval, Iteration, Model, Picks, Point, Polyline, Survey, Tomogram, TradeOff,
    Water,
};

use super::layout::{DRAWS, NO_PREDICTION, SHEAR};
use crate::integrity::check_chunks;
use crate::write::of_reflector;

pub(crate) struct Reader<'a> {
    pub file: &'a Group,
    /// A variable longer than the file is a fault, and must not be allocated.
    pub most_values: usize,
}

impl Reader<'_> {
    fn values<T: H5Type>(&self, name: &str, length: Option<usize>) -> Result<Vec<T>> {
        let dataset = self.file.dataset(name)?;
        if dataset.size() > self.most_values || length.is_some_and(|length| length != dataset.size()) {
            return Err(format!("{name} has the wrong size").into());
        }
        check_chunks(&dataset)?;
        dataset.read_raw()
    }

    pub fn numbers(&self, name: &str, length: Option<usize>) -> Result<Vec<f64>> {
        let values: Vec<f64> = self.values(name, length)?;
        if values.iter().all(|value| value.is_finite()) {
            Ok(values)
        } else {
            Err(format!("{name} is not finite").into())
        }
    }

    /// What `read` makes of a variable that not every result has.
    fn optional<T>(&self, name: &str, read: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        // Unlike asking for the one name, the list tells a damaged file from one without it.
        self.file.member_names()?.iter().any(|member| member == name).then(|| read(name)).transpose()
    }

    fn draws(&self, name: &str, grid: &Grid) -> Result<Draws> {
        let dataset = self.file.dataset(name)?;
        let shape = dataset.shape();
        // Packed values may take as little as a bit each.
        let counts = 1..=self.most_values * u8::BITS as usize / grid.cells();
        if !shape.first().is_some_and(|count| counts.contains(count)) || shape[1..] != [grid.columns(), grid.rows()] {
            return Err(format!("{name} has the wrong size").into());
        }
        check_chunks(&dataset)?;
        Ok(Draws::new(dataset.read_raw()?.chunks(grid.cells()).map(<[i16]>::to_vec).collect()))
    }

    fn water(&self) -> Result<Option<Water>> {
        if !self.file.attr_names()?.iter().any(|name| name == "water_level") {
            return Ok(None);
        }
        let water = Water {
            level: self.file.attr("water_level")?.read_scalar()?,
            velocity: self.file.attr("water_velocity")?.read_scalar()?,
        };
        if water.level.is_finite() && (1.0..1e9).contains(&water.velocity) {
            Ok(Some(water))
        } else {
            Err("the water is not usable".into())
        }
    }

    fn anisotropy(&self) -> Result<Option<Anisotropy>> {
        if !self.file.attr_names()?.iter().any(|name| name == "anisotropy_ratio") {
            return Ok(None);
        }
        let number = |name: &str| self.file.attr(name)?.read_scalar();
        let anisotropy = Anisotropy::new(number("anisotropy_ratio")?, number("anisotropy_tilt")?);
        Ok(Some(anisotropy.ok_or("the anisotropy is not usable")?))
    }

    /// What `read` makes of the index of each reflector that has a variable of this `name`.
    fn of_reflectors<T>(&self, name: &str, read: impl Fn(usize) -> Result<T>) -> Result<Vec<T>> {
        (0..).map_while(|index| self.optional(&of_reflector(name, index), |_| read(index)).transpose()).collect()
    }

    fn reflectors(&self, name: &str) -> Result<Vec<Polyline>> {
        self.of_reflectors(name, |index| {
            let x = self.numbers(&of_reflector("reflector_x", index), None)?;
            let z = self.numbers(&of_reflector(name, index), Some(x.len()))?;
            let points = x.into_iter().zip(z).map(|(x, z)| Point::new(x, z));
            Ok(Polyline::new(points.collect()).ok_or("a reflector has no points")?)
        })
    }

    pub fn tomogram(&self) -> Result<Tomogram> {
        let own = self.section()?;
        let shear = self.optional(SHEAR, |name| Reader { file: &self.file.group(name)?, ..*self }.section())?;
        if shear.as_ref().is_some_and(|shear| shear.model.grid() != own.model.grid()) {
            return Err("its S section is on another grid".into());
        }
        Ok(Tomogram { shear: shear.map(Box::new), ..own })
    }

    /// That of one wave.
    fn section(&self) -> Result<Tomogram> {
        let grid =
            Grid::new(self.numbers("x_edge", None)?, self.numbers("surface", None)?, self.numbers("depth_edge", None)?);
        let grid = grid.map_err(|error| error.to_string())?.with_water(self.water()?);
        let cells = |name: &str| self.numbers(name, Some(grid.cells()));
        let model = |name: &str| -> Result<Model> {
            Ok(Model::new(grid.clone(), cells(name)?.iter().map(|v| 1.0 / v).collect())
                .map_err(|error| error.to_string())?
                .with_anisotropy(self.anisotropy()?))
        };
        let interval =
            |low: &str, high: &str| self.optional(low, |low| Ok(Interval { low: cells(low)?, high: cells(high)? }));
        let times = self.numbers("time", None)?;
        let picks = |name: &str| self.numbers(name, Some(times.len()));
        let points = |x: &str, z: &str| {
            Ok::<_, hdf5::Error>(picks(x)?.into_iter().zip(picks(z)?).map(|(x, z)| Point::new(x, z)))
        };
        let survey = Survey::new(points("source_x", "source_z")?.zip(points("receiver_x", "receiver_z")?));
        let reflected = self.optional("reflection", picks)?.unwrap_or_default();
        let survey = survey.with_phases(reflected.into_iter().map(|phase| phase as u8).collect());
        let columns = |name: &str, index: usize| self.numbers(&of_reflector(name, index), Some(grid.columns()));
        let (rms, damping) = (self.numbers("rms", None)?, self.numbers("damping", None)?);
        if times.is_empty() {
            return Err("it has no picks".into());
        }
        let chi2 = self.numbers("chi2", Some(rms.len()))?;
        let curve = |name: &str| self.numbers(name, Some(damping.len()));
        let trade_off = damping.iter().zip(curve("trade_off_chi2")?).zip(curve("trade_off_roughness")?);
        Ok(Tomogram {
            model: model("velocity")?.with_reflectors(self.reflectors("reflector_z")?),
            start: model("start_velocity")?.with_reflectors(self.reflectors("start_reflector_z")?),
            interval: interval("velocity_low", "velocity_high")?,
            reflector_bands: self.of_reflectors("reflector_depth_low", |index| {
                Ok(Interval {
                    low: columns("reflector_depth_low", index)?,
                    high: columns("reflector_depth_high", index)?,
                })
            })?,
            change: self.optional("change", cells)?,
            draws: self.optional(DRAWS, |name| self.draws(name, &grid))?,
            change_interval: interval("change_low", "change_high")?,
            baseline: self.optional("baseline", picks)?.unwrap_or_default(),
            coverage: Coverage {
                hits: self.values("hits", Some(grid.cells()))?,
                ray_length: cells("ray_length")?,
                ray_density: cells("ray_density")?,
                derivative_sum: self.optional("derivative_sum", cells)?.unwrap_or_default(),
                angular_spread: self.optional("angular_spread", cells)?.unwrap_or_default(),
                reflections: self.of_reflectors("reflections", |index| {
                    self.values(&of_reflector("reflections", index), Some(grid.columns()))
                })?,
                // Only the job tells.
                has_zones: false,
            },
            used: picks("used")?.into_iter().map(|used| used != 0.0).collect(),
            predicted: picks("predicted")?.into_iter().map(|time| (time != NO_PREDICTION).then_some(time)).collect(),
            weights: picks("weight")?,
            delays: self.numbers("shot_delay", Some(survey.shots().len()))?,
            history: rms.into_iter().zip(chi2).map(|(rms, chi2)| Iteration { rms, chi2 }).collect(),
            trade_off: trade_off.map(|((&damping, chi2), roughness)| TradeOff { damping, chi2, roughness }).collect(),
            shear: None,
            picks: Picks { survey, errors: Some(picks("error")?), times },
        })
    }
}
