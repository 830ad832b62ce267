//! Ready to print, as a switch that loses no settings, and the steps that finish a model.

use serde::{Deserialize, Serialize};
use tomolens_analysis::surface::{Recipe, Stage, Step};
use tomolens_core::volume::Grid;

use super::{Source, Surface};

/// The two recipes as they were when the switch was last moved.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Printing {
    pub is_on: bool,
    pub when_off: Recipe,
    pub when_on: Recipe,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Finishing {
    /// The widest opening that Ready to print closes as it makes the surface solid.
    pub solid_mm: Stage<f64>,
    /// They follow the stages, in this order.
    pub steps: Vec<Step>,
}

impl Default for Finishing {
    fn default() -> Self {
        Self { solid_mm: Stage::off(4.0), steps: Vec::new() }
    }
}

impl Finishing {
    pub const MOST_STEPS: usize = 32;

    pub(super) fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn is_sound(&self) -> bool {
        let filling = Step::Fill { size_mm: self.solid_mm.setting };
        self.steps.len() <= Self::MOST_STEPS && self.steps.iter().chain([&filling]).all(Step::is_sound)
    }

    /// A label waits for its text.
    pub fn steps_in_effect(&self) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(|step| !matches!(step, Step::Label(label) if label.text.trim().is_empty()))
    }

    pub fn is_in_effect(&self) -> bool {
        self.steps_in_effect().next().is_some()
    }
}

impl Surface {
    /// Whether it is checked for faults, and may be saved on the printer's bed.
    pub fn is_for_print(&self, grid: &Grid) -> bool {
        self.is_ready_to_print(grid) || !self.finishing.steps.is_empty()
    }

    /// If so, the stages are followed by a fit to the plain surface's size.
    pub fn is_ready_to_print(&self, grid: &Grid) -> bool {
        // The first release saved only the recipe.
        let by_recipe = || self.recipe.in_effect() == self.recipe.ready_to_print(grid).in_effect();
        !matches!(self.source, Source::File(_)) && self.printing.map_or_else(by_recipe, |printing| printing.is_on)
    }

    /// Switches Ready to print on or off, and brings back the stages as they last were in that position.
    /// The first time, bone is made solid.
    pub fn switch_printing(&mut self, grid: &Grid, is_bone: bool) {
        self.finishing.solid_mm.on |= is_bone && self.printing.is_none() && !self.is_ready_to_print(grid);
        let own = self.recipe;
        let fresh = if self.finishing.solid_mm.on { own.ready_to_fill(grid) } else { own.ready_to_print(grid) };
        let printing = match (self.is_ready_to_print(grid), self.printing) {
            (true, last) => Printing {
                is_on: false,
                when_off: last.map_or(Recipe::plain_for(grid), |it| it.when_off),
                when_on: own,
            },
            (false, None) => Printing { is_on: true, when_off: own, when_on: fresh },
            (false, Some(Printing { when_off, when_on, .. })) => {
                // A blur that was set or a part that was picked in the meantime decides which piece is printed.
                let blur_mm = if own.blur_mm == when_off.blur_mm { when_on.blur_mm } else { fresh.blur_mm };
                let parts = if own.parts == when_off.parts { when_on.parts } else { fresh.parts };
                Printing { is_on: true, when_off: own, when_on: Recipe { blur_mm, parts, ..when_on } }
            }
        };
        self.recipe = if printing.is_on { printing.when_on } else { printing.when_off };
        self.printing = Some(printing);
    }
}
