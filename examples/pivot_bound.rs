//! Compares the pivot bound with the Betti numbers, and multiplies on the pivot resolution.
//!
//!     cargo run --example pivot_bound -- 'x^2, y^2, z^2, x*y*z'

use monores::{Budget, Characteristic, Complex, DgAlgebra, Error, Ideal, Kind};

fn main() -> Result<(), Error> {
    let ideal: Ideal =
        std::env::args().nth(1).as_deref().unwrap_or("w*x, x*y, y*z, w*z").parse()?;
    let budget =
        Budget::default().with_timeout(std::time::Duration::from_secs(60)).with_memory(1 << 30);

    println!("pivot ranks   {:?}", ideal.ranks(&Kind::PIVOT, &budget)?);
    println!(
        "Betti numbers {:?}",
        ideal.betti_numbers(&budget)?.table(Characteristic::ZERO).totals()
    );
    let Some(pivot) = ideal.pivot(&budget)? else {
        println!("the Taylor resolution is minimal");
        return Ok(());
    };
    println!("generator {} is a gap of {:?}, counting from 0", pivot.gap(), pivot.set());

    // The pivot set itself is no basis element, so this product is rewritten through the pivot.
    let (first, others) = pivot.set().split_at(1);
    for term in DgAlgebra::new(&ideal, &Kind::PIVOT, &budget)?.product(first, others)? {
        println!("e{first:?} * e{others:?} has the term e{:?} with sign {}", term.set, term.sign);
    }
    print!(
        "{}",
        Complex::new(&ideal, &Kind::PIVOT, Characteristic::ZERO, &budget)?.verify(&budget)?
    );
    Ok(())
}
