//! The browser compiles each wasm function when it first runs. Opening a made-up image on the empty page does that, and
//! starts a worker, ahead of the first drop.

use leptos::prelude::*;

use super::exchange::stamp;
use super::files::blob_of;
use super::{Loaded, Progress, Session};
use crate::export::dicom::{MEDIA_TYPE, secondary_capture};
use crate::import::FileEntry;
use crate::volume::Info;

impl Session {
    /// `look_at` is given what a drop's [glimpse](Session::glimpse) would be.
    pub async fn rehearse_opening(self, look_at: impl FnOnce(Loaded)) -> Option<()> {
        let importer = self.importer.get_value();
        let chunks = secondary_capture([2; 2], &[0; 16], "", &Info::default(), &stamp()).ok()?;
        let file = (FileEntry::dropped(String::new(), 0), blob_of(chunks, MEDIA_TYPE).await);
        importer.pool.ready().await.ok()?;
        let _turn = importer.turn.try_lock()?;
        let glimpse = async |slice| look_at(Loaded::new(slice, false));
        importer.scan(vec![file], Some(glimpse), drop, 0, &Progress::new("")).await;
        Some(())
    }
}
