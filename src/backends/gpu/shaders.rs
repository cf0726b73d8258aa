//! The one list of shaders, and the files that each is made of.

/// How a shader keeps its working memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scratch {
    /// For graphics cards. On Metal an invocation may not see its own writes to an image.
    Buffer,
    /// For software drivers, which read an image five times as fast as a buffer.
    Image,
}

macro_rules! file {
    ($name:literal) => {
        include_str!(concat!("../../../shaders/", $name, ".wgsl"))
    };
}

macro_rules! shaders {
    ($($shader:ident: $name:literal $(uses $($part:literal)+)?,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Shader { $($shader),* }

        impl Shader {
            pub const ALL: &[Self] = &[$(Self::$shader),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$shader => $name),* }
            }

            fn files(self) -> &'static [&'static str] {
                match self { $(Self::$shader => &[$($(file!($part),)+)? file!($name)]),* }
            }
        }
    };
}

shaders! {
    ScarfScan: "scarf_scan" uses "cube",
    FaceCount: "face_count" uses "cube",
    GraphTable: "graph_table" uses "cube" "keys" "betti",
    SiblingExtents: "sibling_extents" uses "keys",
    ClosedSets: "closed_sets" uses "cube" "keys",
    ChooseRoute: "choose_route" uses "cube" "keys" "betti" "polarised" "koszul_layout" "taylor_layout",
    KoszulMatching: "koszul_matching" uses "cube" "keys" "betti" "complex" "lattice",
    TaylorMatching: "taylor_matching" uses "cube" "keys" "betti" "complex" "lattice",
    Homology: "homology" uses "cube" "keys" "betti" "complex",
    TableExtent: "table_extent" uses "keys" "betti",
    CountClasses: "count_classes" uses "keys",
    OrderTrials: "order_trials" uses "cube",
    Checksum: "checksum",
}

impl Shader {
    pub(super) fn source(self, scratch: Scratch) -> String {
        let scratch = match scratch {
            Scratch::Buffer => file!("scratch_buffer"),
            Scratch::Image => file!("scratch_image"),
        };
        [&[file!("dispatch"), scratch], self.files()].concat().concat()
    }
}
