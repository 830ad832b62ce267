//! The page's wasm. `www/boot.js` loads it and calls `start`.

#[cfg(target_arch = "wasm32")]
pub use tomolens::ui::start;

fn main() {}
