//! A running sweep, fed from a path or a Python iterator.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use monores::{Backend, Error, Event, Input, Item, ReadOptions, Row};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator, PyString};

use crate::call::{Settings, exception, without_panic};
use crate::ideal::Ideal;
use crate::values::to_python;

/// What the Python iterator raised. That ends the input.
type Raised = Arc<Mutex<Option<PyErr>>>;

/// Draws several items each time that it takes the GIL, since getting that can take milliseconds.
struct Feeder {
    objects: Option<Py<PyIterator>>,
    /// From an object that is no text, and its number, to a name and either text or an ideal.
    convert: Py<PyAny>,
    options: ReadOptions,
    drawn: u64,
    ready: VecDeque<Item>,
    raised: Raised,
}

impl Feeder {
    fn draw(&mut self, py: Python) -> PyResult<()> {
        let Some(objects) = self.objects.take() else { return Ok(()) };
        let (started, most) = (Instant::now(), self.drawn.clamp(16, 512) as usize);
        for object in objects.bind(py).clone() {
            self.drawn += 1;
            let item = self.item(object?)?;
            self.ready.push_back(item);
            let count = self.ready.len();
            if count >= most
                || count.is_power_of_two() && started.elapsed() > Duration::from_millis(2)
            {
                self.objects = Some(objects);
                break;
            }
        }
        Ok(())
    }

    fn item(&self, object: Bound<PyAny>) -> PyResult<Item> {
        if let Ok(text) = object.cast::<PyString>() {
            return Ok(Item::text(text.to_cow()?, &self.options));
        }
        let converted = self.convert.bind(object.py()).call1((object, self.drawn))?;
        let (name, content): (Option<String>, Bound<PyAny>) = converted.extract()?;
        let item = match content.cast::<Ideal>() {
            Ok(ideal) => ideal.get().0.clone().into(),
            Err(_) => Item::text(content.extract::<String>()?, &self.options),
        };
        Ok(if let Some(name) = name { item.named(name) } else { item })
    }
}

impl Iterator for Feeder {
    type Item = Item;

    fn next(&mut self) -> Option<Item> {
        if self.ready.is_empty()
            && let Err(error) = Python::attach(|py| self.draw(py))
        {
            _ = self.raised.lock().map(|mut raised| *raised = Some(error));
        }
        self.ready.pop_front()
    }
}

type Events = Box<dyn Iterator<Item = Result<Event, Error>> + Send>;

#[pyclass(frozen, weakref, module = "monores._native")]
pub struct Sweep {
    events: Mutex<Option<Events>>,
    names: Vec<Py<PyString>>,
    characteristic: u64,
    raised: Raised,
}

/// Twin of `Question` in `_sweep.py`.
#[derive(FromPyObject)]
struct Question {
    columns: Vec<String>,
    conditions: Vec<String>,
    threads: Option<usize>,
    backend: String,
    adapter: Option<String>,
}

/// The rows; the warnings; each failure as its row's position, its status and its message; and
/// the number of ideals done.
type Batch<'py> = (Vec<Bound<'py, PyDict>>, Vec<String>, Vec<(usize, String, String)>, Option<u64>);

impl Question {
    fn sweep(self, settings: &Settings) -> Result<monores::Sweep, Error> {
        let mut sweep = monores::Sweep::new(&self.columns)?;
        sweep = self.conditions.iter().try_fold(sweep, |sweep, text| sweep.filter(text))?;
        sweep.parameters = settings.parameters()?;
        (sweep.timeout, sweep.max_memory) = (settings.time(), settings.max_memory);
        (sweep.threads, sweep.adapter) = (self.threads, self.adapter);
        sweep.backend = match &self.backend[..] {
            "auto" => Backend::Auto,
            "cpu" => Backend::Cpu,
            "gpu" => Backend::Gpu,
            other => {
                return Err(Error::Invalid(format!(
                    "the backend is auto, cpu or gpu, not `{other}`"
                )));
            }
        };
        Ok(sweep)
    }
}

#[pymethods]
impl Sweep {
    #[new]
    fn new(
        source: Bound<PyAny>,
        convert: Py<PyAny>,
        question: Question,
        settings: Settings,
    ) -> PyResult<Self> {
        let (py, raised) = (source.py(), Raised::default());
        let sweep = question.sweep(&settings).map_err(exception)?;
        let options = settings.reading().map_err(exception)?;
        let events: Result<Events, Error> = if source.is_instance_of::<PyString>() {
            let path: PathBuf = source.extract()?;
            py.detach(|| {
                without_panic(|| Ok(Box::new(sweep.events(Input::path(path, &options)?)?) as _))
            })
        } else {
            let (objects, raised) = (Some(source.try_iter()?.unbind()), raised.clone());
            let feeder =
                Feeder { objects, convert, options, drawn: 0, ready: VecDeque::new(), raised };
            py.detach(|| without_panic(|| Ok(Box::new(sweep.events(Input::ideals(feeder))?) as _)))
        };
        let name = |column: monores::Column| PyString::intern(py, column.name()).unbind();
        Ok(Self {
            events: Mutex::new(Some(events.map_err(exception)?)),
            names: sweep.effective_columns().into_iter().map(name).collect(),
            characteristic: sweep.parameters.characteristic.get(),
            raised,
        })
    }

    /// What has come within a moment, or `None` at the end.
    fn next_batch<'py>(&self, py: Python<'py>) -> PyResult<Option<Batch<'py>>> {
        let (mut rows, mut warnings, mut done) = (Vec::new(), Vec::new(), None);
        let gather = || {
            let mut events = self.events.lock().unwrap_or_else(PoisonError::into_inner);
            for event in events.as_mut().ok_or(Error::Invalid("the sweep is closed".into()))? {
                match event? {
                    Event::Row(row) => rows.push(row),
                    Event::Warning(warning) => warnings.push(warning),
                    Event::Progress(ideals) => {
                        done = Some(ideals);
                        break;
                    }
                    _ => {}
                }
            }
            Ok(())
        };
        py.detach(|| without_panic(gather)).map_err(exception)?;
        // An error comes after the rows before it, but Ctrl-C at once.
        let is_over = done.is_none() && warnings.is_empty();
        let is_due = |error: &mut PyErr| is_over || !error.is_instance_of::<PyException>(py);
        if let Some(error) = self.raised.lock().ok().and_then(|mut raised| raised.take_if(is_due)) {
            return Err(error);
        }
        let failure = |(position, row): (usize, &Row)| {
            Some((position, row.status.to_string(), row.failure.clone()?))
        };
        let failures = rows.iter().enumerate().filter_map(failure).collect();
        let rows = rows.into_iter().map(|row| self.dictionary(py, row)).collect::<PyResult<_>>()?;
        Ok((!is_over).then_some((rows, warnings, failures, done)))
    }

    /// Stops the threads, and waits for them.
    fn close(&self, py: Python) {
        py.detach(|| *self.events.lock().unwrap_or_else(PoisonError::into_inner) = None);
    }
}

impl Sweep {
    fn dictionary<'py>(&self, py: Python<'py>, row: Row) -> PyResult<Bound<'py, PyDict>> {
        let cells = PyDict::new(py);
        for (name, value) in self.names.iter().zip(row.values) {
            cells.set_item(name, to_python(py, value, self.characteristic)?)?;
        }
        Ok(cells)
    }
}
