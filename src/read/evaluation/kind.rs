//! What sort of value an expression has, told without computing it. That decides whether a
//! statement gives a row.

use super::spelling::is_product;
use super::{Binding, Scope, System};
use crate::read::syntax::{Bracket, Expr, Function, Gap, Node, Operator};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    Number,
    /// Or a polynomial.
    Monomial,
    /// A list or a matrix of monomials.
    Monomials,
    /// A list of lists of numbers, as facets and edges are.
    Sets,
    /// A list of ideals.
    Ideals,
    /// Any other list.
    List,
    Ring,
    Ideal,
    Graph,
    Complex,
    #[default]
    Other,
}

impl Kind {
    /// Whether a script can change such a value in place.
    pub fn is_mutable(self) -> bool {
        use Kind::*;
        matches!(self, Monomials | Sets | Ideals | List | Graph | Complex)
    }
}

impl Binding {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Value(statement) => statement.kind,
            Self::Ring(_) | Self::Field => Kind::Ring,
            Self::Unknown { kind, .. } => *kind,
            Self::Doubtful { .. } | Self::Forgotten => Kind::Monomial,
        }
    }
}

fn element_of(list: Kind) -> Kind {
    match list {
        Kind::Monomials | Kind::Ring => Kind::Monomial,
        Kind::Ideals => Kind::Ideal,
        _ => Kind::Other,
    }
}

impl Scope {
    pub fn kind(&self, expr: &Expr) -> Kind {
        match &expr.node {
            Node::Number(_) => Kind::Number,
            Node::Text(_) => Kind::Other,
            Node::Word(word) => self.kind_of_word(word),
            Node::List(bracket, items) => self.kind_of_list(*bracket, items),
            Node::Call { name, arguments, .. } => self.kind_of_call(name, arguments),
            Node::Index(base, bracket, indices) => match expr.stem() {
                Some(stem) if !self.names.contains_key(stem) => {
                    let is_number =
                        |index: &Expr| matches!(self.kind(index), Kind::Number | Kind::List);
                    let is_variable = !indices.is_empty()
                        && indices.iter().all(is_number)
                        && self.may_be_stem(stem);
                    if is_variable { Kind::Monomial } else { Kind::Other }
                }
                _ => match self.kind(base) {
                    Kind::Number if *bracket == Bracket::None => Kind::Monomial,
                    _ if *bracket == Bracket::Round => Kind::Other,
                    list => element_of(list),
                },
            },
            Node::Power(base, exponent) => match self.kind(base) {
                Kind::Number if self.kind(exponent) != Kind::Number => Kind::Other,
                kind @ (Kind::Number | Kind::Monomial | Kind::Ideal) => kind,
                _ => Kind::Other,
            },
            Node::Prefix(_, inner) => match self.kind(inner) {
                kind @ (Kind::Number | Kind::Monomial) => kind,
                _ => Kind::Other,
            },
            Node::Chain(first, rest) => self.kind_of_chain(first, rest),
        }
    }

    fn kind_of_word(&self, word: &str) -> Kind {
        let ring = self.ring.as_ref().and_then(|ring| ring.as_ref().ok());
        let is_variable = ring.is_some_and(|ring| ring.variable(word).is_some());
        let (stem, index) = word.rsplit_once('_').unwrap_or_default();
        match (self.names.get(word), self.names.get(stem)) {
            (Some(Binding::Ring(_)) | None, _) if is_variable => Kind::Monomial,
            (Some(binding), _) => binding.kind(),
            (None, Some(list)) => element_of(list.kind()),
            _ if self.names.contains_key(index) => Kind::Monomial,
            _ if ring.is_none_or(|ring| is_product(word, ring)) => Kind::Monomial,
            _ => Kind::Other,
        }
    }

    /// Whether `stem(1)` may be a variable, rather than a call.
    fn may_be_stem(&self, stem: &str) -> bool {
        match &self.ring {
            Some(Ok(declared)) => {
                declared.ring.variables().iter().any(|name| name.starts_with(stem))
            }
            _ => stem.chars().count() < 3 || !self.is_script,
        }
    }

    fn kind_of_list(&self, bracket: Bracket, items: &[Expr]) -> Kind {
        let kinds: Vec<_> = items.iter().map(|item| self.kind(item)).collect();
        let is_tuple = matches!(bracket, Bracket::None | Bracket::Round);
        let has_numbers = |item: &Expr| match &item.node {
            Node::List(_, inner) => {
                inner.iter().all(|item| matches!(item.node, Node::Number(_) | Node::Text(_)))
            }
            _ => false,
        };
        let is_entry = |item: &Expr| item.leading_operator() == Some(Operator::Colon);
        match kinds[..] {
            [only] if is_tuple => only,
            [_, ..] if items.iter().all(has_numbers) => Kind::Sets,
            [_, ..] if bracket == Bracket::Curly && items.iter().all(is_entry) => Kind::List,
            _ if bracket == Bracket::Angle => Kind::Ideal,
            [] if is_tuple => Kind::Ideal,
            // On paper `(I, J)` is a sum.
            _ if is_tuple && kinds.contains(&Kind::Monomial) => Kind::Ideal,
            _ if is_tuple && kinds.contains(&Kind::Ideal) && self.system == System::Unknown => {
                Kind::Ideal
            }
            _ if kinds.contains(&Kind::Ideal)
                && !items.iter().any(|i| matches!(i.node, Node::List(..))) =>
            {
                Kind::Ideals
            }
            [] | [Kind::Monomials] => Kind::Monomials,
            _ if kinds.contains(&Kind::Monomial) => Kind::Monomials,
            _ => Kind::List,
        }
    }

    fn kind_of_chain(&self, first: &Expr, rest: &[(Operator, Expr)]) -> Kind {
        let operands = std::iter::once(first).chain(rest.iter().map(|(_, expr)| expr));
        let kinds: Vec<_> = operands.map(|expr| self.kind(expr)).collect();
        let is_term = |kind: &Kind| matches!(kind, Kind::Number | Kind::Monomial);
        // Macaulay2 applies a function by a space, as in `betti res I`.
        let applies = |(pair, (operator, _)): (&[Kind; 2], &(Operator, Expr))| {
            matches!(operator, Operator::Beside(gap) if *gap > Gap::None)
                && !pair.iter().all(is_term)
        };
        let has = |kind| kinds.contains(&kind);
        let has_operator = |wanted| rest.iter().any(|(operator, _)| *operator == wanted);
        match rest[0].0 {
            Operator::Equal | Operator::NotEqual | Operator::Option => Kind::Other,
            _ if kinds.array_windows().zip(rest).any(applies) => Kind::Other,
            Operator::Range if has(Kind::Number) => Kind::List,
            Operator::Range => Kind::Monomials,
            Operator::Join | Operator::Plus if kinds.iter().all(|kind| kind.is_mutable()) => {
                kinds[0]
            }
            Operator::Join => Kind::Other,
            Operator::Colon if kinds[0] == Kind::Number => Kind::Other,
            _ if kinds.iter().all(|kind| *kind == Kind::Number) => Kind::Number,
            _ if has_operator(Operator::Divide) && !kinds.iter().all(is_term) => Kind::Other,
            Operator::Times if has(Kind::Ring) && (has(Kind::Monomials) || has(Kind::Monomial)) => {
                Kind::Ideal
            }
            _ if has(Kind::Ideal) && !kinds.iter().any(|kind| kind.is_mutable()) => Kind::Ideal,
            Operator::Colon | Operator::Intersection if has(Kind::Monomial) => Kind::Ideal,
            _ if has(Kind::Monomial) && !kinds.iter().any(|kind| kind.is_mutable()) => {
                Kind::Monomial
            }
            _ => Kind::Other,
        }
    }

    fn kind_of_call(&self, name: &str, arguments: &[Expr]) -> Kind {
        use Function::*;
        let Some(function) = Function::named(name) else { return Kind::Other };
        let first = || arguments.first().map_or(Kind::Other, |first| self.kind(first));
        let is_alone = arguments.len() == 1;
        match function {
            Operation(operation) => match (operation.name(), first()) {
                ("radical" | "symbolic", _) | (_, Kind::Ideal) | ("intersect", Kind::Ideals) => {
                    Kind::Ideal
                }
                ("product", Kind::Monomials) if is_alone => Kind::Monomial,
                ("sum" | "product", Kind::Ideals) if is_alone => Kind::Ideal,
                ("intersect", _)
                    if arguments.iter().skip(1).any(|a| self.kind(a) == Kind::Ideal) =>
                {
                    Kind::Ideal
                }
                ("dual", Kind::Complex) => Kind::Complex,
                _ => Kind::Other,
            },
            Ideal | MaximalIdeal | EdgeIdeal | CoverIdeal | StanleyReisnerIdeal | DefiningIdeal => {
                Kind::Ideal
            }
            Graph | Hypergraph | Cycle | CompleteGraph => Kind::Graph,
            Complex => Kind::Complex,
            _ => match (function, first()) {
                (Same | Tidy, kind) if is_alone && kind != Kind::Ring => kind,
                (Generators, Kind::Ring | Kind::Ideal) if is_alone => Kind::Monomials,
                (Matrix, Kind::Monomials) if is_alone => Kind::Monomials,
                (Matrix, Kind::Sets | Kind::List) if is_alone => Kind::List,
                (RingOf, Kind::Ideal) | (StanleyReisnerRing, Kind::Complex) => Kind::Ring,
                (Complement, Kind::Graph) => Kind::Graph,
                _ => Kind::Other,
            },
        }
    }
}
