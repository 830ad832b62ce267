//! What a bug report needs to know about the machine. It is made of figures and of the graphics card's errors alone, so
//! no file's name and nothing from a file can get into it.

use js_sys::{Function, Promise};
use leptos::prelude::*;
use wasm_bindgen_futures::JsFuture;

use super::{Health, Screen, Session, field, now_ms, program_bytes};
use crate::text::{byte_size, plain_lines};

/// The first ones tell most, as one refused command makes all that follow it fail.
const MOST_ERRORS: usize = 12;
const MOST_ERROR_LINES: usize = 4;

impl Session {
    pub(super) fn log_graphics(self, error: &str) {
        let lines: Vec<_> =
            plain_lines(error).take(MOST_ERROR_LINES).map(|line| line.chars().take(200).collect::<String>()).collect();
        let mut errors = self.graphics_errors.write_value();
        errors.push(format!("{:.1} s: {}", now_ms() / 1000.0, lines.join(" | ")));
        errors.truncate(MOST_ERRORS);
    }

    pub fn diagnostics(self, screen: &Screen) -> String {
        let (window, gpu, machine) = (gloo::utils::window(), self.gpu(), screen.machine());
        let (limits, policy, times) = (gpu.device.limits(), gpu.policy(), self.frame_times.get_untracked());
        let timed = |ms: Option<f64>| ms.map_or("not yet timed".into(), |ms| format!("{ms:.1} ms"));
        let yes = |is_so: bool| if is_so { "yes" } else { "no" }.to_owned();
        let health = match self.health.get_untracked() {
            Health::Unknown => "under way".into(),
            Health::Sound => format!("right, {}", timed(times.self_test_ms)),
            Health::Without3d => "failed".into(),
        };
        let moving = times.moving.map_or(timed(None), |(ms, pixels)| format!("{ms:.1} ms for {pixels:.0} pixels"));
        let sections: [(&str, &[(&str, String)]); 5] = [
            (
                "Machine",
                &[
                    ("Browser", window.navigator().user_agent().unwrap_or_default()),
                    ("Adapter", screen.adapter_name()),
                    ("Device class", format!("{:?}", policy.class)),
                    ("Memory", machine.memory_gib.map_or("not told".into(), |gib| format!("{gib} GiB or more"))),
                    ("Cores", machine.core_count.to_string()),
                    ("Pixel density", window.device_pixel_ratio().to_string()),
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
                    ("Page memory", byte_size(program_bytes())),
                    ("Graphics memory", byte_size(gpu.allocated_bytes())),
                    ("Pipelines", gpu.pipeline_count().to_string()),
                ],
            ),
        ];
        let mut lines = vec![format!("Tomolens {}", env!("CARGO_PKG_VERSION"))];
        let errors = self.graphics_errors.read_value();
        lines.push(if errors.is_empty() { "\nErrors: none" } else { "\nErrors" }.into());
        lines.extend(errors.iter().map(|error| format!("  {error}")));
        for (title, rows) in sections {
            lines.push(format!("\n{title}"));
            lines.extend(rows.iter().map(|(name, value)| format!("  {name}: {value}")));
        }
        lines.join("\n")
    }
}

/// Tells whether the browser has allowed it. Plain http has no clipboard. It asks at once, as Safari allows that only
/// within the user's click.
pub fn copy_text(text: &str) -> impl Future<Output = bool> + use<> {
    let clipboard = field(&gloo::utils::window().navigator(), "clipboard");
    let writing = Function::from(field(&clipboard, "writeText")).call1(&clipboard, &text.into()).ok();
    async move {
        let Some(writing) = writing else { return false };
        JsFuture::from(Promise::resolve(&writing)).await.is_ok()
    }
}
