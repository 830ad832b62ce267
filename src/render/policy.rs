//! What the viewer may ask of a machine: how much memory, how many workers, and how long a frame may take.
//! `docs/devices.md` lists the figures.

const MIB: u64 = 1 << 20;
/// What fits in wasm's 4 GiB beside meshes, pictures and the program.
const MOST_VOXEL_BYTES: u64 = 3072 * MIB;
const LEAST_TEXTURE_BYTES: u64 = 64 * MIB;
/// Browsers report no more than this, and some report nothing.
const MOST_MEMORY_GIB: f64 = 8.0;
/// Android's layouts draw the same line between phones and tablets.
const LEAST_TABLET_PX: f64 = 600.0;

const SOFTWARE_NAMES: [&str; 6] = ["swiftshader", "llvmpipe", "lavapipe", "softpipe", "basic render", "warp"];
const DISCRETE_NAMES: [&str; 7] = ["nvidia", "geforce", "quadro", "radeon rx", "radeon pro", "arc(tm) a", "arc(tm) b"];

/// What a browser tells about the machine.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Machine {
    /// WebGPU's vendor, architecture and description, or WebGL's renderer.
    pub adapter: String,
    pub is_fallback_adapter: bool,
    pub is_webgl: bool,
    /// Whether touch is its main input.
    pub is_handheld: bool,
    /// The screen's shorter side, in CSS pixels.
    pub screen_px: f64,
    pub memory_gib: Option<f64>,
    pub core_count: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeviceClass {
    Desktop,
    /// Also any adapter that does not say what it is.
    Integrated,
    Tablet,
    Phone,
    Software,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Policy {
    pub class: DeviceClass,
    /// Series are decoded without being asked for until they take this much.
    pub unasked_voxel_bytes: u64,
    pub most_voxel_bytes: u64,
    /// The texture budget of one volume. A larger one is reduced in 3D.
    pub volume_texture_bytes: u64,
    /// Textures that no view shows stay for as long as all together take no more than this.
    pub kept_texture_bytes: u64,
    /// Whether voxels and tables are 16-bit floats. A card reads those twice as fast, and a CPU must convert them.
    pub has_half_texels: bool,
    /// Whether the driver loses memory with each write to a 3D texture, so that writes must be few and large.
    pub leaks_on_upload: bool,
    /// Whether a shader keeps the cheap options that are switched off. A card hardly notices them, and would stall to
    /// compile another shader. A software adapter runs both sides of each branch.
    pub keeps_unused_options: bool,
    /// How many workers read files.
    pub worker_count: usize,
    /// The GPU's time for a 3D frame in motion.
    pub frame_ms: f64,
    /// The GPU's time for a band of the picture at rest, behind which input has to wait.
    pub band_ms: f64,
    /// How many jittered passes make the picture at rest, if they fit into its time.
    pub resting_passes: u32,
    /// How many frames may be submitted before one is reported done. A card reports too late to wait for each.
    pub frames_in_flight: usize,
    /// The most rays along a CSS pixel's side in 3D. More make no visible difference.
    pub most_ray_density: f64,
}

impl Machine {
    fn is_named(&self, names: &[&str]) -> bool {
        let adapter = self.adapter.to_lowercase();
        names.iter().any(|name| adapter.contains(name))
    }

    fn class(&self) -> DeviceClass {
        match self {
            // A handheld's system ends a tab that takes too much memory, whatever its adapter is.
            Self { is_handheld: true, screen_px: ..LEAST_TABLET_PX, .. } => DeviceClass::Phone,
            Self { is_handheld: true, .. } => DeviceClass::Tablet,
            _ if self.is_software() => DeviceClass::Software,
            _ if self.is_named(&DISCRETE_NAMES) => DeviceClass::Desktop,
            _ => DeviceClass::Integrated,
        }
    }

    fn is_software(&self) -> bool {
        self.is_fallback_adapter || self.is_named(&SOFTWARE_NAMES)
    }
}

impl Policy {
    pub fn of(machine: &Machine) -> Self {
        let (class, is_software) = (machine.class(), machine.is_software());
        let memory_gib = machine.memory_gib.filter(|&gib| gib > 0.0).unwrap_or(MOST_MEMORY_GIB).min(MOST_MEMORY_GIB);
        let quarter_bytes = (memory_gib * 256.0 * MIB as f64) as u64;
        // An iPad ends a tab at about 1.5 GB without an error, and textures count towards that.
        let [unasked, most, texture, kept] = match class {
            DeviceClass::Desktop | DeviceClass::Software => [2048 * MIB, MOST_VOXEL_BYTES, 2048 * MIB, 768 * MIB],
            DeviceClass::Integrated => [2048 * MIB, MOST_VOXEL_BYTES, 1024 * MIB, 512 * MIB],
            DeviceClass::Tablet => [384, 640, 256, 256].map(|mib| mib * MIB),
            DeviceClass::Phone => [192, 384, 160, 160].map(|mib| mib * MIB),
        };
        // Intel's driver under ANGLE's Direct3D 11, which fails from about 400 MB.
        let leaks_on_upload =
            machine.is_webgl && machine.is_named(&["intel"]) && machine.is_named(&["direct3d11", "d3d11"]);
        let texture =
            texture.min(quarter_bytes.max(LEAST_TEXTURE_BYTES)).min(if leaks_on_upload { 192 * MIB } else { u64::MAX });
        Self {
            class,
            unasked_voxel_bytes: unasked.min(quarter_bytes),
            most_voxel_bytes: most,
            volume_texture_bytes: texture,
            kept_texture_bytes: kept.min(texture),
            has_half_texels: class != DeviceClass::Software,
            leaks_on_upload,
            keeps_unused_options: !is_software,
            worker_count: match class {
                DeviceClass::Phone => 2,
                DeviceClass::Tablet => 3,
                // More than there are cores, as a worker spends half its time waiting for the browser to read.
                _ => (2 * machine.core_count).clamp(4, 8),
            },
            // Of the 16.7 ms of a frame at 60 Hz, the rest is for the slices and the compositor.
            frame_ms: if is_software { 40.0 } else { 13.0 },
            band_ms: if is_software { 100.0 } else { 30.0 },
            // On a software adapter each pass takes all cores from the page, and the later ones add little.
            resting_passes: if is_software { 3 } else { 8 },
            frames_in_flight: if is_software { 1 } else { 2 },
            most_ray_density: 2.0,
        }
    }

    /// For a device that was lost again. The texture that it had is halved or, if that was too small to be the cause,
    /// the budget.
    pub fn halved(self, largest_texture_bytes: u64) -> Self {
        let is_suspect = largest_texture_bytes >= 2 * LEAST_TEXTURE_BYTES;
        let failed_bytes = if is_suspect { largest_texture_bytes } else { self.volume_texture_bytes };
        let volume_texture_bytes = self.volume_texture_bytes.min((failed_bytes / 2).max(LEAST_TEXTURE_BYTES));
        Self { volume_texture_bytes, kept_texture_bytes: self.kept_texture_bytes.min(volume_texture_bytes), ..self }
    }
}

impl Default for Policy {
    /// For a program that knows nothing of its machine: 32-bit texels, and the full number of passes.
    fn default() -> Self {
        Self { resting_passes: 8, ..Self::of(&Machine { is_fallback_adapter: true, ..Machine::default() }) }
    }
}
