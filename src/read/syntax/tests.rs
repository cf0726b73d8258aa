//! Trees, shown with every bracket.

use itertools::Itertools;

use super::*;

fn shown(expr: &Expr) -> String {
    let all = |items: &[Expr]| items.iter().map(shown).join(", ");
    match &expr.node {
        Node::Number(text) | Node::Word(text) => text.to_string(),
        Node::Text(text) => format!("'{text}'"),
        Node::List(bracket, items) => format!("{bracket:?}[{}]", all(items)),
        Node::Call { name, arguments, .. } => format!("{name}({})", all(arguments)),
        Node::Index(base, _, indices) => format!("{}@[{}]", shown(base), all(indices)),
        Node::Power(base, exponent) => format!("({}^{})", shown(base), shown(exponent)),
        Node::Prefix(operator, inner) => format!("({operator:?} {})", shown(inner)),
        Node::Chain(first, rest) => {
            let rest = rest.iter().map(|(operator, next)| format!("{operator:?} {}", shown(next)));
            format!("({} {})", shown(first), { rest }.join(" "))
        }
    }
}

#[test]
fn ideals_have_subscripts_calls_and_products_without_a_sign() {
    for (text, tree) in [
        ("x₁²x_{2,3}", "((x_1^2) Beside(None) x_(2,3))"),
        ("(ideal vars R)^3", "(Round[ideal(vars(R))]^3)"),
        ("radical I^2 * J", "(radical((I^2)) Times J)"),
        ("x(1)^2*x_(n+1)", "((x@[1]^2) Times x@[(n Plus 1)])"),
        ("R.ideal([x]).radical()", "radical(ideal(R, Square[x]))"),
        ("| x2y yz |", "Bars[x2y, yz]"),
        ("<x_1, \\ldots, x_4> \\cap I", "(Angle[(x_1 Range x_4)] Intersection I)"),
    ] {
        let tokens = Lexer::of(text).collect_vec();
        let mut tokens = Parser::new(text, &tokens);
        assert_eq!(shown(&tokens.expression().unwrap()), tree);
        assert!(tokens.rest.is_empty(), "{text}");
    }
}

#[test]
fn no_text_makes_a_deep_tree() {
    for piece in ["(", "- ", "dual ", "x[1]", "x.f", "x^(", "√"] {
        let text = format!("{piece}{}", piece.trim_start_matches('x').repeat(10_000));
        let fault = Parser::new(&text, &Lexer::of(&text).collect_vec()).expression().unwrap_err();
        assert!(piece == "x^(" || fault.message().contains("limit of 32"), "{piece}");
    }
}
