//! `curves`: the times of a model that the user gives.

mod request;

use std::path::Path;

use seistomo_formats::{InputError, write};
use seistomo_layered::curves::{PlanarCurves, ProfileCurves, TooManyRows};
use seistomo_report::{Drawings, Figure, pages, text};
use seistomo_store::Folder;
use serde_json::{Value, json};

pub use self::request::CurvesRequest;
use crate::error::Error;
use crate::progress::{Observer, commit, warn_all};
use crate::reply::{Reply, json_with_warnings};

/// What was worked out.
struct Curves {
    /// The keys of the JSON, but for the table and the warnings.
    facts: Value,
    /// Named columns of numbers, with gaps.
    table: Vec<(String, Vec<Option<f64>>)>,
    text: String,
    warnings: Vec<String>,
    figure: Figure,
}

/// Works out the curves, and writes them with their figure into `out` if it is given.
pub fn curves(request: &CurvesRequest, out: Option<&Path>, observer: Observer<'_>) -> Result<Reply, Error> {
    let request = request.completed()?;
    let Curves { mut facts, table, text, warnings, figure } =
        if request.profile.is_empty() { of_planes(&request)? } else { of_profile(&request)? };
    facts["table"] = table.iter().map(|(name, values)| (name.clone(), json!(values))).collect();
    let mut reply = Reply { text, json: json_with_warnings(facts, &warn_all(observer, warnings)), files: Vec::new() };
    if let Some(out) = out {
        let header = table.iter().map(|column| column.0.as_str()).collect::<Vec<_>>().join(",");
        let rows = (0..table[0].1.len()).map(|row| table.iter().map(move |column| column.1[row]));
        let mut folder = Folder::new(out, &[])?;
        folder.add("curves.csv", write::numbers_csv(&header, rows))?;
        folder.add("curves.json", &reply.json)?;
        folder.add_all(Drawings::new(vec![("curves", figure)])?.into_files())?;
        reply.files = commit(folder, observer)?;
    }
    Ok(reply)
}

fn of_planes(request: &CurvesRequest) -> Result<Curves, InputError> {
    let model = request.planes()?;
    let conversions = request.conversions()?;
    let curves = PlanarCurves::new(model, request.max_offset, request.step).map_err(|TooManyRows(most)| {
        InputError::new("--step", format!("it makes over {most} rows"), "use a longer step")
    })?;
    let mut facts = json!({ "refractors": curves.refractors });
    let mut text = text::curves::refractors(&curves.refractors);
    if !curves.model.is_dipping() {
        let reflector = |layer: usize| {
            let hyperbola = curves.model.layers.hyperbola(layer);
            json!({ "layer": layer + 1, "vertical_time": hyperbola.vertical_time, "rms_velocity": hyperbola.velocity })
        };
        facts["reflectors"] = (0..curves.model.dips.len()).map(reflector).collect();
    }
    if let Some((incidence, interfaces)) = conversions {
        facts["interfaces"] = json!(interfaces);
        text += &text::curves::conversions(&interfaces, incidence);
    }
    let offsets = ("offset".into(), curves.table.offsets.iter().copied().map(Some).collect());
    let waves = curves.table.waves.iter().map(|(wave, times)| (wave.name(), times.clone()));
    Ok(Curves {
        facts,
        table: [offsets].into_iter().chain(waves).collect(),
        text: text + &text::curves::times(&curves),
        warnings: text::curves::planar_warnings(&curves),
        figure: pages::curves::planar(&curves.dense, request.reduction),
    })
}

fn of_profile(request: &CurvesRequest) -> Result<Curves, InputError> {
    let curves = ProfileCurves::new(request.profile_rows()?, request.radius, request.max_offset);
    if curves.rays().next().is_none() {
        let help = "let the velocity rise with depth, or raise --max-offset";
        return Err(InputError::new("--profile", "no ray returns to the surface", help));
    }
    let column = |(name, values): (&str, Vec<f64>)| (name.to_owned(), values.into_iter().map(Some).collect());
    Ok(Curves {
        facts: json!({ "triplications": curves.fan.triplications(), "shadow_zones": curves.fan.shadows() }),
        table: curves.columns().into_iter().map(column).collect(),
        text: text::curves::rays(&curves),
        warnings: text::curves::profile_warnings(&curves),
        figure: pages::curves::profile(&curves, request.reduction),
    })
}
