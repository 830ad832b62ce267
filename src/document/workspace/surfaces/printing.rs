//! Ready to print, as a switch that loses no settings.

use serde::{Deserialize, Serialize};
use tomolens_analysis::surface::Recipe;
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

impl Surface {
    /// If so, the stages are followed by a fit to the plain surface's size.
    pub fn is_ready_to_print(&self, grid: &Grid) -> bool {
        // The first release saved only the recipe.
        let by_recipe = || self.recipe.in_effect() == self.recipe.ready_to_print(grid).in_effect();
        !matches!(self.source, Source::File(_)) && self.printing.map_or_else(by_recipe, |printing| printing.is_on)
    }

    /// Switches Ready to print on or off, and brings back the stages as they last were in that position.
    pub fn switch_printing(&mut self, grid: &Grid) {
        let (own, fresh) = (self.recipe, self.recipe.ready_to_print(grid));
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
