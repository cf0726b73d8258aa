//! Which of a machine's cards this process was given.
//!
//! Schedulers say so in variables that CUDA, ROCm and oneAPI obey, but that Vulkan ignores.

use itertools::Itertools;

const NVIDIA: u32 = 0x10de;
const AMD: u32 = 0x1002;
const INTEL: u32 = 0x8086;

const VARIABLES: [(&str, u32); 5] = [
    ("CUDA_VISIBLE_DEVICES", NVIDIA),
    ("ROCR_VISIBLE_DEVICES", AMD),
    ("HIP_VISIBLE_DEVICES", AMD),
    ("GPU_DEVICE_ORDINAL", AMD),
    ("ZE_AFFINITY_MASK", INTEL),
];
/// These too say that there are cards, but not which.
const OTHER_SIGNS: [&str; 3] = ["SLURM_JOB_GPUS", "SLURM_STEP_GPUS", "NVIDIA_VISIBLE_DEVICES"];
/// In a job of one of these schedulers, no variable means no card.
const JOBS: [&str; 3] = ["SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID"];

pub(super) struct Card {
    pub vendor: u32,
    pub name: String,
    /// Empty if the driver does not say.
    pub bus: String,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Allotment {
    /// Positions among the cards, increasing.
    pub cards: Vec<usize>,
    /// A setting that gives cards, but does not say which of these they are.
    pub unmatched: Option<String>,
    /// A setting that gives cards, if Vulkan has none that it could mean.
    pub without_driver: Option<String>,
}

pub(super) fn allotment(cards: &[Card], variable: impl Fn(&str) -> Option<String>) -> Allotment {
    let is_job = JOBS.iter().any(|name| variable(name).is_some());
    let given =
        VARIABLES.iter().filter_map(|&(name, vendor)| Some((name, vendor, variable(name)?)));
    let given = given.collect_vec();
    let signs = OTHER_SIGNS.iter().filter_map(|&name| Some((name, None, variable(name)?)));
    let giving = given
        .iter()
        .map(|(name, vendor, value)| (*name, Some(*vendor), value.clone()))
        .chain(signs);
    let giving = giving.filter(|(_, _, value)| !entries(value).is_empty()).collect_vec();
    let is_found =
        |vendor: Option<u32>| cards.iter().any(|card| vendor.is_none_or(|own| own == card.vendor));
    let without_driver =
        giving.first().filter(|_| !giving.iter().any(|setting| is_found(setting.1)));
    let without_driver = without_driver.map(|(name, _, value)| format!("{name}={value}"));
    if given.is_empty() && !is_job {
        return Allotment { cards: (0..cards.len()).collect(), unmatched: None, without_driver };
    }
    let in_bus_order = variable("CUDA_DEVICE_ORDER").is_some_and(|order| order == "PCI_BUS_ID");
    let mut is_allotted = vec![None; cards.len()];
    let mut unmatched = None;
    for (name, vendor, value) in &given {
        let own = cards.iter().positions(|card| card.vendor == *vendor);
        let own = own.sorted_by_key(|&card| &cards[card].bus).collect_vec();
        let entries = entries(value);
        let numbers: Option<Vec<usize>> =
            entries.iter().map(|entry| entry.parse().ok().filter(|&n| n < own.len())).collect();
        // CUDA counts the quickest card first, and equal ones along the bus.
        let is_ordered = *vendor == NVIDIA
            && own.iter().all(|&card| !cards[card].bus.is_empty())
            && (in_bus_order || own.iter().map(|&card| &cards[card].name).all_equal());
        // A job that sees just as many cards as it was given is confined to them.
        let is_all = entries.len() == own.len()
            && (numbers.is_some()
                || is_job
                || entries.iter().all(|entry| entry.starts_with("GPU-")))
            && !entries.iter().any(|entry| entry.starts_with("MIG-"));
        let chosen = match numbers {
            _ if is_all => own.clone(),
            Some(numbers) if is_ordered => numbers.iter().map(|&number| own[number]).collect(),
            _ => Vec::new(),
        };
        if chosen.len() < entries.len() {
            unmatched.get_or_insert_with(|| format!("{name}={value}"));
        }
        for card in own {
            *is_allotted[card].get_or_insert(true) &= chosen.contains(&card);
        }
    }
    let allotted = is_allotted.iter().positions(|&is| is == Some(true)).collect_vec();
    // Slurm sets the variables of all vendors, whichever made the cards.
    let unmatched = unmatched.filter(|_| allotted.is_empty() && !cards.is_empty());
    Allotment { cards: allotted, unmatched, without_driver }
}

/// As for CUDA, a list ends before a negative number. Slurm and containers have words for the empty list.
fn entries(value: &str) -> Vec<&str> {
    let is_entry = |entry: &&str| {
        !(entry.is_empty()
            || entry.starts_with('-')
            || ["NoDevFiles", "none", "void"].contains(entry))
    };
    value.split(',').map(str::trim).take_while(is_entry).unique().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(cards: &[(u32, &str, &str)], settings: &str) -> Allotment {
        let card = |&(vendor, name, bus): &(u32, &str, &str)| Card {
            vendor,
            name: name.into(),
            bus: bus.into(),
        };
        let variable = |name: &str| {
            settings
                .split(' ')
                .find_map(|one| one.strip_prefix(name)?.strip_prefix('='))
                .map(String::from)
        };
        allotment(&cards.iter().map(card).collect_vec(), variable)
    }

    fn given(cards: &[(u32, &str, &str)], settings: &str) -> (Vec<usize>, bool) {
        let found = found(cards, settings);
        (found.cards, found.unmatched.is_some())
    }

    #[test]
    fn a_card_that_is_given_but_not_found_lacks_its_driver() {
        for (cards, settings, lacks) in [
            (&[][..], "CUDA_VISIBLE_DEVICES=0", true),
            (&[], "SLURM_JOB_ID=7 SLURM_JOB_GPUS=1", true),
            (&[], "NVIDIA_VISIBLE_DEVICES=all", true),
            (&[(INTEL, "I", "")], "CUDA_VISIBLE_DEVICES=0", true),
            (&[(AMD, "R", "")], "CUDA_VISIBLE_DEVICES=0 ROCR_VISIBLE_DEVICES=0", false),
            (&[], "CUDA_VISIBLE_DEVICES= NVIDIA_VISIBLE_DEVICES=void", false),
            (&[], "SLURM_JOB_ID=7", false),
        ] {
            assert_eq!(found(cards, settings).without_driver.is_some(), lacks, "{settings}");
        }
    }

    #[test]
    fn a_job_gets_only_its_own_cards() {
        let equal = [(NVIDIA, "A", "0000:c1:00.0"), (NVIDIA, "A", "0000:41:00.0")];
        let mixed = [(NVIDIA, "A", "0000:c1:00.0"), (NVIDIA, "B", "0000:41:00.0")];
        let laptop = [(NVIDIA, "A", ""), (INTEL, "I", "")];
        let amd = [(AMD, "R", "0000:03:00.0"), (AMD, "R", "0000:04:00.0")];
        let (none, unmatched) = ((vec![], false), (vec![], true));
        for (cards, settings, expected) in [
            (&equal, "", (vec![0, 1], false)),
            (&equal, "SLURM_JOB_ID=7", none.clone()),
            (&equal, "SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=", none.clone()),
            (&equal, "SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=NoDevFiles", none.clone()),
            (&equal, "CUDA_VISIBLE_DEVICES=-1", none.clone()),
            (&laptop, "CUDA_VISIBLE_DEVICES=", none.clone()),
            (&equal, "CUDA_VISIBLE_DEVICES=0", (vec![1], false)),
            (&equal, "CUDA_VISIBLE_DEVICES=1 ROCR_VISIBLE_DEVICES=1", (vec![0], false)),
            (&equal, "CUDA_VISIBLE_DEVICES=0,0", (vec![1], false)),
            (&equal, "SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=2,3", (vec![0, 1], false)),
            (&equal, "CUDA_VISIBLE_DEVICES=2,3", unmatched.clone()),
            (&equal, "CUDA_VISIBLE_DEVICES=GPU-5e1f", unmatched.clone()),
            (&equal, "SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=MIG-1,MIG-2", unmatched.clone()),
            (&mixed, "CUDA_VISIBLE_DEVICES=0", unmatched.clone()),
            (&mixed, "CUDA_VISIBLE_DEVICES=0 CUDA_DEVICE_ORDER=PCI_BUS_ID", (vec![1], false)),
            (&laptop, "CUDA_VISIBLE_DEVICES=0", (vec![0], false)),
            (&amd, "ROCR_VISIBLE_DEVICES=0,1 CUDA_VISIBLE_DEVICES=0,1", (vec![0, 1], false)),
            (&amd, "ROCR_VISIBLE_DEVICES=0,1 HIP_VISIBLE_DEVICES=1", unmatched.clone()),
            (&amd, "CUDA_VISIBLE_DEVICES=1", unmatched.clone()),
        ] {
            assert_eq!(given(cards, settings), expected, "{settings}");
        }
        assert_eq!(given(&[], "CUDA_VISIBLE_DEVICES=0"), none);
    }
}
