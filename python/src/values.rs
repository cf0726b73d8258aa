//! The library's values as Python objects.

use monores::{BigInt, Power, Value};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyList, PyTuple, PyType};

use crate::ideal::Ideal;

pub fn exponents(monomial: &[Power], variables: usize) -> Vec<u64> {
    let mut vector = vec![0; variables];
    monomial.iter().for_each(|power| vector[power.variable as usize] = power.exponent);
    vector
}

/// The stable ABI makes a big integer by a call into Python, which a small one can do without.
fn integer<'py>(py: Python<'py>, number: &BigInt) -> PyResult<Bound<'py, PyAny>> {
    i64::try_from(number).map_or_else(|_| number.into_bound_py_any(py), |n| n.into_bound_py_any(py))
}

pub fn to_python(py: Python<'_>, value: Value, characteristic: u64) -> PyResult<Bound<'_, PyAny>> {
    static BETTI_TABLE: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    static IDEAL: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    static FRACTION: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    match value {
        Value::Integer(number) => integer(py, &number),
        Value::Fraction(number) => FRACTION
            .import(py, "fractions", "Fraction")?
            .call1((integer(py, number.numer())?, integer(py, number.denom())?)),
        // Python divides exactly and then rounds, and raises for what is no float.
        Value::Decimal(number) => integer(py, number.numer())?.div(integer(py, number.denom())?),
        Value::List(entries) => {
            let entries = entries.into_iter().map(|entry| to_python(py, entry, characteristic));
            Ok(PyList::new(py, entries.collect::<PyResult<Vec<_>>>()?)?.into_any())
        }
        Value::NegativeInfinity => f64::NEG_INFINITY.into_bound_py_any(py),
        Value::Infinity => f64::INFINITY.into_bound_py_any(py),
        Value::Boolean(holds) => holds.into_bound_py_any(py),
        Value::Integers(numbers) => {
            let numbers = numbers.iter().map(|number| integer(py, number));
            Ok(PyList::new(py, numbers.collect::<PyResult<Vec<_>>>()?)?.into_any())
        }
        Value::Graded(table) => {
            let entries = BETTI_TABLE.import(py, "monores", "BettiTable")?.call0()?;
            for (i, j, number) in table.graded() {
                entries.set_item((i, integer(py, &j.into())?), integer(py, &number.into())?)?;
            }
            Ok(entries)
        }
        Value::Multigraded(ring, numbers) => {
            let entries = PyDict::new(py);
            for (i, monomial, number) in numbers {
                let multidegree = PyTuple::new(py, exponents(&monomial, ring.variables().len()))?;
                entries.set_item((i, multidegree), number)?;
            }
            Ok(entries.into_any())
        }
        Value::Ideal(ideal) => IDEAL
            .import(py, "monores", "Ideal")?
            .call_method1("_of", (Ideal(ideal), characteristic)),
        Value::Text(text) => text.into_bound_py_any(py),
        Value::Status(status) => status.to_string().into_bound_py_any(py),
        _ => Ok(py.None().into_bound(py)),
    }
}
