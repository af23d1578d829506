//! How rays are traced.

use fearless_simd::Level;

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
}

impl Default for Tracer {
    fn default() -> Self {
        Self::new(Method::Bending)
    }
}

impl Tracer {
    /// A tracer that uses the best vector instructions of this processor.
    pub fn new(method: Method) -> Self {
        Self { method, tolerance: 1e-6, level: Level::new(), frequency: None }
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

    /// Uses no vector instructions: the reference that the vector code is tested against.
    pub fn scalar(self) -> Self {
        Self { level: Level::fallback(), ..self }
    }
}
