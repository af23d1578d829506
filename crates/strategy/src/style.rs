//! The list of parts that each style stands for. Nothing below this crate knows the styles' names.

use seistomo_invert::parts::{Beds, Bounds, Departure, Given, Interface, Layers, Levels, Reflectors};
use seistomo_invert::{Ground, Problem};
use seistomo_layered::likely::OFFSET_PER_HALF_SPACE;
use seistomo_model::{Polyline, Profile};

use crate::known::Knowledge;
use crate::options::{StartOption, Style};
use crate::recipe::{Recipe, usual_depth};
use crate::settings::Settings;

/// What every ground of an inversion is made with.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub knowledge: &'a Knowledge,
    pub settings: Settings,
    /// The problem of the pilots, whose grid and picks size the parts.
    pub pilot: &'a Problem,
}

impl Recipe {
    /// Its ground. `vary` may change the profile that a style of layers or of a fixed profile starts from.
    pub fn ground(&self, context: Context<'_>, vary: &mut dyn FnMut(Profile) -> Profile) -> Ground {
        let reference = match &self.alike {
            Some(alike) => Ground::default().with(alike.clone()),
            None if self.style == Style::Flexible => self.solved(context),
            None => self.started(context, vary),
        };
        self.completed(reference, context)
    }

    /// The whole ground that begins with the parts of a `reference` model.
    pub fn completed(&self, reference: Ground, Context { knowledge, settings, .. }: Context<'_>) -> Ground {
        // Levels make their own edges. Between beds, a body has no other way.
        let has_edges = self.style != Style::Smooth && (self.style != Style::Flexible || !self.has_layers());
        let cuts = knowledge.interfaces.iter().filter(|_| self.style != Style::Flexible);
        let floats = !(self.can_jump() && self.jumps_at_reflector());
        reference
            .with_all(cuts.map(|line| Interface { line: line.clone(), step: None }))
            .with(Departure { smoothing: settings.smoothing, has_edges })
            .with(Bounds(knowledge.bounds))
            .with_all(knowledge.regions.clone())
            .with_all(self.reflectors(&settings).filter(|_| floats))
            .with_all(knowledge.ellipse)
            .with_all(settings.delays())
            .with_all(knowledge.logged.clone())
            .with_all(knowledge.depths.clone())
    }

    fn reflectors(&self, settings: &Settings) -> Option<Reflectors> {
        let starts = self.reflector.as_ref()?.lines.clone();
        Some(Reflectors { starts, smoothing: settings.reflector_smoothing })
    }

    /// The levels of a flexible recipe, if they alone are its reference model.
    pub fn plain_levels(&self, Context { knowledge, pilot, .. }: Context<'_>) -> Option<Levels> {
        let is_plain = self.has_layers() && knowledge.interfaces.is_empty() && !self.jumps_at_reflector();
        is_plain.then(|| Levels::through(&self.profile, pilot.picks.survey.longest_offset(), &[]).0)
    }

    /// A reference model whose shape in depth is solved for, with a step at each interface that is known.
    fn solved(&self, Context { knowledge, pilot, .. }: Context<'_>) -> Ground {
        let jumping = self.reflector.iter().filter(|first| first.jump).flat_map(|first| &first.lines);
        let lines: Vec<&Polyline> = knowledge.interfaces.iter().chain(jumping).collect();
        let depths: Vec<f64> = lines.iter().map(|line| usual_depth(&pilot.grid, line)).collect();
        let (ground, steps) = if let StartOption::Uniform(Some(velocity)) = self.start {
            (Ground::default().with(Beds::uniform(velocity, &pilot.grid)), vec![0.0; lines.len()])
        } else {
            let (levels, steps) = Levels::through(&self.profile, pilot.picks.survey.longest_offset(), &depths);
            (Ground::default().with(levels), steps)
        };
        ground.with_all(
            lines.into_iter().zip(steps).map(|(line, step)| Interface { line: line.clone(), step: Some(step) }),
        )
    }

    /// A reference model that keeps the shape of its start.
    fn started(&self, context: Context<'_>, vary: &mut dyn FnMut(Profile) -> Profile) -> Ground {
        let half_space = context.pilot.picks.survey.longest_offset() / OFFSET_PER_HALF_SPACE;
        let (ground, bounds) = (Ground::default(), context.knowledge.bounds);
        let jumping = self.reflector.as_ref().filter(|first| first.jump).zip(self.reflectors(&context.settings));
        match (&self.start, &self.layers, jumping) {
            (StartOption::Model(given), ..) => ground.with(Given::Model(given.model.clone())),
            (_, None, _) => ground.with(Given::Profile(vary(self.profile.clone()))),
            (_, Some(layers), _) if !self.has_layers() => {
                ground.with(Given::Profile(vary(self.styled(layers, half_space))))
            }
            (_, Some(layers), Some((first, reflectors))) => {
                let (profile, undulation) = self.jumping_at(&first.depths, layers, half_space);
                ground.with(Layers::new(&vary(profile), undulation, bounds).on_reflectors(reflectors))
            }
            (_, Some(layers), None) => {
                ground.with(Layers::new(&vary(self.styled(layers, half_space)), self.undulation.clone(), bounds))
            }
        }
    }
}
