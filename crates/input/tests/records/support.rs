use std::path::{Path, PathBuf};

use seistomo_formats::records::{TraceToWrite, write_seg2};
use seistomo_input::{Error, Gather, Records};
use seistomo_job::Job;

/// A folder for one test, with records in `shots`.
pub struct Line(pub PathBuf);

/// A field of a trace header: its first byte counted from 1, its length, and its value.
pub type Field = (usize, usize, i32);

impl Line {
    pub fn new(name: &str) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("records-{name}-{}", std::process::id()));
        std::fs::create_dir_all(folder.join("shots")).unwrap();
        Self(folder)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }

    /// A SEG-2 record in which each trace has its number as its one sample.
    pub fn shot(&self, name: &str, source_x: f64, receivers: &[f64]) -> PathBuf {
        let trace = |(&receiver_x, number): (&f64, u8)| TraceToWrite {
            source_x,
            receiver_x,
            start_time: -0.01,
            interval: 0.001,
            samples: vec![number.into()],
        };
        self.write(&format!("shots/{name}"), write_seg2(&receivers.iter().zip(1..).map(trace).collect::<Vec<_>>()))
    }

    /// A big-endian SU record, likewise.
    pub fn su(&self, name: &str, traces: &[&[Field]]) {
        let mut bytes = Vec::new();
        for (fields, number) in traces.iter().zip(1_u8..) {
            let mut header = [0; 240];
            for &(first, width, value) in [(29, 2, 1), (115, 2, 1), (117, 2, 1000)].iter().chain(*fields) {
                header[first - 1..][..width].copy_from_slice(&value.to_be_bytes()[4 - width..]);
            }
            bytes.extend(header.into_iter().chain(f32::from(number).to_be_bytes()));
        }
        self.write(&format!("shots/{name}"), bytes);
    }

    /// The job of the records, with these `keys` and then, if it is not empty, this geometry `table`.
    pub fn job(&self, keys: &[&str], table: &str) -> Job {
        let mut keys: Vec<String> = keys.iter().map(|key| key.to_string()).collect();
        if !table.is_empty() {
            keys.push(format!("records.geometry={}", self.write("geometry.csv", table).display()));
        }
        Job::load_with(self.0.join("shots"), &keys).unwrap()
    }

    pub fn open(&self, keys: &[&str], table: &str) -> Result<Records, Error> {
        open(&self.job(keys, table))
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.0);
    }
}

pub fn open(job: &Job) -> Result<Records, Error> {
    Records::open(&job.records()?.unwrap(), &job.input()?.picks)
}

/// The x of each gather's source, and then those of its receivers.
pub fn layout(records: &Records) -> Vec<Vec<f64>> {
    let row = |gather: &Gather| {
        let receivers = gather.channels.iter().map(|channel| channel.receiver[0]);
        [gather.channels[0].source[0]].into_iter().chain(receivers).collect()
    };
    records.gathers.iter().map(row).collect()
}

pub fn warns(records: &Records, words: &str) -> bool {
    records.warnings.iter().any(|warning| warning.to_string().contains(words))
}
