//! Running long work without the GIL, while this thread passes on its notices and heeds Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pyo3::exceptions::{PyOSError, PyRuntimeError};
use pyo3::prelude::*;
use seistomo::{Error, Notice, Watch};

use crate::InputError;

/// How often signals are looked for. A person notices a tenth of a second.
const PATIENCE: Duration = Duration::from_millis(50);

/// `seistomo._call.Call`, which has the methods `stage`, `advance`, `warn` and `heed`, and the attribute `threads`.
#[derive(FromPyObject)]
pub struct Call<'py>(Bound<'py, PyAny>);

pub fn exception(error: Error) -> PyErr {
    if error.is_bad_input() {
        InputError::new_err(error.to_string())
    } else {
        PyRuntimeError::new_err(error.to_string())
    }
}

impl<'py> Call<'py> {
    pub fn py(&self) -> Python<'py> {
        self.0.py()
    }

    /// An exception from a signal or from the listener stops the `work`, and is raised once that has ended.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
        let threads: Option<usize> = self.0.getattr("threads")?.extract()?;
        let (stop, (sender, notices)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
        // The channel closes when the watch is dropped, which is how the end of the work is known.
        let watch = Watch::new(stop.clone(), move |notice| drop(sender.send(notice)));
        std::thread::scope(|scope| {
            let worker = std::thread::Builder::new().spawn_scoped(scope, move || watch.run(threads, work));
            let worker = worker.map_err(|cause| PyOSError::new_err(format!("cannot start a thread: {cause}")))?;
            let listened = self.listen(notices);
            stop.store(true, Ordering::Relaxed);
            let outcome = self.py().detach(|| worker.join());
            listened?;
            outcome.map_err(|_| PyRuntimeError::new_err("seistomo crashed"))?.map_err(exception)
        })
    }

    fn listen(&self, notices: Receiver<Notice>) -> PyResult<()> {
        // Only what can be shared between threads may be used without the GIL.
        let notices = Mutex::new(notices);
        loop {
            match self.py().detach(|| {
                notices.lock().map_or(Err(RecvTimeoutError::Disconnected), |notices| notices.recv_timeout(PATIENCE))
            }) {
                Ok(Notice::Stage(stage)) => drop(self.0.call_method1("stage", (stage,))?),
                Ok(Notice::Progress(done, total)) => drop(self.0.call_method1("advance", (done, total))?),
                Ok(Notice::Warning(warning)) => drop(self.0.call_method1("warn", (warning,))?),
                Ok(_) | Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
            self.py().check_signals()?;
            self.0.call_method0("heed")?;
        }
    }
}
