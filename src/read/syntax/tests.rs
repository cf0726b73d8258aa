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
fn conditions_follow_the_usual_precedence() {
    for (text, tree) in [
        (
            "not linear and reg(I^2) > reg + 2",
            "((Not linear) And (reg((I^2)) Greater (reg Plus 2)))",
        ),
        ("a or not b = 1 and (c or d)", "(a Or ((Not (b Equal 1)) And Round[(c Or d)]))"),
        (
            "1 - 2*q - -3 <= h_degree",
            "((1 Minus (2 Times q) Minus (Minus 3)) LessOrEqual h_degree)",
        ),
        ("name, depth(symbolic(dual(I),3))", "name; depth(symbolic(dual(I), 3))"),
        ("I^(2) + I^2 : I*I", "(((I^Round[2]) Plus (I^2)) Colon (I Times I))"),
        ("name != 'a, b\\' or größe == \"\"", "((name NotEqual 'a, b\\') Or (größe Equal ''))"),
    ] {
        assert_eq!(parse_columns(text).unwrap().iter().map(shown).join("; "), tree);
    }
    let text = "name, reg( I^2 )";
    assert_eq!(&text[parse_columns(text).unwrap()[1].span.clone()], "reg( I^2 )");
    for (text, offset) in [("reg(I", 5), ("reg >", 5), ("a b", 2), ("I^2^3", 3), ("a = 'b", 4)] {
        assert_eq!(parse_columns(text).unwrap_err().offset, offset, "{text}");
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
        let mut tokens = Tokens::new(text, 0, &Dialect::IDEALS);
        assert_eq!(shown(&tokens.expression().unwrap()), tree);
        assert!(tokens.at_end(), "{text}");
    }
}

#[test]
fn no_text_makes_a_deep_tree() {
    for piece in ["(", "-", "dual ", "x[1]", "x.f", "x^(", "√"] {
        let text = format!("{piece}{}", piece.trim_start_matches('x').repeat(10_000));
        let fault = Tokens::new(&text, 0, &Dialect::IDEALS).expression().unwrap_err();
        assert!(piece == "x^(" || fault.message().contains("limit of 32"), "{piece}");
    }
}
