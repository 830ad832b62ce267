//! The application: all that the viewer does between its controls and its algorithms. It knows no browser.
//!
//! An [`App`] is a set of services, each of which is handed the ones that it uses. They reach the outside world only
//! through the traits of [`platform`]. The page, the script API and the native tests are its three clients.
#![expect(clippy::too_many_arguments, reason = "a service's constructor names every service that it uses")]

pub mod api;
mod app;
pub mod archive;
pub mod commands;
pub mod document;
mod error;
pub mod features;
pub mod graphics;
pub mod interface;
pub mod jobs;
pub mod library;
pub mod platform;
pub mod reactive;
pub mod sources;
pub mod tools;
pub mod views;
pub mod workers;

pub use app::App;
pub use error::{Error, Result};
