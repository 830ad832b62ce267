//! Placing and dragging metaballs. A ball's handle has the ball's index.

use derive_new::new;
use tomolens_analysis::synthetic::{Ball, Design};

use super::{Tool, ToolId};
use crate::features::Synthetic;
use crate::interface::{Interface, Tab};
use crate::reactive::*;
use crate::views::{Input, Viewport};

#[derive(new)]
pub struct BallTool {
    interface: &'static Interface,
    synthetic: &'static Synthetic,
    /// Of the balls that it places.
    #[new(value = "RwSignal::new(Ball::USUAL_INTENSITY)")]
    intensity: RwSignal<f64>,
    /// The ball in hand with its index, as it was at the press.
    #[new(default)]
    held: Local<Cell<Option<(usize, Ball)>>>,
}

impl BallTool {
    pub const ID: ToolId = ToolId("Design");

    pub fn places(&self, intensity: f64) -> bool {
        self.interface.has_in_hand(Self::ID) && self.intensity.get() == intensity
    }

    pub fn toggle(&self, intensity: f64) {
        self.interface.tool.set(if self.places(intensity) { ToolId::default() } else { Self::ID });
        self.intensity.set(intensity);
        self.interface.open_tab(Tab::Design);
    }
}

impl Tool for BallTool {
    fn id(&self) -> ToolId {
        Self::ID
    }

    fn drags_handles_in_hand(&self) -> bool {
        true
    }

    fn hear(&'static self, viewport: &Viewport, input: Input) -> bool {
        let (series, projection) = (viewport.series.id, viewport.projection);
        let Some(mut balls) = self.synthetic.balls(series) else { return false };
        match input {
            Input::Press(drag) => {
                let index = drag.handle.unwrap_or(balls.len());
                if let Some(frame) = projection.slice().filter(|_| drag.handle.is_none() && index < Design::MOST_BALLS)
                {
                    balls.push(Ball::at(frame.patient_from_px(drag.at), self.intensity.get_untracked()));
                    self.synthetic.set_balls(series, balls.clone());
                }
                self.held.set(balls.get(index).map(|&ball| (index, ball)));
                if index < balls.len() {
                    self.synthetic.selected.set(Some((series, index)));
                }
            }
            Input::Drag(drag) => {
                if let Some((index, ball)) = self.held.get().filter(|&(index, _)| index < balls.len()) {
                    let by_mm = (drag.at - drag.start) * projection.mm_per_px(ball.center_mm);
                    let [right, down] = projection.axes();
                    balls[index] = Ball::at(ball.center_mm + right * by_mm.x + down * by_mm.y, ball.intensity);
                    self.synthetic.set_balls(series, balls);
                }
            }
            _ => {}
        }
        self.held.get().is_some()
    }

    /// It is put down when the list of balls goes.
    fn start(&'static self) {
        Effect::new(move || {
            let has_balls = self.interface.tuned_series().is_some_and(|it| self.synthetic.balls(it.id).is_some());
            if !has_balls || self.interface.tab.get() != Tab::Design {
                self.interface.put_down(Self::ID);
            }
        });
    }
}
