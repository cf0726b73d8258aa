//! The shaders under other drivers' conditions, their faults, and the choice of an adapter.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use crate::common::*;

/// Between them, these reach every shader: small and tiled graphs, both lattices, and torsion.
static INPUT: LazyLock<String> = LazyLock::new(|| {
    let spelled_out = |input: &str| call("sweep --columns ideal", input).ok().replace('"', "");
    let graphs = spelled_out(&(geng("-c 5") + "JxU[ISBKGX_\n"));
    let random =
        ["-n 9 -q 20 -d 3 --squarefree", "-n 6 -q 12 -d 5", "-n 22 -q 14 -d 3 --squarefree"]
            .map(|shape| call(&format!("generate random {shape} --count 20"), "").ok());
    graphs.strip_prefix("ideal\n").unwrap().to_owned() + &random.concat()
});
const QUESTIONS: [&str; 6] = [
    "--generate 'graphs -n 8' --count-by pdim,reg,torsion --example",
    "--generate 'lattices -q 5' --count-by scarf_number,betti --mean reg",
    "--generate 'random -n 6 -q 9 -d 4 --count 300' --count-by depth --max reg",
    "--columns graded_betti,torsion,pivot_set,scarf_ranks,lyubeznik_ranks,full_pivot_ranks --char 2",
    "--count-by pdim,reg,torsion",
    "--where generators<13 --columns bridge_friendly_order,best_lyubeznik_order",
];

fn with_variables(line: &str, variables: &[(&str, &str)], input: &str) -> Run {
    run(Command::new(MONORES).args(words(line)).envs(variables.iter().copied()), input)
}

/// Returns what was said, once the rows have proved those of the CPU.
fn sweep_on_gpu(question: &str, flags: &str, variables: &[(&str, &str)]) -> String {
    let run = with_variables(&format!("sweep {question} --backend gpu {flags}"), variables, &INPUT);
    let said = run.stderr.clone();
    assert!(run.ok() == call(&format!("sweep {question} --backend cpu"), &*INPUT).ok(), "{said}");
    said
}

fn runs_every_shader(variables: &[(&str, &str)]) -> String {
    let said = QUESTIONS.map(|question| sweep_on_gpu(question, "--verbose", variables)).concat();
    for shader in
        "scarf_scan face_count graph_table sibling_extents closed_sets choose_route koszul_matching \
         taylor_matching homology table_extent count_classes order_trials"
            .split(' ')
    {
        assert!(said.contains(&format!("shader {shader}:")), "{said}");
    }
    assert!(!said.contains("warning"), "{said}");
    said
}

#[test]
fn the_shaders_agree_at_other_vector_widths() {
    for (width, scratch) in [("128", "buffer"), ("512", "")] {
        let variables = [("LP_NATIVE_VECTOR_WIDTH", width), ("MONORES_GPU_SCRATCH", scratch)];
        let said =
            runs_every_shader(&[&variables[..], &[("WGPU_ADAPTER_NAME", "llvmpipe")]].concat());
        assert!(said.contains(&format!("{width} bits")), "{said}");
    }
}

/// Debian's Chromium brings this second driver.
#[test]
fn the_shaders_agree_on_swiftshader() {
    let driver = std::env::var("SWIFTSHADER_ICD")
        .unwrap_or("/usr/lib/chromium/vk_swiftshader_icd.json".into());
    let said = runs_every_shader(&[("VK_ICD_FILENAMES", &driver), ("WGPU_BACKEND", "vulkan")]);
    assert!(said.contains("SwiftShader"), "{said}");
}

#[test]
fn a_job_whose_card_has_no_driver_is_told_what_brings_one() {
    let variables = [("SLURM_JOB_ID", "7"), ("CUDA_VISIBLE_DEVICES", "0")];
    let slow = "sweep --timeout 2 --columns betti";
    for run in [
        with_variables("sweep --backend gpu", &variables, "x*y"),
        with_variables(slow, &variables, &hopeless_ideal()),
        with_variables("devices", &variables, ""),
    ] {
        let said = run.stderr + &run.stdout;
        assert!(
            said.contains("CUDA_VISIBLE_DEVICES=0") && said.contains("nvidia-vulkan-icd"),
            "{said}"
        );
    }
}

#[test]
fn the_validation_layers_find_nothing() {
    let directory = tempfile::tempdir().unwrap();
    let (settings, log) =
        (directory.path().join("vk_layer_settings.txt"), directory.path().join("log"));
    let lines = [
        "enables = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT".into(),
        "debug_action = VK_DBG_LAYER_ACTION_LOG_MSG".into(),
        "report_flags = error,warn,info".into(),
        format!("log_filename = {}", log.display()),
    ];
    std::fs::write(&settings, lines.map(|line| format!("khronos_validation.{line}\n")).concat())
        .unwrap();
    for (question, scratch) in itertools::iproduct!(QUESTIONS, ["buffer", ""]) {
        let variables = [
            ("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation"),
            ("VK_LAYER_SETTINGS_PATH", settings.to_str().unwrap()),
            ("WGPU_BACKEND", "vulkan"),
            ("MONORES_GPU_SCRATCH", scratch),
        ];
        assert_eq!(sweep_on_gpu(question, "", &variables), "");
        let found = std::fs::read_to_string(&log).expect("vulkan-validationlayers is installed");
        assert!(found.contains("SYNCHRONIZATION_VALIDATION"), "{found}");
        assert!(
            !found.contains("Validation Error") && !found.contains("Validation Warning"),
            "{found}"
        );
        std::fs::remove_file(&log).unwrap();
    }
}

#[test]
fn a_fault_costs_one_warning_and_no_row() {
    let faults = ["lost", "allocation", "unfinished", "dropped", "skipped"];
    for (fault, question) in itertools::iproduct!(faults, QUESTIONS) {
        let said = sweep_on_gpu(question, "", &[("MONORES_INJECT_GPU_FAULT", fault)]);
        assert!(said.lines().count() == 1 && said.contains("redone on the CPU"), "{fault}: {said}");
    }
}

#[test]
fn a_number_chooses_among_adapters() {
    let drivers =
        std::fs::read_dir("/usr/share/vulkan/icd.d").unwrap().map(|entry| entry.unwrap().path());
    let is_lavapipe =
        |path: &PathBuf| path.file_name().unwrap().to_str().unwrap().starts_with("lvp_icd");
    let lavapipe = drivers.filter(is_lavapipe).max().unwrap();
    let one = [("VK_ICD_FILENAMES", lavapipe.to_str().unwrap()), ("WGPU_BACKEND", "vulkan")];
    assert!(with_variables("devices", &one, "").ok().contains("software] (--adapter 1)\n"));
    let said = sweep_on_gpu("--columns betti", "--adapter 1 --verbose", &one);
    assert!(said.contains("llvmpipe") && said.contains("shader graph_table"), "{said}");
    with_variables("sweep --adapter 2", &one, "x").fails(2, &["`2`", "--adapter N", "1: llvmpipe"]);
}

#[test]
fn without_a_desktop_the_drivers_are_quiet_and_mesa_still_chooses() {
    let headless = |program: &str, words: &[&str], variables: &[(&str, &str)]| {
        let mut command = Command::new(program);
        command.args(words).env_remove("XDG_RUNTIME_DIR").env_remove("WAYLAND_DISPLAY");
        run(command.envs(variables.iter().copied()), "x*y, y*z")
    };
    let listed = headless(MONORES, &["devices"], &[("MESA_VK_DEVICE_SELECT", "list")]);
    assert!(listed.stderr.contains("selectable devices"), "{}", listed.stderr);

    let libraries = headless("ldd", &[MONORES], &[]).ok();
    let loader =
        libraries.split_whitespace().find(|word| word.starts_with('/') && word.contains("/ld-"));
    let sweep = [MONORES, "sweep", "--backend", "gpu", "--columns", "betti"];
    let through_loader = headless(loader.unwrap(), &sweep, &[]);
    assert_eq!(through_loader.stderr, "");
    assert_eq!(through_loader.ok(), "betti\n1 2 1\n");
}
