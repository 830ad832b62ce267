//! What a layer's masks do in one mode, with equal transfer functions under one label.

use tomolens_core::mask::Mask;
use tomolens_core::transfer::Transfer;
use tomolens_core::view::{MOST_OWN_TRANSFERS, Mode, Role};

use crate::Layer;

#[derive(Clone, Default, PartialEq)]
pub struct Roles {
    pub(super) hidden: Vec<Mask>,
    pub(super) alone: Vec<Mask>,
    pub(super) labelled: Vec<(Mask, u8)>,
    /// The transfer functions of the labels, from label 1 on.
    pub transfers: Vec<Transfer>,
}

impl Roles {
    pub fn of(layer: &Layer, mode: Mode) -> Self {
        let mut roles = Self::default();
        for entry in layer.masks.iter().filter(|entry| entry.mask.size() == layer.texture.grid.size()) {
            match &entry.role {
                Role::Hidden => roles.hidden.push(entry.mask.clone()),
                Role::Only => roles.alone.push(entry.mask.clone()),
                Role::Own(transfer) if mode == Mode::Composite => {
                    let label = roles.label_for(transfer);
                    roles.labelled.push((entry.mask.clone(), label));
                }
                Role::Own(_) => {}
            }
        }
        roles
    }

    fn label_for(&mut self, transfer: &Transfer) -> u8 {
        if !self.transfers.contains(transfer) && self.transfers.len() < MOST_OWN_TRANSFERS {
            self.transfers.push(transfer.clone());
        }
        self.transfers.iter().position(|known| known == transfer).map_or(0, |index| index as u8 + 1)
    }

    pub fn hide_any(&self) -> bool {
        !self.hidden.is_empty() || self.show_alone()
    }

    /// The one hidden mask, if it is coarse and the marks need hold nothing else.
    pub fn coarse_marks(&self) -> Option<&Mask> {
        self.hidden.first().filter(|mask| mask.is_coarse() && self.hidden.len() == 1 && !self.show_alone())
    }

    pub fn show_alone(&self) -> bool {
        !self.alone.is_empty()
    }
}
