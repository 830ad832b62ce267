//! The import layer, from files in memory to volumes.
#![cfg(not(target_arch = "wasm32"))]

mod catalog;
mod checks;
mod containers;
mod dicom_rs;
mod encodings;
mod export;
mod fixtures;
mod geometry;
mod headers;
mod label_maps;
mod limits;
mod meshes;
mod opening;
mod other_readers;
mod properties;
mod real_data;
mod research;
mod segments;
mod sorting;
mod suv;
mod tiff;
mod values;
