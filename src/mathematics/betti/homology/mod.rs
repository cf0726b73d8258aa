//! Homology over every field at once.

pub(crate) mod elimination;
pub(crate) mod family;
pub(crate) mod gradient;
pub(crate) mod listed_complex;
pub(crate) mod multidegree;
mod smith;
mod tabled_complex;

use smallvec::SmallVec;

/// The dimensions of the homology of a complex of free abelian groups, over each field.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Homology {
    /// Degrees and their nonzero dimensions in characteristic 0, by increasing degree.
    pub ranks: SmallVec<[(usize, u64); 4]>,
    /// (i, p) for each cyclic summand of p-power order. In characteristic p it adds one dimension
    /// in degree i and one in degree i + 1.
    pub torsion: Vec<(usize, u64)>,
}

impl Homology {
    #[inline(always)]
    pub fn free(ranks: impl IntoIterator<Item = u64>) -> Self {
        let mut homology = Self::default();
        for (degree, rank) in ranks.into_iter().enumerate() {
            if rank > 0 {
                homology.ranks.push((degree, rank));
            }
        }
        homology
    }

    pub fn shifted(mut self, by: usize) -> Self {
        self.ranks.iter_mut().chain(&mut self.torsion).for_each(|(degree, _)| *degree += by);
        self
    }

    /// Degree i becomes `top` − i, as under Alexander duality.
    pub fn reflected(mut self, top: usize) -> Self {
        self.ranks.iter_mut().for_each(|(degree, _)| *degree = top - *degree);
        self.ranks.reverse();
        self.torsion.iter_mut().for_each(|(degree, _)| *degree = top - *degree - 1);
        self
    }

    /// Adds a direct summand.
    pub fn plus(mut self, other: Self) -> Self {
        for (degree, rank) in other.ranks {
            match self.ranks.binary_search_by_key(&degree, |entry| entry.0) {
                Ok(place) => self.ranks[place].1 += rank,
                Err(place) => self.ranks.insert(place, (degree, rank)),
            }
        }
        self.torsion.extend(other.torsion);
        self
    }

    pub fn rank(&self, degree: usize) -> u64 {
        self.ranks.iter().filter(|entry| entry.0 == degree).map(|entry| entry.1).sum()
    }

    /// The dimension in one degree over a field of characteristic `p`.
    pub fn dimension(&self, degree: usize, p: u64) -> u64 {
        let adds = |&&(i, prime): &&(usize, u64)| prime == p && (i == degree || i + 1 == degree);
        self.rank(degree) + self.torsion.iter().filter(adds).count() as u64
    }

    /// The degrees that are nonzero over some field, perhaps with repeats.
    pub fn support(&self) -> impl Iterator<Item = usize> {
        let torsion = self.torsion.iter().flat_map(|&(degree, _)| [degree, degree + 1]);
        self.ranks.iter().map(|entry| entry.0).chain(torsion)
    }
}

/// The one list of dimensions between the bounds that has this Euler characteristic, if there is
/// only one.
pub(crate) fn pinned_by_euler<const N: usize>(
    lower: [i64; N],
    upper: [i64; N],
    euler: i64,
) -> Option<[i64; N]> {
    let alternating = |list: &[i64; N]| list.iter().rfold(0, |sum, term| term - sum);
    let extreme =
        |parity| std::array::from_fn(|k| if k % 2 == parity { upper[k] } else { lower[k] });
    if let Some(list) = [0, 1].map(extreme).into_iter().find(|list| alternating(list) == euler) {
        return Some(list);
    }
    let mut open = (0..N).filter(|&k| lower[k] < upper[k]);
    let (Some(k), None) = (open.next(), open.next()) else { return None };
    let mut list = lower;
    list[k] += (euler - alternating(&lower)).abs();
    Some(list)
}
