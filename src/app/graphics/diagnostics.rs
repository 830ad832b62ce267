//! What a bug report needs to know about the machine. It is made of figures and of the graphics card's errors alone, so
//! no file's name and nothing from a file can get into it.

use derive_new::new;
use tomolens_core::text::{byte_size, plain_lines};

use super::{Frames, Graphics, Health, Screen};
use crate::platform::{Clock, System};
use crate::reactive::*;
use crate::views::Views;

/// The first ones tell most, as one refused command makes all that follow it fail.
const MOST_ERRORS: usize = 12;
const MOST_ERROR_LINES: usize = 4;

#[derive(new)]
pub struct Diagnostics {
    clock: &'static dyn Clock,
    system: &'static dyn System,
    graphics: &'static Graphics,
    frames: &'static Frames,
    screen: &'static Screen,
    views: &'static Views,
    #[new(default)]
    errors: Local<RefCell<Vec<String>>>,
}

impl Diagnostics {
    pub(super) fn log(&self, error: &str) {
        let lines: Vec<_> =
            plain_lines(error).take(MOST_ERROR_LINES).map(|line| line.chars().take(200).collect::<String>()).collect();
        let mut errors = self.errors.borrow_mut();
        errors.push(format!("{:.1} s: {}", self.clock.now_ms() / 1000.0, lines.join(" | ")));
        errors.truncate(MOST_ERRORS);
    }

    pub fn text(&self) -> String {
        let (screen, gpu, machine) = (self.screen, self.graphics.gpu(), self.screen.machine());
        let (limits, policy, times) = (gpu.device.limits(), gpu.policy(), self.frames.times.get_untracked());
        let timed = |ms: Option<f64>| ms.map_or("not yet timed".into(), |ms| format!("{ms:.1} ms"));
        let yes = |is_so: bool| if is_so { "yes" } else { "no" }.to_owned();
        let health = match self.graphics.health.get_untracked() {
            Health::Unknown => "under way".into(),
            Health::Sound => format!("right, {}", timed(times.self_test_ms)),
            Health::Without3d => "failed".into(),
        };
        let moving = times.moving.map_or(timed(None), |(ms, pixels)| format!("{ms:.1} ms for {pixels:.0} pixels"));
        let sections: [(&str, &[(&str, String)]); 5] = [
            (
                "Machine",
                &[
                    ("Browser", self.system.browser_name()),
                    ("Adapter", screen.adapter_name()),
                    ("Device class", format!("{:?}", policy.class)),
                    ("Memory", machine.memory_gib.map_or("not told".into(), |gib| format!("{gib} GiB or more"))),
                    ("Cores", machine.core_count.to_string()),
                    ("Pixel density", self.views.stage.get_untracked().density.to_string()),
                ],
            ),
            (
                "Limits",
                &[
                    ("2D texture", format!("{} a side", limits.max_texture_dimension_2d)),
                    ("3D texture", format!("{} a side", limits.max_texture_dimension_3d)),
                    ("Buffer", byte_size(limits.max_buffer_size)),
                    ("Compute shaders", yes(gpu.computes())),
                    ("Filters 32-bit floats", yes(gpu.device.features().contains(wgpu::Features::FLOAT32_FILTERABLE))),
                ],
            ),
            (
                "Budgets",
                &[
                    (
                        "Voxels",
                        format!(
                            "{}, and {} on request",
                            byte_size(policy.unasked_voxel_bytes),
                            byte_size(policy.most_voxel_bytes)
                        ),
                    ),
                    ("A volume's texture", byte_size(gpu.volume_budget_bytes)),
                    ("16-bit texels", yes(policy.has_half_texels)),
                    ("Workers", policy.worker_count.to_string()),
                    ("A frame in motion", timed(Some(policy.frame_ms))),
                ],
            ),
            (
                "Timings",
                &[
                    ("Test picture", health),
                    ("Idle round trip", timed(Some(screen.round_trip_ms()))),
                    ("3D frame in motion", moving),
                    ("3D picture at rest", timed(times.resting_ms)),
                    ("Slices", timed(times.slices_ms)),
                ],
            ),
            (
                "In use",
                &[
                    ("Page memory", byte_size(self.system.program_bytes())),
                    ("Graphics memory", byte_size(gpu.allocated_bytes())),
                    ("Pipelines", gpu.pipeline_count().to_string()),
                ],
            ),
        ];
        let mut lines = vec![format!("Tomolens {}", env!("CARGO_PKG_VERSION"))];
        let errors = self.errors.borrow();
        lines.push(if errors.is_empty() { "\nErrors: none" } else { "\nErrors" }.into());
        lines.extend(errors.iter().map(|error| format!("  {error}")));
        for (title, rows) in sections {
            lines.push(format!("\n{title}"));
            lines.extend(rows.iter().map(|(name, value)| format!("  {name}: {value}")));
        }
        lines.join("\n")
    }
}
