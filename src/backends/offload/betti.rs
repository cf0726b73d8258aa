//! Takes whole ideals to Betti tables: the route for each, the lists of what stays open, and the
//! reading of the tables. Twin of `betti.wgsl`.

use super::graph_table::{self, Graphs};
use super::incidence::Incidence;
use super::koszul_matching::Boxes;
use super::taylor_matching::Subsets;
use super::{LOOP_STEPS, Packer, open_complexes};
use crate::backends::gpu::records::{
    CUT_SHORT, Complex, ExtentPass, FEWEST_VERTICES, GROUP_SIZE, HAS_FINDINGS, HomologyPass, Ideal,
    LatticePass, MOST_VERTICES, NO_ROOM, Slice, WORK_LISTS, WorkList,
};
use crate::backends::gpu::{Groups, Load, Results, Shader};
use crate::backends::{Task, Work};
use crate::base::natural::Natural;
use crate::ideals::batch::Flat;
use crate::invariants::Findings;
use crate::mathematics::betti::{BettiNumbers, BettiTable, Entry};
use crate::mathematics::betti::{Census, Corners};

/// One for each number of vertices, and the last for the host.
const LISTS: usize = (MOST_VERTICES - FEWEST_VERTICES) as usize + 2;
/// The scratch words for the tables of graphs, which the open complexes then take over.
const WORKING_WORDS: u32 = 15 << 20;
/// The loop iterations for a candidate, apart from its clauses.
const CANDIDATE_STEPS: u32 = 16;

#[derive(Clone, Copy)]
pub(super) struct Ticket {
    /// The texel of the ideal's record.
    pub ideal: u32,
    table: u32,
    rows: u16,
    places: u16,
}

/// What it takes to go through an lcm lattice.
#[derive(Clone, Copy)]
pub(super) struct Lattice {
    pub units: u32,
    /// In each unit.
    pub candidates: u32,
    pub steps_for_unit: u32,
    pub steps_for_candidate: u32,
    /// Of any one complex.
    pub most_vertices: u32,
}

impl Lattice {
    fn steps_to_find(self) -> u64 {
        u64::from(self.units) * u64::from(self.steps_for_unit)
    }

    fn all_candidates(self) -> u64 {
        u64::from(self.units) * u64::from(self.candidates)
    }

    /// About one candidate in four lies in the lattice.
    fn steps(self) -> u64 {
        let each = u64::from(self.steps_for_candidate + CANDIDATE_STEPS);
        self.steps_to_find() + self.all_candidates() / 4 * each
    }

    /// As many as keep each invocation within its loop steps, even if every candidate counts.
    fn units_in_slice(self) -> u32 {
        let each = self.steps_for_candidate + CANDIDATE_STEPS;
        GROUP_SIZE * (LOOP_STEPS / (self.steps_for_unit + self.candidates * each)).clamp(1, 16)
    }
}

/// Starts the input of an ideal, whose table has `columns` homological degrees. Its route then
/// pushes `details` texels of its own, and the clauses.
#[inline]
pub(super) fn push_ideal(
    load: &mut Load,
    [columns, rows]: [u32; 2],
    tops: u32,
    [details, clause_texels]: [u32; 2],
) -> Ticket {
    let places = columns * rows;
    let table = load.output(1 + places) + 1;
    let clauses = load.next_texel() + size_of::<Ideal>().div_ceil(16) as u32 + details;
    let ideal = load.push(Ideal { table, rows, places, tops, clauses, clause_texels });
    Ticket { ideal, table, rows: rows as u16, places: places as u16 }
}

#[derive(Default)]
pub(super) struct BettiTables {
    /// Whether whole tables are read back, or only their extents.
    pub wants_tables: bool,
    incidence: Incidence,
    graphs: Graphs,
    boxes: Boxes,
    subsets: Subsets,
    /// For the Koszul route and the Taylor route.
    slices: [Vec<Slice>; 2],
    ideals: Vec<u32>,
    graph_words: u32,
    /// Of the complexes that may stay open.
    most_vertices: u32,
    /// A guess at the scratch that those need.
    open_words: u64,
    lists: [WorkList; LISTS],
    extents: u32,
    /// How many ideals go into a load, once a list has been full.
    most_ideals: Option<usize>,
}

impl BettiTables {
    #[inline]
    fn add_graph(
        &mut self,
        load: &mut Load,
        (order, neighbours): (usize, &[u32]),
        most_steps: u64,
    ) -> Option<Ticket> {
        let cost = Graphs::cost(order);
        if u64::from(cost) >= most_steps {
            return None;
        }
        load.spend(cost.into());
        self.graph_words += cost;
        if order > graph_table::ONE_TILE {
            self.may_leave_open(order as u32, cost.into());
        }
        Some(self.graphs.add(load, order, neighbours))
    }

    fn may_leave_open(&mut self, vertices: u32, words: u64) {
        self.most_vertices = self.most_vertices.max(vertices);
        self.open_words += words;
    }

    fn add_ideal(&mut self, load: &mut Load, ideal: Flat, most_steps: u64) -> Option<Ticket> {
        self.incidence.read(ideal)?;
        let top_degree = self.incidence.top_degree();
        let taylor = Subsets::plan(&self.incidence, top_degree);
        if let Some(graph) = graph_table::as_graph(&self.incidence)
            && taylor.is_none_or(|taylor| taylor.steps() >= Graphs::cost(graph.order).into())
        {
            return self.add_graph(load, (graph.order, &graph.neighbours), most_steps);
        }
        // Both routes find the same lattice, but the complexes in few variables are the smaller.
        let koszul = self.boxes.plan(&self.incidence, top_degree).filter(|koszul| {
            taylor
                .is_none_or(|taylor| koszul.steps_to_find() <= 2 * taylor.steps_to_find().max(4096))
        });
        let lattice =
            koszul.or(taylor).filter(|lattice| lattice.steps() < most_steps.min(1 << 28))?;
        load.spend(lattice.steps());
        self.may_leave_open(lattice.most_vertices, 64 * lattice.all_candidates());
        let ticket = match koszul {
            Some(_) => self.boxes.add(load, &self.incidence, top_degree),
            None => self.subsets.add(load, &mut self.incidence, top_degree),
        };
        let length = lattice.units_in_slice();
        let slice = |first_unit| Slice {
            ideal: ticket.ideal,
            first_unit,
            end_unit: lattice.units.min(first_unit + length),
        };
        self.slices[usize::from(koszul.is_none())]
            .extend((0..lattice.units).step_by(length as usize).map(slice));
        Some(ticket)
    }

    /// Gives each list its place, and returns where the working part of the scratch begins.
    fn lay_out_lists(&mut self, load: &mut Load) -> u32 {
        let guess = if self.most_ideals.is_some() { u64::MAX } else { self.open_words + (1 << 20) };
        let words = guess.min(WORKING_WORDS.into()) as u32;
        let mut items = 0;
        let (for_host, for_device) = self.lists.split_last_mut().expect("there are lists");
        for (number, list) in (0..).zip(for_device) {
            let slot = 192 + (96 << number);
            let is_used = self.most_vertices > 0
                && (number == 0 || FEWEST_VERTICES + number <= self.most_vertices);
            let room = u32::from(is_used) * (words / slot / GROUP_SIZE * GROUP_SIZE);
            *list = WorkList { length: load.output(2), room, items, slot };
            items += 4 * room;
        }
        let room = if self.most_vertices > 0 { 1024 + self.ideals.len() as u32 / 8 } else { 0 };
        *for_host =
            WorkList { length: load.output(1), room, items: load.output(4 * room), slot: 0 };
        (WORK_LISTS..).zip(self.lists).for_each(|(texel, list)| load.put(texel, list));
        items
    }

    /// Sets the size of the next loads from how full the lists were.
    fn adapt(&mut self, results: Results) {
        let used = self.lists.iter().filter(|list| list.room > 0);
        let fullness = used.map(|list| f64::from(results.word(list.length)) / f64::from(list.room));
        let fullness = fullness.fold(0.0, f64::max);
        if fullness > 1.0 || self.most_ideals.is_some() {
            let fitting = 0.8 * self.ideals.len() as f64 / fullness;
            self.most_ideals = Some((fitting as usize).max(1));
        }
    }
}

impl Packer for BettiTables {
    type Ticket = Ticket;

    fn start(&mut self, load: &mut Load) {
        load.push_all(&self.lists);
        self.graphs.clear();
        self.slices.iter_mut().for_each(Vec::clear);
        self.ideals.clear();
        (self.graph_words, self.most_vertices, self.open_words) = (0, 0, 0);
    }

    #[inline]
    fn add(&mut self, load: &mut Load, ideal: Flat, most_steps: u64) -> Option<Ticket> {
        let ticket = match ideal {
            Flat::Graph { order: order @ ..=graph_table::ONE_TILE, neighbours, .. } => {
                self.add_graph(load, (order, neighbours), most_steps)
            }
            _ => self.add_ideal(load, ideal, most_steps),
        }?;
        self.ideals.push(ticket.ideal);
        Some(ticket)
    }

    /// A graph of the largest order still fits behind the others and the lists.
    #[inline]
    fn is_full(&self) -> bool {
        self.graph_words >= WORKING_WORDS
            || self.ideals.len() >= self.most_ideals.unwrap_or(usize::MAX)
    }

    fn finish(&mut self, load: &mut Load) {
        if !self.wants_tables {
            load.keep_output_on_device();
        }
        let working = self.lay_out_lists(load);
        self.graphs.add_passes(load, working);
        for (shader, slices) in
            [Shader::KoszulMatching, Shader::TaylorMatching].into_iter().zip(&self.slices)
        {
            let parameters = LatticePass { slices: load.push_all(slices) };
            load.pass(shader, Groups::Exactly(slices.len() as u32), parameters);
        }
        for (number, list) in (0..).zip(&self.lists[..LISTS - 1]).filter(|(_, list)| list.room > 0)
        {
            load.need_scratch(working + list.room * list.slot);
            let parameters = HomologyPass { list: number, slots: working };
            load.pass(Shader::Homology, Groups::CountedAt(list.length + 1), parameters);
        }
        if !self.wants_tables {
            let (ideals, count) = (load.push_words(&self.ideals), self.ideals.len() as u32);
            self.extents = load.output(count);
            let parameters = ExtentPass { ideals, count, extents: self.extents };
            load.pass(Shader::TableExtent, Groups::for_invocations(count), parameters);
        }
    }

    fn read<'a>(
        &mut self,
        results: Results,
        packed: &[(Task<'a>, Ticket)],
        work: &Work,
        findings: &mut Findings,
    ) -> Vec<Task<'a>> {
        let had_all_room = self.most_ideals.is_some();
        self.adapt(results);
        let may_retry = self.most_ideals.is_some_and(|most| most < packed.len() || !had_all_room);
        let for_host = self.lists[LISTS - 1];
        let count = results.word(for_host.length).min(for_host.room);
        let mut found: Vec<Complex> =
            bytemuck::cast_slice(results.words(for_host.items, 4 * count)).to_vec();
        found.sort_unstable_by_key(|finding| finding.ideal);

        let mut again = Vec::new();
        for (number, &(task, ticket)) in (0..).zip(packed) {
            let word = results.word(if self.wants_tables {
                ticket.table - 1
            } else {
                self.extents + number
            });
            if word & (CUT_SHORT | NO_ROOM) != 0 {
                again.extend((word & CUT_SHORT == 0 && may_retry).then_some(task));
                continue;
            }
            let complete = |table| {
                let own = &found[found.partition_point(|finding| finding.ideal < ticket.ideal)..];
                let own = &own[..own.partition_point(|finding| finding.ideal == ticket.ideal)];
                open_complexes::complete(table, own, results, task, work).ok()
            };
            let has_findings = word & HAS_FINDINGS != 0;
            if self.wants_tables {
                let generic = table(results, ticket);
                let betti = match has_findings {
                    true => complete(generic),
                    false => Some(BettiNumbers { generic, exceptional: Vec::new() }),
                };
                betti.into_iter().for_each(|betti| findings.betti.set(task.row, betti));
                continue;
            }
            let corners = Corners {
                projective_dimension: usize::from((word >> 8) as u8),
                regularity: (word >> 16).into(),
            };
            if !has_findings {
                findings.census.set(task.row, Census { corners, torsion: Box::default() });
            } else if let Some(betti) = complete(with_extent(corners)) {
                let corners = Corners::of(betti.table(work.parameters.characteristic));
                findings
                    .census
                    .set(task.row, Census { corners, torsion: betti.torsion().collect() });
            }
        }
        again
    }
}

fn table(results: Results, ticket: Ticket) -> BettiTable {
    let counts = results.words(ticket.table, ticket.places.into());
    let mut entries = Vec::with_capacity(counts.iter().filter(|&&count| count > 0).count());
    for (homological, column) in counts.chunks_exact(ticket.rows.into()).enumerate() {
        for (row, &count) in column.iter().enumerate().filter(|(_, count)| **count > 0) {
            let degree = (homological + row) as u128;
            entries.push(Entry { homological, degree, value: Natural::from(u64::from(count)) });
        }
    }
    BettiTable::from_sorted(entries)
}

/// A stand-in for a table of which only the extent was read.
fn with_extent(Corners { projective_dimension: homological, regularity }: Corners) -> BettiTable {
    let degree = homological as u128 + regularity;
    BettiTable::from_sorted(vec![Entry { homological, degree, value: Natural::ONE }])
}
