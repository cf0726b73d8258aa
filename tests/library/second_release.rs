//! A program that uses every export that the second release added, with its types spelled out. It
//! must keep compiling as it is.

use std::fmt::Debug;
use std::hash::Hash;
use std::time::Duration;

use monores::{
    Backend, BigInt, Budget, Cancel, Characteristic, Column, Condition, Error, Event, Events,
    Graph, Ideal, Input, Item, Iyengar, Kind, Limit, MatrixEntry, OrderProperty, Parameters, Power,
    ReadOptions, Row, SimplicialComplex, Sink, Status, Statuses, Sweep, Type, Value,
    respell_options,
};

#[test]
fn the_types_keep_their_traits() {
    fn is_sent<T: Send + 'static>() {}
    fn is_data<T: Clone + Debug + Send + Sync + Unpin + 'static>() {}
    fn is_comparable<T: Clone + Debug + Eq + Send + Sync>() {}
    fn is_plain<T: Copy + Debug + Eq + Default>() {}
    fn is_key<T: Copy + Eq + Hash>() {}
    fn is_stored<T: serde::Serialize + serde::de::DeserializeOwned>() {}
    is_sent::<(Events<std::iter::Empty<Item>>, Input, Item, ReadOptions)>();
    is_data::<(Cancel, Column, Condition, Iyengar, Sweep)>();
    is_comparable::<(Event, Graph, OrderProperty, Row, SimplicialComplex, Value)>();
    is_plain::<(Backend, Parameters, Statuses)>();
    is_key::<Status>();
    is_comparable::<Type>();
    is_stored::<Statuses>();
    #[cfg(feature = "cli")]
    let _: fn(Vec<std::ffi::OsString>) -> ! = monores::cli::run;

    use Type::{Boolean, Generators, Graded, Integer, Integers, Multigraded, Order, Primes, Ranks};
    let types = [Integer, Boolean, Ranks, Integers, Generators, Order, Primes, Graded, Multigraded];
    assert_eq!(types.map(|kind| kind as u8), [0, 1, 2, 3, 4, 5, 6, 7, 8]);
    assert_eq!([Type::Ideal, Type::Text, Type::Status].map(|kind| kind as u8), [9, 10, 11]);
    assert_eq!([Backend::Auto, Backend::Cpu, Backend::Gpu].map(|backend| backend as u8), [0, 1, 2]);
    let spelled = respell_options("give the option `char 2`", |option| format!("--{option}"));
    assert_eq!(spelled, "give --char 2");
}

#[test]
fn ideals_are_made_from_others() -> Result<(), Error> {
    let (budget, field) = (&Budget::default(), Characteristic::ZERO);
    let path = Graph::new(3usize, [(0usize, 1usize), (1, 2)])?;
    let complex = SimplicialComplex::new(3usize, [[0usize, 1], [1, 2]])?;
    let (ideal, cover): (Ideal, Ideal) = (path.edge_ideal(), path.cover_ideal(budget)?);
    let made: [Result<Ideal, Error>; 16] = [
        path.path_ideal(3usize, budget),
        path.closed_neighbourhood_ideal(budget),
        complex.stanley_reisner_ideal(budget),
        complex.facet_ideal(budget),
        ideal.sum(&cover, budget),
        ideal.product(&cover, budget),
        ideal.power(2u64, budget),
        ideal.colon(&cover, budget),
        ideal.intersection(&cover, budget),
        ideal.radical(budget),
        ideal.symbolic_power(2u64, budget),
        ideal.dual(budget),
        ideal.squarefree_power(2u64, budget),
        ideal.polarization(budget),
        ideal.shift(1u64, field, budget),
        ideal.renamed(vec!["a".to_owned(), "b".into(), "c".into()]),
    ];
    let generators = made.map(|ideal| ideal.unwrap().generators().len());
    assert_eq!(generators, [1, 2, 1, 2, 2, 4, 3, 2, 2, 2, 3, 2, 0, 2, 1, 2]);

    for property in [
        OrderProperty::LyubeznikMinimal,
        OrderProperty::BarileMacchiaMinimal(field),
        OrderProperty::BridgeFriendly,
        OrderProperty::LinearQuotients,
    ] {
        let order: Option<Vec<usize>> = ideal.find_order(property, budget)?;
        assert_eq!(order.map(|order| order.len()), Some(2));
    }
    Ok(())
}

#[test]
fn a_resolution_over_a_quotient_ring() -> Result<(), Error> {
    let (budget, [ideal, over]) = (&Budget::default(), ["x", "x^2"].map(str::parse::<Ideal>));
    let over = Iyengar::new(&ideal?, &over?, &Kind::Taylor, 3usize, Characteristic::ZERO, budget)?;
    assert_eq!((over.ranks(), over.is_minimal()), (vec![1usize; 4], true));
    let word: Option<(Vec<Vec<usize>>, Vec<usize>)> = over.basis_word(1usize, 0usize);
    assert_eq!(word, Some((vec![], vec![0])));
    assert_eq!(over.multidegree(2, 0), [Power { variable: 0, exponent: 2 }]);
    let boundary: Vec<MatrixEntry> = over.boundary(2, 0);
    assert_eq!((boundary.len(), over.ring().variables().len()), (1, 1));
    assert!(over.verify(budget)?.is_complete());
    Ok(())
}

#[test]
fn columns_give_values() -> Result<(), Error> {
    let (ideal, mut parameters): (Ideal, _) = ("x, y".parse()?, Parameters::default());
    parameters.characteristic = Characteristic::new(2)?;
    (parameters.codimension, parameters.length) = (Some(1usize), Some(2usize));
    let value = |name: &str| name.parse::<Column>()?.value(&ideal, &parameters, &Budget::default());
    assert_eq!(value("reg(I^2)")?, Value::Integer(BigInt::from(1)));
    assert_eq!(value("betti")?, Value::Integers([1, 2, 1].map(BigInt::from).into()));
    assert_eq!((value("scarf_number")?, value("pivot")?), (Value::Infinity, Value::Empty));
    assert_eq!(value("linear")?, Value::Boolean(true));
    assert_eq!(value("ideal")?, Value::Ideal(ideal.clone()));
    assert_ne!(value("lyubeznik_order")?, Value::NoOrder);
    assert!(matches!(value("graded_betti")?, Value::Graded(table) if table.regularity() == 0));
    assert!(matches!(value("multigraded_betti")?, Value::Multigraded(_, all) if all.len() == 4));

    let first = Column::all().next().unwrap();
    let (name, meaning): (&str, &'static str) = (first.name(), first.meaning());
    assert_eq!((name, first.value_type(), first.is_invariant()), ("index", Type::Integer, false));
    assert!(!meaning.is_empty() && first.to_string() == name);
    Ok(())
}

#[derive(Default)]
struct Heard(Vec<Row>, u64);

impl Sink for Heard {
    fn row(&mut self, row: Row) -> Result<(), Error> {
        self.0.push(row);
        Ok(())
    }

    fn warning(&mut self, message: &str) {
        panic!("{message}");
    }

    fn progress(&mut self, ideals: u64) {
        self.1 = ideals;
    }
}

#[test]
fn sweeps_take_every_kind_of_input() -> Result<(), Error> {
    let mut sweep = Sweep::new(["name", "status"])?.filter("reg > 0")?;
    sweep.columns.push("pdim".parse::<Column>()?);
    sweep.conditions.push("linear".parse::<Condition>()?);
    sweep.parameters = Parameters::default();
    (sweep.timeout, sweep.max_memory) = (Some(Duration::from_secs(600)), Some(1u64 << 30));
    (sweep.threads, sweep.backend, sweep.adapter) = (Some(1usize), Backend::Cpu, None::<String>);
    sweep.cancel = Cancel::default();
    assert_eq!(sweep.conditions[1].to_string(), "linear");
    assert_eq!(Sweep::default().effective_columns()[0].name(), "index");

    let options = ReadOptions::default().characteristic(Characteristic::ZERO).encoding("utf-8")?;
    let options = options.format("graph6")?.construction("edge")?;
    let items: [Item; 4] = [
        Item::from("x*y".parse::<Ideal>()?).named("first"),
        Graph::new(2, [(0, 1)])?.into(),
        Item::text("Bw", &options),
        Item::text("x + y", &ReadOptions::default().variables("x,y")?),
    ];
    let mut heard = Heard::default();
    let statuses: Statuses = sweep.run(Input::ideals(items), &mut heard)?;
    let Row { index, values, status, failure, .. } = heard.0[0].clone();
    assert_eq!((index, status, failure, heard.1), (1u64, Status::Ok, None::<String>, 4));
    assert_eq!(values[..2], [Value::Text("first".into()), Value::Status(Status::Ok)]);
    let all = [Status::Ok, Status::Unit, Status::Timeout, Status::TooLarge, Status::Error];
    assert_eq!(all.map(|status| statuses.count(status)), [3u64, 0, 0, 0, 1]);
    assert_eq!(all.map(Status::is_failure), [false, false, true, true, true]);
    assert_eq!(Status::TooLarge.to_string(), "too-large");

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "Bw\n").unwrap();
    for input in [Input::path(file.path(), &options)?, Input::reader("-", &b"Bw\n"[..], &options)] {
        let mut events = sweep.events(input)?;
        let rows = events.by_ref().map(|event| match event.unwrap() {
            Event::Row(_) => 1,
            Event::Progress(_) => 0,
            Event::Warning(message) => panic!("{message}"),
            _ => 0,
        });
        assert_eq!((rows.sum::<u64>(), events.statuses().count(Status::Ok)), (1, 1));
    }
    let (triangle, warnings): (Ideal, Vec<String>) =
        Ideal::read("Bw", &options, &Budget::default())?;
    assert!(warnings.is_empty());
    assert_eq!(sweep.cancel.run(|| Ok(triangle.generators().len()))?, 3);

    sweep.cancel.cancel();
    let outcome = sweep.run(Input::ideals([triangle]), &mut |_: Row| ());
    assert!(sweep.cancel.is_cancelled() && matches!(outcome, Err(Error::Limit(Limit::Cancelled))));
    Ok(())
}
