//! What to do about each fault of the graphics card. All that is on it follows from the voxels and the workspace, so
//! a device can be replaced at any time.

use super::{GpuError, SelfTestError};

/// This many losses within a minute are caused by what is being drawn, or by the driver.
const MOST_LOSSES: usize = 4;
const MINUTE_MS: f64 = 60_000.0;
/// After so long, a loss is no longer related to the one before.
const FORGOTTEN_MS: f64 = 10.0 * MINUTE_MS;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Backend {
    WebGpu,
    WebGl2,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Fault {
    Error(GpuError),
    FailedSelfTest(SelfTestError),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Remedy {
    /// A new device of the same kind.
    Reconnect {
        halves_textures: bool,
    },
    SwitchToWebGl,
    /// Nothing better is left: tell the user, and go on.
    Report,
    /// Tell the user and go on without the 3D view, which would be wrong.
    Withhold3d,
    StopDrawing,
}

#[derive(Debug, Default)]
pub struct Recovery {
    losses_ms: Vec<f64>,
}

impl Recovery {
    /// `can_switch` tells whether WebGL2 is yet to be tried.
    pub fn remedy(&mut self, fault: &Fault, can_switch: bool, now_ms: f64) -> Remedy {
        if !fault.needs_new_device() {
            return if can_switch { Remedy::SwitchToWebGl } else { Self::without_webgl(fault) };
        }
        self.losses_ms.retain(|&ms| ms > now_ms - FORGOTTEN_MS);
        self.losses_ms.push(now_ms);
        if self.losses_ms.iter().filter(|&&ms| ms > now_ms - MINUTE_MS).count() < MOST_LOSSES {
            // One loss may be a driver's update, or a laptop's sleep.
            Remedy::Reconnect {
                halves_textures: self.losses_ms.len() > 1 || fault.error() == Some(&GpuError::OutOfMemory),
            }
        } else if can_switch {
            self.losses_ms.clear();
            Remedy::SwitchToWebGl
        } else {
            Remedy::StopDrawing
        }
    }

    /// The remedy when there is no other device to switch to.
    pub fn without_webgl(fault: &Fault) -> Remedy {
        match fault {
            _ if fault.needs_new_device() => Remedy::StopDrawing,
            Fault::Error(_) => Remedy::Report,
            Fault::FailedSelfTest(_) => Remedy::Withhold3d,
        }
    }
}

impl Backend {
    pub fn name(self) -> &'static str {
        match self {
            Self::WebGpu => "WebGPU",
            Self::WebGl2 => "WebGL2",
        }
    }
}

impl Fault {
    fn error(&self) -> Option<&GpuError> {
        match self {
            Self::Error(error) | Self::FailedSelfTest(SelfTestError::Gpu(error)) => Some(error),
            Self::FailedSelfTest(_) => None,
        }
    }

    /// Memory that runs out in the midst of a frame leaves textures that can never be used.
    fn needs_new_device(&self) -> bool {
        matches!(self.error(), Some(GpuError::Lost | GpuError::OutOfMemory))
    }

    /// A description with the browser's own message, for a bug report.
    pub fn details(&self) -> String {
        match (self, self.error()) {
            (_, Some(GpuError::Refused(words))) => format!("refused: {words}"),
            (_, Some(GpuError::Lost)) => "the browser has lost the device".into(),
            (Self::Error(error), _) => error.to_string(),
            (Self::FailedSelfTest(error), _) => error.to_string(),
        }
    }
}
