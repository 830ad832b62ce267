//! The controls, each written once.

mod buttons;
mod choices;
mod commands;
mod containers;
mod icon;
mod items;
mod numbers;
mod pixels;
mod pointer;
mod sizes;
mod text;

pub use buttons::{IconButton, Menu, MenuItem};
pub use choices::{Check, Segmented, Select, TextField};
pub use commands::{CommandButton, CommandCheck, CommandIcon, CommandItem};
pub use containers::{Dialog, Fold};
pub use icon::{Icon, Symbol};
pub use items::{Figures, Item, NameField};
pub use numbers::{NumberField, Slider};
pub use pixels::{Bitmap, paint, prepare_bitmaps};
pub use pointer::on_input;
pub use sizes::{device_size_of, size_of};
pub use text::{MiddleCut, TextArea};
