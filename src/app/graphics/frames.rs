//! How a service asks for a frame, and tells that the views still wait for something.

use tomolens_render::Work;

use crate::reactive::*;

#[derive(Default)]
pub struct Frames {
    /// True until every view shows its finished picture.
    pub is_drawing: RwSignal<bool>,
    pub times: RwSignal<FrameTimes>,
    /// For each view that is path traced: how many samples each pixel has, and how many it is to get.
    pub samples: RwSignal<Vec<Option<[u32; 2]>>>,
    /// How many pictures of slices have been drawn.
    pub slice_count: Local<Cell<u64>>,
    pub(super) changed: Trigger,
    /// How many tasks the views wait for.
    awaited_count: Local<Cell<u32>>,
    /// How many tasks that the user waits for are using the GPU.
    claim_count: RwSignal<u32>,
}

impl Frames {
    /// For a change to what the views show that is no change to the workspace.
    pub fn redraw(&self) {
        self.changed.notify();
    }

    /// Runs `work`, and then draws again. Until then the views count as unfinished.
    pub fn before_next(&'static self, work: impl Future<Output = ()> + 'static) {
        self.awaited_count.update(|count| count + 1);
        self.is_drawing.set(true);
        spawn(async move {
            work.await;
            self.awaited_count.update(|count| count - 1);
            self.redraw();
        });
    }

    pub(super) fn awaits_work(&self) -> bool {
        self.awaited_count.get() > 0
    }

    /// Whether work that nobody waits for may have the GPU.
    pub fn is_idle(&self) -> bool {
        !self.is_drawing.get() && self.claim_count.get() == 0
    }

    /// For work that shows no progress bar. It counts for as long as the result lives, as work may be dropped.
    pub fn claim_gpu(&self) -> impl Drop + use<> {
        struct Claim(RwSignal<u32>);
        impl Drop for Claim {
            fn drop(&mut self) {
                *self.0.write() -= 1;
            }
        }
        *self.claim_count.write() += 1;
        Claim(self.claim_count)
    }
}

/// Each is the GPU's time, without the browser's round trip.
#[derive(Clone, Copy, Default)]
pub struct FrameTimes {
    /// The last coarse picture's time and pixels.
    pub moving: Option<(f64, f64)>,
    /// Of all bands since then.
    pub resting_ms: Option<f64>,
    pub slices_ms: Option<f64>,
    pub self_test_ms: Option<f64>,
    /// How many coarse pictures have been drawn.
    pub count: u64,
}

impl FrameTimes {
    pub(super) fn add(&mut self, work: Work, ms: f64) {
        match work {
            Work::Upload => {}
            Work::Coarse { pixels } => {
                (self.moving, self.resting_ms, self.count) = (Some((ms, pixels)), None, self.count + 1)
            }
            Work::Band { .. } => *self.resting_ms.get_or_insert(0.0) += ms,
        }
    }
}
