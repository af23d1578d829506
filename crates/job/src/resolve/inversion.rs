//! The options of an inversion: `[grid]`, `[rays]`, `[start]`, `[inversion]`, `[reflector]`, `[known]` and `[ensemble]`.

use seistomo_formats::InputError;
use seistomo_layered::Layers;
use seistomo_model::{Model, Polyline, Profile, Tomogram};
use seistomo_rays::{Method, Tracer};
use seistomo_site::Hole;
use seistomo_strategy::{
    Baseline, GivenModel, GridOptions, Known, Log, Options, ReflectorOptions, ReflectorStart, StartOption, Style,
    WeightOptions,
};

use crate::job::Job;
use crate::keys::StartLayer;
use crate::number::{NonNegative, Positive, Velocity};
use crate::values::{Depths, Line, RayMethod, SectionStyle, StartKind, StartModel, points};

/// The contents of the files that [`InputOptions`](crate::InputOptions) name for the start.
#[derive(Clone, Debug, Default)]
pub struct NamedFiles {
    /// The model.
    pub model: Option<Model>,
    /// Whether that is a result of ours, whose grid suits an inversion.
    pub is_result: bool,
    /// What that result left unexplained of its picks.
    pub baseline: Baseline,
    /// The reflector, if there is one.
    pub reflector: Option<Polyline>,
}

impl Job {
    /// How to invert, given the contents of the `files` that the job names.
    pub fn inversion(&self, files: NamedFiles) -> Result<Options, InputError> {
        let (keys, asked) = (&self.keys, &self.keys.inversion);
        if keys.model.layers.is_some() {
            return Err(self.blame(
                "model.layers",
                "this job describes a simulation",
                "run it with `seistomo forward`",
            ));
        }
        if keys.model.anisotropy.is_some() {
            let help = "remove it; an inversion finds its own, as inversion.anisotropy says";
            return Err(self.blame("model.anisotropy", "this describes a simulation", help));
        }
        if keys.known.reference.is_some() && keys.start.model.is_some() {
            return Err(self.blame(
                "start.model",
                "the inversion starts from known.reference",
                "remove one of the two",
            ));
        }
        let lends_grid = files.is_result && keys.water.floor.is_none();
        let reference = keys.known.reference.is_some().then_some(files.baseline);
        let given = files.model.map(|model| GivenModel { model, lends_grid, reference });
        Ok(Options {
            grid: self.grid()?,
            tracer: self.tracer(),
            reflector: self.reflectors(files.reflector)?,
            start: self.start(given)?,
            style: asked.style.map(|style| match style {
                SectionStyle::Flexible => Style::Flexible,
                SectionStyle::Graded => Style::Graded,
                SectionStyle::Sharp => Style::Sharp,
                SectionStyle::Smooth => Style::Smooth,
            }),
            weights: WeightOptions {
                damping: asked.damping.map(f64::from),
                interface_damping: asked.interface_damping.map(f64::from),
                layer_damping: asked.layer_damping.map(f64::from),
                horizontal_smoothing: asked.horizontal_smoothing.map(f64::from),
                vertical_smoothing: asked.vertical_smoothing.map(f64::from),
                delay_error: asked.delay_error.map(f64::from),
                robust: asked.robust,
                max_iterations: asked.max_iterations,
            },
            min_velocity: asked.min_velocity.map(f64::from),
            max_velocity: asked.max_velocity.map(f64::from),
            anisotropy: asked.anisotropy,
            known: self.known()?,
            compressional: None,
            member: self.member(),
            seed: keys.ensemble.seed.unwrap_or(0),
        })
    }

    /// How the `tomogram` that holds this job was inverted. Its start stands in for the files that the job names.
    pub fn inversion_of(&self, tomogram: &Tomogram) -> Result<Options, InputError> {
        let model = self.model_path().map(|_| tomogram.start.clone());
        let reflector = tomogram.start.reflectors().first().cloned();
        let options =
            self.inversion(NamedFiles { model, is_result: true, baseline: Baseline::within(tomogram), reflector })?;
        // A result that has no anisotropy sought none, whatever a run would do now.
        Ok(Options { anisotropy: tomogram.model.anisotropy().map_or(Some(false), |_| options.anisotropy), ..options })
    }

    /// The member of an ensemble that the job is.
    pub fn member(&self) -> Option<u64> {
        self.keys.ensemble.member
    }

    /// The number of layers that is asked for.
    pub fn layer_count(&self) -> Option<usize> {
        self.keys.start.layer_count
    }

    /// Whether mispicks are down-weighted, in a job that leaves nothing open.
    pub fn is_robust(&self) -> bool {
        self.keys.inversion.robust != Some(false)
    }

    /// The kind of ray.
    pub fn tracer(&self) -> Tracer {
        let method =
            if self.keys.rays.method == Some(RayMethod::Straight) { Method::Straight } else { Method::Bending };
        Tracer::new(method).with_frequency(self.keys.rays.frequency.map(f64::from))
    }

    /// The sizes of the grid, and its surface.
    pub fn grid(&self) -> Result<GridOptions, InputError> {
        let keys = &self.keys.grid;
        Ok(GridOptions {
            cell_size: keys.cell_size.map(f64::from),
            top_thickness: keys.top_thickness.map(f64::from),
            growth: keys.growth.map(f64::from),
            depth: keys.depth.map(f64::from),
            surface: self.surface()?,
        })
    }

    /// What is said of the reflectors, given the line in any `file` that the job names for one.
    pub fn reflectors(&self, file: Option<Polyline>) -> Result<ReflectorOptions, InputError> {
        let keys = &self.keys.reflector;
        let at = |depth: &Positive| Some(ReflectorStart::Depth(depth.0));
        let through = |positions: &Vec<_>| Polyline::new(points(positions)).map(ReflectorStart::Line);
        let starts = match (&keys.line, &keys.depth) {
            (Some(_), Some(_)) => {
                let message = "reflector.line also gives the reflector";
                return Err(self.blame("reflector.depth", message, "remove one of the two"));
            }
            (None, None) => Vec::new(),
            (None, Some(Depths::One(depth))) => vec![at(depth)],
            (None, Some(Depths::Several(depths))) => depths.iter().map(at).collect(),
            (Some(Line::Points(positions)), None) => vec![through(positions)],
            (Some(Line::Several(lines)), None) => lines.iter().map(through).collect(),
            (Some(Line::File(_)), None) => vec![file.map(ReflectorStart::Line)],
        };
        let no_points = || self.blame("reflector.line", "it has no points", "give [x, elevation] points in metres");
        Ok(ReflectorOptions {
            starts: starts.into_iter().collect::<Option<_>>().ok_or_else(no_points)?,
            jump: keys.jump,
            damping: keys.damping.map(f64::from),
            smoothing: keys.smoothing.map(f64::from),
        })
    }

    fn start(&self, given: Option<GivenModel>) -> Result<StartOption, InputError> {
        let keys = &self.keys.start;
        let kind = self.start_kind(given.is_some())?;
        Ok(if let Some(given) = given {
            StartOption::Model(given.into())
        } else if let Some(table) = &keys.table {
            StartOption::Table(Profile::through(&self.depth_table("start.table", table)?))
        } else if let Some(layers) = &keys.layers {
            StartOption::Layers(self.typed_layers(layers)?)
        } else {
            match kind {
                None => StartOption::Automatic,
                Some(StartKind::Layered) => StartOption::Fitted(keys.layer_count),
                Some(StartKind::Gradient) => StartOption::Gradient,
                Some(StartKind::Uniform) => StartOption::Uniform(keys.velocity.map(f64::from)),
            }
        })
    }

    /// The kind of start that `start.model` names, or that another key implies. They must agree.
    fn start_kind(&self, names_a_file: bool) -> Result<Option<StartKind>, InputError> {
        let keys = &self.keys.start;
        let implied = [
            ("start.layers", keys.layers.is_some(), Some(StartKind::Layered)),
            ("start.layer_count", keys.layer_count.is_some(), Some(StartKind::Layered)),
            ("start.velocity", keys.velocity.is_some(), Some(StartKind::Uniform)),
            ("start.table", keys.table.is_some(), None),
        ];
        let mut kind = if let Some(StartModel::Kind(kind)) = keys.model { Some(kind) } else { None };
        for (index, (key, _, needs)) in implied.into_iter().filter(|entry| entry.1).enumerate() {
            if index > 0 || names_a_file || (kind.is_some() && kind != needs) {
                let help = format!("remove one, as with --set {key}=auto");
                return Err(self.blame(key, "the job also asks for another starting model", help));
            }
            kind = needs;
        }
        Ok(kind)
    }

    fn typed_layers(&self, layers: &[StartLayer]) -> Result<Layers, InputError> {
        let thicknesses = layers.iter().filter_map(|layer| Some(layer.thickness?.0)).collect();
        let typed = Layers::new(layers.iter().map(|layer| layer.velocity.0).collect(), thicknesses);
        typed.filter(|_| layers.last().is_some_and(|last| last.thickness.is_none())).ok_or_else(|| {
            self.blame("start.layers", "each layer but the last needs a thickness", "leave it out of the last alone")
        })
    }

    pub(super) fn depth_table(
        &self,
        key: &str,
        table: &[(NonNegative, Velocity)],
    ) -> Result<Vec<[f64; 2]>, InputError> {
        if table.is_empty() || table.windows(2).any(|pair| pair[0].0.0 > pair[1].0.0) {
            return Err(self.blame(key, "the depths do not increase", "give [depth, velocity] rows from the top down"));
        }
        Ok(table.iter().map(|(depth, velocity)| [depth.0, velocity.0]).collect())
    }

    fn known(&self) -> Result<Known, InputError> {
        let keys = &self.keys.known;
        let mut logs = Vec::new();
        for (index, log) in keys.logs.iter().flatten().enumerate() {
            let rows = self.depth_table(&format!("known.logs[{index}]"), &log.table)?;
            logs.push(Log { x: log.x.0, rows, error: log.error.map(f64::from) });
        }
        Ok(Known {
            depths: self.holes()?.iter().filter_map(Hole::tie).collect(),
            regions: keys.regions.iter().flatten().map(|region| (points(&region.polygon), region.velocity.0)).collect(),
            logs,
            interfaces: keys.interfaces.iter().flatten().map(|positions| points(positions)).collect(),
        })
    }
}
