//! The GPU's time for a submission, from the moments at which it was sent and reported done.

/// Submissions are reported in the order in which they were sent. Times are in milliseconds on any one clock.
#[derive(Debug, Default)]
pub struct FrameClock {
    /// How long an idle queue takes to answer, which is the browser's time and not the GPU's.
    pub round_trip_ms: f64,
    last_done_ms: f64,
}

impl FrameClock {
    /// The time for which the GPU worked on this submission, and not on those before it.
    pub fn busy_ms(&mut self, sent_ms: f64, done_ms: f64) -> f64 {
        // No answer can be quicker than the round trip, so one that was measured under load is corrected here.
        self.round_trip_ms = self.round_trip_ms.min(done_ms - sent_ms);
        let began_ms = (sent_ms + self.round_trip_ms).max(self.last_done_ms);
        self.last_done_ms = done_ms;
        (done_ms - began_ms).max(0.0)
    }
}
