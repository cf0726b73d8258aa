//! Records that need nothing from the lines before them, so that a worker can read them: a cell
//! of a table, a plain line, and a statement that is too long for the thread that reads.

use std::cell::RefCell;
use std::sync::Arc;

use itertools::Itertools;
use xxhash_rust::xxh3::xxh3_64;

use super::Head;
use super::names::Names;
use crate::base::setting::advice;
use crate::read::evaluation::{BYTES_PER_BYTE, Evaluator, Kind, Made, Object, Scope};
use crate::read::fault::{Fault, Parsed};
use crate::read::graph6;
use crate::read::plain::{self, PlainReader};
use crate::read::syntax::{Function, Lexer, Token, span_of};
use crate::{Budget, Ideal};

pub(crate) fn check_not_graph6(text: &str, scope: &Scope) -> Parsed<()> {
    let is_open = scope.ring.is_none() && scope.names.is_empty() && scope.options.format.is_none();
    let message = advice!(
        "this may be a monomial or a graph6 string; keep graphs in a file or a column of their own, or give {}",
        "format lines"
    );
    match is_open && !text.contains(['^', '_']) && graph6::parse(text.as_bytes()).is_ok() {
        true => Err(Fault::over(&(0..text.len()), message)),
        false => Ok(()),
    }
}

/// An ideal, a graph or a complex, with or without a name.
pub(crate) fn read(text: &str, scope: &Scope, budget: &Budget) -> Parsed<Arc<Object>> {
    check_not_graph6(text, scope)?;
    let budget = &budget.beside(BYTES_PER_BYTE * text.len() as u64, "the text of the ideal")?;
    let tokens = Lexer::of(text).collect_vec();
    let head = Head::of(text, &tokens, scope, &Names::default());
    head.fault.clone().map_or(Ok(()), Err)?;
    if head.left.len() > 1
        && head.target().is_none()
        && text[span_of(head.left)].contains(['*', ','])
    {
        return Err(Fault::over(&span_of(head.left), "expected a name before this `=`"));
    }
    let mut evaluator = Evaluator::new(text, scope, budget);
    evaluator.body(head.body).and_then(|item| evaluator.record(item))
}

/// For a body of which only the first tokens are known.
pub(super) fn later(text: &str, body: &[Token], scope: &Scope) -> Arc<Object> {
    let kind = match body[0].function() {
        Some(Function::Graph) => Kind::Graph,
        Some(Function::Hypergraph) => Kind::Hypergraph,
        Some(Function::Complex) => Kind::Complex,
        _ => Kind::Ideal,
    };
    let (start, scope) = (span_of(body).start, scope.clone());
    let text = Box::<str>::from(&text[start..]);
    // Without other names or rings, the same text is the same ideal.
    let is_alone = scope.names.is_empty() && scope.earlier_rings.is_empty();
    let ring = scope.ring.iter().flatten().find(|_| is_alone);
    let known = ring.map(|ring| (xxh3_64(text.as_bytes()), ring.ring.clone()));
    Object::given(kind, known, move |budget| {
        thread_local!(static READER: RefCell<PlainReader> = RefCell::default());
        let list = plain::unwrapped(&text).as_bytes();
        if let Some(ideal) = READER
            .with_borrow_mut(|reader| reader.ideal(list, &scope, budget))
            .filter(|_| scope.names.is_empty())
        {
            return ideal.map(Ideal::into);
        }
        let made = read(&text, &scope, budget)
            .and_then(|object| object.make(budget))
            .map_err(|fault| fault.moved(start))?;
        let is_meant = matches!(
            (&made, kind),
            (Made::Ideal(_), Kind::Ideal | Kind::Hypergraph)
                | (Made::Graph(_), Kind::Graph)
                | (Made::Complex(_), Kind::Complex)
        );
        is_meant.then_some(made).ok_or_else(|| {
            Fault::at(start, "a list as long as this needs a function that says what it is")
        })
    })
}
