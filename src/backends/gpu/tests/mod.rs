//! The shaders as text, and the proof that a load ran. They fail, and are not skipped, if there is
//! no adapter.

mod tint;

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use wgpu::naga;

use super::records::{CONSTANTS, ENDS_GROUP, FacePass, STRUCTS, Span};
use super::*;
use crate::Backend;

#[test]
fn records_and_constants_match_their_twins() {
    let mut seen = BTreeSet::new();
    for (&shader, scratch) in itertools::iproduct!(Shader::ALL, [Scratch::Buffer, Scratch::Image]) {
        let module = naga::front::wgsl::parse_str(&shader.source(scratch)).unwrap();
        for (_, declared) in module.types.iter() {
            if let naga::TypeInner::Struct { members, span } = &declared.inner
                && let Some((name, fields)) =
                    STRUCTS.iter().find(|twin| Some(twin.0) == declared.name.as_deref())
            {
                let members =
                    members.iter().map(|m| (m.name.as_deref().unwrap(), m.offset as usize));
                assert_eq!(
                    (&members.collect_vec()[..], *span as usize),
                    (*fields, 4 * fields.len()),
                    "{name}"
                );
                seen.insert(name);
            }
        }
        for (_, declared) in module.constants.iter() {
            if let Some((name, value)) =
                CONSTANTS.iter().find(|twin| Some(twin.0) == declared.name.as_deref())
            {
                let expected = naga::Expression::Literal(naga::Literal::U32(*value));
                assert_eq!(module.global_expressions[declared.init], expected, "{name}");
                seen.insert(name);
            }
        }
    }
    let all = STRUCTS.iter().map(|twin| &twin.0).chain(CONSTANTS.iter().map(|twin| &twin.0));
    assert_eq!(seen, all.collect());
}

#[test]
fn a_number_chooses_one_of_two_equal_cards() {
    let names = ["GeForce RTX 4090", "GeForce RTX 4090", "llvmpipe (LLVM 15)"].map(String::from);
    for (wanted, expected) in
        [("1", &[0][..]), ("2", &[1]), ("0", &[]), ("4", &[]), ("4090", &[0, 1]), ("LLVMP", &[2])]
    {
        assert_eq!(adapter::called(&names, wanted), expected, "{wanted}");
    }
}

fn lane(injected: Option<Injected>) -> Lane {
    let adapter = &choose(Backend::Gpu, None).unwrap().adapters[0];
    Lane::new(Arc::new(Device::open(adapter, Settings { injected, scratch: None }).unwrap()))
}

/// Counts the subsets of 13 vertices that miss the first, twice over, with this many equal clauses.
fn count_subsets(lane: &mut Lane, group_texels: u32) -> Option<[u32; 2]> {
    let mut load = Load::default();
    load.clear();
    let groups = load.push_all(&vec![[1 | ENDS_GROUP, 1, 1, 1]; group_texels as usize]);
    load.push([1 | ENDS_GROUP; 4]);
    let totals = [(); 2].map(|()| {
        let counts = load.output(14);
        let spans = load.push(Span { groups, vertices: 0x1fff, fixed: 0, counts });
        load.pass(Shader::FaceCount, Groups::Exactly(1), FacePass { spans, count: 1 });
        counts
    });
    lane.run(&mut load).map(|results| totals.map(|total| results.words(total, 14).iter().sum()))
}

#[test]
fn no_command_can_be_dropped_unnoticed() {
    assert_eq!(count_subsets(&mut lane(None), 1), Some([1 << 12; 2]));
    // Two uploads, the clearing, two passes, the checksum and the copy back.
    for command in (0..7).map(Some).chain([None]) {
        let lane = &mut lane(Some(Injected::Dropped(command)));
        assert_eq!(count_subsets(lane, 1), None, "{command:?}");
        assert!(lane.device.take_warning().unwrap().contains("this batch"), "{command:?}");
    }
    let past_the_last = Some(Injected::Dropped(Some(7)));
    assert_eq!(count_subsets(&mut lane(past_the_last), 1), Some([1 << 12; 2]));
}

#[test]
fn a_loop_that_the_driver_cuts_short_is_never_an_answer() {
    // 32 × 4,000 iterations, which the host would never ask for.
    let lane = &mut lane(None);
    match count_subsets(lane, 4000) {
        Some(totals) => assert_eq!(totals, [1 << 12; 2]),
        None => assert!(lane.device.take_warning().unwrap().contains("cut a loop short")),
    }
}
