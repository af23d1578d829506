//! How rays are traced.

use fearless_simd::Level;

/// The usual tolerance. At this one or a finer, rivals are sought in every way; a finer only bends the winner further.
pub(crate) const EXACT: f64 = 1e-5;

/// The kind of ray.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// First arrivals, head waves included, which obey Snell's law at each cell edge.
    Bending,
    /// The shortest line that stays in the ground, whatever the velocities.
    Straight,
}

/// Traces rays. The result is the same on any number of threads and any vector instructions.
#[derive(Clone, Copy, Debug)]
pub struct Tracer {
    pub(crate) method: Method,
    pub(crate) tolerance: f64,
    pub(crate) level: Level,
    pub(crate) frequency: Option<f64>,
    pub(crate) last_stage: Stage,
    /// Whether even rough rays join the finished ones of their gather.
    pub(crate) shares: bool,
}

/// How far the work on a bending ray goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    /// It gives estimates, and no paths.
    Search,
    /// First arrivals are not bent.
    Descent,
    Bending,
}

impl Default for Tracer {
    fn default() -> Self {
        Self::new(Method::Bending)
    }
}

impl Tracer {
    /// A tracer that uses the best vector instructions of this processor.
    pub fn new(method: Method) -> Self {
        Self {
            method,
            tolerance: EXACT,
            level: Level::new(),
            frequency: None,
            last_stage: Stage::Bending,
            shares: false,
        }
    }

    /// Spreads each ray's lengths over its first Fresnel zone at this frequency, in Hz. Times do not change.
    pub fn with_frequency(self, frequency: Option<f64>) -> Self {
        Self { frequency, ..self }
    }

    /// Whether it spreads the rays over Fresnel zones.
    pub fn has_zones(&self) -> bool {
        self.frequency.is_some()
    }

    /// The kind of ray.
    pub fn method(&self) -> Method {
        self.method
    }

    /// Stops bending a ray when about this fraction of its time is left to gain. Infinity skips bending.
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The same tracer, with first arrivals that follow the search's wavefronts and are not bent. They are up to a
    /// percent late, but give the derivatives of its [estimates](Self::estimates) in a fraction of the time.
    pub fn sketching(self) -> Self {
        Self { last_stage: Stage::Descent, ..self }
    }

    /// The same tracer, with rays that share the common parts of their paths at any tolerance. That spares up to half
    /// the work of rough rays, but a whole fan of them then jumps when one does, which unsettles an inversion that
    /// bends at every step.
    pub fn sharing(self) -> Self {
        Self { shares: true, ..self }
    }

    /// The same tracer, with rays bent until their angles are right. Those converge as the square root of the time.
    pub fn for_paths(self) -> Self {
        self.with_tolerance(1e-14)
    }

    /// The tolerance to which rival paths are bent.
    pub(crate) fn rival_tolerance(&self) -> f64 {
        self.tolerance.max(EXACT)
    }

    /// Uses no vector instructions: the reference that the vector code is tested against.
    pub fn scalar(self) -> Self {
        Self { level: Level::fallback(), ..self }
    }
}
